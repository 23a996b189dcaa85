"""Correcting with wrong rates: the true rates stay fixed, and one is assumed to be rate · (1 + δ).

δ is in per cent throughout.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.topologies import Random, ScaleFree
from degrecon_core.options.kinds import invalid
from degrecon_core.progress import counted
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan, Point, Sweep, break_even, distance

MAX_REACH = 10_000
_MAP_STEPS = 13
_USUAL_REACH = {"alpha": 200, "beta": 500}


@dataclass(frozen=True)
class Robustness:
    """A set-up, the rate that is misjudged, the largest δ to sweep, and the values of δ to draw together."""

    setup: Setup
    rate: str
    reach: int
    drawn: tuple[float, ...]

    @property
    def true_rate(self) -> float:
        return float(getattr(self.setup.rates, self.rate))

    @property
    def limit(self) -> int:
        """The largest whole δ that keeps the assumed rate at most 1, up to `MAX_REACH`."""
        if self.true_rate * (1 + MAX_REACH / 100) <= 1:
            return MAX_REACH
        return math.floor(100 / self.true_rate - 100 + 1e-9)

    def deltas(self) -> list[float]:
        """Round steps from −100 to the reach, or to the limit if that comes first."""
        top = min(self.reach, self.limit)
        step = next(size for size in (5, 10, 20, 25, 50, 100, 200, 500) if top + 100 <= 36 * size)
        return [float(delta) for delta in sorted({-100, -50, top, *range(-(100 // step) * step, top, step)})]

    def assumed(self, delta: float) -> ErrorRates:
        if not -100 <= delta <= self.limit:
            raise invalid(
                "The error δ in the rate",
                f"from −100 % to {self.limit:,} %",
                delta,
                "The rate then stays from 0 to 1.",
            )
        return replace(self.setup.rates, **{self.rate: min(1.0, self.true_rate * (1 + delta / 100))})

    def plan(self, deltas: Iterable[float], method: str = "nnls", seed: int = 1) -> Plan:
        return Plan(tuple(Point(delta, self.setup, self.assumed(delta)) for delta in deltas), (method,), seed)


_RATES = ErrorRates(0.05, 0.03)
PAPER_FIGURES = {
    "scale-free-beta": Robustness(Setup(ScaleFree(), _RATES, 0.1), "beta", 2500, (-100, 200, 500, 1000)),
    "random-beta": Robustness(Setup(Random(), _RATES, 0.55), "beta", 600, (-100, 100, 200, 400)),
    "sparse-alpha": Robustness(Setup(Random(), _RATES, 0.6), "alpha", 200, (-85, -50, 25, 50)),
    # The paper gives no cut-off for the dense network; this is that of the figure it is compared with.
    "dense-alpha": Robustness(Setup(Random(p=0.8), _RATES, 0.6), "alpha", 250, (-85, 50, 100, 150)),
}


def helpful_range(sweep: Sweep, start: float = 0) -> tuple[float | None, float | None] | None:
    """`break_even` of the sweep's last method against the detected histogram, outwards from `start`."""
    return break_even(sweep.values, sweep.distances(sweep.methods[-1]) - sweep.distances("detected"), start)


@dataclass(frozen=True, eq=False)
class RateMap:
    """``excess[i, j]`` is the corrected W1 less the `detected` one, at ``betas[i]`` and ``alphas[j]``."""

    true: ErrorRates
    alphas: Floats
    betas: Floats
    excess: Floats
    detected: float


@lru_cache(maxsize=32)
def rate_map(study: Robustness, method: str = "nnls", seed: int = 1, run: int = 0) -> RateMap:
    """One measurement, corrected with every pair of assumed rates on a grid."""
    true, reach = study.setup.rates, _USUAL_REACH | {study.rate: study.reach}
    alphas, betas = (
        np.linspace(0, min(1, getattr(true, name) * (1 + reach[name] / 100) or 0.1), _MAP_STEPS)
        for name in ("alpha", "beta")
    )
    plan = Plan((), (method,), seed)
    trials = [
        plan.trial(Point(0, study.setup, ErrorRates(alpha, beta)), run)
        for beta, alpha in counted(list(product(betas, alphas)), "Trying rates")
    ]
    detected = trials[0].distance("detected")
    excess = np.array([distance(trial, method) for trial in trials]) - detected
    return RateMap(true, alphas, betas, excess.reshape(_MAP_STEPS, -1), detected)
