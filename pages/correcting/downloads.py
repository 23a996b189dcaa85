"""A button that saves a file."""

from collections.abc import Callable

import streamlit as st

_TYPES = {"csv": "text/csv", "html": "text/html", "json": "application/json", "graphml": "text/xml"}


def download(label: str, name: str, content: Callable[[], str]) -> None:
    """The file is made only when asked for."""
    mime = _TYPES[name.rsplit(".")[-1]]
    st.download_button(label, content, name, mime, on_click="ignore", icon=":material/download:")
