"""How likely each node's data are under each true degree: the rows of A that were observed.

`from_degrees` builds that `Likelihood`. `coarsen` reduces it to `Knots`, small enough to fit many priors on.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.cells import Cells, cells_for, likeliest, rounded, single_degrees
from degrecon_core.model.columns import column_cdf
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates, noise
from degrecon_core.model.matrix import error_matrix

_MAX_PARTNERS_FOR_FULL_MATRIX = 200  # building all of A is then quicker than picking columns
_MAX_EXACT_ROWS = 500  # more distinct degrees than this are rounded
_FALLBACK_LIKELIHOOD = 1e-30  # the likelihood of the nearest cell, for data that nothing explains
_NEGLIGIBLE_NODES = 1e-4  # an entry is dropped if, at every node together, it would explain no more

_MAX_KNOTS = 72  # nearly twice the most directions that a prior has, so that its quickest cosine still shows
_NODE_SPACING_WEIGHT = 0.3  # how much the knots' spacing follows the nodes, against 1 for log degree
_MAX_KNOT_ROWS = 200  # with more rows than this, similar ones are merged at the knots
_MAX_EFFECTIVE_NODES = 1e7  # more would pin P down more finely than the priors' shapes can follow


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A row for each group of nodes with the same data and a column for each cell. Each row peaks at 1.

    `count` is the size of each group. `row` gives the group of each node, or of each distinct degree
    where the input was a histogram.
    """

    matrix: sparse.csr_array
    cells: Cells
    count: Ints
    row: Ints


def from_degrees(data: Degrees, rates: ErrorRates, repeats: int = 1) -> Likelihood:
    """The likelihood of degrees that were added up over `repeats` measurements.

    Its entry for detected degree d and true degree k is A[d, k] = P(Bin(k, 1 − β) + Bin(partners − k, α) =
    d). For several measurements, k · repeats stands for k, and `data.partners` is the total over all of them.
    """
    partners = data.partners
    if {rates.alpha, rates.beta} <= {0, 1}:  # no noise: each degree has one explanation
        true, group = np.unique(likeliest(data, rates).astype(np.int64) // repeats, return_inverse=True)
        cells, matrix = single_degrees(true), sparse.eye_array(len(true), format="csr")
    elif partners <= _MAX_PARTNERS_FOR_FULL_MATRIX:
        cells, group = single_degrees(np.arange(partners // repeats + 1)), np.arange(len(data.degree))
        matrix = sparse.csr_array(error_matrix(partners + 1, rates)[data.degree, ::repeats])
    else:
        seen, group = np.unique(_rounded_degrees(data, rates), return_inverse=True)
        cells = _cells_per_measurement(cells_for(data, rates), repeats)
        matrix = _banded_rows(seen, cells, partners, rates, repeats)
    nearest = np.empty(matrix.shape[0], dtype=np.int64)
    nearest[group] = cells.holding(likeliest(data, rates) / repeats)
    row = group if data.sequence is None else group[np.searchsorted(data.degree, data.sequence)]
    return likelihood_from_rows(matrix, cells, np.bincount(group, data.count).astype(np.int64), row, nearest)


def likelihood_from_rows(
    matrix: sparse.csr_array, cells: Cells, count: Ints, row: Ints, nearest: Ints
) -> Likelihood:
    """The `Likelihood` of this matrix, with each row scaled to peak at 1 and negligible entries dropped.

    A row that no cell explains is put at its `nearest` cell.
    """
    shape = matrix.shape
    matrix = matrix + sparse.csr_array(
        (np.full(shape[0], _FALLBACK_LIKELIHOOD), nearest, np.arange(shape[0] + 1)), shape
    )
    matrix.data /= np.repeat(np.maximum.reduceat(matrix.data, matrix.indptr[:-1]), np.diff(matrix.indptr))
    matrix.data[matrix.data < max(_NEGLIGIBLE_NODES / count.sum(), 1e-12)] = 0
    matrix.eliminate_zeros()
    used = np.bincount(matrix.indices, minlength=shape[1]) > 0
    columns = (np.cumsum(used) - 1)[matrix.indices]
    matrix = sparse.csr_array((matrix.data, columns, matrix.indptr), (shape[0], used.sum()))
    return Likelihood(matrix, Cells(cells.start[used], cells.width[used]), count, row)


def _rounded_degrees(data: Degrees, rates: ErrorRates) -> Ints:
    """The observed degrees; where there are many, rounded to a small part of their noise."""
    if len(data.degree) <= _MAX_EXACT_ROWS:
        return data.degree
    # A fifth of the noise adds 0.3 % to its variance. Near the ends, a 32nd of the degree keeps the shape.
    max_width = abs(rates.signal) * noise(likeliest(data, rates), data.partners, rates) / 5
    max_width = np.minimum(max_width, np.minimum(data.degree, data.partners - data.degree) / 32)
    return rounded(data.degree, max_width)


def _cells_per_measurement(cells: Cells, repeats: int) -> Cells:
    """Cells of the degrees k for which k · repeats lies in these cells."""
    start, stop = -(-cells.start // repeats), -(-(cells.start + cells.width) // repeats)
    return Cells(start[stop > start], (stop - start)[stop > start])


def _banded_rows(
    seen: Ints, cells: Cells, partners: int, rates: ErrorRates, repeats: int
) -> sparse.csr_array:
    """The `seen` rows of A, one column a cell, without the entries that lie beyond a column's reach."""
    rows: list[Ints] = []
    values: list[Floats] = []
    for true, width in zip(cells.typical.tolist(), cells.width.tolist(), strict=True):
        points, cdf = column_cdf(true * repeats, partners, rates)
        # Averaging over the degrees of a cell is the same as averaging over a window of detected degrees.
        window = max((width - 1) * repeats * abs(rates.signal) + 1, 1)
        near = np.arange(*np.searchsorted(seen, [points[0] - window, points[-1] + window]))
        # The window narrows near degree 0, and is centred for cells of an even width.
        half = np.minimum(window, 1 + seen[near] / 8) / 2
        shifted = seen[near] - (width + 1) % 2 * repeats * rates.signal / 2 * (half > 0.5)
        low, high = np.interp([shifted - half, shifted + half], points, cdf)
        rows.append(near)
        values.append((high - low) / (2 * half))
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csc_array(
        (np.concatenate(values), np.concatenate(rows), starts), (len(seen), len(cells.start))
    ).tocsr()


@dataclass(frozen=True, eq=False)
class Knots:
    """A degree distribution is given by its mass at the knots, and runs straight between them.

    Attributes
    ----------
    degree, width
        Where each knot is, and how many degrees its mass is shared among.
    to_cells
        Cells × knots: turns the masses at the knots into the masses of the likelihood's cells.
    matrix, count
        Rows × knots: the likelihood, with rows that say nearly the same merged; and each row's nodes.
    """

    degree: Floats
    width: Floats
    to_cells: sparse.csr_array
    matrix: Floats
    count: Floats


def coarsen(likelihood: Likelihood) -> Knots:
    """The likelihood at a few knots: at every cell if they are few, or else at a choice of cells.

    The chosen ones are evenly spaced in a blend of log degree and the cumulative share of nodes.
    """
    cells, matrix, count = likelihood.cells, likelihood.matrix, likelihood.count.astype(float)
    degree = middle = cells.middle
    if len(middle) > _MAX_KNOTS:
        # Roughly where the nodes are: their posterior under a flat prior.
        nodes = np.cumsum(cells.width * ((count / (matrix @ cells.width)) @ matrix))
        scale = np.log1p(middle)
        place = (scale - scale[0]) / (scale[-1] - scale[0]) + _NODE_SPACING_WEIGHT * nodes / nodes[-1]
        wanted = np.searchsorted(place, np.linspace(place[0], place[-1], _MAX_KNOTS)).clip(max=len(place) - 1)
        degree = middle[np.unique(wanted)]
    end = cells.start + cells.width
    to_cells = _interpolation_weights(middle, cells.width, degree)
    # Degrees between the cells explain no node, but a prior still spends mass on them.
    gaps = _interpolation_weights((end[:-1] + cells.start[1:] - 1) / 2, cells.start[1:] - end[:-1], degree)
    width = to_cells.sum(axis=0) + gaps.sum(axis=0)
    to_cells.data /= width[to_cells.indices]
    coarse = (matrix @ to_cells).toarray()
    coarse /= coarse.sum(axis=1, keepdims=True)
    if len(count) > _MAX_KNOT_ROWS:
        coarse, count = _merge_similar_rows(coarse, count)
    return Knots(degree, width, to_cells, coarse, count * min(1, _MAX_EFFECTIVE_NODES / count.sum()))


def _interpolation_weights(middle: Floats, width: Ints, knots: Floats) -> sparse.csr_array:
    """Runs of degrees × knots: each run's `width`, split linearly between the knots on either side."""
    below, part = np.divmod(np.interp(middle, knots, np.arange(len(knots))), 1)
    pair = np.minimum(below[:, None] + [0, 1], len(knots) - 1).astype(np.int64)
    shares = np.column_stack([1 - part, part]) * width[:, None]
    starts = 2 * np.arange(len(middle) + 1)
    return sparse.csr_array((shares.ravel(), pair.ravel(), starts), (len(middle), len(knots)))


def _merge_similar_rows(matrix: Floats, count: Floats) -> tuple[Floats, Floats]:
    """The matrix and its counts, with rows averaged that are centred on the same quarter of a knot."""
    _, group = np.unique((4 * matrix @ np.arange(matrix.shape[1])).round(), return_inverse=True)
    total = np.bincount(group, count).astype(float)
    return sparse.csr_array((count / total[group], (group, np.arange(len(count))))) @ matrix, total
