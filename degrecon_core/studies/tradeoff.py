"""What the cut-off trades: noise against blur."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.paper.spectrum import spectrum
from degrecon_core.model.distribution import Distribution, earth_movers
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan, Point, Sweep, along, run_sweep

CUTOFFS = (0.0, 0.001, 0.003, 0.01, 0.02, 0.03, *(i / 100 for i in range(5, 100, 5)), 0.98)


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """TSVD at each cut-off, with 0 (plain inversion) among them.

    `blur` is the W1 that would remain at each if the detected histogram were exactly A·P, and `kept`
    counts the singular values above each. `best` needs the truth; `automatic` is chosen from the data.
    """

    plan: Plan
    sweep: Sweep
    blur: Floats
    kept: dict[float, int]
    best: float
    automatic: float

    @property
    def plain_extremes(self) -> tuple[float, float]:
        """The lowest and the highest "share of nodes" that plain inversion returns."""
        shares = self.sweep.trials[0].curves["tsvd"].probability
        return float(shares.min()), float(shares.max())


def tradeoff(setup: Setup, cutoffs: Iterable[float] = CUTOFFS, seed: int = 1, run: int = 0) -> Tradeoff:
    """Sweep these cut-offs, 0, and the one that TSVD chooses for itself."""
    return _tradeoff(replace(setup, cutoff=None), frozenset(cutoffs), seed, run)


@lru_cache(maxsize=16)
def _tradeoff(setup: Setup, cutoffs: frozenset[float], seed: int, run: int) -> Tradeoff:
    chosen = Plan((), ("tsvd",), seed).trial(Point(0, setup), run)
    automatic = chosen.cutoff or 0.0
    plan = Plan(along(setup, "cutoff", sorted({0.0, automatic, *cutoffs})), ("tsvd",), seed)
    sweep = run_sweep(plan, run)
    singular = spectrum(chosen.measurement.detected.n_nodes, setup.rates, True)
    degree, true = np.arange(len(singular.values)), chosen.curves["true"]
    kept = {cutoff: singular.rank(cutoff) for cutoff in sweep.trials}
    patterns = singular.right @ true.at(degree)
    projections = (Distribution(degree, patterns[:rank] @ singular.right[:rank]) for rank in kept.values())
    blur = np.array([earth_movers(projection, true) for projection in projections])
    best = sweep.values[np.nan_to_num(sweep.distances("tsvd"), nan=np.inf).argmin()]
    return Tradeoff(plan, sweep, blur, kept, float(best), automatic)
