"""What the paper's two methods share: the part of A to work on, and the cut-off."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.estimators.contract import Estimate
from degrecon_core.estimators.paper.spectrum import QUICK_CUTOFF, spectrum
from degrecon_core.estimators.paper.windows import Window, whole, windows
from degrecon_core.messages import Fix
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.text import told_apart

WHOLE_UP_TO = 1000  # nodes; the cost of decomposing all of A grows as n³, so more get windows

_CANDIDATE_CUTOFFS = np.arange(90, 4, -1) / 100  # 0.9 down to 0.05
_NOISE_WEIGHT = 4.0  # twice the unbiased weight; see `_automatic_cutoff`


@dataclass(frozen=True)
class Truncated:
    """The problem A_t·P = P′ in the basis of the singular vectors: ``values · (right @ P) = target``."""

    values: Floats
    right: Floats
    target: Floats


def solve_truncated(
    solver: Callable[[Truncated], Floats],
    data: Degrees,
    rates: ErrorRates,
    cutoff: float | None,
    keep_mass: bool = False,
) -> Estimate:
    """The P that `solver` finds once A is truncated at the cut-off, which is chosen from the data if None.

    With `keep_mass`, each window's solution is scaled to the share of the nodes in that window.
    """
    precise = cutoff is not None and cutoff < QUICK_CUTOFF
    if data.partners < WHOLE_UP_TO:
        parts = [whole(spectrum(data.partners + 1, rates, precise), data)]
    else:
        parts = windows(data, rates, precise)
    cutoff = _automatic_cutoff(parts, data.n_nodes) if cutoff is None else float(cutoff)
    largest = min(part.spectrum.values[0] for part in parts)
    if cutoff >= largest:
        given, highest = told_apart(cutoff, largest, 4)
        raise InputError.of(
            "cutoff-too-high",
            "A cut-off of {given} leaves no singular value of the error matrix: the largest is {highest}. "
            "Lower {cutoff}, or leave it out to have one chosen from the data.",
            given=given,
            highest=highest,
            fixes=[Fix("Choose the cut-off from the data", {"cutoff": None})],
        )
    pieces = [part.by_degree(solver(_truncate(part, cutoff))) for part in parts]
    if keep_mass:
        pieces = [
            (k, p * part.share.sum() / (p.sum() or 1)) for part, (k, p) in zip(parts, pieces, strict=True)
        ]
    degree, position = np.unique(np.concatenate([degrees for degrees, _ in pieces]), return_inverse=True)
    probability = np.bincount(position, np.concatenate([values for _, values in pieces])).astype(float)
    return Estimate(Distribution(degree, probability), cutoff)


def _truncate(part: Window, cutoff: float) -> Truncated:
    rank = part.spectrum.rank(cutoff)
    return Truncated(
        part.spectrum.values[:rank], part.spectrum.right[:rank], part.share @ part.left_vectors(rank)
    )


def _automatic_cutoff(parts: list[Window], n_nodes: int) -> float:
    """The candidate cut-off with the lowest estimated squared error; the middle one, in a tie.

    Keeping a singular value w recovers (c² − s²)/w² of signal and lets in s²/w² of noise, where c is the
    detected histogram's coefficient on its left vector and s² the sampling variance of c. That gives the
    unbiased score Σ (2s² − c²)/w². A chance large c at a tiny w would ruin the result, so the noise is
    weighted by `_NOISE_WEIGHT` in place of 2.
    """
    score = np.zeros(len(_CANDIDATE_CUTOFFS))
    for part in parts:
        values = part.spectrum.values[: part.spectrum.rank(_CANDIDATE_CUTOFFS[-1])]
        left_vectors = part.left_vectors(len(values))
        coefficient = part.share @ left_vectors
        # Only the measurement is noise: the part of a pattern that A passes unchanged belongs to the truth.
        variance = part.share @ left_vectors**2 / n_nodes * (1 - (values / values[0]) ** 2)
        score += (values > _CANDIDATE_CUTOFFS[:, None]) @ (
            (_NOISE_WEIGHT * variance - coefficient**2) / values**2
        )
    best = np.flatnonzero(score <= score.min() + 1e-15)
    return float(_CANDIDATE_CUTOFFS[best[len(best) // 2]])
