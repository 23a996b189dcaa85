"""Explore: measure a simulated network with errors, and watch each method correct it."""

import streamlit as st

from degrecon_core import ErrorRates
from degrecon_core.estimators.spectrum import spectrum
from degrecon_core.figures.trial import curves_figure, singular_values_figure
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.trial import run_trial
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.navigation import enter
from pages.widgets.scores import scores, what_happened
from pages.widgets.settings import start_afresh
from pages.widgets.text import refusal
from pages.widgets.topology import TOPOLOGIES, shape_controls, size_slider

enter()


def load_preset() -> None:
    kind = st.session_state["preset"]
    preset, st.session_state["preset"] = PAPER_SETUPS[kind], None
    rates = preset.rates
    start_afresh("expected", topology=kind, alpha=rates.alpha, beta=rates.beta, cutoff=preset.cutoff)


st.title("Errors bend a degree histogram. Correction bends it back.", anchor=False)
view, panel = st.columns([5, 2], gap="large")

with panel, st.container(gap="xsmall"):
    first = PAPER_SETUPS["random"]
    alpha, beta = controls.alpha_slider(first.rates.alpha), controls.beta_slider(first.rates.beta)
    cutoff, n = controls.cutoff_slider(first.cutoff or 0), size_slider()
    kind = controls.choice(
        "topology", "True network", TOPOLOGIES, help="The kind of network that is measured."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seed, run = controls.seed_input(width=130), controls.measure_again()
    text = "Load the network, α, β and cut-off of one of the paper's five figures."
    st.pills(
        "The paper's set-ups",
        TOPOLOGIES,
        format_func=TOPOLOGIES.__getitem__,
        key="preset",
        on_change=load_preset,
        help=text,
    )
    with st.expander("Shape and direction"):
        topology, mode = shape_controls(kind, n)
    with st.expander("Uneven errors"):
        alpha_spread = controls.spread_slider("alpha_spread", "Spread of α")
        beta_spread = controls.spread_slider("beta_spread", "Spread of β")
        text = "Off, the methods assume even errors, as the paper does. On, they use the true spread."
        told = controls.toggle("told", "Tell the methods the spread", help=text)
    automatic = controls.toggle(
        "auto", "Choose the cut-off from the data", help="Overrides the cut-off slider."
    )
    text = (
        "The detected histogram averaged over endless measurements: the matrix A times the true histogram P."
    )
    expected = controls.toggle("expected", "Show the expected detected curve", help=text)

rates = ErrorRates(alpha, beta, alpha_spread=alpha_spread, beta_spread=beta_spread)
assumed = rates if told else rates.evened()
trial = run_trial(
    Setup(topology, rates, None if automatic else cutoff), seed, run, mode, assumed=assumed, expected=expected
)

with view:
    with st.container():
        for message in trial.refusals:
            refusal(message)
    chart(curves_figure(trial.curves, trial.span, mode if topology.directed else None, height=480), "explore")
    scores(trial)
    what_happened(trial, n)

if trial.cutoff is not None:
    singular = spectrum(trial.measurement.detected.n_nodes, assumed)
    st.subheader(
        f"The {'chosen ' * automatic}cut-off {trial.cutoff:g} keeps {singular.rank(trial.cutoff)} "
        f"of {len(singular.matrix):,} singular values",
        anchor=False,
        help="A maps the true histogram to the detected one. Each singular value is how much of one "
        "pattern survives measuring; undoing a small one magnifies noise. Values below 0.0005 are not drawn.",
    )
    chart(singular_values_figure(singular.values, trial.cutoff), "singular-values")
