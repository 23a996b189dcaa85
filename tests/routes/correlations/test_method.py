"""The correction from tests of pairs, against simulated truth and brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import degrecon_core as dr
from benchmarks.p_values import error_of_the_cut, nominal_p_values, score, simulate
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import as_network
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.correlations.correlations import bartlett_factors, degrees_of_freedom, prewhiten
from degrecon_core.routes.correlations.posterior import degree_likelihood
from degrecon_core.routes.correlations.procedure import Procedure
from tests.messages import codes, refused

TRUE = as_network(nx.gnp_random_graph(90, 0.06, seed=3))
LINKED = nx.to_numpy_array(nx.gnp_random_graph(90, 0.06, seed=3)) > 0
MEAN = TRUE.degrees().mean()


def z_scores(seed, effect=3.5, width=1.0):
    """Symmetric and otherwise independent, with links of unequal strength."""
    rng = np.random.default_rng(seed)
    z = np.triu(width * rng.normal(LINKED * effect * rng.uniform(0.7, 1.3, LINKED.shape)), 1)
    return z + z.T


def p_values(seed, **options):
    return 2 * stats.norm.sf(np.abs(z_scores(seed, **options)))


def holds_the_mean(fit):
    mean = fit.mean_degree()
    return mean.low <= MEAN <= mean.high and abs(mean.estimate - MEAN) < 0.15 * MEAN


def likelihood_of(counts, ratios):
    found = degree_likelihood(np.array([counts], dtype=float), np.array(ratios))
    row = np.zeros(sum(counts) + 1)
    row[found.cells.start] = found.matrix.toarray()[0]
    return row


def test_the_likelihood_is_the_mean_product_of_ratios_over_sets_of_partners():
    counts, ratios = [6, 3, 2, 1], [0.05, 0.9, 12.0, 4e4]
    each = np.repeat(ratios, counts)
    exact = np.array([np.mean([np.prod(some) for some in combinations(each, k)]) for k in range(13)])
    assert likelihood_of(counts, ratios) == pytest.approx(exact / exact.max(), abs=1e-4)


def test_the_likelihood_of_a_hub_among_many_partners():
    counts, ratios = [700, 150, 60, 90], [0.3, 1.5, 20.0, 1e7]
    log_sums = np.append(0, np.full(1000, -np.inf))
    for ratio in np.repeat(ratios, counts):
        log_sums[1:] = np.logaddexp(log_sums[1:], log_sums[:-1] + np.log(ratio))
    log_means = log_sums - stats.binom.logpmf(np.arange(1001), 1000, 0.5)
    assert likelihood_of(counts, ratios) == pytest.approx(np.exp(log_means - log_means.max()), abs=2e-4)


def test_it_beats_the_usual_cut_and_reports_the_rates_of_any_other():
    p = nominal_p_values(simulate(TRUE, "uniform", 400, 1))
    usual, lax = dr.correct(p_values=p), dr.correct(p_values=p, threshold=0.01, method="nnls")
    found = score(usual, TRUE)
    assert found["corrected"] < error_of_the_cut(p, TRUE) / 2
    assert found["CDF"] > 0.8 and found["nodes"] > 0.85 and usual.warnings == []
    passed = stats.false_discovery_control(p[np.triu_indices(90, 1)]) <= 0.05
    assert usual.observed.mean == pytest.approx(2 * passed.sum() / 90)
    assert lax.observed.sequence.tolist() == (p <= 0.01).sum(axis=1).tolist()
    assert lax.rates.alpha == pytest.approx(0.01, rel=0.1)
    assert lax.rates.beta == pytest.approx((p[LINKED] > 0.01).mean(), abs=0.06)
    assert "p ≤ 0.01" in lax.evidence and "too weak" in lax.evidence and lax.n_nodes == (90, 90, 90)
    papers = dr.reconstruct(lax.observed.sequence, lax.rates, "nnls", cutoff=lax.cutoff)
    assert lax.probability == pytest.approx(papers.probability)
    assert lax.nodes["estimate"].equals(usual.nodes["estimate"])  # the cut has no part in it


def test_a_null_that_is_too_wide_is_found_and_reported():
    fit = dr.correct(p_values=p_values(2, effect=4, width=1.5))
    assert holds_the_mean(fit) and codes(fit.warnings) == ["null-too-wide"]
    assert not fit.warnings[0].fixes and not fit.warnings[0].options  # p-values have no minimum correlation
    assert fit.rate_estimate.intervals["null_width"].estimate == pytest.approx(1.5, rel=0.04)


def test_autocorrelated_series():
    series = simulate(TRUE, "uniform", 700, 2, memory=(0.5, 0.7))
    fit = dr.correct(series=series)
    assert score(fit, TRUE)["corrected"] < error_of_the_cut(nominal_p_values(series), TRUE) / 2
    assert "autocorrelation" in fit.evidence and fit.warnings == []


@pytest.mark.parametrize("memory", [0, 0.6])
def test_without_links_the_interval_reaches_zero(memory):
    series = simulate(as_network(nx.empty_graph(60)), "uniform", 300, 0, (memory, memory))
    assert dr.correct(series=series).mean_degree().low == 0


def test_permutation_p_values_with_ties_and_zeros():
    p = np.floor(p_values(4) * 200).clip(0, 199) / 199
    fit = dr.correct(p_values=p)
    assert holds_the_mean(fit) and fit.observed.sequence.tolist() == (p == 0).sum(axis=1).tolist()
    assert fit.rates.alpha == pytest.approx(1 / 200, rel=0.1)


def test_untested_pairs_are_filled_in():
    untested = np.triu(np.random.default_rng(0).random(LINKED.shape) < 0.25)
    fit = dr.correct(p_values=np.where(untested | untested.T, np.nan, p_values(5, effect=5)))
    assert holds_the_mean(fit) and "Untested" in fit.evidence


def test_a_list_that_was_cut_is_censored():
    p = p_values(6, effect=4)
    rows = [(f"n{i}", f"n{j}", p[i, j]) for i, j in combinations(range(90), 2) if p[i, j] < 0.02]
    fit = dr.correct(p_values=rows, listed_below=0.02, n_nodes=90)
    assert holds_the_mean(fit) and fit.n_nodes.estimate == 90


def test_an_asymmetric_matrix_is_directed():
    rng = np.random.default_rng(7)
    linked = rng.random((60, 60)) < np.where(np.arange(60) < 10, 0.4, 0.02)[:, None]
    np.fill_diagonal(linked, False)
    fit = dr.correct(p_values=rng.normal(5.0 * linked), statistic="z", mode="in")
    assert earth_movers(fit.distribution, empirical(linked.sum(axis=0))) < 0.3


@pytest.mark.parametrize(("correlation", "most"), [("partial", 0.7), ("plain", 1.5)])
def test_simulated_fmri(data, correlation, most):
    folder = data / "real-errors/netsim"
    fit = dr.correct(series=folder / "series.csv", correlation=correlation)
    assert (
        earth_movers(fit.distribution, empirical(dr.read_network(folder / "reference.csv").degrees())) <= most
    )
    assert ("indirect links" in fit.evidence) == (correlation == "plain")


def test_bartletts_factor_is_that_of_two_autoregressive_series():
    memory = np.array([0.8, 0.5, 0, -0.3])
    product = np.outer(memory, memory)
    factors = bartlett_factors(memory ** np.arange(1, 80)[:, None])
    assert factors == pytest.approx((1 + product) / (1 - product))


def test_smooth_unrelated_series_give_standard_normal_scores():
    noise = np.random.default_rng(0).standard_normal((1000, 40))
    series = signal.lfilter(np.hanning(10), 1, noise, axis=0)  # which a filter of one lag cannot whiten
    z = Procedure("series", correlation="plain").read(series, ReadOptions()).z
    assert np.mean(z**2) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("given", ["p_values", "series"])
def test_the_order_of_rows_and_nodes_does_not_matter_and_the_density_is_the_mean_degree(given):
    rng, true = np.random.default_rng(0), as_network(nx.gnp_random_graph(30, 0.15, seed=1))
    series = pd.DataFrame(simulate(true, "uniform", 300, 1, (0.5, 0.5))).add_prefix("n")
    if given == "series":
        inputs = series, series.iloc[:, rng.permutation(30)]
    else:
        p = nominal_p_values(series.to_numpy())
        rows = [(f"n{i}", f"n{j}", p[i, j]) for i, j in combinations(range(30), 2)]
        inputs = rows, [rows[at] for at in rng.permutation(len(rows))]
    one, other = (dr.correct(**{given: data}) for data in inputs)
    assert one.nodes.index.tolist() != other.nodes.index.tolist()
    for get in (
        lambda fit: fit.rate_estimate.table(),
        lambda fit: [fit.degree, fit.probability, *fit.band(), *fit.cdf_band()],
        lambda fit: fit.nodes.sort_index(),
    ):
        np.testing.assert_allclose(get(other), get(one), atol=1e-6)
    assert np.multiply(one.rate_estimate.intervals["density"], 29) == pytest.approx(one.mean_degree())
    assert one.rate_estimate.density * 29 == pytest.approx(one.mean_degree().estimate)


def test_prewhitening_recovers_the_shocks_of_autoregressive_series():
    shocks = np.random.default_rng(0).standard_normal((2000, 3))
    filtered = prewhiten(signal.lfilter([1], [1, -0.8], shocks, axis=0))
    assert stats.pearsonr(filtered.samples, shocks[1:], axis=0).statistic.min() > 0.999
    assert np.abs(filtered.autocorrelation).max() < 0.1


def test_the_fewest_samples_are_those_that_the_refusal_names():
    assert degrees_of_freedom(40, 30, "partial") == degrees_of_freedom(12, 30, "plain") == 10
    with refused("too-few-samples", naming="40"):
        degrees_of_freedom(39, 30, "partial")
