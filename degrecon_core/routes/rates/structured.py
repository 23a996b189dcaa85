"""The true degrees where errors are not independent, from the shares of links that are false and missed.

The paper's inverse takes α·(n − 1) off every node and divides the rest by 1 − α − β, which stretches the
spread of the degrees. Real false links fall on plausible pairs and real misses on implausible ones, so they
shrink that spread far less, and the stretch invents hubs and isolated nodes. Here instead:

1. Only the net loss or gain of links is undone. With c = detected links / true links, that is the default
   method at α = 0 and β = 1 − c if c < 1, and otherwise keeping each detected link with chance 1 / c.
2. The degrees are raised to a power near 1, at the same mean: false links have evened them out a little, and
   misses, which pile up on some nodes, have spread them.
3. The bands draw that power, and a smooth change of shape, as widely as they vary between real data sets.

The constants were fitted to the development cases of benchmarks/real_rates.py.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, betaincinv, expit, ndtri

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
from degrecon_core.model.distribution import Distribution, Interval, central_range
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ErrorShares, Terms, implied_density
from degrecon_core.model.network import Network
from degrecon_core.model.text import percent
from degrecon_core.result.solution import Solution
from degrecon_core.routes.observing import as_observed
from degrecon_core.routes.rates.reshaping import PowerTransform, degree_grid, reweighted
from degrecon_core.routes.settings import Settings

_POWER_BY_FALSE = 0.6  # the log of the power rises by this much times the share of false links
_POWER_BY_MISSED = -0.45  # and by this much times the share of missed links
_POWER_DEVIATION = 0.55  # of the log of the power, where all links are wrong
_POWER_GROWTH = 0.75  # it grows with this power of the share that is wrong
_BINOMIAL_SHARE = 0.25  # of the binomial variance of the number of true links, where shares were stated
_WIDEST_GAP = 1.0  # in log degree, between a node and a neighbour: about the most in the development cases
_SHAPE_BY_NODES = 0.3  # the variance of a change of shape is this over the number of nodes,
_SHAPE_FLOOR = 0.005  # plus this
_FALSE_SPREAD = 0.15  # the correlation between two of a node's detected links in being false
_LEAST_AGREEMENT = 0.3  # below it, detected and true degrees were hardly correlated
_LINK_SLOPES = 0.6, 0.8  # times the agreement: what holds of a detected pair's log-odds, and of another's
_MAX_LINK_ODDS = 3.0  # how far a detected link's log-odds may lie from the median's: a factor of 20
_LISTED_AT = 5000  # evenly spaced degrees in a result, at most
_LEAST_DISPERSION = 0.5  # of a node's missed links: their squared coefficient of variation, beyond Poisson's


def structured_solution(
    observation: Observation, shares: ErrorShares, net: Network | None, terms: Terms, settings: Settings
) -> Solution:
    pairs = partial(_pair_evidence, net, observation, shares, settings) if net else None
    posterior = StructuredPosterior(observation, shares, terms.given_as_fdr)
    return Solution.from_posterior(posterior, settings.estimator, pairs)


def structured_warnings(shares: ErrorShares) -> list[Message]:
    if shares.agreement >= _LEAST_AGREEMENT:
        return []
    return [
        Message(
            "shape-is-a-guess",
            "With {true} of the detected links true and {caught} of the true ones caught, the detected "
            "degrees say little: the mean is corrected, but the shape is largely a guess. Report the bands, "
            "not the curve[[, or check the links of some nodes and give them as {reference}]].",
            true=percent(1 - shares.false),
            caught=percent(1 - shares.missed),
        )
    ]


def structured_methods(posterior: "StructuredPosterior", reason: str) -> str:
    """The sentences for a methods paragraph. `reason` says why this model was used."""
    shares = posterior.shares
    false, missed = (percent(share, 3) for share in shares)
    undone = (
        "by deconvolution, as in Cecchini and Schelter [1]"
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
    """`observation` has the stated rates, and the unseen nodes that the net loss implies.

    `given_as_fdr` says that the user stated the shares themselves, and not the chances α and β.
    """

    def __init__(self, observation: Observation, shares: ErrorShares, given_as_fdr: bool) -> None:
        self.observation, self.shares, self._given_as_fdr = observation, shares, given_as_fdr
        self._overall = shares.in_sample(observation.sampled)
        seen, ratio = observation.filled, self._overall.net_ratio
        self._partners, self._mean = seen.partners, min(seen.mean / ratio, seen.partners)
        self._deconvolved = (
            BayesPosterior(replace(observation, rates=self._overall.net_rates)) if ratio < 1 else None
        )
        if self._deconvolved:
            self._net = self._deconvolved.estimate()
        else:
            thinning = ErrorRates(0, 1 - 1 / ratio)
            self._net = push_forward(Distribution(seen.degree, seen.share), seen.partners, thinning)
        cdf = np.cumulative_sum(self._net.probability, include_initial=True)
        self._net_cdf = cdf[None] / cdf[-1]
        self._variance = float(self._net.probability @ np.square(self._net.degree - self._mean))

    def estimate(self) -> Distribution:
        n, power, mean = self.observation.filled.n_nodes, np.array([self.power]), np.array([self._mean])
        cdf = self._transformed(self._net.degree, self._net_cdf, power, mean)
        probability = np.diff(np.round(cdf[0] * n), prepend=0) / n
        reached = np.flatnonzero(probability + np.diff(self._histograms.running).mean(axis=0) / n > 1e-3 / n)
        kept = slice(reached[0], reached[-1] + 1)
        return Distribution(self._degree[kept], probability[kept])

    def histograms(self) -> Histograms:
        return self._histograms

    def n_nodes(self) -> Interval:
        total = self.observation.filled.n_nodes
        low, high = map(int, central_range(self._totals, 0.9))
        return Interval(total, min(low, total), max(high, total))

    def node_estimates(self) -> NodeEstimates:
        low, high = (self._nodes.quantile(share)[self._row] for share in NODE_QUANTILES)
        return NodeEstimates(self._nodes.mean.round(9)[self._row], low, high)

    def at_least(self, degree: float) -> Floats:
        return self._nodes.at_least(degree)[self._row]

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
        """It acts only as far as the degrees vary more than a random graph's, as the rest is noise."""
        excess = max(1 - self._mean * (1 - self._mean / self._partners) / max(self._variance, 1e-12), 0)
        false, missed = self.shares
        return float(np.exp(self._damping * excess * (_POWER_BY_FALSE * false + _POWER_BY_MISSED * missed)))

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
        """Draws of the number of nodes. Where a list omits some, the misses can hide more than the net loss.

        With f₁ and f₂ nodes of one and two links, even misses hide at most f₁·β / (1 − β) nodes. The bound is
        capped at twice the estimate f₁² / 2f₂ of Chao (1984, Scand. J. Statist. 11, 265).
        """
        listed, unseen = self.observation.degrees, self.observation.unseen
        if unseen is None or unseen.draws is None:
            return np.full(DRAWS, float(listed.n_nodes))
        one, two = Distribution(listed.degree, listed.count.astype(float)).at(np.array([1, 2]))
        most = min(one * self.shares.missed / (1 - self.shares.missed), one**2 / (two + 1))
        share = np.random.default_rng(1).permutation(np.linspace(-1, 1, DRAWS).clip(min=0))
        return listed.n_nodes + unseen.draws + np.round(share * max(most - unseen.count, 0))

    @property
    def _row(self) -> Ints:
        """For each row of the node table, the place of its detected degree among the distinct ones."""
        data = self.observation.degrees
        return np.searchsorted(data.degree, data.degree if data.sequence is None else data.sequence)

    @cached_property
    def _nodes(self) -> "_NodeDegrees":
        """The true degree at each detected one: its true detected links, and its missed ones.

        The first are beta-binomial. The second are negative binomial, and follow the detected degree as
        far as the detected and the true network agree.
        """
        (false, missed), seen, partners = self._overall, self.observation.filled, self._partners
        agreement = self.shares.agreement

        def shared_out(total: float, propensity: Callable[[Floats], Floats]) -> Floats:
            average = float(propensity(seen.degree.astype(float)) @ seen.share)
            return total * propensity(degree.astype(float)) / max(average, 1e-300)

        # Both kinds of error need room: a node that is linked to nearly all can have few of either.
        degree, room = (
            self.observation.degrees.degree,
            np.maximum(partners - self.observation.degrees.degree, 1),
        )
        added = shared_out(false * seen.mean, lambda k: k * (partners - (1 - false) * k))
        lost = shared_out(
            missed * self._mean, lambda k: (agreement * k / seen.mean + 1 - agreement) * (partners - k)
        )
        lost = np.minimum(lost, partners - degree)
        mean = np.maximum(degree - added, 0) + lost
        variance = degree * false * (1 - false) * (1 + _FALSE_SPREAD * (degree - 1))
        dispersion = max(_LEAST_DISPERSION, (1 - agreement**2) * self._variance / self._mean**2)
        variance += lost * (1 + dispersion * lost) * (1 - lost / room)
        variance += (self._links_error * mean) ** 2
        return _NodeDegrees(
            mean, variance, degree * (false == 0), degree if missed == 0 else 0 * degree + partners
        )


class _NodeDegrees(NamedTuple):
    """Beta distributions of this `mean` and `variance`, rounded to the degrees `lowest` … `highest`."""

    mean: Floats
    variance: Floats
    lowest: Ints
    highest: Ints

    @property
    def _width(self) -> Floats:
        return self.highest - self.lowest + 1.0

    @property
    def _shape(self) -> tuple[Floats, Floats]:
        middle = (self.mean - self.lowest + 0.5) / self._width
        size = np.maximum(middle * (1 - middle) * self._width**2 / (self.variance + 1e-3) - 1, 1)
        return middle * size, (1 - middle) * size

    def quantile(self, share: float) -> Ints:
        above_lowest = (betaincinv(*self._shape, share) * self._width).astype(np.int64)
        return np.minimum(self.lowest + above_lowest, self.highest)

    def at_least(self, degree: float) -> Floats:
        return (1 - betainc(*self._shape, np.clip((degree - self.lowest) / self._width, 0, 1))).round(12)
