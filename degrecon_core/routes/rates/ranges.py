"""Rates that are known only to lie in ranges.

The estimate is the correction at the middle of the ranges, or at a guess. The correction is repeated at each
corner of the ranges, and every interval comes from a mixture of these posteriors. Its weights are no belief
about the rates: they lie mostly on the corners, so that an interval holds wherever the rates are, and not
just on average, as in the uncertainty regions of Vansteelandt et al. (2006, Statistica Sinica 16, 953).
`python -m benchmarks.ranges` measures that.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from degrecon_core.counts.unbiased import COUNT_NAMES, Counts, correct_counts
from degrecon_core.errors import InputError
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.mixture import MixturePosterior
from degrecon_core.estimators.posterior import DerivedPosterior, NodeEstimates, Posterior
from degrecon_core.messages import Fix, Message, Option, Text, join, option_list, phrase
from degrecon_core.model.distribution import Distribution, Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import Terms
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import readable
from degrecon_core.progress import counted
from degrecon_core.result.provenance import AtEnd
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.warnings import too_many_false_links
from degrecon_core.routes.knowledge import Knowledge, complement_of

# A 90 % interval leaves out 3 % of the draws on each side (`central_range`). With a weight near 0.3, that is
# a tenth of a corner's own draws. The corners with the fewest and the most links get that much.
_MIDDLE_WEIGHT = 0.2
_OUTER_WEIGHT = 0.28
_INNER_WEIGHT = 0.12  # of the other two corners, which have the fewest and the most errors
_REACHES = np.linspace(1, 0.05, 20).tolist()  # of the way from the middle to a corner: tried in turn

FitAt = Callable[[Knowledge], Reconstruction]


class _Corner(NamedTuple):
    """The `fit` at the `rates` nearest to a corner of the ranges that some true network allows."""

    rates: dict[str, float]
    fit: Reconstruction
    is_cut: bool


def over_ranges(fit_at: FitAt, known: Knowledge) -> Reconstruction:
    """The correction that `fit_at` gives for single values, with intervals over the ranges in `known`."""
    if not (ranges := known.ranges):
        return fit_at(known)
    centre = known.at_middle()
    try:
        middle = fit_at(centre)
    except InputError as error:
        if known.guess or error.code not in ("rates-impossible", "rates-uninformative"):
            raise
        message = error.message.within(_at_the_middle(known))
        raise type(error)(message.followed_by("Or narrow the ranges to what is possible.")) from None
    corners = [
        _towards(corner, fit_at, centre, middle)
        for corner in counted(known.corners(), "Correcting at the ends of the ranges, step")
    ]
    ends = sorted((corner.fit for corner in corners), key=lambda fit: fit.solution.mean)
    posterior, own = _RangePosterior(middle, ends), middle.solution
    solution = replace(
        own,
        fitted=posterior,
        middle=own,
        distribution=posterior.estimate() if own.estimator.has_posterior else own.distribution,
    )
    provenance = replace(
        middle.provenance,
        warn=partial(_warnings, known, middle, corners),
        ranges=ranges,
        guessed=known.guess,
        at_ends=tuple(AtEnd(end.solution, end.rates, end.errors) for end in ends),
    )
    evidence = (
        f"The estimate is at {'the guess' if known.guess else 'the middle of the ranges'}. {middle.evidence}"
    )
    estimate = replace(_rates_over(middle, ends), source=evidence)
    return Reconstruction.of(solution, provenance, estimate)


def _towards(
    corner: Mapping[str, float], fit_at: FitAt, centre: Knowledge, middle: Reconstruction
) -> _Corner:
    """A refusal here is due to the rates, as all else was accepted at the middle. It comes before any fit."""
    start = centre.among(tuple(corner))
    for reach in _REACHES:
        rates = {name: round(start[name] + reach * (end - start[name]), 15) for name, end in corner.items()}
        known = replace(centre, **rates)
        if _is_worse_than_chance(known) == _is_worse_than_chance(centre):
            with suppress(InputError):
                return _Corner(rates, fit_at(known), reach < 1)
    return _Corner(start, middle, True)


def _is_worse_than_chance(known: Knowledge) -> bool:
    """Such rates are refused, unless they are given as α and β."""
    return sum(known.among(Terms()).values()) > 1


def _warnings(known: Knowledge, middle: Reconstruction, corners: Sequence[_Corner]) -> list[Message]:
    """The middle's warnings; and unless its own rates are ruled out, one on any impossible corner."""
    own = middle.provenance.warn()
    if middle.provenance.rests_on_rates and middle.fit_test.rejected:
        return [own[0] if known.guess else own[0].within(_at_the_middle(known)), *own[1:]]
    if cut := [corner.rates for corner in corners if corner.is_cut]:
        outcome = phrase(
            "so there the intervals reach only to {rates}", rates=join(map(_named, cut), "; and to ")
        )
    elif any(_has_no_true_link(corner.fit) for corner in corners):
        outcome = phrase("as false links alone would outnumber those detected")
    else:
        return own
    warning = Message(
        "range-partly-impossible",
        "No true network fits the rates at one end of their ranges, {outcome}. Give narrower ranges for "
        "{rates}.",
        outcome=outcome,
        rates=option_list(known.ranges, "or"),
    )
    return [*own, warning]


def _has_no_true_link(fit: Reconstruction) -> bool:
    return fit.provenance.rests_on_rates and too_many_false_links(fit.solution.observation)


def _named(rates: Mapping[str, float]) -> Text:
    return join((Text(Option(name), f" at {readable(value, 4)}") for name, value in rates.items()), " and ")


def _at_the_middle(known: Knowledge) -> Text:
    rates = known.at_middle().among(tuple(known.ranges))
    return phrase("The middle of the ranges has {rates}. ", rates=_named(rates))


def for_ranges(fix: Fix, known: Knowledge) -> Fix:
    """A fix of the rates at the middle, as one of the ranges: it cuts a range short, or converts it."""
    stated = {name: ends for name, ends in known.ranges.items() if name in fix.changes}
    if known.guess or not stated:
        return fix
    if len(fix.changes) == 1:  # the most false links that fit
        ((name, ends),), limit = stated.items(), next(iter(fix.changes.values()))
        if not ends.low < limit < ends.high:
            return fix
        cut = ends._replace(high=limit) if limit < ends.middle else ends._replace(low=limit)
        return Fix(f"End the range at {readable(limit, 9)}, where it still fits", {name: cut})
    alpha, beta = known.alpha, known.beta
    if "fdr" in fix.changes:
        changes = {"fdr": alpha, "recall": complement_of(beta)}
        return Fix("Treat α as a false discovery rate", {**fix.changes, **changes})
    return Fix(fix.title, {"alpha": complement_of(alpha), "beta": complement_of(beta)})


def spanning(middle: Interval, others: Sequence[Interval]) -> Interval:
    """The middle's estimate, with the lowest and the highest end of all."""
    every = [middle, *others]
    return Interval(middle.estimate, min(each.low for each in every), max(each.high for each in every))


def counts_over(
    network: Network, rates: ErrorRates, corners: Sequence[ErrorRates], level: float = 0.9
) -> Counts:
    """`correct_counts` at these rates, with intervals that hold those at the corners of their ranges."""
    if any(corner.signal * rates.signal <= 0 for corner in corners):
        raise InputError.of(
            "rates-uninformative",
            "α + β reaches 1 within the ranges, where the data say nothing about the counts. Narrow the "
            "range of {alpha} or {beta}.",
        )
    middle, *ends = (correct_counts(network, each, level=level) for each in (rates, *corners))
    spans: dict[str, Any] = {
        name: spanning(getattr(middle, name), [getattr(end, name) for end in ends]) for name in COUNT_NAMES
    }
    return replace(middle, **spans)


def _rates_over(middle: Reconstruction, ends: Sequence[Reconstruction]) -> RateEstimate:
    """The middle's rates and density, with intervals that hold those at the ends."""
    estimates = [fit.rate_estimate or RateEstimate(fit.rates, fit.evidence) for fit in (middle, *ends)]
    tables = [estimate.table().ffill(axis=1) for estimate in estimates]  # no interval is one of no width
    intervals = {}
    for name in tables[0].index:
        own, *others = (Interval(*table.loc[name].tolist()) for table in tables if name in table.index)
        if (span := spanning(own, others)).low < span.high:
            intervals[name] = span
    return replace(estimates[0], intervals=intervals)


class _RangePosterior(MixturePosterior):
    """Estimates are those of the `middle`. The `ends` are in the order of their mean degrees."""

    def __init__(self, middle: Reconstruction, ends: Sequence[Reconstruction]) -> None:
        self._middle = middle.solution
        factors = [max(end.solution.mean, 1e-9) / max(middle.solution.mean, 1e-9) for end in ends]
        between = _Stretched(self._middle.posterior, min(factors[0], 1), max(factors[-1], 1))
        weights = [_MIDDLE_WEIGHT, _OUTER_WEIGHT, *[_INNER_WEIGHT] * (len(ends) - 2), _OUTER_WEIGHT]
        super().__init__([between, *(end.solution.posterior for end in ends)], weights)
        self.observation = between.observation
        self._degree = np.unique(np.concatenate([fit.solution.best.degree for fit in (middle, *ends)]))

    def estimate(self) -> Distribution:
        return Distribution(self._degree, self._middle.best.at(self._degree))

    def histograms(self) -> Histograms:
        return replace(super().histograms(), between=self.parts[0].histograms())

    def n_nodes(self) -> Interval:
        return spanning(self._middle.n_nodes, [part.n_nodes() for part in self.parts])

    def node_estimates(self) -> NodeEstimates:
        means, lows, highs = zip(*(part.node_estimates() for part in self.parts), strict=True)
        return NodeEstimates(means[0].clip(lows[0], highs[0]), np.min(lows, axis=0), np.max(highs, axis=0))


class _Stretched(DerivedPosterior):
    """Histograms whose degrees are multiplied by factors from `least` to `most`.

    They stand for the rates between the corners. Without them, the bands of a narrow histogram would have a
    peak for each corner, and gaps between.
    """

    def __init__(self, base: Posterior, least: float, most: float) -> None:
        super().__init__(base, base.observation)
        self._least, self._most = least, most

    def histograms(self) -> Histograms:
        drawn = self.base.histograms()
        # The draws come in the order of their priors.
        factor = np.random.default_rng(0).permutation(np.linspace(self._least, self._most, len(drawn.slope)))
        return replace(drawn, offset=drawn.offset * factor, slope=drawn.slope * factor)
