"""How close A is to singular, found so that rounding cannot hide it. For even errors with α + β < 1."""

import math
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import lru_cache

import numpy as np

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix
from degrecon_core.progress import counted

_SPARE_DIGITS = 30


@dataclass(frozen=True, eq=False)
class Conditioning:
    """A, its singular values as floating point gives them, and log10 of its true condition number."""

    matrix: Floats
    values: Floats
    log_condition: float

    @property
    def resolved(self) -> Mask:
        """Which singular values stand clear of rounding error."""
        return self.values > 10 * np.finfo(float).eps * self.values[0]


@dataclass(frozen=True, eq=False)
class Determinants:
    """log10 det A at each size: by the theorem, by high-precision elimination, and from singular values."""

    sizes: Ints
    theorem: Floats
    precise: Floats
    floating: Floats

    @property
    def floating_holds(self) -> Mask:
        """Where the product of the floating-point singular values is within 1 % of the determinant."""
        return np.abs(self.floating - self.precise) < math.log10(1.01)

    @property
    def largest_gap(self) -> float:
        """Between the theorem and high-precision elimination, in log10."""
        return float(np.abs(self.precise - self.theorem).max())


@lru_cache(maxsize=128)
def conditioning(n: int, rates: ErrorRates) -> Conditioning:
    """The condition number is ‖A‖·‖A⁻¹‖, which holds even where the small singular values are lost."""
    matrix = error_matrix(n, rates)
    values = np.linalg.svdvals(matrix).astype(float)
    return Conditioning(matrix, values, max(0.0, math.log10(values[0]) + _log_inverse_norm(n, rates)))


def _log_inverse_norm(n: int, rates: ErrorRates) -> float:
    """A⁻¹ is A at the rates −α/s and −β/s, where s = 1 − α − β.

    Its signs alternate like a chessboard, so dropping them keeps its norm. What is left is an ordinary A
    with scaled columns, in which nothing cancels.
    """
    signal = _positive_signal(rates)
    absent, present = 1 - rates.beta + rates.alpha, 1 - rates.alpha + rates.beta
    unsigned = error_matrix(n, ErrorRates(rates.alpha / absent, rates.beta / present))
    degree = np.arange(n)
    scale = (n - 1 - degree) * math.log10(absent / signal) + degree * math.log10(present / signal)
    return float(scale.max() + np.log10(np.linalg.norm(unsigned * 10 ** (scale - scale.max()), 2)))


def theorem_log_determinant(n: int, rates: ErrorRates) -> float:
    """log10 of (1 − α − β)^(n(n − 1)/2).

    >>> round(theorem_log_determinant(100, ErrorRates(0.05, 0.03)), 2)
    -179.25
    """
    return n * (n - 1) / 2 * math.log10(_positive_signal(rates))


@lru_cache(maxsize=512)
def precise_log_determinant(n: int, rates: ErrorRates) -> float:
    """log10 det A by Gaussian elimination, with 30 more digits than the condition number takes away.

    It makes no use of the theorem. A is totally non-negative, so no rows need swapping.
    """
    with localcontext(prec=_SPARE_DIGITS + math.ceil(conditioning(n, rates).log_condition)):
        alpha, beta = +Decimal(repr(rates.alpha)), +Decimal(repr(rates.beta))
        kept, false = _binomials(n, beta, 1 - beta), _binomials(n, 1 - alpha, alpha)
        rest = np.array([np.convolve(kept[k], false[n - 1 - k]) for k in range(n)])
        product = Decimal(1)
        while len(rest):
            product *= rest[0, 0]
            rest = rest[1:, 1:] - np.outer(rest[1:, 0] / rest[0, 0], rest[0, 1:])
        return float(product.log10())


def _binomials(n: int, failure: Decimal, success: Decimal) -> list[np.ndarray]:
    """The binomial distributions of 0 to n − 1 trials."""
    rows = [np.array([Decimal(1)])]
    while len(rows) < n:
        rows.append(np.convolve(rows[-1], np.array([failure, success])))
    return rows


def determinants(n: int, rates: ErrorRates) -> Determinants:
    """The determinant three ways, at up to eight sizes that end at n."""
    sizes = np.unique(np.linspace(n / 8, n, 8).round().clip(2).astype(int))
    rows = []
    for size in counted(sizes.tolist(), "Eliminating matrix"):
        values = np.maximum(conditioning(size, rates).values, np.finfo(float).tiny)
        precise = precise_log_determinant(size, rates)
        rows.append((theorem_log_determinant(size, rates), precise, np.log10(values).sum()))
    return Determinants(sizes, *np.array(rows).T)


def _positive_signal(rates: ErrorRates) -> float:
    if rates.signal < 1e-3 or not rates.is_even:
        raise InputError.of(
            "invalid-value",
            "This view of A needs rates with no spread, and α + β of at most 0.999. Lower α or β.",
        )
    return rates.signal
