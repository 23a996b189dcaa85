"""Real networks that networkx bundles, written out as edge lists so that they go the way of an upload."""

from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx


@dataclass(frozen=True)
class Example:
    title: str
    credit: str
    graph: Callable[[], nx.Graph]

    def edge_list(self) -> bytes:
        return nx.to_pandas_edgelist(self.graph())[["source", "target"]].to_csv(index=False).encode()


EXAMPLES = {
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
