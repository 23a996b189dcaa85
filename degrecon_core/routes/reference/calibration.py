"""How likely each pair is to be a true link, learned from the checked pairs by logistic regression.

Detected and undetected pairs get a regression each. Its features are the detected degrees of both ends,
and where they exist the pair's score, both ends' mean scores, and whether the reverse link was detected.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, logit, ndtri

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.logistic import CERTAIN, regress, standardised
from degrecon_core.routes.reference.overlay import Overlay

_CLASSES_PER_DOUBLING = 3  # partners whose degrees lie within about a quarter of each other are pooled
# Prior standard deviations, in log-odds. That of a slope is per standard deviation of its feature.
_INTERCEPT_PRIOR = 5.0  # as good as flat
_SLOPE_PRIOR = 0.5  # halving it made no difference on the development sets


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


def calibrate(overlay: Overlay) -> list[Stratum]:
    """The detected pairs, and the undetected."""
    node, detected, counts, features = _pair_groups(overlay)
    return [_stratum(overlay, node[kind], counts[:, kind], features[kind]) for kind in (detected, ~detected)]


def pooled(strata: list[Stratum]) -> Stratum:
    """All pairs as one stratum with the same odds, as they look to someone who has only the reference."""
    checked, links, unchecked = np.sum([(one.checked, one.links, one.unchecked) for one in strata], axis=0)
    odds = np.full(len(checked), logit((links.sum() + 0.5) / (checked.sum() + 1)))
    return Stratum(checked, links, unchecked, odds, odds)


def _pair_groups(overlay: Overlay) -> tuple[Ints, Mask, Floats, Floats]:
    """Groups of like pairs: their node, whether detected, (checked, links, unchecked) counts, and features.

    A pair of which the measurement says anything is a group by itself. A node's other pairs, nearly all of
    a sparse network's, are pooled by the degree of the partner, so that no list of all pairs is needed.
    """
    reverse = overlay.detected.T.tocsr()
    node, partner = (overlay.detected + reverse + overlay.scores).nonzero()
    possible = overlay.possible[node, partner]
    node, partner = node[possible], partner[possible]

    def at(matrix: sparse.csr_array) -> Floats:
        return matrix[node, partner] * 1.0 if len(node) else np.zeros(0)

    rounded = np.round(_CLASSES_PER_DOUBLING * np.log2(1 + overlay.partner_degree))
    _, partner_class = np.unique(rounded, return_inverse=True)
    members = np.eye(partner_class.max() + 1)[partner_class] * overlay.possible.columns[:, None]
    # Count checked, linked and all pairs for each node and class, then take out those that stand alone.
    single = np.array([at(overlay.checked), at(overlay.known), np.ones(len(node))])
    by_class = np.array(
        [(pairs @ members).ravel() for pairs in (overlay.checked, overlay.known, overlay.possible)]
    )
    for total, part in zip(by_class, single, strict=True):
        total -= np.bincount(node * members.shape[1] + partner_class[partner], part, len(total))
    used = np.flatnonzero(by_class[2])
    pooled_node, pooled_class = np.divmod(used, members.shape[1])
    counts = np.hstack([single, by_class[:, used]])
    counts[2] -= counts[0]

    # A node without scored pairs gets the middle rank, and one with few is drawn towards it.
    own_score, partner_score = (
        (overlay.scores.sum(axis) + 0.5) / ((overlay.scores > 0).sum(axis) + 1) for axis in (1, 0)
    )
    own, other = [np.log1p(overlay.degree), own_score], [np.log1p(overlay.partner_degree), partner_score]
    rank = at(overlay.scores)
    of_pair = [rank > 0, ndtri(np.where(rank > 0, rank, 0.5))]
    if overlay.directed:
        own, other = [*own, other[0]], [*other, own[0]]
        of_pair.append(at(reverse))
    class_means = np.array(other) @ members / np.maximum(members.sum(axis=0), 1)
    all_nodes = np.concatenate([node, pooled_node])
    features = np.vstack(
        [
            np.array(own)[:, all_nodes],
            np.hstack([np.array(other)[:, partner], class_means[:, pooled_class]]),
            np.pad(of_pair, ((0, 0), (0, len(used)))),
        ]
    )
    return all_nodes, np.pad(at(overlay.detected) > 0, (0, len(used))), counts, features.T


def _stratum(overlay: Overlay, node: Ints, counts: Floats, features: Floats) -> Stratum:
    checked, links, unchecked = counts
    design = np.column_stack([np.ones(len(node)), standardised(features, checked + unchecked)])
    ends, seen = overlay.ends, checked > 0
    coefficients, freedom = _logistic(design[seen], links[seen] / ends, checked[seen] / ends)
    chance = expit(design @ coefficients)

    def by_node(values: Floats) -> Floats:
        return np.bincount(node, values, len(overlay.degree))[overlay.possible.rows].astype(float)

    def mean_odds(pairs: Floats) -> Floats:
        tiny = 1e-12  # keeps the odds finite, also for a node with no such pair
        return np.log(by_node(pairs * chance) + tiny) - np.log(by_node(pairs * (1 - chance)) + tiny)

    n_checked, n_links, n_unchecked = (by_node(count).round().astype(np.int64) for count in counts)
    optimism = ends * float(freedom[2:].sum())
    return Stratum(n_checked, n_links, n_unchecked, mean_odds(checked), mean_odds(unchecked), optimism)


def _logistic(design: Floats, links: Floats, pairs: Floats) -> tuple[Floats, Floats]:
    """The likeliest coefficients under normal priors, and the share of each that the data determine."""
    prior = np.r_[_INTERCEPT_PRIOR, np.full(design.shape[1] - 1, _SLOPE_PRIOR)]
    start = np.r_[logit((links.sum() + 0.5) / (pairs.sum() + 1)), np.zeros(len(prior) - 1)]
    label = np.repeat([CERTAIN, -CERTAIN], len(design))  # a group's links are one row, and the rest another
    fit = regress(np.vstack([design, design]), prior, label, np.r_[links, pairs - links], start)
    return fit.coefficients, 1 - np.diag(fit.covariance) / prior**2
