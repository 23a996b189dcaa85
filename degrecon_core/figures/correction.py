"""A real network's detected and corrected histograms."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.figures.style import CURVES, Figure, Trace, axis, band, bars, figure, line, log_axis
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.result.binning import View

_HEIGHTS = {"linear": "", "loglog": " per degree", "ccdf": " at or above"}


def series_titles(view: View) -> dict[str, str]:
    """The name in the legend of each curve, and of the "band"."""
    known = {
        "detected": view.detected_title,
        "expected": "Corrected, measured again (A·P)",
        "power_law": "Power law",
        DEFAULT.name: view.result_title,
    }
    curves = dict.fromkeys(["detected", *["expected"] * view.offers_expected, *view.curves])
    titles = {curve: known.get(curve) or f"Corrected ({ESTIMATORS[curve].title})" for curve in curves}
    return titles | ({"band": "90 % band"} if view.band else {})


def correction_figure(view: View, mode: str | None = None, height: int = 400) -> Figure:
    """`mode` is "out" or "in" for a directed network."""
    up = ("Nodes" if view.counts else "Share of nodes") + _HEIGHTS[view.kind]
    if view.kind == "linear" and view.edges is not None:
        traces, x = _histogram(view, view.edges, DEGREE_TITLES[mode])
        y = axis(up, rangemode="tozero", tickformat=",~r", automargin=True)
    else:
        traces = _on_log_axes(view)
        x, y = log_axis(DEGREE_TITLES[mode], view.x), log_axis(up, [trace["y"] for trace in traces])
    return figure(traces, x, y, height, uirevision=f"{view.kind} {view.counts}", showlegend=True)


def _histogram(view: View, edges: Ints, title: str) -> tuple[list[Trace], dict[str, Any]]:
    """Detected as bars, and the rest as steps over the same bins."""
    step, titles, widths = int(edges[-1] - edges[-2]), series_titles(view), np.diff(edges)
    # An empty bin closes each end. A step falls half-way between two points, so where degree 0 has a bin of
    # its own, the next bin has a second point, at degree 1.
    x, shown = np.r_[view.x[0] - widths[0], view.x, view.x[-1] + step], np.arange(len(edges) + 1)
    if widths[0] < step:
        x, shown = np.insert(x, 2, 1), np.insert(shown, 2, 2)
    traces = []
    if view.band:
        low, high = (np.pad(bound, 1)[shown] for bound in view.band)
        traces += band("bayes", x, low, high, titles["band"], "hvh")
    for curve, values in view.curves.items():
        if curve == "detected":
            width = 0.92 * (widths if widths[0] < step else step)
            traces.append(bars(curve, view.x, values, name=titles[curve], width=width))
        else:
            traces.append(_line(curve, x, np.pad(values, 1)[shown], titles[curve]))
            traces[-1]["line"] |= {"shape": "hvh"}
    ticks: dict[str, Any] = {"dtick": 1} if edges[-1] - edges[0] < 8 else {}  # no fractions of a degree
    if step > 1:
        title, ticks["unifiedhovertitle"] = f"{title}, in bins of {step:,}", {"text": "Bin around %{x}"}
    return traces, axis(title, (edges[0] - 0.5, edges[-1] - 0.5), tickformat=",~r", zeroline=False, **ticks)


def _on_log_axes(view: View) -> list[Trace]:
    # The axis stops below the height of a single node, so that vanishing tails do not stretch it.
    floor, titles, traces = 0.2 * view.one_node, series_titles(view), []
    if view.band:
        low, high = (np.maximum(bound, floor) for bound in view.band)
        traces += band("bayes", view.x, low, high, titles["band"])
    for curve, values in view.curves.items():
        traces.append(_line(curve, view.x, np.where(values > floor, values, np.nan), titles[curve]))
        if view.kind == "loglog" and curve not in (
            "expected",
            "power_law",
        ):  # a bin between two empty ones needs a dot
            traces[-1] |= {"mode": "lines+markers", "marker": {"size": 6}}
    return traces


def _line(curve: str, x: ArrayLike, y: Floats, name: str) -> Trace:
    trace = line(curve if curve in CURVES else DEFAULT.name, x, y, name=name)
    return trace | {"line": trace["line"] | {"width": 2}}  # a thicker line would hide a narrow band
