"""The warnings about repeated measurements. Each cause gets one, and the gravest comes first."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.observation import Observation
from degrecon_core.messages import Message, join, phrase
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates, detected_variance
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RepeatsSummary
from degrecon_core.model.text import count_of, percent, readable, some, told_apart
from degrecon_core.routes.repeats.groups import disagreement
from degrecon_core.routes.repeats.likelihood import SIGNIFICANCE_LEVEL, LatentClassModel
from degrecon_core.routes.repeats.node_spreads import node_effect_sd
from degrecon_core.routes.repeats.selection import SelectedModel
from degrecon_core.routes.repeats.shared_rates import SharedRatesDeviance

# These limits are judgements of what is worth a warning. None of them changes a result.
_OUTLIER_VARIANCE_RATIO = 2  # a measurement's error variance over the median of the others'
_MAX_INTERVAL_RATIO = 2  # the upper end of the mean degree's interval over the lower
_MIN_MAJORITY_SHARE = 0.5  # the majority's links over those of the average measurement
_MAX_DISAGREEMENT_RATIO = 1.5  # between the disagreements that are seen and those that given rates imply
_MAX_ROOT_DIFFERENCE = 2.5  # between their square roots: five standard deviations of a Poisson count's
_MAX_LISTED = 4  # measurements named in one warning


def about_measurements(
    aligned: list[Network], missing: list[list[str]], model: LatentClassModel, of_result: Iterable[Message]
) -> list[Message]:
    """The warnings `of_result`, and those of each measurement. `missing` has the labels that it lacks."""
    for (i, one), (j, other) in combinations(enumerate(aligned, 1), 2):
        if np.array_equal(one.source, other.source) and np.array_equal(one.target, other.target):
            return [  # alone, as copies explain whatever else looks wrong
                Message(
                    "measurements-identical",
                    "Measurements {i} and {j} are identical. Copies cannot identify the rates and make them "
                    "look too low: use only independent measurements.",
                    i=i,
                    j=j,
                )
            ]
    lacking = _implausibly_missing(aligned, missing)
    outliers = list(_about_outliers(model, lacking))
    if outliers and disagreement(aligned, recall_known=False):  # no single measurement is then to blame
        outliers = []
    return [*of_result, *outliers, *_about_missing_nodes(lacking)]


def about_majority(summary: RepeatsSummary, mean: float) -> Iterator[Message]:
    """A warning if the majority, whose mean degree is `mean`, leaves out most of what a measurement shows."""
    if mean < _MIN_MAJORITY_SHARE * summary.average:
        yield Message(
            "errors-recur",
            "The measurements agree on little: their majority has {share} as many links as the average one. "
            "If true links are missed more often than they are seen, the result is far too low. Repeats "
            "cannot tell[[: check some pairs by a better method, and give them as {reference}]].",
            share=percent(mean / summary.average),
        )


def about_identifiability(selected: SelectedModel, mean: Interval) -> Iterator[Message]:
    """A warning if the number of links is poorly known, because errors recur or the data are few."""
    if selected.scale_bounds is not None:
        yield Message(
            "errors-recur",
            "{cause} links are much harder to see than others, or the network changed between measurements. "
            "The estimates, α and β too, count only the links that are readily seen. The intervals of the "
            "degrees and the density are widened for the rest, but repeats cannot show how many are never "
            "seen. Report those intervals, not the estimates[[, or check some pairs by a better method and "
            "give them as {reference}]].",
            cause="The given rate is wrong, or some" if selected.model.given else "Some",
        )
    elif mean.high > _MAX_INTERVAL_RATIO * mean.low:
        yield Message(
            "rates-barely-identified",
            "The measurements barely identify the rates: the mean degree could be anything from {low} to "
            "{high}, or more if some links are hard to see. Add more measurements.",
            low=readable(mean.low, 2),
            high=readable(mean.high, 2),
        )


def _about_outliers(model: LatentClassModel, lacking: dict[int, list[str]]) -> Iterator[Message]:
    """A warning of measurements far noisier than the others, unless the nodes that they lack may be why."""
    # The variance that one pair adds to a degree that was corrected from this measurement alone.
    variance = np.array([1 - model.density, model.density]) @ (model.rates * (1 - model.rates))
    variance /= np.maximum(1 - model.rates.sum(axis=0), 1e-9) ** 2
    worse = [
        run
        for run in np.argsort(-variance).tolist()
        if variance[run] > _OUTLIER_VARIANCE_RATIO * np.median(np.delete(variance, run))
        and run not in lacking
    ]
    if worse:
        alpha, beta = model.rates[:, worse[0]]
        usual = np.median(np.delete(model.rates, worse[0], axis=1), axis=1)
        others = ", ".join(str(run + 1) for run in worse[1:])
        yield Message(
            "measurement-noisy",
            "Measurement {number} stands out, with α = {own_alpha} and β = {own_beta} against about "
            "{usual_alpha} and {usual_beta} for the others.{more} Check that the file is the right one, and "
            "was read and thresholded like the rest.",
            number=worse[0] + 1,
            own_alpha=readable(alpha, 2),
            own_beta=told_apart(beta, 1, 2)[0],
            usual_alpha=readable(usual[0], 2),
            usual_beta=readable(usual[1], 2),
            more=f" Also poor: {others}." if others else "",
        )


def _implausibly_missing(aligned: list[Network], missing: list[list[str]]) -> dict[int, list[str]]:
    """By measurement, counted from 0: the nodes that it lacks although the others show many of their links.

    At its smallest share of any measurement's links, a node expects μ of them here, and shows none with the
    Poisson probability e^−μ. The test has a Bonferroni correction for all nodes and measurements.
    """
    first, sizes = aligned[0], np.array([[max(net.n_edges, 1)] for net in aligned])
    links = np.array([np.bincount(np.r_[net.source, net.target], minlength=net.n_nodes) for net in aligned])
    expected = sizes * np.where(links > 0, links / sizes, np.inf).min(axis=0)
    unlikely = links.any(axis=0) & (np.exp(-expected) < SIGNIFICANCE_LEVEL / links.size)
    names = [first.names[unlikely[run] & first.names.isin(labels)] for run, labels in enumerate(missing)]
    return {run: labels.tolist() for run, labels in enumerate(names) if len(labels)}


def _about_missing_nodes(lacking: dict[int, list[str]]) -> Iterator[Message]:
    parts: list[str] = [
        phrase(
            "measurement {run} lacks {count:,} ({labels})",
            run=run + 1,
            count=len(labels),
            labels=some(labels, 3),
        )
        for run, labels in lacking.items()
    ]
    if len(parts) > _MAX_LISTED:
        parts[_MAX_LISTED:] = [count_of(len(parts) - _MAX_LISTED, "more lacks some", "more lack some")]
    if parts:
        yield Message(
            "measurement-lacks-nodes",
            "Some nodes with many links are missing altogether: {which}. Their links count as missed there. "
            "If they are named differently, rename them; if they were not measured, remove them from every "
            "file.",
            which=join(parts, "; "),
        )


def about_agreement(observation: Observation) -> Iterator[Message]:
    """A warning if repeats that are corrected at given rates contradict independent errors at those rates.

    A pair seen s times in R has the sample variance s·(R − s) / (R·(R − 1)). Summed over a node's pairs, that
    estimates the variance of its detected degree, which even rates predict.
    """
    sightings, rates, repeats = observation.sightings, observation.rates, observation.repeats
    if sightings is None:
        return
    times = np.arange(repeats + 1)
    seen = sightings.sum(axis=0, dtype=float) @ (times * (repeats - times)) / (repeats * (repeats - 1))
    per_node = detected_variance(observation.typical_degree, observation.degrees.partners, rates)
    expected = float(per_node) * len(sightings)
    low, high = sorted((seen, expected))
    if rates.is_even and high > _MAX_DISAGREEMENT_RATIO * low and high**0.5 - low**0.5 > _MAX_ROOT_DIFFERENCE:
        yield Message(
            "measurements-differ" if seen > expected else "measurements-too-alike",
            "The measurements disagree {more_or_less} often than independent errors at these rates would "
            "make them, so the bands cannot be trusted. Estimate the rates from the measurements, and check "
            "that they are separate measurements of the same network.",
            more_or_less="more" if seen > expected else "less",
        )
    elif repeats >= 4 and _g_test_rejects(sightings.sum(axis=0) // (1 + observation.undirected), rates):
        yield Message(
            "errors-recur",
            "Independent errors {how} cannot explain how often each pair was seen (p < 0.001): some pairs "
            "are easier to detect than others, or the network changed. The result is rough, and its bands "
            "too narrow. For wider ones, estimate the rates from the measurements instead of giving them.",
            how="at the same rates for all nodes" if rates.is_even else "with these spreads",
        )


def _g_test_rejects(counts: Ints, rates: ErrorRates) -> bool:
    """Whether the G test rejects even the best-fitting α and β, on the pairs seen 0 … R times.

    Spreads between nodes give each pair a random effect, as far as they persist. So its standard deviations
    are fitted too, up to those of two ends that each have twice the spread, since spreads are rough.
    """
    if np.count_nonzero(counts) < 2:
        return False
    deviance = SharedRatesDeviance(counts)
    model = deviance.model(deviance.minimum({})[0], {})
    test = model.g_test()
    if rates.is_even or test.p_value >= SIGNIFICANCE_LEVEL:
        return test.p_value < SIGNIFICANCE_LEVEL
    spreads = (rates.alpha, rates.alpha_spread), (rates.beta, rates.beta_spread)
    false_sd, missed_sd = (2 * node_effect_sd(rate, spread * rate * (1 - rate)) for rate, spread in spreads)

    def statistic(share: Floats) -> float:
        return (
            replace(model, random_sd=(share[0] * false_sd, share[1] * missed_sd)).fitted().g_test().statistic
        )

    options = {"xatol": 0.05, "fatol": 1, "initial_simplex": [[0.7, 0.7], [0.3, 0.7], [0.7, 0.3]]}
    best = minimize(statistic, [0.7, 0.7], method="Nelder-Mead", bounds=[(0, 1)] * 2, options=options)
    return bool(chdtrc(test.df, best.fun) < SIGNIFICANCE_LEVEL)
