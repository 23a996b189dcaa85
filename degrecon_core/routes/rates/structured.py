"""The true degrees where errors are not independent, from the shares of links that are false and missed.

The paper's inverse takes α·(n − 1) off every node and divides the rest by 1 − α − β, which stretches the
spread of the degrees. Real false links fall on plausible pairs and real misses on implausible ones, so they
shrink that spread far less, and the stretch invents hubs and isolated nodes. Here instead:

1. Only the net loss or gain of links is undone. With c = detected links / true links above 1, each detected
   link is kept with chance 1 / c. Below 1, a part of the loss is taken as random, and undone by the default
   method at α = 0; the rest is undone by rescaling.
2. The degrees are raised to a power near 1, at the same mean. False links have evened them out a little, and
   misses, which pile up on some nodes, have spread them. And the more links are wrong, the further their
   spread is drawn towards that of a typical network.
3. The bands draw that power, and a smooth change of shape, as widely as they vary between real data sets.

`python -m benchmarks.real_rates constants` judges the constants of steps 1 and 2, leaving out one real set at
a time. Those of the bands were set for coverage on the same sets.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtri

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.goodness import push_forward
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.logistic import CERTAIN
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import NODE_QUANTILES, NodeEstimates, Posterior
from degrecon_core.links.pair_evidence import PairEvidence
from degrecon_core.messages import Message
from degrecon_core.model.degrees import histogram
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ErrorShares, Terms, implied_density
from degrecon_core.model.network import Network
from degrecon_core.model.text import percent
from degrecon_core.result.solution import Solution
from degrecon_core.routes.observing import as_observed
from degrecon_core.routes.rates.reshaping import PowerTransform, degree_grid, reweighted
from degrecon_core.routes.rates.structured_nodes import NodeDraws, draw_nodes
from degrecon_core.routes.settings import Settings

_RANDOM_PART = 1 / 3  # of the log of a net loss
_POWER_BY_NET = 0.3  # the log of the power rises by this times (share false − share missed),
_POWER_BY_SPREAD = 1.1  # and falls by this times the share that is wrong and the log of the spread
_POWER_DEVIATION = 0.7  # of the log of the power, where all links are wrong
_POWER_GROWTH = 0.75  # it grows with this power of the share that is wrong
_BINOMIAL_SHARE = 0.25  # of the binomial variance of the number of true links, where shares were stated
_WIDEST_GAP = 1.0  # in log degree, between a node and a neighbour: about the most in the development cases
_SHAPE_BY_NODES = 0.3  # the variance of a change of shape is this over the number of nodes,
_SHAPE_FLOOR = 0.01  # plus this
_LEAST_AGREEMENT = 0.3  # below it, detected and true degrees were hardly correlated
_LINK_SLOPES = 0.6, 0.8  # times the agreement: what holds of a detected pair's log-odds, and of another's
_MAX_LINK_ODDS = 3.0  # how far a detected link's log-odds may lie from the median's: a factor of 20
_LISTED_AT = 5000  # evenly spaced degrees in a result, at most
_MAX_NODES_RANGE = 0.25  # of the number of nodes: a wider interval makes the total worth asking for


def structured_solution(
    observation: Observation, shares: ErrorShares, net: Network | None, terms: Terms, settings: Settings
) -> Solution:
    pairs = partial(_pair_evidence, net, observation, shares, settings) if net else None
    posterior = StructuredPosterior(observation, shares, terms.given_as_fdr)
    return Solution.from_posterior(posterior, settings.estimator, pairs)


def structured_warnings(shares: ErrorShares, solution: Solution) -> Iterator[Message]:
    total, listed = solution.n_nodes, solution.observation.degrees.n_nodes
    if total.high - total.low > _MAX_NODES_RANGE * total.estimate:
        yield Message(
            "total-unknown",
            "The list has {listed:,} nodes, but with so many links missed there may be up to {most:,}, and "
            "every share and the mean degree depend on that. Set {n_nodes} to the number that were measured.",
            listed=listed,
            most=total.high,
        )
    if shares.agreement < _LEAST_AGREEMENT:
        yield Message(
            "shape-is-a-guess",
            "With {true} of the detected links true and {caught} of the true ones caught, the detected "
            "degrees say little: the mean is corrected, but the shape is largely a guess. Report the bands, "
            "not the curve[[, or check the links of some nodes and give them as {reference}]].",
            true=percent(1 - shares.false),
            caught=percent(1 - shares.missed),
        )


def structured_methods(posterior: "StructuredPosterior", reason: str) -> str:
    """The sentences for a methods paragraph. `reason` says why this model was used."""
    shares = posterior.shares
    false, missed = (percent(share, 3) for share in shares)
    undone = (
        "partly by deconvolution, as in Cecchini and Schelter [1], and partly by rescaling"
        if shares.net_ratio < 1
        else "by thinning the links at random, in place of the inverse of Cecchini and Schelter [1]"
    )
    return (
        f"It was taken that {false} of the detected links are false and that {missed} of the true links were "
        f"missed, so that {shares.net_ratio:.3g} links were detected for each true one. {reason} Only the "
        f"net change was undone, {undone}, and the degrees were then raised to the power "
        f"{posterior.power:.3g} at the same mean. Pointwise 90 % bands span the changes of shape found "
        "between measured and true networks in public data."
    )


def _pair_evidence(
    net: Network, observation: Observation, shares: ErrorShares, settings: Settings
) -> PairEvidence:
    """The structure is fitted to the detected links as they are, and then scaled to the stated shares."""
    note = "As errors are structured, the probabilities are kept close to the stated shares."
    detected = np.full(net.n_edges, CERTAIN)
    evidence = PairEvidence(
        net, detected, -CERTAIN, net, net, "the shares of links false and caught", (note,)
    )
    return replace(as_observed(evidence, observation, settings), recalibrate=partial(_at_shares, shares))


def _at_shares(
    shares: ErrorShares,
    pairs: tuple[Ints, Ints],
    weight: Floats,
    detected: Mask,
    odds: Floats,
    features: Floats,
) -> tuple[Floats, None]:
    """Damped log-odds, shifted so that they expect the stated numbers of false and of missed links."""
    found = (1 - shares.false) * detected.sum()
    result = np.zeros(len(odds))
    for kind, links, slope in zip(
        (detected, ~detected), (found, found * shares.missed / (1 - shares.missed)), _LINK_SLOPES, strict=True
    ):
        if kind.any():
            damped = slope * shares.agreement * (odds[kind] - np.median(odds[kind]))
            damped = damped.clip(-_MAX_LINK_ODDS, _MAX_LINK_ODDS) if kind is detected else damped
            result[kind] = damped + _shift(damped, weight[kind], links)
    return result, None


def _shift(odds: Floats, weight: Floats, links: float) -> float:
    """What must be added to these log-odds for them to expect so many links."""
    if not 0 < links < weight.sum() * (1 - 1e-12):
        return np.inf if links else -np.inf
    reach = CERTAIN + np.abs(odds).max()
    return float(brentq(lambda shift: weight @ expit(odds + shift) - links, -reach, reach))


class StructuredPosterior(Posterior):
    """`observation` has the stated rates, and the unseen nodes.

    `given_as_fdr` says that the user stated the shares themselves, and not the chances α and β.
    """

    def __init__(self, observation: Observation, shares: ErrorShares, given_as_fdr: bool) -> None:
        self.observation, self.shares, self._given_as_fdr = observation, shares, given_as_fdr
        self._overall = shares.in_sample(observation.sampled)
        seen, ratio = observation.filled, self._overall.net_ratio
        self._partners, self._mean = seen.partners, min(seen.mean / ratio, seen.partners)
        # The loss by sampling is wholly random.
        by_chance = ratio / min(shares.net_ratio, 1) ** (1 - _RANDOM_PART)
        self._deconvolved = _deconvolved(observation, by_chance) if by_chance < 1 else None
        self._net = (
            self._deconvolved.estimate() if self._deconvolved else _thinned(observation, 1 / by_chance)
        )
        cdf = np.cumulative_sum(self._net.probability, include_initial=True)
        self._net_cdf = cdf[None] / cdf[-1]

    def estimate(self) -> Distribution:
        return self._estimate

    @cached_property
    def _estimate(self) -> Distribution:
        n, probability = self.observation.filled.n_nodes, self.at_power(self.power).probability
        reached = np.flatnonzero(probability + np.diff(self._histograms.running).mean(axis=0) / n > 1e-3 / n)
        kept = slice(reached[0], reached[-1] + 1)
        return Distribution(self._degree[kept], probability[kept])

    def at_power(self, power: float) -> Distribution:
        """The histogram, in whole nodes, if the degrees are raised to this power."""
        cdf = self._transformed(self._net.degree, self._net_cdf, np.array([power]), np.array([self._mean]))
        n = self.observation.filled.n_nodes
        return Distribution(self._degree, np.diff(np.round(cdf[0] * n), prepend=0) / n)

    def histograms(self) -> Histograms:
        return self._histograms

    def node_estimates(self) -> NodeEstimates:
        """The estimates follow the estimated histogram, and the intervals its draws."""
        degree, share = self._estimate
        running = np.cumulative_sum(share * self.observation.filled.n_nodes, include_initial=True)
        mean = self._nodes.mapped_to(degree, running[None]).mean(axis=1)
        low, high = np.quantile(self._node_degrees, NODE_QUANTILES, axis=1, method="inverted_cdf")
        return NodeEstimates(mean[self._row], low[self._row], high[self._row])

    def at_least(self, degree: float) -> Floats:
        return (self._node_degrees >= degree).mean(axis=1)[self._row]

    def _transformed(self, degree: Ints, cdf: Floats, power: Floats, mean: Floats) -> Floats:
        """CDFs at the listed degrees. No degree falls without false links, or rises without missed ones."""
        cdf, seen = (
            PowerTransform(degree, cdf, power, self._partners).at_mean(mean, self._degree),
            self.observation.filled,
        )
        detected = Distribution(seen.degree, seen.share).below(self._degree + 1)
        cdf[:, :-1] = np.clip(
            cdf, detected * (self._overall.missed == 0), detected if self.shares.false == 0 else 1
        )[:, :-1]
        return cdf

    @cached_property
    def power(self) -> float:
        return float(np.exp(self.power_terms @ [_POWER_BY_NET, _POWER_BY_SPREAD]))

    @property
    def power_terms(self) -> Floats:
        """What the two constants of the power multiply.

        The spread is the standard deviation of the degrees in log-odds, which is about 1 in a typical
        network. It counts only as far as the degrees vary more than a random graph's, as the rest is noise.
        """
        (degree, share), (false, missed) = self._net, self.shares
        mean, log_odds = float(share @ degree), logit((degree + 0.5) / (self._partners + 1))
        variance = max(float(share @ np.square(degree - mean)), 1e-12)
        excess = max(1 - mean * (1 - mean / self._partners) / variance, 0)
        spread = np.sqrt(max(float(share @ np.square(log_odds - share @ log_odds)), 1e-12))
        return self._damping * np.array([false - missed, -excess * self.shares.wrong * np.log(spread)])

    @cached_property
    def _damping(self) -> float:
        """A longer tail makes the same power do more, so it is held to the effect that it had where fitted.

        That effect is how far a typical node lies below a typical neighbour, in log degree.
        """
        (degree, share), logs = self._net, np.log(self._net.degree + 0.5)
        gap = np.average(logs, weights=share * (degree + 0.5)) - share @ logs
        return float(_WIDEST_GAP / max(gap, _WIDEST_GAP))

    @cached_property
    def _degree(self) -> Ints:
        return degree_grid(self._net.degree, self._partners, _LISTED_AT)

    @cached_property
    def _histograms(self) -> Histograms:
        rng, wrong, n = np.random.default_rng(0), self.shares.wrong, self.observation.filled.n_nodes
        degree, cdf = self._net.degree, np.repeat(self._net_cdf, DRAWS, axis=0)
        if self._deconvolved:
            drawn = self._deconvolved.histograms()
            degree, cdf = drawn.degree, drawn.running / drawn.running[:, -1:]
        cdf = reweighted(cdf, np.sqrt(wrong * (_SHAPE_BY_NODES / n + _SHAPE_FLOOR)), rng)
        normal = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
        power = self.power * np.exp(
            self._damping * _POWER_DEVIATION * wrong**_POWER_GROWTH * rng.permutation(normal)
        )
        mean = self._mean * np.exp(self._links_error * rng.permutation(normal)) * n / self._totals
        cdf = self._transformed(degree, cdf, power, mean)
        dither = rng.uniform(0.01, 0.99, DRAWS)
        running = np.floor(np.pad(cdf, ((0, 0), (1, 0))) * self._totals[:, None] + dither[:, None])
        return Histograms.unshifted(self._degree, running, self._partners, dither)

    @cached_property
    def _links_error(self) -> float:
        """The standard error of the log of the number of true links: by chance, and from the rates' own.

        Shares that were counted on this network fix that number, and those of a like network leave it a
        binomial error. It is not known which they are, so a part of that variance is taken.
        """
        observation, seen, (false, missed) = self.observation, self.observation.filled, self.shares
        pairs = seen.n_nodes * seen.partners / (1 + observation.undirected)
        links = seen.mean / seen.partners * pairs
        by_chance, in_all = (
            (density.high - density.low) / 2 / density.estimate
            for rates in (replace(observation.rates, alpha_se=0, beta_se=0), observation.rates)
            for density in [implied_density(links, pairs, rates, 1)]
        )
        variance = (
            _BINOMIAL_SHARE * (false + missed) / ((1 - false) * links) if self._given_as_fdr else by_chance**2
        )
        return float(min(np.sqrt(variance + max(in_all**2 - by_chance**2, 0)), 1))

    @cached_property
    def _totals(self) -> Floats:
        """Draws of the number of nodes."""
        unseen = self.observation.unseen
        draws = np.zeros(DRAWS) if unseen is None or unseen.draws is None else unseen.draws
        return self.observation.degrees.n_nodes + draws.astype(float)

    @property
    def _row(self) -> Ints:
        """For each row of the node table, the place of its detected degree among the distinct ones."""
        data = self.observation.degrees
        return np.searchsorted(
            self.observation.filled.degree, data.degree if data.sequence is None else data.sequence
        )

    @cached_property
    def _nodes(self) -> NodeDraws:
        return draw_nodes(self.observation.filled, self._overall, self.shares.agreement, self._links_error)

    @cached_property
    def _node_degrees(self) -> Ints:
        """Histograms with more unseen nodes are left out, as they give links to nodes not drawn here."""
        running = self._histograms.running
        return self._nodes.mapped_to(self._degree, running[self._totals <= np.median(self._totals)])


def _deconvolved(observation: Observation, kept: float) -> BayesPosterior:
    """The degrees before each link was `kept` with this chance, at the estimated number of nodes."""
    unseen = observation.unseen
    if unseen is not None and observation.sampled == 1:
        unseen = replace(unseen, draws=np.full(DRAWS, unseen.count))
    return BayesPosterior(replace(observation, rates=ErrorRates(0, 1 - kept), unseen=unseen))


def _thinned(observation: Observation, kept: float) -> Distribution:
    """The degrees after each link is `kept` with this chance. Unseen nodes start at their lowest degree."""
    seen, unseen = observation.filled, observation.unseen
    if unseen is not None and not unseen.may_have_degree_zero:
        listed = observation.degrees
        seen = histogram(np.append(listed.degree, 1), np.append(listed.count, unseen.count))
    return push_forward(
        Distribution(seen.degree, seen.share), observation.degrees.partners, ErrorRates(0, 1 - kept)
    )
