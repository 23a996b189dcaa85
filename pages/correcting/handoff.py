"""Carry rates, and the files they came from, into the Correct page."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import streamlit as st

from degrecon_core import ErrorRates
from degrecon_core.correction import GIVEN
from pages.correcting.upload.network import Loaded, hand_over
from pages.widgets.navigation import script
from pages.widgets.settings import assign


def send_to_correct(rates: ErrorRates, source: str, loaded: Sequence[Loaded] = (), **settings: Any) -> None:
    """Open the Correct page with these rates and measurements. `source` says where the rates came from."""
    if loaded:
        hand_over("correct", list(loaded))
    assign("correct", **asdict(rates), **settings)
    st.session_state["rates-source"] = rates, source
    st.switch_page(script("correct"))


def source_of(rates: ErrorRates) -> str:
    """Where these rates came from: the carried sentence holds only while they are unchanged."""
    carried, source = st.session_state.get("rates-source", (None, GIVEN))
    return source if carried == rates else GIVEN
