"""One error rate from checked pairs: its mean, its spread between nodes, and their intervals.

Each node has its own rate, drawn from Beta(a, b), so its errors are beta-binomial. The spread is the
intraclass correlation ρ = 1 / (a + b + 1) of two pairs at one node.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import betaincinv, betaln, expit, logit, ndtr, stdtrit

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.distribution import Interval

_MAX_SPREAD = 0.95  # the end of the search: at 1, the beta distribution is degenerate
_GRID_POINTS = 25  # a coarse search of logit ρ, which brackets the fine one
# A likelihood-ratio test of ρ = 0 at 5 %. As 0 is on the boundary, this is the 90 % point of χ² with 1 df
# (Self and Liang 1987, JASA 82, 605).
_CRITICAL_DEVIANCE = 2.706


@dataclass(frozen=True, eq=False)
class NodeErrors:
    """Node i has `errors[i]` errors in `trials[i]` checked pairs: beta-binomial about the pooled rate."""

    errors: Ints
    trials: Ints

    @cached_property
    def rate(self) -> float:
        return float(self.errors.sum() / self.trials.sum())

    @cached_property
    def mean_cluster_excess(self) -> float:
        """Σ m(m − 1) / Σ m over the nodes' trials m. The design effect is 1 + ρ times this."""
        return float(self.trials @ (self.trials - 1.0) / self.trials.sum())

    @property
    def measurable(self) -> bool:
        """Whether these counts say anything about a spread."""
        return 0 < self.rate < 1 and self.mean_cluster_excess > 0 and int(np.count_nonzero(self.trials)) > 1

    @cached_property
    def ml_spread(self) -> float:
        """The maximum-likelihood spread, with the mean held at the pooled rate."""
        if not self.measurable:
            return 0.0
        grid = np.linspace(self._min_logit_spread, logit(_MAX_SPREAD), _GRID_POINTS)
        at = int(np.argmin([self._deviance(logit_spread) for logit_spread in grid]))
        if at == 0:
            return 0.0
        return float(
            expit(minimize_scalar(self._deviance, bounds=grid[[at - 1, min(at + 1, _GRID_POINTS - 1)]]).x)
        )

    @cached_property
    def spread(self) -> float:
        """`ml_spread` if it is significant, else 0: a spread that is only noise blurs a correction."""
        gain = (
            self._deviance(self._min_logit_spread) - self._deviance(logit(self.ml_spread))
            if self.ml_spread
            else 0
        )
        return self.ml_spread if gain > _CRITICAL_DEVIANCE else 0.0

    def spread_interval(self, z: float) -> Interval:
        """The spread with its profile-likelihood interval, where the deviance is within z² of its least.

        If the spread cannot be measured, the interval is 0 to 1.
        """
        if not self.measurable:
            return Interval(0.0, 0.0, 1.0)
        optimum, means = (
            max(logit(self.ml_spread), self._min_logit_spread),
            logit(self.rate) + np.array([-4, 4]),
        )

        def profile_deviance(logit_spread: float) -> float:
            return float(
                minimize_scalar(lambda mean: self._deviance(logit_spread, expit(mean)), bounds=means).fun
            )

        limit = profile_deviance(optimum) + z**2

        def end(far: float, beyond: float) -> float:
            if profile_deviance(far) <= limit:
                return beyond
            return float(
                expit(
                    brentq(
                        lambda logit_spread: profile_deviance(logit_spread) - limit, far, optimum, xtol=1e-2
                    )
                )
            )

        return Interval(
            self.spread, min(end(self._min_logit_spread, 0.0), self.spread), end(logit(_MAX_SPREAD), 1.0)
        )

    @property
    def moment_spread(self) -> float:
        """The method-of-moments spread, which holds whatever the distribution of the nodes' rates."""
        if not self.measurable:
            return 0.0
        rate, total = self.rate, self.trials.sum()
        # A node's own errors pull the pooled rate towards it; the divisor undoes that.
        # `fsum` rounds only once, so the order of the nodes does not matter.
        squares = fsum((self.errors - rate * self.trials) ** 2 / (1 - self.trials / total))
        return float(np.clip((squares / (rate * (1 - rate) * total) - 1) / self.mean_cluster_excess, 0, 1))

    @property
    def _min_logit_spread(self) -> float:
        return float(logit(1e-3 / self.trials.max()))  # adds 0.1 % to a variance: as good as 0

    @cached_property
    def _distinct_counts(self) -> tuple[Floats, Floats, Ints]:
        """The distinct (errors, non-errors) of a node, and how many nodes have each."""
        cells, nodes = np.unique(self.errors + 1j * self.trials, return_counts=True)
        return cells.real, cells.imag - cells.real, nodes

    def _deviance(self, logit_spread: float, mean: float | None = None) -> float:
        """−2 · the log-likelihood, up to a constant; at the pooled rate unless a `mean` is given."""
        wrong, right, nodes = self._distinct_counts
        mean = self.rate if mean is None else mean
        a, b = np.exp(-logit_spread) * mean, np.exp(-logit_spread) * (1 - mean)
        return -2 * float(nodes @ (betaln(wrong + a, right + b) - betaln(a, b)))


def rate_interval(ends: Sequence[NodeErrors], pairs: int, z: float) -> tuple[Interval, float]:
    """The pooled rate's interval and standard error, given the errors counted at both `ends` of `pairs`.

    Pairs that share a node tell less than independent ones. So this is the Jeffreys interval, from
    Beta(rate·n + ½, (1 − rate)·n + ½), at the effective sample size n = pairs / design effect (Kish 1965,
    Survey Sampling). Each end adds its clustering to the design effect, times (t / z)², where Student's t
    allows for a spread that few nodes show (after Korn and Graubard 1998). `z` is the normal quantile of the
    level.
    """
    rate, design_effect = ends[0].rate, 1.0
    for end in ends:
        excess = max(end.ml_spread, end.moment_spread) * end.mean_cluster_excess
        if excess:
            nodes = end.trials.sum() ** 2 / (end.trials @ end.trials.astype(float))
            rare = min(rate, 1 - rate) * end.trials.sum() / (1 + excess)  # nodes' worth of the rarer outcome
            df = max(min(nodes - 1, rare), 2)
            design_effect += excess * (stdtrit(df, ndtr(z)) / z) ** 2
    size = max(pairs / design_effect, 1)
    a, b = rate * size + 0.5, (1 - rate) * size + 0.5
    low, high = betaincinv(a, b, ndtr([-z, z])).tolist()
    error = np.sqrt(a * b / (a + b + 1)) / (a + b)
    return Interval(rate, min(low, rate), max(high, rate)), float(error)
