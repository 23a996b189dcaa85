"""What follows from a histogram's tail: a power law's exponent, and two thresholds."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution, Interval
from degrecon_core.result.power_law import RIVALS, PowerLawFit, fit_power_law, fit_power_laws, vuong_scores

_SINGLE_UP_TO = 60  # draws are fitted at single degrees up to here
_BIN_RATIO = 1.04  # and then in bins that widen by this factor
_THINNING = 2  # one in so many of the draws is fitted, for speed
_FINITE_SIZE_ERROR = 0.03  # of γ − 1: how far a simple graph's tail bends from the law that it was drawn from
_MAX_EXACT_DEGREES = 400  # a histogram with more distinct degrees is binned in the same way
_MAX_EXPONENT = 4.5  # the tails of random graphs, small worlds and the power grid give 5 and more
_MIN_SPAN = 2.5  # the highest degree over k_min; over less, any falling curve is nearly straight
_DECISIVE = 1.645  # a Vuong score: the 10 % level of Clauset, Shalizi and Newman, two-sided


@dataclass(frozen=True)
class Tail:
    """A power law P(k) ∝ k^−exponent, fitted to the true degrees from `k_min` on.

    Attributes
    ----------
    exponent
        (estimate, low, high); all NaN where it is withheld.
    k_min, n_tail
        Where the tail starts, and how many nodes it holds.
    detected
        The `exponent`, `k_min` and `n_tail` of the same fit to the detected degrees.
    rivals
        How an "exponential" and a "log-normal" fit the tail, against the power law: "better", "worse", or
        "undecided". Empty where the exponent is withheld.
    note
        That in a sentence, or why the exponent is withheld.
    """

    exponent: Interval
    k_min: int
    n_tail: int
    detected: PowerLawFit
    rivals: dict[str, str]
    note: str


class TailDraws(NamedTuple):
    """A `tail` without its interval, and draws of its exponent around their `median`."""

    tail: Tail
    exponents: Floats
    median: float

    def with_interval(self, exponent: Interval) -> Tail:
        return replace(self.tail, exponent=exponent) if self.tail.rivals else self.tail


def fit_tail(draws: Histograms, best: Distribution, n_nodes: float, seen: Degrees) -> TailDraws:
    """The median of the fits to the posterior's histograms, each weighted by its precision.

    A fit's standard error is (γ − 1)/√n_tail, and those with the least tail run too high. For the interval
    each fit gets normal noise of that size, as the process behind a network is less sure than its histogram.
    """
    detected, counts = _fit_one(seen.degree, seen.count), best.probability * n_nodes
    if draws.is_certain:
        exponents, k_mins, sizes = (
            np.full(len(draws.running), value) for value in _fit_one(best.degree, counts)
        )
    else:
        edges = _bin_edges(2 * int(draws.degree[-1]))
        exponents, k_mins, sizes = _fit_binned(
            edges, (np.diff(draws.below(edges)) * draws.running[:, -1:])[::_THINNING]
        )
    found, unknown = ~np.isnan(exponents), Interval(np.nan, np.nan, np.nan)
    if found.mean() < 0.5:
        note = "No exponent is given: too few nodes have differing degrees for a tail."
        return TailDraws(Tail(unknown, 0, 0, detected, {}, note), np.zeros(2), 0.0)
    exponents, k_mins, sizes = exponents[found], k_mins[found], sizes[found]
    k_min = int(np.median(k_mins))
    errors, middle = (exponents - 1) / np.sqrt(sizes), float(np.median(exponents))
    estimate = float(np.quantile(exponents, 0.5, weights=errors**-2, method="inverted_cdf"))
    law = PowerLawFit(estimate, k_min, round(counts[best.degree >= k_min].sum()))
    normal = np.random.default_rng(0).permutation(ndtri((np.arange(len(sizes)) + 0.5) / len(sizes)))
    exponents = (
        exponents - middle + estimate + normal * np.hypot(errors, _FINITE_SIZE_ERROR * (exponents - 1))
    )

    highest, rivals = int(best.degree[best.probability > 0][-1]), {}
    if middle > _MAX_EXPONENT:
        note = f"No exponent is given: the tail is light, and would need one above {_MAX_EXPONENT:g}."
    elif highest < _MIN_SPAN * k_min:
        note = f"No exponent is given: the tail is too short, from degree {k_min:,} to {highest:,}."
    else:
        corrected = _fit_one(best.degree, counts, _SINGLE_UP_TO)
        rivals = _compare_rivals([(corrected, best.degree, counts), (detected, seen.degree, seen.count)])
        note = _about_rivals(rivals)
        if rivals["exponential"] == "better":
            rivals, note = {}, "No exponent is given: the tail is light, and an exponential fits it better."
    return TailDraws(Tail(unknown, k_min, law.n_tail, detected, rivals, note), exponents, law.exponent)


def _fit_one(degree: Ints, count: Floats | Ints, most_exact: int = _MAX_EXACT_DEGREES) -> PowerLawFit:
    if np.count_nonzero(count) <= most_exact:
        return fit_power_law(degree, count)
    edges = _bin_edges(int(degree[-1]))
    exponent, k_min, n_tail = _fit_binned(
        edges, np.diff(Distribution(degree, count.astype(float)).below(edges))[None]
    )
    return PowerLawFit(float(exponent[0]), int(k_min[0]), round(n_tail[0]))


def _bin_edges(highest: int) -> Ints:
    steps = np.arange(max(np.log((highest + 1) / _SINGLE_UP_TO) / np.log(_BIN_RATIO), 0) + 2)
    return np.r_[1:_SINGLE_UP_TO, np.round(_SINGLE_UP_TO * _BIN_RATIO**steps)].astype(np.int64)


def _fit_binned(edges: Ints, counts: Floats) -> tuple[Floats, Ints, Floats]:
    used, log_degree = (counts > 0.5).any(axis=0), (np.log(edges[:-1]) + np.log(edges[1:] - 1)) / 2
    return fit_power_laws(edges[:-1][used], log_degree[used], counts[:, used].round())


def _compare_rivals(fits: list[tuple[PowerLawFit, Ints, Floats | Ints]]) -> dict[str, str]:
    """A rival is better, or worse, only if both the corrected and the detected histogram say so.

    The first has some of its shape from the priors, and the second from the errors.
    """
    scores = [dict.fromkeys(RIVALS, 0.0) if np.isnan(fit[0].exponent) else vuong_scores(*fit) for fit in fits]

    def outcome(values: list[float]) -> str:
        return "worse" if min(values) > _DECISIVE else "better" if max(values) < -_DECISIVE else "undecided"

    return {name: outcome([each[name] for each in scores]) for name in RIVALS}


def _about_rivals(rivals: dict[str, str]) -> str:
    named = {f"{'an' if name[0] == 'e' else 'a'} {name}": outcome for name, outcome in rivals.items()}
    findings = [f"{name} fits {outcome}" for name, outcome in named.items() if outcome != "undecided"]
    if undecided := [name for name, outcome in named.items() if outcome == "undecided"]:
        findings.append(f"the data cannot tell it from {' or '.join(undecided)}")
    return f"An exponent is no evidence of a power law: {', and '.join(findings)}."


def epidemic_threshold_at(moment_ratio: float) -> float:
    """⟨k⟩/⟨k²⟩."""
    return 1 / moment_ratio if moment_ratio > 0 else np.inf


def critical_fraction_at(moment_ratio: float) -> float:
    """1 − 1/(⟨k²⟩/⟨k⟩ − 1), or 0."""
    return 1 - 1 / (moment_ratio - 1) if moment_ratio > 2 else 0.0
