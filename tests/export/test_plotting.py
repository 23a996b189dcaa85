"""`plot` draws the result's own numbers, and the same in Plotly and on matplotlib axes."""

import subprocess
import sys

import networkx as nx
import numpy as np
import plotly.graph_objects as go
import pytest
from matplotlib.figure import Figure

import degrecon_core as dr
from tests.export.results import COMPARISONS, FITS
from tests.messages import refused
from tests.source import ROOT

RESULTS = {kind: FITS[kind] for kind in ("digraph", "no links", "reconstruct nnls", "reconstruct histogram")}
RESULTS |= {kind: COMPARISONS[kind] for kind in ("groups of degrees", "series")}


@pytest.mark.parametrize("kind", RESULTS)
def test_matplotlib_axes_get_the_curves_bands_legend_labels_and_scales_of_the_plotly_figure(kind):
    result = RESULTS[kind]()
    for scale in ("linear", "loglog", "ccdf"):
        figure, ax = dr.plot(result, scale), Figure().subplots()
        assert isinstance(figure, go.Figure) and dr.plot(result, scale, ax=ax) is ax
        traces = {trace.name: trace for trace in figure.data if trace.showlegend is not False}
        assert sorted(text.get_text() for text in ax.get_legend().get_texts()) == sorted(traces)
        for line in ax.lines:
            trace = traces.pop(line.get_label())
            np.testing.assert_array_equal(line.get_data(), (trace.x, trace.y))
        for bars in ax.containers:
            np.testing.assert_array_equal(bars.datavalues, traces.pop(bars.get_label()).y)
        for band in ax.collections:
            assert band.get_paths()[0].vertices[:, 1].max() == max(traces.pop(band.get_label()).y)
        x, y = figure.layout.xaxis, figure.layout.yaxis
        assert (traces, ax.get_xlabel(), ax.get_ylabel()) == ({}, x.title.text, y.title.text)
        assert {ax.get_xscale(), ax.get_yscale()} == {x.type or "linear", y.type or "linear"}
        assert (x.type == "log") == (scale != "linear")


def test_the_ccdf_is_that_of_the_fit():
    fit = dr.correct(nx.karate_club_graph(), fdr=0.1, recall=0.8)
    (curve,) = (trace for trace in dr.plot(fit, "ccdf").data if trace.uid == fit.method)
    assert curve.y[:5] == pytest.approx([fit.probability[fit.degree >= k].sum() for k in curve.x[:5]])


def test_what_the_axes_held_stays_in_the_legend():
    ax = Figure().subplots()
    ax.plot([1, 2], [0.1, 0.2], label="Mine")
    assert dr.plot(FITS["sequence"](), ax=ax).get_legend().get_texts()[0].get_text() == "Mine"


def test_an_unknown_scale_or_several_axes_are_refused():
    fit = FITS["sequence"]()
    with refused("invalid-value", naming="'loglog'"):
        dr.plot(fit, "log")
    with refused("invalid-value", naming="Axes"):
        dr.plot(fit, ax=Figure().subplots(2))


@pytest.mark.slow
def test_plotly_loads_only_for_its_figure_and_matplotlib_never():
    code = (
        "import sys, degrecon_core as dr; fit = dr.correct([3, 1, 2, 2], alpha=0.01, beta=0.1);"
        "print('plotly' in sys.modules); dr.plot(fit); print('matplotlib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == ["False"] * 2
