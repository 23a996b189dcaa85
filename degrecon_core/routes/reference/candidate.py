"""What the candidate models of the unchecked pairs share: their input, their output and some Monte Carlo."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logit, logsumexp, softmax

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS


@dataclass(frozen=True, eq=False)
class Stratum:
    """One kind of pair, detected or undetected, counted at each node that has a degree to correct.

    Attributes
    ----------
    checked, links, unchecked
        How many such pairs were checked, how many of those are true links, and how many were not checked.
    checked_log_odds, unchecked_log_odds
        The log-odds of a link, for the node's average checked pair and its average unchecked one.
    aic_penalty
        The effective number of parameters behind those log-odds, which Akaike's criterion takes off a
        log-likelihood. It leaves out the intercept and the degree's slope, which `learned.py` fits again.
    """

    checked: Ints
    links: Ints
    unchecked: Ints
    checked_log_odds: Floats
    unchecked_log_odds: Floats
    aic_penalty: float = 0.0


def pooled(strata: list[Stratum]) -> Stratum:
    """All pairs as one stratum with one chance of a link, as if the measurement were unknown."""
    checked, links, unchecked = np.sum([(one.checked, one.links, one.unchecked) for one in strata], axis=0)
    log_odds = np.full(len(checked), logit((links.sum() + 0.5) / (checked.sum() + 1)))
    return Stratum(checked, links, unchecked, log_odds, log_odds)


class Candidate(NamedTuple):
    """One model's posterior draws of the unchecked links, and its cross-validation score.

    Attributes
    ----------
    links
        Draws × nodes: how many true links each node has among its unchecked pairs.
    held_out
        For each checked node, the log probability that the model gives to what the reference says of its
        pairs, knowing the measurement and only the other nodes' checked pairs.
    """

    links: Ints
    held_out: Floats


def loo_log_density(log_likelihood: Floats) -> Floats:
    """Each node's leave-one-out log predictive density, from its log-likelihood in each posterior draw.

    `log_likelihood` is draws × nodes. Weighting draw s by w_s ∝ 1 / p(y | θ_s) takes the node out of the fit,
    so the result is log Σ w_s · p(y | θ_s), and nothing is fitted again (Vehtari, Gelman and Gabry 2017,
    Statistics and Computing 27, 1413).
    """
    return logsumexp(log_likelihood, axis=0, b=truncated_importance_weights(-log_likelihood))


def truncated_importance_weights(log_ratio: Floats) -> Floats:
    """Importance weights that sum to 1 over the S draws on the first axis, from log(target / proposal).

    Each is first capped at √S times their mean, so that no one draw decides (Ionides 2008, Journal of
    Computational and Graphical Statistics 17, 295).
    """
    capped = np.minimum(softmax(log_ratio, axis=0), len(log_ratio) ** -0.5)
    return capped / capped.sum(axis=0)


def resample(weights: Floats, rng: np.random.Generator) -> Ints:
    """`DRAWS` indices into `weights`, in random order, each about as often as its weight asks.

    This is systematic resampling, at evenly spaced points along the cumulative weights.
    """
    cumulative = np.cumsum(weights)
    return rng.permutation(np.searchsorted(cumulative, (np.arange(DRAWS) + 0.5) / DRAWS * cumulative[-1]))
