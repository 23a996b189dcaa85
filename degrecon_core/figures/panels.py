"""Figures of several panels, and figures that play through precomputed frames."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from degrecon_core.figures.style import WHOLE_NAME, Figure, Trace, figure
from degrecon_core.model.text import readable

Axes = tuple[dict[str, Any], dict[str, Any]]


class Slider(NamedTuple):
    """A swept quantity: its `name` in addresses and downloads, its plain `label`, and where it stands."""

    name: str
    label: str
    values: Sequence[float]
    value: float
    unit: str = ""


def points(name: str, x: ArrayLike, y: ArrayLike, colour: str, symbol: str, size: int, **more: Any) -> Trace:
    """Markers. The name is also the trace's identity, unless `uid` is given."""
    marker = {"color": colour, "symbol": symbol, "size": size}
    uid = "".join(letter for letter in name if letter.isascii() and letter.isalnum())
    shared = {"type": "scatter", "mode": "markers", "uid": uid, "name": name, "marker": marker}
    return shared | WHOLE_NAME | {"x": x, "y": y} | more


def on_panel(number: int, traces: list[Trace]) -> list[Trace]:
    """The traces moved to a later panel: 2, 3, …"""
    place = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
    return [trace | place | {"uid": f"{trace['uid']}-{number}"} for trace in traces]


def panels(traces: list[Trace], axes: Sequence[Axes], height: int = 380, **layout: Any) -> Figure:
    """Panels side by side. The dashboard stacks them on a narrow screen."""
    grid = {"rows": 1, "columns": len(axes), "pattern": "independent", "xgap": 0.18}
    later = {
        f"{letter}axis{number}": axis
        for number, pair in enumerate(axes[1:], 2)
        for letter, axis in zip("xy", pair, strict=True)
    }
    shared: dict[str, Any] = {
        "grid": grid,
        "font": {"size": 14},
        "margin": {"l": 60, "r": 20, "t": 34, "b": 46},
    }
    return figure(traces, axes[0][0], axes[0][1], height, **shared | later | layout)


def animated(still: Figure, slider: Slider, steps: Sequence[list[Trace]], captions: Sequence[str]) -> Figure:
    """`still`'s layout with a Plotly frame for each of the slider's values.

    Every step has the same traces in the same order; a frame holds only the coordinates that ever change,
    and its caption as ``layout.meta``.
    """
    moving = {
        index: keys
        for index, versions in enumerate(zip(*steps, strict=True))
        if (keys := [key for key in "xyz" if key in versions[0] and _varies([t[key] for t in versions])])
    }
    names = [f"{slider.name}={value:.12g}" for value in slider.values]
    frames = [
        {
            "name": name,
            "traces": list(moving),
            "data": [{key: traces[i][key] for key in ("type", *keys)} for i, keys in moving.items()],
            "layout": {"meta": caption},
        }
        for name, traces, caption in zip(names, steps, captions, strict=True)
    ]
    at_once = {"mode": "immediate", "frame": {"duration": 0}, "transition": {"duration": 0}}
    control = {
        "name": slider.name,
        "active": (active := list(slider.values).index(slider.value)),
        "currentvalue": {"prefix": f"{slider.label}: ", "suffix": slider.unit},
        "steps": [
            {
                "label": readable(value, 12),
                "value": repr(value),
                "method": "animate",
                "args": [[name], at_once],
            }
            for name, value in zip(names, slider.values, strict=True)
        ],
    }
    layout = still["layout"] | {"sliders": [control], "meta": captions[active]}
    return {"data": steps[active], "layout": layout, "frames": frames}


def _varies(versions: list[Any]) -> bool:
    return any(other is not versions[0] and not np.array_equal(other, versions[0]) for other in versions[1:])
