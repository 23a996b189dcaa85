"""From measurements and a reference to a `Reconstruction`, and the sentences that describe it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.estimators.observation import Observation, Unseen
from degrecon_core.estimators.posterior import DerivedPosterior
from degrecon_core.messages import Fix, Message, option_list
from degrecon_core.model.distribution import Distribution, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import count_of, readable
from degrecon_core.options.checking import given_among, leaving_out
from degrecon_core.progress import step
from degrecon_core.readers import CheckedPairs
from degrecon_core.result.provenance import Basis, Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Pairs, Solution
from degrecon_core.routes.observing import observe
from degrecon_core.routes.rates.independent import at_estimated_rates
from degrecon_core.routes.reference.checked_nodes import CheckedNodes, omits_many_nodes
from degrecon_core.routes.reference.comparison import CheckedErrors, merge
from degrecon_core.routes.reference.links import pairs_with_reference
from degrecon_core.routes.reference.overlay import Overlay, overlay_of
from degrecon_core.routes.reference.posterior import ERROR_MODEL, ReferencePosterior, average_models
from degrecon_core.routes.reference.rates import compare, estimate_rates
from degrecon_core.routes.reference.scope import about_scope
from degrecon_core.routes.reference.warnings import enrichment, reference_warnings
from degrecon_core.routes.settings import Settings


def with_reference(
    nets: list[Network], reference: Network | CheckedPairs, settings: Settings, nodes: CheckedNodes = None
) -> Reconstruction:
    """The correction of one or more aligned measurements, given the truth for some pairs.

    Several measurements are merged into one network, and `rates` are their averages. So their order matters
    only to `observed`, `detected` and `fit_test`, which are those of the first.
    """
    step("Checking against the reference", 0.0)
    comparisons, warnings = [], list[Message]()
    for net in nets:
        comparison, warnings = compare(net, reference, nodes)  # aligned networks all get the same warnings
        comparisons.append(comparison)
    estimate = first = estimate_rates(nets, comparisons, warnings, settings.mode)
    if len(nets) > 1:
        first = estimate_rates(nets[:1], comparisons[:1], [], settings.mode)
    merged, comparison = merge(nets, comparisons[0])
    if _partners_add_nothing(merged, comparison, settings):
        settings = replace(settings, partners=None)
    # The detected degrees do not depend on the rates, and `observe` would refuse rates without a signal.
    listed = replace(observe(nets, ErrorRates(0, 0), settings, complete=True), rates=first.rates)

    pairs = partial(pairs_with_reference, nets, comparisons)
    if settings.estimator.has_posterior and settings.cutoff is None and settings.partners is None:
        return _keeping_known_links(nets, merged, comparison, listed, estimate, warnings, settings, pairs)
    if len(nets) == 1:
        return _at_checked_rates(merged, estimate, settings, pairs)
    merged_estimate = estimate_rates([merged], [comparison], warnings, settings.mode)
    return _from_merged(_at_checked_rates(merged, merged_estimate, settings, pairs), listed, estimate)


def _partners_add_nothing(net: Network, comparison: CheckedErrors, settings: Settings) -> bool:
    """Whether `partners` is the number that the network has anyway, with or without its unseen nodes."""
    if settings.partners is None:
        return True
    if settings.partners == net.partners(settings.mode):
        return True
    if settings.estimator.has_posterior and not net.complete:
        with suppress(InputError):  # the unseen nodes cannot be counted, so `partners` does say something
            return settings.partners == _most_partners(overlay_of(net, comparison, settings.mode))
    return False


def _most_partners(overlay: Overlay) -> int:
    return int((overlay.possible @ np.ones(len(overlay.unseen))).max())


def _with_unseen(listed: Observation, unseen: Unseen | None) -> Observation:
    """The observation with these unseen nodes counted in, also as partners."""
    partners = listed.degrees.partners + (unseen.partners if unseen else 0)
    return replace(listed, degrees=replace(listed.degrees, partners=partners), unseen=unseen)


def _keeping_known_links(
    nets: list[Network],
    merged: Network,
    comparison: CheckedErrors,
    listed: Observation,
    estimate: RateEstimate,
    warnings: list[Message],
    settings: Settings,
    pairs: Pairs,
) -> Reconstruction:
    """The correction that keeps the reference's links, and averages models of the unchecked pairs."""
    overlay, side = overlay_of(merged, comparison, settings.mode), merged.side(settings.mode)
    omits_nodes = any(warning.code == "reference-omits-nodes" for warning in warnings)
    average = average_models(overlay, enrichment(overlay, omits_many_nodes(comparison.links)))

    unseen = None
    if not merged.complete:  # nodes that only the reference has are unseen too, but their number is exact
        count = int(overlay.possible.rows.sum()) - listed.degrees.n_nodes
        draws = overlay.unseen_draws + count - int((overlay.unseen & overlay.possible.rows).sum())
        more_partners = _most_partners(overlay) - listed.degrees.partners
        unseen = Unseen(count, draws, may_have_degree_zero=True, partners=more_partners)
    observation = _with_unseen(listed, unseen)
    columns = np.searchsorted(np.flatnonzero(overlay.possible.rows), overlay.position[np.flatnonzero(side)])
    posterior = ReferencePosterior(observation, overlay, average, columns)
    about_input = [*warnings, *about_scope(nets[0], comparison, overlay.all_checked)]
    detected = [empirical(net.degrees(settings.mode)[side]) for net in nets]
    provenance = Provenance(
        Basis.WHOLE_REFERENCE if overlay.all_checked else Basis.REFERENCE,
        partial(_warnings, about_input, posterior, detected, omits_nodes),
        settings.direction(*nets),
        methods=_methods(comparison, posterior, estimate.rates, len(nets)),
    )
    solution = Solution.from_posterior(posterior, settings.estimator, pairs)
    return Reconstruction.of(solution, provenance, estimate, _evidence(comparison, posterior))


def _warnings(
    about_input: list[Message], posterior: ReferencePosterior, detected: list[Distribution], omits_nodes: bool
) -> list[Message]:
    return [*about_input, *reference_warnings(posterior, detected, omits_nodes)]


def _at_checked_rates(
    net: Network, estimate: RateEstimate, settings: Settings, pairs: Pairs
) -> Reconstruction:
    """The correction that takes nothing from the reference but the error rates."""
    if np.isclose(estimate.rates.signal, 0):
        given = given_among({name: getattr(settings, name) for name in ("method", "cutoff", "partners")})
        raise InputError.of(
            "rates-uninformative",
            "The reference's links were detected no more often than its non-links, so its rates cannot "
            "correct anything. To use the reference itself, leave {options} out.",
            options=option_list(given),
            fixes=[Fix("Use the reference itself", leaving_out(*given).changes)],
        )
    step("Correcting the degrees", 0.6)
    return at_estimated_rates([net], estimate, settings, pairs=pairs)


def _from_merged(merged: Reconstruction, listed: Observation, estimate: RateEstimate) -> Reconstruction:
    """The correction of the `merged` network, shown beside the first measurement and the average rates."""
    observation = _with_unseen(listed, merged.solution.observation.unseen)
    evidence = (
        f"{listed.repeats} measurements were merged at the number of sightings that erred least on the "
        "checked pairs, and corrected at the merged network's rates on those pairs: α = "
        f"{readable(merged.rates.alpha, 4)} and β = {merged.rates.beta:.4g}."
    )
    description = merged.solution.estimator.description.format(cutoff=merged.cutoff)
    posterior = DerivedPosterior(merged.solution.posterior, observation)
    provenance = Provenance(
        Basis.MERGED,
        merged.provenance.warn,
        merged.provenance.direction,
        methods=f"{evidence} The error model is that of Cecchini and Schelter [1]. {description}",
    )
    solution = replace(merged.solution, observation=observation, fitted=posterior)
    return Reconstruction.of(solution, provenance, estimate, evidence)


def _evidence(comparison: CheckedErrors, posterior: ReferencePosterior) -> str:
    """One sentence on what the result rests on."""
    links, weights = comparison.links.n_edges, posterior.average.weights
    checked = (
        f"{links + comparison.n_gaps:,} checked pairs, whose {count_of(links, 'link is', 'links are')} kept"
    )
    if posterior.overlay.all_checked:
        if posterior.observation.unseen is None or comparison.gaps is not None:
            return f"Taken from {checked}."
        return f"Taken from {checked}; nodes that no file names are not counted."
    chief = max(weights, key=lambda name: weights[name])
    return f"Based on {checked}; the other pairs were estimated chiefly by {chief}."


def _methods(
    comparison: CheckedErrors, posterior: ReferencePosterior, rates: ErrorRates, repeats: int
) -> str:
    """The sentences for a methods paragraph."""
    overlay, weights = posterior.overlay, posterior.average.weights
    links = comparison.links.n_edges
    sentences = [
        f"The truth was known for {links + comparison.n_gaps:,} pairs, among which the "
        f"{'average ' if repeats > 1 else ''}measurement had a false-link rate of α = "
        f"{readable(rates.alpha, 4)} and "
        f"missed a share β = {rates.beta:.4g} of {count_of(links, 'link')}. The known links were kept."
    ]
    if overlay.all_checked:
        return f"{sentences[0]} No other pair was possible, so the histogram is that of the reference."
    if repeats > 1:
        sentences.append(
            f"{repeats} measurements were merged at the number of sightings that erred least on those pairs."
        )
    if len(weights) == 1:
        sentences.append(
            "As those pairs were not typical of the rest, each node's other links were estimated from the "
            "error rates alone, by empirical Bayes in the model of Cecchini and Schelter [1]."
        )
    else:
        scores = " and sightings" if repeats > 1 else " and link scores" if overlay.scores.nnz else ""
        shares = ", ".join(f"{name} ({weight:.2f})" for name, weight in weights.items())
        sentences.append(
            "Each node's other links were estimated by averaging these models, weighted by how well they "
            f"predicted held-out checked nodes: {shares}. The learned model is a logistic regression of the "
            f"checked pairs on detected degrees{scores}, with a random effect for each node."
        )
        if ERROR_MODEL in weights:
            sentences.append(
                "The error model is that of Cecchini and Schelter [1], solved by empirical Bayes."
            )
    if posterior.uncorrected_weight:
        sentences.append(
            "That histogram was blended with the one that leaves the unchecked pairs as detected, at a "
            f"weight of {posterior.uncorrected_weight:.2f}: twice its chance of being closer to the truth."
        )
    if posterior.n_nodes().estimate > posterior.observation.degrees.n_nodes:
        sentences.append(
            "Checked nodes that the measurement lacked were counted in"
            + (", and unchecked ones in proportion." if overlay.unseen.any() else ".")
        )
    return " ".join([*sentences, "Bands and intervals are pointwise and at a nominal 90 %."])
