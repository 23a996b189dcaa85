"""Three ways to make the correction mislead, each as a sweep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from degrecon_core.model.distribution import Interval, earth_movers
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.topologies import Random
from degrecon_core.routes.rates.independent import reconstruct
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan, Point, Sweep, along, run_sweep

RATES = ErrorRates(0.05, 0.03)
UNEVEN_RATES = ErrorRates(0.03, 0.6)  # a β this high is usual in inferred networks that can be checked
_NON_NEGATIVE = ("nnls", "bayes")
_DENSITY_GAP = 0.3


def wrong_alpha(p: float, assumed: Iterable[float], seed: int = 1) -> Plan:
    """A random network measured at `RATES`, and corrected with each of these values for α."""
    setup = Setup(Random(p=p), RATES)
    return Plan(
        tuple(Point(alpha, setup, replace(RATES, alpha=alpha)) for alpha in assumed), _NON_NEGATIVE, seed
    )


def fading_signal(p: float, sums: Iterable[float], seed: int = 1) -> Plan:
    """A random network measured with α = β and these values of α + β."""
    points = (Point(total, Setup(Random(p=p), ErrorRates(total / 2, total / 2))) for total in sums)
    return Plan(tuple(points), (), seed)


@dataclass(frozen=True, eq=False)
class Twins:
    """A sparser and a denser network under `fading_signal`, and a second measurement of the sparser."""

    plans: list[Plan]
    sweeps: list[Sweep]
    again: Sweep

    def apart(self, total: float, curve: str) -> float:
        """W1 between the two networks' curves, at this α + β."""
        return earth_movers(*(sweep.trials[total].curves[curve] for sweep in self.sweeps))

    def corrected_mean(self, total: float) -> Interval:
        """The sparser network's mean degree, corrected with the true rates."""
        seen = self.sweeps[0].trials[total].measurement.detected
        return reconstruct(seen, self.plans[0].only(total).points[0].setup.rates).mean_degree()

    def noise(self, total: float) -> float:
        """W1 between two measurements of one network."""
        return earth_movers(*(s.trials[total].curves["detected"] for s in (self.sweeps[0], self.again)))


def twins(p: float, sums: Sequence[float], seed: int = 1, run: int = 0) -> Twins:
    """One network has density `p`. Each has its own seed, since shared errors would make them look alike."""
    densities = sorted([p, p + _DENSITY_GAP if p <= 0.5 else p - _DENSITY_GAP])
    plans = [fading_signal(density, sums, seed + at) for at, density in enumerate(densities)]
    again = run_sweep(plans[0], run + 1)
    return Twins(plans, [run_sweep(plan, run) for plan in plans], again)


def uneven_errors(p: float, spreads: Iterable[float], told: bool, seed: int = 1) -> Plan:
    """A random network whose nodes differ in α. Unless `told`, the methods know only the average."""
    points = along(Setup(Random(p=p), UNEVEN_RATES), "alpha_spread", spreads)
    return Plan(
        tuple(point._replace(assumed=None if told else UNEVEN_RATES) for point in points), _NON_NEGATIVE, seed
    )
