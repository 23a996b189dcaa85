"""The settings that few need to change: the degree, method, cut-off, error model and possible neighbours."""

from typing import Any

import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis.inputs import Measured
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.routes.settings import AUTO, Settings
from pages.widgets import controls
from pages.widgets.labels import help_of, label_of, titles_of


def ask_mode() -> str:
    return controls.option_choice("mode", style="buttons")


def controls_for(files: list[Measured], has_error_model: bool) -> None:
    if files and isinstance(files[0].data, Network) and files[0].data.directed:
        ask_mode()
    titles = {name: f"{title} ({ESTIMATORS[name].remark})" for name, title in titles_of("method").items()}
    method = controls.choice("method", label_of("method"), titles, help=help_of("method"))
    with st.container(gap="xsmall"):
        if ESTIMATORS[method].takes_cutoff:
            text = "Otherwise, set it with a slider."
            if not controls.toggle("auto", "Choose the cut-off from the data", True, help=text):
                controls.cutoff_slider(0.5)
    if has_error_model and ESTIMATORS[method].has_posterior:
        controls.option_choice("errors")
    with st.expander("Possible neighbours", type="compact"):
        _ask_partners()


def _ask_partners() -> int:
    text = f"{help_of('partners')} Leave 0 for that default."
    return controls.number("partners", label_of("partners"), 0, 0, MAX_NODES, help=text)


def settings_from(values: dict[str, Any]) -> Settings:
    return Settings(
        values["method"],
        values.get("cutoff"),
        values.get("mode", "out"),
        values["partners"] or None,
        values.get("errors", AUTO),
    )


def of_a_side() -> Settings:
    """Draw the settings that each side of Compare has for itself."""
    with st.expander("Error model and possible neighbours", type="compact"):
        return Settings(errors=controls.option_choice("errors"), partners=_ask_partners() or None)
