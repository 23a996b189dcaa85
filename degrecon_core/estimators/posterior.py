"""What is believed of the true degrees, given the data. Every band and interval of a result comes from it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.distribution import Distribution, Interval

NODE_QUANTILES = (0.05, 0.95)  # the ends of each node's interval


class NodeEstimates(NamedTuple):
    """The posterior mean of each true degree, and its `NODE_QUANTILES`, for the rows of the node table."""

    mean: Floats
    low: Ints
    high: Ints


class Posterior(ABC):
    """A posterior over the true degrees. Its answers are the same every time: any draws are seeded."""

    observation: Observation

    @abstractmethod
    def estimate(self) -> Distribution:
        """The best histogram: shares of whole nodes, of which there are ``n_nodes().estimate``.

        It also lists, with a share of 0, the degrees at which a band should be reported.
        """

    @abstractmethod
    def histograms(self) -> Histograms:
        """Draws of the whole true histogram."""

    @abstractmethod
    def node_estimates(self) -> NodeEstimates:
        """For each node of the observation; or, if that is a histogram, for each distinct degree."""

    @abstractmethod
    def at_least(self, degree: float) -> Floats:
        """Each row of `node_table`'s chance of a true degree at or above this whole number."""

    def n_nodes(self) -> Interval:
        """How many nodes the histogram is of, with a 90 % interval."""
        return self.observation.n_nodes()

    def node_table(self) -> pd.DataFrame:
        """`Reconstruction.nodes`. A mean that a long tail pulls out of its interval is put at its end."""
        data, (mean, low, high) = self.observation.degrees, self.node_estimates()
        columns = {"estimate": np.clip(mean, low, high), "low": low, "high": high}
        if data.sequence is None:
            return pd.DataFrame({"observed": data.degree, **columns, "count": data.count})
        return pd.DataFrame({"observed": data.sequence, **columns}, index=data.names)


class SampledPosterior(Posterior):
    """A posterior that is held as draws of each node's true degree."""

    @property
    @abstractmethod
    def node_draws(self) -> Ints:
        """Draws × the nodes of the observation."""

    def node_estimates(self) -> NodeEstimates:
        draws = self.node_draws
        low, high = np.quantile(draws, NODE_QUANTILES, axis=0, method="inverted_cdf").astype(np.int64)
        return NodeEstimates(draws.mean(axis=0), low, high)

    def at_least(self, degree: float) -> Floats:
        return (self.node_draws >= degree).mean(axis=0)


class DerivedPosterior(Posterior):
    """The answers of a `base` posterior, for an `observation` of the same nodes. Subclasses adjust some."""

    def __init__(self, base: Posterior, observation: Observation) -> None:
        self.base, self.observation = base, observation

    def estimate(self) -> Distribution:
        return self.base.estimate()

    def histograms(self) -> Histograms:
        return self.base.histograms()

    def node_estimates(self) -> NodeEstimates:
        return self.base.node_estimates()

    def at_least(self, degree: float) -> Floats:
        return self.base.at_least(degree)
