"""One error rate from checked pairs: its mean, how it differs between nodes, and their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import betaincinv, betaln, expit, logit, ndtr, stdtrit

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.distribution import Interval

_MOST = 0.95
_EVIDENT = 2.706  # a likelihood-ratio test at 5 %, for a parameter tested at its boundary


@dataclass(frozen=True, eq=False)
class NodeErrors:
    """Node i has `errors[i]` errors in `trials[i]` checked pairs: beta-binomial about the pooled rate."""

    errors: Ints
    trials: Ints

    @cached_property
    def rate(self) -> float:
        return float(self.errors.sum() / self.trials.sum())

    @cached_property
    def company(self) -> float:
        """How many other checked pairs share a node with one: what a spread is multiplied by."""
        return float(self.trials @ (self.trials - 1.0) / self.trials.sum())

    @property
    def measurable(self) -> bool:
        """Whether these counts say anything about a spread."""
        return 0 < self.rate < 1 and self.company > 0 and int(np.count_nonzero(self.trials)) > 1

    @cached_property
    def likeliest(self) -> float:
        """The maximum-likelihood spread."""
        if not self.measurable:
            return 0.0
        grid = np.linspace(self._least, logit(_MOST), 25)
        at = int(np.argmin([self._deviance(odds) for odds in grid]))
        if at == 0:
            return 0.0
        return float(expit(minimize_scalar(self._deviance, bounds=grid[[at - 1, min(at + 1, 24)]]).x))

    @cached_property
    def spread(self) -> float:
        """The likeliest spread if it is evident, else 0: a spread that is only noise blurs a correction."""
        gain = self._deviance(self._least) - self._deviance(logit(self.likeliest)) if self.likeliest else 0
        return self.likeliest if gain > _EVIDENT else 0.0

    def spread_interval(self, reach: float) -> Interval:
        """The spread with its profile-likelihood interval, or all spreads where it cannot be measured."""
        if not self.measurable:
            return Interval(0.0, 0.0, 1.0)
        peak, means = max(logit(self.likeliest), self._least), logit(self.rate) + np.array([-4, 4])

        def refitted(odds: float) -> float:
            return float(minimize_scalar(lambda mean: self._deviance(odds, expit(mean)), bounds=means).fun)

        limit = refitted(peak) + reach**2

        def end(far: float, beyond: float) -> float:
            if refitted(far) <= limit:
                return beyond
            return float(expit(brentq(lambda odds: refitted(odds) - limit, far, peak, xtol=1e-2)))

        return Interval(self.spread, min(end(self._least, 0.0), self.spread), end(logit(_MOST), 1.0))

    @property
    def moment_spread(self) -> float:
        """The spread that matches the variance between nodes, whatever the shape of their rates."""
        if not self.measurable:
            return 0.0
        rate, total = self.rate, self.trials.sum()
        # A node's own errors pull the pooled rate towards it; the divisor undoes that.
        # `fsum` rounds only once, so the order of the nodes does not matter.
        squares = fsum((self.errors - rate * self.trials) ** 2 / (1 - self.trials / total))
        return float(np.clip((squares / (rate * (1 - rate) * total) - 1) / self.company, 0, 1))

    @property
    def _least(self) -> float:
        return float(logit(1e-3 / self.trials.max()))  # adds 0.1 % to a variance: as good as 0

    @cached_property
    def _cells(self) -> tuple[Floats, Floats, Ints]:
        cells, nodes = np.unique(self.errors + 1j * self.trials, return_counts=True)
        return cells.real, cells.imag - cells.real, nodes

    def _deviance(self, odds: float, mean: float | None = None) -> float:
        """At a spread with these log-odds, and at the pooled rate unless a `mean` is given."""
        wrong, right, nodes = self._cells
        mean = self.rate if mean is None else mean
        a, b = np.exp(-odds) * mean, np.exp(-odds) * (1 - mean)
        return -2 * float(nodes @ (betaln(wrong + a, right + b) - betaln(a, b)))


def rate_interval(ends: Sequence[NodeErrors], pairs: int, reach: float) -> tuple[Interval, float]:
    """The pooled rate's interval and standard error, given the errors counted at both `ends` of `pairs`.

    Pairs that share a node tell less than independent ones, so this is the Jeffreys interval of a smaller,
    effective number of pairs. The fewer the nodes that show the spread, the smaller that number.
    """
    rate, inflation = ends[0].rate, 1.0
    for end in ends:
        excess = max(end.likeliest, end.moment_spread) * end.company
        if excess:
            nodes = end.trials.sum() ** 2 / (end.trials @ end.trials.astype(float))
            rare = min(rate, 1 - rate) * end.trials.sum() / (1 + excess)  # nodes' worth of the rarer outcome
            df = max(min(nodes - 1, rare), 2)
            inflation += excess * (stdtrit(df, ndtr(reach)) / reach) ** 2
    size = max(pairs / inflation, 1)
    a, b = rate * size + 0.5, (1 - rate) * size + 0.5
    low, high = betaincinv(a, b, ndtr([-reach, reach])).tolist()
    error = np.sqrt(a * b / (a + b + 1)) / (a + b)
    return Interval(rate, min(low, rate), max(high, rate)), float(error)
