"""Simulated inputs with known rates, for trying each way to the rates."""

from functools import cache

import networkx as nx
import numpy as np

from degrecon_core.arrays import Mask
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import Network, as_network, from_links

RATES = ErrorRates(0.03, 0.25)
ORIGIN = "the co-appearances in Les Misérables (Knuth 1993, as bundled with networkx)"


@cache
def true_network() -> Network:
    return as_network(nx.les_miserables_graph())


def measurements(times: int) -> list[Network]:
    return [perturb(true_network(), RATES, run) for run in range(times)]


def reference() -> Network:
    """The true network on two of every three nodes."""
    return among(true_network(), np.arange(true_network().n_nodes) % 3 > 0)


def among(network: Network, chosen: Mask) -> Network:
    """The chosen nodes of a one-sided network, and the links between them."""
    place, inside = np.cumsum(chosen) - 1, chosen[network.source] & chosen[network.target]
    ends = place[network.source[inside]], place[network.target[inside]]
    return from_links(network.names[chosen], *ends, network.directed)
