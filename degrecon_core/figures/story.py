"""One trial for a newcomer: the measurement above and its corrections below, each against the truth."""

from typing import Any

from degrecon_core.figures.style import CURVES, Figure, Trace, axis, bars, figure, line, translucent
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.studies.trial import COMPARED_METHODS, Trial

PLAIN_NAMES = {
    "true": "True (original)",
    "detected": "Measured (detected)",
    "bayes": "Corrected (Bayes)",
    "tsvd": "Smoothed inverse (TSVD)",
    "nnls": "No negatives (NNLS)",
    "expected": "On average (A·P)",
}
# The axes hold still during a drag, so they reach this much further than the curves do.
_ROOM_ACROSS, _ROOM_ABOVE = 1.5, 1.15
_SNUG = {"x": -0.08, "indentation": -4, "font": {"size": 12}}  # a legend of two columns on a phone


def story_figure(trial: Trial, mode: str | None = None) -> Figure:
    """Every curve of a trial, under a plain name. The extra key "needs" has the ranges that they fill."""
    traces = [_trace(name, curve) for name, curve in trial.curves.items()]
    traces.append(traces[0] | {"uid": "true-again", "yaxis": "y", "showlegend": False})
    shares = [curve.probability for curve in trial.curves.values()]
    # A low cut-off lets TSVD swing without bound; no share lies beyond 1.
    low, high = max(min(0, *(p.min() for p in shares)), -1), min(max(p.max() for p in shares), 1)
    end = trial.measurement.detected.partners + 0.6
    steady = [curve for name, curve in trial.curves.items() if name not in ("tsvd", "nnls")]  # those ripple
    last = min(span_of_mass(steady)[1], end)
    upright = (min(low * _ROOM_ABOVE, -high / 8), high * _ROOM_ABOVE)
    needs = {"xaxis": [0, last], "yaxis": [low, high], "yaxis2": [low, high]}
    story = figure(
        traces,
        axis(DEGREE_TITLES[mode], (-0.6, min(last * _ROOM_ACROSS, end))),
        axis("Share of nodes", upright, domain=[0, 0.485]),
        height=440,
        yaxis2=axis("Share of nodes", upright, domain=[0.515, 1], anchor="x"),
        annotations=[_heading("Measured", "y2"), _heading("Corrected", "y")],
        margin={"l": 52, "r": 6, "t": 28, "b": 44},
        meta={"csv": False},
    )
    story["layout"]["legend"] |= _SNUG
    return story | {"needs": needs}


def _trace(name: str, curve: Distribution) -> Trace:
    shared = {"name": PLAIN_NAMES[name], "legendrank": list(PLAIN_NAMES).index(name), "legendgroup": name}
    shared["yaxis"] = "y" if name in COMPARED_METHODS else "y2"
    if name == "true":
        return bars(name, *curve) | shared
    if name == "detected":  # a histogram like the truth, and as heavy
        colour = CURVES[name].colour
        shared["line"] = {"color": colour, "width": 2.5, "shape": "hvh"}
        shared |= {"fill": "tozeroy", "fillcolor": translucent(colour, 0.35)}
    return line(name, *curve.outline()) | shared


def _heading(text: str, panel: str) -> dict[str, Any]:
    corner = {"xref": "x domain", "yref": f"{panel} domain", "x": 1, "y": 1}
    return {"text": f"<b>{text}</b>", "showarrow": False, "font": {"size": 15}} | corner
