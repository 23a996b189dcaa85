"""Controls for the kind of true network."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from degrecon_core.model.topologies import Communities, Grid, Random, ScaleFree, SmallWorld, Topology
from pages.widgets.controls import choice, number, slider, toggle
from pages.widgets.settings import current

TOPOLOGIES = {
    "random": "Random",
    "small-world": "Small world",
    "scale-free": "Scale-free",
    "grid": "3-D grid",
    "communities": "Communities",
}
_DEGREES = {"undirected": "Undirected", "out": "Out-degree", "in": "In-degree"}


def shape_controls(kind: str, n: int, slider: Callable[..., Any] = slider) -> tuple[Topology, str]:
    """A topology's own parameters and its direction. Returns the topology, and the degree mode."""
    own_parameters(kind, n, slider)
    text = "In a directed network, count each node's outgoing or incoming links."
    choice("degree", "Direction", _DEGREES, help=text)
    return recipe(kind, n, current()), degree_mode(current())


def own_parameters(kind: str, n: int, slider: Callable[..., Any] = slider) -> Topology:
    def chance(name: str, label: str, default: float, help: str) -> None:
        slider(name, label, default, 0.0, 1.0, 0.01, help=help)

    if kind == "random":
        chance("p", "p, link probability", Random.p, "The chance that a pair is truly linked.")
    elif kind == "small-world":
        text = "Each node's neighbours on the ring, before rewiring."
        slider("ring", "Ring degree", SmallWorld.degree, 2, 40, 2, help=text)
        chance("rewiring", "Rewiring", SmallWorld.rewiring, "The share of links moved at random.")
    elif kind == "scale-free":
        text = "How many older nodes each new node links to, preferring those of high degree."
        slider("links", "Links per new node", ScaleFree.links, 1, 20, 1, help=text)
    elif kind == "communities":
        for i, p in enumerate(Communities.within, 1):
            chance(
                f"p{i}", f"Link probability in community {i}", p, "The chance that two members are linked."
            )
        text = "The chance of a link between members of different communities."
        chance("between", "Between them", Communities.between, text)
    elif toggle("sides", "Set the sides", help="Otherwise the grid is the near-cube closest to n nodes."):
        with st.container(horizontal=True):
            for axis, side in zip("xyz", (4, 5, 5), strict=True):
                number(axis, f"Side {axis}", side, 1, 10, help="Nodes along this side.", width=85)
    return recipe(kind, n, current())


def recipe(kind: str, n: int, values: dict[str, Any]) -> Topology:
    """The topology that the values of these controls describe."""
    directed = values.get("degree") in ("out", "in")
    if kind == "random":
        return Random(n, directed, values["p"])
    if kind == "small-world":
        return SmallWorld(n, directed, values["ring"], values["rewiring"])
    if kind == "scale-free":
        return ScaleFree(n, directed, values["links"])
    if kind == "communities":
        return Communities(n, directed, (values["p1"], values["p2"], values["p3"]), values["between"])
    return Grid(n, directed, (values["x"], values["y"], values["z"]) if values["sides"] else None)


def degree_mode(values: dict[str, Any]) -> str:
    return "in" if values["degree"] == "in" else "out"
