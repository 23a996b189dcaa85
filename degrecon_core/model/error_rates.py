"""The error rates of a measurement."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, xlog1py

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.options.checking import check_fields


@dataclass(frozen=True)
class ErrorRates:
    """How a measurement goes wrong.

    Parameters
    ----------
    alpha
        The chance that an absent pair is reported as a link. It is not a false discovery rate.
    beta
        The chance that a present link is missed.
    alpha_spread, beta_spread
        How much the rate differs from node to node, from 0 (the model of Cecchini and Schelter 2018)
        to below 1. Each node draws its own rate from a beta distribution with variance
        ``spread · rate · (1 − rate)``, so the spread is the correlation between two errors at one node.
    alpha_se, beta_se
        Standard errors of rates that were estimated. They widen the bands of a correction.

    References
    ----------
    G. Cecchini and B. Schelter (2018). Analytical approach to network inference: Investigating degree
    distribution. Phys. Rev. E 98, 022311.

    Examples
    --------
    >>> round(ErrorRates(alpha=0.05, beta=0.03).signal, 2)
    0.92
    """

    alpha: float
    beta: float
    alpha_spread: float = field(default=0.0, kw_only=True)
    beta_spread: float = field(default=0.0, kw_only=True)
    alpha_se: float = field(default=0.0, kw_only=True)
    beta_se: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def signal(self) -> float:
        """1 − α − β: how much one true link raises a node's expected detected degree."""
        return 1.0 - self.alpha - self.beta

    @property
    def is_even(self) -> bool:
        """Whether every node has the same rates."""
        return self.alpha_spread == 0 and self.beta_spread == 0

    def evened(self) -> "ErrorRates":
        """The same average rates, without spread."""
        return replace(self, alpha_spread=0.0, beta_spread=0.0)


def require_rates(rates: object) -> ErrorRates:
    """Refuse anything but `ErrorRates`."""
    if not isinstance(rates, ErrorRates):
        raise InputError.of(
            "invalid-value",
            "rates must be ErrorRates(alpha=..., beta=...), not {kind}. For estimated rates, pass the "
            "estimate's .rates.",
            kind=type(rates).__name__,
        )
    return rates


def require_signal(rates: ErrorRates) -> None:
    """Refuse α + β = 1, where the measurement is independent of the network."""
    if abs(rates.signal) < 1e-12:
        raise InputError.of(
            "rates-uninformative",
            "α + β = 1: a pair is then reported equally often whether it is linked or not, so the data "
            "say nothing about the true network. Change α or β.",
        )


def detected_mean(true: ArrayLike, partners: int, rates: ErrorRates) -> Floats:
    """The expected detected degree of nodes of these true degrees."""
    return rates.alpha * partners + rates.signal * np.asarray(true, dtype=float)


def detected_variance(true: ArrayLike, partners: int, rates: ErrorRates) -> Floats:
    """The variance of the detected degree of nodes of these true degrees."""
    present = np.asarray(true, dtype=float)
    absent = partners - present
    kept = present * rates.beta * (1 - rates.beta) * (1 + (present - 1) * rates.beta_spread)
    return kept + absent * rates.alpha * (1 - rates.alpha) * (1 + (absent - 1) * rates.alpha_spread)


def chance_of_no_link(true: Floats, partners: int, rates: ErrorRates) -> Floats:
    """The first row of A: the chance that a node of each true degree shows no link at all."""

    def log_never(trials: Floats, rate: float, spread: float) -> Floats:
        if spread < 1e-12 or rate in (0, 1):
            return xlog1py(trials, -rate)
        a, b = rate * (1 / spread - 1), (1 - rate) * (1 / spread - 1)
        return betaln(a, b + trials) - betaln(a, b)  # a beta-binomial's chance of 0

    all_missed = log_never(true, 1 - rates.beta, rates.beta_spread)
    return np.exp(all_missed + log_never(partners - true, rates.alpha, rates.alpha_spread))


def noise(true: ArrayLike, partners: int, rates: ErrorRates) -> Floats:
    """The standard deviation of one node's measurement, in true degrees."""
    return np.sqrt(np.maximum(detected_variance(true, partners, rates), 0)) / abs(rates.signal)


def shifted_degree(detected: ArrayLike, partners: int, rates: ErrorRates) -> Floats:
    """The unbiased estimate of a true degree: `detected_mean` inverted. It can leave 0…partners."""
    return (np.asarray(detected, dtype=float) - rates.alpha * partners) / rates.signal
