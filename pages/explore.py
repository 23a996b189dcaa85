"""Explore: measure a simulated network with errors, and watch each method correct it."""

from functools import partial

import streamlit as st

from degrecon_core.studies.setups import PAPER_SETUPS
from pages.exploring.frames import histogram_csv, singular_values_csv
from pages.exploring.stage import ladder, reset, slider, stage
from pages.widgets import controls
from pages.widgets.labels import help_of, label_of
from pages.widgets.navigation import enter, script
from pages.widgets.settings import assign, current, stated
from pages.widgets.topology import TOPOLOGIES, shape_controls

enter()

SIZES = [*range(10, 200), *range(200, 1001, 10)]


def published(kind: str) -> dict[str, float]:
    setup = PAPER_SETUPS[kind]
    return {"alpha": setup.rates.alpha, "beta": setup.rates.beta, "cutoff": setup.cutoff or 0}


def follow_the_paper(kind: str) -> None:
    """A new network brings the paper's rates and cut-off for it, unless the user has chosen their own."""
    before = current()
    if published(before["topology"]).items() <= before.items():
        assign(**published(kind))


with st.container(key="explore", gap="xsmall"):
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        st.title("Errors bend a degree histogram. Correction bends it back.", anchor=False, width="content")
        with st.container(key="onward", horizontal=True, width="content", gap="xsmall"):
            st.page_link(script("lessons"), label="Learn how it works →")
            st.page_link(script("correct"), label="Correct your own data →")
    view, panel = st.columns([10, 3], gap="medium")

with panel, st.container(key="sliders", gap="xsmall"):
    first = published("random")
    for name in ("alpha", "beta"):
        ladder(name, label_of(name), first[name], controls.RATE_LADDER, help=help_of(name))
    label, chosen = f"{label_of('cutoff')} (TSVD, NNLS)", stated("auto") == "1"
    slider("cutoff", label, first["cutoff"], *controls.CUTOFF_RANGE, help=help_of("cutoff"), disabled=chosen)
    n = ladder("n", "n, number of nodes", 100, SIZES, help="Each node has n − 1 possible neighbours.")

with panel, st.container(key="options", gap="xsmall"):
    text = "Each opens with Cecchini and Schelter's α, β and cut-off, unless you have set your own."
    kind = controls.choice("topology", "True network", TOPOLOGIES, help=text, then=follow_the_paper)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        controls.seed_input(width=125)
        controls.measure_again()
    with st.container(horizontal=True, gap="xsmall"):
        st.html('<button class="copy-link" aria-live="polite">Copy link</button>', width="content")
        st.button("Reset", help="Restore every setting.", on_click=reset)
    with st.expander("Shape and direction"):
        shape_controls(kind, n, slider)
    with st.expander("Uneven errors"):
        for name in ("alpha_spread", "beta_spread"):
            ladder(name, label_of(name), 0.0, controls.SPREAD_LADDER, help=help_of(name))
        text = "Off, the methods assume even errors, as the paper does. On, they use the true spread."
        controls.toggle("told", "Tell the methods the spread", help=text)
    controls.toggle("auto", "Choose the cut-off from the data", help="Overrides the cut-off slider.")
    text = "The detected histogram averaged over all possible measurements: A times the true histogram, P."
    controls.toggle("expected", "Show the average measurement", help=text)
    for label, name, table in (
        ("Histograms", "simulated-histograms", histogram_csv),
        ("Singular values", "singular-values", singular_values_csv),
    ):
        st.download_button(
            f"{label} (CSV)", partial(table, current()), f"{name}.csv", "text/csv", on_click="ignore"
        )

with view:
    stage()
