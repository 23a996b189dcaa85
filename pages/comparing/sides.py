"""The two sides of Compare: Correct's upload and its question on the errors, once for each."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from degrecon_core import InputError, Network
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.analysis.request import Request
from degrecon_core.comparing.compare import CORRELATION, compare_corrected, compare_requests, corrected_side
from degrecon_core.comparing.result import Comparison
from degrecon_core.comparing.series import Subject, read_subjects
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import read_series
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.settings import Settings
from degrecon_core.studies import examples, gaussian
from pages.widgets import controls
from pages.widgets.form import data, knowledge, method, p_values, series
from pages.widgets.form.regrouping import side_states
from pages.widgets.memo import remember
from pages.widgets.settings import assign, scope
from pages.widgets.upload.network import file_list, may_be_series
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, SIDES, UPLOAD, upload_state

# From the settings, which a slider moves alone: the comparison, or what is still needed, or None if refused.
WorkOut = Callable[[dict[str, Any]], Comparison | str | None]
_WAYS = ("reported", "rates", "repeats", "reference", "guess")
_FILES = {"subjects": "Subjects of a group", "repeats": "Repeats of one network"}
_OR_REPEATS = " If its files all measure one network, **Repeated measurements** needs no figures."
_LOST = "Upload your files again, or a saved analysis: files are not kept once a page is refreshed or closed."


def _label(letter: str) -> str:
    return f"**{letter}**: one file, or a group of them"


def _own_files() -> bool:
    """Whether the visitor has, or had before a refresh, files of their own."""
    return data.upload_in_use(side_states())


def example_credit(kind: str) -> str:
    """Empty unless the example is shown."""
    return "" if _own_files() else gaussian.GROUPS_CREDIT if kind == "series" else examples.PAIR_CREDIT


def _lacking() -> str:
    empty = [letter for letter, state in zip("AB", side_states(), strict=True) if not state.files]
    if not empty or not _own_files():
        return ""
    return _LOST if empty[1:] else f"Now upload **{empty[0]}**: one file, or a file for each subject."


def _arrived(replaced: bool) -> None:
    """From a callback, in a side's scope."""
    if replaced:
        data.set_aside_what_was_said()
    if may_be_series(upload_state(UPLOAD)):
        _as_series()


def _as_series() -> None:
    with scope(""):
        assign(kind="series")


class _Side(NamedTuple):
    letter: str
    files: list[Measured]
    said: knowledge.Said
    settings: Settings
    subjects: bool
    complete: bool | None


def of_networks() -> WorkOut:
    own, asked = _own_files(), []
    for letter, prefix, column, example in zip("AB", SIDES, st.columns(2), examples.PAIR, strict=True):
        with column, scope(prefix), st.container(gap="xsmall"):
            state, top = upload_state(UPLOAD), st.container(gap="xsmall")
            source = data.Source(max(len(state.files), 2 * state.has_repeats), None if own else example)
            said = knowledge.ask(source, _WAYS)
            subjects = said.way not in ("repeats", "reference")
            if subjects and state.has_repeats:
                subjects = controls.choice("files", "These files are", _FILES) == "subjects"
            later = st.container(gap="xsmall")
            with top:
                files = data.choose_files(
                    source,
                    said.way,
                    said.known,
                    label=_label(letter),
                    on_upload=_arrived,
                    as_series=_as_series,
                    later=later,
                )
            complete = data.stated_complete(files) if files else None
            asked.append(_Side(letter, files, said, method.of_a_side(), subjects, complete))
    directed = any(isinstance(file.data, Network) and file.data.directed for file in asked[0].files)
    mode = method.ask_mode() if directed else Settings.mode

    def work_out(values: dict[str, Any]) -> Comparison | str:
        if lacking := _lacking():
            return lacking
        for letter, files, said, *_ in asked:
            if not files:
                return f"The comparison appears here once **{letter}** has been read."
            if said.missing:
                hint = _OR_REPEATS if files[2:] and said.way != "repeats" else ""
                return f"For **{letter}**: {said.missing.replace('To correct this histogram, ', '')}{hint}"
        keys, fits, requests = [], [], []
        for letter, files, said, own_settings, subjects, complete in asked:
            settings = replace(own_settings, mode=mode)
            analysis = Analysis(tuple(files), said.known, settings, complete, said.origin, MAX_UNPACKED_BYTES)
            keys.append((data.token(files), said, settings, subjects, complete))
            fits.append(
                remember(f"side-{letter}", keys[-1], partial(corrected_side, analysis, subjects, letter))
            )
            requests.append(Request.of(analysis, subjects))
        return remember("comparison", tuple(keys), lambda: compare_corrected(fits[0], fits[1], requests))

    return work_out


def of_series() -> WorkOut:
    own, items = _own_files(), []
    for letter, prefix, column, example in zip(
        "AB", SIDES, st.columns(2), gaussian.example_groups(), strict=True
    ):
        with column, scope(prefix), st.container(gap="xsmall"):
            state = upload_state(UPLOAD)
            with st.container(gap="xsmall"):  # placed as for networks, so that an upload outlasts the switch
                file_list(state, _label(letter), p_values.LAYOUTS, False, lambda _: None)
            items.append(tuple(staged.file for staged in state.files) if own else example)
    shared = upload_state("compared-series")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        correlation = series.ask_correlation(CORRELATION)
        series.ask_size(correlation)
    said = series.ask_table(shared)
    series.pick_nodes(
        shared,
        remember("compared-nodes", (items[0][:1], said.get("nodes_in")), lambda: _nodes(items[0], said)),
    )
    p_values.read_settings(shared, of_series=True)

    def read(request: Request, letter: str, orientation: Callable[[], str | None]) -> list[Subject]:
        assert request.procedure
        key = request.items, request.options, replace(request.procedure, min_correlation=None)
        return remember(f"subjects-{letter}", key, partial(read_subjects, request, letter, orientation))

    def work_out(values: dict[str, Any]) -> Comparison | str | None:
        if lacking := _lacking():
            return lacking
        try:
            procedure = Procedure(
                "series", correlation=correlation, min_correlation=values["min_correlation"], **said
            )
            a, b = (
                Request(
                    files, p_values.read_options(shared, of_series=True), procedure=procedure, subjects=True
                )
                for files in items
            )
            return remember(
                "comparison", (*items, a.options, procedure), lambda: compare_requests((a, b), read)
            )
        except InputError as error:
            p_values.why_not(error)
            return None

    return work_out


def _nodes(files: tuple[NamedBytes, ...], said: dict[str, Any]) -> list[str]:
    """The names that could be nodes in the first table."""
    reading = Reading(ReadOptions(max_bytes=MAX_UNPACKED_BYTES))
    with suppress(InputError):  # the comparison will say why
        for file in files[:1]:
            read_series(file, reading, said.get("nodes_in"))
    return reading.choices.get("nodes", [])
