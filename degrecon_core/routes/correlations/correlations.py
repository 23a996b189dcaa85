"""Tests of every pair of series for a correlation, as z-scores."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError

CORRELATIONS = {"partial": "partial correlation", "plain": "plain correlation"}
_MIN_DEGREES_OF_FREEDOM = 10  # a judgement: tests with fewer have almost no power
_MIN_TOLERANCE = 1e-6  # 1 − R² of a node on all others; below this it is collinear, up to rounding
_MAX_WHITE_NOISE_RATIO = 2  # squared autocorrelations up to twice those of white noise would change no test
_MIN_VARIANCE_FACTOR = 0.5  # Bartlett's sum is cut short and noisy, so without a floor it could fall to 0


class Prewhitened(NamedTuple):
    """Series after an AR(1) filter, and the autocorrelations that remain in each."""

    samples: Floats
    autocorrelation: Floats  # lags × nodes; no lags if the samples were independent to begin with


def prewhiten(samples: Floats) -> Prewhitened:
    """The residuals x[t] − φ · x[t − 1] of each series, for its lag-1 autocorrelation φ.

    That restores the power that autocorrelation takes from a test. A longer filter is not used, because in
    smooth signals such as fMRI it would mostly amplify the noise of measurement. Series that look like white
    noise as a whole are not filtered.
    """
    samples = samples / np.abs(samples).max(axis=0)
    samples -= samples.mean(axis=0)
    lags = int(len(samples) ** 0.5)
    autocorrelation = _autocorrelation(samples, lags)
    if len(samples) * np.square(autocorrelation).mean(axis=1).max() < _MAX_WHITE_NOISE_RATIO:
        return Prewhitened(samples, autocorrelation[:0])
    samples = samples[1:] - autocorrelation[0] * samples[:-1]
    return Prewhitened(samples, _autocorrelation(samples - samples.mean(axis=0), lags))


def _autocorrelation(centred: Floats, lags: int) -> Floats:
    """Lags × series: the sample autocorrelation at lags 1 … `lags`."""
    products = [
        np.einsum("ti,ti->i", centred[lag:], centred[: len(centred) - lag]) for lag in range(lags + 1)
    ]
    return np.array(products[1:]) / products[0]


def plain_correlations(samples: Floats) -> Floats:
    """The matrix of Pearson correlations between the columns."""
    return np.atleast_2d(np.corrcoef(samples, rowvar=False))


def bartlett_factors(autocorrelation: Floats) -> Floats:
    """Nodes × nodes: how much autocorrelation raises the variance of a correlation between unrelated series.

    For series i and j it is 1 + 2 Σ_lag ρ_i(lag) · ρ_j(lag) (Bartlett 1935, JRSS 98, 536).
    """
    return np.maximum(1 + 2 * autocorrelation.T @ autocorrelation, _MIN_VARIANCE_FACTOR)


def partial_correlations(correlations: Floats) -> Floats:
    """Each pair's correlation with all other nodes held fixed: −Ω_ij / √(Ω_ii · Ω_jj), for the inverse Ω."""
    try:
        root = solve_triangular(np.linalg.cholesky(correlations), np.eye(len(correlations)), lower=True)
    except np.linalg.LinAlgError:
        root = None
    if root is None or np.square(root).sum(axis=0).max() > 1 / _MIN_TOLERANCE:
        raise InputError(
            "Some node is a combination of others, such as a copy or their mean, so there are no partial "
            "correlations. Remove that node, or set correlation to plain."
        )
    root /= np.linalg.norm(root, axis=0)
    return -(root.T @ root)


def degrees_of_freedom(n_samples: int, n_nodes: int, correlation: str) -> int:
    """Those of the t test: the samples less 2, and less one for each node held fixed. Refuses too few."""
    lost = n_nodes if correlation == "partial" else 2
    if n_samples - lost < _MIN_DEGREES_OF_FREEDOM:
        other = ", or set correlation to plain" if correlation == "partial" else ""
        raise InputError(
            f"Too few samples: {CORRELATIONS[correlation]} of {n_nodes:,} nodes needs more than "
            f"{lost + _MIN_DEGREES_OF_FREEDOM:,}. Give more samples{other}."
        )
    return n_samples - lost


def z_of_correlation(r: Floats, freedom: int) -> Floats:
    """|z| = √(−(df − ½) · log(1 − r²)), which has nearly the p-value of the t test.

    The approximation is one of those in Wallace (1959, Ann. Math. Statist. 30, 1121).

    >>> float(z_of_correlation(np.array(0.1946), 100).round(2))  # the critical value at 5 %
    1.96
    """
    return np.sqrt((0.5 - freedom) * np.log1p(-np.minimum(r**2, 1 - 1e-16)))
