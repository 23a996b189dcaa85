"""Directed networks, corrected by in-degree and by out-degree."""

from dataclasses import replace

import streamlit as st

from degrecon_core.figures.trial import DEGREE_TITLES, curves_figure
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.sweeps import Plan, Point
from degrecon_core.studies.trial import COMPARED_METHODS
from pages.teaching.experiments.common import explain, rate_sliders, reset_button, size_slider
from pages.teaching.frame import move_on, stage
from pages.teaching.measuring import run_controls, show_spread
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.messages import refusal
from pages.widgets.scores import scores, what_happened
from pages.widgets.topology import TOPOLOGIES, own_parameters

STORY = (
    "A node's **in-degree** counts the links that point to it, and its **out-degree** those that leave it. "
    "Each has n − 1 possible neighbours, so the same matrix A serves both. The paper argues this without a "
    "figure; here its five set-ups are given directions."
)


def show() -> None:
    view, panel = stage("A directed network is corrected twice: by in-degree and by out-degree", STORY)
    with panel:
        kind = controls.choice(
            "topology",
            "True network",
            TOPOLOGIES,
            "scale-free",
            then=lambda _: move_on("experiment", "topology"),
        )
        paper = PAPER_SETUPS[kind]
        rates, cutoff = rate_sliders(paper.rates), controls.cutoff_slider(paper.cutoff or 0.5)
        runs = run_controls(seed_box=True)
        with st.expander("Size and shape"):
            n = size_slider()
            setup = Setup(replace(own_parameters(kind, n), directed=True), rates, cutoff)
        reset_button("topology")
    plans = {mode: Plan((Point(0, setup),), COMPARED_METHODS, runs.seed, mode) for mode in ("in", "out")}
    trials = {mode: runs.sweep(plan).trials[0] for mode, plan in plans.items()}
    with view:
        with st.container():
            for message in trials["in"].refusals:
                refusal(message)
        for column, (mode, trial) in zip(st.columns(2), trials.items(), strict=True):
            with column:
                chart(curves_figure(trial.curves, trial.span, mode), f"{mode}-degree")
                scores(trial)
        what_happened(trials["in"], n)
        for mode, plan in plans.items():
            if repeats := runs.repeats(plan):
                st.subheader(f"{DEGREE_TITLES[mode]}, run by run", anchor=False)
                show_spread(repeats[0], f"{mode}-degree-spread")
        explain(*COMPARED_METHODS)
