"""The paper's five kinds of network."""

import streamlit as st

from degrecon_core.figures.sweep import sweep_figure
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.sweeps import Plan, along
from degrecon_core.studies.trial import COMPARED_METHODS
from pages.teaching.experiments.common import CUTOFFS, explain, rate_sliders, reset_button, size_slider
from pages.teaching.frame import move_on, stage
from pages.teaching.measuring import run_controls, show_spread
from pages.teaching.sliders import scrubber
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.scores import what_happened
from pages.widgets.topology import TOPOLOGIES, shape_controls

STORY = (
    "Figures 1 to 5 of Cecchini and Schelter (2018): a known network is measured with errors, then "
    "corrected. Each opens with the published network, α, β and cut-off. The paper shows one draw; here you "
    "can take as many as you like."
)


def show() -> None:
    view, panel = stage("One correction serves five kinds of network", STORY)
    with panel:
        kind = controls.choice(
            "topology",
            "True network",
            TOPOLOGIES,
            style="buttons",
            then=lambda _: move_on("experiment", "topology"),
        )
        paper = PAPER_SETUPS[kind]
        rates, runs = rate_sliders(paper.rates), run_controls(seed_box=True)
        with st.expander("Size, shape and direction"):
            n = size_slider()
            topology, mode = shape_controls(kind, n)
        reset_button("topology")
    published = paper.cutoff or 0.5
    slider = scrubber("topologies", "cutoff", "Cut-off", published, {*CUTOFFS, published})
    plan = Plan(along(Setup(topology, rates), "cutoff", slider.values), COMPARED_METHODS, runs.seed, mode)
    sweep = runs.sweep(plan)
    repeats = runs.repeats(plan.only(slider.value))
    with view:
        figure = sweep_figure(sweep, slider, repeats, mode=mode if topology.directed else None, log=True)
        chart(figure, "topologies")
        what_happened(sweep.trials[slider.value], n)
        show_spread(repeats.get(slider.value))
        explain(*COMPARED_METHODS)
