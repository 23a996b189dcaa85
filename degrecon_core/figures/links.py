"""The network, or one node's neighbourhood, with its doubtful and likely missing links marked."""

from html import escape

import networkx as nx
import numpy as np
import pandas as pd

from degrecon_core.figures.style import GREY, Figure, Trace, figure, translucent
from degrecon_core.model.text import printable, shorten

MOST_NODES, MOST_LINKS = 120, 1500  # more make a hairball
_NEIGHBOURS, _NAMED = 40, 25  # drawn around a node; and the most nodes that all show their labels
_MOST_MISSING = 10  # below a chance of a half, only the likeliest so many are drawn
_LINES = {
    "Probably true": {"color": translucent(GREY, 0.45), "width": 1},
    "Doubtful (below 50 %)": {"color": "#D55E00", "width": 1.3},
    "Likeliest missing": {"color": "#56B4E9", "width": 2, "dash": "dot"},
}


def fits_whole(links: pd.DataFrame) -> bool:
    found = links[links["detected"]]
    return len(found) <= MOST_LINKS and len({*found["source"], *found["target"]}) <= MOST_NODES


def links_figure(links: pd.DataFrame, directed: bool, centre: str | None = None) -> Figure:
    """`links` is `Reconstruction.links`. Around a `centre`, its most doubtful neighbours come first."""
    if centre is None:
        shown = _worth_drawing(links)
    else:
        own = _worth_drawing(links[(links["source"] == centre) | (links["target"] == centre)])
        own = pd.concat([own[own["detected"]].head(_NEIGHBOURS), own[~own["detected"]].head(_NEIGHBOURS)])
        nodes = {*own["source"], *own["target"]}
        among = links[links["source"].isin(nodes) & links["target"].isin(nodes) & links["detected"]]
        shown = links.loc[own.index.union(among.index)]
    graph = nx.from_pandas_edgelist(shown, edge_attr="probability")
    place = _layout(graph)
    kind = np.where(shown["detected"], shown["probability"] < 0.5, 2)
    traces = [
        trace
        for number, name in enumerate(_LINES)
        for trace in _lines(shown[kind == number], name, place, " → " if directed else " – ")
    ]
    x, y = np.reshape([place[node] for node in graph], (-1, 2)).T
    marker = {"color": GREY, "size": [16 if node == centre else 8 for node in graph]}
    labels = [_text(node) for node in graph]
    dots = {"type": "scatter", "mode": "markers+text", "name": "Nodes", "x": x, "y": y, "marker": marker}
    dots |= {"hovertext": labels, "hoverinfo": "text", "showlegend": False, "textposition": "top center"}
    # A blank, as Plotly does not bring back a text that was empty in the last drawing.
    dots["text"] = [_text(node) if node == centre or len(graph) <= _NAMED else " " for node in graph]
    hidden = {"visible": False}
    look = {"hovermode": "closest", "margin": {"l": 0, "r": 0, "t": 34, "b": 0}, "uirevision": f"at {centre}"}
    return figure([*traces, dots], hidden, hidden, 460, meta={"csv": False}, **look)


def _worth_drawing(links: pd.DataFrame) -> pd.DataFrame:
    first = (~links["detected"]).cumsum() <= _MOST_MISSING
    return links[links["detected"] | first | (links["probability"] >= 0.5)]


def _layout(graph: nx.Graph) -> dict[str, np.ndarray]:
    """Links pull by their probability. A hidden node, tied to all, keeps the parts from flying apart."""
    tied, anchor = graph.copy(), object()
    tied.add_edges_from(((anchor, node) for node in graph), probability=0.1)
    return nx.spring_layout(tied, weight="probability", seed=0, iterations=100)


def _lines(links: pd.DataFrame, name: str, place: dict[str, np.ndarray], joint: str) -> list[Trace]:
    """The links, and an unseen point on each that carries its hover text."""
    start, end = (np.reshape([place[node] for node in links[side]], (-1, 2)) for side in ("source", "target"))
    x, y = np.stack([start, end, start * np.nan], axis=1).reshape(-1, 2).T
    near_x, near_y = (0.45 * start + 0.55 * end).T  # off the middle, where the reverse link's would lie too
    rows = zip(links["source"], links["target"], links["probability"], strict=True)
    text = [f"{_text(u)}{joint}{_text(v)}: {100 * chance:.0f} % to be true" for u, v, chance in rows]
    shared = {"type": "scatter", "name": name, "legendgroup": name}
    points = {"x": near_x, "y": near_y, "hovertext": text, "hoverinfo": "text", "marker": {"opacity": 0}}
    return [
        shared | {"mode": "lines", "x": x, "y": y, "line": _LINES[name], "hoverinfo": "skip"},
        shared | points | {"mode": "markers", "showlegend": False},
    ]


def _text(label: str) -> str:
    return escape(printable(shorten(label)), quote=False)
