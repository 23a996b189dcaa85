"""The correction when the truth is known for some pairs."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.estimators.observation import Observation, Unseen
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import readable
from degrecon_core.readers import CheckedPairs
from degrecon_core.result.fit import Fit, Route
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.observing import observe
from degrecon_core.routes.rates.independent import at_estimated_rates
from degrecon_core.routes.reference.averaging import MODELLED, average_candidates
from degrecon_core.routes.reference.comparison import Comparison
from degrecon_core.routes.reference.links import pairs_with_reference
from degrecon_core.routes.reference.overlay import Overlay, overlay_of
from degrecon_core.routes.reference.posterior import ReferencePosterior
from degrecon_core.routes.reference.rates import compare, rates_from_comparison
from degrecon_core.routes.reference.selection import enrichment, omits_many_nodes
from degrecon_core.routes.reference.warnings import reference_warnings
from degrecon_core.routes.settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceRoute(Route):
    """`omits_nodes`: the reference lacks many nodes without a link."""

    about_labels: list[str]
    omits_nodes: bool
    errors = None
    rests_on_rates = False
    sees_isolated_nodes = True

    def warnings(self, fit: Fit) -> list[str]:
        assert isinstance(self.fitted, ReferencePosterior)
        return [*self.about_labels, *reference_warnings(self.fitted, fit.detected, self.omits_nodes)]


def with_reference(
    nets: list[Network], reference: Network | CheckedPairs, settings: Settings
) -> Reconstruction:
    """`nets` are one or more aligned measurements. The rates are those of the first."""
    first = nets[0]
    comparison, warnings = compare(first, reference)
    estimate = rates_from_comparison(first, comparison, warnings, settings.mode)
    pairs = partial(pairs_with_reference, nets, comparison)
    if not settings.estimator.has_posterior or settings.cutoff is not None or settings.partners is not None:
        fit = _through_the_rates(nets, estimate, settings)
        return replace(fit, _route=replace(fit._route, pairs=pairs))
    overlay, rates = overlay_of(nets, comparison, settings.mode), estimate.rates
    omits_nodes = omits_many_nodes(comparison.links)
    average = average_candidates(overlay, enrichment(overlay, omits_nodes))

    observation = _observation(nets, rates, overlay, settings)
    listed = np.searchsorted(np.flatnonzero(overlay.possible.rows), np.flatnonzero(first.side(settings.mode)))
    posterior = ReferencePosterior(observation, overlay, average, listed)
    return Reconstruction(
        settings.method,
        rates,
        observation.degrees,
        *posterior.estimate(),
        evidence=_evidence(comparison, posterior),
        rate_estimate=estimate,
        _route=ReferenceRoute(
            observation,
            posterior,
            pairs,
            methods=_methods(comparison, posterior, len(nets)),
            about_labels=warnings,
            omits_nodes=omits_nodes,
        ),
    )


def _observation(nets: list[Network], rates: ErrorRates, overlay: Overlay, settings: Settings) -> Observation:
    """What was detected, for the charts and the test of fit, with the unseen nodes that the overlay found."""
    # The detected degrees do not depend on the rates, and `observe` would refuse rates without a signal.
    listed = replace(observe(nets, ErrorRates(0, 0), settings, complete=True), rates=rates)
    if nets[0].complete:
        return listed
    count = int(overlay.possible.rows.sum()) - listed.degrees.n_nodes
    draws = overlay.unseen_draws + count - int((overlay.unseen & overlay.possible.rows).sum())
    partners = int((overlay.possible @ np.ones(len(overlay.unseen))).max())
    more = partners - listed.degrees.partners
    unseen = Unseen(count, draws, may_have_degree_zero=True, partners=more)
    return replace(listed, degrees=replace(listed.degrees, partners=partners), unseen=unseen)


def _through_the_rates(nets: list[Network], estimate: RateEstimate, settings: Settings) -> Reconstruction:
    if np.isclose(estimate.rates.signal, 0):
        raise InputError(
            "The reference's links were detected no more often than its non-links, so its rates "
            "cannot correct anything. Leave method, cutoff and partners out, to use the reference itself."
        )
    return at_estimated_rates(nets, estimate, settings)


def _evidence(comparison: Comparison, posterior: ReferencePosterior) -> str:
    links, weights = comparison.links.n_edges, posterior.average.weights
    checked = f"{links + comparison.n_gaps:,} checked pairs, whose {links:,} links are kept"
    if posterior.overlay.all_checked:
        return f"Taken from {checked}; no pair was left to estimate."
    chief = max(weights, key=lambda name: weights[name])
    return f"Based on {checked}; the other pairs were estimated chiefly by {chief}."


def _methods(comparison: Comparison, posterior: ReferencePosterior, repeats: int) -> str:
    overlay, weights = posterior.overlay, posterior.average.weights
    links, rates = comparison.links.n_edges, posterior.observation.rates
    sentences = [
        f"The truth was known for {links + comparison.n_gaps:,} pairs, among which the "
        f"{'first ' if repeats > 1 else ''}measurement had a false-link rate of α = "
        f"{readable(rates.alpha, 4)} and "
        f"missed a share β = {rates.beta:.4g} of {links:,} links. Those links were kept."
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
        if MODELLED in weights:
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
