"""Controls for the kind of true network."""

from dataclasses import replace

import streamlit as st

from degrecon_core.model.topologies import Communities, Grid, Random, ScaleFree, SmallWorld, Topology
from pages.widgets.controls import choice, ladder, number, slider, toggle

TOPOLOGIES = {
    "random": "Random",
    "small-world": "Small world",
    "scale-free": "Scale-free",
    "grid": "3-D grid",
    "communities": "Communities",
}
_SIZES = [*range(10, 200), *range(200, 1001, 10)]
_DEGREES = {"undirected": "Undirected", "out": "Out-degree", "in": "In-degree"}


def size_slider() -> int:
    return ladder("n", "n, number of nodes", 100, _SIZES, help="Each node has n − 1 possible partners.")


def shape_controls(kind: str, n: int, degree: str = "undirected") -> tuple[Topology, str]:
    """A topology's own parameters and its direction. Returns the recipe, and the degree mode."""
    topology = own_parameters(kind, n)
    text = "In a directed network, count each node's outgoing or incoming links."
    degree = choice("degree", "Direction", _DEGREES, degree, help=text)
    return replace(topology, directed=degree != "undirected"), "in" if degree == "in" else "out"


def own_parameters(kind: str, n: int) -> Topology:
    if kind == "random":
        return Random(
            n, p=_chance("p", "p, link probability", Random.p, "The chance that a pair is truly linked.")
        )
    if kind == "small-world":
        text = "Each node's neighbours on the ring, before rewiring."
        ring = slider("ring", "Ring degree", SmallWorld.degree, 2, 40, 2, help=text)
        rewiring = _chance("rewiring", "Rewiring", SmallWorld.rewiring, "The share of links moved at random.")
        return SmallWorld(n, degree=ring, rewiring=rewiring)
    if kind == "scale-free":
        text = "How many older nodes each new node links to, preferring those of high degree."
        return ScaleFree(n, links=slider("links", "Links a step", ScaleFree.links, 1, 20, 1, help=text))
    if kind == "grid":
        if not toggle(
            "sides", "Set the sides", help="Otherwise the grid is the near-cube closest to n nodes."
        ):
            return Grid(n)
        with st.container(horizontal=True):
            x, y, z = (
                number(axis, f"Side {axis}", side, 1, 10, help="Nodes along this side.", width=85)
                for axis, side in zip("xyz", (4, 5, 5), strict=True)
            )
        return Grid(n, sides=(x, y, z))
    within = tuple(
        _chance(f"p{i}", f"Link probability in community {i}", p, "The chance that two members are linked.")
        for i, p in enumerate(Communities.within, 1)
    )
    text = "The chance of a link between members of different communities."
    return Communities(
        n, within=within, between=_chance("between", "Between them", Communities.between, text)
    )


def _chance(name: str, label: str, default: float, help: str) -> float:
    return slider(name, label, default, 0.0, 1.0, 0.01, help=help)
