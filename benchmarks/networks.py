"""The true networks of the benchmarks, and the rates that they are measured with."""

from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.model.topologies import Links, Topology


@dataclass(frozen=True)
class ExpectedDegrees(Topology):
    """A Chung–Lu graph: each pair is linked with a chance proportional to the product of its ends' weights.

    The weights have a power-law tail of this `exponent`, and are scaled to this `mean` degree before chances
    are capped at 1. They start abruptly (Pareto), or reach down `to_zero` (Lomax). A share of the nodes is
    `idle`, with weight 0. In a directed graph, a node's two weights are independent.
    """

    mean: float = 2
    exponent: float = 2.5
    to_zero: bool = False
    idle: float = 0

    def _links(self, rng: np.random.Generator) -> Links:
        out = self._weights(rng)
        into = self._weights(rng) if self.directed else out
        linked = rng.random((self.n, self.n)) < np.outer(out, into) / out.sum()
        source, target = np.nonzero(linked if self.directed else np.triu(linked))
        return self.n, source, target

    def _weights(self, rng: np.random.Generator) -> Floats:
        weights = rng.pareto(self.exponent - 1, self.n) + (0 if self.to_zero else 1)
        weights[: round(self.idle * self.n)] = 0
        return weights * self.mean / weights.mean()
