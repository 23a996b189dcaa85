"""Messages on p-values and series."""

import numpy as np
import pandas as pd

from benchmarks.p_values import nominal_p_values
from benchmarks.series import band_passed
from tests.fixes.case import Case

PLAIN = {"correlation": "plain"}


def noise(*shape, seed=1):
    return np.random.default_rng(seed).standard_normal(shape)


X = noise(150, 30, seed=0)
X[:, 1::2] += 0.6 * X[:, ::2]
ALL_CORRELATED = X + noise(150, 1)
SMOOTH = np.corrcoef(band_passed(noise(200, 80)).T)
GAPPED = np.corrcoef(X.T)
GAPPED[0, 1] = GAPPED[1, 0] = np.nan


def correlations(matrix, n_samples=150, **more):
    return {"p_values": matrix, "statistic": "r", "n_samples": n_samples, **more}


def shares():
    counts = np.exp(X / 2)
    return counts / counts.sum(axis=1, keepdims=True)


def with_a_gap_in_the_null():
    """Correlations whose z-scores avoid the neighbourhood of 0.6."""
    z = np.triu(noise(80, 80), 1)
    z[np.abs(np.abs(z) - 0.6) < 0.15] *= 1.5
    return np.eye(80) + (z + z.T) / 1000**0.5


CASES = [
    Case("no-null", lambda: dict(series=ALL_CORRELATED, threshold=0.01, **PLAIN)),
    Case("no-null", lambda: dict(series=pd.DataFrame(ALL_CORRELATED).rename(index="Zq{}".format), **PLAIN)),
    Case("null-too-wide", lambda: correlations(np.corrcoef(noise(150, 80).T), 220, **PLAIN)),
    Case("null-misfit", lambda: correlations(with_a_gap_in_the_null(), 1000, **PLAIN)),
    Case("too-many-large-p-values", lambda: correlations(np.corrcoef(X.T), 20, **PLAIN)),
    Case("wrong-statistic", lambda: {"p_values": nominal_p_values(X), "statistic": "z"}),
    Case("correlations-incomplete", lambda: correlations(GAPPED)),
    Case("correlations-incomplete", lambda: correlations(GAPPED, min_correlation=0.1)),
    Case("options-conflict", lambda: {"series": X, "partners": 5}),
    Case("option-not-applicable", lambda: {"series": X, "min_correlation": 0.1, "partners": 5}),
    Case("collinear-nodes", lambda: {"series": np.c_[X, X.mean(axis=1)]}),
    Case("series-too-smooth", lambda: {"series": band_passed(noise(200, 100))}),
    Case("nearly-singular", lambda: correlations(SMOOTH, 200, min_correlation=0.3)),
    Case("partial-correlations-too-wide", lambda: correlations(SMOOTH[:30, :30], 200, min_correlation=0.3)),
    Case("too-few-samples", lambda: {"series": X[:35]}),
    Case(
        "too-many-nodes", lambda: {"series": noise(20, 5001), "nodes_in": "columns", "min_correlation": 0.9}
    ),
    Case("negative-counts", lambda: {"series": X, "transform": "clr"}),
    Case("heavy-tails", lambda: {"series": np.exp(2 * X)}),
    Case("constant-total", lambda: dict(series=shares(), **PLAIN)),
    Case("means-shift", lambda: {"series": X + np.repeat(noise(3, 30), 50, axis=0)}),
]
