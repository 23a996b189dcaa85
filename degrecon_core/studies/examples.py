"""Example networks, written out as edge lists so that they go the way of an upload."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import networkx as nx

from degrecon_core.model.distribution import Distribution, earth_movers, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import Network, as_network
from degrecon_core.result.fit import Fit
from degrecon_core.studies.simulated_files import as_edge_list


class Simulation(NamedTuple):
    """A true network, and the rates at which it is measured."""

    network: Callable[[], Network]
    rates: ErrorRates

    def figures(self) -> dict[str, float]:
        """α and β, and the other rates that they give on this network on average, by keyword."""
        links, pairs, rates = self.network().n_edges, self.network().n_pairs, self.rates
        found, false = links * (1 - rates.beta), (pairs - links) * rates.alpha
        shares = {"fdr": round(false / (found + false), 2), "precision": round(found / (found + false), 2)}
        shares |= {"specificity": round(1 - rates.alpha, 6), "recall": round(1 - rates.beta, 6)}
        return shares | {"alpha": rates.alpha, "beta": rates.beta}

    def histogram(self) -> Distribution:
        return empirical(self.network().degrees())

    def score(self, fit: Fit) -> str:
        """How a correction fared."""
        true = self.histogram()
        corrected, detected = (earth_movers(curve, true) for curve in (fit.distribution, fit.detected))
        return (
            f"The true mean degree is {true.degree @ true.probability:.2f}. The corrected histogram lies "
            f"{corrected:.2f} degrees from the true one, and the detected one {detected:.2f}."
        )


@dataclass(frozen=True)
class Example:
    """A real network, or a simulated measurement. One without a title is not offered in the menu."""

    title: str
    credit: str
    graph: Callable[[], nx.Graph] | None = None
    simulation: Simulation | None = None

    def edge_list(self) -> bytes:
        if self.simulation:
            network, rates = self.simulation
            return as_edge_list(perturb(network(), rates, round(100 * rates.beta)))  # a seed for each
        assert self.graph
        return nx.to_pandas_edgelist(self.graph())[["source", "target"]].to_csv(index=False).encode()


@cache
def _neighbours() -> Network:
    return as_network(nx.relabel_nodes(nx.random_geometric_graph(800, 0.08, seed=1), "n{}".format))


PAIR = ("careful", "hasty")
PAIR_CREDIT = (
    "Simulated example: one and the same network, measured twice. A caught 90 % of its links, and B 55 %."
)
EXAMPLES = {
    "hasty": Example(
        "Simulated, with the truth known",
        "800 places, each linked to those nearby, and then measured with errors.",
        simulation=Simulation(_neighbours, ErrorRates(0.00117, 0.45)),
    ),
    "careful": Example("", "", simulation=Simulation(_neighbours, ErrorRates(0.00192, 0.1))),
    "les-miserables": Example(
        "Les Misérables", "Characters who meet in the novel (Knuth 1993).", nx.les_miserables_graph
    ),
    "karate": Example("Karate club", "Friendships in a club (Zachary 1977).", nx.karate_club_graph),
    "florence": Example(
        "Florentine families",
        "Marriages between families (Breiger and Pattison 1986).",
        nx.florentine_families_graph,
    ),
}
