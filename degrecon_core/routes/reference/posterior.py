"""The correction with a reference, from end to end. docs/reference.md tells the same story in words.

A node's true degree is its known links plus its links among unchecked pairs. Only those are estimated:

1. `overlay`: the measurement and the reference on the same nodes.
2. `calibration`: each pair's chance of being a link, learned from the checked pairs.
3. `learned`, `modelled`: candidate models, each with draws of every node's unchecked links.
4. `candidate`, `averaging`: weights from how well each predicts held-out checked nodes, and their mixture.

`selection` looks for signs that the checked pairs were not picked at random.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.model.distribution import Distribution, Interval, central_range
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.routes.reference.candidate import Candidate, Stratum, deal, pooled
from degrecon_core.routes.reference.error_model import modelled
from degrecon_core.routes.reference.learned import LinkOdds, calibrate, learn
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


def weigh(candidates: list[Candidate], ends: int, rng: np.random.Generator) -> Floats:
    """Weights in proportion to the held-out probability of the reference. A pair was scored at `ends` nodes.

    They are averaged over Bayesian bootstraps of the checked nodes, so that a lead which a few nodes decide
    counts for less: the pseudo-BMA+ of Yao, Vehtari, Simpson and Gelman (2018, Bayesian Analysis 13, 917).
    """
    held_out = np.array([candidate.held_out for candidate in candidates]).T
    lead = (held_out - held_out.mean(axis=1, keepdims=True)) / ends
    return softmax(rng.standard_exponential((DRAWS, len(lead))) @ lead, axis=1).mean(axis=0)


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


class ReferencePosterior(Posterior):
    """Everything is read from the draws of each node's degree. `listed` places the observation's nodes."""

    def __init__(self, observation: Observation, overlay: Overlay, average: Average, listed: Ints) -> None:
        self.observation, self.overlay, self.average, self._listed = observation, overlay, average, listed
        self._unseen = overlay.unseen[overlay.possible.rows]
        self._size = int(max(average.degrees.max(), average.uncorrected.max())) + 1
        truths, uncorrected = self._running(average.degrees), self._running(average.uncorrected[None])[0]
        median = np.median(truths, axis=0)  # of the CDFs, which minimises the expected W1
        # False and missed links often cancel in a histogram, which no score of single nodes can show. So no
        # correction is weighed as a whole: 1 if it is as likely as not to be the closer, 0 if it never is.
        closer = np.abs(truths - uncorrected).sum(axis=1) < np.abs(truths - median).sum(axis=1)
        self.uncorrected_weight = min(2 * float(closer.mean()), 1)
        self._best = np.round(median + self.uncorrected_weight * (uncorrected - median))

    def estimate(self) -> Distribution:
        degree, share = np.arange(self._size), np.diff(self._best, prepend=0) / len(self._unseen)
        lowest = central_range(self.average.degrees.min(axis=1), 0.9)[0]
        highest = central_range(self.average.degrees.max(axis=1), 0.9)[1]
        keep = (share > 0) | ((degree >= lowest) & (degree <= highest))
        return Distribution(degree[keep], share[keep])

    def histograms(self) -> Histograms:
        """The candidates' draws, and the uncorrected histogram once for each draw that it is closer to."""
        copies = round(DRAWS * self.uncorrected_weight / 2)
        uncorrected = np.repeat(self._running(self.average.uncorrected[None]), copies, axis=0)
        return self._as_histograms(np.vstack([self._truths(), uncorrected]))

    def node_table(self) -> pd.DataFrame:
        observed, degrees = self.observation.degrees, self.average.degrees[:, self._listed]
        low, high = np.quantile(degrees, [0.05, 0.95], axis=0, method="inverted_cdf").astype(np.int64)
        estimate = np.clip(degrees.mean(axis=0), low, high)
        columns = {"observed": observed.sequence, "estimate": estimate, "low": low, "high": high}
        return pd.DataFrame(columns, index=observed.names)

    def at_least(self, degree: float) -> Floats:
        return (self.average.degrees >= degree).mean(axis=0)[self._listed]

    def n_nodes(self) -> Interval:
        total, named = len(self._unseen), int((~self._unseen).sum())
        low, high = (named + int(end) for end in central_range(self.overlay.unseen_draws, 0.9))
        return Interval(total, min(low, total), max(high, total))

    def chance_of_loss(self, detected: Distribution, factor: float) -> float:
        """The chance that the estimate is over `factor` times as far from the truth as `detected`, in W1."""
        edges = np.arange(1, max(self._size, detected.degree[-1] + 1) + 1)
        truths = self._as_histograms(self._truths()).below(edges)
        own, other = (
            np.abs(truths - curve.below(edges)).sum(axis=1) for curve in (self.estimate(), detected)
        )
        return float(np.mean(own > factor * other + 1e-9))

    def _truths(self) -> Floats:
        """`_running` of the draws, with the stand-ins scaled to each draw's number of unseen nodes."""
        degrees, unseen = self.average.degrees, self._unseen
        scale = self.overlay.unseen_draws[:, None] / max(unseen.sum(), 1)
        return self._running(degrees[:, ~unseen]) + np.round(scale * self._running(degrees[:, unseen]))

    def _as_histograms(self, running: Floats) -> Histograms:
        partners = max(self._size - 1, self.observation.degrees.partners)
        # These draws already carry all the uncertainty, so they get no common shift.
        offset, slope, dither = (np.full(len(running), value) for value in (0, 1, 0.5))
        return Histograms(
            np.arange(self._size), np.pad(running, ((0, 0), (1, 0))), offset, slope, dither, partners
        )

    def _running(self, degrees: Ints) -> Floats:
        """Draws × degrees: how many nodes have at most each degree."""
        return np.cumsum([np.bincount(draw, minlength=self._size) for draw in degrees], axis=1, dtype=float)
