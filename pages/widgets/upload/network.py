"""The input of networks: files or pasted text, the read settings and the import report."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from degrecon_core import InputError
from degrecon_core.analysis.inputs import Measured
from degrecon_core.messages import Message
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.recognition import STATISTICS, recognise
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import looks_like_series
from pages.widgets.form import views
from pages.widgets.labels import label_of
from pages.widgets.memo import remember
from pages.widgets.messages import caution, fix_buttons, in_terms_of, refusal, worded
from pages.widgets.settings import in_scope
from pages.widgets.upload import report as upload_report
from pages.widgets.upload.files import file_row, uploader
from pages.widgets.upload.settings import IN_SIGHT, asked_for, control, main_controls, other_controls
from pages.widgets.upload.state import MAX_UNPACKED_BYTES, TWO_CONTROLS, UploadState, upload_state

_FORMATS = (
    "An edge list, a matrix or a survey as CSV, text, Excel or Parquet; Matrix Market, GraphML, GML, GEXF, "
    "JSON, Pajek, UCINET, MITAB, SIF, NumPy or MATLAB; zipped or not. Or a degree histogram or sequence."
)
_SHOWN_WARNINGS = 4
# A refusal that asks for one of these can be answered without the import report.
_NEED_NO_PREVIEW = ("threshold", "n_nodes", "variable", "member", "sheet", "layer", "missing")


def network_input(
    key: str,
    *,
    label: str = "**Your measured network**",
    adding: bool = False,
    adjust: Callable[[ReadOptions], ReadOptions] = lambda options: options,
    on_upload: Callable[[bool], None] = lambda replaced: None,
    later: DeltaGenerator | None = None,
    as_series: Callable[[], None] = lambda: None,
    as_statistic: Callable[[str], None] | None = None,
) -> list[Measured]:
    """Draw the input and return its files; none until every one of them can be read.

    All are read with the same settings, as changed by `adjust`. With `adding`, a new upload joins
    the files by default. `on_upload` is told whether it took the place of other files. The controls go in
    `later`, if that is given and all is well. `as_series` and `as_statistic` answer the buttons that are
    offered for a file that looks like no network.
    """
    state = upload_state(key)
    take = file_list(state, label, _FORMATS, adding, on_upload)
    with later or nullcontext():
        _paste_box(state, take, adding)
    if not state.files:
        return []
    loaded, refused = state.read(adjust)
    form = views.network_form(state)
    with st.container(gap="xsmall"), in_terms_of(form):
        if may_be_series(state):
            st.info("This looks like a table of samples, such as time series, and not like a network.")
            title = "Compare them as series" if state.files[1:] else "Read it as series"
            st.button(title, key=f"{state.key}-as-series", type="primary", on_click=as_series)
            if refused and not state.values:
                with st.expander("It is a network", type="compact"):
                    _outcome(state, loaded, refused)
                    _controls(state, loaded, refused)
                return []
        elif as_statistic and any(error.code == "threshold-needed" for _, error in refused):
            _offer_statistics(state, as_statistic)
        _outcome(state, loaded, refused)
    with later if later and not refused else nullcontext(), in_terms_of(form):
        _controls(state, loaded, refused)
    return [] if refused else loaded


def file_list(
    state: UploadState, label: str, help: str, adding: bool, on_upload: Callable[[bool], None]
) -> Callable[[list[NamedBytes]], None]:
    """An uploader for several files, and those that it holds. Returns the function that takes files."""

    def take(files: list[NamedBytes]) -> None:
        on_upload(state.hold(files, state.values.get("add", adding)))

    uploader(state, label, take, True, f"{help} Or a saved analysis.")
    _held_files(state)
    if state.files:
        title = "Add the next upload to these" if state.files[1:] else "Add the next upload to it"
        st.checkbox(title, **state.bind("add", adding))
    return take


def may_be_series(state: UploadState) -> bool:
    file = state.files[0].file
    return remember("series-like", file, lambda: looks_like_series(file, MAX_UNPACKED_BYTES))


def _offer_statistics(state: UploadState, as_statistic: Callable[[str], None]) -> None:
    """Draw a button for each statistic that the first file may hold."""
    listing = state.files[0].listing
    found = recognise(listing) if listing else None
    for at, name in enumerate(found.statistics if found else ()):
        st.button(
            f"Read as {STATISTICS[name]}",
            key=f"{state.key}-as-{name}",
            type="secondary" if at else "primary",
            on_click=as_statistic,
            args=(name,),
        )


def _controls(state: UploadState, loaded: list[Measured], refused: list[tuple[str, InputError]]) -> None:
    reading = next(file for file in state.files if not refused or file.file.name == refused[0][0]).reading
    for name in asked_for(state):
        control(state, name, reading)
    main_controls(state, loaded)
    _settings(state, loaded, refused, reading)


def _held_files(state: UploadState) -> None:
    with st.expander(f"{len(state.files)} files") if len(state.files) > 2 else st.container(gap=None):
        for at, staged in enumerate(state.files):
            file_row(f"{state.key}-remove-{at}", staged.file, partial(state.drop, staged))
        if len(state.files) > 2:
            st.button("Remove all", key=f"{state.key}-remove-all", on_click=state.drop_all)


def _paste_box(state: UploadState, take: Callable[[list[NamedBytes]], None], adding: bool) -> None:
    def use() -> None:
        text = st.session_state[f"{state.key}-read-pasted"]
        if text.strip():
            name = f"pasted-{len(state.files) + 1}.txt" if state.values.get("add", adding) else "pasted.txt"
            take([NamedBytes(name, text.encode(errors="replace"))])
            state.uploads += 1
        state.values["pasted"] = text

    with st.expander("Or paste text", type="compact"):
        key = state.bind("pasted", "")["key"]
        example = "source,target\nA,B\nB,C"
        st.text_area("Pasted text", key=key, placeholder=example, label_visibility="collapsed")
        st.button("Read this text", key=f"{state.key}-read-text", on_click=in_scope(use))


def _outcome(state: UploadState, loaded: list[Measured], refused: list[tuple[str, InputError]]) -> None:
    """The live count of nodes and links, then refusals and warnings. Files with the same message share it."""
    reports = [file.report for file in loaded if file.report]
    if len(reports) == 1:
        st.caption(f"Read: {reports[0].summary()}")
    elif reports:
        low, high = (pick(report.links_kept for report in reports) for pick in (min, max))
        what = "layers" if len(reports) > len(state.files) else "files"
        st.caption(f"Read: {len(reports)} {what}, with {low:,} to {high:,} links")
    warnings = list(
        dict.fromkeys((report.name, warning) for report in reports for warning in report.warnings)
    )
    _show_grouped(state, refusal, [(name, error.message) for name, error in refused])
    _show_grouped(state, caution, warnings)


def _show_grouped(
    state: UploadState, show: Callable[[str, str], None], messages: list[tuple[str, Message]]
) -> None:
    """Show each message once, after the names of its files unless it is about all of them."""
    files: dict[Message, list[str]] = {}
    for name, message in messages:
        files.setdefault(message, []).append(name)
    lines = [
        message if len(names) == len(state.files) else message.within(f"{', '.join(names)}: ")
        for message, names in files.items()
    ]
    for line in lines[:_SHOWN_WARNINGS]:
        show(line, "reading")
    if others := lines[_SHOWN_WARNINGS:]:
        with st.expander(f"{len(others)} more", type="compact"):
            st.text("\n\n".join(map(worded, others)))
            fix_buttons(others, "reading")


def _settings(
    state: UploadState, loaded: list[Measured], refused: list[tuple[str, InputError]], reading: Reading
) -> None:
    """The guesses, and the controls that override them. They open once for each new refusal."""
    key, problem = f"{state.key}-read-settings", str(refused[0][1]) if refused else ""
    if (
        problem
        and problem != state.announced
        and getattr(refused[0][1], "setting", "") not in _NEED_NO_PREVIEW
    ):
        st.session_state[key] = True
    state.announced = problem
    panel = st.expander("Import report and settings", key=key, on_change="rerun")
    if not panel.open:
        option_of = {control: name for name, controls in TWO_CONTROLS.items() for control in controls}
        in_use = dict.fromkeys(option_of.get(name, name) for name in state.values)
        if hidden := [label_of(name) for name in in_use if name not in (*IN_SIGHT, *asked_for(state))]:
            st.caption(f"Also set: {'; '.join(hidden)}")
        return
    with panel, st.container(gap="xsmall"):
        report = None if refused else loaded[0].report
        if report:
            st.caption(report.accounting())
        upload_report.preview(reading.preview_header, reading.preview)
        upload_report.guesses(report.guesses if report else reading.guesses.values())
        other_controls(state, reading)
