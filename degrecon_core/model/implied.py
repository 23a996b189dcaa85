"""What a pair of rates implies for a measured network, and when that is impossible."""

from collections.abc import Callable

import numpy as np

from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.text import readable


def widened(
    estimate: Interval, formula: Callable[[float, float], float], rates: ErrorRates, reach: float
) -> Interval:
    """Add the uncertainty of the rates to the interval of ``formula(α, β)``.

    Each rate is moved by `reach` standard errors each way, and the changes add in quadrature on each
    side, which keeps the skew of dividing by 1 − α − β.
    """
    if reach * (rates.alpha_se + rates.beta_se) >= abs(rates.signal) * (1 - 1e-9):
        return Interval(estimate.estimate, -np.inf, np.inf)
    steps = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]]) * reach * [rates.alpha_se, rates.beta_se]
    moved = np.clip(np.array([rates.alpha, rates.beta]) + steps, 0, 1)
    change = np.array([formula(*pair) for pair in moved]).reshape(2, 2) - estimate.estimate
    down = np.hypot(estimate.estimate - estimate.low, np.hypot(*change.min(axis=1, initial=0)))
    up = np.hypot(estimate.high - estimate.estimate, np.hypot(*change.max(axis=1, initial=0)))
    return Interval(estimate.estimate, float(estimate.estimate - down), float(estimate.estimate + up))


def implied_density(links: int, pairs: int, rates: ErrorRates, reach: float) -> Interval:
    """The true density (d′ − α)/(1 − α − β) for detected density d′. It is not held within 0…1."""
    detected = links / pairs

    def density(alpha: float, beta: float) -> float:
        return (detected - alpha) / (1 - alpha - beta)

    estimate = density(rates.alpha, rates.beta)
    share = np.clip(estimate, 0, 1)
    noise = share * rates.beta * (1 - rates.beta) + (1 - share) * rates.alpha * (1 - rates.alpha)
    half = reach * np.sqrt(noise / pairs) / abs(rates.signal)
    return widened(Interval(estimate, estimate - half, estimate + half), density, rates, reach)


def within(interval: Interval, top: float) -> Interval:
    """The estimate and its ends, each held within 0…top."""
    return Interval(*np.clip(interval, 0, top).tolist())


def impossible_density(links: int, pairs: int, rates: ErrorRates) -> list[str]:
    """A warning if no true network could have given this many links at these rates."""
    detected = links / pairs

    def clearly_above(rate: float, error: float, share: float) -> bool:
        return rates.signal > 0 and rate - share > 3 * (error**2 + rate * (1 - rate) / pairs) ** 0.5

    if clearly_above(rates.alpha, rates.alpha_se, detected):
        return [
            f"α = {readable(rates.alpha)} would give {rates.alpha * pairs:,.0f} false links among "
            f"{pairs:,} pairs, but only {links:,} links were detected in all. "
            "α is too high for this network, or not all of its pairs are possible."
        ]
    if clearly_above(rates.beta, rates.beta_se, 1 - detected):
        return [
            f"β = {rates.beta:.3g} is too high: even a complete network would then show fewer than the "
            f"{links:,} links that were detected."
        ]
    return []
