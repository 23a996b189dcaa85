"""What must not change the answer: order, units, and whether series or their correlation matrix are given."""

import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from benchmarks.series import band_passed, continuum
from tests.messages import codes

N_SAMPLES, N_NODES = 300, 20
# Shuffles behind the null of heavy tails, and chance autocorrelation, depend on the order of the samples.
MONTE_CARLO = 0.05


def linked_pairs():
    values = np.random.default_rng(0).standard_normal((N_SAMPLES, N_NODES))
    values[:, 1::2] += 0.6 * values[:, ::2]
    return pd.DataFrame(values).add_prefix("n")


PAIRS = linked_pairs()
FACTORS = pd.DataFrame(continuum("factors", N_NODES, N_SAMPLES, False, 0.2, 1)[0]).add_prefix("n")
CASES = {
    "partial": (PAIRS, {}),
    "plain": (PAIRS, {"correlation": "plain"}),
    "partial above a minimum": (FACTORS, {"min_correlation": 0.1}),
    "plain above a minimum": (FACTORS, {"correlation": "plain", "min_correlation": 0.2}),
    "ranks": (np.exp(FACTORS), {"transform": "rank", "correlation": "plain", "min_correlation": 0.2}),
    "log-ratios": (np.exp(PAIRS), {"transform": "clr"}),
    "log-ratios above a minimum": (np.exp(FACTORS), {"transform": "clr", "min_correlation": 0.1}),
}


def from_matrix(table, **keywords):
    return dr.correct(p_values=pd.DataFrame(table).corr(), statistic="r", n_samples=len(table), **keywords)


@pytest.mark.parametrize("case", CASES)
def test_the_order_of_samples_and_nodes_and_the_units_change_nothing(case):
    table, keywords = CASES[case]
    rng = np.random.default_rng(1)
    changed = table * 10 ** rng.uniform(-4, 4, N_NODES)
    if keywords.get("transform") == "clr":
        changed *= rng.uniform(1, 100, (N_SAMPLES, 1))  # each sample's total
    changed = changed.iloc[rng.permutation(N_SAMPLES), rng.permutation(N_NODES)].reset_index(drop=True)
    one, other = (dr.correct(series=each, **keywords) for each in (table, changed))
    assert one.nodes["observed"].sort_index().equals(other.nodes["observed"].sort_index())
    assert one.mean_degree() == pytest.approx(other.mean_degree(), rel=MONTE_CARLO)
    assert codes(one.warnings) == codes(other.warnings)


@pytest.mark.parametrize("case", [name for name in CASES if "transform" not in CASES[name][1]])
def test_independent_samples_agree_with_their_correlation_matrix(case):
    table, keywords = CASES[case]
    series, matrix = dr.correct(series=table, **keywords), from_matrix(table, **keywords)
    assert series.nodes["observed"].equals(matrix.nodes["observed"])
    assert series.mean_degree().estimate == pytest.approx(matrix.mean_degree().estimate, rel=MONTE_CARLO)
    assert series.mean_degree() == pytest.approx(matrix.mean_degree(), rel=0.2)  # two bootstraps of 24
    assert "partial-correlations-too-wide" not in codes(matrix.warnings)


@pytest.mark.parametrize("correlation", ["partial", "plain"])
def test_smooth_series_differ_from_their_matrix_for_a_stated_reason(correlation):
    smooth = band_passed(np.random.default_rng(0).standard_normal((600, 100)))
    keywords = {"correlation": correlation, "min_correlation": 0.1}
    series, matrix = dr.correct(series=smooth, **keywords), from_matrix(smooth, **keywords)
    assert series.mean_degree().estimate < 0.5 < matrix.mean_degree().estimate
    assert "autocorrelation" in matrix.rate_estimate.source
    assert ("partial-correlations-too-wide" in codes(matrix.warnings)) == (correlation == "partial")


@pytest.mark.parametrize("minimum", [None, 0.1])
def test_gut_samples_give_one_answer_in_any_order(data, minimum):
    table = pd.read_csv(data / "series/american-gut.tsv", sep="\t", index_col=0).to_numpy().T
    as_listed, shuffled = (
        dr.correct(series=each, transform="clr", min_correlation=minimum).mean_degree().estimate
        for each in (table, np.random.default_rng(0).permutation(table))
    )
    assert as_listed == pytest.approx(shuffled, rel=0.1)  # neighbours in the file are a little alike
