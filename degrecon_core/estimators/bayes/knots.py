"""A small stand-in for the likelihood, on which the priors are fitted."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Likelihood

_KNOTS = 72  # nearly twice the most directions that a prior has, so that its quickest cosine still shows
_BY_NODES = 0.3  # how much the spacing follows the nodes, against 1 for log degree
_MANY_ROWS = 200  # more rows than this are merged
_MOST_NODES = 1e7  # more nodes than this would pin the prior down more finely than its shapes can follow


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
    """Knots at every cell if they are few; otherwise spread over log degree and over where nodes are."""
    cells, matrix, count = likelihood.cells, likelihood.matrix, likelihood.count.astype(float)
    degree = middle = cells.middle
    if len(middle) > _KNOTS:
        # Roughly where the nodes are: their posterior under a flat prior.
        nodes = np.cumsum(cells.width * ((count / (matrix @ cells.width)) @ matrix))
        scale = np.log1p(middle)
        place = (scale - scale[0]) / (scale[-1] - scale[0]) + _BY_NODES * nodes / nodes[-1]
        wanted = np.searchsorted(place, np.linspace(place[0], place[-1], _KNOTS)).clip(max=len(place) - 1)
        degree = middle[np.unique(wanted)]
    end = cells.start + cells.width
    to_cells = _hats(middle, cells.width, degree)
    # Degrees between the cells explain no node, but a prior still spends mass on them.
    gaps = _hats((end[:-1] + cells.start[1:] - 1) / 2, cells.start[1:] - end[:-1], degree)
    width = to_cells.sum(axis=0) + gaps.sum(axis=0)
    to_cells.data /= width[to_cells.indices]
    coarse = (matrix @ to_cells).toarray()
    coarse /= coarse.sum(axis=1, keepdims=True)
    if len(count) > _MANY_ROWS:
        coarse, count = _merged(coarse, count)
    return Knots(degree, width, to_cells, coarse, count * min(1, _MOST_NODES / count.sum()))


def _hats(middle: Floats, width: Ints, knots: Floats) -> sparse.csr_array:
    """Runs of degrees × knots: each run's degrees, split between the knots on either side of it."""
    below, part = np.divmod(np.interp(middle, knots, np.arange(len(knots))), 1)
    pair = np.minimum(below[:, None] + [0, 1], len(knots) - 1).astype(np.int64)
    shares = np.column_stack([1 - part, part]) * width[:, None]
    starts = 2 * np.arange(len(middle) + 1)
    return sparse.csr_array((shares.ravel(), pair.ravel(), starts), (len(middle), len(knots)))


def _merged(matrix: Floats, count: Floats) -> tuple[Floats, Floats]:
    """Average the rows that are centred within a quarter of a knot of each other."""
    _, group = np.unique((4 * matrix @ np.arange(matrix.shape[1])).round(), return_inverse=True)
    total = np.bincount(group, count).astype(float)
    return sparse.csr_array((count / total[group], (group, np.arange(len(count))))) @ matrix, total
