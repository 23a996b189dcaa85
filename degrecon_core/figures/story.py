"""One trial for a newcomer: true, measured, corrected, under plain names and on roomy axes."""

from degrecon_core.figures.style import CURVES, Figure, Trace, axis, bars, figure, line, translucent
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.model.distribution import Distribution
from degrecon_core.studies.trial import Trial

PLAIN_NAMES = {
    "true": "True (original)",
    "detected": "Measured (detected)",
    "bayes": "Corrected (Bayes)",
    "tsvd": "Paper's inversion (TSVD)",
    "nnls": "Paper's, never negative (NNLS)",
    "expected": "Measured on average (A·P)",
}
# The axes hold still during a drag, so they reach this much further than the curves do.
_ROOM_ACROSS, _ROOM_ABOVE = 1.5, 1.15


def story_figure(trial: Trial | None, title: str, mode: str | None = None) -> Figure:
    """Every curve of a trial; with None, bare axes. `layout.meta.needs` has the ranges that the curves fill."""
    x, y = axis(DEGREE_TITLES[mode]), axis("Share of nodes")
    traces, meta = [], {"csv": False, "needs": {}}
    if trial:
        traces = [_trace(name, curve) for name, curve in trial.curves.items()]
        shares = [curve.probability for curve in trial.curves.values()]
        low, high = max(min(0, *map(min, shares)), -1), min(max(map(max, shares)), 1)
        last = min(trial.span[1], trial.measurement.detected.partners + 0.6)
        widest = min(last * _ROOM_ACROSS, trial.measurement.detected.partners + 0.6)
        x = axis(DEGREE_TITLES[mode], (-0.6, widest))
        y = axis("Share of nodes", (min(low * _ROOM_ABOVE, -high / 8), high * _ROOM_ABOVE))
        meta["needs"] = {"xaxis": [-0.6, last], "yaxis": [low, high]}
    return figure(
        traces,
        x,
        y,
        height=440,
        meta=meta,
        title={"text": title, "x": 0, "xref": "paper", "font": {"size": 13}},
        margin={"l": 52, "r": 6, "t": 28, "b": 44},
        legend={"orientation": "h", "x": 0, "xref": "container", "y": 0, "yref": "container"},
    )


def _trace(name: str, curve: Distribution) -> Trace:
    named = {"name": PLAIN_NAMES[name], "legendrank": list(PLAIN_NAMES).index(name)}
    if name == "true":
        return bars(name, *curve, **named)
    if name != "detected":
        return line(name, *curve.outline(), **named)
    colour = CURVES[name].colour
    steps = {"line": {"color": colour, "width": 2.5, "shape": "hvh"}, "fill": "tozeroy"}
    return line(name, *curve.outline(), fillcolor=translucent(colour, 0.35), **steps, **named)
