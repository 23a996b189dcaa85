"""The two sides of Compare: an upload and the question on its errors for each, and their comparison."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core import InputError, Network
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.analysis.request import LETTERS, ComparedProcedure, Design, Request
from degrecon_core.comparing.compare import CORRELATION, compare_corrected, compare_requests, corrected_side
from degrecon_core.comparing.subjects import Subject, read_subjects
from degrecon_core.messages import Message
from degrecon_core.options.table import Group, names_in
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.recognition import CORRELATION_FORMS
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import read_series
from degrecon_core.result.fit import Fit
from degrecon_core.routes.settings import Settings
from degrecon_core.studies import examples, gaussian
from pages.comparing import comparison
from pages.comparing.design import with_pairing
from pages.widgets import controls
from pages.widgets.form import data, knowledge, method, p_values, series, views
from pages.widgets.form.regrouping import side_states
from pages.widgets.labels import help_of, label_of, titles_of
from pages.widgets.memo import remember
from pages.widgets.messages import (
    Form,
    fix_buttons,
    in_terms_of,
    refusal,
)
from pages.widgets.settings import assign, bind, scope, setting
from pages.widgets.upload.network import file_list, may_be_series
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, SIDES, UPLOAD, upload_state

# Draws the comparison, or what keeps it from being made. It takes the settings, as a slider reruns only it.
Results = Callable[[dict[str, Any]], None]
_WAYS = ("reported", "rates", "repeats", "reference", "guess")
_FILES = {"subjects": "Subjects of a group", "repeats": "Repeats of one network"}
_HOLDS = {"series": "Series"} | {name: titles_of("statistic")[name] for name in CORRELATION_FORMS}
_LAYOUTS = "Each subject has a table of samples and nodes, or a matrix with a value for each pair of nodes."
_OR_REPEATS = " If its files all measure one network, **Repeated measurements** needs no rates."
_LOST = "Upload your files again, or a saved analysis: files are not kept once a page is refreshed or closed."


def _label(letter: str) -> str:
    return f"**{letter}**: one file, or a group of them"


def _own_files() -> bool:
    """Whether the visitor has, or had before a refresh, files of their own."""
    return data.upload_in_use(side_states())


def _credit(of_example: str) -> str:
    """Empty unless the example is shown."""
    return "" if _own_files() else of_example


def _lacking() -> str:
    """The instruction to upload the side that has no file; empty if there is none."""
    empty = [letter for letter, state in zip("AB", side_states(), strict=True) if not state.files]
    if not empty or not _own_files():
        return ""
    return _LOST if empty[1:] else f"Now upload **{empty[0]}**: one file, or a file for each subject."


def _earlier_release() -> str | None:
    """The release that saved the files of both sides, if its methods were not today's."""
    first, second = side_states()
    return first.earlier_release and second.earlier_release


def _arrived(replaced: bool) -> None:
    """From a callback, in a side's scope: react to an upload."""
    if replaced:
        data.set_aside_knowledge()
    if may_be_series(upload_state(UPLOAD)):
        _as_series()


def _as_series(holds: str = "series") -> None:
    with scope(""):
        assign(kind="series", holds=holds)


class _Side(NamedTuple):
    letter: str
    files: list[Measured]
    entered: knowledge.FormValues
    settings: Settings
    subjects: bool
    complete: bool | None
    form: Form


def of_networks(design: Design) -> Results:
    own, sides = _own_files(), []
    for letter, prefix, column, example in zip("AB", SIDES, st.columns(2), examples.PAIR, strict=True):
        with column, scope(prefix), st.container(gap="xsmall"):
            state, top = upload_state(UPLOAD), st.container(gap="xsmall")
            source = data.Source(max(len(state.files), 2 * state.has_repeats), None if own else example)
            entered = knowledge.ask(source, _WAYS)
            subjects = entered.way not in ("repeats", "reference")
            if subjects and state.has_repeats:
                subjects = controls.choice("files", "These files are", _FILES) == "subjects"
            later = st.container(gap="xsmall")
            with top:
                files = data.choose_files(
                    source,
                    entered.way,
                    entered.known,
                    label=_label(letter),
                    on_upload=_arrived,
                    as_series=_as_series,
                    as_statistic=_as_series,
                    later=later,
                )
            complete = data.stated_complete(files) if files else None
            form = views.network_form(state)
            sides.append(_Side(letter, files, entered, method.of_a_side(), subjects, complete, form))
    directed = any(isinstance(file.data, Network) and file.data.directed for file in sides[0].files)
    mode = method.ask_mode() if directed else Settings.mode

    return partial(_show_networks, sides, mode, design)


def _show_networks(sides: list[_Side], mode: str, design: Design, values: dict[str, Any]) -> None:
    if instruction := _lacking() or next(filter(None, map(_still_needed, sides)), ""):
        st.info(instruction, icon=":material/arrow_back:")
        return
    keys, fits, requests = [], [], []
    release = _earlier_release()
    for side, name in zip(sides, design.names, strict=True):
        letter, files, entered, own_settings, subjects, complete, form = side
        settings = replace(own_settings, mode=mode)
        analysis = Analysis(
            tuple(files), entered.known, settings, complete, entered.origin, MAX_UNPACKED_BYTES
        )
        keys.append((data.token(files), entered, settings, subjects, complete))
        try:
            fits.append(
                remember(f"side-{letter}", keys[-1], partial(corrected_side, analysis, subjects, name))
            )
        except InputError as error:
            with in_terms_of(form):
                refusal(error)
            return
        requests.append(replace(Request.of(analysis, subjects), design=design, earlier_release=release))
    own = [_own_warnings(side, each) for side, each in zip(sides, fits, strict=True)]
    of_readers = {warning.code for side in sides for warning in _import_warnings(side)}.difference(*own)

    def fixes_of_each_side() -> None:
        for side, warnings in zip(sides, own, strict=True):
            with in_terms_of(side.form):
                fix_buttons(warnings.values(), "result", f"{side.letter}: ")

    with in_terms_of(with_pairing(replace(sides[0].form, apply=None))):  # a side's fixes need its own form
        try:
            result = remember(
                "comparison", (*keys, design, release), lambda: compare_corrected(fits[0], fits[1], requests)
            )
        except InputError as error:
            refusal(error)
            return
        comparison.show(result, _credit(examples.PAIR_CREDIT), of_readers, fixes_of_each_side)


def _still_needed(side: _Side) -> str:
    if not side.files:
        return f"The comparison appears here once **{side.letter}** has been read."
    if not side.entered.missing:
        return ""
    hint = _OR_REPEATS if side.files[2:] and side.entered.way != "repeats" else ""
    return f"For **{side.letter}**: {side.entered.missing}{hint}"


def _import_warnings(side: _Side) -> set[Message]:
    return {warning for file in side.files if file.report for warning in file.report.warnings}


def _own_warnings(side: _Side, fits: Iterable[Fit]) -> dict[str, Message]:
    """A side's warnings by their code, excluding the reader's. Of several subjects', one stands for all."""
    of_reader = _import_warnings(side)
    return {warning.code: warning for fit in fits for warning in fit.warnings if warning not in of_reader}


def of_series(design: Design) -> Results:
    own, items = _own_files(), []
    for letter, prefix, column, example in zip(
        "AB", SIDES, st.columns(2), gaussian.example_groups(), strict=True
    ):
        with column, scope(prefix), st.container(gap="xsmall"):
            state = upload_state(UPLOAD)
            with st.container(gap="xsmall"):  # placed as for networks, so that an upload outlasts the switch
                file_list(state, _label(letter), _LAYOUTS, False, lambda _: None)
            items.append(tuple(staged.file for staged in state.files) if own else example)
    shared = upload_state("compared-series")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        holds = (
            controls.choice("holds", "Each file holds", _HOLDS, help=_LAYOUTS, width=135) if own else "series"
        )
        correlation = series.ask_correlation(CORRELATION)
        series.ask_min_correlation(correlation)
    are_series, amounts = holds == "series", [None, None]
    if are_series:
        keywords = series.ask_table(shared)
        series.pick_nodes(
            shared,
            remember(
                "compared-nodes", (items[0][:1], keywords.get("nodes_in")), lambda: _nodes(items[0], keywords)
            ),
        )
    else:
        keywords, amounts = {"statistic": holds}, _ask_amounts()
    p_values.read_settings(shared, are_series)

    def read(request: Request, side: str, orientation: Callable[[], str | None]) -> list[Subject]:
        assert request.procedure
        key = request.items, request.options, replace(request.procedure, min_correlation=None), side
        name = f"subjects-{LETTERS[design.names.index(side)]}"
        return remember(name, key, partial(read_subjects, request, side, orientation))

    @in_terms_of(with_pairing(_form_of_tables(are_series)))
    def results(values: dict[str, Any]) -> None:
        if lacking := _lacking():
            st.info(lacking, icon=":material/arrow_back:")
            return
        try:
            options, cut = p_values.read_options(shared, are_series), values["min_correlation"]
            procedures = [
                ComparedProcedure(
                    "series", n_samples=amount, correlation=correlation, min_correlation=cut, **keywords
                )
                for amount in amounts
            ]
            release = _earlier_release()
            requests = [
                Request(
                    files, options, procedure=procedure, subjects=True, design=design, earlier_release=release
                )
                for files, procedure in zip(items, procedures, strict=True)
            ]
            key = *items, options, *procedures, design, release
            result = remember("comparison", key, lambda: compare_requests(requests, read))
        except InputError as error:
            refusal(error)
        else:
            comparison.show(result, _credit(gaussian.GROUPS_CREDIT))

    return results


def _ask_amounts() -> list[Any]:
    """Draw a box for the number of samples behind each side's matrices. It may stay empty."""
    name, amounts = "n_samples", []
    for letter, prefix, column in zip(LETTERS, SIDES, st.columns(2), strict=True):
        with column, scope(prefix):
            value, label = setting(name, None, controls.between(1, 10**9)), f"{label_of(name)} in {letter}"
            look: dict[str, Any] = {"placeholder": "not known", "help": help_of(name)}
            st.number_input(label, 1, 10**9, None, **look, **bind(name, value))
            amounts.append(value)
    return amounts


def _form_of_tables(are_series: bool) -> Form:
    form = views.compared_series_form()
    offered = {*form.offered, "statistic"}
    if not are_series:
        offered = {*views.options_of_tests(of_series=False)} - {
            *names_in(Group.METHOD),
            "threshold",
            "listed_below",
        }
    labels = {
        "statistic": ("Each file holds",),
        "n_samples": tuple(f"Samples in {letter}" for letter in LETTERS),
    }
    return replace(form, offered=offered, labels={**form.labels, **labels})


def _nodes(files: tuple[NamedBytes, ...], keywords: dict[str, Any]) -> list[str]:
    """The names that could be nodes in the first table."""
    reading = Reading(ReadOptions(max_bytes=MAX_UNPACKED_BYTES))
    with suppress(InputError):  # the comparison will say why
        for file in files[:1]:
            read_series(file, reading, keywords.get("nodes_in"))
    return reading.choices.get("nodes", [])
