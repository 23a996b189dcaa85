"""A weighted mixture of posteriors over the same nodes: of rival models, or of one model at several rates."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.posterior import NODE_QUANTILES, NodeEstimates, Posterior
from degrecon_core.model.distribution import Distribution, Interval, central_range

_THRESHOLDS = 64  # nodes' mixed CDFs are taken at so many lowest degrees, and as many spaced by equal factors


class MixturePosterior(Posterior):
    """The truth follows each of the `parts` with a chance in proportion to its weight.

    Every answer moves smoothly with the weights. The `observation` is that of the heaviest part. The parts
    must list the same nodes, but may differ in how many they take to be unseen. No degree exceeds the
    heaviest part's number of possible neighbours.
    """

    def __init__(self, parts: Sequence[Posterior], weights: Sequence[float] | Floats) -> None:
        self.parts, self.weights = tuple(parts), np.divide(weights, np.sum(weights))
        self.observation = self.parts[int(self.weights.argmax())].observation
        self._partners = self.observation.degrees.partners

    def estimate(self) -> Distribution:
        """The parts' estimates, averaged quantile by quantile (Vincent's method; Genest 1992, Ann. Statist.
        20, 1137). An average of their shares would be wider than any of them.
        """
        estimates = [part.estimate() for part in self.parts]
        cdfs = [np.cumsum(each.probability) / each.probability.sum() for each in estimates]
        cuts = np.unique(np.concatenate([[0], *cdfs]).round(12))
        middle, share = (cuts[:-1] + cuts[1:]) / 2, np.diff(cuts)
        quantiles = [
            each.degree[np.searchsorted(cdf, middle)] for each, cdf in zip(estimates, cdfs, strict=True)
        ]
        # A share that falls between two degrees is split between them, which keeps the mean.
        below, fraction = np.divmod((self.weights @ np.array(quantiles)).round(9).clip(max=self._partners), 1)
        reached = np.concatenate([below, below + (fraction > 0)]).astype(np.int64)
        degree = np.unique(
            np.concatenate([reached, *(each.degree for each in estimates)]).clip(max=self._partners)
        )
        shares = np.concatenate([share * (1 - fraction), share * fraction])
        cdf, n = np.bincount(np.searchsorted(degree, reached), shares, len(degree)).cumsum(), self._n_nodes
        return Distribution(degree, np.diff(np.round(cdf * n), prepend=0) / n)

    def histograms(self) -> Histograms:
        return self._histograms

    def n_nodes(self) -> Interval:
        if all(total.low == total.high == self._n_nodes for total in self._totals):
            return self._totals[0]
        low, high = map(int, central_range(self._histograms.running[:, -1], 0.9))
        return Interval(self._n_nodes, min(low, self._n_nodes), max(high, self._n_nodes))

    def node_estimates(self) -> NodeEstimates:
        """A mixture's quantile lies between those of its parts, and is narrowed down from there."""
        means, lows, highs = map(np.array, zip(*(part.node_estimates() for part in self.parts), strict=True))
        low, high = lows.min(axis=0), highs.max(axis=0).clip(max=self._partners)
        first, last = low.min() + 1, high.max() + 1
        ladder = np.geomspace(first, last, _THRESHOLDS).round().astype(np.int64)
        for degree in np.union1d(ladder, np.arange(first, min(first + _THRESHOLDS, last))):
            below = 1 - self.at_least(degree)
            low = np.where(below < NODE_QUANTILES[0], np.maximum(low, degree), low)
            high = np.where(below >= NODE_QUANTILES[1], np.minimum(high, degree - 1), high)
        return NodeEstimates((self.weights @ means).round(9), low, np.maximum(high, low))

    def at_least(self, degree: float) -> Floats:
        chance = self.weights @ np.array([part.at_least(degree) for part in self.parts])
        return chance.round(12) * (degree <= self._partners)

    @cached_property
    def _totals(self) -> list[Interval]:
        return [part.n_nodes() for part in self.parts]

    @property
    def _n_nodes(self) -> int:
        return round(float(self.weights @ [total.estimate for total in self._totals]))

    @cached_property
    def _histograms(self) -> Histograms:
        """As many draws as the largest part has: from each an evenly spaced choice, by its weight."""
        drawn = [part.histograms() for part in self.parts]
        degree = np.unique(np.concatenate([each.degree for each in drawn]))
        size = max(len(each.running) for each in drawn)
        counts = np.diff(np.round(np.cumsum(self.weights) * size), prepend=0).astype(np.int64)
        pieces = []
        for each, count in zip(drawn, counts, strict=True):
            rows = ((np.arange(count) + 0.5) / max(count, 1) * len(each.running)).astype(np.int64)
            columns = np.append(np.searchsorted(each.degree, degree), len(each.degree))
            pieces.append(
                (each.running[rows][:, columns], each.offset[rows], each.slope[rows], each.dither[rows])
            )
        running, offset, slope, dither = map(np.concatenate, zip(*pieces, strict=True))
        return Histograms(degree, running, offset, slope, dither, self._partners)
