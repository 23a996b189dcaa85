"""Bayes' rule at one node, beside the histogram that all the nodes' posteriors add up to."""

import numpy as np

from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import CURVES, NOT_DATA, Figure, Trace, axis, line, translucent
from degrecon_core.figures.trial import DEGREE_TITLES, curve_traces
from degrecon_core.studies.shrinkage import Shrinkage

_ROOM = 4  # degrees beyond the highest that any node has or shows


def shrinkage_figure(study: Shrinkage, slider: Slider, revealed: bool = True) -> Figure:
    """The slider counts the nodes from 1. `revealed` adds the posteriors and the node's true degree."""
    end = max(study.detected.max(), study.true.max(), study.alone.max()) + _ROOM
    degree = np.arange(len(study.prior))[: end + 1]
    running = study.posterior.cumsum(axis=0) / len(study.true)
    colour = CURVES["auto"].colour
    filled = {"line": {"color": colour, "width": 2.5}, "fill": "tozeroy"}
    filled["fillcolor"] = translucent(colour, 0.25)

    def step(node: int) -> list[Trace]:
        left = [
            line("expected", degree, study.likelihood[node, degree], name="Likelihood"),
            line("nnls", degree, study.prior[degree], name="Prior"),
        ]
        right = curve_traces(study.curves)
        if revealed:
            left.append(line("auto", degree, study.posterior[node, degree], name="Posterior", **filled))
            truth = points("True degree", [study.true[node]], [0], CURVES["true"].colour, "triangle-up", 16)
            left.append(truth | NOT_DATA | {"cliponaxis": False})
            right.append(line("auto", degree, running[node, degree], name="Posteriors so far", **filled))
        return left + on_panel(2, right)

    def caption(node: int) -> str:
        alone = f"Detected with degree {study.detected[node]}. Its likelihood peaks at {study.alone[node]}"
        if not revealed:
            return f"{alone}. Reveal adds its posterior."
        return (
            f"{alone}, its posterior mean is {study.pooled[node]:.1f}, and the truth is {study.true[node]}."
        )

    span, top = (-0.6, end), 1.05 * max(study.posterior.max(), study.likelihood.max())
    axes = [
        (axis("True degree of this node", span), axis("Chance", (0, top))),
        (axis(DEGREE_TITLES[None], span), axis("Share of nodes", rangemode="tozero")),
    ]
    nodes = [int(value) - 1 for value in slider.values]
    return animated(panels([], axes), slider, list(map(step, nodes)), list(map(caption, nodes)))
