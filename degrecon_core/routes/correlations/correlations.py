"""Tests of every pair of series for a correlation, as z-scores."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError

CORRELATIONS = {"partial": "partial correlation", "plain": "plain correlation"}
_FEWEST_DEGREES_OF_FREEDOM = 10
_COLLINEAR = 1e-6  # the others leave no more than this share of some node's variance unexplained
_CHANCE = 2  # squared autocorrelations up to twice what chance gives would change no test


class Whitened(NamedTuple):
    """Series with their memory of one step removed, and each one's autocorrelations that remain."""

    samples: Floats
    autocorrelation: Floats  # lags × nodes; no lags if the samples were independent to begin with


def whitened(samples: Floats) -> Whitened:
    """Subtract from each sample what the one before predicts of it.

    That restores the power that autocorrelation takes from a test. A longer filter is not used, because in
    smooth signals such as fMRI it would mostly amplify the noise of measurement.
    """
    samples = samples / np.abs(samples).max(axis=0)
    samples -= samples.mean(axis=0)
    lags = int(len(samples) ** 0.5)
    found = _autocorrelation(samples, lags)
    if len(samples) * np.square(found).mean(axis=1).max() < _CHANCE:
        return Whitened(samples, found[:0])
    samples = samples[1:] - found[0] * samples[:-1]
    return Whitened(samples, _autocorrelation(samples - samples.mean(axis=0), lags))


def _autocorrelation(centred: Floats, lags: int) -> Floats:
    products = [
        np.einsum("ti,ti->i", centred[lag:], centred[: len(centred) - lag]) for lag in range(lags + 1)
    ]
    return np.array(products[1:]) / products[0]


def plain_correlations(samples: Floats) -> Floats:
    return np.atleast_2d(np.corrcoef(samples, rowvar=False))


def variance_factors(autocorrelation: Floats) -> Floats:
    """Nodes × nodes: how much autocorrelation raises a correlation's variance (Bartlett 1935, JRSS 98)."""
    # The sum is cut short and noisy, so it could fall to 0. The floor keeps a test from gaining much.
    return np.maximum(1 + 2 * autocorrelation.T @ autocorrelation, 0.5)


def partial_correlations(correlations: Floats) -> Floats:
    """Each pair's correlation with all other nodes held fixed: the inverse matrix, scaled and negated."""
    try:
        root = solve_triangular(np.linalg.cholesky(correlations), np.eye(len(correlations)), lower=True)
    except np.linalg.LinAlgError:
        root = None
    if root is None or np.square(root).sum(axis=0).max() > 1 / _COLLINEAR:
        raise InputError(
            "Some node is a combination of others, such as a copy or their mean, so there are no partial "
            "correlations. Remove that node, or set correlation to plain."
        )
    root /= np.linalg.norm(root, axis=0)
    return -(root.T @ root)


def degrees_of_freedom(n_samples: int, n_nodes: int, correlation: str) -> int:
    """A test of correlation loses 2 samples, and one more for each node that is held fixed."""
    lost = n_nodes if correlation == "partial" else 2
    if n_samples - lost < _FEWEST_DEGREES_OF_FREEDOM:
        other = ", or set correlation to plain" if correlation == "partial" else ""
        raise InputError(
            f"Too few samples: {CORRELATIONS[correlation]} of {n_nodes:,} nodes needs more than "
            f"{lost + _FEWEST_DEGREES_OF_FREEDOM:,}. Give more samples{other}."
        )
    return n_samples - lost


def z_of_correlation(r: Floats, freedom: int) -> Floats:
    """|z| with the same p-value as the t test (Wallace 1959, Ann. Math. Statist. 30, 1121).

    >>> float(z_of_correlation(np.array(0.1946), 100).round(2))  # the critical value at 5 %
    1.96
    """
    return np.sqrt((0.5 - freedom) * np.log1p(-np.minimum(r**2, 1 - 1e-16)))
