"""What a matrix of pairs holds, judged by its diagonal and its values, whatever it was said to hold."""

from typing import NamedTuple

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.messages import Fix, Option, Text, join, phrase
from degrecon_core.model.text import readable
from degrecon_core.readers.listing import Listing

STATISTICS = {
    "p": "p-values",
    "z": "z-scores",
    "r": "correlations",
    "1-p": "values of 1 − p",
    "covariance": "covariances",
    "fisher-z": "Fisher z values",
}
CORRELATION_FORMS = ("r", "covariance", "fisher-z")  # the statistics that give the plain correlations

_MIN_NODES = 5  # a smaller table can be symmetric, or look like anything, by chance
_MAX_NODES = 400  # the first so many nodes stand for all
_MIN_SYMMETRIC = 0.95  # the share of pairs whose two cells agree; rounding can part a few
_ROUNDING = 0.02  # relative; it also covers variances of n / (n − 1) from standardised series
_CLIPPED_ONE = np.arctanh(0.99)  # the least that programs put on a diagonal of Fisher z, in place of infinity
_MAX_FISHER_SD = 0.6  # z-scores have a standard deviation of 1 or more, and Fisher z of real data about 0.3
# Rounding to two decimals lowers an eigenvalue by up to 0.006·√n. Random p-values give one of −0.5·√n.
_EIGENVALUE_TOLERANCE = 0.03
_MIN_DEFINITE_NODES = 10  # fewer p-values can form a positive definite matrix by chance
_USUAL_MEDIANS = (0.05, 0.8)  # of positive correlations. P-values that are all near 0, or 1, are definite too


class Recognised(NamedTuple):
    """The statistics that a matrix may hold, the likeliest first; none if it looks like any weights.

    `evidence` is a clause that says why. `by_diagonal` says that the diagonal leaves no doubt.
    """

    statistics: tuple[str, ...] = ()
    evidence: str = ""
    by_diagonal: bool = False

    @property
    def finding(self) -> str:
        """A sentence on what the matrix holds."""
        kinds = " or ".join(STATISTICS[name] for name in self.statistics)
        return f"It looks like {kinds}: {self.evidence}."

    @property
    def remedy(self) -> Text:
        """The settings with which to read it, as in "Use …"."""
        settings = join((Option("statistic", name) for name in self.statistics), " or ")
        if self.statistics[0] in CORRELATION_FORMS:
            return phrase("{settings}, with {n_samples}", settings=settings)
        return settings

    def fixes(self, stated: str | None = None) -> list[Fix]:
        """A fix for each statistic, which also takes back the settings that only the `stated` one has."""
        fixes = []
        for name in self.statistics:
            changes: dict[str, str | None] = {"statistic": name}
            if stated in CORRELATION_FORMS and name not in CORRELATION_FORMS:
                changes |= dict.fromkeys(("n_samples", "correlation", "min_correlation"))
            fixes.append(Fix(f"Read as {STATISTICS[name]}", changes))
        return fixes


def recognise(listing: Listing) -> Recognised | None:
    """What the values are, if most pairs have one and they form a matrix with the same nodes on both axes.

    Such a matrix is symmetric, or is one triangle, or has one value all along its diagonal.
    """
    matrix = _leading_block(listing)
    if matrix is None:
        return None
    diagonal, above = matrix.diagonal().copy(), np.triu_indices(len(matrix), 1)
    upper, lower = matrix[above], matrix.T[above]
    if _is_filler(upper):
        upper = lower
    elif _is_filler(lower):
        lower = upper
    symmetric = np.isclose(upper, lower, _ROUNDING, 0, equal_nan=True).mean() >= _MIN_SYMMETRIC
    if not symmetric and len(np.unique(diagonal)) > 1:
        return None
    values = upper[np.isfinite(upper)]
    if 2 * len(values) < len(upper):
        return None
    if (values == values.round()).all():  # links or counts
        return Recognised()
    matrix[above] = matrix.T[above] = upper
    return _by_diagonal(matrix, values) or _by_values(matrix, values)


def _leading_block(listing: Listing) -> Floats | None:
    """The first nodes that have any value, as a matrix with NaN where no value is listed."""
    n = len(listing.names)
    if listing.weight is None or listing.bipartite or 8 * len(listing.weight) < n * (n - 1):
        return None
    size = min(n, _MAX_NODES)
    rows = (listing.source < size) & (listing.target < size)
    matrix = np.full((size, size), np.nan)
    matrix[listing.source[rows], listing.target[rows]] = listing.weight[rows]
    filled = ~np.isnan(matrix) & (matrix != 0)
    kept = filled.any(axis=0) | filled.any(axis=1)
    return matrix[np.ix_(kept, kept)] if kept.sum() >= _MIN_NODES else None


def _is_filler(half: Floats) -> bool:
    """Whether a triangle is empty, or all 0 or all 1, as where only the other was written."""
    written = half[~np.isnan(half)]
    return bool((written == 0).all() or (written == 1).all())


def _by_diagonal(matrix: Floats, values: Floats) -> Recognised | None:
    diagonal = matrix.diagonal()[~np.isnan(matrix.diagonal())]
    if not len(diagonal) or np.allclose(diagonal, 1, _ROUNDING, 0):
        return None
    low, high = diagonal.min(), diagonal.max()
    stands_for_infinity = np.isinf(high) or (high >= _CLIPPED_ONE and np.isclose(low, high))
    if low > 0 and not stands_for_infinity:
        deviations = np.sqrt(matrix.diagonal())
        if not (np.abs(matrix) / deviations / deviations[:, None] > 1 + _ROUNDING).any():
            evidence = f"its diagonal runs from {readable(low, 2)} to {readable(high, 2)}, as variances do"
            return Recognised(("covariance",), evidence, by_diagonal=True)
    if high >= _CLIPPED_ONE and np.abs(values).max() < high and _is_narrow(values):
        top = "infinity" if np.isinf(high) else f"{high:.3g}"
        evidence = f"its diagonal has {top}, the transform of a correlation of 1"
        return Recognised(("fisher-z",), evidence, by_diagonal=True)
    return None


def _by_values(matrix: Floats, values: Floats) -> Recognised:
    low, high = values.min(), values.max()
    span = f"its values run from {readable(low, 2)} to {readable(high, 2)}"
    if max(-low, high) > 1 + 1e-6:
        if _is_narrow(values):
            return Recognised(("fisher-z",), f"{span}, and vary too little for z-scores")
        return Recognised(("z",), span) if low < 0 else Recognised()
    if low >= 0:
        if not _is_positive_definite(matrix):
            return _as_p_values(values)
        if len(matrix) < _MIN_DEFINITE_NODES or not _USUAL_MEDIANS[0] < np.median(values) < _USUAL_MEDIANS[1]:
            return Recognised()
        span += ", and it is positive definite"
    if (np.abs(matrix.diagonal() - 1) <= _ROUNDING).any():
        return Recognised(("r",), f"its diagonal is 1, {span}")
    return Recognised(("r", "fisher-z"), span)


def _is_narrow(values: Floats) -> bool:
    """Whether the values lie as near to each other, and to 0, as Fisher z do."""
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(values.std() < _MAX_FISHER_SD and np.median(np.abs(values)) < 1)


def _is_positive_definite(matrix: Floats) -> bool:
    """With 1 on the diagonal, and up to rounding: every matrix of correlations is."""
    unit = np.where(np.isfinite(matrix), matrix, 0)
    np.fill_diagonal(unit, 1)
    return bool(np.linalg.eigvalsh(unit)[0] > -_EIGENVALUE_TOLERANCE * len(unit) ** 0.5)


def _as_p_values(values: Floats) -> Recognised:
    """Pairs without a link spread their p-values evenly up to 1, and links add to those near 0."""
    quarters = np.histogram(values, 4, (0, 1))[0]
    near_zero, near_one = np.count_nonzero(values < 0.01), np.count_nonzero(values > 0.99)
    is_reversed = near_one > near_zero + 3 * (near_zero + 1) ** 0.5
    null = quarters[:3] if is_reversed else quarters[1:]
    # Three standard deviations of a Poisson count, and a factor for a null that is too wide or too narrow.
    is_even = null.max() <= 2 * null.min() + 3 * null.min() ** 0.5
    if not (is_even and null.min() > 0 and values.max() > 0.9):
        return Recognised()
    evidence = "its values spread evenly from 0 to 1"
    if near_zero > near_one + 3 * (near_one + 1) ** 0.5:
        return Recognised(("p",), f"{evidence}, with an excess near 0")
    # An excess near 1 may also come from one-sided p-values, or from 1 for the untested pairs.
    return Recognised(("1-p", "p") if is_reversed else ("p", "1-p"), evidence)
