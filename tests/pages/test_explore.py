import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from degrecon_core import ErrorRates
from degrecon_core.model.topologies import Communities, Random
from degrecon_core.studies.drawing import drawing
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.trial import run_trial
from pages.exploring.frames import frame as make_frame
from pages.exploring.frames import histogram_csv
from tests.dashboard import charts, frame, open_page, rerun

EXTREMES = {
    "alpha": [0, 0.0001, 0.5, 1],
    "beta": [0, 0.5, 0.99, 1],
    "cutoff": [0.01, 1.5],
    "n": [10, 10, 11, 1000],
    "topology": list(PAPER_SETUPS),
    "degree": ["undirected", "out", "in"],
    "ring": [2, 40],
    "links": [1, 20],
    "seed": [0, 10**9],
    **{
        name: [0, 1]
        for name in ("p", "p1", "p2", "p3", "between", "rewiring", "told", "auto", "expected", "sides")
    },
    **{name: [1, 10] for name in "xyz"},
    **{name: [0, 0.5] for name in ("alpha_spread", "beta_spread")},
}


def curves(app):
    return {trace["uid"]: (trace["x"], trace["y"]) for trace in charts(app)["explore"]["data"]}


def test_each_network_opens_with_the_papers_set_up_until_the_user_sets_a_rate():
    app = open_page("explore")
    for name in reversed(PAPER_SETUPS):
        app.selectbox(key="explore-topology").set_value(name)
        shown, expected = curves(rerun(app)), run_trial(PAPER_SETUPS[name], seed=1).curves
        assert list(shown) == ["true", "detected", "tsvd", "nnls", "bayes", "true-again"]
        for curve, (x, y) in shown.items():
            np.testing.assert_allclose(y, expected[curve.removesuffix("-again")].at(np.array(x)), atol=1e-6)
    first = frame(app)
    app = open_page("explore", alpha=0.2, seed=5)
    app.selectbox(key="explore-topology").set_value("grid")
    assert frame(rerun(app))["settings"]["alpha"] == 0.2
    next(button for button in app.button if button.label == "Reset").click()
    assert frame(rerun(app)) == first


def test_measuring_again_keeps_the_true_network_and_the_address_reproduces_the_view():
    app = open_page("explore", topology="small-world", degree="in", alpha=0.037, rewiring=0.9, expected=1)
    before = curves(app)
    app.button[0].click()
    after, address = curves(rerun(app)), app.query_params
    assert (after["true"] == before["true"], after["detected"] == before["detected"]) == (True, False)
    assert (address["alpha"], address["rewiring"], address["run"]) == ("0.037", "0.9", "1")
    assert frame(open_page("explore", **address)) == frame(app)


@pytest.mark.parametrize("degree", ["undirected", "out", "in"])
def test_the_drawn_links_give_the_plotted_and_the_saved_histograms(degree):
    shown = frame(open_page("explore", topology="scale-free", n=40, beta=0.3, degree=degree))
    links = {fate: np.array(ends) for fate, ends in shown["network"]["links"].items()}
    table = pd.read_csv(io.StringIO(histogram_csv(shown["settings"])), index_col="degree")
    plotted = {trace["uid"]: trace for trace in shown["figures"]["explore"]["data"]}
    for curve, other in (("true", "missed"), ("detected", "false")):
        ends = np.vstack([links["kept"], links[other]])[:, : 2 if degree == "undirected" else 1]
        shares = np.bincount(np.bincount(ends.ravel(), minlength=40), minlength=40) / 40
        np.testing.assert_allclose(table[curve], shares)
        np.testing.assert_allclose(plotted[curve]["y"], shares[plotted[curve]["x"]])
    assert (
        shown["texts"]["detected-detail"]
        == f"{len(links['false'])} false links, {len(links['missed'])} missed"
    )
    moved = json.loads(make_frame(shown["settings"] | {"alpha": 0.3, "beta": 0.1}))
    assert moved["network"]["places"] == shown["network"]["places"]


def test_the_cutoff_moves_the_papers_figures_and_not_those_of_bayes():
    low, high = (frame(open_page("explore", cutoff=cutoff))["texts"] for cutoff in (0.2, 0.9))
    assert low["bayes"] == high["bayes"] and low["paper"] != high["paper"]
    assert high["paper-detail"].endswith("cut-off 0.9")


@pytest.mark.parametrize("n", [10, 100])
def test_each_community_is_drawn_apart_from_the_others(n):
    network = drawing(Setup(Communities(n, within=(1, 1, 1), between=0), ErrorRates(0, 0)), 1)
    groups = [network.places[list(g)] for g in nx.connected_components(nx.Graph(list(network.links["kept"])))]
    centres = np.array([group.mean(axis=0) for group in groups])
    assert len(groups) == 3
    assert pdist(centres).min() > 1.2 * max(pdist(group).max() for group in groups)


@pytest.mark.parametrize("topology", [Random(10), Random(10, p=0), Random(25, p=0.1), Random(100, p=0.03)])
def test_loose_nodes_do_not_shrink_the_drawing(topology):
    for seed in range(10):
        network = drawing(Setup(topology, ErrorRates(0, 0)), seed)
        assert np.abs(network.places).max() == pytest.approx(1)
        assert np.median(pdist(network.places)) > 0.55


@pytest.mark.parametrize(
    ("query", "part", "message", "corrected"),
    [
        ({"alpha": 0.3, "beta": 0.7}, "refusal", "α + β", False),
        ({"cutoff": 1.5}, "refusal", "“Cut-off”", False),
        ({"alpha": 0.5, "beta": 0.48}, "caution", "almost no information", True),
        ({"alpha": 0.6, "beta": 0.7}, "reversed", "(α = 0.6) than a true link (1 − β = 0.3)", True),
        ({"topology": "communities"}, "true-detail", "99 nodes (this shape cannot have 100)", True),
        ({"n": 151}, "undrawn", "drawn up to 150 nodes", True),
    ],
)
def test_a_limit_is_stated_and_leaves_the_measurement_on_show(query, part, message, corrected):
    app = open_page("explore", **query)
    assert message in frame(app)["texts"][part]
    assert bool(frame(app)["texts"]["reversed"]) == (part == "reversed")
    assert {"true", "detected"} <= set(curves(app)) and ("tsvd" in curves(app)) == corrected


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_extremes_give_a_chart_or_a_message(seed):
    rng = np.random.default_rng(seed)
    app = open_page(
        "explore", **{name: values[rng.integers(len(values))] for name, values in EXTREMES.items()}
    )
    assert not any("was ignored" in warning.value for warning in app.warning)
    assert charts(app) or frame(app)["texts"]["refusal"]


@pytest.mark.parametrize("page", ["explore", "correct"])
def test_malformed_addresses_are_reported_and_ignored(page):
    good = open_page(page)
    for junk in ["", "nan", "-1", "1e999", "9" * 5000, "![x](http://127.0.0.1/x)", "٣x"]:
        app = open_page(page, **dict.fromkeys([*good.query_params, "unknown"], junk))
        assert sum("was ignored" in warning.value for warning in app.warning) == len(good.query_params)
        assert charts(app) == charts(good)
