"""A simulated network laid out for drawing, with its links sorted by what measuring did to them."""

from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.network import link_keys
from degrecon_core.model.topologies import Communities, Topology
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.trial import true_network

MOST_NODES = 150  # beyond this, the nodes of a drawing 300 pixels wide touch
_DENSE = 4  # links a node; beyond this, springs pull the nodes into a knot and a circle is clearer
_COMMUNITY_RADIUS = 0.62  # three rings with centres on the unit circle would touch at 0.87


@dataclass(frozen=True, eq=False)
class DrawnNetwork:
    """`places` has each node's x and y, from −1 to 1. `links` has a row of two ends for each link that
    was "kept", is "false" or was "missed"; the first end is the node whose degree a directed link counts for.
    """

    places: Floats
    links: dict[str, Ints]
    directed: bool


def drawing(setup: Setup, seed: int, run: int = 0, mode: str = "out") -> DrawnNetwork | None:
    """The measurement that `run_trial` corrects, or None if the network is too large to draw."""
    true = true_network(setup.topology, seed)
    if true.n_nodes > MOST_NODES:
        return None
    seen = setup.measure(true, seed, run, mode)
    before, after = (link_keys(net.source, net.target, net.n_nodes, True) for net in (true, seen))
    kept = np.isin(before, after)
    keys = {"kept": before[kept], "false": after[~np.isin(after, before)], "missed": before[~kept]}
    order = -1 if mode == "in" else 1
    links = {fate: np.column_stack(np.divmod(key, true.n_nodes)[::order]) for fate, key in keys.items()}
    return DrawnNetwork(_places(setup.topology, seed), links, true.directed)


@lru_cache(maxsize=256)
def _places(topology: Topology, seed: int) -> Floats:
    """They depend on the true network alone, so the nodes stay put when the errors change."""
    true = true_network(topology, seed)
    if isinstance(topology, Communities):  # a ring each, as springs would run dense ones together
        groups = len(topology.within)
        places = _ring(groups)[:, None] + _COMMUNITY_RADIUS * _ring(true.n_nodes // groups)
        return _filling(places.reshape(-1, 2))
    if true.n_edges > _DENSE * true.n_nodes:
        return _ring(true.n_nodes)
    graph = nx.empty_graph(true.n_nodes)
    graph.add_edges_from(zip(true.source.tolist(), true.target.tolist(), strict=True))
    if not nx.is_connected(graph):  # springs would push loose nodes far out, and shrink the rest to a dot
        return _ring(true.n_nodes)
    # Nodes that start at one point would never part.
    jitter = np.random.default_rng(0).normal(0, 0.02, (true.n_nodes, 2))
    start = {node: place + jitter[node] for node, place in nx.spectral_layout(graph).items()}
    return _filling(np.array(list(nx.spring_layout(graph, pos=start, seed=0).values())))


def _ring(nodes: int) -> Floats:
    angle = 2 * np.pi * np.arange(nodes) / nodes
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _filling(places: Floats) -> Floats:
    """The same shape, centred and running from −1 to 1 along its longer side."""
    centred = places - (places.min(axis=0) + places.max(axis=0)) / 2
    return centred / np.abs(centred).max()
