"""The detected and corrected histograms of a real network, or of the two sides of a comparison."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.figures.style import CURVES, Figure, Trace, axis, band, bars, figure, line, log_axis
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.result.binning import View

_HEIGHTS = {"linear": "", "loglog": " per degree", "ccdf": " at or above"}
_BANDED = {"band": DEFAULT.name, "band_a": "a", "band_b": "b"}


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
    step, titles, widths = int(edges[-1] - edges[-2]), view.titles, np.diff(edges)
    # An empty bin closes each end. A step falls half-way between two points, so where degree 0 has a bin of
    # its own, the next bin has a second point, at degree 1.
    x, shown = np.r_[view.x[0] - widths[0], view.x, view.x[-1] + step], np.arange(len(edges) + 1)
    if widths[0] < step:
        x, shown = np.insert(x, 2, 1), np.insert(shown, 2, 2)
    traces = []
    for name, ends in view.bands.items():
        low, high = (np.pad(bound, 1)[shown] for bound in ends)
        traces += band(_BANDED[name], x, low, high, titles[name], "hvh")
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
    floor, titles, traces = 0.2 * view.one_node, view.titles, []
    for name, ends in view.bands.items():
        low, high = (np.maximum(bound, floor) for bound in ends)
        traces += band(_BANDED[name], view.x, low, high, titles[name])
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
    width = trace["line"]["width"] if curve.startswith("detected_") else 2
    return trace | {"line": trace["line"] | {"width": width}}  # a thicker line would hide a narrow band
