"""Could any true network have given these degrees at these rates?"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.optimize import nnls
from scipy.special import betainc, chdtrc, ndtr

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.cells import cells_for, rounded
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.columns import bin_chances, column_cdf
from degrecon_core.model.degrees import Degrees, without_zeros
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import (
    ErrorRates,
    chance_of_no_link,
    detected_mean,
    detected_variance,
    noise,
)

LEVEL = 0.05
_STANDARD_ERRORS = 2.33
_TOLERANCE = 0.01  # a bin may be off by this share of its nodes, however many there are
_MOST_LISTED = 30_000


@dataclass(frozen=True, eq=False)
class GoodnessOfFit:
    """A test of whether any true network could have given the data at the stated rates.

    A good fit proves neither the rates nor that errors are even: rates that are too low always fit.

    Attributes
    ----------
    p_value
        Small when the data are impossible or very unlikely. It errs on the large side.
    rejected
        Whether `p_value` is below 0.05.
    expected
        The estimate pushed forward through A, to draw over the detected histogram.
    largest_alpha
        The largest α that the test accepts, other rates unchanged. If the histogram's shape fits no α,
        the largest that its mean and its ends allow; None if they allow none, as β is too high.
    """

    p_value: float
    _observation: Observation = field(repr=False)
    _estimate: Distribution = field(repr=False)

    @property
    def rejected(self) -> bool:
        return self.p_value < LEVEL

    @cached_property
    def expected(self) -> Distribution:
        observation = self._observation
        degree, share = push_forward(self._estimate, observation.degrees.partners, observation.rates)
        if observation.unseen is not None:  # the detected histogram lacks the unseen nodes
            listed = share * np.where(degree == 0, _listed_zeros(observation), 1)
            share = listed * share.sum() / (listed.sum() or 1)
        return Distribution(degree, share)

    @cached_property
    def largest_alpha(self) -> float | None:
        return _largest_alpha(self._observation, shape=True)


def p_value(observation: Observation, shape: bool = True) -> float:
    """The smallest of three tests' p-values, tripled (Bonferroni): of the mean, the ends and the shape.

    Each takes the `lowest` degree at which a node would be listed.
    """
    data, rates, unseen = observation.degrees, _least_noisy_rates(observation.rates), observation.unseen
    if unseen is not None:
        if data.degree[-1] == 0:
            return 1.0
        # Only the nodes with links are tested, and at the smallest total, which explains what larger ones do.
        data = replace(without_zeros(data), partners=data.partners - unseen.partners)
    lowest = 0 if unseen is None else 1
    quick = 3 * min(_mean_test(data, rates, observation.undirected, lowest), _ends_test(data, rates, lowest))
    return float(min(1, quick, 3 * _shape_test(data, rates, lowest) if shape and quick > 1e-9 else 1))


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def push_forward(estimate: Distribution, partners: int, rates: ErrorRates) -> Distribution:
    """A·P: the detected histogram to expect if `estimate` is the truth."""
    degree, mass = (column[estimate.probability != 0] for column in estimate)
    if not len(degree):
        return estimate
    if len(degree) > 2000:  # pool the degrees that the noise cannot tell apart
        room = np.minimum(noise(degree, partners, rates) / 2, np.minimum(degree, partners - degree) / 16)
        degree, group = np.unique(rounded(degree, room), return_inverse=True)
        mass = np.bincount(group, mass)
    centre = detected_mean(degree, partners, rates)
    reach = 8 * detected_variance(degree, partners, rates) ** 0.5
    low, high = max(0, int((centre - reach).min()) - 8), min(partners, int((centre + reach).max()) + 8) + 1
    if high - low <= _MOST_LISTED:
        edges = np.arange(low, high + 1)
    else:  # each listed degree then holds the mass up to the next
        ladder = low - 1 + np.geomspace(1, high - low + 1, _MOST_LISTED // 3)
        points = np.concatenate([ladder, centre, centre + 1])
        edges = np.unique(points.round().clip(low, high).astype(np.int64))
    outer = np.concatenate([[0], edges[1:-1], [partners + 1]])
    total = np.zeros(len(edges) - 1)
    for share, chances in zip(mass, bin_chances(degree, outer, partners, rates), strict=True):
        total += share * chances
    keep = np.abs(total) > 1e-15
    return Distribution(edges[:-1][keep], total[keep])


def _listed_zeros(observation: Observation) -> float:
    """The share of the nodes of detected degree 0 that are listed."""
    return observation.degrees.n_zeros / max(observation.filled.n_zeros, 1)


def _least_noisy_rates(rates: ErrorRates) -> ErrorRates:
    """The least noisy rates within the standard errors. They explain whatever noisier rates explain."""
    away = _STANDARD_ERRORS * np.sign(rates.signal)
    alpha, beta = np.clip([rates.alpha - away * rates.alpha_se, rates.beta - away * rates.beta_se], 0, 1)
    return replace(rates, alpha=alpha, beta=beta)


def _mean_test(data: Degrees, rates: ErrorRates, undirected: bool, lowest: int) -> float:
    """The mean detected degree must lie between those of the empty and the complete network."""
    ends = [0, data.partners]
    mean, variance = detected_mean(ends, data.partners, rates), detected_variance(ends, data.partners, rates)
    if lowest:  # the same two moments, given a degree above 0
        listed = np.maximum(1 - chance_of_no_link(np.array(ends, dtype=float), data.partners, rates), 1e-9)
        mean, variance = mean / listed, np.maximum((variance + mean**2) / listed - (mean / listed) ** 2, 0)
    excess = np.sign(rates.signal) * (mean - data.mean) * [1, -1] - 1 / data.n_nodes - 1e-12 * mean
    error = np.sqrt((1 + undirected) * variance / data.n_nodes)
    return float(ndtr(-excess / (error + 1e-30)).min())


def _ends_test(data: Degrees, rates: ErrorRates, lowest: int) -> float:
    """No network gives more low degrees than the empty one, or more high ones than the complete one."""
    if not rates.is_even:  # a node with many true links can then have the fewest detected ones
        return 1.0
    sparsest, densest = (0, data.partners) if rates.signal > 0 else (data.partners, 0)
    unlisted, below = np.interp(
        [lowest - 0.5, data.degree[0] + 0.5], *column_cdf(sparsest, data.partners, rates)
    )
    below = (below - unlisted) / (1 - unlisted) if unlisted < 1 - 1e-9 else 1
    unlisted, within = np.interp(
        [lowest - 0.5, data.degree[-1] - 0.5], *column_cdf(densest, data.partners, rates)
    )
    above = (1 - within) / max(1 - unlisted, 1e-9)
    return float(2 * betainc(1, data.n_nodes, np.clip(min(below, above), 1e-13, 1)))


def _shape_test(data: Degrees, rates: ErrorRates, lowest: int) -> float:
    """Pearson's χ² between the binned degrees and the nearest A·P with P ≥ 0.

    Each degree that P uses takes one degree of freedom, as in other tests of a cone.
    """
    n, edges = data.n_nodes, _bin_edges(data, lowest)
    seen = np.diff(np.concatenate([[0], np.cumsum(data.count)])[np.searchsorted(data.degree, edges)])
    if len(seen) < 3 or {rates.alpha, rates.beta} <= {0, 1}:
        return 1.0
    borders = Degrees(edges[1:-1], np.ones_like(edges[1:-1]), data.partners)
    # A true degree far from every border adds nothing. The more nodes, the finer the others must lie.
    near = cells_for(borders, rates, fineness=np.clip(n**0.25, 3, 8)).typical
    true = np.union1d(near, [0, data.partners])
    matrix = n * np.array(list(bin_chances(true, edges, data.partners, rates))).T
    fitted = seen.astype(float)
    for _ in range(3):
        error = np.sqrt((fitted + seen) / 2 + 1 + (_TOLERANCE * seen) ** 2)
        weights, distance = nnls(matrix / error[:, None], seen / error, maxiter=100 * len(true))
        fitted = matrix @ weights
    return float(chdtrc(max(len(seen) - np.count_nonzero(weights), 1), distance**2))


def _bin_edges(data: Degrees, lowest: int) -> Ints:
    """Bins of about equal counts, with smaller ones at both ends."""
    n = data.n_nodes
    bins = int(np.clip(n**0.5 * 0.8, 3, 24))
    tail = np.geomspace(min(3 / n, 1 / bins), 1 / bins, 4)
    shares: Floats = np.concatenate([tail, np.arange(1, bins) / bins, 1 - tail])
    at = data.degree[np.searchsorted(np.cumsum(data.count), shares * n).clip(max=len(data.degree) - 1)]
    # A spike at the lowest degree gets a bin of its own: pooled with its neighbours it would hide a high α.
    spike = data.degree[:1][data.count[:1] > n / bins] + 1
    return np.unique(np.concatenate([[lowest, data.partners + 1], at, at[shares > 0.5] + 1, spike]))


def _largest_alpha(observation: Observation, shape: bool) -> float | None:
    """By bisection on log α, to two digits, below the α at which the data would hold no information."""
    data, rates = observation.degrees, observation.rates

    def fits(alpha: float) -> bool:
        trial = replace(rates, alpha=alpha, alpha_se=0.0)
        return p_value(replace(observation, rates=trial), shape) >= LEVEL

    low, high = 0.01 / data.partners / data.n_nodes, 1 - rates.beta
    if high <= low or not fits(low):
        return _largest_alpha(observation, shape=False) if shape else None
    while high > 1.02 * low:
        middle = (low * high) ** 0.5
        low, high = (middle, high) if fits(middle) else (low, middle)
    digit = 10 ** (np.floor(np.log10(low)) - 1)
    return float(f"{np.floor(low / digit) * digit:.2g}")
