"""Messages of the estimators that have fixes."""

import networkx as nx

from degrecon_core import histogram
from tests.fixes.case import Case

CLUB = nx.karate_club_graph()
RATES = {"alpha": 0.01, "beta": 0.1}


def very_noisy():
    data = histogram([400_000_000_000], [100])
    return {"data": data, "partners": 10**12, "alpha": 0.3, "beta": 0.4, "method": "tsvd", "cutoff": 0.5}


CASES = [
    Case("options-conflict", lambda: {"data": CLUB, "cutoff": 0.5, **RATES}),
    Case("option-not-applicable", lambda: {"data": [CLUB, CLUB], "method": "tsvd", "cutoff": 0.5, **RATES}),
    Case("cutoff-too-high", lambda: {"data": CLUB, "method": "nnls", "cutoff": 5, **RATES}),
    Case("too-large-to-compute", very_noisy),
]
