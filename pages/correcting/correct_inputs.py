"""The Correct page's inputs: the network, the rates and the method."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from degrecon_core import ErrorRates, Network
from degrecon_core.correction import GIVEN
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.readers import NamedBytes, ReadOptions, read_network
from degrecon_core.studies.examples import EXAMPLES
from pages.correcting.handoff import source_of
from pages.correcting.memo import remember
from pages.correcting.upload.network import Loaded, network_input
from pages.correcting.upload.state import upload_state
from pages.widgets import controls
from pages.widgets.navigation import script
from pages.widgets.text import inert

_EXTRAS = {
    "alpha_spread": "Spread of α",
    "beta_spread": "Spread of β",
    "alpha_se": "Std. error of α",
    "beta_se": "Std. error of β",
}


def rate_inputs(values: dict[str, Any]) -> tuple[ErrorRates, DeltaGenerator]:
    """The rates, with the extras among `values`, and the place beside them for what they imply."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = f"{controls.ALPHA_HELP} Large sparse networks need tiny values: type them as 1e-6."
        alpha = controls.number("alpha", controls.ALPHA, 0.005, 0.0, 1.0, step=0.001, help=text, width=170)
        beta = controls.number(
            "beta", controls.BETA, 0.1, 0.0, 1.0, step=0.01, help=controls.BETA_HELP, width=170
        )
        with st.container(gap=None, width=440):
            beside = st.empty()
            st.page_link(script("rates"), label="Not sure? Find α and β", icon=":material/arrow_forward:")
    rates = ErrorRates(alpha, beta, **{name: values[name] for name in _EXTRAS})
    extras = [f"{label.lower()} {values[name]:.2g}" for name, label in _EXTRAS.items() if values[name]]
    notes = [] if source_of(rates) == GIVEN else [source_of(rates)]
    if extras:
        notes.append(f"In use: {', '.join(extras)}.")
    with st.container():  # always there, so that the chart keeps its place
        if notes:
            st.caption(inert(" ".join(notes)))
    return rates, beside


def choose_files() -> list[Loaded]:
    """The user's files, or an example until they bring one."""
    loaded = network_input("correct", label="Your measured network", multiple=True, allow_degrees=True)
    if upload_state("correct").files:
        return loaded
    titles = {name: example.title for name, example in EXAMPLES.items()}
    name = controls.choice(
        "example", "Or try an example", titles, help="A real network, taken as the measured one."
    )
    st.caption(f"{EXAMPLES[name].credit} Its true error rates are unknown: try some.")
    example = remember("example", name, lambda: _example(name))
    st.download_button(
        "Its edge list",
        example.content,
        example.name,
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
    )
    return [example]


def _example(name: str) -> Loaded:
    file = NamedBytes(f"{name}.csv", EXAMPLES[name].edge_list())
    return Loaded(file.name, read_network(file), ReadOptions(), file.content)


def mode_input(loaded: list[Loaded]) -> str:
    network = loaded[0].data if loaded else None
    if not (isinstance(network, Network) and network.directed):
        return "out"
    text = (
        "Count each node's outgoing or incoming links. In a two-sided network: the first side or the second."
    )
    return controls.choice(
        "mode", "Degree", {"out": "Out-degree", "in": "In-degree"}, style="buttons", help=text
    )


def method_inputs() -> None:
    """The method and its cut-off, the spreads and standard errors of the rates, and the partners."""
    text = "Bayes needs no tuning and gives bands. The paper's two methods need a cut-off and give none."
    titles = {name: f"{each.title} ({each.remark})" for name, each in ESTIMATORS.items()}
    method = controls.choice("method", "Method", titles, help=text)
    with st.container(gap="xsmall"):
        text = "Otherwise, set it with a slider."
        if ESTIMATORS[method].takes_cutoff and not controls.toggle(
            "auto", "Choose the cut-off from the data", True, help=text
        ):
            controls.cutoff_slider(0.5)
    with st.expander("Uneven or uncertain rates"):
        error = "The standard error of an estimated rate. It widens the bands."
        for field, top, text in (("spread", 0.99, controls.SPREAD_HELP), ("se", 1.0, error)):
            with st.container(horizontal=True, wrap=False):
                for name in (f"alpha_{field}", f"beta_{field}"):
                    controls.number(name, _EXTRAS[name], 0.0, 0.0, top, help=text)
        text = "How many nodes each node could link to. 0 takes it from the network: usually n − 1."
        controls.number("partners", "Possible partners", 0, 0, MAX_NODES, help=text)
