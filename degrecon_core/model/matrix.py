"""The matrix A: the distribution of a node's detected degree, given its true degree."""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.error_rates import ErrorRates, require_rates
from degrecon_core.options.kinds import require_count

MAX_DENSE_NODES = 20_000
_TINY = 1e-150  # dropped from factors, so that products stay clear of slow subnormal numbers
_BLOCK = 32


def error_matrix(n: int, rates: ErrorRates) -> Floats:
    """The n × n matrix with ``A[detected, true]`` = P(detected degree | true degree).

    Column k is the distribution of Binomial(k, 1 − β) + Binomial(n − 1 − k, α) (Cecchini and Schelter
    2018, Eq. 3), with beta-binomials where the rates have a spread. Only positive terms are summed, so
    small entries keep their relative accuracy down to about 1e-130. Memory grows as n².

    Parameters
    ----------
    n
        Number of nodes, at most 20,000. Degrees run from 0 to n − 1.
    rates
        The `ErrorRates` of the measurement. Their standard errors play no part.

    Returns
    -------
    numpy.ndarray
        A, whose columns each sum to 1. ``A @ P`` is the detected distribution to expect of a true one, P.

    References
    ----------
    G. Cecchini and B. Schelter (2018). Analytical approach to network inference: Investigating degree
    distribution. Phys. Rev. E 98, 022311.

    Examples
    --------
    >>> error_matrix(2, ErrorRates(alpha=0.1, beta=0.2)).round(3)
    array([[0.9, 0.2],
           [0.1, 0.8]])
    """
    n, rates = require_count("n", n, 1), require_rates(rates)
    if n > MAX_DENSE_NODES:
        raise InputError.of(
            "too-large-to-compute",
            "The matrix for {n:,} nodes would take {gigabytes:,} GB; the limit is {limit:,} nodes. "
            "reconstruct() handles larger networks without building the whole matrix.",
            n=n,
            gigabytes=8 * n * n // 10**9,
            limit=MAX_DENSE_NODES,
        )
    if n <= _BLOCK and rates.is_even:
        return _pair_by_pair(n, rates)
    if not rates.is_even:
        return np.array([_padded(n, *detected_pmf(k, n - 1, rates, _TINY)) for k in range(n)]).T
    # Neighbouring columns share all but 31 of their pairs. Those 31 follow the 32-node matrix, so a
    # block of columns is one convolution (the shared pairs) and one small matrix product.
    small = error_matrix(_BLOCK, rates)[::-1].T
    small[small < _TINY] = 0
    transposed = np.empty((n, n))
    for first in [*range(0, n - _BLOCK, _BLOCK), n - _BLOCK]:
        start, shared = detected_pmf(first, n - _BLOCK, rates, _TINY)
        shared[shared < _TINY] = 0
        shifts = sliding_window_view(_padded(n + _BLOCK - 1, start + _BLOCK - 1, shared), n)
        transposed[first : first + _BLOCK] = small @ shifts.copy()
    return transposed.T


def _pair_by_pair(n: int, rates: ErrorRates) -> Floats:
    """A small A. All columns take in one pair at a time: column k first its k links, then the rest."""
    matrix = np.zeros((n, n))
    matrix[0] = 1
    linked = np.arange(n - 1)[:, None] < np.arange(n)
    chances = np.where(linked, 1 - rates.beta, rates.alpha), np.where(linked, rates.beta, 1 - rates.alpha)
    for seen, unseen in zip(*chances, strict=True):
        raised = matrix[:-1] * seen
        matrix *= unseen
        matrix[1:] += raised
    return matrix


def detected_pmf(true: int, partners: int, rates: ErrorRates, floor: float = 1e-14) -> tuple[int, Floats]:
    """One column of A, without its negligible ends: the first detected degree, and the chances from there."""
    fewest_missed, missed = count_pmf(true, rates.beta, rates.beta_spread, floor)
    fewest_false, false = count_pmf(partners - true, rates.alpha, rates.alpha_spread, floor)
    start = true - (fewest_missed + len(missed) - 1) + fewest_false
    if len(missed) * len(false) <= 5e6:
        return start, np.convolve(missed[::-1], false)
    size = len(missed) + len(false) - 1
    length = 1 << size.bit_length()
    product = np.fft.rfft(missed[::-1], length) * np.fft.rfft(false, length)
    return start, np.maximum(np.fft.irfft(product, length)[:size], 0)


def count_pmf(trials: int, rate: float, spread: float, floor: float) -> tuple[int, Floats]:
    """A (beta-)binomial distribution where it exceeds `floor` times its peak: first count, and chances."""
    if trials == 0 or rate in (0, 1):
        return round(trials * rate), np.ones(1)
    depth, theta = -math.log(floor), spread / (1 - spread)
    scale = 1 + trials * theta  # the tails fall by about a factor e over this many counts, or faster
    reach = math.sqrt(2 * depth * trials * rate * (1 - rate) * scale) + depth * scale
    low, high = int(max(0, trials * rate - reach)), int(min(trials, trials * rate + reach + 1))
    # A correction asks for the same short distributions several times, and half of them again at a new rate.
    pmf_between = _cached_pmf_between if high - low <= 1000 else _pmf_between
    return pmf_between(low, high, trials, rate, theta, depth)


def _pmf_between(
    low: int, high: int, trials: int, rate: float, theta: float, depth: float
) -> tuple[int, Floats]:
    j = np.arange(low, high, dtype=float)
    rest = trials - j
    steps = np.log(rest / (j + 1)) + np.log(rate + j * theta) - np.log(1 - rate + (rest - 1) * theta)
    # Summing outwards from the mean keeps rounding error smallest where the mass is.
    middle = round(trials * rate) - low
    log_pmf = np.concatenate([-np.cumsum(steps[:middle][::-1])[::-1], [0], np.cumsum(steps[middle:])])
    log_pmf -= log_pmf.max()
    first, last = np.flatnonzero(log_pmf > -depth)[[0, -1]]
    pmf = np.exp(log_pmf[first : last + 1])
    return low + int(first), pmf / pmf.sum()


_cached_pmf_between = lru_cache(maxsize=4096)(_pmf_between)


def _padded(length: int, start: int, values: Floats) -> Floats:
    full = np.zeros(length)
    full[start : start + len(values)] = values
    return full
