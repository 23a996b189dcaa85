"""The shortcuts that stand in for A, against SciPy and brute force."""

from itertools import combinations

import numpy as np
import pytest
from scipy import signal, stats

from degrecon_core import ErrorRates, error_matrix, histogram
from degrecon_core.estimators.bayes.likelihood import coarsen, from_degrees
from degrecon_core.estimators.bayes.repeated import from_sightings
from degrecon_core.estimators.goodness import push_forward
from degrecon_core.model.columns import column_cdf
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.distribution import Distribution

UNEVEN = ErrorRates(0.02, 0.4, alpha_spread=0.03, beta_spread=0.2)


def counts(trials, rate, spread):
    strength = 1 / spread - 1
    return stats.betabinom.pmf(np.arange(trials + 1), trials, rate * strength, (1 - rate) * strength)


@pytest.mark.parametrize("true", [0, 7, 900, 60_000])
def test_long_uneven_columns(true):
    exact = signal.fftconvolve(counts(true, 0.6, 0.2), counts(100_000 - true, 0.02, 0.03)).cumsum()
    found = np.interp(np.arange(len(exact)) + 0.5, *column_cdf(true, 100_000, UNEVEN))
    assert np.abs(found - exact).max() < 2e-3
    assert np.diff(found[:500]) == pytest.approx(np.diff(exact[:500]), rel=0.03, abs=1e-9)


def test_a_column_with_a_trillion_partners():
    mean, deviation = 0.1 * 9e11 + 0.8 * 1e11, (0.09 * 9e11 + 0.16 * 1e11) ** 0.5
    z = np.linspace(-4, 4, 17)
    found = np.interp(mean + z * deviation, *column_cdf(10**11, 10**12, ErrorRates(0.1, 0.2)))
    assert found == pytest.approx(stats.norm.cdf(z), abs=2e-3)


@pytest.mark.parametrize("rates", [ErrorRates(0.05, 0.3), ErrorRates(0.9, 0.7), UNEVEN], ids=str)
def test_banded_rows_are_those_of_a_averaged_over_cells(rates):
    data = as_degrees(histogram([250, 300, 400, 470], [1] * 4), partners=799)
    likelihood = from_degrees(data, rates)
    cells, rows = likelihood.cells, error_matrix(800, rates)[data.degree]
    exact = np.array(
        [rows[:, k : k + w].mean(axis=1) for k, w in zip(cells.start, cells.width, strict=True)]
    ).T
    assert cells.width.max() > 1
    assert likelihood.matrix.toarray() == pytest.approx(exact / exact.max(axis=1, keepdims=True), abs=0.02)
    assert (exact @ cells.width > 0.999 * rows.sum(axis=1)).all()


def test_no_knot_holds_more_than_its_mass():
    data = histogram(np.arange(200, 400), np.full(200, 5))
    shares = coarsen(from_degrees(data, ErrorRates(0.05, 0.3))).to_cells.sum(axis=0)
    assert shares == pytest.approx(1)


@pytest.mark.parametrize("rates", [ErrorRates(0.1, 0.3), ErrorRates(0.8, 0.6), ErrorRates(0, 0.5)], ids=str)
def test_repeated_likelihood_averages_over_all_sets_of_partners(rates):
    times = np.array([0, 0, 0, 0, 1, 1, 2, 3, 3])
    linked, absent = stats.binom.pmf(times, 3, 1 - rates.beta), stats.binom.pmf(times, 3, rates.alpha)
    exact = np.array(
        [
            np.mean(
                [
                    np.where(np.isin(range(9), chosen), linked, absent).prod()
                    for chosen in combinations(range(9), k)
                ]
            )
            for k in range(10)
        ]
    )
    likelihood = from_sightings(np.bincount(times)[None], 9, rates)
    found = np.bincount(likelihood.cells.start, likelihood.matrix.toarray()[0], 10)
    assert found == pytest.approx(exact / exact.max(), abs=1e-4)


@pytest.mark.parametrize("rates", [ErrorRates(0.05, 0.3), UNEVEN], ids=str)
def test_push_forward_is_a_times_p(rates):
    p = np.random.default_rng(1).dirichlet(np.ones(120))
    found = push_forward(Distribution(np.arange(120), p), 119, rates)
    assert found.at(np.arange(120)) == pytest.approx(error_matrix(120, rates) @ p, abs=1e-7)
