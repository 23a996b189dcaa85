"""The two-groups model of many tests (Efron 2004, JASA 99, 96): each pair is either null or a link.

A null pair's z-score is N(0, width²). The width is 1 if the p-values are right; dependent samples and
shared noise make it larger, and then a nominal null would turn thousands of pairs into links. A link's
z-score is N(effect · width, width²), and the effects are log-normal. Only |z| is used, counted in bins.

Where links are weak, a few more of them look much like a slightly wider null. A best fit would hide that,
so the model is given as draws from its posterior.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, softmax

from degrecon_core.arrays import Floats

# Effects are in widths of the null. A test at 5 % finds the weakest one time in three, and weaker links look
# just like a wider null. At 10 no link is missed, so the last effect stands for all above it.
_STEP = 0.25
_EFFECTS = np.arange(1.5, 10.1, _STEP)
_Z = np.linspace(0, 15, 301)
_BEYOND = ndtr(_EFFECTS[:, None] - _Z) + ndtr(-_EFFECTS[:, None] - _Z)  # P(|z| ≥ _Z), a row an effect

# Indirect links are real, weaker correlations. Among them a link counts only if it stands clear of the null.
_WEAKEST_IF_INDIRECT = 3

# The priors, each a function of one standard normal number. They are broad, and were checked on the
# development networks of benchmarks/p_values.py.
_NO_LINKS = 0.1  # the chance that there is no link at all
_DENSEST, _SPARSITY = 0.7, 3  # otherwise the density's cube root is uniform up to here: its median is 9 %
_NOMINAL = (-0.9, -0.1)  # between these the width is exactly 1: 28 % of the belief, and 54 % is wider
_LOG_WIDTH_SCALE = 0.15  # times a sinh: most nulls are a little too wide, and a few very much
_MEDIAN_EFFECT, _LOG_MEDIAN_SCALE = 2.5, 0.6  # a test at 5 % finds an effect of 2.5 seven times in ten
_SCATTER, _LOG_SCATTER_SCALE = 0.3, 0.5  # the standard deviation of the log of an effect

# Tests that share a node are dependent, so their counts say less than those of independent tests would.
_WORTH_OF_A_TEST = 0.7

_DRAWS, _MOVES, _EM_STEPS = 800, 6, 100
_NEVER = 1e-300


@dataclass(frozen=True, eq=False)
class TwoGroups:
    """Draws of the model, and the counts they explain. Bin b holds ``edges[b] ≤ |z| < edges[b + 1]``."""

    edges: Floats
    counts: Floats
    density: Floats
    width: Floats
    effects: Floats  # draws × effects: the share of links at each

    def beyond(self, z: Floats) -> tuple[Floats, Floats]:
        """Draws × z: the chance that a null pair reaches each |z|, and that a link does."""
        scaled = z / self.width[:, None]
        below, part = np.divmod(np.minimum(scaled / _Z[1], len(_Z) - 1.001), 1)
        table, at = self.effects @ _BEYOND, below.astype(np.int64)
        low, high = (np.take_along_axis(table, index, axis=1) for index in (at, at + 1))
        return 2 * ndtr(-scaled), np.where(np.isinf(z), 0, low + part * (high - low))

    @cached_property
    def in_bins(self) -> tuple[Floats, Floats]:
        """Draws × bins: a null pair's chance of each bin, and a link's."""
        null, link = (np.maximum(-np.diff(tail), _NEVER) for tail in self.beyond(self.edges))
        return null, link

    @cached_property
    def expected(self) -> tuple[Floats, Floats]:
        """Draws × bins: how many null pairs there should be, and how many links."""
        (null, link), density = self.in_bins, self.density[:, None]
        return self.counts.sum() * (1 - density) * null, self.counts.sum() * density * link

    @property
    def n_links(self) -> Floats:
        """How many of the counted pairs each draw takes for links."""
        null, link = self.expected
        return (link / (null + link)) @ self.counts

    def at_likeliest_density(self) -> "TwoGroups":
        """Each draw with the density that suits its null and effects best, by expectation–maximisation."""
        (null, link), density = self.in_bins, self.density[:, None]
        for _ in range(_EM_STEPS):
            linked = density * link / (density * link + (1 - density) * null)
            density = np.minimum(linked @ self.counts[:, None] / self.counts.sum(), _DENSEST)
        return replace(self, density=density[:, 0])


def fit_two_groups(edges: Floats, counts: Floats, indirect: bool = False) -> TwoGroups:
    """`indirect` is for plain correlations. The same counts always give the same draws."""
    log_borders = np.log(np.append(_EFFECTS - _STEP / 2, np.inf))

    def model(theta: Floats) -> TwoGroups:
        density = _DENSEST * np.maximum((ndtr(theta[:, 0]) - _NO_LINKS) / (1 - _NO_LINKS), 0) ** _SPARSITY
        width = np.exp(_LOG_WIDTH_SCALE * np.sinh(theta[:, 1] - theta[:, 1].clip(*_NOMINAL)))
        log_median = np.log(_MEDIAN_EFFECT) + _LOG_MEDIAN_SCALE * theta[:, 2:3]
        scatter = _SCATTER * np.exp(_LOG_SCATTER_SCALE * theta[:, 3:4])
        shares = _NEVER - np.diff(ndtr((log_median - log_borders) / scatter))
        if indirect:
            shares[:, _EFFECTS < _WEAKEST_IF_INDIRECT] = 0
        shares /= shares.sum(axis=1, keepdims=True)
        return TwoGroups(edges, counts, density, width, shares)

    def log_likelihood(theta: Floats) -> Floats:
        return _WORTH_OF_A_TEST * np.log(np.add(*model(theta).expected)) @ counts

    return model(_sample(log_likelihood, 4))


def _sample(log_likelihood: Callable[[Floats], Floats], size: int) -> Floats:
    """Posterior draws of `size` numbers with standard normal priors, by sequential Monte Carlo (Del Moral,
    Doucet and Jasra 2006, JRSS B 68, 411): draws from the prior are shown the data a little at a time.

    Unlike one chain or a normal approximation, this keeps rival explanations in their right proportions.
    """
    rng = np.random.default_rng(0)
    theta = rng.standard_normal((_DRAWS, size))
    value, power = log_likelihood(theta), 0.0
    while power < 1:
        step = _bearable_step(value, 1 - power)
        power = 1.0 if step == 1 - power else power + step
        kept = np.searchsorted(np.cumsum(softmax(step * value)), (np.arange(_DRAWS) + 0.5) / _DRAWS)
        theta, value = theta[kept], value[kept]
        for _ in range(_MOVES):
            # Metropolis moves along the difference of two other draws, which has the posterior's own scale.
            stride = rng.choice([0.1, 0.3, 1.0], (_DRAWS, 1))
            trial = theta + stride * (rng.permutation(theta) - rng.permutation(theta))
            tried = log_likelihood(trial)
            gain = power * (tried - value) - (np.vecdot(trial, trial) - np.vecdot(theta, theta)) / 2
            accept = gain > -rng.standard_exponential(_DRAWS)
            theta[accept], value[accept] = trial[accept], tried[accept]
    return theta


def _bearable_step(log_likelihood: Floats, most: float) -> float:
    """The power of the likelihood that leaves half of the draws in effect, or `most` if that is less."""

    def spare(log_step: float) -> float:
        return float(1 / np.square(softmax(np.exp(log_step) * log_likelihood)).sum() - _DRAWS / 2)

    return most if spare(np.log(most)) >= 0 else float(np.exp(brentq(spare, -60, np.log(most), xtol=0.01)))
