"""The layout of every lesson and experiment: a heading, a story, a chart and its controls."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets import controls
from pages.widgets.chart import component
from pages.widgets.settings import start_afresh


def menu(name: str, views: Mapping[str, tuple[str, object]]) -> tuple[str, DeltaGenerator]:
    """The row that picks one of `views` by its title, with the presenter switch. Returns the row too."""
    st.html(Path(__file__).with_name("teaching.css"))
    titles = {key: title for key, (title, _) in views.items()}
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="menu")
    with row:
        look: dict[str, Any] = {"style": "buttons", "label_visibility": "collapsed"}
        chosen = controls.choice(name, name.capitalize(), titles, then=lambda _: move_on(name), **look)
        st.space("stretch")
        text = "Large type for the back of a room. A clicker's PageDown and PageUp move along this row."
        if controls.toggle("present", "Presenter", help=text):
            st.html(Path(__file__).with_name("presenter.css"))
            component("followClicker", [Path(__file__).with_name("clicker.js")])(key="clicker", data={})
    return chosen, row


def move_on(*keep: str, **values: str | None) -> None:
    """From a callback: open another lesson or experiment at its defaults, in the same view."""
    start_afresh("present", *keep, **values)


def cite_paper() -> None:
    st.caption(
        "The paper: G. Cecchini and B. Schelter, *Analytical approach to network inference: Investigating "
        "degree distribution*, Phys. Rev. E 98, 022311 (2018). Everything here is simulated from the seed."
    )


def heading(claim: str, story: str) -> None:
    with st.container(gap="xsmall", key="story"):
        st.title(claim, anchor=False)
        st.markdown(story)


def places() -> tuple[DeltaGenerator, DeltaGenerator]:
    """A container for the chart, and one for the controls."""
    view, panel = st.columns([5, 2], gap="medium")
    return view.container(key="view"), panel.container(gap="xsmall", key="panel")


def stage(claim: str, story: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """`heading`, then `places`."""
    heading(claim, story)
    return places()
