"""Predict, then reveal."""

from collections.abc import Sequence

import streamlit as st

from pages.widgets import controls
from pages.widgets.settings import assign, bind, setting


def revealed() -> bool:
    """Whether Reveal is on. Until it is, a lesson holds back whatever answers its question."""
    return bool(setting("reveal", 0, controls.between(0, 1)))


def predict(key: str, question: str, options: Sequence[str], right: int, reason: str, **moved: float) -> None:
    """Ask about the result on screen, and on request give the answer, `right` and `reason`.

    A question about other settings names them in `moved`, and Reveal takes the chart there.
    """
    with st.container(border=True, gap="xsmall", key="question"):
        st.markdown(f"**Predict.** {question}")
        guess = st.pills("Your prediction", options, key=f"guess-{key}", label_visibility="collapsed")
        switch = bind("reveal", revealed(), lambda on: assign(None, **moved) if on else None)
        if st.toggle("Reveal", help="Show the answer, and the numbers behind it.", **switch):
            verdict = "" if guess is None else "Yes. " if guess == options[right] else "Not this time. "
            st.markdown(f"{verdict}**{options[right]}.** {reason}")


def bracket(value: float, low: float, high: float) -> int:
    """The index among three options: below `low`, from `low` to `high`, or above (as NaN is)."""
    return 0 if value < low else 1 if value <= high else 2
