"""Both sides' histograms over the same bins."""

import html
from collections.abc import Callable
from functools import partial

import numpy as np

from degrecon_core.comparing.result import Comparison
from degrecon_core.model.degrees import Degrees
from degrecon_core.result.binning import Series, View, binned

_FOR_PLOTLY = partial(html.escape, quote=False)  # which reads a legend as HTML


def pooled_degrees(result: Comparison) -> Degrees:
    """The detected degrees of one subject a side, by which axes and bins are chosen."""
    degree = np.union1d(*(side.detected.degree[side.detected.probability > 0] for side in result._sides))
    count = sum(side.detected.at(degree) * side.n_listed for side in result._sides)
    return Degrees(
        degree, np.round(count).astype(np.int64), max(side.draws.partners for side in result._sides)
    )


def comparison_view(
    result: Comparison,
    kind: str,
    bins: int | None = None,
    counts: bool = False,
    escape: Callable[[str], str] = _FOR_PLOTLY,
) -> View:
    """The arguments are those of `view_of`. `escape` makes the sides' names fit for the legend."""
    curves, titles = {}, dict[str, str]()
    for name, side in zip("ab", result._sides, strict=True):
        if not result._of_matrices:  # they are compared as detected
            curves[f"detected_{name}"] = Series(side.detected, side.n_listed)
            titles[f"detected_{name}"] = "detected"
        curves[name] = Series(side.corrected, side.n_nodes, side.draws, f"band_{name}")
        titles |= {name: result._title.lower(), f"band_{name}": "90 % band"}
    sides = dict(zip("ab", map(escape, result.names), strict=True))
    titles = {curve: f"{sides[curve[-1]]}, {title}" for curve, title in titles.items()}
    return binned(kind, pooled_degrees(result), curves, bins, counts, titles)
