"""Everything that is known about what was measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.degrees import Degrees, with_more_zeros
from degrecon_core.model.distribution import Interval, central_range
from degrecon_core.model.error_rates import ErrorRates, noise, shifted_degree


@dataclass(frozen=True, eq=False)
class Unseen:
    """The nodes that a list of links leaves out, as none of their links was detected.

    Attributes
    ----------
    count, draws
        How many there are, and draws of that number from its posterior. Without draws, `count` is a guess.
    may_have_degree_zero
        True in a directed network, where they may have only links of the other direction.
    partners
        How many of each node's possible neighbours are unseen.
    """

    count: int = 0
    draws: Ints | None = None
    may_have_degree_zero: bool = False
    partners: int = 0


@dataclass(frozen=True, eq=False)
class Observation:
    """Observed degrees and their error rates.

    Attributes
    ----------
    undirected
        Whether one error can touch two nodes. True where that is unknown, which is the cautious choice.
    sightings
        For R repeated measurements, how many of each node's possible neighbours were seen 0 … R times;
        `degrees` is then the first measurement.
    unseen
        The nodes that `degrees` lacks; None if it is complete.
    sampled
        The share of each node's possible neighbours that were measured. `rates` count the rest as missed.
    """

    degrees: Degrees
    rates: ErrorRates
    undirected: bool = True
    sightings: Ints | None = None
    unseen: Unseen | None = None
    sampled: float = 1.0

    @property
    def repeats(self) -> int:
        return 1 if self.sightings is None else self.sightings.shape[1] - 1

    @property
    def stated_rates(self) -> ErrorRates:
        """α and β among the pairs that were measured."""
        return ErrorRates(
            *np.clip([self.rates.alpha / self.sampled, 1 - (1 - self.rates.beta) / self.sampled], 0, 1)
        )

    @cached_property
    def filled(self) -> Degrees:
        """The detected degrees of all nodes, with the unseen ones at 0."""
        return self.degrees if self.unseen is None else with_more_zeros(self.degrees, self.unseen.count)

    def n_nodes(self) -> Interval:
        """How many nodes there are, unseen ones included, with a 90 % interval."""
        listed, total = self.degrees.n_nodes, self.filled.n_nodes
        if self.unseen is None or self.unseen.draws is None:
            return Interval(total, total, total)
        low, high = (listed + int(end) for end in central_range(self.unseen.draws, 0.9))
        return Interval(total, min(low, total), max(high, total))

    @property
    def omitted_share(self) -> float:
        """The share of unseen nodes among all that never showed a link; the rest are listed."""
        if self.unseen is None:
            return 0.0
        listed = (
            self.degrees.n_zeros if self.sightings is None else (~self.sightings[:, 1:].any(axis=1)).sum()
        )
        return float(self.unseen.count / (self.unseen.count + listed)) if listed else 1.0

    @cached_property
    def typical_degree(self) -> float:
        """The mean true degree by the method of moments, kept within the possible range."""
        partners, seen = self.degrees.partners, self.degrees.mean
        if self.sightings is not None:
            seen = self.sightings.mean(axis=0) @ np.linspace(0, 1, self.repeats + 1)
        seen *= self.degrees.n_nodes / self.filled.n_nodes
        return float(np.clip(shifted_degree(seen, partners, self.rates), 0, partners))

    @property
    def node_noise(self) -> float:
        """The standard deviation of a typical node's measurement, in true degrees."""
        return float(noise(self.typical_degree, self.degrees.partners, self.rates)) / self.repeats**0.5

    @property
    def typical_error(self) -> float:
        """The standard error of `typical_degree`, were the nodes independent."""
        rates, mean = self.rates, self.typical_degree
        by_rates = np.hypot(rates.alpha_se * (self.degrees.partners - mean), rates.beta_se * mean)
        return float(np.hypot(self.node_noise / self.degrees.n_nodes**0.5, by_rates / rates.signal))

    def common_shifts(self, degree: Ints | Floats) -> tuple[Floats, Floats]:
        """How far one standard error in α, and one in β, moves the true degrees of all nodes at once.

        In an undirected network the total error has twice the variance that independent nodes would
        give it. The extra half acts like one more standard error in each rate.
        """
        rates, n, partners = self.rates, self.filled.n_nodes, self.degrees.partners
        present = self.typical_degree
        shared = self.undirected / (n * self.repeats)
        alpha = rates.alpha_se**2 + shared * rates.alpha * (1 - rates.alpha) / max(partners - present, 1)
        beta = rates.beta_se**2 + shared * rates.beta * (1 - rates.beta) / max(present, 1)
        scale = abs(rates.signal)
        return alpha**0.5 * (partners - degree) / scale, beta**0.5 * degree / scale
