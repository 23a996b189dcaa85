"""What a visitor takes away: files, and the code that gives a result again."""

from collections.abc import Callable, Hashable

import streamlit as st

from pages.widgets.memo import remember

_TYPES = {"csv": "text/csv", "html": "text/html", "json": "application/json", "graphml": "text/xml"}


def download(label: str, name: str, content: Callable[[], str | bytes], help: str | None = None) -> None:
    """Draw a download button. The file is made only when it is clicked."""
    mime = _TYPES.get(name.rsplit(".")[-1], "application/octet-stream")
    st.download_button(label, content, name, mime, help=help, on_click="ignore", icon=":material/download:")


def slow_download(label: str, name: str, content: Callable[[], str], key: Hashable) -> None:
    """For a file that takes long. It is made on the page, where its progress shows, and kept for `key`."""
    place, asked = st.empty(), f"asked-for-{name}"
    if st.session_state.get(asked) != key and not place.button(f"Make the {label[0].lower()}{label[1:]}"):
        return
    made = remember(name, key, content)
    st.session_state[asked] = key
    with place:
        download(label, name, lambda: made)


def show_code(command: str, python: str) -> None:
    st.caption("Run either in the folder that holds the files, to get these numbers again.")
    st.code(command, "bash", wrap_lines=True)
    st.code(python, "python", wrap_lines=True)
