"""Messages on p-values and series name keywords. On the page they name controls, or are buttons."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.widgets.form.series import by_size
from pages.widgets.settings import assign

_CONTROLS = {
    r"statistic to r\b": "“Your file holds” to Correlations",
    r"statistic to z\b": "“Your file holds” to Z-scores",
    r"statistic to p\b": "“Your file holds” to P-values",
    r"statistic to 1-p\b": "“Your file holds” to 1 − p",
    r"(?<=et )correlation to": "“Correlation” to",
    "min_correlation": "“Size of a link”",
    "nodes_in": "“Nodes are in”",
    r"transform to rank": "“Values” to Ranks",
    r"transform to clr": "“Values” to Log-ratios",
    r"(?<=or to )clr": "Log-ratios",
    "leave_out": "“Leave out”",
    r"(?<=et )nodes\b": "“Only these nodes”",
    r"(?<=et )missing\b": "“Missing codes”",
    "run_starts": "“Runs start at”",
    "listed_below": "“List was cut at p”",
    "n_samples": "“Samples”",
    "n_nodes": "“Nodes measured”",
    "^threshold": "The cut to compare with",
}
_BUTTONS: dict[str, dict[str, Callable[[], None]]] = {
    "et min_correlation": {"Define links by their size": by_size},
    "et correlation to plain": {"Use plain correlation": partial(assign, correlation="plain")},
    "et nodes_in": {
        "Each row is a node": partial(assign, nodes_in="rows"),
        "Each column is a node": partial(assign, nodes_in="columns"),
    },
}


def with_controls(message: str) -> str:
    for keyword, control in _CONTROLS.items():
        message = re.sub(keyword, control, message)
    return message


def offer(message: str) -> None:
    """A button for each remedy in a message that is a single choice."""

    def apply(change: Callable[[], None]) -> None:
        change()
        st.rerun()  # the whole page, where a button in a live part would rerun only that

    if buttons := [button for words, some in _BUTTONS.items() if words in message for button in some.items()]:
        with st.container(horizontal=True, gap="xsmall"):
            for title, change in buttons:
                st.button(title, on_click=apply, args=(change,), icon=":material/build:")
