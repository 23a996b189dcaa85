"""Tests of pairs: their histogram under the fitted model, and what a threshold does to the degrees."""

import numpy as np
import pandas as pd

from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import (
    CURVES,
    GREY,
    NOT_DATA,
    Figure,
    Trace,
    axis,
    band,
    bars,
    figure,
    line,
    log_axis,
)
from degrecon_core.figures.sweep import amount
from degrecon_core.figures.trial import DEGREE_TITLES, curve_traces
from degrecon_core.model.text import readable
from degrecon_core.routes.correlations.pair_tests import z_of
from degrecon_core.studies.thresholds import Thresholds

_FIRST_BAR = 0.03  # bins of smaller p-values would be too thin to see, and share one bar
_LEAST_DEGREE = 0.05  # the chart against the minimum correlation ends where the mean degree falls below this
_FITTED = {"null": ("expected", "Fitted null"), "links": ("bayes", "Fitted links")}
ABOUT_THE_FIT = (
    "Pairs without a link give flat p-values if the test is right; links pile up near 0. Null and links "
    "should add up to the bars. The second panel shows the same pairs by |z|, which spreads out the small "
    "p-values; its last bar holds all beyond."
)
ABOUT_THE_SIZES = (
    "The mean degree at each choice of the minimum correlation. Sampling noise spreads the measured "
    "correlations, so that too many pass a high minimum; the corrected curve is that of the true ones."
)


def size_figure(table: pd.DataFrame, size: float) -> Figure:
    """`table` is the `evidence` of the result's `rate_estimate`, and `size` the minimum correlation."""
    table = table[
        (table["high"].clip(lower=table["measured"]) > _LEAST_DEGREE) | (table["size"] <= size + 0.05)
    ]
    x, measured, estimate, low, high = table[["size", "measured", "estimate", "low", "high"]].to_numpy().T
    chosen = points(
        "Chosen minimum", [size], [np.interp(size, x, estimate)], CURVES["bayes"].colour, "circle", 12
    )
    traces = [
        *band("bayes", x, low, high, "90 % band"),
        line("detected", x, measured, name="Measured"),
        line("bayes", x, estimate, name="Corrected"),
        chosen | NOT_DATA,
    ]
    return figure(
        traces, axis("Minimum |correlation| of a link"), axis("Mean degree", rangemode="tozero"), 300
    )


def p_value_figure(histogram: pd.DataFrame) -> Figure:
    """`histogram` is the `evidence` of the result's `rate_estimate`, from the largest p-values down."""
    merged = histogram.groupby(np.minimum(histogram.index, (histogram["high"] > _FIRST_BAR).sum())).agg(
        {"low": "min", "high": "max", "pairs": "sum", "null": "sum", "links": "sum"}
    )
    z = z_of(histogram["high"])
    z = np.append(z, z[-1] + np.diff(z)[-1])
    widths = (merged["high"] - merged["low"]).to_numpy()
    flat = histogram["pairs"].sum() * widths
    left = _fitted(merged, merged["low"].to_numpy() + widths / 2, widths, flat)
    right = _fitted(histogram, (z[1:] + z[:-1]) / 2, np.diff(z), np.ones(len(histogram)))
    pairs = axis("Pairs (log scale)", type="log", dtick=1, autorangeoptions={"minallowed": -0.3})
    axes = [(axis("p-value", (0, 1)), axis("Density (1 is flat)")), (axis("|z|"), pairs)]
    return panels(left + on_panel(2, [trace | {"showlegend": False} for trace in right]), axes, 320)


def _fitted(table: pd.DataFrame, x: np.ndarray, widths: np.ndarray, unit: np.ndarray) -> list[Trace]:
    return [
        bars("detected", x, table["pairs"].to_numpy() / unit, name="Tested pairs", width=widths),
        *(
            line(style, x, table[part].to_numpy() / unit, name=name)
            for part, (style, name) in _FITTED.items()
        ),
    ]


def thresholds_figure(study: Thresholds, slider: Slider, revealed: bool = True) -> Figure:
    """The histograms at one level, beside α and β at every level. Until `revealed`, Detected is alone."""
    levels = list(study.rates)
    alpha, beta = ([getattr(rates, name) for rates in study.rates.values()] for name in ("alpha", "beta"))
    fixed = [line("tsvd", levels, alpha, name="α, false"), line("nnls", levels, beta, name="β, missed")]

    def step(level: float) -> list[Trace]:
        curves = {"true": study.true, "detected": study.detected[level], "bayes": study.corrected}
        left, rates = curve_traces(curves), study.rates[level]
        left[-1]["name"] = f"Corrected ({CURVES['bayes'].name}), no cut"
        left = left if revealed else left[1:2]
        now = points("Level", [level] * 2, [rates.alpha, rates.beta], GREY, "circle", 11, showlegend=False)
        return left + on_panel(2, [*fixed, now | NOT_DATA])

    def caption(level: float) -> str:
        alpha, beta = (readable(rate, 2) for rate in (study.rates[level].alpha, study.rates[level].beta))
        distances = (
            f"Distance from the original, in degrees: Detected {amount(study.distance(level))} · Corrected "
            f"{amount(study.distance())}."
        )
        return f"α = {alpha} and β = {beta}. {distances if revealed else 'Reveal adds the original.'}"

    last = max(curve.degree[-1] for curve in (study.true, *study.detected.values()))
    top = 1.5 * max(study.true.probability.max(), study.corrected.probability.max())
    axes = [
        (axis(DEGREE_TITLES[None], (-0.6, last + 1)), axis("Share of nodes", (0, top))),
        (log_axis(slider.label, levels), axis("Rate of error", (0, 1))),
    ]
    return animated(panels([], axes), slider, list(map(step, levels)), list(map(caption, levels)))
