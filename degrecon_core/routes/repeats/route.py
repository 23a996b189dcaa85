"""The correction from repeated measurements, which give their own rates. docs/repeats.md has the method."""

from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product

import numpy as np
from scipy.special import logit

from degrecon_core.arrays import Floats, Mask
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood
from degrecon_core.estimators.bayes.repeated import from_classes
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.unseen import estimate_totals
from degrecon_core.links.pair_evidence import UNEVEN, PairEvidence, only_links
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.replicates import align, missing_nodes
from degrecon_core.model.text import readable
from degrecon_core.result.fit import Fit, Route
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.observing import as_observed, observe
from degrecon_core.routes.rates.independent import result_of
from degrecon_core.routes.repeats.mixture import ALPHA, BETA
from degrecon_core.routes.repeats.pattern_rates import Findings, examine, measurement_rates
from degrecon_core.routes.repeats.rates import given_rates
from degrecon_core.routes.repeats.stretched import StretchedPosterior
from degrecon_core.routes.repeats.warnings import about_measurements
from degrecon_core.routes.settings import Settings

_ALIKE = 0.5  # log likelihood ratios this close are taken as one: a chance then moves by 0.06 at most
_OWN = np.linspace(-3, 3, 11)  # what a node may add to its log-odds, in standard deviations
_RECURRING = "Errors recur on the same pairs, which these probabilities leave out: they are too sure."
_UNTESTED = 2  # standard errors of the mean degree: about the smallest bias that a test would have shown


@dataclass(frozen=True, eq=False)
class RepeatsRoute(Route):
    rests_on_rates = False

    def warnings(self, fit: Fit) -> list[str]:
        """The usual ones only if the measurements gave none, as they would say the same in other words."""
        assert fit.rate_estimate is not None
        return fit.rate_estimate.warnings or fit._model_warnings()


def with_repeats(
    nets: list[Network], alpha: float | None, beta: float | None, settings: Settings
) -> Reconstruction:
    """`nets` are not yet aligned. At most one of the rates is known."""
    given, aligned = given_rates(len(nets), alpha, beta), align(nets)
    observation, found = _observed(aligned, given, settings)
    posterior, evidence = _posterior(observation, found, aligned[0], settings.mode), _source(found)
    estimate = replace(found.estimate, missing=missing_nodes(nets), source=evidence)
    if settings.estimator.takes_repeats:
        if settings.cutoff is not None:
            settings.estimator.estimate(observation, settings.cutoff)  # which refuses it
        curve, cutoff = posterior.estimate(), None
    else:
        first = result_of(observe(aligned[0], posterior.observation.rates, settings), settings)
        curve, cutoff = first.distribution, first.cutoff
        evidence += f' "{settings.method}" takes one measurement: its curve is from the first, at its rates.'
    fit = Reconstruction(
        settings.method,
        observation.rates,
        observation.degrees,
        *curve,
        cutoff,
        evidence=evidence,
        _route=RepeatsRoute(
            posterior.observation,
            posterior,
            partial(_pairs, aligned[0], found, observation, settings),
            methods=_methods(found, evidence, settings.estimator.description.format(cutoff=cutoff)),
        ),
    )
    warnings = about_measurements(aligned, estimate.missing, found, fit.mean_degree())
    return replace(fit, rate_estimate=replace(estimate, warnings=warnings))


def _observed(
    aligned: list[Network], given: dict[int, float], settings: Settings
) -> tuple[Observation, Findings]:
    """α is a share of all absent pairs, so the rates and the number of unseen nodes are found together."""
    fitted = cache(partial(measurement_rates, aligned, given))

    def rates_at(n_pairs: int) -> ErrorRates:
        shared, model = fitted(n_pairs)
        if model.is_plain:
            return shared.rates
        # A link stays unseen with the product of the βs, so their geometric mean stands for them.
        alpha, beta = model.rates
        return replace(shared.rates, alpha=alpha.mean(), beta=np.exp(np.log(beta).mean()))

    totals = estimate_totals(aligned, rates_at)
    observation = observe(aligned, rates_at(totals.n_pairs), settings)
    n_pairs = totals.pairs_given(settings.mode, settings.partners)
    n_nodes = {mode: totals.n_nodes(mode) for mode in ("out", "in")}
    found = examine(aligned, *fitted(n_pairs), n_nodes, settings.mode)
    return replace(observation, rates=found.estimate.rates), found


def _posterior(observation: Observation, found: Findings, net: Network, mode: str) -> BayesPosterior:
    likelihood = None
    if not (found.model.is_plain and observation.rates.is_even):
        likelihood = from_findings(found, net.side(mode), mode, observation.degrees.partners)
    stretch = found.stretch
    if stretch is None and found.estimate.fit_test is None:
        # Hard-to-see links too few for any test to show can still hide about as much as the noise does.
        error = observation.typical_error / max(observation.typical_degree, observation.typical_error, 1e-9)
        stretch = (1.0, 1 + _UNTESTED * error)
    if stretch is None:
        posterior = BayesPosterior(observation, likelihood)
    else:
        posterior = StretchedPosterior(observation, likelihood, stretch)
    if found.model.separate:  # the test of fit is of the first measurement, so it takes that one's rates
        alpha, beta = found.model.rates[:, 0]
        posterior.observation = replace(observation, rates=replace(observation.rates, alpha=alpha, beta=beta))
    return posterior


def _pairs(first: Network, found: Findings, observation: Observation, settings: Settings) -> PairEvidence:
    return as_observed(pairs_from_repeats(first, found), observation, settings)


def _source(found: Findings) -> str:
    estimate = found.estimate
    sentence = estimate.source.removesuffix(".")
    if found.model.separate:
        sentence += "; each has its own rates, and α and β are their averages"
    if not estimate.rates.is_even:
        sentence += "; errors pile up on some nodes, which is allowed for"
    if found.stretch is not None:
        return (
            f"{sentence}. Independent errors are assumed for the estimate, but the data speak against them, "
            "so the intervals are widened."
        )
    if estimate.fit_test is None:
        return f"{sentence}. Independent errors are assumed: so few measurements allow no full test of that."
    return f"{sentence}."


def _methods(found: Findings, evidence: str, description: str) -> str:
    rates = found.estimate.rates
    sentences = [
        "Following Cecchini and Schelter [1], each absent link was taken to be reported with probability α "
        "and each present link to be missed with probability β. A latent class model of which measurements "
        f"saw each pair gave α = {readable(rates.alpha, 4)} and β = {rates.beta:.4g}.",
        evidence,
        description,
    ]
    if not rates.is_even:
        sentences.append(
            f"Intra-node correlations were {rates.alpha_spread:.3g} (α) and {rates.beta_spread:.3g} (β)."
        )
    if found.stretch is not None:
        sentences.append(
            "Intervals allow all degrees to be {:.2f} to {:.2f} times as high.".format(*found.stretch)
        )
    return " ".join(sentences)


def from_findings(found: Findings, side: Mask, mode: str, partners: int) -> Likelihood:
    """The likelihood where rates differ between measurements or nodes, for the nodes on this `side`.

    A node's own rates are unknown, so it is averaged over what the node may add to their log-odds.
    """
    model, patterns = found.model, found.model.patterns
    # Patterns with as many sightings, which speak about as strongly for a link, share a class.
    weight = patterns.seen @ (model.log_odds[BETA] - model.log_odds[ALPHA])
    keys = np.column_stack([patterns.times, (weight / _ALIKE).round()])
    classes, kind = np.unique(keys, axis=0, return_inverse=True)
    times, size = classes[:, 0].astype(np.int64), len(classes)
    weight = np.bincount(kind, weight) / np.bincount(kind)
    node, pattern = patterns.at_nodes(mode)
    table = np.bincount(node * size + kind[pattern], minlength=len(side) * size).reshape(-1, size)[side]
    table[:, 0] = partners - table.sum(axis=1)

    def by_own_rate(which: int) -> list[tuple[float, Floats]]:
        own, partner = found.own[which].overall, found.partner[which].lasting
        return [(z, model.by_times(which, z * own, partner)[0][times]) for z in (_OWN if own else [0.0])]

    sets = [
        (weight + linked - absent, absent, -(u**2 + v**2) / 2)
        for (u, absent), (v, linked) in product(by_own_rate(ALPHA), by_own_rate(BETA))
    ]
    return from_classes(table, *map(np.array, zip(*sets, strict=True)))


def pairs_from_repeats(first: Network, found: Findings) -> PairEvidence:
    model, patterns = found.model, found.model.patterns
    seen = replace(first, source=patterns.source, target=patterns.target)
    log_ratio = logit(model.linked) - logit(model.density)
    return PairEvidence(
        seen,
        log_ratio[patterns.pattern],
        log_ratio[0],
        seen,
        only_links(seen, model.linked[patterns.pattern] > 0.5),
        "which measurements saw each pair",
        (_RECURRING,) if found.stretch else () if found.estimate.rates.is_even else (UNEVEN,),
    )
