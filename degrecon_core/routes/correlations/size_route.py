"""The correction where a link is a true |correlation| above a minimum that the user states."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import logit

from degrecon_core.errors import InputError
from degrecon_core.estimators.observation import Observation
from degrecon_core.links.pair_evidence import PairEvidence, only_links
from degrecon_core.messages import Message, phrase
from degrecon_core.model.degrees import Degrees, as_degrees
from degrecon_core.model.distribution import central_range
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import told_apart
from degrecon_core.options.checking import leaving_out
from degrecon_core.progress import step
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Solution
from degrecon_core.routes.correlations.correlations import CORRELATIONS
from degrecon_core.routes.correlations.pair_sizes import MAX_LISTED, PairSizes
from degrecon_core.routes.correlations.route import (
    Account,
    is_wide,
    result_of_tests,
    solution_beside_cut,
    wide_interval,
)
from degrecon_core.routes.correlations.size_posterior import SizePosterior, density_draws
from degrecon_core.routes.settings import Settings

SIZES = np.arange(1, 96) / 100  # at which the mean degree is tabulated
_NEGLIGIBLE = 0.5  # a mean degree that is surely below this needs no narrower interval
_METHOD = (
    "The distribution of the pairs' true correlations was estimated on Fisher's scale, as a mixture of "
    "normals observed with known sampling noise (Bovy, Hogg and Roweis 2011, Ann. Appl. Stat. 5, 1657), "
    "averaged with a single heavy-tailed peak by their fit. Each pair's chance of exceeding the minimum "
    "followed by empirical Bayes, with a prior adapted to each node. "
    "The pointwise 90 % bands come from a multiplier bootstrap of blocks of samples."
)


def with_sizes(
    sizes: PairSizes, minimum: float, detected: Network | Degrees, settings: Settings
) -> Reconstruction:
    """The corrected degrees. `detected` is the cut of the measured correlations at `minimum`."""
    if settings.partners not in (None, sizes.nodes.n_nodes - 1):
        raise InputError.of(
            "option-not-applicable",
            "Every pair has a correlation, so {partners} cannot be used with {min_correlation}. Leave "
            "{partners} out.",
            fixes=[leaving_out("partners")],
        )
    step("Working out the rates", 0.0)
    source = f"{sizes.description} The minimum correlation is {minimum:g}."
    estimate = RateEstimate(_rates_of_cut(sizes, minimum), source, evidence=mean_degree_by_size(sizes))
    observation = Observation(as_degrees(detected), estimate.rates, True)
    posterior = SizePosterior(observation, sizes, minimum)
    solution = solution_beside_cut(posterior, settings, partial(_pair_evidence, sizes, minimum))
    link = f"A link is a true {CORRELATIONS[sizes.correlation]} beyond ±{minimum:g}."
    account = Account(link, "The sampling noise was removed.", _METHOD)
    return result_of_tests(solution, estimate, account, partial(_warnings, solution, minimum, sizes.noise_sd))


def _warnings(solution: Solution, minimum: float, noise: float) -> list[Message]:
    """`noise` is the standard error of one correlation near 0."""
    mean = solution.mean_degree()
    if noise > minimum:
        error, least = told_apart(noise, minimum, 2)
        return [
            Message(
                "noise-exceeds-minimum",
                "Each correlation has a standard error of {error}, more than the minimum of {least}, so the "
                "answer rests on the fitted shape of their distribution. Raise {min_correlation}, or give "
                "more samples.",
                error=error,
                least=least,
            )
        ]
    if is_wide(mean) and mean.high > _NEGLIGIBLE:
        return [wide_interval("The sampling noise is large at this minimum correlation", mean)]
    return []


def mean_degree_by_size(sizes: PairSizes) -> pd.DataFrame:
    """The mean degree at each minimum correlation (`size`): as `measured`, and corrected, with a band."""
    n, (estimate, draws) = sizes.nodes.n_nodes, density_draws(sizes, SIZES)
    low, high = central_range(draws, 0.9)
    corrected = {"estimate": estimate, "low": low, "high": high}
    table = {"size": SIZES, "measured": 2 * sizes.n_measured(SIZES) / n}
    return pd.DataFrame(table | {name: (n - 1) * density for name, density in corrected.items()})


def _rates_of_cut(sizes: PairSizes, minimum: float) -> ErrorRates:
    """α = P(|r| > minimum | no link) and β = P(|r| ≤ minimum | link), from the pairs' chances of a link."""
    fit, edge = sizes.fit, np.arctanh(minimum) / sizes.step
    pairs, passed = fit.counts.sum(axis=0), fit.beyond(edge)
    links = pairs * fit.chance(edge)
    alpha, beta = (
        float(np.clip(kind @ wrong / max(kind.sum(), 1e-300), 0, 1))
        for kind, wrong in ((pairs - links, passed), (links, 1 - passed))
    )
    return ErrorRates(alpha, beta)


def _pair_evidence(sizes: PairSizes, minimum: float) -> PairEvidence:
    """Each pair's log likelihood ratio: its log-odds of being a link, less those of any pair."""
    fit, fitting = sizes.fit, SIZES[sizes.n_measured(SIZES) < MAX_LISTED]
    if sizes.n_measured(minimum) >= MAX_LISTED:
        raise InputError.of(
            "too-many-correlations",
            "Over {most:,} pairs pass this minimum correlation, too many to rank. {remedy}.",
            most=MAX_LISTED,
            remedy=phrase("Raise {min_correlation} to {least:g}", least=fitting[0])
            if len(fitting)
            else phrase("Choose fewer nodes with {nodes}"),
        )
    least = 0.0 if sizes.nodes.n_pairs < MAX_LISTED else fitting.min(initial=minimum)
    pairs, r = sizes.at_least(least)
    chance, counts = (
        fit.chance(np.arctanh(minimum) / sizes.step).clip(1e-12, 1 - 1e-12),
        fit.counts.sum(axis=0),
    )
    unlisted = counts * (1 - fit.beyond(np.arctanh(least) / sizes.step)) + 1e-12
    usual, otherwise = (logit(np.average(chance, weights=weights)) for weights in (counts, unlisted))
    odds = np.interp(r, np.tanh(fit.bins * sizes.step), logit(chance))
    detected, likely = only_links(pairs, np.abs(r) > minimum), only_links(pairs, odds > 0)
    return PairEvidence(pairs, odds - usual, otherwise - usual, detected, likely, "each pair's correlation")
