"""The controls for series and correlations: what a link is, and how to read the table."""

from typing import Any

import streamlit as st

from degrecon_core.options.kinds import MAX_CORRELATION
from degrecon_core.readers import NamedBytes
from pages.widgets import controls
from pages.widgets.settings import assign, stated
from pages.widgets.upload.files import file_row
from pages.widgets.upload.state import UploadState

_SIZES = {"partial": 0.1, "plain": 0.3}  # where the slider starts: Cohen's small and medium correlations
_LINKS = {"null": "Any but zero", "size": "Above a size"}
_TRANSFORMS = {"none": "As they are", "rank": "Ranks", "clr": "Log-ratios"}
_NODES_IN = {"auto": "Auto", "columns": "Columns", "rows": "Rows"}
_MOST_OFFERED = 2000  # nodes in a menu; others can be typed


def ask_link() -> dict[str, Any]:
    """The keywords `correlation` and `min_correlation`."""
    correlation = ask_correlation("partial")
    st.session_state["link-is"] = "size" if stated("min_correlation") else "null"
    st.selectbox(
        "A link is",
        list(_LINKS),
        format_func=_LINKS.__getitem__,
        key="link-is",
        on_change=lambda: (
            by_size() if st.session_state["link-is"] == "size" else assign(min_correlation=None)
        ),
        help="What makes a link: any true correlation, or one above a size. In real data hardly any is zero.",
        width=140,
    )
    if not stated("min_correlation"):
        return {"correlation": correlation}
    return {"correlation": correlation, "min_correlation": ask_size(correlation)}


def ask_correlation(first: str) -> str:
    text = "Partial correlation finds direct links. Plain correlation counts indirect links too."
    kinds = {"partial": "Partial", "plain": "Plain"}
    return controls.choice("correlation", "Correlation", kinds, first, help=text, width=110)


def ask_size(correlation: str) -> float:
    text = "A link is a pair whose correlation, of either sign, is larger than this."
    return controls.slider(
        "min_correlation",
        "Size of a link",
        _SIZES[correlation],
        0.01,
        MAX_CORRELATION,
        0.01,
        help=text,
        width=220,
    )


def by_size() -> None:
    """From a callback: define links by their size."""
    assign(min_correlation=_SIZES.get(stated("correlation") or "", _SIZES["partial"]))


def ask_table(state: UploadState) -> dict[str, Any]:
    """The keywords on a table of samples. Those that hold the user's labels stay out of the address."""
    with st.container(horizontal=True):
        text = "Rows if each row is a node, as in a table of genes or taxa."
        nodes_in = controls.choice("nodes_in", "Nodes are in", _NODES_IN, help=text, width=125)
        text = "Ranks suit skewed values. Centred log-ratios suit counts of parts of a whole, such as taxa."
        transform = controls.choice("transform", "Values", _TRANSFORMS, help=text, width=135)
    said = {"nodes_in": nodes_in, "transform": transform}
    return {name: value for name, value in said.items() if value not in ("auto", "none")} | {
        name: state.values.get(name) for name in ("leave_out", "run_starts")
    }


def pick_nodes(state: UploadState, names: list[str]) -> None:
    """`names` are those of the last read. An empty choice leaves it to the reader."""

    def menu(name: str, label: str, hint: str) -> None:
        offered = list(dict.fromkeys([*names[:_MOST_OFFERED], *state.values.get(name, [])]))
        more = len(names) > _MOST_OFFERED
        st.multiselect(label, offered, placeholder=hint, accept_new_options=more, **state.bind(name, []))

    menu("leave_out", "Leave out", "Ids, times and text")
    with st.expander("Nodes, runs and gaps", type="compact"):
        if isinstance(listed := state.values.get("nodes"), NamedBytes):  # as a saved analysis can have
            file_row(f"{state.key}-remove-nodes", listed, lambda: state.values.pop("nodes"))
        else:
            menu("nodes", "Only these nodes", "All")
        text = "If runs were joined end to end, the first sample of each, such as 201,401."
        st.text_input("Runs start at", placeholder="One run", help=text, **state.bind("run_starts", ""))
        missing_codes(state)


def missing_codes(state: UploadState) -> None:
    text = "Such as -99, or none. Empty cells and NA are always missing."
    st.text_input("Missing codes", placeholder="Auto", help=text, **state.bind("missing", ""))
