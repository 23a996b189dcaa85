"""The correction from repeated measurements, which give their own rates. docs/repeats.md has the method."""

from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
from scipy.special import logit

from degrecon_core.arrays import Floats, Mask
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood
from degrecon_core.estimators.bayes.repeated import from_categories
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.unseen import estimate_totals
from degrecon_core.links.pair_evidence import UNEVEN, PairEvidence, only_links
from degrecon_core.messages import Message
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import EVER_PRESENT, MORE_OFTEN_THAN_NOT, RateEstimate, RepeatsSummary
from degrecon_core.model.replicates import align, missing_nodes
from degrecon_core.model.text import readable
from degrecon_core.progress import step
from degrecon_core.result.provenance import Basis, Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Solution
from degrecon_core.result.warnings import model_warnings
from degrecon_core.routes.observing import as_observed, observe
from degrecon_core.routes.rates.independent import independent_solution
from degrecon_core.routes.repeats.likelihood import ALPHA, BETA, LatentClassModel
from degrecon_core.routes.repeats.majority import Majority, MajorityPosterior
from degrecon_core.routes.repeats.recurring_errors import ScaledPosterior
from degrecon_core.routes.repeats.selection import SelectedModel, fit_even_errors, given_rates, select_model
from degrecon_core.routes.repeats.warnings import about_identifiability, about_majority, about_measurements
from degrecon_core.routes.settings import INDEPENDENT, STRUCTURED, Settings

_LOG_RATIO_STEP = 0.5  # log likelihood ratios are binned this finely: a probability moves by 0.06 at most
_GRID_POINTS = 11, 150  # the least and the most, in the quadrature for a node's own effect
_N_EFFECT_QUANTILES = 6  # stand for the posterior of that effect; the time grows in proportion
_UNDETECTABLE_BIAS = 2  # standard errors of the mean degree: about the least that a test would have shown
_RECURRING = "Errors recur on the same pairs, which these probabilities leave out: they are too sure."


def with_repeats(
    nets: list[Network], alpha: float | None, beta: float | None, settings: Settings, level: float = 0.9
) -> Reconstruction:
    """The corrected degrees, with the rates that the measurements give as `rate_estimate`.

    `nets` are not yet aligned, and at most one rate is known. `level` is that of the rates' intervals.
    """
    step("Estimating the rates from the repeats", 0.0)
    given, aligned = given_rates(len(nets), alpha, beta), align(nets)
    observation, selected = _fit_rates_and_unseen_nodes(aligned, given, settings)
    step("Correcting the degrees", 0.6)
    if settings.estimator.takes_repeats and settings.cutoff is not None:
        settings.estimator.estimate(observation, settings.cutoff)  # which refuses it
    estimate = replace(selected.rate_estimate(level), missing=missing_nodes(nets))
    # A given rate, and the paper's methods, have a meaning only in the model.
    may_vote = settings.errors != INDEPENDENT and settings.estimator.takes_repeats and not given
    if may_vote and settings.errors == STRUCTURED:
        return _by_majority(
            aligned, selected, estimate, settings, "Errors are taken as structured, as asked."
        )
    if may_vote and selected.reason_to_vote:
        return _by_majority(aligned, selected, estimate, settings, selected.reason_to_vote)
    return _by_model(aligned, selected, estimate, settings, observation)


def _by_model(
    aligned: list[Network],
    selected: SelectedModel,
    estimate: RateEstimate,
    settings: Settings,
    observation: Observation,
) -> Reconstruction:
    """The links that are ever present, by the latent class model."""
    posterior, evidence = _posterior(observation, selected, aligned[0], settings.mode), estimate.source
    posterior.observation = _at_first_rates(observation, selected.model)
    if settings.estimator.takes_repeats:
        curve, cutoff = posterior.estimate(), None
    else:
        first = independent_solution(aligned[0], posterior.observation.rates, settings)
        curve, cutoff = first.distribution, first.cutoff
        evidence += f' "{settings.method}" takes one measurement: its curve is from the first, at its rates.'
    notes = (_RECURRING,) if selected.scale_bounds else () if selected.rates.is_even else (UNEVEN,)
    pairs = partial(_pair_evidence, aligned[0], selected.model, notes, observation, settings)
    average = _average_measurement(aligned, observation, settings.mode)
    solution = Solution(
        posterior.observation, settings.estimator, curve, cutoff, posterior, pairs, average=average
    )
    summary = _summary(EVER_PRESENT, observation)
    warnings = about_identifiability(selected, solution.mean_degree())
    estimate = replace(
        estimate.with_density(solution.density(estimate.level)),
        warnings=about_measurements(aligned, estimate.missing, selected.model, warnings),
        repeats=summary,
    )
    evidence += (
        f" The result counts the true links that are {EVER_PRESENT}, seen or not. {_in_words(summary)}"
    )
    provenance = Provenance(
        Basis.REPEATS,
        partial(_warnings, estimate, solution),
        settings.direction(*aligned),
        methods=_methods_text(selected, evidence, settings.estimator.description.format(cutoff=cutoff)),
    )
    return Reconstruction.of(solution, provenance, estimate, evidence)


def _by_majority(
    aligned: list[Network], selected: SelectedModel, estimate: RateEstimate, settings: Settings, reason: str
) -> Reconstruction:
    """The links that are seen more often than not, by a vote. `reason` is the sentence on why."""
    majority, repeats = Majority(selected.model.patterns), len(aligned)
    # A node that no measurement lists has no link in their majority, so none is estimated.
    observation = observe(aligned, majority.rates, settings, complete=True)
    posterior = MajorityPosterior(_at_first_rates(observation, majority.model))
    pairs = partial(_pair_evidence, aligned[0], majority.model, (_RECURRING,), observation, settings)
    solution = replace(
        Solution.from_posterior(posterior, settings.estimator, pairs),
        average=_average_measurement(aligned, observation, settings.mode),
    )
    summary = _summary(MORE_OFTEN_THAN_NOT, observation)
    warnings = about_majority(summary, solution.mean)
    estimate = replace(
        majority.rate_estimate(estimate).with_density(solution.density(estimate.level)),
        warnings=about_measurements(aligned, estimate.missing, majority.model, warnings),
        repeats=summary,
    )
    ties = "" if repeats % 2 else ", with a tie as half a link"
    evidence = (
        f"{reason} So the result counts the links that are {MORE_OFTEN_THAN_NOT}, by a vote of the {repeats} "
        f"measurements{ties}, and not all that are {EVER_PRESENT}. {_in_words(summary)}"
    )
    methods = (
        f"{evidence} Against the vote, the average measurement had α = {readable(estimate.rates.alpha, 4)} "
        f"and β = {estimate.rates.beta:.4g}, in the terms of Cecchini and Schelter [1]. Bands and intervals "
        "are for the vote that many more measurements would give, pointwise and at a nominal 90 %."
    )
    provenance = Provenance(
        Basis.MAJORITY, estimate.warnings.copy, settings.direction(*aligned), methods=methods
    )
    return Reconstruction.of(solution, provenance, estimate, evidence)


def _warnings(estimate: RateEstimate, solution: Solution) -> list[Message]:
    """The usual ones only if the measurements gave none, as they would say the same in other words."""
    return estimate.warnings or model_warnings(solution)


def _at_first_rates(observation: Observation, model: LatentClassModel) -> Observation:
    """The test of fit is of the first measurement, so it takes that one's rates if they are its own."""
    if not model.separate:
        return observation
    alpha, beta = model.rates[:, 0]
    return replace(observation, rates=replace(observation.rates, alpha=alpha, beta=beta))


def _average_measurement(aligned: list[Network], observation: Observation, mode: str) -> Degrees:
    """The degrees of all measurements pooled, whose shares are their average histogram."""
    degree, count = np.unique([net.degrees(mode)[net.side(mode)] for net in aligned], return_counts=True)
    return Degrees(degree, count, observation.degrees.partners)


def _summary(question: str, observation: Observation) -> RepeatsSummary:
    assert observation.sightings is not None
    per_node, share = observation.sightings.mean(axis=0), np.linspace(0, 1, observation.repeats + 1)
    margin = 2 * np.arange(observation.repeats + 1) - observation.repeats  # of the votes for a link
    counted = share, margin > 0, margin >= 0, share > 0
    return RepeatsSummary(question, *(float(per_node @ weight) for weight in counted))


def _in_words(summary: RepeatsSummary) -> str:
    tied = summary.majority_with_ties > summary.majority
    ties = f" ({summary.majority_with_ties:,.2f} with all ties)" if tied else ""
    return (
        f"The measurements' majority has a mean degree of {summary.majority:,.2f}{ties}, and their union "
        f"{summary.union:,.2f}."
    )


def _fit_rates_and_unseen_nodes(
    aligned: list[Network], given: dict[int, float], settings: Settings
) -> tuple[Observation, SelectedModel]:
    """The observation and its errors. α is a share of all absent pairs, so it depends on the unseen nodes."""
    fit_at = cache(partial(fit_even_errors, aligned, given))

    def rates_at(n_pairs: int) -> ErrorRates:
        """Shared rates at which as many pairs are never seen as at the fitted ones."""
        shared, model = fit_at(n_pairs)
        if model.is_binomial_mixture:
            return shared.rates
        # A link stays unseen with the product of the βs, so their geometric mean stands for them.
        alpha, beta = model.rates
        return replace(shared.rates, alpha=alpha.mean(), beta=np.exp(np.log(beta).mean()))

    totals = estimate_totals(aligned, rates_at)
    observation = observe(aligned, rates_at(totals.n_pairs), settings)
    n_pairs = totals.pairs_given(settings.mode, settings.partners)
    n_nodes = {mode: totals.n_nodes(mode) for mode in ("out", "in")}
    selected = select_model(*fit_at(n_pairs), aligned[0], n_nodes, settings.mode)
    return replace(observation, rates=selected.rates), selected


def _posterior(observation: Observation, selected: SelectedModel, net: Network, mode: str) -> BayesPosterior:
    """The posterior of the degrees, with an unknown scale factor unless independence passed both tests."""
    model, bounds, likelihood = selected.model, selected.scale_bounds, None
    if not selected.has_shared_rates:
        likelihood = degree_likelihood(selected, net.side(mode), mode, observation.degrees.partners)
    if bounds is None and not model.spare_degrees_of_freedom:
        # Hard-to-see links too few for any test to show can still hide about as much as the noise does.
        error = observation.typical_error / max(observation.typical_degree, observation.typical_error, 1e-9)
        bounds = (1.0, 1 + _UNDETECTABLE_BIAS * error)
    if bounds is None:
        return BayesPosterior(observation, likelihood)
    return ScaledPosterior(observation, likelihood, bounds)


def degree_likelihood(selected: SelectedModel, side: Mask, mode: str, partners: int) -> Likelihood:
    """The likelihood of each degree for the nodes on `side`, where rates differ by measurement or by node.

    That of degree k is the mean, over all sets of k partners, of the product of their likelihood ratios. A
    node's own effects on the log-odds of α and β are unknown, so it is averaged over their normal priors.
    """
    model, patterns = selected.model, selected.model.patterns
    # Patterns with as many sightings, and about the same evidence for a link, form one category.
    evidence = patterns.seen @ (model.log_odds[BETA] - model.log_odds[ALPHA])
    keys = np.column_stack([patterns.sightings, (evidence / _LOG_RATIO_STEP).round()])
    categories, category = np.unique(keys, axis=0, return_inverse=True)
    sightings, size = categories[:, 0].astype(np.int64), len(categories)
    evidence = np.bincount(category, evidence) / np.bincount(category)
    node, pattern = patterns.at_nodes(mode)
    table = np.bincount(node * size + category[pattern], minlength=len(side) * size).reshape(-1, size)[side]
    table[:, 0] = partners - table.sum(axis=1)

    def by_node_effect(which: int) -> list[tuple[float, Floats]]:
        """For each point z of the grid: z, and each category's log-probability in class `which`."""
        own, partner = selected.own_spreads[which].average_sd, selected.partner_spreads[which].persistent_sd
        grid = _effect_grid(own, model.rates[ALPHA].sum() * partners if which == ALPHA else 0)
        return [(z, model.integrate_random_effect(which, z * own, partner)[0][sightings]) for z in grid]

    grid_points = [
        (evidence + link - absent, absent, -(u**2 + v**2) / 2)
        for (u, absent), (v, link) in product(by_node_effect(ALPHA), by_node_effect(BETA))
    ]
    log_ratio, log_absent, log_prior = map(np.array, zip(*grid_points, strict=True))
    return from_categories(table, log_ratio, log_absent, log_prior, _N_EFFECT_QUANTILES)


def _effect_grid(sd: float, events: float) -> Floats:
    """Quadrature points for a node's effect of this `sd` on the log-odds, in standard deviations.

    A node that expects many errors shows its own rate precisely, and false links that fall between two points
    would be taken for true ones. So the points lie about two standard errors of a high node's effect apart.
    """
    needed = 4 * sd * np.sqrt(events * np.exp(sd))
    if sd == 0:
        return np.zeros(1)
    if needed <= 2 * _GRID_POINTS[0]:
        return np.linspace(-3, 3, _GRID_POINTS[0])
    return np.linspace(-4, 4, min(int(needed), _GRID_POINTS[1]))


def _pair_evidence(
    first: Network,
    model: LatentClassModel,
    notes: tuple[str, ...],
    observation: Observation,
    settings: Settings,
) -> PairEvidence:
    """Each pair's log likelihood ratio of link to no link: its posterior log-odds less the prior ones."""
    patterns = model.patterns
    seen, link = replace(first, source=patterns.source, target=patterns.target), model.class_probability(BETA)
    log_ratio = logit(link) - logit(model.density)
    evidence = PairEvidence(
        seen,
        log_ratio[patterns.pattern],
        log_ratio[0],
        seen,
        only_links(seen, link[patterns.pattern] > 0.5),
        "which measurements saw each pair",
        notes,
    )
    return as_observed(evidence, observation, settings)


def _methods_text(selected: SelectedModel, evidence: str, description: str) -> str:
    """The sentences of a report's methods paragraph."""
    rates = selected.rates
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
    if selected.scale_bounds is not None:
        sentences.append(
            "Intervals allow all degrees to be {:.2f} to {:.2f} times as high.".format(*selected.scale_bounds)
        )
    return " ".join(sentences)
