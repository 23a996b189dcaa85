"""Warnings on a page."""

from collections.abc import Callable

import streamlit as st

from pages.widgets.text import caution, inert


def warnings_block(warnings: list[str], remedies: Callable[[], None] = lambda: None) -> None:
    """The gravest warning, its remedies as buttons, and the other warnings folded away."""
    if warnings:
        caution(warnings[0])
    with st.container(horizontal=True, gap="xsmall"):
        remedies()
        if warnings[1:]:
            with st.popover(f"{len(warnings) - 1} more to know", type="tertiary"):
                for warning in warnings[1:]:
                    st.markdown(inert(warning))
