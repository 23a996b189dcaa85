"""The learned model: how a node's true links depend on what was detected, as the checked pairs show it.

Detected and undetected pairs are two strata, and each is fitted in two stages.

1. `calibrate`: a logistic regression gives each pair's chance of being a link. Its features are the detected
   degrees of both ends and, where they exist, the pair's score, both ends' mean scores, and whether the
   reverse link was detected.
2. `fit_random_effects`: a node's true links are Binomial(pairs, p), with

       logit p = stage 1's log-odds + intercept + slope · (log detected degree) + σ · u.

   The random effect u is the node's own, and standard normal: some nodes have more links than anything
   measured suggests. A node's checked pairs reveal its u, which then carries over to its unchecked pairs.
   The intercept and slope are fitted again here because nodes, not pairs, are the independent units.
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
from degrecon_core.progress import checkpoint
from degrecon_core.routes.reference.candidate import (
    Candidate,
    Stratum,
    loo_log_density,
    resample,
    truncated_importance_weights,
)
from degrecon_core.routes.reference.overlay import Overlay

# Stage 1. The priors are standard deviations in log-odds; that of a slope is per standard deviation of its
# feature.
_CLASSES_PER_DOUBLING = 3  # partners whose degrees lie within about a quarter of each other are pooled
_INTERCEPT_PRIOR = 5.0  # as good as flat
_SLOPE_PRIOR = 0.5  # halving it made no difference on the development sets

# Stage 2. Normal priors for the intercept, the slope and log σ. A σ of 0.07 to 3.7 is within two standard
# deviations: from nodes that are all alike to regulators whose degrees span three powers of ten.
_PRIOR_MEAN = np.array([0, 0, np.log(0.5)])
_PRIOR_SD = np.array([2, 0.3, 1])
_MAX_LOG_SIGMA = 2.0  # nearly three prior standard deviations above the mean
_PROPOSAL_SCALE = 1.2  # importance sampling needs proposals with longer tails than the posterior's
_HERMITE_POINTS, _HERMITE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_NEWTON_STEPS, _MAX_NEWTON_STEP = 3, 1.5  # few are needed, as a node's u starts near its mode
_GRADIENT_STEP, _HESSIAN_STEP = 1e-5, 0.03  # of finite differences; second differences magnify rounding more
_CHUNK = 200_000  # draws × nodes held in memory at once


def calibrate(overlay: Overlay) -> list[Stratum]:
    """The stratum of the detected pairs and that of the undetected, each with its regression's log-odds."""
    node, detected, counts, features = _pair_groups(overlay)
    return [
        _fit_stratum(overlay, node[kind], counts[:, kind], features[kind]) for kind in (detected, ~detected)
    ]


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


def _fit_stratum(overlay: Overlay, node: Ints, counts: Floats, features: Floats) -> Stratum:
    """One stratum, from its `_pair_groups`. An undirected pair is in two groups: half in each."""
    checked, links, unchecked = counts
    design = np.column_stack([np.ones(len(node)), standardised(features, checked + unchecked)])
    ends, seen = overlay.ends, checked > 0
    coefficients, effective_df = _binomial_regression(design[seen], links[seen] / ends, checked[seen] / ends)
    chance = expit(design @ coefficients)

    def by_node(values: Floats) -> Floats:
        return np.bincount(node, values, len(overlay.degree))[overlay.possible.rows].astype(float)

    def mean_log_odds(pairs: Floats) -> Floats:
        tiny = 1e-12  # keeps the odds finite, also for a node with no such pair
        return np.log(by_node(pairs * chance) + tiny) - np.log(by_node(pairs * (1 - chance)) + tiny)

    n_checked, n_links, n_unchecked = (by_node(count).round().astype(np.int64) for count in counts)
    aic_penalty = ends * float(effective_df[2:].sum())
    return Stratum(
        n_checked, n_links, n_unchecked, mean_log_odds(checked), mean_log_odds(unchecked), aic_penalty
    )


def _binomial_regression(design: Floats, links: Floats, pairs: Floats) -> tuple[Floats, Floats]:
    """The posterior mode of the coefficients, and each one's effective degrees of freedom.

    Those are 1 − posterior variance / prior variance: the share of a coefficient that the data determine.
    """
    prior = np.r_[_INTERCEPT_PRIOR, np.full(design.shape[1] - 1, _SLOPE_PRIOR)]
    start = np.r_[logit((links.sum() + 0.5) / (pairs.sum() + 1)), np.zeros(len(prior) - 1)]
    label = np.repeat([CERTAIN, -CERTAIN], len(design))  # a group's links are one row, and the rest another
    fit = regress(np.vstack([design, design]), prior, label, np.r_[links, pairs - links], start)
    return fit.coefficients, 1 - np.diag(fit.covariance) / prior**2


class LinkOdds(NamedTuple):
    """A fitted stratum: draws × nodes of the `log_odds` of a link among its unchecked pairs.

    `held_out` is as in `Candidate`.
    """

    stratum: Stratum
    log_odds: Floats
    held_out: Floats

    def overall_deviations(self) -> Floats:
        """Each draw's log-odds of a link over all unchecked pairs, less the median over the draws."""
        pairs = self.stratum.unchecked
        overall = logit((expit(self.log_odds) @ pairs + 0.5) / (pairs.sum() + 1))
        return overall - np.median(overall)

    def draw_links(self, shifts: Floats, rng: np.random.Generator) -> Candidate:
        """Binomial draws of the unchecked links, with each draw's log-odds moved by its shift."""
        links = rng.binomial(self.stratum.unchecked, expit(self.log_odds + shifts[:, None]))
        return Candidate(links.astype(np.int32), self.held_out)


def fit_random_effects(stratum: Stratum, degree: Floats, checked: Ints, rng: np.random.Generator) -> LinkOdds:
    """Posterior draws of stage 2, given each node's detected `degree` and the positions of `checked` nodes.

    The intercept, slope and log σ are drawn by importance resampling, with antithetic proposals from a
    widened Laplace approximation. Given those, a checked node's u is taken as normal with its posterior mean
    and variance, and any other node's comes from the prior.
    """
    log_degree = np.log1p(degree)
    log_degree = (log_degree - log_degree.mean()) / (log_degree.std() or 1)

    def fixed_part_and_sigma(offset: Floats, x: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        intercept, slope, log_sigma = parameters.T[:, :, None]
        return offset + intercept + slope * x, np.exp(np.minimum(log_sigma, _MAX_LOG_SIGMA))

    def marginals(parameters: Floats) -> Floats:
        checkpoint()
        chunks = np.array_split(checked, 1 + len(checked) * len(parameters) // _CHUNK)
        parts = [
            _integrate_effects(
                *fixed_part_and_sigma(stratum.checked_log_odds[some], log_degree[some], parameters),
                stratum.links[some],
                stratum.checked[some],
            )
            for some in chunks
        ]
        return np.concatenate(parts, axis=2)

    mode, root = _laplace(lambda parameters: marginals(parameters)[0].sum(axis=1) + _log_prior(parameters))
    z = rng.standard_normal((DRAWS // 2, len(mode)))
    z = np.vstack([z, -z])
    proposals = mode + _PROPOSAL_SCALE * z @ root.T
    at_proposals = marginals(proposals)
    log_ratio = at_proposals[0].sum(axis=1) + _log_prior(proposals) + (z**2).sum(axis=1) / 2
    kept = resample(truncated_importance_weights(log_ratio), rng)
    log_likelihood, mean, sd = at_proposals[:, kept]

    u = rng.standard_normal((DRAWS, len(log_degree)))
    u[:, checked] = mean + sd * u[:, checked]
    fixed, sigma = fixed_part_and_sigma(stratum.unchecked_log_odds, log_degree, proposals[kept])
    held_out = loo_log_density(log_likelihood) - stratum.aic_penalty / len(checked)
    return LinkOdds(stratum, fixed + sigma * u, held_out)


def _log_prior(parameters: Floats) -> Floats:
    return -(((parameters - _PRIOR_MEAN) / _PRIOR_SD) ** 2).sum(axis=1) / 2


def _integrate_effects(fixed: Floats, sigma: Floats, links: Ints, pairs: Ints) -> Floats:
    """3 × draws × nodes: each node's marginal log-likelihood, and the posterior mean and SD of its u.

    The likelihood is ∫ p^links · (1 − p)^(pairs − links) · φ(u) du, with logit p = fixed + σ·u. The method is
    adaptive Gauss–Hermite quadrature: a few points, centred on each integrand's mode and scaled by its
    curvature (Liu and Pierce 1994, Biometrika 81, 624).
    """
    share = (links + 0.5) / (pairs + 1)
    information = pairs * share * (1 - share)
    mode = sigma * information * (logit(share) - fixed) / (1 + sigma**2 * information)
    for _ in range(_NEWTON_STEPS):
        p = expit(fixed + sigma * mode)
        curvature = 1 + sigma**2 * pairs * p * (1 - p)
        mode += np.clip((sigma * (links - pairs * p) - mode) / curvature, -_MAX_NEWTON_STEP, _MAX_NEWTON_STEP)
    u = mode + _HERMITE_POINTS[:, None, None] / np.sqrt(curvature)
    log_odds = fixed + sigma * u
    log_term = links * log_odds - pairs * np.logaddexp(0, log_odds) - u**2 / 2
    log_term += (_HERMITE_POINTS**2 / 2 + np.log(_HERMITE_WEIGHTS / _HERMITE_WEIGHTS.sum()))[:, None, None]
    largest = log_term.max(axis=0)
    weight = np.exp(log_term - largest)
    total = weight.sum(axis=0)
    mean = (weight * u).sum(axis=0) / total
    variance = (weight * (u - mean) ** 2).sum(axis=0) / total
    return np.array([largest + np.log(total) - np.log(curvature) / 2, mean, np.sqrt(variance)])


def _laplace(log_density: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """The mode of a density, and a square root of the covariance of its Laplace approximation.

    `log_density` takes many points at once, a row each. Derivatives are finite differences, and no direction
    is left wider than the widest prior.
    """
    axes = np.eye(len(_PRIOR_MEAN))

    def loss_and_gradient(point: Floats) -> tuple[float, Floats]:
        values = -log_density(np.vstack([point, point + _GRADIENT_STEP * axes]))
        return values[0], (values[1:] - values[0]) / _GRADIENT_STEP

    mode = minimize(loss_and_gradient, _PRIOR_MEAN, jac=True, method="L-BFGS-B", tol=1e-7).x
    signs = np.array(list(product((1, -1), repeat=2)))
    steps = [one * a + other * b for a, b in product(axes, axes) for one, other in signs]
    values = log_density(mode + _HESSIAN_STEP * np.array(steps)).reshape(*axes.shape, len(signs))
    curvatures, directions = np.linalg.eigh(-values @ signs.prod(axis=1) / (2 * _HESSIAN_STEP) ** 2)
    return mode, directions / np.sqrt(np.maximum(curvatures, _PRIOR_SD.max() ** -2))
