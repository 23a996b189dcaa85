import numpy as np
import pytest
import scipy.optimize

from degrecon_core import ErrorRates, error_matrix, histogram, perturb, reconstruct
from degrecon_core.estimators.paper import spectrum, truncation, windows
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.distribution import earth_movers, empirical, total_variation
from degrecon_core.model.topologies import Random, ScaleFree
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.trial import run_trial
from tests.messages import refused


def tsvd(data, rates, cutoff=None):
    return reconstruct(data, rates, "tsvd", cutoff=cutoff)


def nnls(data, rates, cutoff=None):
    return reconstruct(data, rates, "nnls", cutoff=cutoff)


def problem(n, rates, cutoff):
    data = as_degrees(perturb(Random(n).build(1), rates, 1))
    left, values, right = np.linalg.svd(error_matrix(n, rates))
    keep = values > cutoff
    return data, np.bincount(data.sequence, minlength=n) / n, left[:, keep] * values[keep] @ right[keep]


CASES = [
    (100, ErrorRates(0.05, 0.03), 0.5),
    (60, ErrorRates(0.9, 0.8), 0.01),
    (250, ErrorRates(0.01, 0.2), 1e-4),
    (600, ErrorRates(0.1, 0.1), 0.01),
]


@pytest.mark.parametrize(("n", "rates", "cutoff"), CASES)
def test_tsvd_is_the_pseudoinverse_of_the_truncated_matrix(n, rates, cutoff):
    data, detected, truncated = problem(n, rates, cutoff)
    expected = np.linalg.pinv(truncated, rtol=1e-9) @ detected
    assert expected.min() < 0
    np.testing.assert_allclose(tsvd(data, rates, cutoff).probability, expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("n", "rates", "cutoff"), CASES)
def test_nnls_matches_scipy_on_the_stacked_problem(n, rates, cutoff):
    data, detected, truncated = problem(n, rates, cutoff)
    expected, _ = scipy.optimize.nnls(np.vstack([truncated, 0.01 * np.eye(n)]), np.r_[detected, np.zeros(n)])
    np.testing.assert_allclose(nnls(data, rates, cutoff).probability, expected / expected.sum(), atol=1e-8)


@pytest.mark.parametrize("name", PAPER_SETUPS)
def test_both_beat_detected_at_the_papers_cutoff_and_at_the_chosen_one(name):
    setup = PAPER_SETUPS[name]
    for variant in (setup, Setup(setup.topology, setup.rates)):
        trials = [run_trial(variant, seed, methods=("tsvd", "nnls")) for seed in range(40)]
        distance = {
            curve: np.mean([t.distance(curve) for t in trials]) for curve in ("detected", "tsvd", "nnls")
        }
        assert max(distance["tsvd"], distance["nnls"]) < 0.75 * distance["detected"]
        assert np.mean([t.variation("nnls") - t.variation("detected") for t in trials]) < 0


def test_the_reported_cutoff_reproduces_the_result():
    data, _, _ = problem(*CASES[0])
    chosen = tsvd(data, CASES[0][1])
    np.testing.assert_array_equal(tsvd(data, CASES[0][1], chosen.cutoff).probability, chosen.probability)


@pytest.mark.parametrize(
    ("cutoff", "code", "naming"),
    [(2, "cutoff-too-high", "1.0"), (-1, "invalid-value", "-1"), (np.nan, "invalid-value", "nan")],
)
def test_useless_cutoffs_are_refused(cutoff, code, naming):
    with refused(code, "cutoff", naming=naming):
        tsvd(as_degrees([1, 1, 2, 0]), ErrorRates(0.01, 0.01), cutoff)


def test_a_new_cutoff_reuses_the_decomposition(monkeypatch):
    data, rates = as_degrees([1, 1, 2, 0]), ErrorRates(0.011, 0.012)
    tsvd(data, rates, 0.5)
    monkeypatch.setattr(spectrum, "decompose", None)
    assert nnls(data, rates, 0.3).cutoff == 0.3


@pytest.mark.parametrize("columns", [1200, 250])
@pytest.mark.parametrize("rates", [ErrorRates(0.02, 0.3), ErrorRates(0.98, 0.7)])
def test_windows_agree_with_the_whole_matrix(monkeypatch, columns, rates):
    data = as_degrees(perturb(ScaleFree(1000, links=20).build(1), rates, 1))
    whole = nnls(data, rates, 0.4)
    monkeypatch.setattr(truncation, "WHOLE_UP_TO", 10)
    monkeypatch.setattr(windows, "MAX_COLUMNS", columns)
    gap = total_variation(nnls(data, rates, 0.4).distribution, whole.distribution)
    assert gap < 0.1 < total_variation(whole.detected, whole.distribution)


@pytest.mark.parametrize("method", [tsvd, nnls])
def test_a_lone_hub_is_kept_and_moved_to_its_true_degree(method):
    fit = method(histogram([0, 1, 2, 10_000], [300_000, 500_000, 199_999, 1]), ErrorRates(1e-7, 0.5), 0.3)
    tail = fit.degree > 1000
    assert fit.probability[tail].sum() == pytest.approx(1e-6, rel=0.25)
    assert np.average(fit.degree[tail], weights=fit.probability[tail]) == pytest.approx(20_000, rel=0.01)


def test_nnls_corrects_a_large_network():
    true, rates = ScaleFree(20_000, links=4).build(1), ErrorRates(1e-4, 0.4)
    fit, truth = nnls(as_degrees(perturb(true, rates, 1)), rates), empirical(true.degrees())
    assert earth_movers(fit.distribution, truth) < earth_movers(fit.detected, truth) / 2


@pytest.mark.parametrize("n", [500, 50_000])
def test_nnls_keeps_nodes_that_the_rates_rule_out(n):
    fit = nnls(histogram([1, 2], [n / 2, n / 2]), ErrorRates(0.3, 0.1))
    assert fit.probability.sum() == pytest.approx(1)
    assert fit.probability[fit.degree < 0.01 * n].sum() > 0.75
