"""The network of the pairs that are seen more often than not: the result where errors recur.

Real pairs have every degree of visibility. Two classes of pairs, links and absent ones, are then an
arbitrary split, and their model can take pairs that flicker about a threshold for a mass of hidden links. A
vote needs no model. In `benchmarks/repeats.py` it is nearer to real references than that model.

A vote is given by its `cut`, in sightings. A pair seen s times counts clip(s − cut + ½, 0, 1), so that at the
cut R / 2 a majority counts 1 and a tie ½.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import betainc, logit, ndtr, ndtri

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import NODE_QUANTILES, NodeEstimates, Posterior
from degrecon_core.model.distribution import Distribution, Interval, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.rate_estimate import RateEstimate, normal_reach
from degrecon_core.routes.repeats.likelihood import ALPHA, BETA, NAMES, DetectionPatterns, LatentClassModel

# The cut that would match the majority of very many measurements is unknown. Its standard deviation is this
# many times √R sightings: the round number at which the mean degree's interval holds that of the majority of
# the measurements left out in 0.86 of cases, averaged over the real sets of benchmarks/repeats.py.
_CUT_SD = 0.2
_N_DRAWS = 200  # ten lie beyond each end of a 90 % band


def votes(repeats: int, shift: float = 0.0) -> Floats:
    """What a pair seen 0 … R times counts, with the cut raised by `shift` standard deviations.

    >>> votes(4).tolist()
    [0.0, 0.0, 0.5, 1.0, 1.0]
    """
    cut = np.clip(repeats / 2 + shift * _CUT_SD * repeats**0.5, 0.5, repeats - 0.5)
    return np.clip(np.arange(repeats + 1) - cut + 0.5, 0, 1)


@dataclass(frozen=True, eq=False)
class Majority:
    """The errors of the measurements, with their majority taken as the truth."""

    patterns: DetectionPatterns

    def model_at(self, shift: float) -> LatentClassModel:
        """Each measurement's rates against a vote. Half an event each way keeps them off 0 and 1."""
        patterns = self.patterns
        links = patterns.count * votes(patterns.repeats, shift)[patterns.sightings]
        classes = np.array([patterns.count - links, links])
        sizes = classes.sum(axis=1, keepdims=True)
        reported = (classes @ patterns.seen + 0.5) / (sizes + 1)
        density = (links.sum() + 0.5) / (sizes.sum() + 1)
        return LatentClassModel(patterns, {}, np.r_[0, 0, logit(density), logit(reported).ravel()], True)

    @cached_property
    def model(self) -> LatentClassModel:
        return self.model_at(0.0)

    def _range_of_rates(self, reach: float) -> Floats:
        """2 × 3: the average α and β, then their least and greatest as the cut moves by `reach` each way."""
        rates = np.array([self.model_at(shift).rates.mean(axis=1) for shift in (0.0, -reach, reach)])
        return np.column_stack([rates[0], rates.min(axis=0), rates.max(axis=0)])

    @cached_property
    def rates(self) -> ErrorRates:
        """α and β averaged over the measurements. Their standard errors are those that the cut causes."""
        (alpha, beta), low, high = self._range_of_rates(1.0).T
        alpha_se, beta_se = (high - low) / 2
        return ErrorRates(alpha, beta, alpha_se=alpha_se, beta_se=beta_se)

    def rate_estimate(self, independent: RateEstimate) -> RateEstimate:
        """These rates, with the test of fit and the counts of the estimate for `independent` errors."""
        ranges, table = self._range_of_rates(normal_reach(independent.level)), independent.by_measurement
        assert table is not None
        return replace(
            independent,
            rates=self.rates,
            source=f"Estimated from {len(table)} repeated measurements, against their majority.",
            intervals={NAMES[which]: Interval(*ranges[which].tolist()) for which in (ALPHA, BETA)},
            by_measurement=table.assign(alpha=self.model.rates[ALPHA], beta=self.model.rates[BETA]),
        )


class MajorityPosterior(Posterior):
    """The degrees in the majority of the measurements, as an estimate of those in the majority of very many.

    Two things are uncertain: the cut, which moves all degrees together, and each pair that was seen. After s
    sightings, its chance of being seen is Beta(s + ½, R − s + ½), by Jeffreys's prior.
    """

    def __init__(self, observation: Observation) -> None:
        assert observation.sightings is not None
        self.observation, self._repeats = observation, observation.repeats
        self._sightings = observation.sightings.astype(float)
        seen = np.arange(1, self._repeats + 1)
        chance = betainc(self._repeats - seen + 0.5, seen + 0.5, 0.5)  # that it exceeds ½
        self._own_sd = np.sqrt(self._sightings[:, 1:] @ (chance * (1 - chance)))
        self._in_union = observation.sightings[:, 1:].sum(axis=1)

    def _degrees(self, shift: float = 0.0) -> Floats:
        return self._sightings @ votes(self._repeats, shift)

    def estimate(self) -> Distribution:
        """Ties leave some degrees at a half. In rising order, those are rounded down and up in turn."""
        total = np.floor(np.cumulative_sum(np.sort(self._degrees()), include_initial=True))
        voted, draws = empirical(np.diff(total).astype(np.int64)), self._draws
        degree = np.union1d(voted.degree, draws.degree)
        return Distribution(degree, voted.at(degree))

    @cached_property
    def _draws(self) -> Histograms:
        rng = np.random.default_rng(0)
        order = np.lexsort(self._sightings.T)  # so that the order of the nodes does not matter
        size, counts = int(self._in_union.max()) + 1, []
        for shift in rng.permutation(ndtri((np.arange(_N_DRAWS) + 0.5) / _N_DRAWS)):
            drawn = self._degrees(shift)[order] + self._own_sd[order] * rng.standard_normal(len(order))
            counts.append(np.bincount(self._whole(drawn, self._in_union[order]), minlength=size))
        degree = np.flatnonzero(np.any(counts, axis=0))
        running = np.cumulative_sum(np.array(counts, dtype=float)[:, degree], axis=1, include_initial=True)
        return Histograms.unshifted(degree, running, self.observation.degrees.partners, dither=0)

    def histograms(self) -> Histograms:
        return self._draws

    @staticmethod
    def _whole(degrees: Floats, most: Ints) -> Ints:
        return degrees.round().clip(0, most).astype(np.int64)

    @cached_property
    def _split_normal(self) -> tuple[Floats, Floats, Floats]:
        """Each node's degree, and the standard deviations of its error downwards and upwards."""
        degree = self._degrees()
        down, up = (np.hypot(self._degrees(shift) - degree, self._own_sd) for shift in (1.0, -1.0))
        return degree, down, up

    def node_estimates(self) -> NodeEstimates:
        (degree, down, up), (lower, upper) = self._split_normal, ndtri(NODE_QUANTILES)
        low, high = (self._whole(end, self._in_union) for end in (degree + lower * down, degree + upper * up))
        return NodeEstimates(degree, low, high)

    def at_least(self, degree: float) -> Floats:
        middle, down, up = self._split_normal
        excess = middle - (degree - 0.5)
        chance = ndtr(excess / np.where(excess > 0, down, up).clip(min=1e-9))
        return np.where(degree <= 0, 1.0, chance * (degree <= self._in_union))
