"""The paper's single nodes: one of degree 75, and degrees 10 to 90."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from degrecon_core.figures.one_node import recovery_figure
from degrecon_core.figures.style import CURVES
from degrecon_core.studies.one_node import CUTOFF, PAPER_DEGREES, PAPER_RATES, Node, Recovery, recover
from pages.teaching.experiments.common import rate_sliders, reset_button, size_slider
from pages.teaching.frame import stage
from pages.widgets import controls
from pages.widgets.chart import chart

NO_CUTOFF = f"The paper gives no cut-off here; {CUTOFF} is ours."
_TIMES = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]


def show_one() -> None:
    story = (
        f"The paper's Figure 6: one node is measured many times, and that histogram is corrected. {NO_CUTOFF}"
    )
    view, panel = stage("Many measurements of one node point to its true degree", story)
    with panel:
        n = size_slider()
        text = "How many links the node really has."
        degree = controls.slider("k", "k, true degree", min(75, n - 1), 0, n - 1, 1, help=text)
    result = _recover(view, panel, n, [degree], "node")[0]
    peaks = " · ".join(f"{CURVES[name].name} **{result.peak(name)}**" for name in result.curves)
    view.markdown(
        f"The true degree is **{degree}**. Each curve peaks at: {peaks}. A single measurement gives "
        f"{result.node.mean:.1f} give or take {result.node.deviation:.1f}, and no correction removes that "
        "scatter: only repeating narrows it."
    )


def show_many() -> None:
    story = (
        f"The paper's Figure 7: the same experiment at degrees from a tenth of n to nine tenths. {NO_CUTOFF}"
    )
    view, panel = stage("Repeated measurement finds small degrees and hubs alike", story)
    with panel:
        n = size_slider()
    results = _recover(view, panel, n, [degree * n // 100 for degree in PAPER_DEGREES], "nodes")
    close = " · ".join(
        f"{CURVES[name].name} **{sum(result.is_close(name) for result in results)}**"
        for name in results[0].curves
    )
    view.markdown(f"Peaks within 1 of the true degree, out of {len(results)}: {close}.")
    rows = [
        {"True degree": r.node.degree} | {f"{CURVES[name].name} peak": r.peak(name) for name in r.curves}
        for r in results
    ]
    view.dataframe(pd.DataFrame(rows), hide_index=True)


def _recover(
    view: DeltaGenerator, panel: DeltaGenerator, n: int, degrees: list[int], key: str
) -> list[Recovery]:
    with panel:
        rates, cutoff = rate_sliders(PAPER_RATES), controls.cutoff_slider(CUTOFF)
        text = "How many times each node is measured: the paper's realisations."
        times = controls.ladder("times", "Measurements of each node", 100, _TIMES, help=text)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seed, run = controls.seed_input(width=130), controls.measure_again()
        reset_button()
    results = recover(tuple(Node(degree, n, rates) for degree in degrees), cutoff, times, seed, run)
    with view:
        chart(recovery_figure(results), key)
    return results
