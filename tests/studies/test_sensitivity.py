import networkx as nx
import numpy as np
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from degrecon_core import ErrorRates, perturb
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.reconstruct import reconstruct
from degrecon_core.figures.sensitivity import mean_figure, range_figure
from degrecon_core.model.topologies import Random
from degrecon_core.progress import reporting
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings
from degrecon_core.studies.sensitivity import opening_ranges, sensitivity, sensitivity_of
from tests.messages import refused

SEEN = perturb(Random(300, p=0.1).build(1), ErrorRates(0.02, 0.2), 1)
CAVES = perturb(nx.connected_caveman_graph(10, 6), ErrorRates(0.01, 0.1), 1)


def analysis_of(*networks, **known):
    return Analysis.read(networks, ReadOptions(), Knowledge(**known), Settings())


@pytest.fixture(scope="module")
def study():
    return sensitivity(SEEN, (0.02, 0.18), (0.2, 0.9), steps=(3, 2))


def test_allowed_means_follow_the_inverted_mean_of_the_model(study):
    allowed = study.allowed
    expected = (SEEN.degrees().mean() - 299 * allowed["alpha"]) / (1 - allowed["alpha"] - allowed["beta"])
    assert allowed["mean_degree"].tolist() == pytest.approx(expected.tolist(), rel=0.05)
    assert allowed.iloc[0][["alpha", "beta"]].tolist() == [0.02, 0.2]


def test_more_false_links_than_were_detected_and_no_signal_are_ruled_out(study):
    table = study.table
    assert table[table["alpha"] == 0.18]["ruled_out"].all()
    assert table[table["alpha"] + table["beta"] >= 1]["mean_degree"].isna().tolist() == [True, True]
    assert f"rule out {table['ruled_out'].sum()} of the 6" in study.summary


def test_the_envelope_holds_the_correction_at_the_true_rates(study):
    fit = reconstruct(SEEN, ErrorRates(0.02, 0.2))
    degree, detected, low, high = study.envelope()
    assert np.all((low <= fit.distribution.at(degree)) & (fit.distribution.at(degree) <= high))
    assert degree @ detected == pytest.approx(SEEN.degrees().mean())
    degree, detected, _, _ = study.envelope(tail=True)
    assert detected == pytest.approx([np.mean(SEEN.degrees() >= k) for k in degree])


def test_a_range_that_is_wholly_ruled_out_says_so_and_can_be_drawn(study):
    none = sensitivity(SEEN, (0.3, 0.4), (0.1, 0.1), steps=(2, 1))
    assert "every combination" in none.summary and none.extremes() == []
    for each in (none, study):
        for drawn in (range_figure(each), range_figure(each, tail=True), mean_figure(each)):
            assert "Detected" in [trace.name for trace in go.Figure(drawn).data]


def test_a_wide_range_is_stepped_by_equal_factors():
    table = sensitivity(SEEN, (1e-6, 1e-2), (0, 0), steps=(3, 3)).table
    assert table["alpha"].tolist() == [1e-6, 1e-4, 1e-2]


def test_first_ranges_follow_the_standard_errors_where_there_are_any():
    ranges = opening_ranges(analysis_of(SEEN, alpha=0.01, beta=0.5, alpha_se=0.001))
    assert ranges == {"alpha": (0.008, 0.012), "beta": (0.333, 0.667)}


@pytest.mark.parametrize(
    "known",
    [
        {"precision": 0.9, "recall": 0.8},
        {"specificity": 0.6, "recall": 0.8},
        {"alpha": 0.4, "beta": 0.2},
        {"alpha": 0.01, "beta": 0.98},
        {"alpha": 0.9, "beta": 0.9},
        {"fdr": 0.0, "recall": 1.0},
        {"alpha": 0.0, "beta": 0.0, "population": 200},
    ],
)
@pytest.mark.slow
def test_a_range_opens_in_the_users_terms_around_their_rates_and_not_all_is_ruled_out(known):
    study = sensitivity_of(analysis_of(CAVES, **known))
    assert list(study.terms) == list(known)[:2] and len(study.allowed) and len(study.table) == 15
    assert all(study.table[name].min() <= known[name] <= study.table[name].max() for name in study.terms)


def test_with_recall_alone_the_range_is_of_recall_and_holds_the_true_share_of_false_links():
    truth = nx.connected_caveman_graph(30, 8)
    truth.add_edges_from((0, node) for node in range(8, 40))
    seen = perturb(truth, ErrorRates(0.005, 0.2), 1)
    false = np.mean([not truth.has_edge(*link) for link in zip(seen.source, seen.target, strict=True)])
    ranges = opening_ranges(analysis_of(seen, recall=0.8))
    assert ranges["recall"] == (0.667, 0.889) and ranges["fdr"][0] < false < ranges["fdr"][1]


def test_a_given_range_chooses_the_terms_and_each_combination_is_announced():
    analysis, heard = analysis_of(CAVES, fdr=0.1, recall=0.8), []
    with reporting(lambda what, share: heard.append(share)):
        study = sensitivity_of(analysis, {"alpha": (0.001, 0.001)})
    assert study.table[["alpha", "recall"]].iloc[[0, -1]].values.tolist() == [[0.001, 0.667], [0.001, 0.889]]
    assert sorted({*heard})[-1] == 2 / 3 and 1 / 3 in heard
    with refused("unknown-option", "recall", naming="gamma"):
        sensitivity_of(analysis, {"gamma": (0, 1)})


@pytest.mark.parametrize(
    ("alpha", "beta", "code", "naming"),
    [
        ((0.1, 0.01), (0, 0), "invalid-value", "0.1 to 0.01"),
        (0.1, (0, 0), "invalid-value", "alpha"),
        ((0, 5), (0, 0), "invalid-value", "5"),
        ((0.6, 0.7), (0.5, 0.6), "rates-impossible", "α + β"),
    ],
)
def test_bad_ranges_are_refused(alpha, beta, code, naming):
    with refused(code, naming=naming):
        sensitivity(SEEN, alpha, beta)


def test_measured_rates_that_independent_errors_cannot_fit_keep_their_range():
    rng, truth = np.random.default_rng(1), nx.random_regular_graph(10, 100, seed=1)
    seen = nx.double_edge_swap(truth.copy(), 150, 10_000, seed=1)  # errors that leave every degree as it was
    reference = truth.subgraph(rng.choice(100, 60, replace=False).tolist())
    study = sensitivity_of(analysis_of(seen, reference=reference))
    assert study.errors == "structured" and len(study.allowed) == 15 and study.table["beta"].min() > 0.2
    assert study.table["mean_degree"].min() < 10 < study.table["mean_degree"].max()


def test_the_ends_from_an_address_are_known_without_the_panel():
    def script():
        import streamlit as st

        from pages.correcting.sensitivity import typed_ranges
        from pages.widgets.settings import begin
        from tests.studies.test_sensitivity import CAVES, analysis_of

        begin("correct")
        st.session_state["typed"] = typed_ranges(analysis_of(CAVES, fdr=0.1, recall=0.8))

    app = AppTest.from_function(script, default_timeout=60)
    app.query_params.update(recall_low="0.3", fdr_high="much")
    assert app.run().session_state["typed"] == {"recall": (0.3, 0.889)} and not len(app.main)
