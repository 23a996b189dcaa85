"""The paper's four figures with wrong rates, and a map of where correcting helps."""

from dataclasses import replace

import streamlit as st

from degrecon_core.figures.robustness import overlay_figure, rate_map_figure
from degrecon_core.figures.style import CURVES
from degrecon_core.figures.sweep import break_even_marks, sweep_figure
from degrecon_core.model.text import readable
from degrecon_core.model.topologies import Random, ScaleFree, Topology
from degrecon_core.studies.robustness import MAX_REACH, PAPER_FIGURES, Robustness, helpful_range, rate_map
from degrecon_core.studies.setups import Setup
from pages.teaching.experiments.common import explain, rate_sliders, reset_button, size_slider
from pages.teaching.frame import move_on, stage
from pages.teaching.measuring import run_controls, show_spread
from pages.teaching.sliders import scrubber
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.labels import label_of

STORY = (
    "The paper's Figures 8 to 11: the true rates stay fixed, but the correction assumes α·(1 + **δ**) or "
    "β·(1 + **δ**). At **break-even** it is no closer to the original than the detected histogram is."
)
FIGURES = {
    "scale-free-beta": "β, scale-free",
    "random-beta": "β, random",
    "sparse-alpha": "α, sparse",
    "dense-alpha": "α, dense",
}
METHOD_TITLES = {name: CURVES[name].name for name in ("nnls", "tsvd", "bayes")}
SYMBOLS = {"alpha": "α", "beta": "β"}
_REACHES = [50, 100, 150, 200, 250, 300, 400, 500, 600, 800, 1000, 1500, 2000, 2500, 3000, 5000, MAX_REACH]


def show() -> None:
    view, panel = stage("Wrong rates can still help, up to a point", STORY)
    with panel:
        kind = controls.choice(
            "figure",
            "Wrong rate",
            FIGURES,
            style="buttons",
            then=lambda _: move_on("experiment", "figure"),
        )
        text = "The paper's figures use NNLS. Bayes has no cut-off."
        method = controls.choice("method", label_of("method"), METHOD_TITLES, style="buttons", help=text)
        runs = run_controls(seed_box=True)
        study = _adjust(PAPER_FIGURES[kind])
        reset_button("figure")
    symbol = SYMBOLS[study.rate]
    start = float(min(study.drawn[-2], study.deltas()[-1]))
    slider = scrubber(
        "robustness", "delta", f"δ, error in {symbol}", start, study.deltas(), " %", study.limit
    )
    plan = study.plan(slider.values, method, runs.seed)
    sweep = runs.sweep(plan)
    repeats, ends = runs.repeats(plan.only(slider.value)), helpful_range(sweep)

    def assumed(delta: float) -> str:
        return f"Assumes {symbol} = {readable(getattr(study.assumed(delta), study.rate), 4)}."

    with view:
        marks = break_even_marks(sweep, ends)
        chart(sweep_figure(sweep, slider, repeats, marks=marks, caption=assumed), "robustness")
        st.markdown(f"{_verdict(ends, slider.values[-1])} {_valid_range(study)}")
        show_spread(repeats.get(slider.value))
        st.subheader("Several values of δ at once, in the manner of the paper", anchor=False)
        drawn = sorted({0, *(delta for delta in study.drawn if delta <= study.limit)})
        chart(overlay_figure(runs.sweep(study.plan(drawn, method, runs.seed))), "robustness-overlay")
        st.subheader("Correcting helps where the map is blue", anchor=False)
        grid = rate_map(study, method, runs.seed, runs.run)
        chart(rate_map_figure(grid), "robustness-map")
        st.caption(
            "Too high an α lowers every degree and too high a β raises it, so the two mistakes can cancel."
        )
        explain(method)


def _adjust(paper: Robustness) -> Robustness:
    rates = rate_sliders(paper.setup.rates)
    with st.expander("Cut-off, network and range of δ"):
        cutoff, n = controls.cutoff_slider(paper.setup.cutoff or 0.5), size_slider()
        topology: Topology
        if isinstance(paper.setup.topology, Random):
            text = "The chance that a pair is truly linked."
            p = controls.slider("p", "p, density", paper.setup.topology.p, 0.0, 1.0, 0.01, help=text)
            topology = Random(n, p=p)
        else:
            text = "How many older nodes each new node links to."
            topology = ScaleFree(
                n, links=controls.slider("links", "Links per new node", 1, 1, 9, 1, help=text)
            )
        text = "The sweep stops sooner if the assumed rate would pass 1."
        reach = controls.ladder("reach", "Largest δ (%)", paper.reach, _REACHES, help=text)
    return replace(paper, setup=Setup(topology, rates, cutoff), reach=reach)


def _verdict(ends: tuple[float | None, float | None] | None, top: float) -> str:
    if ends is None:
        return "In this measurement, correcting **does not help** even with the true rates."
    low = (
        "**−100 %** (the lowest possible)" if ends[0] is None else f"**{ends[0]:+,.0f} %**".replace("-", "−")
    )
    high = f"**{top:+,.0f} %** (the end of the sweep)" if ends[1] is None else f"**{ends[1]:+,.0f} %**"
    return f"In this measurement, correcting helps from δ = {low} to {high}."


def _valid_range(study: Robustness) -> str:
    symbol = SYMBOLS[study.rate]
    if study.true_rate == 0:
        return f"The true {symbol} is 0, so δ changes nothing: raise {symbol}."
    return f"The assumed {symbol} reaches 1 at δ = +{study.limit:,} %." if study.limit < MAX_REACH else ""
