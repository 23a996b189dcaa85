"""The same data give the same answer by every way in, in any order, with any keyword at its default."""

import contextlib
import inspect
import io
import json
import tempfile
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import degrecon_core as dr
from degrecon_core.cli import main
from degrecon_core.options.front_ends import flags_for
from degrecon_core.result.words import verdict
from tests.dashboard import open_page, rerun
from tests.pages.test_knowledge import says, upload

KINDS = ["shares", "rates", "checked pairs", "gold standard", "repeats", "repeats and a reference"]
seeds = st.integers(0, 10**6)
few = settings(max_examples=2)


def case(kind, seed):
    """Tables of scored links, keywords, and a table of checked pairs or None."""
    rng, directed = np.random.default_rng(seed), kind == "gold standard"
    true = (
        nx.gnp_random_graph(40, 0.2, seed, True) if directed else nx.powerlaw_cluster_graph(40, 4, 0.8, seed)
    )
    tables = []
    for _ in range(3 if "repeats" in kind else 1):
        seen = dr.perturb(true, dr.ErrorRates(0.03, 0.15), rng)
        ends = {"source": "n" + seen.names[seen.source], "target": "n" + seen.names[seen.target]}
        tables.append(pd.DataFrame(ends | {"weight": rng.permutation(seen.n_edges) + 1.0}))
    pairs = product(range(8), range(40)) if directed else combinations(range(20), 2)
    checked = pd.DataFrame(
        [(f"n{u}", f"n{v}", int(true.has_edge(u, v))) for u, v in pairs if u != v],
        columns=["source", "target", "link"],
    )
    keywords = {
        "shares": {"fdr": 0.4, "recall": 0.6},
        "rates": {"alpha": 0.03, "beta": 0.15},
        "checked pairs": {"threshold": 10.0},
        "gold standard": {"top": 40},
    }.get(kind, {})
    return tables, keywords, None if kind in ("shares", "rates", "repeats") else checked


def text(table):
    return None if table is None else table.to_csv(index=False).encode()


def numbers(fit):
    nodes = fit.nodes.sort_index()[["estimate", "low", "high"]]
    return np.hstack(
        [
            *fit.distribution,
            *fit.cdf_band(),
            *fit.mean_degree(),
            fit.rates.alpha,
            fit.rates.beta,
            nodes.values.ravel(),
        ]
    )


def assert_same(one, other):
    np.testing.assert_allclose(numbers(one), numbers(other), rtol=1e-5, atol=1e-9)
    assert one.errors == other.errors


@pytest.mark.parametrize("kind", KINDS)
@few
@given(seeds)
@pytest.mark.slow
def test_path_bytes_table_graph_and_command_agree(kind, seed):
    tables, keywords, checked = case(kind, seed)
    fit = dr.correct(tables, reference=checked, **keywords)
    assert_same(dr.correct([*map(text, tables)], reference=text(checked), **keywords), fit)
    graphs = [
        nx.from_pandas_edgelist(
            table, edge_attr="weight", create_using=nx.DiGraph if "top" in keywords else None
        )
        for table in tables
    ]
    as_lists = {} if "top" in keywords else {"complete": False}  # a graph is taken to have all its nodes
    assert_same(dr.correct(graphs, reference=checked, **keywords, **as_lists), fit)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as out:
        *paths, reference = (Path(folder) / f"{number}.csv" for number in range(len(tables) + 1))
        for path, table in zip([*paths, reference], [*tables, checked], strict=True):
            path.write_bytes(text(table) or b"")
        keywords |= {} if checked is None else {"reference": reference}
        assert_same(dr.correct(paths, **keywords), fit)
        assert main(["correct", *map(str, paths), *flags_for(keywords), "--json"]) == 0
    record = json.loads(out.getvalue())
    assert (record["verdict"], record["warnings"]) == (fit.verdict, fit.warnings)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_page_agrees(kind):
    tables, keywords, checked = case(kind, 1)
    fit = dr.correct([*map(text, tables)], reference=text(checked), **keywords)
    cuts = {name: keywords.pop(name) for name in ("threshold", "top") if name in keywords}
    app = upload(
        open_page("correct", **keywords, **{} if checked is None else {"way": "reference"}),
        *map(text, tables),
    )
    if checked is not None:
        upload(app, text(checked), label="reference")
    app.session_state["upload-correct"].values.update(cuts)
    assert all(says(rerun(app).markdown, sentence) for sentence in verdict(fit)[:2])


@pytest.mark.parametrize("kind", KINDS)
@few
@given(seeds)
def test_the_order_of_rows_files_and_labels_does_not_matter(kind, seed):
    tables, keywords, checked = case(kind, seed)

    def shuffled(table):
        if table is not None and kind != "gold standard":
            table = table.assign(source=table["target"], target=table["source"])
        return None if table is None else table.sample(frac=1, random_state=seed)

    other = dr.correct([*map(shuffled, tables[::-1])], reference=shuffled(checked), **keywords)
    assert_same(other, dr.correct(tables, reference=checked, **keywords))


@pytest.mark.parametrize("form", [nx.Graph, dr.read_network, nx.to_pandas_edgelist])
def test_a_keyword_at_its_default_or_a_redundant_one_changes_nothing(form):
    graph = nx.gnm_random_graph(30, 90, seed=1)
    nx.set_edge_attributes(graph, {link: at % 3 for at, link in enumerate(graph.edges)}, "weight")
    data, known = form(graph), {"fdr": 0.1, "recall": 0.8}
    fit = dr.correct(data, **known)
    assert fit.observed.mean == (6 if form is nx.Graph else 4)  # in a graph, an edge of weight 0 is a link
    parameters = [
        inspect.signature(function).parameters.values() for function in (dr.correct, dr.read_network)
    ]
    defaults = {
        one.name: one.default for group in parameters for one in group if one.default is not one.empty
    }
    for more in (
        defaults,
        {"directed": False},
        {"pairs": "all"},
        {"alpha_se": 0},
        {"n_nodes": 30},
        {"keep": "above"},
    ):
        other = dr.correct(**more | known | {"data": data})
        assert other.observed.mean == fit.observed.mean
        if "n_nodes" not in more:
            assert_same(other, fit)
            assert other.warnings == fit.warnings


def test_a_cut_does_not_confine_the_network_to_the_checked_pairs():
    (table,), keywords, checked = case("checked pairs", 1)
    assert dr.correct(text(table), reference=text(checked), **keywords).observed.n_nodes == 40
    for reference in (checked, text(checked)):
        assert dr.correct(table, reference=reference, only_checked=True, **keywords).observed.n_nodes == 20


@pytest.mark.parametrize("form", [nx.Graph, dr.read_network])
def test_an_undirected_network_read_as_directed_keeps_its_degrees(form):
    fit = dr.correct(form(nx.karate_club_graph()), directed=True, alpha=0, beta=0)
    assert fit.observed.mean == pytest.approx(2 * 78 / 34) and "directed" in fit.warnings[0].options


KARATE = nx.karate_club_graph()
SERIES = np.random.default_rng(1).standard_normal((100, 8))


@pytest.mark.parametrize(
    ("given", "idle"),
    [
        ({"series": SERIES}, {"layer": 1}),
        ({"data": KARATE, "reference": KARATE.subgraph(range(20))}, {"reference_kind": "pairs"}),
        ({"data": KARATE, "reference": KARATE.subgraph(range(20))}, {"errors": "structured"}),
        ({"data": KARATE, "reference": KARATE.subgraph(range(20))}, {"complete": "yes"}),
        ({"data": KARATE, "alpha": 0, "beta": 0, "complete": False}, {"complete": "no"}),
        ({"data": KARATE, "alpha": 0, "beta": 0}, {"layer": 1}),
        ({"data": KARATE, "alpha": 0, "beta": 0}, {"mode": "in"}),
        ({"data": nx.to_pandas_edgelist(KARATE), "alpha": 0, "beta": 0}, {"sheet": "first"}),
    ],
)
def test_a_keyword_that_does_not_apply_is_warned_of_and_changes_nothing(given, idle):
    plain, fit = dr.correct(**given), dr.correct(**given | idle)
    assert_same(fit, plain)
    (warning,) = set(fit.warnings) - set(plain.warnings)
    assert warning.code in ("option-ignored", "value-reinterpreted") and warning.options[0] in idle


def test_the_exported_graph_is_the_measured_one_with_or_without_the_missing_links():
    fit = dr.correct(KARATE, fdr=0.1, recall=0.8)
    assert nx.parse_graphml(dr.to_graphml(fit, missing_links=False)).number_of_edges() == 78
    graph = nx.parse_graphml(dr.to_graphml(fit))
    assert graph.number_of_edges() > 78 == dr.read_network(graph).n_edges
    assert dr.correct(graph, fdr=0.1, recall=0.8).mean_degree() == fit.mean_degree()
