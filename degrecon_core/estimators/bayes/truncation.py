"""Nodes that a list of links leaves out, as none of their links was detected.

A node of true degree k is listed with some chance v(k), so the listed nodes are a sample from Q ∝ P · v, and
their data follow A / v. That is the usual problem again, for Q: this is the zero-truncated likelihood
(Böhning and van der Heijden 2009, Ann. Appl. Stat. 3, 595). Each listed node then stands for (1 − v) / v
unseen ones (Horvitz and Thompson 1952, JASA 47, 663).
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Likelihood
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.error_rates import chance_of_no_link

_MIN_LISTED_CHANCE = 1e-6  # v is kept above this, so that no listed node stands for endlessly many
_STANDARD_ERRORS = 3  # allowed for in the bound on isolated nodes, so that chance does not reach it


def listed_chance(observation: Observation, degree: Floats) -> Floats:
    """v(k), the chance that a node is listed, at these true degrees."""
    if observation.unseen is None:
        return np.ones(len(degree))
    times, partners = observation.repeats, observation.degrees.partners
    no_link = chance_of_no_link(degree * times, partners * times, observation.rates)
    return np.maximum(1 - no_link * observation.omitted_share, _MIN_LISTED_CHANCE)


def among_listed(likelihood: Likelihood, observation: Observation) -> Likelihood:
    """The likelihood of each node's data, given that it was listed."""
    if observation.unseen is None:
        return likelihood
    old, chance = likelihood.matrix, listed_chance(observation, likelihood.cells.middle)
    matrix = sparse.csr_array((old.data / chance[old.indices], old.indices, old.indptr), old.shape)
    return replace(likelihood, matrix=matrix)


def within_false_links(observation: Observation, degree: Floats, mass: Floats) -> Floats:
    """Draws of Q (rows of `mass`), with no more isolated nodes than the false links can have listed.

    Given that it is listed, an isolated node looks like one of degree 1, however rare false links are. So the
    truncated likelihood cannot tell separate pairs from false links among countless isolated nodes. But each
    such node takes one end of a false link, and the rates fix their number. Any surplus goes one degree up.
    """
    if observation.unseen is None or degree[0] > 0 or len(degree) == 1:
        return mass
    listed, rates = observation.degrees, observation.rates
    alpha = rates.alpha + _STANDARD_ERRORS * rates.alpha_se
    false_ends = alpha * observation.repeats * listed.partners * observation.filled.n_nodes
    without_links = listed.n_zeros + _STANDARD_ERRORS * np.sqrt(listed.n_zeros)
    surplus = np.maximum(mass[:, 0] - (false_ends + without_links) / listed.n_nodes, 0)
    bounded = mass.copy()
    bounded[:, 0] -= surplus * (1 - _MIN_LISTED_CHANCE)  # no chance is exactly 0
    bounded[:, 1] += surplus * (1 - _MIN_LISTED_CHANCE)
    return bounded


def draw_unseen(observation: Observation, degree: Floats, mass: Floats) -> tuple[Ints, Floats]:
    """For each draw of Q (a row of `mass`): how many nodes are unseen, and their shares at each degree."""
    unseen, listed = observation.unseen, observation.degrees.n_nodes
    assert unseen is not None
    odds = 1 / listed_chance(observation, degree) - 1
    if not unseen.may_have_degree_zero:
        odds[degree == 0] = 0  # a node with no link, true or detected, leaves no trace: it is left out
    weight = mass * (odds + 1e-300)
    ratio = weight.sum(axis=1)  # unseen nodes for each listed one
    if unseen.draws is None:
        # Under a prior of 1 / N on the total, the number missed beside those listed is negative binomial.
        counts = np.random.default_rng(2).negative_binomial(listed, 1 / (1 + ratio))
    else:
        # Their number was estimated before. The draw that expects the most gets the highest, and so on.
        counts = np.sort(unseen.draws)[np.argsort(np.argsort(ratio))]
    return counts, weight / ratio[:, None]
