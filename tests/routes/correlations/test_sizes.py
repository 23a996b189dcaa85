"""Links as true correlations above a minimum, against simulated truth and less of the same real data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import degrecon_core as dr
from benchmarks.p_values import score
from benchmarks.series import band_passed, continuum, sparse_counts
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.routes.correlations import pair_sizes, series_tests, size_route
from degrecon_core.routes.correlations.correlations import partial_freedom, unit_columns
from degrecon_core.routes.correlations.deconvolution import averaged_with_peak, deconvolve, normal
from tests.messages import refused

PLAIN = {"correlation": "plain", "min_correlation": 0.25}
SERIES, TRUE = continuum("factors", 60, 100, False, 0.25, 1)


def holds(fit, truth):
    return fit.mean_degree().low <= truth <= fit.mean_degree().high


def test_deconvolution_finds_a_spike_and_a_bump_under_the_noise():
    bins = np.arange(-40.0, 61)
    counts = 1e5 * (0.9 * stats.norm.pdf(bins, 0, 5) + 0.1 * stats.norm.pdf(bins, 12, 34**0.5))
    noise = normal(25 - 1 / 12)
    found = averaged_with_peak(bins, counts, noise, deconvolve(bins, counts, noise))
    assert found.at(bins)[bins > 6].sum() == pytest.approx(0.1 * stats.norm.sf(6.5, 12, 3), rel=0.03)


def test_deconvolution_finds_the_shoulder_of_a_heavy_tail():
    rng, noise, ratios = np.random.default_rng(0), normal(16), []
    for _ in range(12):
        true = 0.4 * rng.standard_normal(4000) + rng.lognormal(-0.5, 1.3, 4000)
        measured = (true + 4 * rng.standard_normal(4000)).round().clip(-50, 150).astype(int)
        bins, counts = np.arange(-50.0, 151), np.bincount(measured + 50, minlength=201).astype(float)
        found = averaged_with_peak(bins, counts, noise, deconvolve(bins, counts, noise))
        ratios.append(found.at(bins)[bins > 5].sum() / (true > 5.5).mean())
    assert np.mean(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    "design",
    [("factors", 80, 100, False, 0.25), ("modules", 80, 300, True, 0.25), ("distance", 25, 600, False, 0.1)],
)
def test_it_beats_the_cut_and_its_bands_cover(design):
    partial, size = design[-1] == 0.1, design[-1]
    series, true = continuum(*design, 2, partial)
    fit = dr.correct(series=series, correlation="partial" if partial else "plain", min_correlation=size)
    found = score(fit, true)
    assert found["corrected"] < earth_movers(fit.detected, empirical(true.degrees()))
    assert found["CDF"] > 0.8 and found["nodes"] > 0.85 and holds(fit, true.degrees().mean())


def test_the_cut_and_the_links_are_those_of_the_measured_correlations():
    fit, passed = dr.correct(series=SERIES, **PLAIN), np.abs(np.corrcoef(SERIES.T)) > 0.25
    assert fit.nodes["observed"].tolist() == (passed.sum(axis=1) - 1).tolist()
    true = set(zip(TRUE.source.astype(str), TRUE.target.astype(str), strict=True))
    links = fit.links[fit.links["detected"]]
    real = np.array([pair in true for pair in zip(links["source"], links["target"], strict=True)])
    assert links["probability"].mean() == pytest.approx(real.mean(), abs=0.15)
    assert links["probability"][real].mean() > links["probability"][~real].mean() + 0.2
    curve = fit.rate_estimate.evidence.set_index("size")
    assert curve.loc[0.25, "estimate"] == pytest.approx(fit.mean_degree().estimate, rel=0.05)


@pytest.mark.parametrize("as_matrix", [False, True])
def test_any_order_of_the_nodes_gives_one_answer(as_matrix):
    table = pd.DataFrame(SERIES).add_prefix("n")
    one, other = (
        dr.correct(p_values=part.corr(), statistic="r", n_samples=100, **PLAIN)
        if as_matrix
        else dr.correct(series=part, **PLAIN)
        for part in (table, table.iloc[:, ::-1])
    )
    assert holds(one, TRUE.degrees().mean()) and one.mean_degree() == pytest.approx(other.mean_degree())
    np.testing.assert_allclose(one.nodes.sort_index(), other.nodes.sort_index())


def test_many_nodes_go_in_blocks_and_hold_only_the_strongest_pairs(monkeypatch):
    rng = np.random.default_rng(0)
    series = rng.standard_normal((60, 200))
    series[:, :100] += 1.5 * np.repeat(rng.standard_normal((60, 20)), 5, axis=1)
    for module in (pair_sizes, series_tests):
        monkeypatch.setattr(module, "BLOCK_PAIRS", 5000)
    for module in (pair_sizes, series_tests, size_route):
        monkeypatch.setattr(module, "MAX_LISTED", 600)
    monkeypatch.setattr(series_tests, "_MAX_PAIRS", 1000)
    monkeypatch.setattr(pair_sizes, "_REPLICATED_PAIRS", 1000)
    sized = dr.correct(series=series, nodes_in="columns", **PLAIN)
    tested = dr.correct(series=series, nodes_in="columns", correlation="plain")
    assert holds(sized, 2) and sized.observed.mean > 10
    assert tested.mean_degree().estimate == pytest.approx(2, rel=0.1)
    with refused("too-many-correlations", "min_correlation") as caught:
        sized.rank_links()
    assert caught.match(r" 0\.[23]")


def test_series_with_only_some_frequencies_have_that_many_samples():
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal((600, 50)), axis=0)
    spectrum[101:] = 0
    assert partial_freedom(unit_columns(np.fft.irfft(spectrum, axis=0))) == pytest.approx(200 - 50, rel=0.1)


@pytest.mark.parametrize("size", [None, 0.2])
def test_no_links_from_smooth_series_or_sparse_counts(size):
    rng = np.random.default_rng(0)
    smooth = band_passed(rng.standard_normal((200, 100)))
    with refused("series-too-smooth", "correlation", "nodes"):
        dr.correct(series=smooth, min_correlation=size)
    counts = dr.correct(series=sparse_counts(rng), correlation="plain", min_correlation=size)
    assert counts.warnings[0].code == "heavy-tails"
    for fit in (counts, dr.correct(series=smooth[:, :40], min_correlation=size)):
        assert fit.mean_degree().low == 0 and fit.mean_degree().estimate < 0.5


def test_correlations_without_a_null_point_to_a_minimum():
    series, _ = continuum("factors", 40, 3000, False, 0.25, 1)
    with refused("no-null", "min_correlation"):
        dr.correct(series=series + np.random.default_rng(0).standard_normal((3000, 1)), correlation="plain")


def test_a_quarter_of_a_questionnaire_agrees_with_the_whole(data):
    table = pd.read_csv(data / "series/bfi.csv", index_col=0)
    keywords = {"min_correlation": 0.1, "leave_out": ["gender", "education", "age"]}
    whole = dr.correct(series=data / "series/bfi.csv", **keywords)
    assert whole.mean_degree() == dr.correct(series=table, **keywords).mean_degree()
    assert holds(dr.correct(series=table[::4], **keywords), whole.mean_degree().estimate)


def test_nodes_that_all_move_together_are_all_linked():
    fit = dr.correct(series=SERIES[:, :1] + 0.01 * SERIES, nodes_in="columns", **PLAIN)
    assert fit.mean_degree() == (59, 59, 59)
