"""Compare: two networks or two groups, without mistaking the quality of their data for a difference."""

from typing import Any

import streamlit as st

from pages.comparing import comparison, sides
from pages.comparing.moving import move_files
from pages.widgets import controls
from pages.widgets.navigation import enter
from pages.widgets.settings import live

enter()

st.title("Compare two networks or two groups", anchor=False)
panel, view = st.columns([5, 7], gap="large")

with panel, st.container(gap="xsmall"):
    kinds = {"networks": "Networks", "series": "Time series or tables of samples"}
    kind = controls.choice("kind", "The files hold", kinds, style="buttons", label_visibility="collapsed")
    work_out = sides.of_series() if kind == "series" else sides.of_networks()
    move_files()


def results(values: dict[str, Any]) -> None:
    result = work_out(values)
    if isinstance(result, str):
        st.info(result, icon=":material/arrow_back:")
    elif result:
        comparison.show(result, sides.example_credit(kind))


with view:
    live(results)
