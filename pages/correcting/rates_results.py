"""What the rates page shows of an estimate."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from degrecon_core import ErrorRates, InputError, RateEstimate
from degrecon_core.result.numbers import readable, readable_range
from degrecon_core.studies import simulated_files as examples
from pages.correcting.handoff import send_to_correct
from pages.correcting.rates_inputs import Measurements
from pages.widgets import controls
from pages.widgets.text import caution, inert, refusal

_SHOWN = {
    "alpha": (controls.ALPHA, controls.ALPHA_HELP),
    "beta": (controls.BETA, controls.BETA_HELP),
    "density": ("True link density", "The share of possible pairs that are truly linked."),
}


@contextmanager
def results(view: Any, given: Measurements) -> Iterator[None]:
    """Draw in `view`, say if the data are simulated, and show a refusal there."""
    with view, st.container(gap="xsmall"):
        if given.simulated:
            st.caption(
                "**Simulated example**, until you upload your own: the characters of Les Misérables (Knuth "
                f"1993), measured with α = {examples.RATES.alpha} and β = {examples.RATES.beta}."
            )
        try:
            yield
        except InputError as error:
            refusal(error)


def headline(estimate: RateEstimate, given: Measurements, mode: str | None = None) -> None:
    """The rates with their intervals, the button that carries them on, and the warnings."""
    table = estimate.table()
    with st.container(horizontal=True, vertical_alignment="center"):
        for name in (name for name in _SHOWN if name in table.index):
            with st.container(gap=None, width=165):
                st.metric(_SHOWN[name][0], readable(table.loc[name, "estimate"]), help=_SHOWN[name][1])
                if estimate.intervals:
                    st.caption(interval(estimate, name))
        carry(estimate.rates, estimate.source, given, mode, estimate.warnings)
    with st.container():
        if len(estimate.warnings) > 1:  # one box keeps the chart in sight
            st.warning("\n".join(f"- {inert(text)}" for text in estimate.warnings), icon=":material/warning:")
        elif estimate.warnings:
            caution(estimate.warnings[0])


def interval(estimate: RateEstimate, name: str) -> str:
    if name not in estimate.intervals:
        return "given"
    return f"{100 * estimate.level:g} %: {readable_range(*estimate.intervals[name][1:])}"


def carry(rates: ErrorRates, source: str, given: Measurements, mode: str | None, warnings: list[str]) -> None:
    text = "Opens the Correct page with these rates and files."
    if st.button("Correct with these rates", type="primary", icon=":material/arrow_forward:", help=text):
        sentences = ["Simulated example.", source] if given.simulated else [source]
        send_to_correct(rates, " ".join(sentences + warnings), given.files, mode=mode)


def record(estimate: RateEstimate) -> None:
    st.caption(estimate.source)
    text = json.dumps(estimate.as_dict(), indent=1)
    st.download_button(
        "Rates as JSON", text, "rates.json", "application/json", on_click="ignore", icon=":material/download:"
    )
