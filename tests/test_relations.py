"""Relations that hold for networks on every route and by every way in; and files given to the wrong route.

`analysis/test_one_way_in.py` reorders the rows of edge lists. Here the nodes are renamed and reordered too.
"""

import io
import json
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.cli import main
from degrecon_core.options.front_ends import flags_for

N = 60
TRUE = nx.powerlaw_cluster_graph(N, 3, 0.6, seed=1)


def measured(rng):
    net, graph = dr.perturb(TRUE, dr.ErrorRates(0.02, 0.2), rng), nx.empty_graph(map(str, TRUE))
    graph.add_edges_from(zip(net.names[net.source], net.names[net.target], strict=True))
    return graph


MEASURED = [measured(rng) for rng in range(3)]
TRUSTED = nx.relabel_nodes(TRUE.subgraph(range(0, N, 2)), str)
# The measurements, the reference and the keywords of each route.
ROUTES = {
    "independent": (MEASURED[:1], None, {"alpha": 0.02, "beta": 0.2, "errors": "independent"}),
    "shares": (MEASURED[:1], None, {"fdr": 0.2, "recall": 0.7}),
    "structured": (MEASURED[:1], None, {"fdr": 0.2, "recall": 0.7, "errors": "structured"}),
    "reference": (MEASURED[:1], TRUSTED, {}),
    "repeats": (MEASURED, None, {}),
    "repeats and a reference": (MEASURED, TRUSTED, {}),
}
# Draws are seeded, and made for the nodes in an order that rests on their links. Only nodes that this order
# cannot tell apart may swap draws, so the noise is a small share of the width of an interval.
NOISE = 0.1


def rearranged(graph, names, rng):
    """The graph with other labels, and with its nodes, its links and their ends in a random order."""
    other = nx.Graph()
    other.add_nodes_from(names[str(node)] for node in rng.permutation(list(graph)))
    other.add_edges_from((names[str(u)], names[str(v)]) for u, v in rng.permutation(list(graph.edges)))
    return other


def as_edge_list(graph):
    lone = "".join(f"{node},\n" for node in nx.isolates(graph))
    return (nx.to_pandas_edgelist(graph)[["source", "target"]].to_csv(index=False) + lone).encode()


def as_matrix(graph):
    return nx.to_pandas_adjacency(graph, dtype=int).to_csv().encode()


FORMS = {"graph": nx.Graph, "edge list": as_edge_list, "matrix": as_matrix}


def rearranged_route(route, form):
    graphs, reference, keywords = ROUTES[route]
    rng = np.random.default_rng(len(route) + len(form))
    names = {str(old): f"v{new}" for old, new in enumerate(rng.permutation(N))}
    data = [FORMS[form](rearranged(graph, names, rng)) for graph in graphs[::-1]]
    if form == "edge list":
        keywords = keywords | {"complete": True}
    if reference:
        keywords = keywords | {"reference": FORMS[form](rearranged(reference, names, rng))}
        keywords |= {"reference_nodes": "named"} if form == "edge list" else {}
    return data, keywords, names


@cache
def original(route):
    graphs, reference, keywords = ROUTES[route]
    return dr.correct(graphs, reference=reference, **keywords)


def assert_same_histogram(other, fit):
    mean, (low, high) = fit.mean_degree(), fit.cdf_band()
    assert other.mean_degree() == pytest.approx(mean, abs=NOISE * (mean.high - mean.low))
    cumulative = [np.cumsum(np.bincount(each.degree, each.probability, N)) for each in (other, fit)]
    assert np.abs(cumulative[0] - cumulative[1]).max() <= NOISE * (high - low).max()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("route", ROUTES)
def test_renaming_and_reordering_nodes_rows_and_files_changes_nothing(route, form):
    data, keywords, names = rearranged_route(route, form)
    fit, other = original(route), dr.correct(data, **keywords)
    assert_same_histogram(other, fit)
    assert other.errors == fit.errors
    assert {warning.code for warning in other.warnings} == {warning.code for warning in fit.warnings}
    nodes = fit.nodes.rename(index=names)
    moved = (other.nodes["estimate"] - nodes["estimate"]).abs()
    assert moved.max(skipna=False) <= NOISE * (nodes["high"] - nodes["low"]).max()


@pytest.mark.parametrize(
    ("route", "form"), [("shares", "edge list"), ("reference", "matrix"), ("repeats", "matrix")]
)
def test_nor_does_it_by_the_command(route, form, tmp_path):
    data, keywords, _ = rearranged_route(route, form)

    def written(name, content):
        (tmp_path / name).write_bytes(content)
        return str(tmp_path / name)

    paths = [written(f"{at}.csv", content) for at, content in enumerate(data)]
    if "reference" in keywords:
        keywords["reference"] = written("reference.csv", keywords["reference"])
    with redirect_stdout(io.StringIO()) as out:
        assert main(["correct", *paths, *flags_for(keywords), "--json"]) == 0
    found, mean = json.loads(out.getvalue())["mean_degree"], original(route).mean_degree()
    assert [found[name] for name in mean._fields] == pytest.approx(mean, abs=NOISE * (mean.high - mean.low))


def test_degrees_in_any_form_and_order_give_what_their_network_gives():
    degrees = pd.Series(dict(MEASURED[0].degree), name="degree").sample(frac=1, random_state=1)
    sequence = degrees.rename("v{}".format).rename("degree").rename_axis("node").to_csv().encode()
    histogram = degrees.value_counts().to_csv().encode()
    for data in (degrees.tolist(), sequence, histogram):
        assert_same_histogram(dr.correct(data, **ROUTES["independent"][2]), original("independent"))


def test_labels_in_another_case_are_matched_with_a_warning_by_both_ways_to_rates():
    first, second, third = (nx.relabel_nodes(graph, "v{}".format) for graph in MEASURED)
    respelled = [first, second, nx.relabel_nodes(third, {"v0": "V0"})]
    estimate = dr.rates_from_replicates(iter(respelled))
    assert estimate.rates == dr.rates_from_replicates(MEASURED).rates
    assert estimate.warnings[0] == dr.correct(respelled).warnings[0]
    assert estimate.warnings[0].code == "labels-matched"


# Every small file, to every route that it is not meant for.

CASES = Path(__file__).parent / "readers" / "cases"
NETWORK_FILES = sorted(path for path in CASES.iterdir() if path.name != "expected.json")
SAMPLES = (
    pd.DataFrame(
        np.random.default_rng(1).normal(size=(80, 12)),
    )
    .rename(columns="Q{}".format)
    .round(3)
)
COUNTS = (SAMPLES * 2).abs().round().astype(int)
DATES = pd.date_range("2020-01-01", periods=80).astype(str)
IDS = pd.Index(np.random.default_rng(1).permutation(80) + 500, name="id")
TABLES = {
    "series": (SAMPLES.to_csv(index=False), "series"),
    "dated series": (
        SAMPLES.set_index([["north", "south"] * 40, DATES]).rename_axis(["site", "when"]).to_csv(),
        "series",
    ),
    "answers": (COUNTS.set_axis(IDS).to_csv(), "series"),
    "numbered items": (
        COUNTS.set_axis(IDS).rename(columns=lambda name: f"item{name[1:]}").to_csv(),
        "series",
    ),
    "correlations": (SAMPLES.corr().to_csv(), None),
    "covariances": (SAMPLES.cov().to_csv(), None),
    "degrees": ("degree\n" + "\n".join(map(str, COUNTS["Q0"])), "degrees"),
}
WAYS = {
    "data": lambda file: dr.correct(file, fdr=0.1, recall=0.8),
    "repeats": lambda file: dr.correct([file, file, file]),
    "reference": lambda file: dr.correct(TRUE, reference=file),
    "p-values": lambda file: dr.correct(p_values=file),
    "series": lambda file: dr.correct(series=file),
    "series with a minimum": lambda file: dr.correct(series=file, min_correlation=0.2),
    "degrees": lambda file: dr.correct(dr.read_degrees(file), alpha=0.01, beta=0.2),
    "series compared": lambda file: dr.compare(series=([file] * 2, [file] * 2), min_correlation=0.2),
}


def outcome(way, file):
    """The codes of the warnings, or None for a refusal. Any other exception fails the test."""
    try:
        return {warning.code for warning in WAYS[way](file).warnings}
    except dr.InputError:
        return None


@pytest.mark.slow
@pytest.mark.parametrize("way", ["p-values", "series", "degrees"])
def test_no_network_file_passes_for_anything_else(way):
    answered = {path.name: found for path in NETWORK_FILES if (found := outcome(way, path)) is not None}
    assert {name: found for name, found in answered.items() if "scores-as-p-values" not in found} == {}


@pytest.mark.parametrize("name", TABLES)
def test_no_table_passes_for_another_kind(name):
    text, kind = TABLES[name]
    wrong_ways = [way for way in WAYS if not (kind and way.startswith(kind))]
    assert [way for way in wrong_ways if outcome(way, text.encode()) is not None] == []
