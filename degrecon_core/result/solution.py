"""The numerical part of a result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.goodness import GoodnessOfFit, p_value
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.links.pair_evidence import PairEvidence
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution, Interval, central_range
from degrecon_core.options.checking import checked
from degrecon_core.result.tail import TailDraws, fit_tail

Pairs = Callable[[], PairEvidence]


@dataclass(frozen=True, eq=False)
class Solution:
    """An estimated histogram, and whatever follows from its posterior. Each is worked out on first use.

    Attributes
    ----------
    distribution, cutoff
        The histogram by the `estimator` that was asked for, and the cut-off that it used, if it has one.
    fitted
        The posterior, if one was fitted on the way. Otherwise that of the default method stands in.
    pairs
        Works out the evidence on single pairs; None if only degrees are known.
    average
        The degrees of repeated measurements, pooled: their shares are the average histogram.
    middle
        If the posterior spans ranges of the rates: the solution at their middle, whose estimates these are.
    """

    observation: Observation
    estimator: Estimator
    distribution: Distribution
    cutoff: float | None = None
    fitted: Posterior | None = None
    pairs: Pairs | None = None
    average: Degrees | None = None
    middle: "Solution | None" = None

    @classmethod
    def by_estimator(
        cls, observation: Observation, estimator: Estimator, cutoff: float | None, pairs: Pairs | None = None
    ) -> Self:
        """Invert the error model at the observation's rates."""
        found = estimator.estimate(observation, cutoff)
        return cls(observation, estimator, found.distribution, found.cutoff, found.posterior, pairs)

    @classmethod
    def from_posterior(cls, posterior: Posterior, estimator: Estimator, pairs: Pairs | None) -> Self:
        """Take the estimate of a posterior that a route has fitted itself."""
        return cls(posterior.observation, estimator, posterior.estimate(), None, posterior, pairs)

    @cached_property
    def posterior(self) -> Posterior:
        return self.fitted or BayesPosterior(self.observation)

    @cached_property
    def histograms(self) -> Histograms:
        return self.posterior.histograms()

    @cached_property
    def best(self) -> Distribution:
        """The posterior's own estimate, which every band holds."""
        return self.distribution if self.estimator.has_posterior else self.posterior.estimate()

    @property
    def mean(self) -> float:
        """The mean degree of `best`."""
        return float(self.best.degree @ self.best.probability)

    @property
    def detected(self) -> Distribution:
        """The uncorrected histogram."""
        return Distribution(self.observation.degrees.degree, self.observation.degrees.share)

    @property
    def baseline(self) -> Distribution:
        """What the result is shown against: the average measurement if there is one, or else `detected`."""
        return Distribution(self.average.degree, self.average.share) if self.average else self.detected

    @property
    def baseline_mean(self) -> float:
        return (self.average or self.observation.degrees).mean

    def average_degrees(self) -> Floats | None:
        """Each node's degree in the average measurement, if there is one."""
        sightings = self.observation.sightings
        if self.average is None or sightings is None:
            return None
        return sightings @ np.linspace(0, 1, sightings.shape[1])

    @property
    def n_nodes(self) -> Interval:
        return (self.fitted or self.observation).n_nodes()

    @cached_property
    def fit_test(self) -> GoodnessOfFit:
        return GoodnessOfFit(p_value(self.observation), self.observation, self.distribution)

    @cached_property
    def tail(self) -> TailDraws:
        own = fit_tail(self.histograms, self.best, self.n_nodes.estimate, self.observation.degrees)
        if self.middle is None:
            return own
        has_draws = own.tail.k_min > 0
        return self.middle.tail._replace(exponents=own.exponents) if has_draws else self.middle.tail

    def mean_degree(self, level: float = 0.9) -> Interval:
        return interval_around(self.mean, self.histograms.moments()[0], level)

    def density(self, level: float = 0.9) -> Interval:
        """The share of the possible pairs that are linked: the mean degree in other units."""
        return Interval(*(degree / self.observation.degrees.partners for degree in self.mean_degree(level)))

    def share_below(self, edges: Floats | Ints) -> Floats:
        """In `best`, rounded to whole nodes: the share of nodes with a degree below each edge."""
        degree, probability = self.best
        n = self.n_nodes.estimate
        return np.concatenate([[0], np.cumsum(np.round(probability * n))])[np.searchsorted(degree, edges)] / n


def bounds_around(estimate: Floats, draws: Floats, level: float) -> tuple[Floats, Floats]:
    """The central range of the draws, widened where needed to hold the estimate."""
    low, high = central_range(draws, checked("level", level))
    return np.minimum(low, estimate), np.maximum(high, estimate)


def interval_around(estimate: float, draws: Floats, level: float) -> Interval:
    low, high = bounds_around(np.asarray(estimate), draws, level)
    return Interval(float(estimate), float(low), float(high))
