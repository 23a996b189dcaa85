"""The candidates that learn from the reference how a node's true links depend on what was detected.

In each stratum, a node's true links are Binomial(pairs, p) with

    logit p = the pairs' calibrated log-odds + level + slope · (log detected degree) + scatter · effect.

The effect is the node's own, and standard normal: some nodes have more links than anything measured
suggests. A node's checked pairs tell its effect, which then carries over to its unchecked pairs. The level
and slope are fitted again here because nodes, not pairs, are the independent units.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, logit, ndtri

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.logistic import CERTAIN, regress, standardised
from degrecon_core.routes.reference.candidate import (
    Candidate,
    Stratum,
    deal,
    importance_weights,
    leave_one_out,
)
from degrecon_core.routes.reference.overlay import Overlay

_CLASSES_PER_DOUBLING = 3  # partners whose degrees lie within about a quarter of each other are pooled
# Prior standard deviations, in log-odds. That of a slope is per standard deviation of its feature.
_INTERCEPT_PRIOR = 5.0  # as good as flat
_SLOPE_PRIOR = 0.5  # halving it made no difference on the development sets

# Normal priors for the level, the slope and the log of the scatter. A scatter of 0.07 to 3.7 is within two
# standard deviations: from nodes that are all alike to regulators whose degrees span three powers of ten.
_PRIOR_MEAN = np.array([0, 0, np.log(0.5)])
_PRIOR_DEVIATION = np.array([2, 0.3, 1])
_LARGEST_LOG_SCATTER = 2.0
_WIDER = 1.2  # importance sampling needs proposals with longer tails than the posterior's
_POINTS, _POINT_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_NEWTON_STEPS, _LONGEST_STEP = 3, 1.5  # for a node's effect, which starts near its peak
_CHUNK = 200_000  # draws × nodes worked on at once


def calibrate(overlay: Overlay) -> list[Stratum]:
    """The detected pairs, and the undetected."""
    node, detected, counts, features = _pair_groups(overlay)
    return [_stratum(overlay, node[kind], counts[:, kind], features[kind]) for kind in (detected, ~detected)]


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


class LinkOdds(NamedTuple):
    """Draws × nodes of the log-odds of a link among a stratum's unchecked pairs; and `Candidate.held_out`."""

    stratum: Stratum
    log_odds: Floats
    held_out: Floats

    def level_errors(self) -> Floats:
        """How far each draw's log-odds of a link, over all unchecked pairs, lie from those of the median."""
        pairs = self.stratum.unchecked
        levels = logit((expit(self.log_odds) @ pairs + 0.5) / (pairs.sum() + 1))
        return levels - np.median(levels)

    def draw(self, shifts: Floats, rng: np.random.Generator) -> Candidate:
        """Links at these odds, moved by one shift a draw."""
        links = rng.binomial(self.stratum.unchecked, expit(self.log_odds + shifts[:, None]))
        return Candidate(links.astype(np.int32), self.held_out)


def learn(stratum: Stratum, degree: Floats, checked: Ints, rng: np.random.Generator) -> LinkOdds:
    """Fit the model to the `checked` nodes, by importance sampling around the peak of its posterior."""
    size = np.log1p(degree)
    size = (size - size.mean()) / (size.std() or 1)

    def log_odds(odds: Floats, size: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        level, slope, log_scatter = parameters.T[:, :, None]
        return odds + level + slope * size, np.exp(np.minimum(log_scatter, _LARGEST_LOG_SCATTER))

    def effects(parameters: Floats) -> Floats:
        chunks = np.array_split(checked, 1 + len(checked) * len(parameters) // _CHUNK)
        parts = [
            _effects(
                *log_odds(stratum.checked_odds[some], size[some], parameters),
                stratum.links[some],
                stratum.checked[some],
            )
            for some in chunks
        ]
        return np.concatenate(parts, axis=2)

    peak, root = _laplace(lambda parameters: effects(parameters)[0].sum(axis=1) + _log_prior(parameters))
    normal = rng.standard_normal((DRAWS // 2, len(peak)))
    normal = np.vstack([normal, -normal])
    proposed = peak + _WIDER * normal @ root.T
    found = effects(proposed)
    log_ratio = found[0].sum(axis=1) + _log_prior(proposed) + (normal**2).sum(axis=1) / 2
    kept = deal(importance_weights(log_ratio), rng)
    log_likelihood, mean, deviation = found[:, kept]

    effect = rng.standard_normal((DRAWS, len(size)))
    effect[:, checked] = mean + deviation * effect[:, checked]
    odds, scatter = log_odds(stratum.unchecked_odds, size, proposed[kept])
    held_out = leave_one_out(log_likelihood) - stratum.optimism / len(checked)
    return LinkOdds(stratum, odds + scatter * effect, held_out)


def _log_prior(parameters: Floats) -> Floats:
    return -(((parameters - _PRIOR_MEAN) / _PRIOR_DEVIATION) ** 2).sum(axis=1) / 2


def _effects(odds: Floats, scatter: Floats, links: Ints, pairs: Ints) -> Floats:
    """3 × draws × nodes: the log-likelihood with the effect integrated out; the effect's mean and deviation.

    This is adaptive Gauss–Hermite quadrature: a few points, placed around the peak of each integrand.
    """
    share = (links + 0.5) / (pairs + 1)
    information = pairs * share * (1 - share)
    peak = scatter * information * (logit(share) - odds) / (1 + scatter**2 * information)
    for _ in range(_NEWTON_STEPS):
        chance = expit(odds + scatter * peak)
        curvature = 1 + scatter**2 * pairs * chance * (1 - chance)
        peak += np.clip(
            (scatter * (links - pairs * chance) - peak) / curvature, -_LONGEST_STEP, _LONGEST_STEP
        )
    effect = peak + _POINTS[:, None, None] / np.sqrt(curvature)
    odds = odds + scatter * effect
    height = links * odds - pairs * np.logaddexp(0, odds) - effect**2 / 2
    height += (_POINTS**2 / 2 + np.log(_POINT_WEIGHTS / _POINT_WEIGHTS.sum()))[:, None, None]
    top = height.max(axis=0)
    weight = np.exp(height - top)
    total = weight.sum(axis=0)
    mean = (weight * effect).sum(axis=0) / total
    variance = (weight * (effect - mean) ** 2).sum(axis=0) / total
    return np.array([top + np.log(total) - np.log(curvature) / 2, mean, np.sqrt(variance)])


def _laplace(log_density: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """The peak of a density that takes many points at once, and a square root of the covariance there."""
    axes, near, far = np.eye(len(_PRIOR_MEAN)), 1e-5, 0.03  # steps for first and for second differences

    def loss(point: Floats) -> tuple[float, Floats]:
        values = -log_density(np.vstack([point, point + near * axes]))
        return values[0], (values[1:] - values[0]) / near

    peak = minimize(loss, _PRIOR_MEAN, jac=True, method="L-BFGS-B", tol=1e-7).x
    signs = np.array(list(product((1, -1), repeat=2)))
    steps = [one * a + other * b for a, b in product(axes, axes) for one, other in signs]
    values = log_density(peak + far * np.array(steps)).reshape(*axes.shape, len(signs))
    curvatures, directions = np.linalg.eigh(-values @ signs.prod(axis=1) / (2 * far) ** 2)
    return peak, directions / np.sqrt(np.maximum(curvatures, _PRIOR_DEVIATION.max() ** -2))
