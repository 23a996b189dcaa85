"""Discrete power laws fitted to tails, after Clauset, Shalizi and Newman (2009, SIAM Review 51, 661).

P(k) = k^−γ / ζ(γ, k_min) for k ≥ k_min. γ is the maximum-likelihood estimate, and k_min the degree at which
the Kolmogorov–Smirnov distance between that fit and the tail is least.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, zeta

from degrecon_core.arrays import Floats, Ints

MIN_TAIL_NODES = 10  # a k_min must leave so many
_EXPONENTS = 1 + np.geomspace(0.05, 25, 160)  # log ζ is tabulated here, and nearly straight between them


class PowerLawFit(NamedTuple):
    """The fit to a tail of `n_tail` nodes of degree `k_min` or more. Without one, `exponent` is NaN."""

    exponent: float
    k_min: int
    n_tail: int

    def at_least(self, degree: Ints | Floats) -> Floats:
        """The share of the tail at or above each degree."""
        return zeta(self.exponent, degree) / zeta(self.exponent, self.k_min)


def fit_power_laws(start: Ints, log_degree: Floats, counts: Floats) -> tuple[Floats, Ints, Floats]:
    """The exponent, k_min and nodes in the tail of each row of `counts`.

    Its columns are bins of degrees from `start`, at least 1, whose nodes have this mean `log_degree`.
    """
    in_tail = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1]
    mean_log = np.cumsum((counts * log_degree)[:, ::-1], axis=1)[:, ::-1] / np.maximum(in_tail, 1e-300)
    log_zeta = np.log(zeta(_EXPONENTS[:, None], start) + 1e-300)
    # The likelihood peaks where −d log ζ / dγ is the mean log degree. Without its pole, log ζ is smooth.
    smooth = log_zeta + np.log(_EXPONENTS - 1)[:, None]
    expected_log = 1 / (_EXPONENTS - 1)[:, None] - np.gradient(smooth, _EXPONENTS, axis=0)
    falling = np.minimum.accumulate(expected_log.clip(min=0), axis=0)  # without the noise where ζ underflows
    candidate = (counts[:, :-1] > 0) & (in_tail[:, :-1] >= MIN_TAIL_NODES) & (in_tail[:, 1:] > 0)
    least, exponent = np.full(len(counts), np.inf), np.full(len(counts), np.nan)
    k_min, n_tail = np.zeros(len(counts), np.int64), np.zeros(len(counts))
    for at in np.flatnonzero(candidate.any(axis=0)):
        rows = np.flatnonzero(candidate[:, at])
        place = np.interp(-mean_log[rows, at], -falling[:, at], np.arange(len(_EXPONENTS)))
        below = np.minimum(place.astype(np.int64), len(_EXPONENTS) - 2)
        part = (place - below)[:, None]
        log_tail = log_zeta[below, at:] * (1 - part) + log_zeta[below + 1, at:] * part
        model = np.exp(log_tail - log_tail[:, :1])
        gaps = np.abs(model - in_tail[rows, at:] / in_tail[rows, at, None])
        distance = gaps.max(axis=1, where=counts[rows, at:] > 0, initial=0)
        better = distance < least[rows]
        rows = rows[better]
        least[rows], k_min[rows], n_tail[rows] = distance[better], start[at], in_tail[rows, at]
        exponent[rows] = np.interp(place[better], np.arange(len(_EXPONENTS)), _EXPONENTS)
    return exponent, k_min, n_tail


def fit_power_law(degree: Ints, count: Floats | Ints) -> PowerLawFit:
    """The fit to one histogram, with every degree in it as a candidate for k_min."""
    used = (degree > 0) & (count > 0)
    exponent, k_min, n_tail = fit_power_laws(
        degree[used], np.log(degree[used]), count[None, used].astype(float)
    )
    return PowerLawFit(float(exponent[0]), int(k_min[0]), round(n_tail[0]))


def vuong_scores(law: PowerLawFit, degree: Ints, count: Floats | Ints) -> dict[str, float]:
    """The power law's log-likelihood ratio to each rival on its tail, over its standard error.

    A positive score favours the power law (Vuong 1989, Econometrica 57, 307).
    """
    used = (degree >= law.k_min) & (count > 0)
    degree, nodes = degree[used], count[used].astype(float)
    own, scores = -law.exponent * np.log(degree) - np.log(zeta(law.exponent, law.k_min)), {}
    for name, rival in RIVALS.items():
        difference = own - rival(degree, nodes, law.k_min)
        mean = np.average(difference, weights=nodes)
        variance = np.average((difference - mean) ** 2, weights=nodes)
        scores[name] = float(mean * np.sqrt(nodes.sum() / max(variance, 1e-12)))
    return scores


def _exponential(degree: Ints, count: Floats, k_min: int) -> Floats:
    """Each degree's log-probability under the likeliest geometric distribution from `k_min` on."""
    excess = max(np.average(degree - k_min, weights=count), 1e-9)
    return (degree - k_min) * np.log(excess / (1 + excess)) - np.log1p(excess)


def _log_normal(degree: Ints, count: Floats, k_min: int) -> Floats:
    """The same under the likeliest log-normal, rounded to whole degrees and cut at `k_min`.

    Its parameters are the z-score of the cut and log σ. A power law is the limit in which both grow.
    """
    lower, upper = np.log((degree - 0.5) / (k_min - 0.5)), np.log((degree + 0.5) / (k_min - 0.5))

    def log_probability(parameters: Floats) -> Floats:
        cut, sigma = parameters[0], np.exp(parameters[1])
        above, beyond = log_ndtr(-cut - lower / sigma), log_ndtr(-cut - upper / sigma)
        return above + np.log(np.maximum(-np.expm1(beyond - above), 1e-300)) - log_ndtr(-cut)

    start = np.array([1.0, np.log(2 * np.average(upper, weights=count))])
    best = minimize(lambda x: -count @ log_probability(x) / count.sum(), start, bounds=[(-8, 8), (-8, 4)])
    return log_probability(best.x)


RIVALS: dict[str, Callable[[Ints, Floats, int], Floats]] = {
    "exponential": _exponential,
    "log-normal": _log_normal,
}
