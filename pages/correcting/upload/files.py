"""Uploaders whose files stay with the visitor after a change of page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from degrecon_core.readers import NamedBytes
from pages.correcting.upload.state import UploadState, upload_state
from pages.widgets.internals import keep_uploads_in_memory, release_upload
from pages.widgets.text import literal

keep_uploads_in_memory(st.get_option("server.maxUploadSize") * 2**21)  # twice the limit, which is in MB


def uploader(
    state: UploadState,
    label: str,
    take: Callable[[list[NamedBytes]], object],
    multiple: bool = False,
    help: str | None = None,
) -> None:
    """Hand each upload to `take` and start empty again: Streamlit forgets a widget that is not drawn."""
    key = f"{state.key}-upload-{state.uploads}"

    def arrived() -> None:
        value = st.session_state[key]
        offered = (value if multiple else [value]) or []
        if uploads := [upload for upload in offered if hasattr(upload, "getvalue")]:  # not those taken before
            take([NamedBytes(upload.name, upload.getvalue()) for upload in uploads])
            state.uploads += 1
            for upload in uploads:
                release_upload(upload.file_id)

    st.file_uploader(label, accept_multiple_files=multiple, key=key, on_change=arrived, help=help)


def file_row(key: str, file: NamedBytes, remove: Callable[[], Any]) -> None:
    """A held file's name, and a button that lets it go."""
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


def side_file(state: UploadState, setting: str, label: str, help: str) -> None:
    """An uploader whose file is the value of a read setting."""
    uploader(
        upload_state(f"{state.key}-{setting}"),
        label,
        lambda files: state.values.update({setting: files[0]}),
        help=help,
    )
    if isinstance(file := state.values.get(setting), NamedBytes):
        file_row(f"{state.key}-remove-{setting}", file, lambda: state.values.pop(setting, None))
