"""The paper's five kinds of network. Each is a frozen, hashable recipe with a `build` method."""

from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np

from degrecon_core.arrays import Ints, Seed, generator
from degrecon_core.model.network import Network, from_links, numbered
from degrecon_core.model.pairs import random_pairs
from degrecon_core.options.kinds import invalid, require_count, require_share

Links = tuple[int, Ints, Ints]


@dataclass(frozen=True)
class Topology:
    """A recipe for a true network of about `n` nodes."""

    n: int = 100
    directed: bool = False

    def build(self, rng: Seed = None) -> Network:
        require_count("n", self.n, 2)
        n, source, target = self._links(generator(rng))
        return from_links(numbered(n), source, target, self.directed)

    def _links(self, rng: np.random.Generator) -> Links:
        raise NotImplementedError

    def _block(self, rows: Ints, columns: Ints, p: float, rng: np.random.Generator) -> tuple[Ints, Ints]:
        source, target, _ = random_pairs(rows, columns, require_share("A link probability", p), rng)
        keep = source != target if self.directed else source < target
        return source[keep], target[keep]


@dataclass(frozen=True)
class Random(Topology):
    """Every pair is linked with probability `p`."""

    p: float = 0.2

    def _links(self, rng: np.random.Generator) -> Links:
        return self.n, *self._block(np.arange(self.n), np.arange(self.n), self.p, rng)


@dataclass(frozen=True)
class SmallWorld(Topology):
    """A ring of even `degree` with a share of its links rewired. Directed links point either way."""

    degree: int = 4
    rewiring: float = 0.4

    def _links(self, rng: np.random.Generator) -> Links:
        if require_count("The ring degree", self.degree, 2) % 2 or self.degree >= self.n:
            raise invalid("The ring degree", f"even and below the {self.n:,} nodes", self.degree)
        rewiring = require_share("The rewiring probability", self.rewiring)
        ring = nx.watts_strogatz_graph(self.n, self.degree, rewiring, seed=int(rng.integers(2**32)))
        return self.n, *_either_way(*np.array(ring.edges()).T, rng=rng)


@dataclass(frozen=True)
class ScaleFree(Topology):
    """Each new node links to `links` older ones, chosen by degree. Directed links point to the older node."""

    links: int = 1

    def _links(self, rng: np.random.Generator) -> Links:
        if require_count("Links per new node", self.links, 1) >= self.n:
            raise invalid("Links per new node", f"below the {self.n:,} nodes", self.links)
        ends = np.array(nx.barabasi_albert_graph(self.n, self.links, seed=int(rng.integers(2**32))).edges())
        return self.n, ends.max(axis=1), ends.min(axis=1)


@dataclass(frozen=True)
class Grid(Topology):
    """A 3-D lattice: of `sides`, or else the near-cube closest to n. Directed links point either way."""

    sides: tuple[int, int, int] | None = None

    def _links(self, rng: np.random.Generator) -> Links:
        root = round(self.n ** (1 / 3))
        near = range(max(root - 1, 1), root + 2)
        boxes = [(a, b, c) for a in near for b in near for c in near if a <= b <= c]
        sides = self.sides or min(boxes, key=lambda s: (abs(s[0] * s[1] * s[2] - self.n), s[2] - s[0]))
        n = require_count(
            "The number of grid nodes", int(np.prod([require_count("A side", s, 1) for s in sides])), 2
        )
        lines = [np.moveaxis(np.arange(n).reshape(sides), axis, 0) for axis in range(3)]
        source = np.concatenate([line[:-1].ravel() for line in lines])
        return n, *_either_way(source, np.concatenate([line[1:].ravel() for line in lines]), rng=rng)


@dataclass(frozen=True)
class Communities(Topology):
    """Equal random groups with link probabilities `within`, joined with probability `between`."""

    within: tuple[float, ...] = (0.3, 0.6, 0.9)
    between: float = 0.1

    def _links(self, rng: np.random.Generator) -> Links:
        size = require_count("Nodes per community", self.n // len(self.within), 1)
        groups = [np.arange(*ends) for ends in pairwise(range(0, size * len(self.within) + 1, size))]
        blocks = [
            self._block(rows, columns, self.within[i] if i == j else self.between, rng)
            for i, rows in enumerate(groups)
            for j, columns in enumerate(groups)
            if self.directed or i <= j
        ]
        source, target = np.concatenate(blocks, axis=1)
        return size * len(groups), source, target


def _either_way(source: Ints, target: Ints, *, rng: np.random.Generator) -> tuple[Ints, Ints]:
    flip = rng.random(len(source)) < 0.5
    return np.where(flip, target, source), np.where(flip, source, target)
