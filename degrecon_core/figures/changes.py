"""The true and the detected network on one layout, beside their degree histograms."""

from collections.abc import Mapping

import numpy as np

from degrecon_core.arrays import Ints
from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import CURVES, GREY, Figure, Trace, axis
from degrecon_core.figures.sweep import histogram_axes, histogram_traces
from degrecon_core.studies.changes import Drawing
from degrecon_core.studies.repeats import Repeats
from degrecon_core.studies.sweeps import Sweep

LINKS = {
    "Kept": {"color": GREY, "width": 1.2},
    "Missed": {"color": "#2E8FCF", "width": 3.5, "dash": "dot"},
    "False": {"color": "#D55E00", "width": 2.2},
}


def changes_figure(
    drawing: Drawing, sweep: Sweep, slider: Slider, repeats: Mapping[float, Repeats], revealed: bool = True
) -> Figure:
    places = drawing.places.round(3)
    nodes = points(
        "Nodes",
        places[:, 0],
        places[:, 1],
        CURVES["true"].colour,
        "circle",
        10,
        showlegend=False,
        hoverinfo="skip",
    )

    def links(kind: str, ends: Ints, legend: bool = True) -> Trace:
        x, y = np.concatenate([places[ends], np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
        if not len(ends):  # an empty trace would leave the legend
            x = y = np.array([np.nan])
        look = {"line": LINKS[kind], "hoverinfo": "skip", "legendgroup": kind, "showlegend": legend}
        return {
            "type": "scatter",
            "mode": "lines",
            "uid": kind,
            "name": f"{kind} links",
            "x": x,
            "y": y,
        } | look

    def step(value: float) -> list[Trace]:
        change = drawing.changes[value]
        true = [links("Kept", change.kept), links("Missed", change.missed), nodes]
        detected = [links("Kept", change.kept, False), links("False", change.false), nodes]
        degrees = histogram_traces(sweep.trials[value], (), repeats.get(value), bool(repeats))
        return true + on_panel(2, detected) + on_panel(3, degrees)

    def caption(value: float) -> str:
        change = drawing.changes[value]
        if not revealed:
            return f"{drawing.links} true links, {drawing.absent} unlinked pairs. Reveal counts the errors."
        return (
            f"Of {drawing.links} true links, {len(change.kept)} were kept and {len(change.missed)} missed. "
            f"Of {drawing.absent} unlinked pairs, {len(change.false)} became false links."
        )

    bare = {"showgrid": False, "zeroline": False, "showticklabels": False}
    across, up = ((float(side.min()) - 0.06, float(side.max()) + 0.06) for side in places.T)
    axes = [
        (axis(title, across, **bare), axis("", up, **bare)) for title in ("True network", "Detected network")
    ]
    x, y = histogram_axes(sweep)
    still = panels([], [*axes, (x, y | {"side": "right", "automargin": True})])
    still["layout"]["grid"]["xgap"], still["layout"]["margin"]["l"] = 0.08, 5
    return animated(still, slider, [step(v) for v in slider.values], [caption(v) for v in slider.values])
