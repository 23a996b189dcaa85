import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import degrecon_core as dr
from degrecon_core.export.tables import histogram_table, to_csv
from degrecon_core.figures.correction import correction_figure
from degrecon_core.result.binning import VIEWS, view_of

RATES = dr.ErrorRates(1e-4, 0.3)
SEEN = dr.perturb(nx.barabasi_albert_graph(3000, 2, seed=1), RATES, 1)


@pytest.fixture(scope="module", params=["bayes", "tsvd", "nnls"])
def fit(request):
    return dr.reconstruct(SEEN, RATES, request.param)


def test_log_bins_and_degree_zero_hold_all_the_mass(fit):
    view = view_of(fit, "loglog")
    zero = np.mean(SEEN.degrees() == 0)
    assert view.curves["detected"] @ np.diff(view.edges) + zero == pytest.approx(1)
    assert view.curves[fit.method] @ np.diff(view.edges) == pytest.approx(
        fit.probability[fit.degree > 0].sum()
    )
    assert f"P(0) is {zero:.3g} detected" in view.note


def test_the_ccdf_counts_nodes_at_or_above(fit):
    view = view_of(fit, "ccdf")
    np.testing.assert_allclose(
        view.curves["detected"], [np.mean(SEEN.degrees() >= k) for k in view.x], atol=1e-12
    )


def test_the_linear_view_owns_up_to_the_nodes_it_leaves_out():
    view = view_of(dr.reconstruct(SEEN, RATES), "linear")
    assert f"{round(3000 * (1 - view.curves['detected'].sum()))} of the detected nodes lie off" in view.note


@pytest.mark.parametrize("kind", VIEWS)
def test_figures_are_valid_and_only_bayes_has_a_band(fit, kind):
    view = view_of(fit, kind)
    traces = [trace for trace in go.Figure(correction_figure(view)).data if trace.name != "Power law"]
    assert len(traces) == (5 if fit.method == "bayes" else 3)
    if view.band:
        low, high = view.band
        assert np.all((low - 1e-9 <= view.curves["bayes"]) & (view.curves["bayes"] <= high + 1e-9))


def test_a_small_network_is_binned_and_the_band_is_for_those_bins():
    rates, covered = dr.ErrorRates(0.05, 0.2), []
    for seed in range(12):
        true = nx.gnp_random_graph(70, 0.3, seed=seed)
        fit = dr.reconstruct(dr.perturb(true, rates, seed), rates)
        view, fine = view_of(fit, "linear", 4, counts=True), view_of(fit, "linear", 1, counts=True)
        truth, _ = np.histogram([degree for _, degree in true.degree()], view.edges - 0.5)
        low, high = view.band
        covered += list(((low - 1e-9 <= truth) & (truth <= high + 1e-9))[truth > 0])
        assert (high - low).sum() < 0.75 * np.subtract(*fine.band[::-1]).sum()  # less than summed limits
        assert np.diff(view_of(fit, "linear").edges)[0] > 1
    assert np.mean(covered) > 0.85


def test_counts_include_the_unseen_nodes_and_their_uncertainty():
    fit = dr.correct(pd.DataFrame({"source": SEEN.source, "target": SEEN.target}), alpha=1e-4, beta=0.3)
    row = view_of(fit, "linear", 10_000, counts=True).table().iloc[0]
    assert row["detected_nodes"] == pytest.approx((SEEN.degrees() > 0).sum())
    assert row[["bayes_nodes", "low_nodes", "high_nodes"]].tolist() == pytest.approx(fit.n_nodes, rel=0.01)
    assert row["low_nodes"] < row["bayes_nodes"] < row["high_nodes"]


def test_the_table_loses_no_mass(fit):
    table = histogram_table(fit)
    assert table[["detected", "corrected"]].sum().tolist() == pytest.approx([1, fit.probability.sum()])


def test_labels_cannot_act_as_formulas():
    table = pd.DataFrame({"label": ["=1+1", "+a", "-b", "@c", " =d", "\t=e", "f;=g", "h-1", "NA"], "x": -1.5})
    assert to_csv(table).splitlines()[1:] == [
        f"{cell},-1.5" for cell in ["'=1+1", "'+a", "'-b", "'@c", "' =d", "'\t=e", "f;'=g", "h-1", "NA"]
    ]
