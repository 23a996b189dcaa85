"""Two different networks, whose measurements become alike as α + β nears 1."""

from collections.abc import Mapping, Sequence
from typing import Any

from degrecon_core.figures.panels import Slider, animated, on_panel, panels
from degrecon_core.figures.style import CURVES, Figure, Trace, axis, band, bars, line, translucent
from degrecon_core.figures.sweep import amount, position
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.studies.pitfalls import Twins
from degrecon_core.studies.repeats import Repeats

_NETWORKS = {"Sparse": "true", "Dense": "expected"}  # and the curve whose colour each takes


def twins_figure(
    study: Twins, slider: Slider, repeats: Sequence[Mapping[float, Repeats]], revealed: bool
) -> Figure:
    """Both networks' histograms. `revealed` adds the denser one's measurement, and the gap at each step."""

    def histograms(value: float) -> list[Trace]:
        traces = []
        for (network, style), sweep, runs in zip(_NETWORKS.items(), study.sweeps, repeats, strict=True):
            curves, colour = sweep.trials[value].curves, CURVES[style].colour
            pale, bold = {"color": translucent(colour, 0.4)}, {"color": colour, "width": 3}
            own = [
                bars(style, *curves["true"], name=f"{network}, original", marker=pale),
                line("detected", *curves["detected"].outline(), name=f"{network}, detected", line=bold),
            ]
            if runs:
                here = runs.get(value)
                spread: Any = (here.degree, *here.bands["detected"]) if here else [[]] * 3
                own += band(style, spread[0], spread[1], spread[2], f"{network}, 90 % of runs")
            own = own if revealed or sweep is study.sweeps[0] else own[:1]
            traces += [trace | {"uid": f"{network}-{trace['uid']}"} for trace in own]
        return traces

    gaps = [study.apart(value, "detected") for value in slider.values]
    fixed = [
        line("bayes", slider.values, gaps, name="Sparse against dense"),
        line("detected", slider.values, list(map(study.noise, slider.values)), name="Sparse, measured twice"),
    ]

    def caption(value: float, gap: float) -> str:
        originals = f"The originals are {amount(study.apart(value, 'true'))} degrees apart"
        if not revealed:
            return f"{originals}. Reveal measures the dense one too."
        return f"{originals}, and the detected histograms {amount(gap)}."

    steps = [
        histograms(value) + (on_panel(2, [*fixed, position(value, [gap])]) if revealed else [])
        for value, gap in zip(slider.values, gaps, strict=True)
    ]
    top = max(c.probability.max() for s in study.sweeps for t in s.trials.values() for c in t.curves.values())
    span = min(sweep.span[0] for sweep in study.sweeps), max(sweep.span[1] for sweep in study.sweeps)
    axes = [
        (axis(DEGREE_TITLES[None], span), axis("Share of nodes", (0, 1.05 * top))),
        (axis(slider.label), axis("Detected gap (degrees)", rangemode="tozero")),
    ]
    still = panels([], axes[: 1 + revealed], barmode="overlay")
    return animated(still, slider, steps, list(map(caption, slider.values, gaps)))
