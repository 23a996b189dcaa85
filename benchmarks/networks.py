"""True networks for the benchmarks: public ones, and Chung–Lu graphs."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from degrecon_core import Network, read_network
from degrecon_core.arrays import Floats
from degrecon_core.model.topologies import Links, Topology

# In real-errors/: the file taken as the truth, and whether it is directed. The office and the worms are left
# out, as the training networks include the same workplace and the same species.
_HELD_OUT = {
    "brain": ("reference.csv", False),
    "diaries": ("reference.csv", False),
    "fraternity-recall": ("reference.csv", False),
    "managers": ("reference.csv", True),
    "technical-recall": ("reference.csv", False),
    "uk-school": ("measured-01.csv", False),
}


def training_networks(folder: Path) -> dict[str, Network]:
    """The public networks on which the priors are tuned."""
    listed = json.loads((folder / "expected.json").read_text())
    return {Path(name).name: read_network(folder / name, facts["directed"]) for name, facts in listed.items()}


def held_out_networks(folder: Path) -> dict[str, Network]:
    """Public networks that have no part in choosing the priors. Never tune on these."""
    root = folder / "real-errors"
    networks = {
        name: read_network(root / name / file, directed, nodes=root / name / "nodes.csv")
        for name, (file, directed) in _HELD_OUT.items()
    }
    yeast = root / "dream5-yeast/checked.csv.gz"
    return networks | {"dream5-yeast": read_network(yeast, directed=True, checked=yeast)}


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
