"""A reconstruction binned for drawing: on linear axes, on log-log axes, or as a complementary CDF."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.model.text import readable
from degrecon_core.result.fit import Fit
from degrecon_core.result.power_law import PowerLawFit
from degrecon_core.result.words import LARGE_AT_ZERO, detected_title, result_title

VIEWS = {"linear": "Linear", "loglog": "Log-log", "ccdf": "Complementary CDF"}
BINS_A_DECADE = 8
_MOST_BINS = 500
_BEYOND_ALL = 2**62  # an edge above any degree
_ROUND_WIDTHS = np.outer(10 ** np.arange(10), [1, 2, 3, 4, 5]).ravel()

Curves = dict[str, Distribution]


@dataclass(frozen=True, eq=False)
class View:
    """Curves by name over `x`, the band of the Bayes estimate, and what the picture leaves out.

    Heights are shares of nodes, or with `counts` their numbers. `edges` are the bins of the histogram views;
    on log-log axes a bin's height is divided by its width. `one_node` is the height that one node gives.
    """

    kind: str
    x: Floats | Ints
    edges: Ints | None
    curves: dict[str, Floats]
    band: tuple[Floats, Floats] | None
    note: str
    counts: bool
    one_node: Floats | float
    detected_title: str = "Detected"
    offers_expected: bool = False
    result_title: str | None = None

    def only(self, series: Collection[str]) -> "View":
        """With just these curves, and the band if "band" is among them."""
        curves = {name: heights for name, heights in self.curves.items() if name in series}
        return replace(self, curves=curves, band=self.band if "band" in series else None)

    def table(self) -> pd.DataFrame:
        """What is drawn: a row a bin, and a column a series, named with its unit."""
        unit = ("nodes" if self.counts else "share") + _PER[self.kind]
        series = self.curves | dict(zip(("low", "high"), self.band or (), strict=False))
        place = {"degree": self.x}
        if self.edges is not None:
            place = {"degree_from": self.edges[:-1], "degree_to": self.edges[1:] - 1}
        return pd.DataFrame(place | {f"{name}_{unit}": heights.round(12) for name, heights in series.items()})


def suited_view(degrees: Degrees) -> str:
    """Log-log axes for a long tail, and linear ones otherwise."""
    return "loglog" if degrees.degree[-1] > 10 * degrees.mean + 50 else "linear"


def view_of(
    fit: Fit, kind: str, bins: int | None = None, counts: bool = False, expected: bool = True
) -> View:
    """`bins` is the degrees to a bin on linear axes, and the bins to a decade on log-log ones.

    Without `expected`, A·P is only offered, which saves working it out.
    """
    curves = {"detected": fit.detected}
    has_expected = fit._route.reason is not None  # it says nothing of a result that rests on no stated rates
    if has_expected and expected:
        curves["expected"] = fit.fit_test.expected
    curves[fit.method] = fit.distribution
    own_band = fit if ESTIMATORS[fit.method].has_posterior else None  # around another curve it would mislead
    if own_band is None and fit._route.fitted is not None:  # it rests on more than the method's rates
        curves[DEFAULT.name], own_band = fit._best, fit
    view = _view(kind, fit.observed, fit.n_nodes.estimate, curves, own_band, bins, counts)
    if fit._route.all_checked:
        view = replace(view, band=None, result_title=result_title(fit))
    if kind != "linear" and (tail := fit.tail()).rivals:
        view.curves["power_law"] = _power_law(
            view, PowerLawFit(tail.exponent.estimate, tail.k_min, tail.n_tail)
        )
    return replace(view, detected_title=detected_title(fit), offers_expected=has_expected)


def _power_law(view: View, law: PowerLawFit) -> Floats:
    """The fitted line in the view's own unit; NaN below k_min."""
    start = view.x if view.edges is None else view.edges[:-1]
    share = law.at_least(start) - (0 if view.edges is None else law.at_least(view.edges[1:]))
    return np.where(start >= law.k_min, law.n_tail * share * view.one_node, np.nan)


def detected_view(degrees: Degrees, kind: str, bins: int | None = None, counts: bool = False) -> View:
    """The uncorrected histogram alone."""
    curves = {"detected": Distribution(degrees.degree, degrees.share)}
    return _view(kind, degrees, degrees.n_nodes, curves, None, bins, counts)


def cdf_band_at(fit: Fit, degrees: Ints) -> tuple[Floats, Floats]:
    """The 90 % band of the CDF at any degrees."""
    position = np.searchsorted(fit.degree, degrees, side="right")
    low, high = (np.concatenate([[0], bound])[position] for bound in fit.cdf_band())
    return low, high


def _view(
    kind: str,
    seen: Degrees,
    total: float,
    curves: Curves,
    banded: Fit | None,
    bins: int | None,
    counts: bool,
) -> View:
    """`total` counts the nodes of a corrected curve, which may include some that were not `seen`."""
    edges, x, note = _BINNINGS[kind](seen, curves, bins)

    def heights(below: Floats) -> Floats:
        if kind == "ccdf":
            return below[..., -1:] - below[..., :-1]
        return np.diff(below) / widths

    widths = np.diff(edges) if kind == "loglog" else 1.0
    drawn = {name: heights(curve.below(edges)) for name, curve in curves.items()}
    for name in drawn if counts else ():
        drawn[name] *= seen.n_nodes if name in ("detected", "expected") else total
    band = None
    if banded:  # each draw is binned, and counted with its own total, before the ends are read off
        draws, estimate = banded._histograms.below(edges), banded._below(edges)
        if counts:
            draws, estimate = draws * banded._histograms.running[:, -1:], estimate * total
        band = banded._bounds(heights(draws), heights(estimate), 0.9)
    one_node = (1 if counts else 1 / total) / widths
    return View(kind, x, None if kind == "ccdf" else edges, drawn, band, note.strip(), counts, one_node)


def _linear(seen: Degrees, curves: Curves, bins: int | None) -> tuple[Ints, Floats, str]:
    low, high = span_of_mass(_histograms(curves))
    high = min(high, max(seen.partners, _top(curves)))
    wanted = bins or max(_suited_width(curve, seen.n_nodes) for curve in _histograms(curves))
    step = max(wanted, int(np.ceil((high - low) / _MOST_BINS)))
    edges = np.arange(max(0, int(low)) // step * step, int(high) + 1 + step, step)
    at_zero = [curve.probability[curve.degree == 0].sum() for curve in _histograms(curves)]
    alone = bool(step > 1 and edges[0] == 0 and np.ptp(at_zero) >= LARGE_AT_ZERO)
    if alone:  # pooled with its neighbours, a large change at degree 0 would not show
        edges = np.r_[0, edges + 1]
    outside = int(seen.count[(seen.degree < edges[0]) | (seen.degree >= edges[-1])].sum())
    note = f"Degrees are pooled {step:,} to a bin{', but degree 0 has its own' * alone}. " if step > 1 else ""
    if bins and step > bins:
        note += f"At most {_MOST_BINS} bins are drawn. "
    if outside:
        verb = "lie" if outside > 1 else "lies"
        note += f"{outside:,} of the detected nodes {verb} off this axis: see the other two views."
    return edges, (edges[:-1] + edges[1:] - 1) / 2, note


def _suited_width(curve: Distribution, n_nodes: int) -> int:
    """The rule of Freedman and Diaconis (1981), 2 · IQR / ∛n, rounded down to a round number of degrees."""
    running = np.cumsum(np.maximum(curve.probability, 0))
    lower, upper = curve.degree[np.searchsorted(running, running[-1] * np.array([0.25, 0.75]))]
    return int(_ROUND_WIDTHS[2 * (upper - lower) / np.cbrt(n_nodes) >= _ROUND_WIDTHS].max(initial=1))


def _loglog(seen: Degrees, curves: Curves, bins: int | None) -> tuple[Ints, Floats, str]:
    edges = _log_steps(_top(curves) + 1, bins or BINS_A_DECADE)
    shown = zip(_histograms(curves), ("detected", "corrected"), strict=False)
    zeros = " and ".join(f"{readable(curve.at(np.array([0]))[0])} {name}" for curve, name in shown)
    note = (
        "Bins widen with degree; each one's height is divided by its width. Degree 0 has no place on a "
        f"log axis: P(0) is {zeros}."
    )
    if any(curve.probability.min() < 0 for curve in _histograms(curves)):
        note += " Nor have negative values."
    return edges, np.sqrt(edges[:-1] * (edges[1:] - 1.0)), note


def _ccdf(seen: Degrees, curves: Curves, bins: int | None) -> tuple[Ints, Ints, str]:
    degrees = _log_steps(max(_top(curves), 2), 100)
    return np.append(degrees, _BEYOND_ALL), degrees, "The nodes with at least each degree."


_BINNINGS: dict[str, Callable[..., tuple[Ints, Floats | Ints, str]]] = {
    "linear": _linear,
    "loglog": _loglog,
    "ccdf": _ccdf,
}
_PER = {"linear": "", "loglog": "_per_degree", "ccdf": "_at_or_above"}


def _histograms(curves: Curves) -> list[Distribution]:
    """The detected one, and the corrected one if there is one."""
    return [curve for name, curve in curves.items() if name != "expected"]


def _top(curves: Curves) -> int:
    return int(max(curve.degree[curve.probability != 0].max(initial=1) for curve in _histograms(curves)))


def _log_steps(last: int, a_decade: int) -> Ints:
    return np.unique(np.geomspace(1, last, 2 + int(a_decade * np.log10(last))).round()).astype(np.int64)
