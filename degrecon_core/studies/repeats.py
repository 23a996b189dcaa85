"""The spread between measurements of one true network."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.progress import counted
from degrecon_core.studies.sweeps import Plan, distance
from degrecon_core.studies.trial import Trial

TIMES = 100
MIDDLE = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class Repeats:
    """For each curve that was never refused: where 90 % of the runs lie at each degree, and each run's W1."""

    degree: Ints
    bands: dict[str, Floats]
    distances: dict[str, Floats]

    def wins(self, method: str) -> int:
        """In how many runs the method came closer to the truth than the detected histogram."""
        return int((self.distances[method] < self.distances["detected"] - 1e-9).sum())

    def middle(self, curve: str) -> Floats:
        """The range that holds 90 % of the runs' distances."""
        return np.quantile(self.distances[curve], MIDDLE)


@lru_cache(maxsize=32)
def repeat(plan: Plan, times: int = TIMES) -> dict[float, Repeats]:
    """Measurements 0 to `times` − 1 at each step of the plan."""
    results, trials = {}, []
    for point, run in counted(list(product(plan.points, range(times))), "Measurement"):
        trials.append(plan.trial(point, run))
        if len(trials) == times:
            results[point.value], trials = _summary(trials, ("detected", *plan.methods)), []
    return results


def _summary(trials: list[Trial], names: tuple[str, ...]) -> Repeats:
    degree = np.arange(trials[0].measurement.detected.partners + 1)
    ran = [name for name in names if all(name in trial.curves for trial in trials)]
    return Repeats(
        degree,
        {name: np.quantile([t.curves[name].at(degree) for t in trials], MIDDLE, axis=0) for name in ran},
        {name: np.array([distance(trial, name) for trial in trials]) for name in ran},
    )
