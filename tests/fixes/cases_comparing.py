"""Messages of `compare`."""

import numpy as np

import degrecon_core as dr
from tests.fixes.case import Case

GROUPS = np.random.default_rng(0).standard_normal((2, 3, 60, 20))  # sides × subjects × samples × nodes
MATRICES = [[np.corrcoef(table.T) for table in side] for side in GROUPS]


def results():
    fit = dr.correct([(1, 2), (2, 3), (3, 4)], alpha=0, beta=0.1)
    return {"a": fit, "b": fit}


def series(groups=GROUPS, **more):
    return {"series": tuple(groups), "min_correlation": 0.3, **more}


CASES = [
    Case("option-needed", lambda: {"series": tuple(GROUPS), "threshold": 0.05}, dr.compare),
    Case("option-not-applicable", lambda: series(threshold=0.05), dr.compare),
    Case("option-not-applicable", lambda: dict(results(), transform="rank", header=True), dr.compare),
    Case("too-few-samples", lambda: series(GROUPS[:, :, :25], correlation="partial"), dr.compare),
    Case("sides-not-paired", lambda: series((GROUPS[0], GROUPS[1, :2]), paired=True), dr.compare),
    Case("matrix-as-series", lambda: series(MATRICES), dr.compare),
    Case("option-needed", lambda: {"p_values": MATRICES, "min_correlation": 0.3}, dr.compare),
    Case("option-needed", lambda: series(MATRICES, statistic="r", correlation="partial"), dr.compare),
    Case("heavy-tails", lambda: series(np.exp(3 * GROUPS)), dr.compare),
]
