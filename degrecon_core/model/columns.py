"""Columns of A as distribution functions, at a bounded cost however many possible neighbours a node has."""

from collections.abc import Iterator

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import detected_pmf

_EXACT_UP_TO = 4000  # counts that a column may span before it is computed on lattices
_LATTICE = 1024
_ZOOM = 8
_DEPTH = 30.0

Curve = tuple[Floats, Floats]


def column_cdf(true: int, partners: int, rates: ErrorRates) -> Curve:
    """Points of the detected degree's distribution function, to be joined by straight lines.

    The chance of degree d is the rise from d − ½ to d + ½.
    """
    missed, kept = ((true, rate, rates.beta_spread) for rate in (rates.beta, 1 - rates.beta))
    false = (partners - true, rates.alpha, rates.alpha_spread)
    if sum(high - low for low, high in (_span(*missed), _span(*false))) <= _EXACT_UP_TO:
        start, pmf = detected_pmf(true, partners, rates)
        return np.arange(len(pmf) + 1.0) + (start - 0.5), _running(pmf)
    points, levels = zip(*_sum_on_lattices(_count_cdf(*kept), _count_cdf(*false)), strict=True)
    cdf = np.maximum.accumulate(np.concatenate(levels))
    possible = np.concatenate(points) < partners
    return np.append(np.concatenate(points)[possible], partners + 0.5), np.append(cdf[possible] / cdf[-1], 1)


def bin_chances(true: Ints, edges: Ints, partners: int, rates: ErrorRates) -> Iterator[Floats]:
    """For each true degree, the chance of a detected degree in each bin [edges[i], edges[i + 1])."""
    for degree in true.tolist():
        yield np.diff(np.interp(edges - 0.5, *column_cdf(degree, partners, rates)))


def _span(trials: int, rate: float, spread: float) -> tuple[int, int]:
    """The counts between which a (beta-)binomial has all but a negligible part of its mass."""
    if rate in (0, 1):
        return round(trials * rate), round(trials * rate)
    scale = 1 + trials * spread / (1 - spread)
    reach = (2 * _DEPTH * trials * rate * (1 - rate) * scale) ** 0.5 + _DEPTH * scale
    return int(max(0, trials * rate - reach)), int(min(trials, trials * rate + reach))


def _count_cdf(trials: int, rate: float, spread: float) -> Curve:
    """A (beta-)binomial from about 2,000 counts: every one near its ends, and a sample in between."""
    low, high = _span(trials, rate, spread)
    if low == high:
        return np.array([low - 0.5, low + 0.5]), np.array([0.0, 1.0])
    inward = np.cumsum(1.02 ** np.maximum(np.arange(-200, np.log(high - low) / np.log(1.02) - 190), 0))
    counts = np.concatenate([low + inward, high - inward, np.linspace(low, high, 500)])
    counts = np.unique(np.clip(counts.round(), low, high))
    j, theta = (counts[1:] + counts[:-1] - 1) / 2, spread / (1 - spread)
    slope = np.log((trials - j) / (j + 1)) + np.log(rate + j * theta)
    slope -= np.log(1 - rate + (trials - j - 1) * theta)
    log_pmf = _running(slope * np.diff(counts))
    borders = np.concatenate([[low - 0.5], j + 0.5, [high + 0.5]])
    cdf = _running(np.exp(log_pmf - log_pmf.max()) * np.diff(borders))
    first, last = np.searchsorted(cdf, [1e-13 * cdf[-1], (1 - 1e-13) * cdf[-1]])
    keep = slice(first - 1, last + 1)
    return borders[keep], cdf[keep] / cdf[-1]


def _sum_on_lattices(first: Curve, second: Curve) -> Iterator[Curve]:
    """The distribution of a sum: count by count at its low end, then on ever coarser lattices."""
    starts = [np.floor(points[0]) + 0.5 for points, _ in (first, second)]
    length = first[0][-1] + second[0][-1] - sum(starts)
    step, done = 1, 0
    while True:
        lattice = step * np.arange(_LATTICE + 1.0)
        one, other = (
            np.diff(np.interp(start + lattice, *curve))
            for start, curve in zip(starts, (first, second), strict=True)
        )
        cdf = _running(np.convolve(one, other)[:_LATTICE])
        yield (sum(starts) + step / 2 + lattice)[done:], cdf[done:]
        if lattice[-1] >= length:
            return
        zoom = int(min(_ZOOM, np.ceil(length / lattice[-1])))
        step, done = step * zoom, _LATTICE // zoom + 1


def _running(values: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(values)])
