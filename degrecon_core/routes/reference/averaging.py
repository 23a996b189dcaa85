"""Fit the candidates, and mix their draws by weight."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.routes.reference.calibration import Stratum, calibrate, pooled
from degrecon_core.routes.reference.candidate import Candidate, deal, weigh
from degrecon_core.routes.reference.learned import LinkOdds, learn
from degrecon_core.routes.reference.modelled import modelled
from degrecon_core.routes.reference.overlay import Overlay
from degrecon_core.routes.reference.spread import NodeErrors, rate_interval

LEARNED, MODELLED, ALONE = "the learned model", "the error model", "the reference alone"


class Average(NamedTuple):
    """Draws × nodes of the true `degrees`, and the candidates' `weights` in them.

    `uncorrected` is each node's known links plus its detected links among unchecked pairs.
    """

    degrees: Ints
    uncorrected: Ints
    weights: dict[str, float]
    enrichment: float


def average_candidates(overlay: Overlay, enrichment: float) -> Average:
    """`enrichment` is how many times richer in detected links the checked pairs are than the others."""
    rng, strata = np.random.default_rng(0), calibrate(overlay)
    links: Ints
    whole, rates = pooled(strata), _checked_rates(strata, overlay.ends)
    # Pairs that were picked for being detected raise α above the share of all pairs that are, and do the
    # regression no harm. Otherwise, atypical pairs were picked for their truth. Their share of links then
    # says nothing of the rest, but α and β, being shares among non-links and among links, still hold.
    alpha_possible = rates.alpha * (whole.checked + whole.unchecked).sum() < overlay.degree.sum()
    if overlay.all_checked:
        links, weights = np.zeros((DRAWS, len(whole.links)), dtype=np.int32), {ALONE: 1.0}
    elif enrichment != 1 and rates.signal > 0 and alpha_possible:
        links, weights = _by_rates_alone(overlay, strata, rates, enrichment, rng), {MODELLED: 1.0}
    else:
        candidates = _candidates(overlay, strata, rates, rng)
        shares = weigh(list(candidates.values()), overlay.ends, rng)
        links = np.choose(deal(shares, rng)[:, None], [one.links for one in candidates.values()])
        weights = dict(zip(candidates, shares.tolist(), strict=True))
    return Average(whole.links + links, whole.links + strata[0].unchecked, weights, enrichment)


def _candidates(
    overlay: Overlay, strata: list[Stratum], checked_rates: ErrorRates, rng: np.random.Generator
) -> dict[str, Candidate]:
    caught, missed, alone = _learned(overlay, strata, rng)
    both = Candidate(caught.links + missed.links, caught.held_out + missed.held_out)
    candidates = {LEARNED: both, ALONE: alone}
    rates = _overall_rates(strata, caught.links, missed.links, checked_rates)
    if rates.signal > 0:
        # The rates come from the learned model, and so does their uncertainty.
        totals = both.links.sum(axis=1) + 1
        exact = modelled(overlay, strata, rates, both.links, rng)
        candidates[MODELLED] = exact._replace(
            links=_stretched(exact.links, totals / np.median(totals), strata, rng)
        )
    return candidates


def _by_rates_alone(
    overlay: Overlay, strata: list[Stratum], rates: ErrorRates, enrichment: float, rng: np.random.Generator
) -> Ints:
    detected, pairs = strata[0].unchecked, pooled(strata).unchecked
    guesses = np.minimum(rng.poisson((detected + 1) / (1 - rates.beta), (DRAWS, len(pairs))), pairs)
    links = modelled(overlay, strata, rates, guesses, rng, enrichment).links
    total = links.sum(axis=1).mean() + 1
    error = np.hypot(rates.alpha_se * (pairs.sum() - total), rates.beta_se * total) / rates.signal
    return _stretched(links, (1 + error / total) ** rng.standard_normal(DRAWS), strata, rng)


def _learned(overlay: Overlay, strata: list[Stratum], rng: np.random.Generator) -> Iterator[Candidate]:
    """For the detected pairs, for the undetected, and for all pairs without the measurement's help.

    A link has two ends. The model draws what is unknown of a node, but its unchecked partners too may be
    more or less prone to links than the checked ones. The same model, fitted to the partners, says how much.
    """
    ends = [_fits(overlay, strata, rng)]
    unknown_partners = (overlay.transposed().n_checked == 0)[overlay.possible.columns].any()
    if overlay.directed and unknown_partners:
        ends.append(_fits(overlay.transposed(), calibrate(overlay.transposed()), rng))
    for fits in zip(*ends, strict=True):  # in an undirected network, the partners are the nodes themselves
        yield fits[0].draw(fits[-1].level_errors() if unknown_partners else np.zeros(DRAWS), rng)


def _fits(overlay: Overlay, strata: list[Stratum], rng: np.random.Generator) -> Iterator[LinkOdds]:
    degree, whole = overlay.degree[overlay.possible.rows], pooled(strata)
    checked = np.flatnonzero(whole.checked)
    for stratum in strata:
        yield learn(stratum, degree, checked, rng)
    yield learn(whole, np.zeros_like(degree), checked, rng)


def _checked_rates(strata: list[Stratum], ends: int) -> ErrorRates:
    """The rates among the checked pairs. Those of several measurements are of their consensus."""
    (detected, undetected), whole = strata, pooled(strata)
    false = NodeErrors(detected.checked - detected.links, whole.checked - whole.links)
    missed = NodeErrors(undetected.links, whole.links)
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


def _stretched(links: Ints, factors: Floats, strata: list[Stratum], rng: np.random.Generator) -> Ints:
    """Each draw's links times its factor, rounded up or down at random."""
    stretched = np.floor(links * factors[:, None] + rng.random(links.shape))
    return np.minimum(stretched, pooled(strata).unchecked).astype(np.int32)
