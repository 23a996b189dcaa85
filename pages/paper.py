"""The paper's experiments: each opens at its published parameters, and can then be changed."""

import streamlit as st

from pages.teaching.experiments import directed, nodes, robustness, topologies
from pages.teaching.frame import move_on, presenter_switch
from pages.widgets import controls
from pages.widgets.navigation import enter

enter()

EXPERIMENTS = {
    "topologies": ("Five topologies", topologies.show),
    "node": ("One node", nodes.show_one),
    "nodes": ("Degrees 10 to 90", nodes.show_many),
    "robustness": ("Wrong rates", robustness.show),
    "directed": ("Directed networks", directed.show),
}

with st.container(horizontal=True, vertical_alignment="center"):
    experiment = controls.choice(
        "experiment",
        "Experiment",
        {name: title for name, (title, _) in EXPERIMENTS.items()},
        style="buttons",
        then=lambda _: move_on("experiment"),
        label_visibility="collapsed",
    )
    st.space("stretch")
    presenter_switch()
EXPERIMENTS[experiment][1]()
st.caption(
    "The paper: G. Cecchini and B. Schelter, *Analytical approach to network inference: Investigating degree "
    "distribution*, Phys. Rev. E 98, 022311 (2018). Everything here is simulated afresh from the seed."
)
