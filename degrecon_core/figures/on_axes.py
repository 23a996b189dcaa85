"""A figure of `correction.py` on matplotlib axes. It calls only the axes' methods, and so imports nothing."""

from typing import Any

import numpy as np

from degrecon_core.figures.style import Figure, Trace

_POINTS_PER_PIXEL = 0.75
_LINE_STYLES = {"solid": "-", "dot": ":", "dash": "--", "dashdot": "-."}
_LONG_DASH = (0, (4, 1))


def draw(figure: Figure, ax: Any) -> None:
    """Its bars, lines and bands, with their legend, and the axes' titles and scales."""
    traces, entries = figure["data"], []
    for at, trace in enumerate(traces):
        if trace["type"] == "bar":
            colour = _colour(trace["marker"]["color"])
            artist = ax.bar(trace["x"], trace["y"], trace["width"], color=colour, label=trace["name"])
        elif "fill" in trace:
            artist = _band(traces[at - 1], trace, ax)
        elif trace.get("showlegend", True):
            artist = _line(trace, ax)
        else:  # the lower end of a band
            continue
        entries.append((trace.get("legendrank", 0), artist))
    x, y = figure["layout"]["xaxis"], figure["layout"]["yaxis"]
    ax.set(xlabel=x["title"]["text"], ylabel=y["title"]["text"])
    ax.set(xscale=x.get("type", "linear"), yscale=y.get("type", "linear"))
    if span := x.get("autorangeoptions"):
        ax.set_xlim(span["minallowed"], span["maxallowed"])
        ax.locator_params(axis="x", integer=True)
    own = [artist for _, artist in sorted(entries, key=lambda entry: entry[0])]
    earlier = [artist for artist in ax.get_legend_handles_labels()[0] if not any(artist is a for a in own)]
    ax.legend(handles=[*earlier, *own], frameon=False)


def _line(trace: Trace, ax: Any) -> Any:
    line = trace["line"]
    return ax.plot(
        trace["x"],
        trace["y"],
        color=_colour(line["color"]),
        linestyle=_LINE_STYLES.get(line["dash"], _LONG_DASH),
        linewidth=line["width"] * _POINTS_PER_PIXEL,
        drawstyle="steps-mid" if line.get("shape") == "hvh" else "default",
        marker="o" if "marker" in trace else None,
        markersize=trace.get("marker", {}).get("size", 0) * _POINTS_PER_PIXEL,
        label=trace["name"],
    )[0]


def _band(low: Trace, high: Trace, ax: Any) -> Any:
    return ax.fill_between(
        high["x"],
        low["y"],
        high["y"],
        step="mid" if high["line"]["shape"] == "hvh" else None,
        facecolor=_colour(high["fillcolor"]),
        edgecolor=_colour(high["line"]["color"]),
        linewidth=high["line"]["width"] * _POINTS_PER_PIXEL,
        label=high["name"],
    )


def _colour(css: str) -> str | tuple[float, ...]:
    """From "#RRGGBB" or "rgba(r,g,b,opacity)"."""
    if css.startswith("#"):
        return css
    return tuple(np.array(css.removeprefix("rgba(").removesuffix(")").split(","), float) / (255, 255, 255, 1))
