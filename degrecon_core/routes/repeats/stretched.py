"""A posterior whose degrees may all be too low, or too high, by one unknown factor."""

from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes import nodes
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.distribution import Distribution

_FACTORS = 20  # enough for a chance in steps of 5 %


class StretchedPosterior(BayesPosterior):
    """The factor lies within `stretch`, and as often below 1 as above, so the estimate does not change."""

    def __init__(self, observation: Observation, likelihood: Likelihood | None, stretch: tuple[float, float]):
        super().__init__(observation, likelihood)
        self.stretch = stretch

    def _factors(self, count: int) -> Floats:
        return np.interp((np.arange(count) + 0.5) / count, [0, 0.5, 1], [self.stretch[0], 1, self.stretch[1]])

    def estimate(self) -> Distribution:
        """The same shares, with the degrees listed that the wider band reaches."""
        best, partners = super().estimate(), self.observation.degrees.partners
        reached = np.outer(np.r_[self.stretch, self._factors(_FACTORS)], best.degree).round()
        degree = np.union1d(best.degree, reached.clip(max=partners).astype(np.int64))
        return Distribution(degree, best.at(degree))

    def histograms(self) -> Histograms:
        drawn = super().histograms()
        factor = np.random.default_rng(3).permutation(self._factors(len(drawn.slope)))
        return replace(drawn, offset=drawn.offset * factor, slope=drawn.slope * factor)

    def node_table(self) -> pd.DataFrame:
        """A node's own uncertainty and the factor's are independent, so they add as squares."""
        table, partners = super().node_table(), self.observation.degrees.partners
        middle, (least, most) = table["estimate"], self.stretch
        low = middle - np.hypot(middle - table["low"], middle * (1 - least))
        high = middle + np.hypot(table["high"] - middle, middle * (most - 1))
        return table.assign(
            low=low.round().clip(lower=0).astype(np.int64),
            high=high.round().clip(upper=partners).astype(np.int64),
        )

    def at_least(self, degree: float) -> Floats:
        likelihood, partners = self.draws.likelihood, self.observation.degrees.partners
        if not 0 < degree <= partners:
            return super().at_least(degree)
        # A degree reaches the threshold if it rounds to it once stretched.
        needed = (degree - 0.5) / self._factors(_FACTORS) + 0.5
        chances = [nodes.at_least(self.draws, np.full(len(likelihood.count), least)) for least in needed]
        return np.mean(chances, axis=0)[likelihood.row]
