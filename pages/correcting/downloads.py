"""A button that saves a file."""

from collections.abc import Callable

import streamlit as st

_TYPES = {"csv": "text/csv", "html": "text/html", "json": "application/json", "graphml": "text/xml"}


def download(label: str, name: str, content: Callable[[], str | bytes], help: str | None = None) -> None:
    """The file is made only when asked for."""
    mime = _TYPES.get(name.rsplit(".")[-1], "application/octet-stream")
    st.download_button(label, content, name, mime, help=help, on_click="ignore", icon=":material/download:")
