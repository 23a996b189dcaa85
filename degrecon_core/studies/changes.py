"""What one measurement does to each link of a network small enough to draw."""

from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import link_keys
from degrecon_core.model.topologies import SmallWorld
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan

DRAWABLE = SmallWorld(30, degree=4, rewiring=0.15)


@dataclass(frozen=True, eq=False)
class Change:
    """Links as rows of two node numbers, by what became of them."""

    kept: Ints
    missed: Ints
    false: Ints


@dataclass(frozen=True, eq=False)
class Drawing:
    """One place for each node, and the change at each step of a sweep."""

    places: Floats
    links: int
    absent: int
    changes: dict[float, Change]

    def expected(self, rates: ErrorRates) -> tuple[float, float]:
        """The mean numbers of false and of missed links."""
        return rates.alpha * self.absent, rates.beta * self.links


@lru_cache(maxsize=16)
def draw_changes(plan: Plan, run: int = 0) -> Drawing:
    """The links behind ``run_sweep(plan, run)``, for an undirected network."""
    true = plan.points[0].setup.true_network(plan.seed)
    n = true.n_nodes
    graph = nx.empty_graph(n)
    graph.add_edges_from(zip(true.source.tolist(), true.target.tolist(), strict=True))
    layout = nx.kamada_kawai_layout(graph)
    before = link_keys(true.source, true.target, n, False)

    def change(setup: Setup) -> Change:
        seen = setup.measure(true, plan.seed, run)
        after = link_keys(seen.source, seen.target, n, False)
        parts = np.intersect1d(before, after), np.setdiff1d(before, after), np.setdiff1d(after, before)
        return Change(*(np.column_stack(np.divmod(keys, n)) for keys in parts))

    places = np.array([layout[node] for node in range(n)])
    changes = {point.value: change(point.setup) for point in plan.points}
    return Drawing(places, true.n_edges, true.n_pairs - true.n_edges, changes)
