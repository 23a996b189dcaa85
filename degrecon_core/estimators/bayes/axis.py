"""The degrees at which the priors are given, and the curves over them from which priors are built."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.knots import Knots
from degrecon_core.estimators.observation import Observation

# More nodes can pin down more detail: a prior has this many directions to move in up to about 120 nodes,
# and gains some for each factor e beyond that.
_FEWEST_DIRECTIONS, _MOST_DIRECTIONS, _DIRECTIONS_A_FACTOR_E = 12, 40, 5
_LOWEST_MEAN = 0.3  # the shapes divide by the mean degree, so it is kept this far from 0 and from the top


class Cosines(NamedTuple):
    """Cosines of rising frequency over some scale of the degrees, a row each."""

    values: Floats
    frequency: Floats

    def gaussian_process(self, height: float, length: float, smoothness: float) -> Floats:
        """Directions that, with standard normal weights, add up to a random function.

        Its standard deviation is about `height` and its correlation length `length`. Each cosine is scaled
        by the Matérn spectrum of this `smoothness`, as in Solin and Särkkä (2020, Stat. Comput. 30, 419).
        """
        decay = (1 + (self.frequency * length) ** 2) ** -(smoothness + 0.5)
        return height * np.sqrt(decay * 2 * length * self.frequency[0] / np.pi) * self.values


@dataclass(frozen=True, eq=False)
class DegreeAxis:
    """The degrees `k`, each standing for `width` degrees out of 0 … `partners`.

    A rough `mean` degree, with its `standard_error`, sets the scale. A prior has `size` directions.
    """

    k: Floats
    width: Floats
    partners: int
    mean: float
    standard_error: float
    size: int

    @cached_property
    def log(self) -> Floats:
        """log(k / mean), with degree 0 taken as ½."""
        return np.log(np.maximum(self.k, 0.5) / self.mean)

    @cached_property
    def zero(self) -> Floats:
        """1 at degree 0, and 0 elsewhere."""
        return (self.k == 0).astype(float)

    @cached_property
    def deviation(self) -> float:
        """The standard deviation of the degrees of a random graph."""
        return float(np.sqrt(self.mean * (1 - self.mean / self.partners)))

    @cached_property
    def binomial(self) -> Floats:
        """The log P of a random graph, up to a constant."""
        odds = self.mean / (self.partners - self.mean)
        log_p = self.k * np.log(odds) - betaln(self.k + 1, self.partners - self.k + 1)
        return log_p - log_p.max()

    @cached_property
    def on_log(self) -> Cosines:
        return self._cosines(np.log1p(self.k))

    @cached_property
    def on_root(self) -> Cosines:
        """On the scale where every binomial has a standard deviation of 1 (Anscombe 1948, Biometrika 35)."""
        angle = np.arcsin(np.sqrt((self.k + 3 / 8) / (self.partners + 3 / 4)))
        return self._cosines(2 * self.partners**0.5 * angle)

    def normalised(self, log_p: Floats) -> Floats:
        """The same shape, with chances that sum to 1 over all degrees."""
        return log_p - np.log(np.exp(log_p) @ self.width)

    def without_isolated(self, share: float) -> "DegreeAxis":
        """The axis of the other nodes, if this share of all nodes has degree 0."""
        return replace(self, mean=min(self.mean / (1 - share), self.partners - _LOWEST_MEAN))

    def _cosines(self, x: Floats) -> Cosines:
        frequency = np.pi * np.arange(1, self.size + 1)[:, None] / max(x[-1] - x[0], 1e-6)
        return Cosines(np.cos(frequency * (x - x[0])), frequency)


def degree_axis(knots: Knots, observation: Observation) -> DegreeAxis:
    size = _DIRECTIONS_A_FACTOR_E * np.log(knots.count.sum()) - _FEWEST_DIRECTIONS
    size = int(np.clip(size, _FEWEST_DIRECTIONS, _MOST_DIRECTIONS))
    return DegreeAxis(
        knots.degree, knots.width, observation.degrees.partners, *_rough_mean(observation), size
    )


def _rough_mean(observation: Observation) -> tuple[float, float]:
    """The mean degree by moments and its standard error.

    Where that estimate is noisy, it is drawn towards a sparser network: this is its posterior mean, by
    quadrature over ±4 standard errors, under a prior that falls as 1 / √(1 + mean).
    """
    partners, z = observation.degrees.partners, np.linspace(-4, 4, 161)
    means = observation.typical_degree + z * min(observation.typical_error, partners)
    weight = np.exp(-(z**2) / 2) * ((means >= 0) & (means <= partners)) / np.sqrt(1 + np.abs(means))
    mean = np.average(means, weights=weight)
    error = np.average((means - mean) ** 2, weights=weight) ** 0.5
    return float(np.clip(mean, _LOWEST_MEAN, partners - _LOWEST_MEAN)), float(error)
