"""Show that a change moves no number: record seeded results of every route, then compare two records.

    python benchmarks/same_results.py record before.json    # with the earlier code on PYTHONPATH
    python benchmarks/same_results.py record after.json
    python benchmarks/same_results.py compare before.json after.json

Only the public interface is used, so any release from 1.3 on can be recorded.
"""

import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

import degrecon_core as dr

RATES = dr.ErrorRates(0.01, 0.25)
N_NODES = 150


def links_of(net: dr.Network) -> list[tuple[str, str]]:
    """A plain edge list, which omits the nodes without a link."""
    return [(f"n{a}", f"n{b}") for a, b in zip(net.source, net.target, strict=True)]


def gaussian_series(seed: int, n_samples: int = 400, n_nodes: int = 30) -> np.ndarray:
    """Independent samples whose precision matrix is that of one sparse network."""
    adjacency = nx.to_numpy_array(nx.gnm_random_graph(n_nodes, 45, seed=1))
    precision = np.eye(n_nodes) - 0.9 * adjacency / np.linalg.eigvalsh(adjacency)[-1]
    factor = np.linalg.cholesky(np.linalg.inv(precision))
    return np.random.default_rng(seed).standard_normal((n_samples, n_nodes)) @ factor.T


def corrections() -> Iterator[tuple[str, Callable[[], dr.Reconstruction]]]:
    """A call for each route, and for each branch within one."""
    true = nx.powerlaw_cluster_graph(N_NODES, 4, 0.6, seed=1)
    directed = nx.gnp_random_graph(N_NODES, 0.05, seed=2, directed=True)
    scans = [dr.perturb(true, RATES, seed) for seed in range(5)]
    uneven = [dr.perturb(true, dr.ErrorRates(0.01, 0.3, beta_spread=0.3), seed) for seed in range(4)]
    directed_scans = [dr.perturb(directed, RATES, seed) for seed in range(3)]
    sparse = dr.perturb(nx.barabasi_albert_graph(600, 2, seed=3), dr.ErrorRates(0.0005, 0.5), 3)
    clustered = nx.connected_watts_strogatz_graph(300, 10, 0.05, seed=4)
    geometric = nx.random_geometric_graph(400, 0.12, seed=4)
    degrees = [degree for _, degree in true.degree]
    pairs = np.random.default_rng(5).integers(N_NODES, size=(3000, 2))
    checked = pd.DataFrame(
        [(a, b, int(true.has_edge(a, b))) for a, b in sorted({(a, b) for a, b in pairs.tolist() if a < b})],
        columns=["source", "target", "link"],
    )
    series = gaussian_series(1)
    r = np.corrcoef(series.T)
    p = 2 * stats.norm.sf(np.abs(np.arctanh(r - np.eye(len(r)))) * np.sqrt(len(series) - 3))
    shares, rates = {"fdr": 0.15, "recall": 0.75}, {"alpha": 0.01, "beta": 0.25}
    cases: dict[str, tuple[Any, dict[str, Any]]] = {
        "rates": (scans[0], rates),
        "shares": (scans[0], shares),
        "precision": (scans[0], {"precision": 0.85, "sensitivity": 0.75}),
        "specificity": (degrees, {"specificity": 0.99, "recall": 0.75}),
        "incomplete degrees": (degrees, rates | {"complete": False}),
        "rates that do not fit": (scans[0], {"alpha": 0.3, "beta": 0.1}),
        "rates above chance": (scans[0], {"alpha": 0.99, "beta": 0.75}),
        "tsvd": (scans[0], rates | {"method": "tsvd"}),
        "nnls": (scans[0], rates | {"method": "nnls", "cutoff": 0.2}),
        "spread": (uneven[0], rates | {"beta_spread": 0.3}),
        "standard errors": (scans[0], rates | {"alpha_se": 0.001, "beta_se": 0.02}),
        "partners": (scans[0], rates | {"partners": 100}),
        "edge list": (links_of(sparse), {"fdr": 0.1, "recall": 0.5}),
        "edge list with its total": (links_of(sparse), {"fdr": 0.1, "recall": 0.5, "n_nodes": 2000}),
        "structured": (scans[0], shares | {"errors": "structured"}),
        "structured edge list": (links_of(sparse), {"fdr": 0.1, "recall": 0.5, "errors": "structured"}),
        "structured by the test": (clustered, {"fdr": 0.3, "recall": 0.6}),
        "independent against the test": (clustered, {"fdr": 0.1, "recall": 0.6, "errors": "independent"}),
        "recall alone": (dr.perturb(geometric, dr.ErrorRates(0.005, 0.1), 1), {"recall": 0.9}),
        "in-degree": (directed_scans[0], rates | {"mode": "in"}),
        "sample": (scans[0], shares | {"population": 600}),
        "structured sample": (scans[0], shares | {"population": 600, "errors": "structured"}),
        "sample as an edge list": (links_of(sparse), {"alpha": 0, "beta": 0, "population": 2000}),
        "repeats at stated rates": (scans[:2], rates),
        "two repeats": (scans[:2], {"beta": 0.25}),
        "repeats": (scans, {}),
        "uneven repeats": (uneven, {}),
        "directed repeats": (directed_scans, {"mode": "in"}),
        "repeats by nnls": (scans[:3], {"method": "nnls"}),
        "trusted network": (scans[0], {"reference": true.subgraph(range(0, N_NODES, 2))}),
        "checked pairs": (scans[0], {"reference": checked}),
        "only the checked pairs": (scans[0], {"reference": checked, "only_checked": True}),
        "whole reference": (scans[0], {"reference": true}),
        "reference by tsvd": (scans[0], {"reference": checked, "method": "tsvd"}),
        "reference and repeats": (scans[:3], {"reference": checked}),
        "reference for an edge list": (links_of(sparse), {"reference": links_of(sparse)[:300]}),
        "directed reference": (directed_scans[0], {"reference": directed.subgraph(range(70)), "mode": "in"}),
        "p-values": (None, {"p_values": p}),
        "p-values by nnls": (None, {"p_values": p, "method": "nnls", "threshold": 0.01}),
        "correlations": (None, {"p_values": r, "statistic": "r", "n_samples": len(series)}),
        "series": (None, {"series": series}),
        "ranks": (None, {"series": series, "transform": "rank"}),
        "minimum correlation": (None, {"series": series, "min_correlation": 0.1}),
        "minimum plain correlation": (
            None,
            {"series": series, "min_correlation": 0.2, "correlation": "plain"},
        ),
    }
    for name, (data, keywords) in cases.items():
        yield name, partial(dr.correct, data, **keywords)
    yield "reconstruct", partial(dr.reconstruct, directed_scans[0], RATES, mode="in")


def numbers_of_fit(fit: dr.Reconstruction) -> dict[str, Any]:
    try:
        links = fit.links["probability"].tolist()
    except dr.InputError:
        links = None
    return {
        "errors": fit.errors,
        "rates": list(vars(fit.rates).values()),
        "cutoff": fit.cutoff,
        "histogram": [fit.degree.tolist(), fit.probability.tolist()],
        "bands": np.array([*fit.band(), *fit.cdf_band()]).tolist(),
        "n_nodes": list(map(int, fit.n_nodes)),
        "summary": fit.summary().to_numpy().tolist(),
        "nodes": fit.nodes.to_numpy(float).tolist(),
        "hubs": fit.hub_probability(10).tolist(),
        "links": links,
        "fit_test": fit.fit_test.p_value,
        "rate_estimate": fit.rate_estimate and fit.rate_estimate.table().to_numpy().tolist(),
        "n_warnings": len(fit.warnings),
    }


def numbers_of_others() -> Iterator[tuple[str, dict[str, Any]]]:
    """Comparisons, counts and the sensitivity."""
    true = nx.gnm_random_graph(N_NODES, 700, seed=1)
    scans = [dr.perturb(true, RATES, seed) for seed in range(6)]
    fits = [dr.correct(scan, fdr=0.15, recall=0.75) for scan in scans]
    tables = [gaussian_series(seed, 200 + 20 * seed) for seed in range(8)]
    comparisons = {
        "two networks": dr.compare(fits[0], fits[1]),
        "two groups": dr.compare(fits[:3], fits[3:]),
        "two tables": dr.compare(series=(tables[0], tables[7]), min_correlation=0.2),
        "groups of series": dr.compare(series=(tables[:4], tables[4:]), min_correlation=0.2),
    }
    for name, result in comparisons.items():
        parts = {"table": result.table, "nodes": result.nodes}
        numbers = {key: part.to_numpy(float).tolist() for key, part in parts.items() if part is not None}
        yield name, numbers | {"p_value": result.p_value, "n_warnings": len(result.warnings)}
    yield "counts", {"table": dr.correct_counts(scans[0], RATES).table().to_numpy().tolist()}
    study = dr.sensitivity(scans[0], (0.005, 0.02), (0.1, 0.3))
    yield "sensitivity", {"table": study.table.to_numpy(float).tolist()}


def record() -> dict[str, dict[str, Any]]:
    results: dict[str, dict[str, Any]] = {}
    for name, call in corrections():
        try:
            results[name] = numbers_of_fit(call())
        except dr.InputError:
            results[name] = {"refused": True}
    return results | dict(numbers_of_others())


def compare(before: dict[str, dict[str, Any]], after: dict[str, dict[str, Any]]) -> int:
    """Print what differs in any digit, and return the exit status."""
    changed = [
        f"{name}: {part}"
        for name, parts in before.items()
        for part, numbers in parts.items()
        if json.dumps(numbers) != json.dumps(after[name].get(part))  # as text, so that NaN equals NaN
    ]
    print(*changed, f"{len(before)} results, {len(changed)} parts changed", sep="\n")
    return 1 if changed else 0


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["record", path]:
            Path(path).write_text(json.dumps(record()))
        case ["compare", *paths] if len(paths) == 2:
            sys.exit(compare(*(json.loads(Path(path).read_text()) for path in paths)))
        case _:
            sys.exit(__doc__)
