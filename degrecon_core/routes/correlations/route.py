"""The correction from a test of every pair, which needs no rates: the p-values hold them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from degrecon_core.arrays import Floats
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.links.pair_evidence import PairEvidence, only_links
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.distribution import Interval, central_range
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import percent, readable
from degrecon_core.result.numbers import readable_range
from degrecon_core.result.provenance import Basis, Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Pairs, Solution
from degrecon_core.routes.correlations.checks import no_null, with_orientation
from degrecon_core.routes.correlations.pair_tests import PairTests, p_of
from degrecon_core.routes.correlations.posterior import PooledPosterior
from degrecon_core.routes.correlations.two_groups import TwoGroups, fit_two_groups
from degrecon_core.routes.settings import Settings

_NOT_COUNTED = "Links too weak to differ from the null are not counted."
_INDIRECT = "Plain correlation counts indirect links too."
_LINK = {  # by the kind of correlation that was tested, if any
    None: "A link is a pair with an effect large enough to differ from chance.",
    "partial": "A link is a partial correlation large enough to differ from chance.",
    "plain": "A link is a plain correlation, direct or indirect, large enough to differ from chance.",
}
_WEIGHED = "Every pair was weighed by its evidence, with no cut."
_AT_CUT = "The histogram is that of the network at a cut, corrected at the cut's α and β."
_METHOD = (
    "Each test was turned into |z|, and a mixture of a normal null, of nominal or fitted width, and of links "
    "with log-normal effects was fitted to all pairs (Efron 2004, JASA 99, 96). With no threshold, each "
    "pair's likelihood ratio then entered the likelihood of its nodes' degrees. The histogram was estimated "
    "by empirical Bayes; its pointwise 90 % bands include the uncertainty of the mixture."
)
_MISFIT_LEVEL = 1e-4  # stricter than usual, because tests that share nodes are not quite independent
_MAX_INTERVAL_RATIO = 2  # of the ends of the mean degree's interval; a judgement, as for repeats
_MAX_NULL_WIDTH = 1.1  # a null this wide makes a test at 0.1 % wrong nearly three times as often
_NO_NULL_WIDTH = 1.3  # the true correlations in such a null vary nearly as much as the noise does
_NEXT_TO_NONE = 1.0  # a mean degree


class Account(NamedTuple):
    """A route in words: for the verdict, what a `link` is and what was `done`; and its `method` in full."""

    link: str
    done: str
    method: str


def with_tests(tests: PairTests, threshold: float | None, settings: Settings) -> Reconstruction:
    """The corrected degrees. `threshold` is the p-value of the cut that `rates` and `observed` describe."""
    degrees = as_degrees(tests.detected(threshold), settings.mode, settings.partners)
    counts = tests.counts(settings.mode, degrees.partners)
    pairs_by_bin = counts[:, :-1].sum(axis=0) / (1 if tests.pairs.directed else 2)
    groups = fit_two_groups(tests.edges, pairs_by_bin, tests.indirect)
    estimate = _rates_of_cut(tests, groups, threshold, counts[:, :-1].sum() / counts.sum())
    observation = Observation(degrees, estimate.rates, not tests.pairs.directed)
    posterior = PooledPosterior(observation, groups, counts)
    solution = solution_beside_cut(posterior, settings, partial(_pair_evidence, tests, groups, threshold))
    fixes = tests.fixes_by_minimum(threshold)
    if tests.correlation and _lacks_null(groups) and solution.mean < _NEXT_TO_NONE:
        raise with_orientation(no_null(fixes), tests.pairs.report.warnings if tests.pairs.report else ())
    warn = partial(_warnings, solution, tests, groups, counts[:, -1].sum() / counts.sum(), fixes)
    account = Account(_LINK[tests.correlation], _WEIGHED, _METHOD)
    return result_of_tests(solution, estimate, account, warn, settings.direction(tests.pairs))


def _warnings(
    solution: Solution, tests: PairTests, groups: TwoGroups, untested: float, fixes: list[Fix]
) -> list[Message]:
    """`untested` is the share of pairs without a test, and `fixes` are those that need no null."""
    warnings, mean, width = [], solution.mean_degree(), _interval(groups.width)
    if tests.correlation and _lacks_null(groups):  # the other warnings follow from this one
        return [no_null(fixes)]
    by_minimum = phrase("Or set {min_correlation}, which needs no null.") if fixes else ""
    if _null_is_rejected(groups):
        warnings.append(
            Message(
                "null-misfit",
                "The pairs without a link do not have the p-values of a normal null of any width, so the "
                "number of links may be far off. Check that the p-values are unadjusted, two-sided and all "
                "from one kind of test.",
                fixes=fixes,
            ).followed_by(by_minimum)
        )
    if untested > 0.5:
        warnings.append(
            Message(
                "most-pairs-untested",
                "{share} of the pairs have no test, and were taken to be linked as often as the others. If "
                "they cannot be linked, set {pairs} or {partners}.",
                share=percent(untested),
            )
        )
    if width.low > 1 and width.estimate > _MAX_NULL_WIDTH:
        warnings.append(
            Message(
                "null-too-wide",
                "The nominal p-values are too small, as with {cause}: the null is {width:.2f} times as wide "
                "as they assume. It was fitted to the data instead, which can hide weak links. Read the mean "
                "degree as that of the strong links.",
                cause="indirect links" if tests.indirect else "dependent samples or shared noise",
                width=width.estimate,
                fixes=fixes,
            ).followed_by(by_minimum)
        )
    if is_wide(mean):
        warnings.append(wide_interval("The links are too weak or too few to tell well from chance", mean))
    return warnings


def _lacks_null(groups: TwoGroups) -> bool:
    """Whether the bulk of the correlations is far wider than chance makes it, or most are taken for links."""
    wide = np.quantile(groups.width, 0.05) > _MAX_NULL_WIDTH and np.median(groups.width) > _NO_NULL_WIDTH
    return bool(wide or np.median(groups.density) > 0.5)


def is_wide(mean: Interval) -> bool:
    """Whether the interval of a mean degree deserves a warning."""
    return mean.high > max(_MAX_INTERVAL_RATIO * mean.low, 0 if mean.estimate else _NEXT_TO_NONE / 2)


def wide_interval(cause: str, mean: Interval) -> Message:
    return Message(
        "weak-links",
        "{cause}: the mean degree could be {range}. Report the interval, not the estimate. More samples "
        "would narrow it.",
        cause=cause,
        range=readable_range(mean.low, mean.high),
    )


def solution_beside_cut(posterior: Posterior, settings: Settings, pairs: Pairs) -> Solution:
    """The posterior's estimate; or, if the settings ask, the paper's method on the network at a cut."""
    if settings.estimator.has_posterior and settings.cutoff is None:
        return Solution.from_posterior(posterior, settings.estimator, pairs)
    at_cut = Solution.by_estimator(posterior.observation, settings.estimator, settings.cutoff, pairs)
    return replace(at_cut, fitted=posterior)


def result_of_tests(
    solution: Solution,
    estimate: RateEstimate,
    account: Account,
    warn: Callable[[], list[Message]],
    direction: str | None = None,
) -> Reconstruction:
    """`estimate` has the rates of the cut, and says how the data were read."""
    methods, done = f"{estimate.source} {account.method}", account.done
    if not solution.estimator.has_posterior:
        description = solution.estimator.description.format(cutoff=solution.cutoff)
        methods += f" Beside it, the network at that cut was corrected as in [1]. {description}"
        done = _AT_CUT
    provenance = Provenance(Basis.TESTS, warn, direction, methods, f"{account.link} {done}")
    return Reconstruction.of(solution, provenance, estimate.with_density(solution.density()))


def _rates_of_cut(
    tests: PairTests, groups: TwoGroups, threshold: float | None, tested: float
) -> RateEstimate:
    """The rates of a cut at |z| ≥ c: α = P(|z| ≥ c | null) and β = P(|z| < c | link), over the draws.

    `tested` is the share of pairs that had a test: no other can pass.
    """
    false, power = (tested * tail[:, 0] for tail in groups.survival(np.array([tests.z_at(threshold)])))
    draws = {"alpha": false, "beta": 1 - power}
    found = {name: _interval(values.clip(0, 1)) for name, values in draws.items()}
    rates = ErrorRates(
        found["alpha"].estimate, found["beta"].estimate, alpha_se=false.std(), beta_se=power.std()
    )
    why = "the smallest possible" if tests.default_threshold == tests.p_value_floor else "a nominal 5 % FDR"
    cut = readable(threshold, 6) if threshold else f"{readable(tests.default_threshold, 2)} ({why})"
    sentences = [tests.description, _INDIRECT if tests.indirect else "", _NOT_COUNTED]
    if tested < 1:
        sentences.append("Untested pairs are taken to be linked as often as the others.")
    sentences.append(f"Detected links, α and β are those of p ≤ {cut}.")
    null, links = (expected.mean(axis=0) for expected in groups.expected)
    p = p_of(groups.edges)
    histogram = pd.DataFrame(
        {"low": p[1:], "high": p[:-1], "pairs": groups.counts, "null": null, "links": links}
    )
    found["null_width"] = _interval(groups.width)
    return RateEstimate(rates, " ".join(filter(None, sentences)), intervals=found, evidence=histogram)


def _interval(draws: Floats) -> Interval:
    """The posterior median and the 90 % interval."""
    return Interval(float(np.median(draws)), *map(float, central_range(draws, 0.9)))


def _null_is_rejected(groups: TwoGroups) -> bool:
    """Whether Pearson's χ² test rejects the fit, in the bins where most pairs, and over 5, should be null."""
    null, links = (expected.mean(axis=0) for expected in groups.expected)
    bins = null > np.maximum(links, 5)
    statistic = (np.square(groups.counts - null - links)[bins] / (null + links)[bins]).sum()
    return bool(bins.any() and chdtrc(bins.sum(), statistic) < _MISFIT_LEVEL)


def _pair_evidence(tests: PairTests, groups: TwoGroups, threshold: float | None) -> PairEvidence:
    """Each pair's log likelihood ratio, interpolated between the bins' ratios at their mean |z|."""
    null, link = (expected.mean(axis=0) for expected in groups.expected)
    by_bin = np.log(np.maximum(link / max(link.sum(), 1e-300), 1e-300)) - np.log(null / null.sum())
    bins = np.searchsorted(groups.edges, tests.z, "right") - 1
    count = np.bincount(bins)
    used = np.flatnonzero(count)
    log_ratio = np.interp(tests.z, np.bincount(bins, tests.z)[used] / count[used], by_bin[used])
    likely = log_ratio + np.log(max(link.sum(), 1e-300) / null.sum()) > 0
    otherwise = 0.0 if tests.listed_below is None else by_bin[0]
    detected = tests.detected(threshold)
    return PairEvidence(
        tests.pairs, log_ratio, otherwise, detected, only_links(tests.pairs, likely), "each pair's test"
    )
