"""One look for every figure. A curve keeps its colour and dash on every page.

The colours are from Okabe and Ito's set for colour-blind readers, at tones that show on white and on black.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Figure: TypeAlias = dict[str, Any]
Trace: TypeAlias = dict[str, Any]

GREY = "#8C9199"
GRID = "rgba(128,128,128,0.18)"
# A trace's `meta` tells the chart's CSV what the axes' titles cannot: see pages/widgets/chart_save.js.
NOT_DATA: Trace = {"meta": {"columns": None}}
WHOLE_NAME: Trace = {"hoverlabel": {"namelength": -1}}  # Plotly would cut a long one short


@dataclass(frozen=True)
class Style:
    name: str
    colour: str
    dash: str = "solid"
    width: float = 2


CURVES = {
    "true": Style("Original", "#56B4E9"),
    "detected": Style("Detected", GREY, "dot", 2.5),
    "expected": Style("Expected detected (A·P)", "#E69F00", "dashdot"),
    "tsvd": Style("TSVD", "#D55E00", "solid", 1.5),
    "nnls": Style("NNLS", "#CC79A7", "dash"),
    "bayes": Style("Bayes", "#009E73", "solid", 3.5),
    "power_law": Style("Power law", "#D55E00", "dash"),
    "a": Style("A", "#2E8FCF"),
    "b": Style("B", "#D55E00", "8px,2px"),
    "detected_a": Style("A, detected", "#2E8FCF", "dot", 1.2),
    "detected_b": Style("B, detected", "#D55E00", "dashdot", 1.2),
    "auto": Style("Errors tested first", "#7B68EE", "longdash", 3),
}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def line(curve: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    """One of `CURVES` as a line."""
    style = CURVES[curve]
    look = {"color": style.colour, "dash": style.dash, "width": style.width}
    return {
        "type": "scatter",
        "mode": "lines",
        "uid": curve,
        "name": style.name,
        "x": x,
        "y": y,
        "line": look,
        **WHOLE_NAME,
    } | more


def bars(curve: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    """One of `CURVES` as bars at whole degrees."""
    style = CURVES[curve]
    marker = {"color": translucent(style.colour, 0.6), "line": {"width": 0}}
    return {
        "type": "bar",
        "uid": curve,
        "name": style.name,
        "x": x,
        "y": y,
        "width": 0.9,
        "marker": marker,
        **WHOLE_NAME,
    } | more


def band(
    curve: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, shape: str = "linear"
) -> list[Trace]:
    """A shaded band in a curve's colour, as two traces. It comes last in the legend."""
    edge = {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "line": {"width": 0.8, "shape": shape, "color": translucent(CURVES[curve].colour, 0.8)},
        "hoverinfo": "skip",
    }
    edge["legendgroup"] = f"{curve}-band"
    fill = {
        "fill": "tonexty",
        "fillcolor": translucent(CURVES[curve].colour, 0.33),
        "meta": {"row": {"series": f"{name}, upper end"}},
    }
    return [
        edge | {"uid": f"{curve}-low", "name": f"{name}, lower end", "y": low, "showlegend": False},
        edge | fill | {"uid": f"{curve}-high", "name": name, "y": high, "legendrank": 1001},
    ]


def axis(title: str, span: tuple[float, float] | None = None, **more: Any) -> dict[str, Any]:
    """An axis. `span` limits the automatic range; a fixed range would undo the user's zoom on each redraw."""
    look: dict[str, Any] = {
        "gridcolor": GRID,
        "zerolinecolor": translucent(GREY, 0.5),
        "exponentformat": "power",
    }
    look |= {"ticklabeloverflow": "allow", "tickangle": 0}  # spares the browser measuring every label
    limits = {"autorangeoptions": {"minallowed": span[0], "maxallowed": span[1]}} if span else {}
    return {"title": {"text": title, "standoff": 8}, "hoverformat": ",.4~r"} | look | limits | more


def log_axis(title: str, values: ArrayLike, **more: Any) -> dict[str, Any]:
    """A log axis for these values, labelled in full: 10, 20, 50, or over a long range powers of ten alone."""
    logs = np.log10([value for value in np.ravel(values) if 0 < value < np.inf] or [1])
    ticks: dict[str, Any] = {"minorloglabels": "complete", "automargin": True}
    if logs.min() > -5.5 and logs.max() < 6:  # beyond these, the zeros are too many to count
        ticks["tickformat"] = ",~r"
    if 0.7 < np.ptp(logs) < 8:  # Plotly's own ticks suit a shorter or a longer range
        ticks["dtick"] = "D2" if np.ptp(logs) < 2.8 else 1
    return axis(title, None, type="log", **ticks | more)


def figure(
    traces: list[Trace], x: dict[str, Any], y: dict[str, Any], height: int = 400, **layout: Any
) -> Figure:
    """A figure whose zoom and hidden curves last while `uirevision` stays the same."""
    shared = {
        "xaxis": x,
        "yaxis": y,
        "height": height,
        "margin": {"l": 60, "r": 10, "t": 34, "b": 46},
        "legend": {"orientation": "h", "traceorder": "normal", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "font": {"size": 13},
        "hovermode": "x unified",
        "uirevision": "kept",
    }
    return {"data": traces, "layout": shared | layout}
