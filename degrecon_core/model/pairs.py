"""Random pairs at a cost in proportion to how many are drawn."""

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.model.text import readable

MAX_DRAWS = 400_000_000


def marks_below(size: int, rate: float, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Give each of `size` cells a uniform mark, and return the cells marked below `rate` with their marks.

    A cell can come back more than once; its mark is the smallest. The marks depend on `rng` and not on
    `rate`, so a higher rate only adds cells. Below 1/2 they are the first arrivals of a Poisson process,
    which never visits the other cells; above 1/2 most cells are returned anyway.
    """
    if size * rate > MAX_DRAWS:
        raise InputError.of(
            "too-large-to-compute",
            "A rate of {rate} over {size:,} pairs gives more links than fit in memory. Lower the rate: a "
            "large sparse network needs an α near its link density or below.",
            rate=readable(rate),
            size=size,
        )
    clock, place, rest = rng.spawn(3)
    expected = -np.log1p(-min(rate, 0.5)) * size
    arrivals = np.cumsum(clock.standard_exponential(int(expected + 10 * expected**0.5 + 40)))
    arrivals = arrivals[: np.searchsorted(arrivals, expected)]
    cells, marks = place.integers(max(size, 1), size=len(arrivals)), -np.expm1(-arrivals / max(size, 1))
    if rate > 0.5:
        upper = 0.5 + rest.random(size) / 2
        late = np.flatnonzero(upper < rate)
        cells, marks = np.concatenate([cells, late]), np.concatenate([marks, upper[late]])
    return cells, marks


def random_pairs(
    rows: Ints, columns: Ints, rate: float, rng: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    """`marks_below` over all pairs of a row node and a column node: both ends, and the marks."""
    cells, marks = marks_below(len(rows) * len(columns), rate, rng)
    row, column = np.divmod(cells, max(len(columns), 1))
    return rows[row], columns[column], marks
