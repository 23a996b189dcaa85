"""What a pair of rates implies for a measured network, and when that is impossible."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.text import count_of, readable, told_apart

_TITLES = {"fdr": "the false discovery rate", "alpha": "α", "beta": "β"}


class ImpossibleRates(InputError):
    """No true network fits the stated rates."""


class ErrorShares(NamedTuple):
    """The share of detected links that are `false`, and of true links that are `missed`."""

    false: float
    missed: float

    @classmethod
    def of(cls, rates: ErrorRates, density: float) -> Self | None:
        """At this detected density; None if no true network, or only an empty one, gives it."""
        true = (density - rates.alpha) / rates.signal if rates.signal > 0 else 0.0
        if not 0 < true <= 1 + 1e-9:
            return None
        return cls(min(max(rates.alpha * (1 - true) / density, 0.0), 1 - 1e-12), rates.beta)

    def in_sample(self, share: float) -> Self:
        """If only this share of each node's possible neighbours was measured, so that the rest are missed."""
        return self if share == 1 else self._replace(missed=1 - share * (1 - self.missed))

    @property
    def net_ratio(self) -> float:
        """c: the detected links over the true ones."""
        return round((1 - self.missed) / (1 - self.false), 12)

    @property
    def net_rates(self) -> ErrorRates:
        """The rates that would give the net loss alone; none, if there is a net gain."""
        return ErrorRates(0, max(1 - self.net_ratio, 0))

    @property
    def agreement(self) -> float:
        """√(precision · recall): the cosine between the detected and the true adjacency matrix."""
        return float(np.sqrt((1 - self.false) * (1 - self.missed)))

    @property
    def wrong(self) -> float:
        return (self.false + self.missed) / 2


class Terms(NamedTuple):
    """The keywords under which a user stated the rates, so that advice can be given under the same."""

    false: str = "alpha"
    missed: str = "beta"

    @property
    def given_as_fdr(self) -> bool:
        """Whether false links were stated as a share of the detected ones, and not of the absent pairs."""
        return self.false in ("fdr", "precision")

    def false_as_stated(self, rates: ErrorRates, density: float) -> float:
        """What the user would type for these rates, at this detected density."""
        shares = ErrorShares.of(rates, density)
        share = (shares.false if shares else 1.0) if self.given_as_fdr else rates.alpha
        return share if is_error_rate(self.false) else 1 - share

    def missed_as_stated(self, rates: ErrorRates) -> float:
        return rates.beta if is_error_rate(self.missed) else 1 - rates.beta


def is_error_rate(keyword: str) -> bool:
    """Whether a higher value of this rate means more errors."""
    return keyword in _TITLES


def title_of(keyword: str) -> str:
    """A rate's name within a sentence."""
    return _TITLES.get(keyword, f"the {keyword}")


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


def implied_density(links: float, pairs: float, rates: ErrorRates, reach: float) -> Interval:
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


def impossible_density(links: int, pairs: int, rates: ErrorRates) -> list[Message]:
    """A warning if no true network could have given this many links at these rates."""
    detected = links / pairs

    def clearly_above(rate: float, error: float, share: float) -> bool:
        return rates.signal > 0 and rate - share > 3 * (error**2 + rate * (1 - rate) / pairs) ** 0.5

    if clearly_above(rates.alpha, rates.alpha_se, detected):
        return [
            Message(
                "rates-impossible",
                "α = {rate} would give {false} among {possible}, but only {found} detected in all. Check "
                "whether α is too high for this network, or some of its pairs could never be linked.",
                rate=readable(rates.alpha),
                false=count_of(rates.alpha * pairs, "false link"),
                possible=count_of(pairs, "pair"),
                found=count_of(links, "link was", "links were"),
            )
        ]
    if clearly_above(rates.beta, rates.beta_se, 1 - detected):
        return [
            Message(
                "rates-impossible",
                "β = {rate} is too high: even a complete network would then show fewer than the {found} "
                "detected. Check the rate of missed links.",
                rate=told_apart(rates.beta, 1)[0],
                found=count_of(links, "link that was", "links that were"),
            )
        ]
    return []
