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
    assert f"{round(3000 * (1 - view.curves['detected'].sum()))} detected nodes lie off" in view.note


@pytest.mark.parametrize("kind", VIEWS)
def test_figures_are_valid_and_only_bayes_has_a_band(fit, kind):
    view = view_of(fit, kind)
    assert len(go.Figure(correction_figure(view, 3000)).data) == (5 if fit.method == "bayes" else 3)
    if view.band:
        low, high = view.band
        assert np.all((low - 1e-9 <= view.curves["bayes"]) & (view.curves["bayes"] <= high + 1e-9))


def test_the_table_loses_no_mass(fit):
    table = histogram_table(fit)
    assert table[["detected", "corrected"]].sum().tolist() == pytest.approx([1, fit.probability.sum()])


def test_labels_cannot_act_as_formulas():
    table = pd.DataFrame({"label": ["=1+1", "+a", "-b", "@c", " =d", "\t=e", "f;=g", "h-1", "NA"], "x": -1.5})
    assert to_csv(table).splitlines()[1:] == [
        f"{cell},-1.5" for cell in ["'=1+1", "'+a", "'-b", "'@c", "' =d", "'\t=e", "f;'=g", "h-1", "NA"]
    ]
