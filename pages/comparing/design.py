"""The controls for how the two sides are related: their names, and whether their subjects are paired."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.request import LETTERS, MAX_NAME_LENGTH, Design
from pages.widgets import controls
from pages.widgets.labels import help_of, label_of
from pages.widgets.messages import Form, refusal
from pages.widgets.saved import NAMES
from pages.widgets.settings import assign
from pages.widgets.upload.state import upload_state


def ask_design() -> Design:
    """The names are the user's text, and so stay out of the address."""
    state = upload_state(NAMES)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for letter in LETTERS:
            look: dict[str, Any] = {"max_chars": MAX_NAME_LENGTH, "placeholder": letter, "width": 150}
            st.text_input(f"Name of {letter}", **look, **state.bind(letter, ""))
        paired = controls.toggle("paired", label_of("paired"), help=help_of("paired"))
    first, second = (state.values.get(letter, "").strip() or letter for letter in LETTERS)
    try:
        return Design(paired, (first, second))
    except InputError as error:
        refusal(error, "names")
        return Design(paired)


def with_pairing(form: Form) -> Form:
    """The form, able to apply a fix of the pairing too. If it could apply no fix, that is the only one."""

    def apply(changes: Mapping[str, Any]) -> None:
        if "paired" in changes:
            assign(paired=changes["paired"])
        elif form.apply:
            form.apply(changes)

    return replace(form, offered={*form.offered, "paired"}, apply=apply)
