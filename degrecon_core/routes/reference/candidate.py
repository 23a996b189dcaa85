"""What every candidate model hands in, and how candidates are weighed by held-out prediction."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS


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


def weigh(candidates: list[Candidate], ends: int, rng: np.random.Generator) -> Floats:
    """Weights in proportion to the held-out probability of the reference. A pair was scored at `ends` nodes.

    They are averaged over Bayesian bootstraps of the checked nodes, so that a lead which a few nodes decide
    counts for less: the pseudo-BMA+ of Yao, Vehtari, Simpson and Gelman (2018, Bayesian Analysis 13, 917).
    """
    held_out = np.array([candidate.held_out for candidate in candidates]).T
    lead = (held_out - held_out.mean(axis=1, keepdims=True)) / ends
    return softmax(rng.standard_exponential((DRAWS, len(lead))) @ lead, axis=1).mean(axis=0)


def deal(weights: Floats, rng: np.random.Generator) -> Ints:
    """One index for each draw, in random order, each as often as its weight asks."""
    running = np.cumsum(weights)
    return rng.permutation(np.searchsorted(running, (np.arange(DRAWS) + 0.5) / DRAWS * running[-1]))
