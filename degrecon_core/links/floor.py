"""α from one network: how often the pairs are detected that the structure makes least likely to be links."""

from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit, gammaincinv

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.estimators.logistic import Regression
from degrecon_core.links.pair_evidence import log_ratio_at
from degrecon_core.links.rewiring import rewired
from degrecon_core.links.structure import Structure, structure_of
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates, detected_variance, shifted_degree
from degrecon_core.model.implied import implied_density, within
from degrecon_core.model.network import Network
from degrecon_core.model.node_order import canonical_order, reordered
from degrecon_core.model.rate_estimate import RateEstimate, normal_reach
from degrecon_core.model.text import percent

# All were chosen on the development networks of benchmarks/links.py.
_MIN_LOG_BAYES_FACTOR = 45.0  # for the regression with paths, over that on degrees alone
_MIN_PATH_EXCESS = 0.2  # standard deviations by which links have more paths than their degrees predict
_MIN_RATIO_TO_REWIRED = 3  # with a smaller excess: of the log Bayes factor, to that of the network rewired
_FLOOR_SHARE = 0.35  # of all pairs: the least likely, which make up the floor
_FOLDS = 4  # of the cross-fitting that ranks them
_MAX_DEDUCTION = 0.2  # of the floor's rate, for the true links that the regression expects in it
_UNMODELLED_SHARE = 0.1  # of the explained links: so many more may lie in the floor unmodelled
_MAX_LINKS_IN_FLOOR = 0.2  # as a share of the detected density
_MAX_INTERVAL_WIDTH = 0.6  # likewise
_MIN_VARIANCE_RATIO = 0.3  # of the degrees, to a random graph's: a lattice has less


class Unclear(InputError):
    """The structure gives no bound on α, for this `reason`."""

    reason: str

    @classmethod
    def because(cls, reason: str) -> Self:
        refusal = cls.of(
            "alpha-not-bounded",
            "The structure of this network cannot tell how many of its links are false: {reason}. "
            "Give {alpha}, {fdr}, {precision} or {specificity} too.",
            reason=reason,
        )
        refusal.reason = reason
        return refusal


def alpha_from_structure(
    net: Network, beta: float, sampled: Callable[[], Structure] | None = None
) -> RateEstimate:
    """An upper bound on α with a 90 % interval, or an `InputError` that says why the structure cannot tell.

    A pair is detected with chance α + (1 − α − β)·π, so the share detected among the pairs of lowest π, the
    floor, bounds α from above. The profile-likelihood estimate of α says how far below the floor to go.

    `sampled` gives `structure_of(net)`, for a caller that shares it.
    """
    if net.n_edges == 0:
        raise Unclear.because("it has no links")
    structure = (sampled() if sampled else structure_of(net)).without_loose_ends()
    density = structure.density
    if density >= 1 - beta:
        raise Unclear.because("it is too small, or as dense as a complete network would be at this β")
    if not _is_clustered(net, structure):
        raise Unclear.because(
            "shared neighbours say little more of which nodes are linked than their degrees do, as in "
            "a random graph, a tree, a lattice or a very small or dense network"
        )
    profiled, fit = _profile_estimate(structure, beta)
    floor = _floor_rate(structure, log_ratio_at(structure.linked, 1, ErrorRates(profiled, beta)), fit)
    alpha = float(np.clip(profiled, (1 - _MAX_DEDUCTION) * floor.estimate, floor.estimate))
    low = min(profiled, alpha) - (floor.estimate - floor.low) - _UNMODELLED_SHARE * (density - alpha)
    found = Interval(alpha, max(low, 0.0), floor.high)
    if _is_regular(net, ErrorRates(alpha, beta)):
        raise Unclear.because(
            "its degrees are as even as a lattice's, where a few missed links leave a true one looking false"
        )
    unclear = (
        floor.low - profiled > _MAX_LINKS_IN_FLOOR * density
        or found.high - found.low > _MAX_INTERVAL_WIDTH * density
    )
    if unclear or found.high >= density:
        raise Unclear.because("its structure explains too few of its links, and the rest may as well be true")
    false_shares = [min(end * (1 - beta - density) / (1 - beta - end) / density, 0.99) for end in found]
    reach = normal_reach(0.9)
    rates = ErrorRates(alpha, beta, alpha_se=max(found.high - alpha, alpha - found.low) / reach)
    source = (
        "α is taken from the links that the network's structure cannot explain: {} of those detected "
        "(90 % interval {} to {}). That is an upper bound, as true links without structure count "
        "too; but it sees only false links that fall at random, and real ones often do not. β cannot be "
        "found from one network."
    )
    true_density = within(implied_density(net.n_edges, net.n_pairs, rates, 0.0), 1).estimate
    return RateEstimate(rates, source.format(*map(percent, false_shares)), true_density, {"alpha": found})


def _is_clustered(net: Network, structure: Structure) -> bool:
    """Whether the ends of detected links are joined by clearly more paths than their degrees explain.

    Hubs alone give a slight excess, so a slight one must stand out against the same network rewired.
    """
    excess, evidence = _paths_beyond_degrees(structure)
    if excess > _MIN_PATH_EXCESS:
        return evidence > _MIN_LOG_BAYES_FACTOR
    if excess <= 0 or evidence <= _MIN_RATIO_TO_REWIRED * _MIN_LOG_BAYES_FACTOR:
        return False
    null = rewired(reordered(net, canonical_order(net)), np.random.default_rng(0))
    _, by_chance = _paths_beyond_degrees(structure_of(null).without_loose_ends())
    return evidence > _MIN_RATIO_TO_REWIRED * (_MIN_LOG_BAYES_FACTOR + max(by_chance, 0))


def _paths_beyond_degrees(structure: Structure) -> tuple[float, float]:
    """How many standard deviations more paths links have, and the log Bayes factor for using the paths."""
    rows, n_ends = structure.fitted, structure.paths.start
    ends = structure.fit_detected(columns=n_ends)
    chance, weight = expit(structure.design[rows, :n_ends] @ ends.coefficients), structure.weight[rows]
    more = weight * (structure.linked[rows] - chance) @ structure.design[rows, structure.paths]
    excess = more.max() / max(weight @ (chance * (1 - chance)), 1e-300)
    return float(excess), structure.fit_detected(ends).log_evidence - ends.log_evidence


def _profile_estimate(structure: Structure, beta: float) -> tuple[float, Regression | None]:
    """The α of highest profile likelihood. It extrapolates below the floor, and can go too far."""
    weight, linked = structure.weight[structure.fitted], structure.linked[structure.fitted]
    seen, unseen, density = weight @ linked, weight @ ~linked, structure.density
    fit: Regression | None = None

    def loss(share: float) -> float:
        nonlocal fit
        alpha = share * density
        fit = structure.fit(log_ratio_at(structure.linked, 1, ErrorRates(alpha, beta)), fit)
        return float(-fit.log_posterior - seen * np.log(alpha) - unseen * np.log1p(-alpha))

    share = minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 0.02}).x
    return float(share * density), fit


def _floor_rate(structure: Structure, log_ratio: Floats, start: Regression | None) -> Interval:
    """The share detected of the least likely pairs, each ranked by a regression that did not see it."""
    rows = structure.fitted
    fold, odds = np.random.default_rng(0).integers(_FOLDS, size=len(rows)), np.zeros(len(rows))
    for number in range(_FOLDS):
        fit = replace(structure, fitted=rows[fold != number]).fit(log_ratio, start)
        odds[fold == number] = structure.design[rows[fold == number]] @ fit.coefficients
    rows = rows[np.argsort(odds, kind="stable")]
    pairs = np.cumsum(structure.weight[rows])
    last = np.searchsorted(pairs, _FLOOR_SHARE * pairs[-1])
    links = rows[: last + 1][structure.linked[rows[: last + 1]]]
    each = structure.weight[links].mean() if len(links) else 1.0  # above 1 where links were sampled
    jeffreys = gammaincinv(len(links) + 0.5, [0.5, 0.05, 0.95])
    return Interval(*(each * jeffreys / pairs[last]).tolist())


def _is_regular(net: Network, rates: ErrorRates) -> bool:
    """Whether the true degrees may be all but equal, once the errors' variance is taken off."""
    for mode in ("out", "in"):
        degree, partners = net.degrees(mode)[net.side(mode)], net.partners(mode)
        mean = np.clip(shifted_degree(degree.mean(), partners, rates), 0, partners)
        lowest = degree.var() * (1 - 2 * np.sqrt(2 / len(degree)))  # less two standard errors
        if lowest - detected_variance(mean, partners, rates) > _MIN_VARIANCE_RATIO * rates.signal**2 * mean:
            return False
    return True
