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
from degrecon_core.progress import step

# Effects are in widths of the null. A test at 5 % finds the weakest one time in three, and weaker links look
# just like a wider null. At 10 no link is missed, so the last effect stands for all above it.
_EFFECT_STEP = 0.25
_EFFECTS = np.arange(1.5, 10.1, _EFFECT_STEP)
_Z_GRID = np.linspace(0, 15, 301)  # on which tails are tabulated: to 5 past the largest effect
# Effects × grid: the probability that a link's |z| reaches each point.
_LINK_SURVIVAL = ndtr(_EFFECTS[:, None] - _Z_GRID) + ndtr(-_EFFECTS[:, None] - _Z_GRID)

# Indirect links are real, weaker correlations. Among them a link counts only if it stands clear of the null.
_MIN_EFFECT_IF_INDIRECT = 3

# The priors, each a function of one standard normal number. They are broad, and were checked on the
# development networks of benchmarks/p_values.py.
_PRIOR_OF_NO_LINKS = 0.1  # the chance that there is no link at all
_MAX_DENSITY, _DENSITY_POWER = 0.7, 3  # otherwise density = 0.7 · uniform³, with a median of 9 %
_NOMINAL_WIDTH_RANGE = (-0.9, -0.1)  # here the width is exactly 1: 28 % of the prior; 54 % is wider
_LOG_WIDTH_SCALE = 0.15  # times a sinh: most nulls are a little too wide, and a few very much
_MEDIAN_EFFECT, _LOG_MEDIAN_SCALE = 2.5, 0.6  # a test at 5 % finds an effect of 2.5 seven times in ten
_LOG_EFFECT_SD, _LOG_SD_SCALE = 0.3, 0.5  # the standard deviation of the log of an effect

# Tests that share a node are dependent, so their counts say less than those of independent tests would.
# The likelihood is raised to this power, as if there were 30 % fewer tests. The value is a judgement; the
# coverage that it gives is measured by benchmarks/p_values.py.
_LIKELIHOOD_POWER = 0.7

# The effort of the sampler: 50 particles for each component of `PooledPosterior`.
_N_PARTICLES, _N_METROPOLIS_STEPS, _N_EM_STEPS = 800, 6, 100
FITTING_SHARE = 0.2  # of the progress of a correction; the rest is `PooledPosterior`'s
_MIN_PROBABILITY = 1e-300  # keeps logarithms and ratios finite


@dataclass(frozen=True, eq=False)
class TwoGroups:
    """Draws of the model, and the counts they explain. Bin b holds ``edges[b] ≤ |z| < edges[b + 1]``."""

    edges: Floats
    counts: Floats
    density: Floats
    width: Floats
    effects: Floats  # draws × effects: the share of links at each

    def survival(self, z: Floats) -> tuple[Floats, Floats]:
        """Draws × z: the chance that a null pair reaches each |z|, and that a link does."""
        scaled = z / self.width[:, None]
        below, part = np.divmod(np.minimum(scaled / _Z_GRID[1], len(_Z_GRID) - 1.001), 1)
        table, at = self.effects @ _LINK_SURVIVAL, below.astype(np.int64)
        low, high = (np.take_along_axis(table, index, axis=1) for index in (at, at + 1))
        return 2 * ndtr(-scaled), np.where(np.isinf(z), 0, low + part * (high - low))

    @cached_property
    def bin_probabilities(self) -> tuple[Floats, Floats]:
        """Draws × bins: a null pair's chance of each bin, and a link's."""
        null, link = (np.maximum(-np.diff(tail), _MIN_PROBABILITY) for tail in self.survival(self.edges))
        return null, link

    @cached_property
    def expected(self) -> tuple[Floats, Floats]:
        """Draws × bins: how many null pairs there should be, and how many links."""
        (null, link), density = self.bin_probabilities, self.density[:, None]
        return self.counts.sum() * (1 - density) * null, self.counts.sum() * density * link

    @property
    def n_links(self) -> Floats:
        """How many of the counted pairs each draw takes for links."""
        null, link = self.expected
        return (link / (null + link)) @ self.counts

    def at_likeliest_density(self) -> "TwoGroups":
        """Each draw with the density that suits its null and effects best, by expectation–maximisation."""
        (null, link), density = self.bin_probabilities, self.density[:, None]
        for _ in range(_N_EM_STEPS):
            linked = density * link / (density * link + (1 - density) * null)
            density = np.minimum(linked @ self.counts[:, None] / self.counts.sum(), _MAX_DENSITY)
        return replace(self, density=density[:, 0])


def fit_two_groups(edges: Floats, counts: Floats, indirect: bool = False) -> TwoGroups:
    """Posterior draws of the model, given `counts` of pairs in the bins of |z| between `edges`.

    The log-likelihood is Σ counts · log((1 − density) · P(bin | null) + density · P(bin | link)).
    `indirect` is for plain correlations. The same counts always give the same draws.
    """
    log_borders = np.log(np.append(_EFFECTS - _EFFECT_STEP / 2, np.inf))

    def model(theta: Floats) -> TwoGroups:
        """The model at these values, draws × 4, of the standard normal numbers behind its priors."""
        density = (
            _MAX_DENSITY
            * np.maximum((ndtr(theta[:, 0]) - _PRIOR_OF_NO_LINKS) / (1 - _PRIOR_OF_NO_LINKS), 0)
            ** _DENSITY_POWER
        )
        width = np.exp(_LOG_WIDTH_SCALE * np.sinh(theta[:, 1] - theta[:, 1].clip(*_NOMINAL_WIDTH_RANGE)))
        log_median = np.log(_MEDIAN_EFFECT) + _LOG_MEDIAN_SCALE * theta[:, 2:3]
        log_sd = _LOG_EFFECT_SD * np.exp(_LOG_SD_SCALE * theta[:, 3:4])
        shares = _MIN_PROBABILITY - np.diff(ndtr((log_median - log_borders) / log_sd))
        if indirect:
            shares[:, _EFFECTS < _MIN_EFFECT_IF_INDIRECT] = 0
        shares /= shares.sum(axis=1, keepdims=True)
        return TwoGroups(edges, counts, density, width, shares)

    def log_likelihood(theta: Floats) -> Floats:
        return _LIKELIHOOD_POWER * np.log(np.add(*model(theta).expected)) @ counts

    return model(_sequential_monte_carlo(log_likelihood, 4))


def _sequential_monte_carlo(log_likelihood: Callable[[Floats], Floats], size: int) -> Floats:
    """Posterior draws of `size` parameters with standard normal priors.

    Particles from the prior pass through prior · likelihood^power as the power rises from 0 to 1. Each step
    reweights them, resamples them systematically and moves them (Del Moral, Doucet and Jasra 2006, JRSS B 68,
    411). Unlike one chain or a normal approximation, this keeps several modes in their right proportions.
    """
    rng = np.random.default_rng(0)
    theta = rng.standard_normal((_N_PARTICLES, size))
    current, power = log_likelihood(theta), 0.0
    while power < 1:
        step("Fitting the null and the links", FITTING_SHARE * power)
        rise = _tempering_step(current, 1 - power)
        power = 1.0 if rise == 1 - power else power + rise
        resampled = np.searchsorted(
            np.cumsum(softmax(rise * current)), (np.arange(_N_PARTICLES) + 0.5) / _N_PARTICLES
        )
        theta, current = theta[resampled], current[resampled]
        for _ in range(_N_METROPOLIS_STEPS):
            # Metropolis moves along the difference of two other draws, which has the posterior's own scale.
            scale = rng.choice([0.1, 0.3, 1.0], (_N_PARTICLES, 1))
            proposal = theta + scale * (rng.permutation(theta) - rng.permutation(theta))
            proposed = log_likelihood(proposal)
            log_acceptance = (
                power * (proposed - current) - (np.vecdot(proposal, proposal) - np.vecdot(theta, theta)) / 2
            )
            accept = log_acceptance > -rng.standard_exponential(_N_PARTICLES)
            theta[accept], current[accept] = proposal[accept], proposed[accept]
    return theta


def _tempering_step(log_likelihood: Floats, most: float) -> float:
    """The rise in power that halves the effective sample size, 1 / Σ weight², or `most` if that is less."""

    def excess_sample_size(log_step: float) -> float:
        return float(1 / np.square(softmax(np.exp(log_step) * log_likelihood)).sum() - _N_PARTICLES / 2)

    return (
        most
        if excess_sample_size(np.log(most)) >= 0
        else float(np.exp(brentq(excess_sample_size, -60, np.log(most), xtol=0.01)))
    )
