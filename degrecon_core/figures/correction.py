"""A real network's detected and corrected histograms."""

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.figures.style import CURVES, Figure, axis, band, bars, figure, line
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.result.binning import View

_HEIGHTS = {
    "linear": "Share of nodes",
    "loglog": "Share of nodes per degree",
    "ccdf": "Share of nodes at or above",
}


def correction_figure(view: View, n_nodes: float, mode: str | None = None, height: int = 400) -> Figure:
    """`mode` is "out" or "in" for a directed network."""
    log = view.kind != "linear"
    # A log axis stops below the height of a single node, so that vanishing tails do not stretch it.
    floor = 0.2 / n_nodes / (1 if view.edges is None else np.diff(view.edges))

    def shown(values: Floats) -> Floats:
        return np.where(values > floor, values, np.nan) if log else values

    traces, names = [], {"detected": view.detected_title, "expected": "Corrected, measured again (A·P)"}
    if view.band:
        low, high = (np.maximum(bound, floor) if log else bound for bound in view.band)
        traces += band("bayes", view.x, low, high, "90 % band")
    for curve, values in view.curves.items():
        name = names.get(curve) or f"Corrected ({ESTIMATORS[curve].title})"
        trace = line(curve if curve in CURVES else DEFAULT.name, view.x, shown(values), name=name)
        if view.kind == "loglog" and curve != "expected":  # a bin between two empty ones needs a dot
            trace |= {"mode": "lines+markers", "marker": {"size": 6}}
        if view.kind == "linear" and len(view.curves) == 1:
            trace = bars(curve, view.x, values, name=name, width=None)
        traces.append(trace)
    scale = {"type": "log" if log else "linear"}
    x, y = axis(DEGREE_TITLES[mode], None, **scale), axis(_HEIGHTS[view.kind], None, **scale)
    return figure(traces, x, y | ({"dtick": 1} if log else {}), height, uirevision=view.kind)
