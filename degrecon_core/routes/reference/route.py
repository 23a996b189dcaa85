"""From measurements and a reference to a `Reconstruction`, and the sentences that describe it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError, require_count
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation, Unseen
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.model.distribution import Distribution, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import readable
from degrecon_core.progress import step
from degrecon_core.readers import CheckedPairs
from degrecon_core.result.fit import Fit, Route
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.observing import observe
from degrecon_core.routes.rates.independent import at_estimated_rates
from degrecon_core.routes.reference.comparison import CheckedErrors, merge
from degrecon_core.routes.reference.links import pairs_with_reference
from degrecon_core.routes.reference.overlay import Overlay, overlay_of
from degrecon_core.routes.reference.posterior import ERROR_MODEL, ReferencePosterior, average_models
from degrecon_core.routes.reference.rates import compare, estimate_rates
from degrecon_core.routes.reference.scope import about_scope
from degrecon_core.routes.reference.warnings import enrichment, omits_many_nodes, reference_warnings
from degrecon_core.routes.settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceRoute(Route):
    """The usual route: the reference's links are kept, and only the unchecked pairs are estimated.

    Attributes
    ----------
    reference_warnings
        The warnings about how the reference was read and how its labels match.
    detected
        Each measurement's uncorrected histogram.
    omits_nodes
        Whether the reference lacks many nodes that have no link.
    """

    reference_warnings: list[str]
    detected: list[Distribution]
    omits_nodes: bool
    errors = None
    rests_on_rates = False
    sees_isolated_nodes = True

    def warnings(self, fit: Fit) -> list[str]:
        assert isinstance(self.fitted, ReferencePosterior)
        return [*self.reference_warnings, *reference_warnings(self.fitted, self.detected, self.omits_nodes)]


@dataclass(frozen=True, eq=False, kw_only=True)
class MergedRoute(Route):
    """Several measurements, `merged` into one network that was corrected at its own rates."""

    merged: Reconstruction
    rests_on_rates = False  # not on the result's, which are those of the average measurement

    def warnings(self, fit: Fit) -> list[str]:
        return self.merged.warnings


class _MergedPosterior(Posterior):
    """The posterior of a merged network, whose table of nodes shows the degrees of another `observation`."""

    def __init__(self, observation: Observation, merged: Posterior) -> None:
        self.observation, self._merged = observation, merged

    def estimate(self) -> Distribution:
        return self._merged.estimate()

    def histograms(self) -> Histograms:
        return self._merged.histograms()

    def node_table(self) -> pd.DataFrame:
        return self._merged.node_table().assign(observed=self.observation.degrees.sequence)

    def at_least(self, degree: float) -> Floats:
        return self._merged.at_least(degree)


def with_reference(
    nets: list[Network], reference: Network | CheckedPairs, settings: Settings
) -> Reconstruction:
    """The correction of one or more aligned measurements, given the truth for some pairs.

    Several measurements are merged into one network, and `rates` are their averages. So their order matters
    only to `observed`, `detected` and `fit_test`, which are those of the first.
    """
    step("Checking against the reference", 0.0)
    comparisons, warnings = [], list[str]()
    for net in nets:
        comparison, warnings = compare(net, reference)  # aligned networks all get the same warnings
        comparisons.append(comparison)
    estimate = first = estimate_rates(nets, comparisons, warnings, settings.mode)
    if len(nets) > 1:
        first = estimate_rates(nets[:1], comparisons[:1], [], settings.mode)
    merged, comparison = merge(nets, comparisons[0])
    if _partners_add_nothing(merged, comparison, settings):
        settings = replace(settings, partners=None)
    # The detected degrees do not depend on the rates, and `observe` would refuse rates without a signal.
    listed = replace(observe(nets, ErrorRates(0, 0), settings, complete=True), rates=first.rates)

    if settings.estimator.has_posterior and settings.cutoff is None and settings.partners is None:
        fit = _keeping_known_links(nets, merged, comparison, listed, estimate, warnings, settings)
    elif len(nets) == 1:
        fit = _at_checked_rates(merged, estimate, settings)
    else:
        merged_estimate = estimate_rates([merged], [comparison], warnings, settings.mode)
        fit = _from_merged(_at_checked_rates(merged, merged_estimate, settings), listed, estimate, settings)
    return replace(fit, _route=replace(fit._route, pairs=partial(pairs_with_reference, nets, comparisons)))


def _partners_add_nothing(net: Network, comparison: CheckedErrors, settings: Settings) -> bool:
    """Whether `partners` is the number that the network has anyway, with or without its unseen nodes."""
    if settings.partners is None:
        return True
    if require_count("partners", settings.partners, 1) == net.partners(settings.mode):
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
    warnings: list[str],
    settings: Settings,
) -> Reconstruction:
    """The correction that keeps the reference's links, and averages models of the unchecked pairs."""
    overlay, side = overlay_of(merged, comparison, settings.mode), merged.side(settings.mode)
    omits_nodes = omits_many_nodes(comparison.links)
    average = average_models(overlay, enrichment(overlay, omits_nodes))

    unseen = None
    if not merged.complete:  # nodes that only the reference has are unseen too, but their number is exact
        count = int(overlay.possible.rows.sum()) - listed.degrees.n_nodes
        draws = overlay.unseen_draws + count - int((overlay.unseen & overlay.possible.rows).sum())
        more_partners = _most_partners(overlay) - listed.degrees.partners
        unseen = Unseen(count, draws, may_have_degree_zero=True, partners=more_partners)
    observation = _with_unseen(listed, unseen)
    columns = np.searchsorted(np.flatnonzero(overlay.possible.rows), overlay.position[np.flatnonzero(side)])
    posterior = ReferencePosterior(observation, overlay, average, columns)
    return Reconstruction(
        settings.method,
        estimate.rates,
        observation.degrees,
        *posterior.estimate(),
        evidence=_evidence(comparison, posterior),
        rate_estimate=estimate,
        _route=ReferenceRoute(
            observation,
            posterior,
            methods=_methods(comparison, posterior, estimate.rates, len(nets)),
            all_checked=overlay.all_checked,
            reference_warnings=[*warnings, *about_scope(nets[0], comparison, overlay.all_checked)],
            detected=[empirical(net.degrees(settings.mode)[side]) for net in nets],
            omits_nodes=omits_nodes,
        ),
    )


def _at_checked_rates(net: Network, estimate: RateEstimate, settings: Settings) -> Reconstruction:
    """The correction that takes nothing from the reference but the error rates."""
    if np.isclose(estimate.rates.signal, 0):
        raise InputError(
            "The reference's links were detected no more often than its non-links, so its rates "
            "cannot correct anything. Leave method, cutoff and partners out, to use the reference itself."
        )
    return at_estimated_rates([net], estimate, settings)


def _from_merged(
    merged: Reconstruction, listed: Observation, estimate: RateEstimate, settings: Settings
) -> Reconstruction:
    """The correction of the `merged` network, shown beside the first measurement and the average rates."""
    observation = _with_unseen(listed, merged._observation.unseen)
    evidence = (
        f"{listed.repeats} measurements were merged at the number of sightings that erred least on the "
        "checked pairs, and corrected at the merged network's rates on those pairs: α = "
        f"{readable(merged.rates.alpha, 4)} and β = {merged.rates.beta:.4g}."
    )
    description = settings.estimator.description.format(cutoff=merged.cutoff)
    route = MergedRoute(
        observation,
        _MergedPosterior(observation, merged._posterior),
        methods=f"{evidence} The error model is that of Cecchini and Schelter [1]. {description}",
        merged=merged,
    )
    return replace(
        merged,
        rates=estimate.rates,
        observed=observation.degrees,
        evidence=evidence,
        rate_estimate=estimate,
        _route=route,
    )


def _evidence(comparison: CheckedErrors, posterior: ReferencePosterior) -> str:
    """One sentence on what the result rests on."""
    links, weights = comparison.links.n_edges, posterior.average.weights
    checked = f"{links + comparison.n_gaps:,} checked pairs, whose {links:,} links are kept"
    if posterior.overlay.all_checked:
        return f"Taken from {checked}."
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
