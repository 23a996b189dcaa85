"""A reconstruction binned for drawing: on linear axes, on log-log axes, or as a complementary CDF."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.result.reconstruction import Reconstruction

VIEWS = {"linear": "Linear", "loglog": "Log-log", "ccdf": "Complementary CDF"}
_MOST_POINTS = 500
_BINS_A_DECADE = 8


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


def suited_view(fit: Reconstruction) -> str:
    """Log-log axes for a long tail, and linear ones otherwise."""
    return "loglog" if fit.observed.degree[-1] > 10 * fit.observed.mean + 50 else "linear"


def view_of(fit: Reconstruction, kind: str) -> View:
    curves = {"detected": fit.detected, "expected": fit.fit_test.expected, fit.method: fit.distribution}
    return {"linear": _linear, "loglog": _loglog, "ccdf": _ccdf}[kind](fit, curves)


def _linear(fit: Reconstruction, curves: dict[str, Distribution]) -> View:
    low, high = span_of_mass([fit.detected, fit.distribution])
    start, stop = max(0, int(low)), int(high) + 1
    step = -((start - stop) // _MOST_POINTS)
    edges = np.arange(start, stop + step, step)
    outside = int(
        fit.observed.count[(fit.observed.degree < start) | (fit.observed.degree >= edges[-1])].sum()
    )
    note = f"Degrees are pooled {step:,} to a bin. " if step > 1 else ""
    if outside:
        note += f"{outside:,} detected nodes lie off this axis; the other two views show them."
    return _binned("linear", fit, curves, edges, edges[:-1].astype(float) + (step - 1) / 2, note)


def _loglog(fit: Reconstruction, curves: dict[str, Distribution]) -> View:
    edges = _log_steps(_top(fit) + 1, _BINS_A_DECADE)
    zero = {name: curve.at(np.array([0]))[0] for name, curve in curves.items()}
    note = (
        "Bins widen with degree; each shows its share of nodes over its width. Degree 0 has no place on a "
        f"log axis: P(0) is {zero['detected']:.3g} detected and {zero[fit.method]:.3g} corrected."
    )
    if ESTIMATORS[fit.method].can_be_negative:
        note += " Nor have negative values."
    return _binned("loglog", fit, curves, edges, np.sqrt(edges[:-1] * (edges[1:] - 1.0)), note)


def _ccdf(fit: Reconstruction, curves: dict[str, Distribution]) -> View:
    degrees = _log_steps(max(_top(fit), 2), 100)
    tails = {name: curve.probability.sum() - curve.below(degrees) for name, curve in curves.items()}

    def band() -> tuple[Floats, Floats]:
        low, high = cdf_band_at(fit, degrees - 1)
        return 1 - high, 1 - low

    return View(
        "ccdf", degrees, None, tails, _own_band(fit, band), "The share of nodes with at least each degree."
    )


def cdf_band_at(fit: Reconstruction, degrees: Ints) -> tuple[Floats, Floats]:
    """The 90 % band of the CDF at any degrees."""
    position = np.searchsorted(fit.degree, degrees, side="right")
    low, high = (np.concatenate([[0], bound])[position] for bound in fit.cdf_band())
    return low, high


def _binned(
    kind: str, fit: Reconstruction, curves: dict[str, Distribution], edges: Ints, x: Floats, note: str
) -> View:
    widths = np.diff(edges)

    def band() -> tuple[Floats, Floats]:
        low, high = fit.binned_band(edges)
        return low / widths, high / widths

    heights = {name: np.diff(curve.below(edges)) / widths for name, curve in curves.items()}
    return View(kind, x, edges, heights, _own_band(fit, band), note.strip())


def _own_band(fit: Reconstruction, band: Callable[[], tuple[Floats, Floats]]) -> tuple[Floats, Floats] | None:
    """The band belongs to the posterior's estimate; around another method's curve it would mislead."""
    return band() if ESTIMATORS[fit.method].has_posterior else None


def _top(fit: Reconstruction) -> int:
    return int(max(1, fit.observed.degree[-1], fit.degree[fit.probability != 0].max(initial=0)))


def _log_steps(last: int, a_decade: int) -> Ints:
    return np.unique(np.geomspace(1, last, 2 + int(a_decade * np.log10(last))).round()).astype(np.int64)
