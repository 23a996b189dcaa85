"""The controls for series and correlations: what a link is, and how to read the table."""

from typing import Any

import streamlit as st

from degrecon_core.options.kinds import MAX_CORRELATION
from degrecon_core.readers import NamedBytes
from degrecon_core.routes.correlations.fixes import USUAL_MIN_CORRELATION
from pages.widgets import controls
from pages.widgets.form.views import LABELS_OF_TESTS
from pages.widgets.labels import help_of, label_of
from pages.widgets.settings import assign, stated
from pages.widgets.upload.files import file_row
from pages.widgets.upload.settings import text_box
from pages.widgets.upload.state import UploadState

_MOST_OFFERED = 2000  # nodes in a menu; others can be typed


def ask_link() -> dict[str, Any]:
    """Draw the controls on what a link is. Returns the keywords `correlation` and `min_correlation`."""
    correlation, key = ask_correlation("partial"), "has-min-correlation"
    st.session_state[key] = bool(stated("min_correlation"))
    st.toggle(
        label_of("min_correlation"),
        key=key,
        on_change=lambda: assign(
            min_correlation=USUAL_MIN_CORRELATION[correlation] if st.session_state[key] else None
        ),
        help=f"{help_of('min_correlation')} If this is off, any correlation but 0 is a link.",
    )
    if not stated("min_correlation"):
        return {"correlation": correlation}
    minimum = ask_min_correlation(correlation, label_visibility="collapsed")
    return {"correlation": correlation, "min_correlation": minimum}


def ask_correlation(first: str) -> str:
    return controls.option_choice("correlation", default=first, width=110)


def ask_min_correlation(correlation: str, **more: Any) -> float:
    name, steps = "min_correlation", (0.01, MAX_CORRELATION, 0.01)
    first = USUAL_MIN_CORRELATION[correlation]
    return controls.slider(name, label_of(name), first, *steps, help=help_of(name), width=200, **more)


def ask_table(state: UploadState) -> dict[str, Any]:
    """The keywords on a table of samples. Those that hold the user's labels stay out of the address."""
    with st.container(horizontal=True):
        nodes_in = controls.option_choice("nodes_in", {"auto": "Auto"}, width=125)
        transform = controls.option_choice("transform", {"none": "As they are"}, width=135)
    chosen = {"nodes_in": nodes_in, "transform": transform}
    return {name: value for name, value in chosen.items() if value not in ("auto", "none")} | {
        name: state.values.get(name) for name in ("leave_out", "run_starts")
    }


def pick_nodes(state: UploadState, names: list[str]) -> None:
    """Draw the menus that choose among `names`. An empty choice leaves the nodes to the reader."""

    def menu(name: str, label: str, hint: str) -> None:
        offered = list(dict.fromkeys([*names[:_MOST_OFFERED], *state.values.get(name, [])]))
        more = len(names) > _MOST_OFFERED
        st.multiselect(
            label,
            offered,
            placeholder=hint,
            help=help_of(name),
            accept_new_options=more,
            **state.bind(name, []),
        )

    menu("leave_out", label_of("leave_out"), "Ids, times and text")
    with st.expander("Nodes, runs and gaps", type="compact"):
        if isinstance(listed := state.values.get("nodes"), NamedBytes):  # as a saved analysis can have
            file_row(f"{state.key}-remove-nodes", listed, lambda: state.values.pop("nodes"))
        else:
            menu("nodes", LABELS_OF_TESTS["nodes"][0], "All")
        text_box(state, "run_starts", "One run")
        text_box(state, "missing")
