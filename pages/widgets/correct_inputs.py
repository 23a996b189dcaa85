"""The Correct page's inputs: the network, the rates and the method."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from degrecon_core import ErrorRates, Network
from degrecon_core.export.correction import GIVEN
from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.readers import NamedBytes, ReadOptions, read_network
from degrecon_core.studies.examples import EXAMPLES
from pages.widgets import controls
from pages.widgets.handoff import source_of
from pages.widgets.memo import remember
from pages.widgets.navigation import script
from pages.widgets.text import inert
from pages.widgets.upload import Loaded, network_input
from pages.widgets.upload_state import held

_METHODS = {"bayes": "Bayes (recommended)", "tsvd": "TSVD (the paper)", "nnls": "NNLS (the paper)"}


def rate_inputs() -> tuple[ErrorRates, DeltaGenerator]:
    """α and β, and the place beside them for what they imply."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = f"{controls.ALPHA_HELP} Large sparse networks need tiny values: type them as 1e-6."
        alpha = controls.number("alpha", controls.ALPHA, 0.005, 0.0, 1.0, step=0.001, help=text, width=170)
        beta = controls.number(
            "beta", controls.BETA, 0.1, 0.0, 1.0, step=0.01, help=controls.BETA_HELP, width=170
        )
        with st.container(gap=None, width=440):
            beside = st.empty()
            st.page_link(script("rates"), label="Not sure? Find α and β", icon=":material/arrow_forward:")
    return ErrorRates(alpha, beta), beside


def choose_files() -> list[Loaded]:
    """The user's files, or an example until they bring one."""
    loaded = network_input("correct", label="Your measured network", multiple=True, allow_degrees=True)
    if held("correct").files:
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


def method_inputs(rates: ErrorRates) -> tuple[ErrorRates, str, float | None, int | None]:
    """The rates with their spreads and standard errors, the method, its cut-off, and the partners."""
    text = "Bayes needs no tuning and gives bands. The paper's two methods need a cut-off and give none."
    method, cutoff = controls.choice("method", "Method", _METHODS, help=text), None
    with st.container(gap="xsmall"):
        text = "Otherwise, set it with a slider."
        if method != "bayes" and not controls.toggle(
            "auto", "Choose the cut-off from the data", True, help=text
        ):
            cutoff = controls.cutoff_slider(0.5)
    with st.expander("Uneven or uncertain rates"):
        text = "The standard error of an estimated rate. It widens the bands."
        extras = _pair("spread", "Spread of", 0.99, controls.SPREAD_HELP) | _pair(
            "se", "Std. error of", 1.0, text
        )
        text = "How many nodes each node could link to. 0 takes it from the network: usually n − 1."
        partners = controls.number("partners", "Possible partners", 0, 0, MAX_NODES, help=text)
    rates = replace(rates, **extras)
    if any(extras.values()):
        st.caption(
            f"In use: spreads {rates.alpha_spread:.2g} (α) and {rates.beta_spread:.2g} (β); "
            f"standard errors {rates.alpha_se:.2g} (α) and {rates.beta_se:.2g} (β)."
        )
    if source_of(rates) != GIVEN:
        st.caption(inert(source_of(rates)))
    return rates, method, cutoff, partners or None


def _pair(field: str, label: str, top: float, help: str) -> dict[str, float]:
    with st.container(horizontal=True, wrap=False):
        return {
            f"{rate}_{field}": controls.number(
                f"{rate}_{field}", f"{label} {symbol}", 0.0, 0.0, top, help=help
            )
            for rate, symbol in (("alpha", "α"), ("beta", "β"))
        }
