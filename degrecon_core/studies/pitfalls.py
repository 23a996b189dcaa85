"""Three ways to make the correction mislead, each as a sweep."""

from collections.abc import Iterable
from dataclasses import replace

from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.topologies import Random
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan, Point, along

RATES = ErrorRates(0.05, 0.03)
UNEVEN_RATES = ErrorRates(0.03, 0.6)  # a β this high is usual in inferred networks that can be checked
_NON_NEGATIVE = ("nnls", "bayes")


def wrong_alpha(p: float, assumed: Iterable[float], seed: int = 1) -> Plan:
    """A random network measured at `RATES`, and corrected with each of these values for α."""
    setup = Setup(Random(p=p), RATES)
    return Plan(
        tuple(Point(alpha, setup, replace(RATES, alpha=alpha)) for alpha in assumed), _NON_NEGATIVE, seed
    )


def fading_signal(p: float, sums: Iterable[float], seed: int = 1) -> Plan:
    """A random network measured with α = β and these values of α + β, which the methods know."""
    points = (Point(total, Setup(Random(p=p), ErrorRates(total / 2, total / 2))) for total in sums)
    return Plan(tuple(points), _NON_NEGATIVE, seed)


def uneven_errors(p: float, spreads: Iterable[float], told: bool, seed: int = 1) -> Plan:
    """A random network whose nodes differ in α. Unless `told`, the methods know only the average."""
    points = along(Setup(Random(p=p), UNEVEN_RATES), "alpha_spread", spreads)
    return Plan(
        tuple(point._replace(assumed=None if told else UNEVEN_RATES) for point in points), _NON_NEGATIVE, seed
    )
