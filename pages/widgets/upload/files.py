"""Uploaders whose files stay with the visitor after a change of page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.saved import is_saved
from degrecon_core.readers import NamedBytes
from pages.widgets.internals import keep_uploads_in_memory, release_upload
from pages.widgets.labels import help_of, label_of
from pages.widgets.messages import refusal
from pages.widgets.saved import reopen
from pages.widgets.settings import in_scope
from pages.widgets.text import literal
from pages.widgets.upload.state import UPLOAD, UploadState, upload_state

keep_uploads_in_memory(st.get_option("server.maxUploadSize") * 2**21)  # twice the limit, which is in MB


def uploader(
    state: UploadState,
    label: str,
    take: Callable[[list[NamedBytes]], object],
    multiple: bool = False,
    help: str | None = None,
) -> None:
    """Hand each upload to `take` and start empty again: Streamlit forgets a widget that is not drawn.

    In place of the measurements, a saved analysis is opened.
    """
    key = f"{state.key}-upload-{state.uploads}"

    def arrived() -> None:
        value = st.session_state[key]
        offered = (value if multiple else [value]) or []
        if uploads := [upload for upload in offered if hasattr(upload, "getvalue")]:  # not those taken before
            files = [NamedBytes(upload.name, upload.getvalue()) for upload in uploads]
            saved = [file for file in files if is_saved(file)] if state.key.endswith(UPLOAD) else []
            try:
                if saved and files[1:]:
                    raise InputError.of(
                        "saved-analysis-with-options", "A saved analysis has its own files. Upload it alone."
                    )
                state.refused = None
                reopen(saved[0]) if saved else take(files)
            except InputError as error:
                state.refused = error.message
            state.uploads += 1
            for upload in uploads:
                release_upload(upload.file_id)

    st.file_uploader(label, accept_multiple_files=multiple, key=key, on_change=in_scope(arrived), help=help)
    if state.refused:
        refusal(state.refused, f"{state.key}-upload")


def file_row(key: str, file: NamedBytes, remove: Callable[[], Any]) -> None:
    """A held file's name, and a button that removes it."""
    size = len(file.content)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        shown = (
            f"{size / 1e6:,.1f} MB"
            if size >= 10**5
            else f"{size / 1e3:,.1f} kB"
            if size >= 1000
            else f"{size} B"
        )
        st.caption(f"{literal(file.name)} {shown}", width="stretch")
        st.button("Remove", key=key, type="tertiary", icon=":material/close:", on_click=remove)


def file_input(key: str, label: str, *, help: str | None = None) -> NamedBytes | None:
    """An uploader for one file, which gives way to that file's name."""
    state = upload_state(key)
    if not state.files:
        uploader(state, label, state.hold, help=help)
        return None
    staged = state.files[0]
    st.caption(label, help=help)
    file_row(f"{key}-remove", staged.file, lambda: state.drop(staged))
    return staged.file


def side_file(state: UploadState, setting: str) -> None:
    """An uploader whose file is the value of a read setting."""
    uploader(
        upload_state(f"{state.key}-{setting}"),
        label_of(setting),
        lambda files: state.values.update({setting: files[0]}),
        help=help_of(setting),
    )
    if isinstance(file := state.values.get(setting), NamedBytes):
        file_row(f"{state.key}-remove-{setting}", file, lambda: state.values.pop(setting, None))
