"""A correction over a range of rates."""

import numpy as np

from degrecon_core.figures.style import CURVES, GREY, Figure, axis, band, figure, line, log_axis
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.model.text import readable
from degrecon_core.studies.sensitivity import Sensitivity

_SHORT_NAMES = {"alpha": "α", "beta": "β", "fdr": "FDR"}
_DASHES = ("dash", "solid", "longdashdot")


def range_figure(study: Sensitivity, *, tail: bool = False, mode: str | None = None) -> Figure:
    """The band that the allowed corrections sweep: as a histogram, or with `tail` cumulated on log axes."""
    degree, detected, low, high = study.envelope(tail=tail)
    if tail:
        floor, shown = study.detected.probability.min() / 2, degree > 0
        degree, detected, low, high = degree[shown], detected[shown], low[shown], high[shown]
        shown = np.fmax(detected, high) >= floor
        low, high = np.maximum([low, high], floor)[:, shown]
        traces = band("bayes", degree[shown], low, high, "Corrected, range")
        traces.append(line("detected", degree[detected > 0], detected[detected > 0]))
        x, y = log_axis(DEGREE_TITLES[mode], degree), log_axis("Share with at least this degree", [floor, 1])
        return figure(traces, x, y, 340, uirevision="tail")
    traces = [*band("bayes", degree, low, high, "Corrected, range"), line("detected", degree, detected)]
    for (row, curve), dash in zip(study._extreme_rows(), _DASHES, strict=False):
        look = {"color": CURVES["bayes"].colour, "dash": dash, "width": 1.5}
        name = ", ".join(f"{_SHORT_NAMES.get(term, term)} {readable(row[term])}" for term in study.terms)
        traces.append(line("bayes", *curve.outline(), uid=dash, name=name, line=look))
    return figure(traces, axis(DEGREE_TITLES[mode], study.span), axis("Share of nodes"), 340)


def mean_figure(study: Sensitivity) -> Figure:
    """The corrected mean degree against one rate, a line for each of the other; crosses are ruled out."""
    table, traces, (across, by) = study.table, [], study.terms
    title, other = (_SHORT_NAMES.get(term, term) for term in study.terms)
    for i, (value, rows) in enumerate(table.groupby(by)):
        look = {"color": CURVES["bayes"].colour, "dash": _DASHES[i % 3], "width": 2}
        means = rows["mean_degree"].mask(rows["ruled_out"]).to_numpy()
        named = {"uid": f"beta-{i}", "name": f"{other} {readable(value)}", "mode": "lines+markers"}
        traces.append(line("bayes", rows[across].to_numpy(), means, line=look, **named))
    out = table[table["ruled_out"]].dropna(subset="mean_degree")
    if len(out):
        points = {"x": out[across].to_numpy(), "y": out["mean_degree"].to_numpy()}
        marker = {"symbol": "x", "size": 9, "color": GREY}
        traces.append(
            {"type": "scatter", "mode": "markers", "uid": "out", "name": "Ruled out", "marker": marker}
            | points
        )
    first, last = table[across].iloc[[0, -1]]
    traces.append(line("detected", [first, last], [study.detected.degree @ study.detected.probability] * 2))
    ticks = {"dtick": 1} if last > 30 * first else {}  # the chart is too narrow for more
    x = log_axis(title, [first, last], **ticks) if last > 10 * first > 0 else axis(title)
    return figure(traces, x, axis("Mean degree", rangemode="tozero"), 340, hovermode="closest")
