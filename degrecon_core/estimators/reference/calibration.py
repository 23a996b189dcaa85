"""How likely each pair is to be a true link, learned from the checked pairs by logistic regression.

Detected and undetected pairs get a regression each. Its features are the detected degrees of both ends,
and where they exist the pair's score, both ends' mean scores, and whether the reverse link was detected.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, logit, ndtri

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.reference.overlay import Overlay

_CLASSES_PER_DOUBLING = 3  # partners whose degrees lie within about a quarter of each other are pooled
# Prior standard deviations, in log-odds. That of a slope is per standard deviation of its feature.
_INTERCEPT_PRIOR = 5.0  # as good as flat
_SLOPE_PRIOR = 0.5  # halving it made no difference on the development sets
_LONGEST_STEP = 4.0  # log-odds; a longer Newton step overshoots where links are rare
_NEWTON_STEPS, _TOLERANCE = 50, 1e-3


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
    share = (checked + unchecked) / max(counts[[0, 2]].sum(), 1)
    centred = features - share @ features
    deviation = np.sqrt(share @ centred**2)
    # A feature that does not vary, such as a score where there are none, becomes 0.
    design = np.column_stack([np.ones(len(node)), centred / np.where(deviation > 1e-9, deviation, np.inf)])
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
    precision = np.full(design.shape[1], _SLOPE_PRIOR**-2)
    precision[0] = _INTERCEPT_PRIOR**-2
    coefficients = np.zeros(design.shape[1])
    coefficients[0] = logit((links.sum() + 0.5) / (pairs.sum() + 1))
    for _ in range(_NEWTON_STEPS):
        chance = expit(design @ coefficients)
        covariance = np.linalg.inv(design.T * (pairs * chance * (1 - chance)) @ design + np.diag(precision))
        step = covariance @ (design.T @ (links - pairs * chance) - precision * coefficients)
        coefficients += step / max(1, np.abs(design @ step).max(initial=0) / _LONGEST_STEP)
        if np.abs(step).max() < _TOLERANCE:
            break
    return coefficients, 1 - precision * np.diag(covariance)
