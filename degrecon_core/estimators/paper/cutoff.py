"""A cut-off chosen from the data alone."""

import numpy as np

from degrecon_core.estimators.paper.windows import Window

CANDIDATES = np.arange(90, 4, -1) / 100
_CAUTION = 4.0


def automatic_cutoff(parts: list[Window], n_nodes: int) -> float:
    """The candidate with the lowest estimated squared error.

    Keeping a singular value w recovers (c² − s²)/w² of signal and lets in s²/w² of noise, where c is the
    detected histogram's coefficient on its left vector and s² the sampling variance of c. That gives the
    unbiased score Σ (2s² − c²)/w². A chance large c at a tiny w would ruin the result, so the noise is
    weighted by `_CAUTION` in place of 2.
    """
    score = np.zeros(len(CANDIDATES))
    for part in parts:
        values = part.spectrum.values[: part.spectrum.rank(CANDIDATES[-1])]
        signals = part.signals(len(values))
        coefficient = part.share @ signals
        # Only the measurement is noise: the part of a pattern that A passes unchanged belongs to the truth.
        variance = part.share @ signals**2 / n_nodes * (1 - (values / values[0]) ** 2)
        score += (values > CANDIDATES[:, None]) @ ((_CAUTION * variance - coefficient**2) / values**2)
    best = np.flatnonzero(score <= score.min() + 1e-15)
    return float(CANDIDATES[best[len(best) // 2]])
