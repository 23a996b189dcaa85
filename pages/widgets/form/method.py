"""The settings that few need to change: the degree, method, cut-off, model of errors and partners."""

from typing import Any

import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis.inputs import Measured
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.routes.settings import AUTO, INDEPENDENT, STRUCTURED, Settings
from pages.widgets import controls

_ERRORS = {AUTO: "As the network shows (recommended)", INDEPENDENT: "Independent", STRUCTURED: "Structured"}


def ask_mode() -> str:
    text = "Count each node's outgoing or incoming links. With two sides: the first or the second."
    return controls.choice(
        "mode", "Degree", {"out": "Out-degree", "in": "In-degree"}, style="buttons", help=text
    )


def controls_for(files: list[Measured], stated_rates: bool) -> None:
    if files and isinstance(files[0].data, Network) and files[0].data.directed:
        ask_mode()
    text = "Bayes needs no tuning and gives bands. The paper's two methods need a cut-off and give none."
    titles = {name: f"{each.title} ({each.remark})" for name, each in ESTIMATORS.items()}
    method = controls.choice("method", "Method", titles, help=text)
    with st.container(gap="xsmall"):
        if ESTIMATORS[method].takes_cutoff:
            text = "Otherwise, set it with a slider."
            if not controls.toggle("auto", "Choose the cut-off from the data", True, help=text):
                controls.cutoff_slider(0.5)
    if stated_rates and ESTIMATORS[method].has_posterior:
        _ask_errors()
    with st.expander("Possible partners", type="compact"):
        _ask_partners()


def _ask_errors() -> str:
    text = (
        "Independent errors are the paper's model. Real ones are usually structured: false links fall on "
        "plausible pairs. Chiefly their net effect is then corrected. By default the network is "
        "tested, and the model that it allows is used."
    )
    return controls.choice("errors", "Errors are", _ERRORS, help=text)


def _ask_partners() -> int:
    text = "How many nodes each node could link to. 0 takes it from the network: usually n − 1."
    return controls.number("partners", "Partners a node", 0, 0, MAX_NODES, help=text)


def settings_from(values: dict[str, Any]) -> Settings:
    return Settings(
        values["method"],
        values.get("cutoff"),
        values.get("mode", "out"),
        values["partners"] or None,
        values.get("errors", AUTO),
    )


def of_a_side() -> Settings:
    """On Compare these settings are folded away."""
    with st.expander("Model of the errors", type="compact"):
        return Settings(errors=_ask_errors(), partners=_ask_partners() or None)
