"""Controls that the experiments share."""

import streamlit as st

from degrecon_core import ErrorRates
from degrecon_core.figures.style import CURVES
from degrecon_core.studies.sweeps import MAX_NODES
from pages.teaching.frame import move_on
from pages.widgets import controls
from pages.widgets.scores import MEANINGS, W1_HELP, reversal

CUTOFFS = [0.01, *(i / 100 for i in range(5, 100, 5))]
_SIZES = [*range(10, MAX_NODES + 1)]


def rate_sliders(published: ErrorRates) -> ErrorRates:
    rates = ErrorRates(
        controls.rate_slider("alpha", published.alpha), controls.rate_slider("beta", published.beta)
    )
    slot = st.empty()  # always there, so that the controls below keep their places
    if text := reversal(rates):
        slot.info(text)
    return rates


def size_slider() -> int:
    text = f"Sweeps take up to {MAX_NODES} nodes; the Explore page goes further."
    return controls.ladder("n", "n, number of nodes", 100, _SIZES, help=text)


def reset_button(*keep: str) -> None:
    st.button("Reset to the paper's values", on_click=move_on, args=("experiment", *keep))


def explain(*methods: str) -> None:
    """What the curves and the distance mean."""
    lines = [f"**{CURVES[name].name}.** {MEANINGS[name]}" for name in ("detected", *methods)]
    st.caption(" ".join([*lines, f"**Distance.** {W1_HELP}"]))
