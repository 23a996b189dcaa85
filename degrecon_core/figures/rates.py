"""The evidence behind estimated rates."""

from html import escape

import numpy as np

from degrecon_core.figures.style import CURVES, Figure, axis, band, bars, figure, line
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.routes.reference.funnel import Funnel

_HEIGHT = 320
_PAIRS = axis("Pairs (log scale)", type="log", dtick=1, autorangeoptions={"include": 1})


def sightings_figure(estimate: RateEstimate) -> Figure:
    """Pairs by how often they were seen, beside what the fitted rates would give."""
    assert estimate.evidence is not None
    seen, pairs, expected = estimate.evidence.reset_index().to_numpy().T
    traces = [
        bars("detected", seen, pairs, name="Counted"),
        line(
            "expected", seen, np.maximum(expected, 0.1), name="Expected at these rates", mode="lines+markers"
        ),
    ]
    x = axis("Measurements in which a pair was seen", dtick=1 + len(seen) // 15)
    return figure(traces, x, _PAIRS, _HEIGHT)


def funnel_figure(funnel: Funnel) -> Figure:
    """Each node's own error rate, over the range that it would have if all nodes had the same rate."""
    rate, trials = (
        ("share of non-links detected", "non-links")
        if funnel.rate == "alpha"
        else ("share of links missed", "links")
    )
    nodes = {
        "type": "scatter",
        "mode": "markers",
        "uid": "nodes",
        "name": "Nodes",
        "cliponaxis": False,
        "x": funnel.trials,
        "y": funnel.share,
        "text": [escape(label[:60]) for label in funnel.labels],
        "hovertemplate": "%{text}: %{y:.3~r} of %{x}<extra></extra>",
        "marker": {"color": CURVES["true"].colour, "size": 7, "opacity": 0.7},
    }
    even = band("expected", funnel.sizes, funnel.low, funnel.high, "Even errors, 95 %")
    x, y = axis(f"Checked {trials} at the node"), axis(rate.capitalize(), rangemode="tozero")
    return figure([*even, nodes], x, y, _HEIGHT, hovermode="closest")


def outcomes_figure(outcomes: dict[str, float]) -> Figure:
    """How many pairs are found, false, missed and rightly left out."""
    names, pairs = list(outcomes), np.array(list(outcomes.values()))
    labels = {"text": [f"{count:,.0f}" for count in pairs], "textposition": "outside", "cliponaxis": False}
    trace = bars("true", names, pairs, name="Pairs", width=0.6, **labels)
    trace["meta"] = {"columns": ["outcome", "pairs"]}
    return figure([trace], axis(""), _PAIRS, _HEIGHT)
