"""The posterior of the true degrees, given a reference: an average of candidate models.

The candidates are the learned model, the error model, and the learned model without the measurement ("the
reference alone"). `average_models` fits and mixes them, and `ReferencePosterior` reads the result.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import SampledPosterior
from degrecon_core.model.distribution import Distribution, Interval, central_range
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.progress import step
from degrecon_core.routes.reference.candidate import Candidate, Stratum, pooled, resample
from degrecon_core.routes.reference.error_model import fit_error_model
from degrecon_core.routes.reference.learned import LinkOdds, calibrate, fit_random_effects
from degrecon_core.routes.reference.overlay import Overlay
from degrecon_core.routes.reference.spread import NodeErrors, rate_interval

LEARNED, ERROR_MODEL, REFERENCE_ALONE = "the learned model", "the error model", "the reference alone"


class ModelAverage(NamedTuple):
    """The candidates' draws, mixed.

    Attributes
    ----------
    degrees
        Draws × nodes of the true degrees.
    uncorrected
        Each node's known links plus its detected links among unchecked pairs.
    weights
        Each candidate's share of the draws, by its name.
    enrichment
        As given to `average_models`.
    """

    degrees: Ints
    uncorrected: Ints
    weights: dict[str, float]
    enrichment: float


def average_models(overlay: Overlay, enrichment: float) -> ModelAverage:
    """Draws of every node's true degree, each from a candidate that is picked by its weight.

    `enrichment` is how many times richer in detected links the checked pairs are than the others.
    """
    step("Learning from the checked pairs", 0.1)
    rng, strata = np.random.default_rng(0), calibrate(overlay)
    links: Ints
    all_pairs, rates = pooled(strata), _checked_rates(strata, overlay.ends)
    # Pairs that were picked for being detected raise α above the share of all pairs that are, and do the
    # regression no harm. Otherwise, atypical pairs were picked for their truth. Their share of links then
    # says nothing of the rest, but α and β, being shares among non-links and among links, still hold.
    alpha_possible = rates.alpha * (all_pairs.checked + all_pairs.unchecked).sum() < overlay.degree.sum()
    if overlay.all_checked:
        links, weights = np.zeros((DRAWS, len(all_pairs.links)), dtype=np.int32), {REFERENCE_ALONE: 1.0}
    elif enrichment != 1 and rates.signal > 0 and alpha_possible:
        links, weights = _by_rates_alone(overlay, strata, rates, enrichment, rng), {ERROR_MODEL: 1.0}
    else:
        candidates = _fit_candidates(overlay, strata, rates, rng)
        shares = _pseudo_bma_weights(list(candidates.values()), overlay.ends, rng)
        links = np.choose(resample(shares, rng)[:, None], [one.links for one in candidates.values()])
        weights = dict(zip(candidates, shares.tolist(), strict=True))
    return ModelAverage(all_pairs.links + links, all_pairs.links + strata[0].unchecked, weights, enrichment)


def _pseudo_bma_weights(candidates: list[Candidate], ends: int, rng: np.random.Generator) -> Floats:
    """Weights ∝ exp(Σ held-out log density / `ends`), as a pair was scored at that many nodes.

    They are averaged over Bayesian bootstraps of the checked nodes, so that an advantage which a few nodes
    decide counts for less: the pseudo-BMA+ of Yao, Vehtari, Simpson and Gelman (2018, Bayesian Analysis 13,
    917).
    """
    held_out = np.array([candidate.held_out for candidate in candidates]).T
    advantage = (held_out - held_out.mean(axis=1, keepdims=True)) / ends
    return softmax(rng.standard_exponential((DRAWS, len(advantage))) @ advantage, axis=1).mean(axis=0)


def _fit_candidates(
    overlay: Overlay, strata: list[Stratum], checked_rates: ErrorRates, rng: np.random.Generator
) -> dict[str, Candidate]:
    """The candidates by name. The error model is left out unless α + β < 1."""
    caught, missed, alone = _learned_candidates(overlay, strata, rng)
    both = Candidate(caught.links + missed.links, caught.held_out + missed.held_out)
    candidates = {LEARNED: both, REFERENCE_ALONE: alone}
    rates = _overall_rates(strata, caught.links, missed.links, checked_rates)
    if rates.signal > 0:
        step("Fitting the error model", 0.85)
        # The rates come from the learned model, and so does their uncertainty.
        totals = both.links.sum(axis=1) + 1
        at_exact_rates = fit_error_model(overlay, strata, rates, both.links, rng)
        candidates[ERROR_MODEL] = at_exact_rates._replace(
            links=_rescaled(at_exact_rates.links, totals / np.median(totals), strata, rng)
        )
    return candidates


def _by_rates_alone(
    overlay: Overlay, strata: list[Stratum], rates: ErrorRates, enrichment: float, rng: np.random.Generator
) -> Ints:
    """Draws × nodes of the unchecked links under the error model, at the checked pairs' rates.

    The rates' standard errors give that of the total by the delta method, and a log-normal factor on each
    draw carries it.
    """
    step("Fitting the error model", 0.3)
    detected, pairs = strata[0].unchecked, pooled(strata).unchecked
    pilot_draws = np.minimum(rng.poisson((detected + 1) / (1 - rates.beta), (DRAWS, len(pairs))), pairs)
    links = fit_error_model(overlay, strata, rates, pilot_draws, rng, enrichment).links
    total = links.sum(axis=1).mean() + 1
    error = np.hypot(rates.alpha_se * (pairs.sum() - total), rates.beta_se * total) / rates.signal
    return _rescaled(links, (1 + error / total) ** rng.standard_normal(DRAWS), strata, rng)


def _learned_candidates(
    overlay: Overlay, strata: list[Stratum], rng: np.random.Generator
) -> Iterator[Candidate]:
    """The learned model's draws for detected pairs, for undetected ones, and for all pairs pooled.

    A link has two ends. The model draws what is unknown of a node, but its unchecked partners too may be
    more or less prone to links than the checked ones. The same model, fitted to the partners, says how much.
    """
    ends = [_fit_strata(overlay, strata, rng)]
    unknown_partners = (overlay.transposed().n_checked == 0)[overlay.possible.columns].any()
    if overlay.directed and unknown_partners:
        ends.append(_fit_strata(overlay.transposed(), calibrate(overlay.transposed()), rng))
    # If the network is undirected, the partners are the nodes themselves.
    for done, fits in enumerate(zip(*ends, strict=True)):
        step("Estimating the unchecked pairs", 0.3 + 0.2 * done)
        yield fits[0].draw_links(fits[-1].overall_deviations() if unknown_partners else np.zeros(DRAWS), rng)


def _fit_strata(overlay: Overlay, strata: list[Stratum], rng: np.random.Generator) -> Iterator[LinkOdds]:
    """The fits to each stratum, and then the fit to all pairs that makes no use of the measurement."""
    degree, all_pairs = overlay.degree[overlay.possible.rows], pooled(strata)
    checked = np.flatnonzero(all_pairs.checked)
    for stratum in strata:
        yield fit_random_effects(stratum, degree, checked, rng)
    yield fit_random_effects(all_pairs, np.zeros_like(degree), checked, rng)


def _checked_rates(strata: list[Stratum], ends: int) -> ErrorRates:
    """The rates among the checked pairs, with their spreads and standard errors."""
    (detected, undetected), all_pairs = strata, pooled(strata)
    false = NodeErrors(detected.checked - detected.links, all_pairs.checked - all_pairs.links)
    missed = NodeErrors(undetected.links, all_pairs.links)
    alpha_se, beta_se = (
        rate_interval([one] * ends, one.trials.sum() // ends, 1)[1] for one in (false, missed)
    )
    spreads = {"alpha_spread": false.spread, "beta_spread": missed.spread}
    return ErrorRates(false.rate, missed.rate, alpha_se=alpha_se, beta_se=beta_se, **spreads)


def _overall_rates(strata: list[Stratum], caught: Ints, missed: Ints, checked: ErrorRates) -> ErrorRates:
    """α and β over all pairs, given draws of the unchecked links that were caught and missed.

    Unlike the `checked` rates, these use the number of links detected in the whole network. That makes them
    steadier, as in double sampling (Tenenbein 1970, JASA 65, 1350).
    """
    detected, undetected = strata
    n_caught = detected.links.sum() + np.median(caught.sum(axis=1))
    n_missed = undetected.links.sum() + np.median(missed.sum(axis=1))
    n_detected, n_undetected = (part.checked.sum() + part.unchecked.sum() for part in strata)
    alpha = (n_detected - n_caught) / (n_detected + n_undetected - n_caught - n_missed)
    beta = n_missed / (n_caught + n_missed)
    return replace(checked, alpha=alpha, beta=beta, alpha_se=0, beta_se=0)


def _rescaled(links: Ints, factors: Floats, strata: list[Stratum], rng: np.random.Generator) -> Ints:
    """Each draw's links times its factor, rounded up or down at random."""
    scaled = np.floor(links * factors[:, None] + rng.random(links.shape))
    return np.minimum(scaled, pooled(strata).unchecked).astype(np.int32)


class ReferencePosterior(SampledPosterior):
    """A posterior that is read from draws of each node's degree. `columns` has those of the listed nodes.

    The estimated CDF is (1 − w) · the median of the draws' CDFs + w · the uncorrected CDF. False and missed
    links often cancel in a histogram, which no score of single nodes can show, so `uncorrected_weight` w is
    found from whole histograms. It is twice the share of draws that lie closer to the uncorrected CDF than to
    the median, and at most 1.
    """

    def __init__(
        self, observation: Observation, overlay: Overlay, average: ModelAverage, columns: Ints
    ) -> None:
        self.observation, self.overlay, self.average, self._columns = observation, overlay, average, columns
        self._unseen = overlay.unseen[overlay.possible.rows]
        self._size = int(max(average.degrees.max(), average.uncorrected.max())) + 1
        drawn, uncorrected = (
            self._cumulative_counts(average.degrees),
            self._cumulative_counts(average.uncorrected[None])[0],
        )
        median = np.median(drawn, axis=0)  # of the CDFs, which minimises the expected W1
        closer = np.abs(drawn - uncorrected).sum(axis=1) < np.abs(drawn - median).sum(axis=1)
        self.uncorrected_weight = min(2 * float(closer.mean()), 1)
        self._estimated_counts = np.round(median + self.uncorrected_weight * (uncorrected - median))

    def estimate(self) -> Distribution:
        degree, share = np.arange(self._size), np.diff(self._estimated_counts, prepend=0) / len(self._unseen)
        lowest = central_range(self.average.degrees.min(axis=1), 0.9)[0]
        highest = central_range(self.average.degrees.max(axis=1), 0.9)[1]
        keep = (share > 0) | ((degree >= lowest) & (degree <= highest))
        return Distribution(degree[keep], share[keep])

    def histograms(self) -> Histograms:
        """The candidates' draws, and the uncorrected histogram once for each draw that it is closer to."""
        copies = round(DRAWS * self.uncorrected_weight / 2)
        uncorrected = np.repeat(self._cumulative_counts(self.average.uncorrected[None]), copies, axis=0)
        return self._as_histograms(np.vstack([self._drawn_counts(), uncorrected]))

    @property
    def node_draws(self) -> Ints:
        return self.average.degrees[:, self._columns]

    def n_nodes(self) -> Interval:
        total, named = len(self._unseen), int((~self._unseen).sum())
        low, high = (named + int(end) for end in central_range(self.overlay.unseen_draws, 0.9))
        return Interval(total, min(low, total), max(high, total))

    def chance_of_being_worse(self, detected: Distribution, factor: float) -> float:
        """The chance that the estimate is over `factor` times as far from the truth as `detected` (W1)."""
        edges = np.arange(1, max(self._size, detected.degree[-1] + 1) + 1)
        drawn = self._as_histograms(self._drawn_counts()).below(edges)
        own, other = (np.abs(drawn - curve.below(edges)).sum(axis=1) for curve in (self.estimate(), detected))
        return float(np.mean(own > factor * other + 1e-9))

    def _drawn_counts(self) -> Floats:
        """The draws' `_cumulative_counts`, with the unseen nodes scaled to each draw's number of them."""
        degrees, unseen = self.average.degrees, self._unseen
        scale = self.overlay.unseen_draws[:, None] / max(unseen.sum(), 1)
        return self._cumulative_counts(degrees[:, ~unseen]) + np.round(
            scale * self._cumulative_counts(degrees[:, unseen])
        )

    def _as_histograms(self, cumulative: Floats) -> Histograms:
        partners = max(self._size - 1, self.observation.degrees.partners)
        running = np.pad(cumulative, ((0, 0), (1, 0)))
        return Histograms.unshifted(np.arange(self._size), running, partners, dither=0.5)

    def _cumulative_counts(self, degrees: Ints) -> Floats:
        """Draws × degrees: how many nodes have at most each degree."""
        return np.cumsum([np.bincount(draw, minlength=self._size) for draw in degrees], axis=1, dtype=float)
