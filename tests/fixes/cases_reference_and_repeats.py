"""Calls whose messages about a reference have fixes."""

import networkx as nx
import numpy as np

from tests.files import listing
from tests.fixes.case import Case

# 24 regulators of 200 genes, of which a gold standard checks 12 against 100.
LINKED, CHANCE = np.random.default_rng(1).random((2, 24, 200))
LINKED = (LINKED < 0.1) & ~np.eye(24, 200, dtype=bool)
SEEN = np.argwhere(np.where(LINKED, 0.5, 0.03) > CHANCE)
PREDICTION = ("source,target\n" + "".join(f"G{u},G{v}\n" for u, v in SEEN)).encode()
GOLD = listing((f"G{u}", f"G{v}", LINKED[u, v]) for u in range(12) for v in range(100) if u != v)


def no_link_detected():
    seen = nx.empty_graph(60)
    seen.add_edge(58, 59)
    reference = nx.gnm_random_graph(60, 300, seed=10).subgraph(range(30))
    return {"data": seen, "reference": reference, "method": "tsvd", "cutoff": 0.3}


KARATE = nx.karate_club_graph()
ALL_BUT_TWO = {"data": KARATE, "reference": list(KARATE.subgraph(range(32)).edges)}
FEW_PAIRS = {"data": KARATE, "reference": [(0, 1), (2, 3), (4, 6), (5, 16)]}

CASES = [
    Case("reference-omits-nodes", lambda: ALL_BUT_TWO),
    Case("reference-omits-nodes", lambda: FEW_PAIRS),
    Case("unchecked-pairs-left-out", lambda: {"data": PREDICTION, "reference": GOLD}),
    Case("unchecked-pairs-left-out", lambda: {"data": PREDICTION, "reference": GOLD, "checked": GOLD}),
    Case("few-nodes-start-links", lambda: {"data": PREDICTION, "reference": GOLD, "only_checked": False}),
    Case("rates-uninformative", no_link_detected),
]
