"""Histograms of huge networks, and the query in the manual that makes them."""

import re
from collections import Counter
from pathlib import Path

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy import score
from degrecon_core import ErrorRates, reconstruct

PAGE = (Path(__file__).parents[2] / "docs/large-networks.md").read_text(encoding="utf-8")
(QUERY,) = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)
OUT, IN = re.findall(r"change `(.*?)` to `(.*?)`", PAGE)


@pytest.mark.parametrize(("change", "view"), [(("", ""), "degree"), (OUT, "out_degree"), (IN, "in_degree")])
def test_the_documented_query_agrees_with_networkx(change, view):
    rows = [*np.random.default_rng(1).integers(60, size=(300, 2)).tolist(), [70, 70], [1, 2], [2, 1], [1, 2]]
    graph = (nx.Graph if view == "degree" else nx.DiGraph)(rows)
    graph.add_nodes_from(range(50, 65))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    with duckdb.connect() as database:
        database.register("links", pd.DataFrame(rows, columns=["source", "target"]))
        database.register("nodes", pd.DataFrame({"id": range(50, 65)}))
        table = database.sql(QUERY.replace(*change)).df()
    degrees = [degree for _, degree in getattr(graph, view)()]
    assert dict(table.to_numpy().tolist()) == Counter(degrees) and degrees.count(0) >= 6
    rates = ErrorRates(0.01, 0.1)
    assert np.array_equal(reconstruct(table, rates).probability, reconstruct(degrees, rates).probability)


def test_a_million_nodes_with_hubs():
    rng, n, rates = np.random.default_rng(1), 10**6, ErrorRates(2e-6, 0.1)
    true = np.minimum(rng.zipf(2.2, n), 20_000)
    fit = reconstruct(rng.binomial(true, 0.9) + rng.binomial(n - 1 - true, 2e-6), rates)
    scores = score(fit, true)
    assert scores["bayes"] < scores["detected"] / 50 and scores["nodes"] > 0.9 and fit.warnings == []
    assert fit.nodes["estimate"][true == 20_000].mean() == pytest.approx(20_000, abs=50)
