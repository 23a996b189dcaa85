"""Partial correlations: of log-ratios, of nearly singular matrices, and their noise in smooth series."""

import numpy as np
import pytest
from scipy.signal import lfilter

import degrecon_core as dr
from benchmarks.series import band_passed
from degrecon_core.routes.correlations.correlations import (
    cosines,
    partial_correlations,
    partial_freedom,
    prewhiten,
    unit_columns,
)
from tests.messages import refused


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def log_ratios(logs):
    return logs - logs.mean(axis=1, keepdims=True)


def test_log_ratios_take_the_pseudo_inverse_of_their_covariance():
    logs = noise(500, 10) @ (np.eye(10) + 0.2 * noise(10, 10, seed=1)) * np.geomspace(0.3, 3, 10)
    inverse = np.linalg.pinv(np.cov(log_ratios(logs).T), rcond=1e-10)
    expected = -inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
    found = partial_correlations(np.corrcoef(log_ratios(logs).T), closed=True)
    np.testing.assert_allclose(found, expected, atol=1e-9)
    fit = dr.correct(series=np.exp(logs), transform="clr", min_correlation=0.1)
    assert fit.nodes["observed"].tolist() == ((np.abs(expected) > 0.1).sum(axis=1) - 1).tolist()


def test_log_ratios_stay_closed_when_their_autocorrelations_differ():
    lags = np.linspace(0, 0.6, 40)
    logs = np.transpose([lfilter([1], [1, -lag], x) for lag, x in zip(lags, noise(40, 300), strict=True)])
    filtered, autocorrelation = prewhiten(log_ratios(logs), closed=True)
    assert len(autocorrelation) and np.linalg.matrix_rank(filtered) == 39
    assert dr.correct(series=np.exp(logs), transform="clr").mean_degree().estimate < 0.5


@pytest.mark.parametrize("minimum", [None, 0.1])
def test_smooth_series_of_many_nodes_are_refused_on_every_way_in(minimum):
    scans = [band_passed(noise(200, 90, seed=seed)) for seed in range(4)]
    with refused("series-too-smooth", "correlation"):
        dr.correct(series=scans[0], min_correlation=minimum)
    with refused("nearly-singular", "correlation"):
        dr.correct(p_values=np.corrcoef(scans[0].T), statistic="r", n_samples=200, min_correlation=minimum)
    with refused("series-too-smooth", "correlation"):
        dr.compare(series=(scans[:2], scans[2:]), correlation="partial", min_correlation=0.1)


def test_the_matrices_of_real_band_passed_scans_are_refused(data):
    for path in sorted((data / "series/abide").glob("scan-*.npy")):
        with pytest.raises(dr.InputError) as caught:
            partial_correlations(np.corrcoef(np.load(path).T), n_samples=296)
        assert caught.value.code in ("nearly-singular", "collinear-nodes")


@pytest.mark.parametrize("n_samples", [60, 1000])
def test_strong_correlations_of_independent_samples_are_not_refused(n_samples):
    for values in (noise(n_samples, 40).cumsum(axis=1), noise(n_samples, 40) + 10 * noise(n_samples, 1)):
        partial = partial_correlations(np.corrcoef(values.T), n_samples=n_samples)
        assert np.abs(partial[np.triu_indices(40, 1)]).max() < 1


@pytest.mark.parametrize("slow", ["shared signals", "own noise"])
def test_the_noise_is_that_of_repeated_simulation_when_spectra_differ(slow):
    rng, found, stated = np.random.default_rng(0), [], []
    loadings = 0.7 * rng.standard_normal((15, 60))
    for _ in range(10):
        shared, own = rng.standard_normal((400, 15)), rng.standard_normal((400, 60))
        if slow == "shared signals":
            shared = lfilter([1], [1, -0.9], shared, axis=0)
        else:
            own = lfilter([1], [1, -0.7], own, axis=0)
        unit = unit_columns(shared @ loadings + own)
        found.append(np.arctanh(partial_correlations(cosines(unit))[np.triu_indices(60, 1)]))
        stated.append(1 / (partial_freedom(unit) - 1))
    assert np.mean(stated) == pytest.approx(np.var(found, axis=0, ddof=1).mean(), rel=0.06)


@pytest.mark.slow
def test_a_quarter_of_a_long_scan_agrees_with_the_whole(data):
    ratios = []
    for path in sorted((data / "series/hcp").glob("scan-*.npy")):
        scan = np.load(path)
        whole, *quarters = (
            dr.correct(series=part, min_correlation=0.1).mean_degree() for part in (scan, *np.split(scan, 4))
        )
        assert all(quarter.low < whole.estimate < quarter.high for quarter in quarters)
        ratios.append(np.mean([quarter.estimate for quarter in quarters]) / whole.estimate)
    assert min(ratios) > 0.8 and max(ratios) < 1.25
