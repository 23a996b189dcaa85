"""The network input that the pages share: files or pasted text, the read settings and the import report."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.readers import NamedBytes
from pages.correcting.upload import report as upload_report
from pages.correcting.upload.files import file_input, file_row, uploader
from pages.correcting.upload.report import import_report
from pages.correcting.upload.settings import IN_SIGHT, main_controls, other_controls
from pages.correcting.upload.state import Loaded, UploadState, upload_state
from pages.widgets.text import caution, refusal

__all__ = ["Loaded", "file_input", "hand_over", "import_report", "network_input"]

_FORMATS = (
    "An edge list or a matrix as CSV, text, Excel or Parquet; Matrix Market, GraphML, GML, GEXF, Pajek, SIF, "
    "NumPy or MATLAB; zipped or not."
)
_SHOWN_WARNINGS = 4


def network_input(
    key: str,
    *,
    label: str = "Network file",
    multiple: bool = False,
    allow_degrees: bool = False,
    **fixed: Any,
) -> list[Loaded]:
    """Draw the input and return its files; none until every one of them can be read.

    With `allow_degrees`, a degree histogram or sequence is taken too. `fixed` are read settings that the
    page decides, such as ``directed``. All the files are read with the same settings.
    """
    state = upload_state(key)
    # Where one file is the usual case, a new upload replaces it; where several are, it joins them.
    adding = multiple and not allow_degrees
    text = f"{_FORMATS} Or a degree histogram or sequence." if allow_degrees else _FORMATS
    uploader(
        state,
        label,
        lambda files: state.hold(files, multiple and state.values.get("add", adding)),
        multiple,
        text,
    )
    _held_files(state)
    if multiple and state.files:
        text = "Several files count as repeated measurements of one network."
        st.checkbox(
            "Add the next upload to these" if state.files[1:] else "Add the next upload to it",
            help=text,
            **state.bind("add", adding),
        )
    _paste_box(state, multiple and state.values.get("add", adding))
    if not state.files:
        return []
    bar = st.empty()
    loaded, refused = state.read(fixed, allow_degrees, _progress(bar))
    bar.empty()
    main_controls(state, loaded, fixed)
    with st.container(gap="xsmall"):
        _outcome(state, loaded, refused)
    _settings(state, loaded, refused, allow_degrees, fixed)
    return [] if refused else loaded


def hand_over(key: str, loaded: list[Loaded]) -> None:
    """Place files that were read elsewhere, with their settings, in the input of this key."""
    state = upload_state(key)
    inputs = [value for value in st.session_state.values() if isinstance(value, UploadState)]
    state.files = [file.copy() for other in inputs for file in other.files]  # lend their parses
    state.hold([NamedBytes(file.name, file.content) for file in loaded])
    if loaded:
        state.adopt(loaded[0].options)


def _held_files(state: UploadState) -> None:
    with st.expander(f"{len(state.files)} files") if len(state.files) > 3 else st.container(gap=None):
        for at, staged in enumerate(state.files):
            file_row(f"{state.key}-remove-{at}", staged.file, partial(state.drop, staged))
        if len(state.files) > 3:
            st.button("Remove all", key=f"{state.key}-remove-all", on_click=state.hold, args=([],))


def _paste_box(state: UploadState, add: bool) -> None:
    def use() -> None:
        state.values["pasted"] = text = st.session_state[f"{state.key}-read-pasted"]
        if text.strip():
            name = f"pasted-{len(state.files) + 1}.txt" if add else "pasted.txt"
            state.hold([NamedBytes(name, text.encode(errors="replace"))], add)

    with st.expander("Or paste text", type="compact"):
        key = state.bind("pasted", "")["key"]
        example = "source,target\nA,B\nB,C"
        st.text_area("Pasted text", key=key, placeholder=example, label_visibility="collapsed")
        st.button("Read this text", key=f"{state.key}-read-text", on_click=use)


def _progress(place: Any) -> Callable[[float], None]:
    """Shows a bar once a read has taken a noticeable time."""
    due = time.monotonic() + 0.15

    def show(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            place.progress(share, "Reading…")
            due = time.monotonic() + 0.1

    return show


def _outcome(state: UploadState, loaded: list[Loaded], refused: list[tuple[str, InputError]]) -> None:
    """The live count of nodes and links, then refusals and warnings. Files with the same message share it."""
    reports = [file.report for file in loaded if file.report]
    if len(state.files) == 1 and reports:
        st.caption(f"Read: {reports[0].summary()}")
    elif reports:
        low, high = (pick(report.links_kept for report in reports) for pick in (min, max))
        st.caption(f"Read: {len(reports)} files, with {low:,} to {high:,} links")
    warnings = [(report.name, warning) for report in reports for warning in report.warnings]
    for show, messages in ((refusal, [(name, str(error)) for name, error in refused]), (caution, warnings)):
        files: dict[str, list[str]] = {}
        for name, message in messages:
            files.setdefault(message, []).append(name)
        lines = [
            message if len(names) == len(state.files) else f"{', '.join(names)}: {message}"
            for message, names in files.items()
        ]
        for line in lines[:_SHOWN_WARNINGS]:
            show(line)
        if lines[_SHOWN_WARNINGS:]:
            st.expander(f"{len(lines) - _SHOWN_WARNINGS} more", type="compact").text(
                "\n\n".join(lines[_SHOWN_WARNINGS:])
            )


def _settings(
    state: UploadState,
    loaded: list[Loaded],
    refused: list[tuple[str, InputError]],
    allow_degrees: bool,
    fixed: dict[str, Any],
) -> None:
    """The guesses beside their overrides. They open by themselves once for each new refusal."""
    key, problem = f"{state.key}-read-settings", str(refused[0][1]) if refused else ""
    if (
        problem != state.announced
        and problem
        and getattr(refused[0][1], "setting", "") not in ("threshold", "n_nodes")
    ):
        st.session_state[key] = True
    state.announced = problem
    panel = st.expander("Import report and settings", key=key, on_change="rerun")
    if not panel.open:
        if hidden := [name.replace("_", " ") for name in state.values if name not in IN_SIGHT]:
            st.caption(f"Also set: {', '.join(hidden)}")
        return
    reading = next(file for file in state.files if not refused or file.file.name == refused[0][0]).reading
    with panel, st.container(gap="xsmall"):
        report = None if refused else loaded[0].report
        if report:
            st.caption(report.accounting())
        upload_report.preview(reading.preview_header, reading.preview)
        upload_report.guesses(report.guesses if report else reading.guesses.values())
        other_controls(state, reading, allow_degrees, fixed)
