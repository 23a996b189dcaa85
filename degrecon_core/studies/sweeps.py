"""One simulated network, measured and corrected at each value of one quantity."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.progress import counted
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.trial import Trial, run_trial

MAX_NODES = 300


class Point(NamedTuple):
    """One step of a sweep: what is measured, and the rates the methods assume if not the true ones."""

    value: float
    setup: Setup
    assumed: ErrorRates | None = None


@dataclass(frozen=True)
class Plan:
    """The steps of a sweep, in rising order of value, and the methods to run at each."""

    points: tuple[Point, ...]
    methods: tuple[str, ...]
    seed: int = 1
    mode: str = "out"

    def only(self, value: float) -> "Plan":
        """The same plan cut down to one step."""
        return replace(self, points=tuple(point for point in self.points if point.value == value))

    def trial(self, point: Point, run: int = 0) -> Trial:
        return run_trial(point.setup, self.seed, run, self.mode, methods=self.methods, assumed=point.assumed)


@dataclass(frozen=True, eq=False)
class Sweep:
    """The trial at each swept value."""

    trials: dict[float, Trial]
    methods: tuple[str, ...]

    @property
    def values(self) -> Floats:
        return np.array(list(self.trials), dtype=float)

    @property
    def span(self) -> tuple[float, float]:
        """Degrees that hold every step's mass, so that the axis stands still.

        A correction counts with its bulk alone, and TSVD not at all: stray ripples would widen the axis.
        """
        return span_of_mass(
            _bulk(curve) if name in self.methods else curve
            for trial in self.trials.values()
            for name, curve in trial.curves.items()
            if name != "tsvd"
        )

    def distances(self, curve: str) -> Floats:
        """W1 from the truth at each step; NaN where the method refused."""
        return np.array([distance(trial, curve) for trial in self.trials.values()])


def _bulk(curve: Distribution) -> Distribution:
    """The curve without 5 % of its mass at each end."""
    first, last = np.searchsorted(np.cumsum(curve.probability), [0.05, 0.95])
    return Distribution(curve.degree[first : last + 1], curve.probability[first : last + 1])


def distance(trial: Trial, curve: str) -> float:
    """W1 from the truth; NaN if the method refused."""
    return trial.distance(curve) if curve in trial.curves else np.nan


def along(setup: Setup, name: str, values: Iterable[float]) -> tuple[Point, ...]:
    """Steps that vary the "cutoff", or one field of the true rates."""
    if name == "cutoff":
        return tuple(Point(value, replace(setup, cutoff=value)) for value in values)
    return tuple(Point(v, replace(setup, rates=replace(setup.rates, **{name: v}))) for v in values)


@lru_cache(maxsize=32)
def run_sweep(plan: Plan, run: int = 0) -> Sweep:
    """Measurement number `run` at every step. The steps share their random draws, so curves move smoothly."""
    nodes = plan.points[0].setup.true_network(plan.seed).n_nodes
    if nodes > MAX_NODES:
        raise InputError.of(
            "too-large-to-compute",
            "This network has {count:,} nodes. A sweep repeats the correction many times, so it takes at "
            "most {limit:,}. Make the network smaller, or open it on the Explore page.",
            count=nodes,
            limit=MAX_NODES,
        )
    return Sweep(
        {point.value: plan.trial(point, run) for point in counted(plan.points, "Preparing step")},
        plan.methods,
    )


def break_even(values: Floats, excess: Floats, start: float) -> tuple[float | None, float | None] | None:
    """The ends of the stretch around `start` in which `excess` is negative, by linear interpolation.

    An end is None if the stretch reaches that end of `values`; the result is None if there is no such
    stretch. A NaN (a refusal) ends the stretch at the step before it.

    >>> break_even(np.array([-1.0, 0, 1, 2]), np.array([-1.0, -2, -1, 3]), start=0)
    (None, 1.25)
    """
    middle = int(np.abs(values - start).argmin())
    if not excess[middle] < 0:
        return None

    def end(step: int) -> float | None:
        for outer in range(middle + step, len(values) if step > 0 else -1, step):
            if not excess[outer] < 0:
                inner = outer - step
                part = np.nan_to_num(excess[inner] / (excess[inner] - excess[outer]))
                return float(values[inner] + part * (values[outer] - values[inner]))
        return None

    return end(-1), end(1)
