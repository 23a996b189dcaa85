"""`correct`: every form of data and of knowledge, in Python and on the command line."""

import io
import json
import pickle
import re
import shlex
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.cli import main
from tests.files import TRUE, checked_pairs, edge_list
from tests.messages import codes, refused

RATES = dr.ErrorRates(0.03, 0.2)
SCANS = [dr.perturb(TRUE, RATES, seed) for seed in range(3)]
GRAPH = nx.Graph(zip(SCANS[0].source.tolist(), SCANS[0].target.tolist(), strict=True))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, scan in enumerate(SCANS, 1):
        (tmp_path / f"{number}.csv").write_bytes(edge_list(scan))
    (tmp_path / "checked.csv").write_bytes(checked_pairs(40))
    (tmp_path / "degrees.csv").write_text("degree,count\n1,400\n2,300\n3,200\n4,50\n")
    (tmp_path / "scores.csv").write_text("1,0.5,0.2\n0.5,1,0.7\n0.2,0.7,1\n")


@pytest.mark.parametrize(
    "data",
    [
        GRAPH,
        nx.to_numpy_array(GRAPH),
        nx.to_scipy_sparse_array(GRAPH),
        nx.to_pandas_adjacency(GRAPH),
        nx.to_pandas_edgelist(GRAPH),
        list(GRAPH.edges),
        "1.csv",
        [degree for _, degree in GRAPH.degree],
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_form_of_one_network_gives_one_histogram(data):
    fit = dr.correct(data, alpha=0.03, beta=0.2, complete=True, errors="independent")
    np.testing.assert_array_equal(fit.distribution, dr.reconstruct(GRAPH, RATES).distribution)


def test_figures_are_converted_by_their_definitions():
    """At 10 % false and half caught, m′ detected links mean 1.8 m′ true ones."""
    links, pairs = SCANS[0].n_edges, SCANS[0].n_pairs
    for given in (
        {"fdr": 0.1, "recall": 0.5},
        {"precision": 0.9, "sensitivity": 0.5},
        {"fdr": 0.1, "beta": 0.5},
    ):
        fit = dr.correct(SCANS[0], **given)
        assert (fit.rates.alpha, fit.rates.beta) == pytest.approx((0.1 * links / (pairs - 1.8 * links), 0.5))
        assert fit.mean_degree().estimate == pytest.approx(1.8 * 2 * links / 80, rel=0.03)
    wider = dr.correct(SCANS[0], fdr=0.1, recall=0.5, partners=200)
    assert wider.rates.alpha == pytest.approx(0.1 * links / (80 * 200 / 2 - 1.8 * links))
    assert dr.correct(SCANS[0], specificity=0.97, recall=0.8).rates == RATES
    assert "false discovery rate of 0.1" in fit.evidence


@pytest.mark.parametrize(
    ("data", "given", "refusal"),
    [
        ("1.csv", {}, "rates-unknown fdr recall reference"),
        ("1.csv", {"fdr": 0.3}, "rates-unknown recall beta"),
        ("1.csv", {"beta": 0.3}, "alpha-not-bounded alpha fdr"),
        ("1.csv", {"alpha": 0.1, "fdr": 0.1, "beta": 0.1}, "options-conflict alpha fdr"),
        ("1.csv", {"fdr": 30, "recall": 0.5}, "invalid-value fdr"),
        ("1.csv", {"reference": "checked.csv", "beta": 0.1}, "option-not-applicable beta"),
        ("1.csv", {"alpha": 0.1, "beta": 0.1, "treshold": 1}, "unknown-option"),
        ("degrees.csv", {"fdr": 0.3, "recall": 0.5}, "links-needed"),
        ("degrees.csv", {"reference": "checked.csv"}, "links-needed"),
        (["1.csv", "2.csv"], {}, "rates-unknown alpha beta"),
        (None, {"alpha": 0.1, "beta": 0.1}, "input-ambiguous"),
        ("1.csv", {"reference": GRAPH, "only_checked": True}, "checked-pairs-needed only_checked"),
    ],
)
def test_nothing_is_assumed(data, given, refusal):
    with refused(*refusal.split()):
        dr.correct(data, **given)


@pytest.mark.parametrize(
    ("words", "data", "given"),
    [
        ("1.csv --fdr 0.2 --recall 0.8", "1.csv", {"fdr": 0.2, "recall": 0.8}),
        ("1.csv --reference checked.csv", "1.csv", {"reference": "checked.csv"}),
        (
            "1.csv --reference checked.csv --only-checked",
            "1.csv",
            {"reference": "checked.csv", "only_checked": True},
        ),
        ("1.csv 2.csv 3.csv", ["1.csv", "2.csv", "3.csv"], {}),
        ("1.csv 2.csv --recall 0.8", ["1.csv", "2.csv"], {"beta": 0.2}),
        (
            "degrees.csv --degrees --incomplete --alpha 0 --beta 0.3",
            "degrees.csv",
            {"alpha": 0, "beta": 0.3, "complete": False},
        ),
    ],
)
def test_the_command_and_its_own_record_give_the_librarys_numbers(words, data, given, capsys):
    assert main(["correct", *words.split(), "--json"]) == 0
    record, fit = json.loads(capsys.readouterr().out), dr.correct(data, **given)
    corrected = pytest.approx(fit.distribution.at(np.array(record["histogram"]["degree"])))
    assert (record["histogram"]["corrected"], record["rates_source"]) == (corrected, fit.evidence)
    assert record["all_nodes"] == fit.n_nodes._asdict()
    exec(record["python"], scope := {})
    np.testing.assert_array_equal(scope["fit"].distribution, fit.distribution)
    assert main(shlex.split(record["command"])[1:]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["corrected"].tolist() == corrected


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("1.csv", "Give --fdr and --recall, or --alpha and --beta"),
        ("1.csv --fdr 30 --recall 0.5", "--fdr must be"),
        ("1.csv --alpha 0 --beta 0 --n-nodes 3", "--n-nodes is 3"),
        ("1.csv --alpha 0 --beta 0 --cutoff 0.5", "Leave --cutoff out"),
        ("1.csv --alpha 0 --beta 0 --top 3", "without --threshold and --top"),
        ("1.csv --alpha 0 --beta 0 --max-bytes 9", "--max-bytes"),
        ("scores.csv --alpha 0 --beta 0", "Set --threshold or --top"),
        ("1.csv --alpha 0.3 --beta 0.2", "--fdr 0.3 --recall 0.8 in place of --alpha and --beta"),
    ],
)
def test_messages_on_the_command_line_name_flags(words, advice, capsys):
    main(["correct", *words.split()])
    assert advice in capsys.readouterr().err


@pytest.mark.parametrize("graph", [nx.star_graph(300), nx.path_graph(30)], ids=["log axes", "linear axes"])
def test_a_notebook_shows_the_conclusion_a_chart_and_labels_as_text(graph):
    fit = dr.correct(nx.relabel_nodes(graph, {1: "<img src=x>"}), alpha=0, beta=0.01)
    html = fit._repr_html_()
    chart = ElementTree.fromstring(re.search("<svg.*</svg>", html)[0])
    assert len(chart.findall("polyline")) == 2 and "nan" not in html
    assert "Corrected, the mean degree is" in html and "<img" not in html and "&lt;img src=x&gt;" in html


@pytest.mark.parametrize(
    ("data", "given"),
    [("1.csv", {"reference": "checked.csv"}), (SCANS, {}), ("1.csv", {"fdr": 0.2, "recall": 0.8})],
)
def test_a_result_of_any_route_can_be_pickled(data, given):
    fit = dr.correct(data, **given)
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy.mean_degree(), copy.warnings) == (fit.mean_degree(), fit.warnings)


def test_each_repeats_rates_are_printed_and_reported(tmp_path, capsys):
    assert main(["correct", "1.csv", "2.csv", "3.csv", "--report", "r.html"]) == 0
    assert re.search(rf"2 +2\.csv +{SCANS[1].n_edges} +0\.0", capsys.readouterr().err)
    assert f"<td>2.csv</td><td>{SCANS[1].n_edges}</td>" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_rare_sightings_are_not_called_alike_when_one_is_many_times_the_other():
    rates = dr.ErrorRates(0.012, 0.854)
    seen = dr.perturb(nx.gnm_random_graph(300, 600, seed=1), rates, 1)
    assert codes(dr.reconstruct(seen, rates).warnings) == ["little-information"]


def test_counts_that_no_network_has_are_named():
    """A clique cannot have lost half its links: the correction then gives it more triangles than fit."""
    cliques = nx.disjoint_union_all([nx.complete_graph(8)] * 10)
    counts = dr.correct_counts(cliques, dr.ErrorRates(0, 0.5))
    assert codes(counts.warnings) == ["counts-inconsistent"]
    assert all(count in counts.warnings[0] for count in ("4,480", "6,720", "2,240"))
    assert not dr.correct_counts(cliques, dr.ErrorRates(0, 0)).warnings


@pytest.mark.parametrize(
    ("data", "given"),
    [("1.csv", {"reference": "checked.csv"}), (SCANS, {}), ("1.csv", {"fdr": 0.2, "recall": 0.8})],
)
def test_progress_rises_to_1(data, given):
    shares = []
    dr.correct(data, **given, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1 and len(set(shares)) > 3
