"""What a result's intervals take of the rates that the user stated: ranges, or exact values."""

import numpy as np

from degrecon_core.messages import join
from degrecon_core.model.implied import title_of
from degrecon_core.model.text import readable
from degrecon_core.options.kinds import Rate, RateRange
from degrecon_core.result.fit import Fit

_TENTH_OFF = np.array([0.9, 1.1])


def about_stated_rates(fit: Fit) -> str:
    """A sentence for the headline; empty if no rate was stated."""
    provenance = fit.provenance
    errors = fit.rates.alpha_se, fit.rates.beta_se
    exact = [
        name
        for name, error in zip(provenance.terms, errors, strict=True)
        if provenance.takes_rates_as_given and not error and name not in provenance.ranges
    ]
    if provenance.ranges:
        spans = (f"{title_of(name)} from {in_words(ends)}" for name, ends in provenance.ranges.items())
        opening = "The rates are only a guess, so intervals" if provenance.guessed else "Intervals"
        rest = f", and take {title_of(exact[0])} as exact" if exact else ""
        return f"{opening} allow for {join(spans, ' and ')}{rest}."
    if not exact:
        return ""
    sentence = f"This takes {'the rates' if exact[1:] else title_of(exact[0])} as exact"
    low, high = (f"{mean:,.2f}" for mean in means_if_a_tenth_off(fit, exact))
    if low == high:
        return f"{sentence}."
    # Repeats tell links from errors by themselves, so the rates matter less than in one measurement.
    about = "within about" if fit.solution.observation.repeats > 1 else "about"
    subject = "they are" if exact[1:] else "it is"
    return f"{sentence}; if {subject} a tenth off, the mean is {about} {low} to {high}."


def in_words(rate: Rate) -> str:
    """A rate or its range, as it was stated."""
    return " to ".join(readable(end, 9) for end in (rate if isinstance(rate, RateRange) else [rate]))


def means_if_a_tenth_off(fit: Fit, names: list[str]) -> tuple[float, float]:
    """The least and the greatest mean degree if each of these rates is off by a tenth of its stated value.

    It needs no refit: the true density is (d′ − α)/(1 − α − β), or d′·(1 − fdr)/recall, for a detected
    density d′. The number of nodes is held fixed. A specificity is so near 1 that α is varied in its place.
    """
    rates, terms, partners = fit.rates, fit.provenance.terms, fit.observed.partners
    true = fit.solution.mean / max(partners, 1)
    if true == 0 or rates.signal <= 0:
        return fit.solution.mean, fit.solution.mean
    detected = rates.alpha + rates.signal * true

    def varied(name: str, error_rate: float) -> np.ndarray:
        factors = _TENTH_OFF if name in names else np.ones(2)
        if name in ("precision", "recall", "sensitivity"):
            return 1 - np.minimum((1 - error_rate) * factors, 1)
        return np.minimum(error_rate * factors, 1)

    recall = 1 - varied(terms.missed, rates.beta)[:, None]
    if terms.given_as_fdr:
        found, signal = detected * (1 - varied(terms.false, rates.alpha * (1 - true) / detected)), recall
    else:
        alpha = varied(terms.false, rates.alpha)
        found, signal = detected - alpha, recall - alpha
    means = partners * np.clip(found / np.maximum(signal, 1e-12), 0, 1)
    return float(means.min()), float(means.max())
