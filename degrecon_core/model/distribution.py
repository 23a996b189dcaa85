"""Degree distributions and the distances between them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from degrecon_core.arrays import Floats, Ints

_INFLATION = 1.15  # of an interval beyond the draws, as no prior fits a real network exactly


class Distribution(NamedTuple):
    """Probabilities at rising degrees. Degrees not listed have probability 0."""

    degree: Ints
    probability: Floats

    def at(self, degrees: Ints) -> Floats:
        """The probabilities of these degrees."""
        position = np.minimum(np.searchsorted(self.degree, degrees), len(self.degree) - 1)
        return np.where(self.degree[position] == degrees, self.probability[position], 0.0)

    def below(self, degrees: Ints) -> Floats:
        """The total probability below each of these degrees."""
        return np.concatenate([[0], np.cumsum(self.probability)])[np.searchsorted(self.degree, degrees)]

    def moment_ratio(self) -> float:
        """⟨k²⟩/⟨k⟩; 0 without links."""
        ends = self.degree * self.probability
        return float(self.degree @ ends / (ends.sum() or 1))

    def outline(self) -> "Distribution":
        """The same distribution with the zeros beside its degrees listed, so that a line returns to 0."""
        degrees = np.union1d(self.degree, np.concatenate([np.maximum(self.degree - 1, 0), self.degree + 1]))
        return Distribution(degrees, self.at(degrees))


class Interval(NamedTuple):
    """An estimate and the ends of its interval."""

    estimate: float
    low: float
    high: float


def central_range(draws: NDArray[Any], level: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """The ends of an interval at this level, from posterior draws along the first axis."""
    ordered = np.sort(draws, axis=0)
    outside = max(int((len(draws) + 1) * ndtr(_INFLATION * ndtri((1 - level) / 2))) - 1, 0)
    return ordered[outside], ordered[-1 - outside]


def two_sided_p(draws: Floats) -> Floats:
    """The 1 − level at which `central_range` would just reach 0."""
    tail = np.minimum((draws <= 0).sum(axis=0), (draws >= 0).sum(axis=0)) + 1
    return 2 * ndtr(ndtri(np.minimum(tail / (len(draws) + 1), 0.5)) / _INFLATION)


def empirical(degrees: Ints) -> Distribution:
    """The histogram of a degree sequence, scaled to sum 1."""
    values, counts = np.unique(degrees, return_counts=True)
    return Distribution(values, counts / len(degrees))


def span_of_mass(distributions: Iterable[Distribution]) -> tuple[float, float]:
    """The degrees between which any of these curves stands visibly above 0, with a margin."""
    visible = np.concatenate([degree[p >= min(0.9e-3, p.max() / 20, p.max())] for degree, p in distributions])
    margin = 1.5 + 0.03 * np.ptp(visible)
    return max(float(visible.min() - margin), -0.6), float(visible.max() + margin)


def earth_movers(p: Distribution, q: Distribution) -> float:
    """W1, in degrees: Σ|cumsum(p − q)| after scaling each to sum 1.

    >>> earth_movers(empirical(np.array([1, 1])), empirical(np.array([1, 5])))
    2.0
    """
    degrees, gap = _difference(p, q)
    return float(np.abs(np.cumsum(gap))[:-1] @ np.diff(degrees))


def total_variation(p: Distribution, q: Distribution) -> float:
    """Half of Σ|p − q| after scaling each to sum 1: the share of nodes put at a wrong degree."""
    return float(np.abs(_difference(p, q)[1]).sum() / 2)


def _difference(p: Distribution, q: Distribution) -> tuple[Ints, Floats]:
    degrees = np.union1d(p.degree, q.degree)
    first, second = (d.at(degrees) / (d.probability.sum() or np.nan) for d in (p, q))
    return degrees, first - second
