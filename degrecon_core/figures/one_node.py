"""One node: two binomials and their sum, and the recovery of its degree from many measurements."""

from collections.abc import Sequence

import numpy as np

from degrecon_core.figures.changes import LINKS
from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import CURVES, GREY, Figure, Trace, axis, bars, figure, line, translucent
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.studies.one_node import Node, Recovery

_PARTS = {
    "Kept links: Binomial(k, 1 − β)": GREY,
    "+ false links: Binomial(n − 1 − k, α)": str(LINKS["False"]["color"]),
    "= detected degree: column k of A": CURVES["expected"].colour,
}


def parts_figure(
    nodes: Sequence[Node], samples: Sequence[list[Distribution]], times: int, slider: Slider
) -> Figure:
    """A node for each of the slider's values, with the histograms of its `times` measurements."""
    seen = "This measurement" if times == 1 else f"Share of {times} measurements"

    def step(node: Node, sample: list[Distribution]) -> list[Trace]:
        rows = []
        for row, (name, part, drawn) in enumerate(zip(_PARTS, node.parts(), sample, strict=True)):
            look = {"marker": {"color": translucent(_PARTS[name], 0.8)}, "showlegend": False}
            heights = drawn.probability if times > 1 else part.at(drawn.degree)
            dots = points(
                seen, drawn.degree, heights, CURVES["bayes"].colour, "circle", 7 if times > 1 else 12
            )
            dots |= {"showlegend": row == 0, "legendgroup": "seen", "cliponaxis": False}
            dots["name"] += ("", ", false links", ", detected degree")[row]
            rows.append([bars("detected", *part, name=name.lstrip("+= ")) | look, dots])
        truth = _true_degrees([node.degree], [0])
        return rows[0] + on_panel(2, rows[1]) + on_panel(3, [*rows[2], truth])

    def caption(node: Node) -> str:
        return (
            f"A node of true degree {node.degree} is detected with degree {node.mean:.1f} on average, "
            f"give or take {node.deviation:.1f} (one standard deviation)."
        )

    span = (-1, nodes[0].n)
    across = [axis("", span, showticklabels=False), axis("", span, showticklabels=False, matches="x")]
    across.append(axis("Number of links", span, matches="x"))
    titles = [
        {"text": name, "xref": "paper", "x": 0, "yref": f"y{row} domain", "y": 1}
        | {"xanchor": "left", "yanchor": "bottom", "showarrow": False}
        for row, name in zip(("", 2, 3), _PARTS, strict=True)
    ]
    still = panels(
        [],
        [(x, axis("Chance", rangemode="tozero", nticks=4)) for x in across],
        grid={"rows": 3, "columns": 1, "pattern": "independent", "ygap": 0.3},
        annotations=titles,
    )
    still["layout"]["legend"] |= {"y": 1.08}
    steps = [step(node, sample) for node, sample in zip(nodes, samples, strict=True)]
    return animated(still, slider, steps, [caption(node) for node in nodes])


def recovery_figure(results: Sequence[Recovery]) -> Figure:
    """Each node's detected histogram and corrections. A curve's parts share one entry of the legend."""
    traces: list[Trace] = []
    for result in results:
        for name, curve in result.curves.items():
            trace = line(name, *curve.outline(), legendgroup=name, showlegend=result is results[0])
            trace["uid"] = f"{name}-{len(traces)}"
            if result is not results[0]:
                trace["name"] += f", true degree {result.node.degree}"
            traces.append(trace)
    degrees = [result.node.degree for result in results]
    truths = [Distribution(np.array([degree]), np.ones(1)) for degree in degrees]
    low, high = span_of_mass(truths + [result.curves["detected"] for result in results])
    across = axis(DEGREE_TITLES[None], (max(low - 4, -1), min(high + 4, results[0].node.n)))
    traces.append(_true_degrees(degrees, [0] * len(degrees)))
    return figure(traces, across, axis("Share of measurements"), 420, hovermode="closest")


def _true_degrees(x: Sequence[int], y: Sequence[float]) -> Trace:
    return points("True degree", x, y, CURVES["true"].colour, "triangle-up", 16, cliponaxis=False)
