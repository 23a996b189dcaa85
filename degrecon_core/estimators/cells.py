"""The true degrees that could have produced the data, grouped where the noise cannot tell them apart."""

from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates, noise, shifted_degree

_MAX_UNGROUPED_DEGREES = 300  # a range this short gets a cell for each degree
_MAX_CELLS = 8000  # bounds the time: each cell costs a column of A
_MAX_UNEVEN_CELLS = 600  # with a spread the columns are long, and each reaches most observed degrees
_PROBES = 400  # degrees from each end of the range at which the noise is worked out; it is smooth between
_WIDENING = 1.3  # the factor by which cells grow until they are few enough
_TAIL_EXPONENT = 8  # the bounds are set for about e⁻⁸ nodes to lie beyond them
_TIGHTENING_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Cells:
    """Rising runs of true degrees: cell j holds `width[j]` degrees from `start[j]` on. Gaps are ruled out."""

    start: Ints
    width: Ints

    @property
    def middle(self) -> Floats:
        return self.start + (self.width - 1) / 2

    @property
    def typical(self) -> Ints:
        """One whole degree to stand for each cell."""
        return self.start + (self.width - 1) // 2

    def holding(self, degree: Floats) -> Ints:
        """The cell that holds each degree, or else the one before it, or else the first."""
        return np.maximum(np.searchsorted(self.start, degree + 0.5, "right") - 1, 0)


def single_degrees(degrees: Ints) -> Cells:
    """A cell for each of these degrees."""
    return Cells(degrees, np.ones_like(degrees))


def likeliest(data: Degrees, rates: ErrorRates) -> Floats:
    """The moment estimate of the true degree behind each distinct observed degree d.

    That is (d − α · partners) / (1 − α − β), kept within the possible range.
    """
    return np.clip(shifted_degree(data.degree, data.partners, rates), 0, data.partners)


def rounded(degree: Ints, max_width: Floats) -> Ints:
    """Each degree moved to the middle of a run of at most `max_width` degrees.

    A run's width is a power of 3. That is odd, so the middle is a whole degree and the mean is kept.
    """
    step = 3 ** (np.log(np.maximum(max_width, 1)) / np.log(3)).astype(np.int64)
    return degree // step * step + step // 2


def cells_for(data: Degrees, rates: ErrorRates, fineness: float = 3) -> Cells:
    """Cells over every true degree that could have produced an observed one.

    A cell's width is the standard deviation of the noise over `fineness`. Cells are narrower near 0 and near
    the highest degree, and wider if there would be too many.
    """
    partners = data.partners
    low, high = _true_degree_bounds(data, rates)
    inward = np.geomspace(1, partners, _PROBES).round()
    probe = np.unique(np.concatenate([inward - 1, partners + 1 - inward, [partners + 1]]))
    middle = (probe[1:] + probe[:-1] - 1) / 2
    width = np.minimum(noise(middle, partners, rates), np.minimum(middle, partners - middle) / 10) / fineness
    if high[-1] - low[0] <= _MAX_UNGROUPED_DEGREES:
        width[:] = 0
    while True:
        # `place` counts cells from degree 0 up to each probe, so cell j covers the places j … j + 1.
        place = np.concatenate([[0], np.cumsum(np.diff(probe) / np.maximum(width, 1))])
        first = np.floor(np.interp(low + 0.5, probe, place)).astype(np.int64)
        last = np.floor(np.interp(high + 0.5, probe, place)).astype(np.int64)
        first[1:] = np.maximum(first[1:], last[:-1] + 1)
        lengths = np.maximum(last - first + 1, 0)
        if lengths.sum() <= (_MAX_CELLS if rates.is_even else _MAX_UNEVEN_CELLS):
            break
        width = _WIDENING * np.maximum(width, 1e-4 * (np.abs(middle - low[0]) + 1))
    index = np.repeat(first - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    start, stop = (np.interp(at, place, probe).round().astype(np.int64) for at in (index, index + 1))
    return Cells(start[stop > start], (stop - start)[stop > start])


def _true_degree_bounds(data: Degrees, rates: ErrorRates) -> tuple[Floats, Floats]:
    """Rising lower and upper bounds on the true degree behind each observed one.

    They have the form of Bernstein's inequality: a deviation of √(2t) · noise + t · scale has a chance of
    about e⁻ᵗ at most, where the scale grows with the spreads.
    """
    partners, centre = data.partners, np.sort(likeliest(data, rates))
    exponent = _TAIL_EXPONENT + np.log(data.n_nodes)
    false, missed = (spread / (1 - spread) for spread in (rates.alpha_spread, rates.beta_spread))
    side = np.array([[-1.0], [1.0]])
    bounds = np.clip(centre + side * partners, 0, partners)
    for _ in range(_TIGHTENING_ROUNDS):  # each round tightens the bounds, as the noise at the bound shrinks
        tail = exponent / 2 * (1 + partners * false + bounds * missed) / abs(rates.signal)
        widest = noise(np.stack([bounds, (bounds + centre) / 2]), partners, rates).max(axis=0)
        bounds = np.clip(centre + side * ((2 * exponent) ** 0.5 * widest + tail), 0, partners)
    return np.minimum.accumulate(bounds[0, ::-1])[::-1], np.maximum.accumulate(bounds[1])
