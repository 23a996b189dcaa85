"""What is believed of the true degrees, given the data. Every band and interval of a result comes from it."""

from abc import ABC, abstractmethod

import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.distribution import Distribution, Interval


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
    def node_table(self) -> pd.DataFrame:
        """`Reconstruction.nodes`: observed, estimate, low and high for the nodes of the observation."""

    @abstractmethod
    def at_least(self, degree: float) -> Floats:
        """Each row of `node_table`'s chance of a true degree at or above this whole number."""

    def n_nodes(self) -> Interval:
        """How many nodes the histogram is of, with a 90 % interval."""
        return self.observation.n_nodes()
