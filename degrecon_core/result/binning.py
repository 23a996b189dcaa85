"""A reconstruction binned for drawing: on linear axes, on log-log axes, or as a complementary CDF."""

from dataclasses import dataclass, replace

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.words import detected_title

VIEWS = {"linear": "Linear", "loglog": "Log-log", "ccdf": "Complementary CDF"}
_MOST_POINTS = 500
_BINS_A_DECADE = 8

Curves = dict[str, Distribution]


@dataclass(frozen=True, eq=False)
class View:
    """Curves by name over `x`, the band of the Bayes estimate, and what the picture leaves out.

    `edges` are the bins of the histogram views, whose curves are a bin's share of nodes over its width.
    """

    kind: str
    x: Floats | Ints
    edges: Ints | None
    curves: dict[str, Floats]
    band: tuple[Floats, Floats] | None
    note: str
    detected_title: str = "Detected"


def suited_view(degrees: Degrees) -> str:
    """Log-log axes for a long tail, and linear ones otherwise."""
    return "loglog" if degrees.degree[-1] > 10 * degrees.mean + 50 else "linear"


def view_of(fit: Reconstruction, kind: str) -> View:
    curves = {"detected": fit.detected, "expected": fit.fit_test.expected, fit.method: fit.distribution}
    if fit._review is not None:  # the result does not rest on A alone, so A·P need not follow the data
        del curves["expected"]
    own_band = fit if ESTIMATORS[fit.method].has_posterior else None  # around another curve it would mislead
    if own_band is None and isinstance(fit._source, Posterior):  # it rests on more than the method's rates
        curves[DEFAULT.name], own_band = fit._best, fit
    view = _VIEW_MAKERS[kind](fit.observed, curves, own_band)
    return replace(view, detected_title=detected_title(fit))


def detected_view(degrees: Degrees, kind: str) -> View:
    """The uncorrected histogram alone."""
    return _VIEW_MAKERS[kind](degrees, {"detected": Distribution(degrees.degree, degrees.share)}, None)


def cdf_band_at(fit: Reconstruction, degrees: Ints) -> tuple[Floats, Floats]:
    """The 90 % band of the CDF at any degrees."""
    position = np.searchsorted(fit.degree, degrees, side="right")
    low, high = (np.concatenate([[0], bound])[position] for bound in fit.cdf_band())
    return low, high


def _linear(seen: Degrees, curves: Curves, banded: Reconstruction | None) -> View:
    low, high = span_of_mass(_histograms(curves))
    start, stop = max(0, int(low)), int(high) + 1
    step = -((start - stop) // _MOST_POINTS)
    edges = np.arange(start, stop + step, step)
    outside = int(seen.count[(seen.degree < start) | (seen.degree >= edges[-1])].sum())
    note = f"Degrees are pooled {step:,} to a bin. " if step > 1 else ""
    if outside:
        note += f"{outside:,} detected nodes lie off this axis; the other two views show them."
    return _binned("linear", curves, banded, edges, edges[:-1].astype(float) + (step - 1) / 2, note)


def _loglog(seen: Degrees, curves: Curves, banded: Reconstruction | None) -> View:
    edges = _log_steps(_top(curves) + 1, _BINS_A_DECADE)
    shown = zip(_histograms(curves), ("detected", "corrected"), strict=False)
    zeros = " and ".join(f"{curve.at(np.array([0]))[0]:.3g} {name}" for curve, name in shown)
    note = (
        "Bins widen with degree; each shows its share of nodes over its width. Degree 0 has no place on a "
        f"log axis: P(0) is {zeros}."
    )
    if any(curve.probability.min() < 0 for curve in _histograms(curves)):
        note += " Nor have negative values."
    return _binned("loglog", curves, banded, edges, np.sqrt(edges[:-1] * (edges[1:] - 1.0)), note)


def _ccdf(seen: Degrees, curves: Curves, banded: Reconstruction | None) -> View:
    degrees, band = _log_steps(max(_top(curves), 2), 100), None
    tails = {name: curve.probability.sum() - curve.below(degrees) for name, curve in curves.items()}
    if banded:
        low, high = cdf_band_at(banded, degrees - 1)
        band = 1 - high, 1 - low
    return View("ccdf", degrees, None, tails, band, "The share of nodes with at least each degree.")


_VIEW_MAKERS = {"linear": _linear, "loglog": _loglog, "ccdf": _ccdf}


def _binned(
    kind: str, curves: Curves, banded: Reconstruction | None, edges: Ints, x: Floats, note: str
) -> View:
    widths, band = np.diff(edges), None
    if banded:
        low, high = banded.binned_band(edges)
        band = low / widths, high / widths
    heights = {name: np.diff(curve.below(edges)) / widths for name, curve in curves.items()}
    return View(kind, x, edges, heights, band, note.strip())


def _histograms(curves: Curves) -> list[Distribution]:
    """The detected one, and the corrected one if there is one."""
    return [curve for name, curve in curves.items() if name != "expected"]


def _top(curves: Curves) -> int:
    return int(max(curve.degree[curve.probability != 0].max(initial=1) for curve in _histograms(curves)))


def _log_steps(last: int, a_decade: int) -> Ints:
    return np.unique(np.geomspace(1, last, 2 + int(a_decade * np.log10(last))).round()).astype(np.int64)
