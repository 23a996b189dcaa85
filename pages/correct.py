"""Correct: upload a network, say what you know of its errors, and get the corrected histogram."""

from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.analysis import Analysis
from pages.correcting import answer, p_values, unknown
from pages.correcting.details import details
from pages.widgets.form import data, knowledge, method, views
from pages.widgets.form.regrouping import offer_to_compare
from pages.widgets.memo import remember
from pages.widgets.messages import in_terms_of, refusal
from pages.widgets.navigation import enter
from pages.widgets.settings import live
from pages.widgets.upload.report import import_report
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, UPLOAD, upload_state

enter()

st.title("Correct your network's degree histogram", anchor=False)
panel, view = st.columns([2, 5], gap="large")

# The question is drawn first, as a reference can decide how the network is read.
source = data.source()
with view, st.container(gap="xsmall"):
    entered = knowledge.ask(source)
with panel, st.container(gap="xsmall"):
    if entered.tests:
        form = views.tests_form(entered.tests.holds)
        with in_terms_of(form):
            upload = p_values.choose_file(source, entered.tests)
        files = upload.files
    else:
        files = data.choose_files(source, entered.way, entered.known)
        form = views.network_form(upload_state(UPLOAD))
        if files:
            offer_to_compare(quiet=True)
    method.controls_for(files, entered.way in views.WAYS_WITH_A_MODEL)


@in_terms_of(form)
def results(values: dict[str, Any]) -> None:
    if entered.tests and not files and (source.n_files or source.example):
        p_values.why_not(upload.problem)
        if entered.tests.holds == "series":
            offer_to_compare(series=True)
        return
    if not files:
        answer.awaiting_file(source)
        return
    if entered.tests:
        try:
            analysis = p_values.analysis_of(upload, entered.tests, values, method.settings_from(values))
        except InputError as error:
            p_values.why_not(error)
            return
        answer.corrected(analysis)
        details(analysis, files, entered.way)
        return
    arguments = entered.known, method.settings_from(values), data.stated_complete(files), entered.origin
    release = upload_state(UPLOAD).earlier_release
    analysis = remember(
        "correction",
        (data.token(files), arguments, release),
        lambda: Analysis(tuple(files), *arguments, MAX_UNPACKED_BYTES, earlier_release=release),
    )
    try:
        if entered.missing:
            unsure = "If you have nothing to go on, choose **I don't know**."
            st.info(f"To correct this histogram, {entered.missing} {unsure}", icon=":material/arrow_upward:")
        elif entered.way == "unknown":
            unknown.show(analysis)
            return
        else:
            answer.corrected(analysis, source.simulation)
            details(analysis, files, entered.way)
            return
    except InputError as error:
        refusal(error)
        offer_to_compare()
    answer.detected(analysis)
    for file in files:
        import_report(file)


with view:
    live(results)
