"""What every candidate model hands in, and how candidates are weighed by held-out prediction."""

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
    checked_odds, unchecked_odds
        The log-odds of a link, for the node's average checked pair and its average unchecked one.
    optimism
        How much the regression flatters its own log-likelihood: its effective number of parameters, as in
        Akaike's criterion, without the two that `learned.py` fits again.
    """

    checked: Ints
    links: Ints
    unchecked: Ints
    checked_odds: Floats
    unchecked_odds: Floats
    optimism: float = 0.0


def pooled(strata: list[Stratum]) -> Stratum:
    """All pairs as one stratum with the same odds, as they look to someone who has only the reference."""
    checked, links, unchecked = np.sum([(one.checked, one.links, one.unchecked) for one in strata], axis=0)
    odds = np.full(len(checked), logit((links.sum() + 0.5) / (checked.sum() + 1)))
    return Stratum(checked, links, unchecked, odds, odds)


class Candidate(NamedTuple):
    """One model's account of the unchecked pairs.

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


def leave_one_out(log_likelihood: Floats) -> Floats:
    """Each node's held-out log probability, from its log-likelihood in posterior draws (draws × nodes).

    Weighting a draw by 1 / likelihood takes the node out of the fit, so nothing is fitted again (Vehtari,
    Gelman and Gabry 2017, Statistics and Computing 27, 1413).
    """
    return logsumexp(log_likelihood, axis=0, b=importance_weights(-log_likelihood))


def importance_weights(log_ratio: Floats) -> Floats:
    """Weights that sum to 1 over the draws, capped so that no one draw decides (Ionides 2008)."""
    capped = np.minimum(softmax(log_ratio, axis=0), len(log_ratio) ** -0.5)
    return capped / capped.sum(axis=0)


def deal(weights: Floats, rng: np.random.Generator) -> Ints:
    """One index for each draw, in random order, each as often as its weight asks."""
    running = np.cumsum(weights)
    return rng.permutation(np.searchsorted(running, (np.arange(DRAWS) + 0.5) / DRAWS * running[-1]))
