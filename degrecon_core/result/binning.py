"""A reconstruction binned for drawing: on linear axes, on log-log axes, or as a complementary CDF."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.histograms import Histograms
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


class Series(NamedTuple):
    """A histogram of so many nodes, to be drawn; and the draws behind its band, with the band's name."""

    distribution: Distribution
    n_nodes: float
    draws: Histograms | None = None
    band: str = "band"


@dataclass(frozen=True, eq=False)
class View:
    """Curves and bands by name over `x`, their `titles` in a legend, and what the picture leaves out.

    Heights are shares of nodes, or with `counts` their numbers. `edges` are the bins of the histogram views;
    on log-log axes a bin's height is divided by its width. `one_node` is the height that one node gives.
    """

    kind: str
    x: Floats | Ints
    edges: Ints | None
    curves: dict[str, Floats]
    bands: dict[str, tuple[Floats, Floats]]
    note: str
    counts: bool
    one_node: Floats | float
    titles: dict[str, str]

    @property
    def band(self) -> tuple[Floats, Floats] | None:
        """That of a single correction."""
        return self.bands.get("band")

    def only(self, series: Collection[str]) -> "View":
        """With just these curves and bands."""
        curves = {name: heights for name, heights in self.curves.items() if name in series}
        return replace(
            self, curves=curves, bands={name: b for name, b in self.bands.items() if name in series}
        )

    def table(self) -> pd.DataFrame:
        """What is drawn: a row a bin, and a column a series, named with its unit."""
        unit, series = ("nodes" if self.counts else "share") + _PER[self.kind], dict(self.curves)
        for name, ends in self.bands.items():
            series |= {
                name.replace("band", end): bound for end, bound in zip(("low", "high"), ends, strict=True)
            }
        place = {"degree": self.x}
        if self.edges is not None:
            place = {"degree_from": self.edges[:-1], "degree_to": self.edges[1:] - 1}
        return pd.DataFrame(place | {f"{name}_{unit}": heights.round(12) for name, heights in series.items()})


def suited_view(degrees: Degrees) -> str:
    """Log-log axes for a long tail, and linear ones otherwise."""
    return "loglog" if degrees.degree[-1] > 10 * degrees.mean + 50 else "linear"


def view_of(
    fit: Fit,
    kind: str,
    bins: int | None = None,
    counts: bool = False,
    expected: bool = True,
    truth: Distribution | None = None,
) -> View:
    """`bins` is the degrees to a bin on linear axes, and the bins to a decade on log-log ones.

    Without `expected`, A·P is only offered, which saves working it out. A simulation knows its `truth`.
    """
    listed, total, estimator = fit.observed.n_nodes, fit.n_nodes.estimate, ESTIMATORS[fit.method]
    curves, titles = {"detected": Series(fit.solution.baseline, listed)}, {"detected": detected_title(fit)}
    if fit.provenance.takes_rates_as_given:  # it says nothing of a result that rests on no stated rates
        titles["expected"] = "Corrected, measured again"
        curves |= {"expected": Series(fit.fit_test.expected, listed)} if expected else {}
    # A band around another curve would mislead. A route may rest on more than its method's rates.
    curves[fit.method] = Series(
        fit.distribution, total, fit.solution.histograms if estimator.has_posterior else None
    )
    if not estimator.has_posterior and fit.solution.fitted is not None:
        curves[DEFAULT.name] = Series(fit.solution.best, total, fit.solution.histograms)
    titles |= {name: f"Corrected ({ESTIMATORS[name].title})" for name in curves if name in ESTIMATORS}
    if truth:
        curves["true"], titles["true"] = Series(truth, total), "True"
    if fit.provenance.all_checked:
        curves[DEFAULT.name], titles[DEFAULT.name] = Series(fit.solution.best, total), result_title(fit)
    view = binned(kind, fit.observed, curves, bins, counts, titles)
    if kind != "linear" and (tail := fit.tail()).rivals:
        law = PowerLawFit(tail.exponent.estimate, tail.k_min, tail.n_tail)
        view.curves["power_law"], view.titles["power_law"] = _power_law(view, law), "Power law"
    view.titles.update(dict.fromkeys(view.bands, "90 % band"))
    return view


def _power_law(view: View, law: PowerLawFit) -> Floats:
    """The fitted line in the view's own unit; NaN below k_min."""
    start = view.x if view.edges is None else view.edges[:-1]
    share = law.at_least(start) - (0 if view.edges is None else law.at_least(view.edges[1:]))
    return np.where(start >= law.k_min, law.n_tail * share * view.one_node, np.nan)


def detected_view(degrees: Degrees, kind: str, bins: int | None = None, counts: bool = False) -> View:
    """The uncorrected histogram alone."""
    curves = {"detected": Series(Distribution(degrees.degree, degrees.share), degrees.n_nodes)}
    return binned(kind, degrees, curves, bins, counts, {"detected": "Detected"})


def cdf_band_at(fit: Fit, degrees: Ints) -> tuple[Floats, Floats]:
    """The 90 % band of the CDF at any degrees."""
    position = np.searchsorted(fit.degree, degrees, side="right")
    low, high = (np.concatenate([[0], bound])[position] for bound in fit.cdf_band())
    return low, high


def binned(
    kind: str,
    seen: Degrees,
    series: dict[str, Series],
    bins: int | None,
    counts: bool,
    titles: dict[str, str],
) -> View:
    """All the `series` over the same bins, which suit them and the degrees that were `seen`."""
    edges, x, note = _BINNINGS[kind](seen, {name: each.distribution for name, each in series.items()}, bins)

    def heights(below: Floats) -> Floats:
        if kind == "ccdf":
            return below[..., -1:] - below[..., :-1]
        return np.diff(below) / widths

    def totals(draws: Histograms) -> Floats | int:
        return draws.running[:, -1:] / draws.unit if counts else 1

    widths, curves, bands = np.diff(edges) if kind == "loglog" else 1.0, {}, {}
    for name, (distribution, total, draws, band) in series.items():
        curves[name] = heights(distribution.below(edges)) * (total if counts else 1)
        if draws:  # each draw is binned, and counted with its own total, before the ends are read off
            low, high = draws.band(lambda each: heights(each.below(edges) * totals(each)), 0.9)
            bands[band] = (
                np.minimum(low.clip(min=0), curves[name]),
                np.maximum(high.clip(max=np.max(totals(draws))), curves[name]),
            )
    one_node = (1 if counts else 1 / max(each.n_nodes for each in series.values())) / widths
    return View(
        kind, x, None if kind == "ccdf" else edges, curves, bands, note.strip(), counts, one_node, titles
    )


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
    exception = ", but degree 0 has its own" if alone else ""
    note = f"Degrees are pooled {step:,} to a bin{exception}. " if step > 1 else ""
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
    names = (
        ("detected", "corrected")
        if "detected" in curves
        else ("detected in A", "in A", "detected in B", "in B")
    )
    shown = zip(_histograms(curves), names, strict=False)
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
