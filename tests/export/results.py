"""Fits and comparisons of every route, from data of every kind. Call each in a folder that holds `FILES`."""

import io
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse, stats

import degrecon_core as dr
from degrecon_core import ErrorRates, compare, correct, perturb, read_network, reconstruct

RATES, STATED = ErrorRates(0.02, 0.2), {"fdr": 0.2, "recall": 0.8}
TRUE = nx.gnm_random_graph(60, 200, seed=1)
SCANS = [perturb(TRUE, RATES, seed) for seed in range(4)]
_RNG = np.random.default_rng(0)


def pairs(at=0):
    return list(zip(SCANS[at].source.tolist(), SCANS[at].target.tolist(), strict=True))


def graph(at=0, label=str):
    made = nx.Graph()
    made.add_nodes_from(map(label, range(64, -1, -1)))  # five are isolated
    made.add_edges_from((label(u), label(v)) for u, v in pairs(at))
    return made


def as_csv(rows):
    return ("source,target\n" + "".join(f"{u},{v}\n" for u, v in rows)).encode()


def with_gaps(rows=(), columns=()):
    cells = ARCS.astype(float)
    cells[list(rows)], cells[:, list(columns)] = np.nan, np.nan
    return cells


FILES = {f"{at}.csv": as_csv(pairs(at)) for at in range(4)} | {
    "nodes.txt": "\n".join(map(str, range(70))).encode()
}
ARCS = (_RNG.random((40, 40)) < 0.15) & ~np.eye(40, dtype=bool)
WEB = _RNG.random((20, 30)) < 0.15
SCORED = [
    (u, v, float(np.round(_RNG.normal(1.5 * TRUE.has_edge(u, v), 0.5), 1))) for u in TRUE for v in range(u)
]
CHECKED = [(u, v, int(TRUE.has_edge(u, v))) for u in range(30) for v in range(u)]
GOLD = [(u, v, int(ARCS[u, v] ^ (_RNG.random() < 0.05))) for u in range(12) for v in range(35) if u != v]
TABLES = [_RNG.normal(size=(120, 24)) + np.repeat(_RNG.normal(size=(120, 6)), 4, axis=1) for _ in range(4)]
FRAME = pd.DataFrame(TABLES[0], columns=[f"region {at}" for at in range(24)], dtype="float32")
R = np.corrcoef(TABLES[0].T)
P = 2 * stats.norm.sf(np.abs(np.arctanh(R * 0.999999)) * np.sqrt(117))
P_ROWS = [(f"n{u}", f"n{v}", P[u, v]) for u in range(24) for v in range(u)]
DEGREES = SCANS[0].degrees()
PLAIN = {"correlation": "plain"}
AWKWARD = ["NA", "a,b", 'say "x"', "é\n2", "#1", "01", "1", "=2+2", "<img src=x>", "source", "-99", "a;b"]

FITS = {
    "path": lambda: correct("0.csv", nodes="nodes.txt", **STATED),
    "open file": lambda: correct(io.BytesIO(FILES["0.csv"]), nodes=io.BytesIO(FILES["nodes.txt"]), **STATED),
    "text": lambda: correct(FILES["0.csv"].decode(), **STATED),
    "graph": lambda: correct(graph(), **STATED),
    "graph view": lambda: correct(nx.subgraph_view(graph(), filter_node=lambda node: node != "3"), **STATED),
    "weighted graph": lambda: correct(nx.les_miserables_graph(), threshold=2, **STATED),
    "bounded alpha": lambda: correct(
        perturb(nx.powerlaw_cluster_graph(200, 5, 0.9, seed=1), ErrorRates(0.003, 0.1), 1), recall=0.8
    ),
    "awkward labels": lambda: correct(graph(label=lambda n: AWKWARD[n] if n < 12 else f"n{n}"), **STATED),
    "float labels": lambda: correct(graph(label=float), **STATED),
    "padded labels": lambda: correct(graph(label=lambda n: f" {n} "), **STATED),
    "tuple labels": lambda: correct(nx.grid_2d_graph(6, 6), **STATED, errors="structured"),
    "no links": lambda: correct(nx.empty_graph(20), alpha=0.01, beta=0.1),
    "digraph": lambda: correct(nx.DiGraph(ARCS), mode="in", **STATED),
    "unseen nodes": lambda: correct(pairs()[::4], fdr=0.1, recall=0.4),
    "edge view": lambda: correct(graph().edges(), **STATED),
    "node list": lambda: correct(iter(pairs()), nodes=range(70), **STATED),
    "node total": lambda: correct(np.array(pairs()), n_nodes=70, population=200, **STATED),
    "sparse": lambda: correct(sparse.csr_array(ARCS), method="tsvd", **STATED),
    "frame": lambda: correct(pd.DataFrame(SCORED, columns=["from", "to", "score"]), top=200, **STATED),
    "bipartite": lambda: correct(read_network(WEB, pairs="bipartite", n_nodes=(22, 33)), mode="in", **STATED),
    "regulators": lambda: correct(read_network(np.argwhere(ARCS[:10]), pairs="regulators"), **STATED),
    "unmeasured": lambda: correct(read_network(with_gaps([3, 7])), **STATED),
    "unmeasured targets": lambda: correct(read_network(with_gaps([3, 7], [7, 9])), mode="in", **STATED),
    "checked": lambda: correct(
        np.argwhere(ARCS), directed=True, checked=as_csv(row[:2] for row in GOLD), **STATED
    ),
    "checked before": lambda: correct(
        read_network(np.argwhere(ARCS), True, checked=as_csv(row[:2] for row in GOLD if row[1] > 7)), **STATED
    ),
    "repeats": lambda: correct([graph(0), pairs(1), "2.csv"]),
    "stack": lambda: correct(np.array([nx.to_numpy_array(graph(at)) for at in range(3)]), layer="each"),
    "repeats with gaps": lambda: correct([with_gaps([1]), with_gaps([2])], alpha=0.01, beta=0.1),
    "trusted graph": lambda: correct("0.csv", reference=TRUE.subgraph(range(30))),
    "checked pairs": lambda: correct(SCORED, threshold=0.9, n_nodes=64, reference=CHECKED),
    "gold standard": lambda: correct(nx.DiGraph(ARCS), reference=pd.DataFrame(GOLD)),
    "checked matrix": lambda: correct(
        WEB,
        pairs="bipartite",
        reference=np.where(np.arange(20)[:, None] < 10, WEB | np.eye(20, 30, dtype=bool), np.nan),
    ),
    "repeats and reference": lambda: correct(SCANS[:2], reference=CHECKED),
    "sequence": lambda: correct(DEGREES.tolist(), alpha=0.02, beta=0.2, partners=80),
    "degrees of a side": lambda: correct(
        reconstruct(read_network(WEB, pairs="bipartite"), RATES).observed, alpha=0.02, beta=0.2
    ),
    "named degrees": lambda: correct(pd.Series(DEGREES, range(100, 160)), alpha=0.02, beta=0.2),
    "histogram": lambda: correct(
        Counter(DEGREES[DEGREES > 0] // 3 + 1), alpha=0.002, beta=0.5, complete=False
    ),
    "p-values": lambda: correct(p_values=P),
    "p-value rows": lambda: correct(p_values=P_ROWS, threshold=0.01),
    "cut p-values": lambda: correct(
        p_values=[row for row in P_ROWS if row[2] < 0.3], listed_below=0.3, n_nodes=24
    ),
    "correlations": lambda: correct(
        p_values=FRAME.corr(), statistic="r", n_samples=120, min_correlation=0.3, **PLAIN
    ),
    "series": lambda: correct(series=TABLES[0], **PLAIN),
    "series frame": lambda: correct(
        series=FRAME.assign(site="x").set_axis(pd.date_range("2020", periods=120)), **PLAIN
    ),
    "series in rows": lambda: correct(series=FRAME.T, nodes_in="rows", min_correlation=0.3, **PLAIN),
    "reconstruct": lambda: reconstruct(nx.karate_club_graph(), ErrorRates(0.02, 0.2, beta_se=0.02)),
    "reconstruct nnls": lambda: reconstruct(nx.DiGraph(ARCS), RATES, "nnls", cutoff=0.3, mode="in"),
    "reconstruct repeats": lambda: reconstruct(
        SCANS[:2], ErrorRates(0.02, 0.2, beta_spread=0.1), complete=False
    ),
    "reconstruct inverted": lambda: reconstruct(nx.complement(graph()), ErrorRates(0.8, 0.98)),
    "reconstruct degrees": lambda: reconstruct(iter(DEGREES), RATES),
    "reconstruct histogram": lambda: reconstruct(
        dr.histogram([1, 2, 5], [500, 300, 20]), ErrorRates(1e-4, 0.3), complete=False
    ),
}


def _groups(fit):
    return compare([fit(0), fit(1)], [fit(2), fit(3)])


COMPARISONS = {
    "two paths": lambda: compare(correct("0.csv", **STATED), correct("1.csv", alpha=0.02, beta=0.3)),
    "two routes": lambda: compare(correct(SCANS[:3]), correct(graph(3), reference=CHECKED)),
    "groups of paths": lambda: _groups(lambda at: correct(f"{at}.csv", **STATED)),
    "groups read differently": lambda: _groups(lambda at: correct(f"{at}.csv", n_nodes=60 + at, **STATED)),
    "groups of graphs": lambda: _groups(lambda at: reconstruct(graph(at), RATES)),
    "groups of degrees": lambda: _groups(lambda at: correct(SCANS[at].degrees(), alpha=0.02, beta=0.2)),
    "series": lambda: compare(series=(np.array(TABLES[:2]), TABLES[2:]), min_correlation=0.3),
    "two tables": lambda: compare(series=(FRAME, FRAME.sample(80, random_state=1) ** 3), min_correlation=0.3),
}
