"""Correct: upload a network, say what you know of its errors, and get the corrected histogram."""

from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.analysis import Analysis
from pages.correcting import answer, p_values, unknown
from pages.correcting.details import details
from pages.widgets.form import data, knowledge, method
from pages.widgets.form.p_values import why_not
from pages.widgets.form.regrouping import offer_to_compare
from pages.widgets.memo import remember
from pages.widgets.navigation import enter
from pages.widgets.settings import live
from pages.widgets.text import refusal
from pages.widgets.upload.report import import_report
from pages.widgets.upload.state import MAX_UNPACKED_BYTES

enter()

st.title("Correct your network's degree histogram", anchor=False)
panel, view = st.columns([2, 5], gap="large")

# The question is drawn first, as a reference can decide how the network is read.
source = data.source()
with view, st.container(gap="xsmall"):
    said = knowledge.ask(source)
with panel, st.container(gap="xsmall"):
    if said.tests:
        upload = p_values.choose_file(source, said.tests)
        files = upload.files
    else:
        files = data.choose_files(source, said.way, said.known)
        if files:
            offer_to_compare(quiet=True)
    method.controls_for(files, said.way in ("reported", "rates", "guess"))


def results(values: dict[str, Any]) -> None:
    if said.tests and not files and (source.n_files or source.example):
        why_not(upload.problem)
        if said.tests.holds == "series":
            offer_to_compare(series=True)
        return
    if not files:
        answer.awaiting_file(source)
        return
    if said.tests:
        try:
            analysis = p_values.analysis_of(upload, said.tests, values, method.settings_from(values))
        except InputError as error:
            why_not(error)
            return
        details(analysis, files, said.way, answer.corrected(analysis, said.way))
        return
    asked = said.known, method.settings_from(values), data.stated_complete(files), said.origin
    analysis = remember(
        "correction", (data.token(files), asked), lambda: Analysis(tuple(files), *asked, MAX_UNPACKED_BYTES)
    )
    try:
        if said.missing:
            unsure = " If you have nothing to go on, choose **I don't know**."
            st.info(said.missing + unsure, icon=":material/arrow_upward:")
        elif said.way == "unknown":
            unknown.show(analysis)
            return
        else:
            under_conclusion = answer.corrected(analysis, said.way, source.simulation)
            details(analysis, files, said.way, under_conclusion)
            return
    except InputError as error:
        refusal(error)
        offer_to_compare()
    answer.detected(analysis)
    for file in files:
        import_report(file)


with view:
    live(results)
