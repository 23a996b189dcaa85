"""Compare: two networks or two groups, without mistaking the quality of their data for a difference."""

from typing import Any

import streamlit as st

from pages.comparing import sides
from pages.comparing.design import ask_design
from pages.comparing.moving import move_files
from pages.widgets import controls
from pages.widgets.form import views
from pages.widgets.navigation import enter
from pages.widgets.settings import live

enter()

st.title("Compare two networks or two groups", anchor=False)
panel, view = st.columns([5, 7], gap="large")

with panel, st.container(gap="xsmall"):
    kinds = {"networks": "Networks", "series": views.KIND_OF_SERIES}
    kind = controls.choice("kind", "The files hold", kinds, style="buttons", label_visibility="collapsed")
    uploads = st.container(gap="xsmall")
    design = ask_design()
    with uploads:
        show = sides.of_series(design) if kind == "series" else sides.of_networks(design)
    move_files()


def results(values: dict[str, Any]) -> None:
    show(values)


with view:
    live(results)
