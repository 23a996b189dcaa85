"""Simulated inputs with known rates, for trying each way to the rates."""

from functools import cache

import networkx as nx
import numpy as np

from degrecon_core.arrays import Mask
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import Network, as_network, from_links
from degrecon_core.readers import NamedBytes

RATES = ErrorRates(0.03, 0.25)
REPEATS = 4
CREDIT = (
    f"Simulated example: the characters of Les Misérables (Knuth 1993), measured with α = {RATES.alpha} and "
    f"β = {RATES.beta}."
)


@cache
def true_network() -> Network:
    """The characters who meet in Les Misérables (Knuth 1993)."""
    return as_network(nx.les_miserables_graph())


@cache
def measurement_file(run: int) -> NamedBytes:
    """One simulated measurement."""
    return NamedBytes(f"simulated-{run + 1}.csv", as_edge_list(perturb(true_network(), RATES, run)))


@cache
def reference_file() -> NamedBytes:
    """The true network on two of every three nodes."""
    checked = among(true_network(), np.arange(true_network().n_nodes) % 3 > 0)
    return NamedBytes("simulated-reference.csv", as_edge_list(checked))


def as_edge_list(net: Network) -> bytes:
    """With a row for each node that has no link."""
    rows = [*zip(net.names[net.source], net.names[net.target], strict=True)]
    rows += [(label, "") for label in net.names[net.degrees() == 0]]
    return ("source,target\n" + "".join(f"{first},{second}\n" for first, second in rows)).encode()


def among(network: Network, chosen: Mask) -> Network:
    """The chosen nodes of a one-sided network, and the links between them."""
    place, inside = np.cumsum(chosen) - 1, chosen[network.source] & chosen[network.target]
    ends = place[network.source[inside]], place[network.target[inside]]
    return from_links(network.names[chosen], *ends, network.directed)
