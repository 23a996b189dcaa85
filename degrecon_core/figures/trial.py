"""A simulated measurement and its corrections, and the singular values behind them."""

from collections.abc import Mapping
from typing import Any

from degrecon_core.arrays import Floats
from degrecon_core.figures.style import CURVES, GREY, Figure, Trace, axis, bars, figure, line
from degrecon_core.model.distribution import Distribution

DEGREE_TITLES = {None: "Degree (links at a node)", "out": "Out-degree", "in": "In-degree"}


def curve_traces(curves: Mapping[str, Distribution]) -> list[Trace]:
    """The original as bars and the other curves as lines."""
    return [
        bars(name, *curve) if name == "true" else line(name, *curve.outline())
        for name, curve in curves.items()
    ]


def curves_figure(
    curves: Mapping[str, Distribution], span: tuple[float, float], mode: str | None = None, **layout: Any
) -> Figure:
    """Degree distributions on one chart. `mode` is "out" or "in" for a directed network."""
    return figure(curve_traces(curves), axis(DEGREE_TITLES[mode], span), axis("Share of nodes"), **layout)


def singular_values_figure(values: Floats, cutoff: float, height: int = 260) -> Figure:
    """Singular values in falling order, with the cut-off between those kept and those dropped."""
    kept, ranks = int((values > cutoff).sum()), range(1, len(values) + 1)

    def part(name: str, chosen: slice, colour: str, symbol: str) -> Trace:
        marker = {"color": colour, "symbol": symbol, "size": 6}
        points = {"x": list(ranks[chosen]), "y": values[chosen]}
        return {"type": "scatter", "mode": "markers", "uid": name, "name": name, "marker": marker} | points

    mark = {"type": "scatter", "mode": "lines", "uid": "cutoff", "name": "Cut-off", "hoverinfo": "skip"}
    traces = [
        part("Kept", slice(kept), CURVES["tsvd"].colour, "circle"),
        part("Dropped", slice(kept, None), GREY, "circle-open"),
        mark | {"x": [0, len(values) + 1], "y": [cutoff, cutoff], "line": {"color": GREY, "dash": "dash"}},
    ]
    return figure(
        traces, axis("Rank, largest first"), axis("Singular value of A", rangemode="tozero"), height
    )
