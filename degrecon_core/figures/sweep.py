"""A sweep that plays: the histograms at one step, beside each curve's error at every step."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import (
    CURVES,
    GREY,
    NOT_DATA,
    Figure,
    Trace,
    axis,
    band,
    figure,
    line,
    log_axis,
    translucent,
)
from degrecon_core.figures.trial import DEGREE_TITLES, curve_traces
from degrecon_core.model.text import readable
from degrecon_core.studies.repeats import Repeats
from degrecon_core.studies.sweeps import Sweep, distance
from degrecon_core.studies.tradeoff import Tradeoff
from degrecon_core.studies.trial import Trial

ERROR_TITLE = "Distance (degrees)"
MARK = "#E69F00"
_FLOOR = 0.01  # a log axis cannot reach 0


def amount(value: float) -> str:
    """A distance or a share for a sentence, however large.

    >>> amount(0.456), amount(12345.6), amount(-3.2e17)
    ('0.46', '12,346', '−3.2 × 10¹⁷')
    """
    return (f"{value:z.2f}" if abs(value) < 100 else readable(value, 2)).replace("-", "−")


def distances_caption(trial: Trial) -> str:
    parts = [f"{CURVES[name].name} {amount(trial.distance(name))}" for name in trial.curves if name != "true"]
    return " ".join([f"Distance from the original, in degrees: {' · '.join(parts)}.", *trial.refusals[:1]])


def histogram_traces(
    trial: Trial, methods: Sequence[str], repeats: Repeats | None, banded: bool
) -> list[Trace]:
    """The same traces whatever was refused. `banded` adds the spread of Detected and the last method."""
    traces = curve_traces(trial.curves) + [line(name, [], []) for name in methods if name not in trial.curves]
    order = ["true", "detected", *methods]
    traces.sort(key=lambda trace: order.index(trace["uid"]))
    for name in ["detected", *methods[-1:]] * banded:
        spread: Any = (
            (repeats.degree, *repeats.bands[name]) if repeats and name in repeats.bands else [[]] * 3
        )
        x, low, high = spread
        traces += band(name, x, low, high, f"{CURVES[name].name}, 90 % of runs")
    return traces


def histogram_axes(sweep: Sweep, mode: str | None = None) -> tuple[dict[str, Any], dict[str, Any]]:
    """Axes that stand still during the sweep, unless a curve outgrows them."""
    top = max(
        t.curves[name].probability.max() for t in sweep.trials.values() for name in ("true", "detected")
    )
    room = [-0.15 * top if "tsvd" in sweep.methods else 0, 1.15 * top]
    return axis(DEGREE_TITLES[mode], sweep.span), axis("Share of nodes", autorangeoptions={"include": room})


def position(value: float, heights: Sequence[float]) -> Trace:
    """Rings that show where the slider stands on a panel's curves."""
    now = points("Slider position", [value] * len(heights), heights, GREY, "circle-open", 13, **NOT_DATA)
    return now | {
        "showlegend": False,
        "hoverinfo": "skip",
        "marker": now["marker"] | {"line": {"width": 2.5}},
    }


def sweep_figure(
    sweep: Sweep,
    slider: Slider,
    repeats: Mapping[float, Repeats],
    *,
    marks: Sequence[Trace] = (),
    caption: Callable[[float], str] = lambda value: "",
    mode: str | None = None,
    log: bool = False,
    revealed: bool = True,
    withheld: Sequence[str] = (),
) -> Figure:
    """`repeats` may cover some of the steps or none.

    The error panel with its `marks`, and the `withheld` curves, are drawn only if `revealed`.
    """
    names = ("detected", *sweep.methods)
    errors = {name: sweep.distances(name) for name in names}
    fixed = [
        line(name, sweep.values, errors[name], name=f"{CURVES[name].name}, distance", showlegend=False)
        for name in names
    ]

    def step(value: float) -> list[Trace]:
        trial = sweep.trials[value]
        here = [distance(trial, name) for name in names]
        left = histogram_traces(trial, sweep.methods, repeats.get(value), bool(repeats))
        if not revealed:
            return [trace for trace in left if trace["uid"] not in withheld]
        return left + on_panel(2, [*fixed, *marks, position(value, here)])

    up = axis(ERROR_TITLE, rangemode="tozero")
    if log:
        shown = np.clip(list(errors.values()), _FLOOR, None)
        up = log_axis(ERROR_TITLE, shown, autorangeoptions={"clipmin": _FLOOR})
    across = axis(slider.label + (f" ({slider.unit.strip()})" if slider.unit else ""))
    still = panels([], [histogram_axes(sweep, mode), (across, up)][: 1 + revealed])
    to_come = f"Reveal adds the distances{''.join(f' and “{CURVES[name].name}”' for name in withheld)}."
    captions = [
        f"{caption(v)} {distances_caption(sweep.trials[v]) if revealed else to_come}".strip()
        for v in slider.values
    ]
    return animated(still, slider, [step(value) for value in slider.values], captions)


def tradeoff_figure(
    result: Tradeoff, slider: Slider, repeats: Mapping[float, Repeats], revealed: bool = True
) -> Figure:
    """TSVD's error against the cut-off, with the best and the automatic choice."""
    sweep, size = result.sweep, result.kept[0]

    def mark(name: str, cutoff: float, colour: str, symbol: str) -> Trace:
        return points(name, [cutoff], [distance(sweep.trials[cutoff], "tsvd")], colour, symbol, 14)

    marks = [
        line(
            "expected", sweep.values, np.where(result.blur > _FLOOR, result.blur, np.nan), name="Blur alone"
        ),
        mark("Best cut-off", result.best, CURVES["true"].colour, "star"),
        mark("Automatic cut-off", result.automatic, CURVES["bayes"].colour, "diamond-open"),
    ]
    marks[-1]["marker"] |= {"line": {"width": 2.5}, "size": 16}
    if spread := {value: runs.middle("tsvd") for value, runs in repeats.items() if "tsvd" in runs.distances}:
        low, high = np.array(list(spread.values())).T
        ends = band("tsvd", list(spread), low, high, "TSVD distance, 90 % of runs")
        marks = [trace | {"showlegend": False} for trace in ends] + marks

    def caption(cutoff: float) -> str:
        kept = f"Keeps {result.kept[cutoff]} of {size} singular values"
        return f"{kept}: plain inversion." if cutoff == 0 else f"{kept}."

    return sweep_figure(sweep, slider, repeats, marks=marks, caption=caption, log=True, revealed=revealed)


def break_even_marks(sweep: Sweep, ends: tuple[float | None, float | None] | None) -> list[Trace]:
    """Where the last method's error meets the detected histogram's."""
    values = [end for end in ends or () if end is not None]
    heights = np.interp(values, sweep.values, sweep.distances("detected"))
    return [points("Break-even", values, heights, MARK, "diamond", 13)]


def spread_figure(repeats: Repeats) -> Figure:
    """Every run's distance from the truth, by curve."""
    traces = [
        {
            "type": "box",
            "orientation": "h",
            "uid": name,
            "name": CURVES[name].name,
            "x": distances,
            "y": [CURVES[name].name] * len(distances),
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.7,
            "marker": {"color": CURVES[name].colour, "size": 4},
            "fillcolor": translucent(CURVES[name].colour, 0.15),
            "hoveron": "points",
            "meta": {"columns": ["distance"]},
        }
        for name, distances in repeats.distances.items()
    ]
    across = axis(f"{ERROR_TITLE} in each run", rangemode="tozero")
    down = axis("", autorange="reversed", automargin=True)
    return figure(traces, across, down, 100 + 45 * len(traces), showlegend=False, hovermode="closest")
