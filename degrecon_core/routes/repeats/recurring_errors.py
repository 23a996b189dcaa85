"""Errors that recur on the same pairs: two tests for them, how far they may bias degrees, and the posterior.

Repeats can show that some links are harder to see than others, but not how many are never seen (Link 2003,
Biometrics 59, 1123). Where errors recur strongly, the model gives way to a vote (`majority`). Otherwise the
estimate stays, and all degrees get one common unknown scale factor, bounded by a sensitivity analysis.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes import nodes
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import NodeEstimates
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.network import Network, link_keys
from degrecon_core.model.node_order import canonical_order
from degrecon_core.model.rate_estimate import REJECT_BELOW
from degrecon_core.routes.repeats.likelihood import ALPHA, BETA, DENSITY, SIGNIFICANCE_LEVEL, LatentClassModel
from degrecon_core.routes.repeats.node_spreads import OPPOSITE_MODE, Spreads

# The standard deviations of a pair's random effect, in log-odds, that the sensitivity analysis assumes.
_LINK_EFFECT_SD = 2.0  # about that of links whose chances of being seen are uniform between 0 and 1
_ABSENT_EFFECT_SD = 1.0  # half as much: a pair that is reported time after time is seldom absent

# When errors recur strongly. The real sets of benchmarks/repeats.py have correlations of 0.1 to 0.4. Each
# limit is about the most that simulations reach where nodes differ in ways that the model only approximates.
_MIN_CORRELATION = 0.05  # of errors with proximity, per pair seen: z / √(pairs seen)
_MAX_GROWTH = 2  # of the number of links, when lasting differences between nodes enter the model

# When the data are too few to trust the model.
_FEW_PAIRS = 200  # seen at all: with fewer, a correlation of 0.2 goes unnoticed in over one case of eight
_MAX_CV = 0.2  # the density's standard error over the density, at which its interval spans a factor of 2

_SMALL_NETWORK_CV = 0.1  # the density's standard error over the density: that of a count of 100 links
_MAX_PATHS = 5_000_000  # following these takes about a second; a larger network is sampled
_N_SCALE_QUANTILES = 20  # enough for a probability in steps of 5 %


class Recurrence(NamedTuple):
    """Whether the data reject independent errors; and why a vote is safer, or else ""."""

    significant: bool
    reason_to_vote: str


def recurrence(
    even: LatentClassModel, model: LatentClassModel, spreads: Spreads, net: Network, n_nodes: dict[str, int]
) -> Recurrence:
    """The evidence against `model`, which is `even` with its `spreads`. `net` gives the nodes and sides.

    A vote is called for by the size of an effect. A p-value alone would pass every small network, and fail a
    large one for a misfit that does no harm. The G test decides only where that size is in doubt.
    """
    test, z = model.g_test(), proximity_z(model, spreads, net, n_nodes)
    # In a small network the tests have little power and the intervals are wide anyway, so less will do.
    cv, n_seen = np.sqrt(model.variances[DENSITY]) / model.density, model.patterns.count[1:].sum()
    level = REJECT_BELOW if cv > _SMALL_NETWORK_CV else SIGNIFICANCE_LEVEL
    p_value = 2 * ndtr(-abs(z)) if model.given else ndtr(-z)  # a given rate can be off either way
    extrapolates = model.density > _MAX_GROWTH * even.density
    reason = ""
    excess = z - _MIN_CORRELATION * np.sqrt(n_seen)  # of the correlation over its limit, in standard errors
    if excess > 1:
        reason = "Errors are not random: seldom-seen pairs gather between nodes with shared neighbours."
    elif excess > -1 and test.p_value < level:
        reason = "Errors are not random: some pairs are much easier to see than others."
    elif extrapolates:
        reason = "Errors are not random: the links of some nodes are much easier to see than others."
    elif n_seen < _FEW_PAIRS and cv > _MAX_CV:
        reason = "Too few links were seen to test a model of the errors, or to trust its rates."
    return Recurrence(bool(min(test.p_value, p_value) < level or extrapolates), reason)


def proximity_z(model: LatentClassModel, spreads: Spreads, net: Network, n_nodes: dict[str, int]) -> float:
    """The statistic of a score test of whether α depends on how closely other links join a pair's ends.

    Independent false links fall anywhere. If they gather between nodes that share neighbours, they are more
    likely true links that are hard to see. With ψ a pair's influence on the rate and x its centred proximity,
    √(number of short paths), the statistic is z = Σ ψ·x / √(Σ ψ²·x²) over all pairs.

    The neighbours act as one more measurement, so the test needs no spare degree of freedom. If α was given,
    β is tested.
    """
    patterns, which = model.patterns, BETA if ALPHA in model.given else ALPHA
    influence, in_class = model.influence[which], model.class_probability(which)
    count, seen, n_pairs = patterns.count, patterns.pattern, patterns.count.sum()
    source, target, pattern, paths = short_paths(model, net)
    proximity = np.sqrt(paths.clip(0))  # the first shared neighbour says the most
    # A node with a high α in one measurement gains both false links and paths. So where nodes differ,
    # proximity is centred on the main effects of the pair's two ends.
    main_effect, main_variance = dict.fromkeys(OPPOSITE_MODE, np.zeros(net.n_nodes)), 0.0
    grand_mean = proximity.sum() / n_pairs
    for mode, own, other in (("out", source, target), ("in", target, source)):
        if spreads[mode, which].value:
            ends = [own] if net.directed else [own, other]
            partners = n_pairs * len(ends) / n_nodes[mode]
            node_mean = np.sum([np.bincount(end, proximity, net.n_nodes) for end in ends], axis=0) / partners
            main_effect[mode] = node_mean - grand_mean
            main_variance += node_mean @ node_mean / n_nodes[mode] - grand_mean**2
    at_seen = main_effect["out"][patterns.source] + main_effect["in"][patterns.target]
    # With this intercept taken off too, proximity averages 0 over the pairs of the rate's class.
    intercept = (proximity @ in_class[pattern] - at_seen @ (in_class[seen] - in_class[0])) / (
        count @ in_class
    )
    at_close = intercept + main_effect["out"][source] + main_effect["in"][target]

    def sum_of_squares(weight: Floats) -> float:
        """Σ weight · x² over all pairs, without listing the many that are neither seen nor close."""
        of_all = weight[0] * n_pairs * (intercept**2 + main_variance)
        of_seen = (weight[seen] - weight[0]) @ (intercept + at_seen) ** 2
        return float(of_all + of_seen + weight[pattern] @ (proximity * (proximity - 2 * at_close)))

    score = influence[pattern] @ proximity - at_seen @ (influence[seen] - influence[0])
    # Where false links are rare, the close pairs may happen to have none: the model's variance is a floor.
    absent = model.class_probability(ALPHA)
    model_variance = np.average(influence**2, weights=count * absent) * sum_of_squares(absent)
    return float(score / np.sqrt(max(sum_of_squares(influence**2), model_variance, 1e-300)))


def short_paths(model: LatentClassModel, net: Network) -> tuple[Ints, Ints, Ints, Floats]:
    """The possible pairs that other links join: both ends, pattern, and the expected number of such paths.

    Paths have two steps, in any direction, or three where every link runs from one side to the other. In a
    large network only those from a seeded sample of the nodes are followed.
    """
    patterns, n, link_probability = model.patterns, net.n_nodes, model.class_probability(BETA)
    links = sparse.csr_array((link_probability[patterns.pattern], (patterns.source, patterns.target)), (n, n))
    links = links + links.T
    two_sides = not (net.side("out") & net.side("in")).any()
    seen = (links > 0).astype(float)
    n_paths = seen @ (seen @ seen.sum(axis=1) if two_sides else seen.sum(axis=1))
    order = canonical_order(replace(net, source=patterns.source, target=patterns.target))
    shuffled = np.random.default_rng(0).permutation(order[net.side("out")[order]])
    rows = np.sort(shuffled[: 1 + np.searchsorted(np.cumsum(n_paths[shuffled]), _MAX_PATHS)])
    reached = (links[rows] @ links @ links if two_sides else links[rows] @ links).tocoo()
    source, target, rank = rows[reached.row], reached.col.astype(np.int64), np.argsort(order)
    possible = net.side("in")[target] & (source != target if net.directed else rank[source] < rank[target])
    source, target, paths = source[possible], target[possible], reached.data[possible]
    keys = np.append(patterns.source * n + patterns.target, n * n)
    wanted = link_keys(source, target, n, net.directed)
    place = np.searchsorted(keys, wanted)
    pattern = np.append(patterns.pattern, 0)[place] * (keys[place] == wanted)
    if two_sides:  # leave out the walks that go back and forth along the pair's own link
        own, squares = link_probability[pattern] * (pattern > 0), (links * links).sum(axis=1)
        paths = paths - own * (squares[source] + squares[target] - own**2)
    return source, target, pattern, paths


def degree_scale_bounds(model: LatentClassModel) -> tuple[float, float]:
    """The least and the greatest factor by which the true degrees may differ from those of `model`.

    Each is the density of a refit over the model's own. In one refit some absent pairs are often reported; in
    the other some links are hard to see.
    """
    false_sd, missed_sd = model.random_sd
    fewer = replace(model, random_sd=(np.hypot(false_sd, _ABSENT_EFFECT_SD), 0.0)).fitted()
    more = replace(model, random_sd=(false_sd, np.hypot(missed_sd, _LINK_EFFECT_SD))).fitted()
    ratios = [fit.density / model.density for fit in (fewer, model, more)]
    # Measurements of a changing network are a sample of occasions: others could have had fewer links.
    n_links = model.patterns.count @ model.patterns.seen
    relative_error = n_links.std(ddof=1) / n_links.mean() / np.sqrt(len(n_links))
    return min(ratios) / (1 + 2 * relative_error), max(ratios)


class ScaledPosterior(BayesPosterior):
    """The posterior of degrees that are all multiplied by one unknown factor within `bounds`.

    The factor is uniform on each side of 1, with half its mass on each, so the estimate does not change.
    """

    def __init__(self, observation: Observation, likelihood: Likelihood | None, bounds: tuple[float, float]):
        super().__init__(observation, likelihood)
        self.bounds = bounds

    def _quantiles(self, count: int) -> Floats:
        """Evenly spaced quantiles of the factor."""
        return np.interp((np.arange(count) + 0.5) / count, [0, 0.5, 1], [self.bounds[0], 1, self.bounds[1]])

    def estimate(self) -> Distribution:
        """The unscaled estimate, which also lists the degrees that the wider band reaches."""
        best, partners = super().estimate(), self.observation.degrees.partners
        reached = np.outer(np.r_[self.bounds, self._quantiles(_N_SCALE_QUANTILES)], best.degree).round()
        degree = np.union1d(best.degree, reached.clip(max=partners).astype(np.int64))
        return Distribution(degree, best.at(degree))

    def histograms(self) -> Histograms:
        drawn = super().histograms()
        factor = np.random.default_rng(3).permutation(self._quantiles(len(drawn.slope)))
        return replace(drawn, offset=drawn.offset * factor, slope=drawn.slope * factor)

    def node_estimates(self) -> NodeEstimates:
        """With wider intervals: a node's own error and the factor's add in quadrature."""
        (mean, low, high), (least, most) = super().node_estimates(), self.bounds
        middle = np.clip(mean, low, high)
        lower = middle - np.hypot(middle - low, middle * (1 - least))
        higher = middle + np.hypot(high - middle, middle * (most - 1))
        ends = np.round([lower, higher]).clip(0, self.observation.degrees.partners).astype(np.int64)
        return NodeEstimates(middle, *ends)

    def at_least(self, degree: float) -> Floats:
        likelihood, partners = self.draws.likelihood, self.observation.degrees.partners
        if not 0 < degree <= partners:
            return super().at_least(degree)
        # A degree reaches the threshold if it rounds to it once scaled.
        needed = (degree - 0.5) / self._quantiles(_N_SCALE_QUANTILES) + 0.5
        chances = [nodes.at_least(self.draws, np.full(len(likelihood.count), least)) for least in needed]
        return np.mean(chances, axis=0)[likelihood.row]
