from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import betabinom, binom

from degrecon_core import ErrorRates, error_matrix
from degrecon_core.model.error_rates import detected_mean, detected_variance
from degrecon_core.model.matrix import detected_pmf
from tests.messages import refused

RATES = [
    (0.05, 0.03),
    (0.7, 0.6),
    (0.25, 0.75),
    (1e-9, 0.9),
    (0, 0),
    (1, 1),
    (0, 1),
    (1, 0),
    (0, 0.3),
    (0.3, 1),
]


def papers_sum(n, alpha, beta, seen, k):
    """The compact sum of the paper's appendix, in exact fractions."""
    a, b = Fraction(str(alpha)), Fraction(str(beta))
    return sum(
        comb(k, i) * (1 - b) ** (k - i) * b**i
        * comb(n - 1 - k, seen - k + i) * a ** (seen - k + i) * (1 - a) ** (n - 1 - seen - i)
        for i in range(max(0, k - seen), min(k, n - 1 - seen) + 1)
    )  # fmt: skip


@pytest.mark.parametrize("n", [1, 2, 9, 37])
@pytest.mark.parametrize(("alpha", "beta"), RATES)
def test_every_entry_matches_the_papers_sum(n, alpha, beta):
    exact = [[float(papers_sum(n, alpha, beta, seen, k)) for k in range(n)] for seen in range(n)]
    np.testing.assert_allclose(error_matrix(n, ErrorRates(alpha, beta)), exact, rtol=1e-11, atol=1e-130)


@pytest.mark.parametrize("n", [2, 7, 34])
@pytest.mark.parametrize(("alpha", "beta"), [(0.05, 0.03), (0.01, 0.1), (0.95, 0.9), (1, 1)])
def test_determinant_theorem(n, alpha, beta):
    determinant = np.linalg.det(error_matrix(n, ErrorRates(alpha, beta)))
    assert determinant == pytest.approx((1 - alpha - beta) ** (n * (n - 1) // 2), rel=1e-8, abs=0)


def test_eigenvalues_are_powers_of_the_signal():
    values = np.sort(np.linalg.eigvals(error_matrix(40, ErrorRates(0.05, 0.03))).real)[::-1]
    np.testing.assert_allclose(values, 0.92 ** np.arange(40), rtol=1e-8)


@pytest.mark.parametrize(("alpha", "beta"), RATES)
def test_stable_at_2000_nodes(alpha, beta):
    matrix = error_matrix(2000, ErrorRates(alpha, beta))
    assert matrix.min() >= 0
    np.testing.assert_allclose(matrix.sum(axis=0), 1, atol=1e-12)
    for k in (0, 31, 32, 1000, 1967, 1968, 1999):
        column = np.convolve(
            binom.pmf(range(k + 1), k, 1 - beta), binom.pmf(range(2000 - k), 1999 - k, alpha)
        )
        np.testing.assert_allclose(matrix[:, k], column, rtol=0, atol=1e-12)


def test_a_column_matches_simulation():
    rng, draws = np.random.default_rng(1), 200_000
    seen = (rng.random((draws, 12)) > 0.3).sum(axis=1) + (rng.random((draws, 27)) < 0.1).sum(axis=1)
    shares = np.bincount(seen, minlength=40) / draws
    np.testing.assert_allclose(error_matrix(40, ErrorRates(0.1, 0.3))[:, 12], shares, atol=0.004)


def test_spread_gives_beta_binomials():
    matrix = error_matrix(60, ErrorRates(0.1, 0.3, alpha_spread=0.2, beta_spread=0.05))
    kept, false = betabinom.pmf(range(21), 20, 0.7 * 19, 0.3 * 19), betabinom.pmf(range(40), 39, 0.4, 3.6)
    np.testing.assert_allclose(matrix[:, 20], np.convolve(kept, false), rtol=1e-10)


@given(st.floats(0, 1), st.floats(0, 1), st.floats(0, 0.99), st.floats(0, 0.99), st.integers(0, 30_000))
def test_columns_have_the_moments_that_theory_gives(alpha, beta, alpha_spread, beta_spread, true):
    rates = ErrorRates(alpha, beta, alpha_spread=alpha_spread, beta_spread=beta_spread)
    start, pmf = detected_pmf(true, 30_000, rates)
    degrees = start + np.arange(len(pmf))
    mean = degrees @ pmf
    assert mean == pytest.approx(detected_mean(true, 30_000, rates), rel=1e-6, abs=1e-3)
    assert (degrees - mean) ** 2 @ pmf == pytest.approx(
        detected_variance(true, 30_000, rates), rel=1e-5, abs=0.1
    )


@pytest.mark.parametrize("bad", [-0.1, 1.1, float("nan"), "0.1", None, True])
def test_rates_are_validated(bad):
    with refused("invalid-value", "beta"):
        ErrorRates(0.1, bad)


@pytest.mark.parametrize("n", [0, 2.5, "3", 10**6])
def test_impossible_sizes_are_refused(n):
    with refused("too-large-to-compute" if n == 10**6 else "invalid-value"):
        error_matrix(n, ErrorRates(0.1, 0.1))
