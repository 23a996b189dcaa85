"""Correct: a measured network and its error rates in, the corrected histogram out."""

from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.correction import Correction
from pages.correcting.correct_inputs import choose_files, method_inputs, mode_input, rate_inputs
from pages.correcting.correct_results import details, downloads, headline
from pages.correcting.memo import remember
from pages.correcting.upload.network import import_report
from pages.widgets.navigation import enter
from pages.widgets.settings import live
from pages.widgets.text import refusal

enter()

st.title("Correct your network's degree histogram", anchor=False)
panel, view = st.columns([2, 5], gap="large")

with panel, st.container(gap="xsmall"):
    with st.container(gap="xsmall"):
        loaded = choose_files()
        mode = mode_input(loaded)
    method_inputs()


def results(values: dict[str, Any]) -> None:
    rates, beside_rates = rate_inputs(values)
    token = tuple((file.name, file.token) for file in loaded)
    asked = (rates, values["method"], values.get("cutoff"), mode, values["partners"] or None)
    correction = remember("correction", (token, asked), lambda: Correction(tuple(loaded), *asked))
    if not loaded:
        st.info("The corrected histogram appears here once the file has been read.")
        return
    try:
        beside_rates.markdown(correction.false_links())
        headline(correction)
    except InputError as error:
        refusal(error)
        import_report(loaded[0])
    else:
        downloads(correction)
        details(correction, loaded, token)


with view:
    live(results)
