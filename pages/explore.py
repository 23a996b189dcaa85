"""Explore: measure a simulated network with errors, and watch each method correct it."""

import streamlit as st

from degrecon_core.studies.setups import PAPER_SETUPS
from pages.exploring.results import histograms, singular_values
from pages.widgets import controls
from pages.widgets.navigation import enter
from pages.widgets.settings import live, start_afresh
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
    controls.alpha_slider(first.rates.alpha)
    controls.beta_slider(first.rates.beta)
    controls.cutoff_slider(first.cutoff or 0)
    n = size_slider()
    kind = controls.choice(
        "topology", "True network", TOPOLOGIES, help="The kind of network that is measured."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.seed_input(width=130)
        controls.measure_again()
    st.pills(
        "The paper's set-ups",
        TOPOLOGIES,
        format_func=TOPOLOGIES.__getitem__,
        key="preset",
        on_change=load_preset,
        help="Load the network, α, β and cut-off of one of the paper's five figures.",
    )
    with st.expander("Shape and direction"):
        shape_controls(kind, n)
    with st.expander("Uneven errors"):
        controls.spread_slider("alpha_spread", "Spread of α")
        controls.spread_slider("beta_spread", "Spread of β")
        text = "Off, the methods assume even errors, as the paper does. On, they use the true spread."
        controls.toggle("told", "Tell the methods the spread", help=text)
    controls.toggle("auto", "Choose the cut-off from the data", help="Overrides the cut-off slider.")
    text = "The detected histogram averaged over endless measurements: the matrix A times the true one, P."
    controls.toggle("expected", "Show the expected detected curve", help=text)

with view:
    live(histograms)
live(singular_values)
