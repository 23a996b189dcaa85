"""One node: two binomials and their sum, and the recovery of its degree from many measurements."""

from collections.abc import Iterable, Sequence
from itertools import chain, count
from typing import Any

import numpy as np

from degrecon_core.figures.changes import LINKS
from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import CURVES, GREY, NOT_DATA, Figure, Trace, axis, bars, line, translucent
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.studies.one_node import Node, Recovery

_COLUMNS = 3
_PARTS = {
    "Kept links: Binomial(k, 1 − β)": GREY,
    "+ false links: Binomial(n − 1 − k, α)": str(LINKS["False"]["color"]),
    "= detected degree: column k of A": CURVES["expected"].colour,
}


def parts_figure(
    nodes: Sequence[Node],
    samples: Sequence[list[Distribution]],
    times: int,
    slider: Slider,
    revealed: bool = True,
) -> Figure:
    """A node for each of the slider's values, with its `times` measurements. `revealed` adds the sum."""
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
            table = {"meta": {"columns": ["links", "chance"]}}
            dots |= table if times > 1 else NOT_DATA  # a single dot sits on its bar
            rows.append([bars("detected", *part, name=name.lstrip("+= ")) | look | table, dots])
        truth = points(
            "True degree", [node.degree], [0], CURVES["true"].colour, "triangle-up", 16, **NOT_DATA
        )
        total = rows[2] if revealed else []
        return rows[0] + on_panel(2, rows[1]) + on_panel(3, [*total, truth | {"cliponaxis": False}])

    def caption(node: Node) -> str:
        if not revealed:
            return f"A node of true degree {node.degree} is measured. Reveal adds up the two counts."
        return (
            f"A node of true degree {node.degree} is detected with degree {node.mean:.1f} on average, "
            f"give or take {node.deviation:.1f} (one standard deviation)."
        )

    span = (-1, nodes[0].n)
    across = [axis("", span, showticklabels=False), axis("", span, showticklabels=False, matches="x")]
    across.append(axis("Number of links", span, matches="x"))
    still = panels(
        [],
        [(x, axis("Chance", rangemode="tozero", nticks=4)) for x in across],
        grid={"rows": 3, "columns": 1, "pattern": "independent", "ygap": 0.3},
        annotations=_titles(_PARTS),
    )
    still["layout"]["legend"] |= {"x": 1, "xanchor": "right"}
    if not revealed:  # the marker alone would give the empty panel negative chances
        still["layout"]["yaxis3"] |= {"autorangeoptions": {"minallowed": 0}, "showticklabels": False}
    steps = [step(node, sample) for node, sample in zip(nodes, samples, strict=True)]
    return animated(still, slider, steps, [caption(node) for node in nodes])


def recovery_figure(results: Sequence[Recovery]) -> Figure:
    """A panel for each node: its detected histogram and the corrections, around its true degree."""
    traces: list[Trace] = []
    axes, columns = [], min(len(results), _COLUMNS)
    for at, result in enumerate(results):
        degree = result.node.degree
        table = {"columns": ["degree", "share_of_measurements"], "row": {"true_degree": degree}}
        own = [bars("true", [degree], [1], name="True degree")] + [
            bars(name, *curve) if name == "detected" else line(name, *curve.outline())
            for name, curve in result.curves.items()
        ]
        own = [trace | {"legendgroup": trace["uid"], "showlegend": not at, "meta": table} for trace in own]
        traces += on_panel(at + 1, own) if at else own
        low, high = span_of_mass([Distribution(np.array([degree]), np.ones(1)), result.curves["detected"]])
        across = DEGREE_TITLES[None] if at == len(results) - 1 - columns // 2 else ""
        up = "Share of measurements" if at == len(results) // 2 // columns * columns else ""
        shared: dict[str, Any] = {"matches": "y", "showticklabels": at % columns == 0} if at else {}
        span = max(low - 2, -1), min(high + 2, result.node.n)
        axes.append((axis(across, span), axis(up, nticks=4, **shared)))
    grid = {"rows": -(-len(results) // columns), "columns": columns, "pattern": "independent"}
    titles = _titles(f"True degree {result.node.degree}" for result in results)
    drawn = panels(
        traces, axes, 420, grid=grid | {"xgap": 0.08, "ygap": 0.36}, annotations=titles, barmode="overlay"
    )
    drawn["layout"]["legend"]["y"], drawn["layout"]["margin"]["t"] = 1.07, 60  # above the first titles
    return drawn


def _titles(texts: Iterable[str]) -> list[dict[str, Any]]:
    """One over each panel."""
    place = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    return [
        place | {"text": text, "xref": f"x{number} domain", "yref": f"y{number} domain"}
        for number, text in zip(chain([""], count(2)), texts, strict=False)
    ]
