from dataclasses import replace
from fractions import Fraction
from math import comb, log10

import numpy as np
import pytest
from scipy import stats

from degrecon_core import ErrorRates, error_matrix, reconstruct
from degrecon_core.model.topologies import Grid, Random
from degrecon_core.progress import reporting
from degrecon_core.studies import pitfalls
from degrecon_core.studies.changes import DRAWABLE, draw_changes
from degrecon_core.studies.conditioning import conditioning, determinants, precise_log_determinant
from degrecon_core.studies.one_node import Node, unbiased_degree
from degrecon_core.studies.repeats import repeat
from degrecon_core.studies.robustness import PAPER_FIGURES, rate_map
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.shrinkage import shrinkage
from degrecon_core.studies.sweeps import Plan, along, break_even, run_sweep
from degrecon_core.studies.tradeoff import tradeoff
from degrecon_core.studies.trial import run_trial
from tests.messages import codes, refused

RANDOM = PAPER_SETUPS["random"]


def exact_inverse_and_determinant(n, alpha, beta):
    """Gauss–Jordan elimination in fractions, on A written out as a double sum."""
    matrix = np.zeros((n, n), dtype=object)
    for k in range(n):
        for kept in range(k + 1):
            for false in range(n - k):
                chance = comb(k, kept) * (1 - beta) ** kept * beta ** (k - kept) * comb(n - 1 - k, false)
                matrix[kept + false, k] += chance * alpha**false * (1 - alpha) ** (n - 1 - k - false)
    both, determinant = np.hstack([matrix, np.eye(n, dtype=int).astype(object)]), 1
    for i in range(n):
        determinant *= both[i, i]
        pivot = both[i] / both[i, i]
        both -= np.outer(both[:, i], pivot)
        both[i] = pivot
    return both[:, n:].astype(float), determinant


@pytest.mark.parametrize(("alpha", "beta"), [("0.05", "0.03"), ("0.45", "0.4"), ("0", "0.3"), ("0.2", "0")])
def test_condition_number_and_determinant_match_exact_arithmetic(alpha, beta):
    inverse, determinant = exact_inverse_and_determinant(24, Fraction(alpha), Fraction(beta))
    rates = ErrorRates(float(alpha), float(beta))
    condition = np.linalg.norm(inverse, 2) * np.linalg.norm(error_matrix(24, rates), 2)
    assert conditioning(24, rates).log_condition == pytest.approx(log10(condition), abs=1e-9)
    exact = log10(determinant.numerator) - log10(determinant.denominator)
    assert precise_log_determinant(24, rates) == pytest.approx(exact, abs=1e-9)


def test_the_theorem_holds_where_floating_point_has_given_out():
    found = determinants(100, ErrorRates(0.3, 0.2))
    assert found.largest_gap < 1e-9
    assert found.floating_holds[0] and not found.floating_holds[-1]
    assert not conditioning(100, ErrorRates(0.3, 0.2)).resolved.all()
    with refused("invalid-value"):
        conditioning(10, ErrorRates(0.5, 0.5))


def test_a_nodes_parts_are_two_binomials_and_a_column_of_a():
    node, degrees = Node(30, 100, ErrorRates(0.1, 0.2)), np.arange(100)
    truths = [stats.binom.pmf(degrees, 30, 0.8), stats.binom.pmf(degrees, 69, 0.1)]
    truths.append(error_matrix(100, node.rates)[:, 30])
    for part, sample, truth in zip(node.parts(), node.sampled_parts(20_000, 1), truths, strict=True):
        assert part.at(degrees) == pytest.approx(truth, abs=1e-6)
        assert sample.at(degrees) == pytest.approx(truth, abs=0.01)
    assert replace(node, degree=round(unbiased_degree(100, node.rates))).mean == pytest.approx(33)
    with refused("invalid-value", naming="99"):
        Node(100)


def test_the_drawn_links_give_the_plotted_histograms():
    plan = Plan(along(Setup(DRAWABLE, ErrorRates(0, 0.2)), "alpha", [0, 0.1, 0.3]), (), seed=4)
    drawing, sweep = draw_changes(plan, 2), run_sweep(plan, 2)
    for value, change in drawing.changes.items():
        for name, other in (("true", change.missed), ("detected", change.false)):
            degrees = np.bincount(np.concatenate([change.kept, other]).ravel(), minlength=30)
            shares = sweep.trials[value].curves[name].at(np.arange(30))
            assert shares == pytest.approx(np.bincount(degrees, minlength=30) / 30)
    assert drawing.links + drawing.absent == comb(30, 2)


def test_the_tradeoff_has_noise_on_one_side_and_blur_on_the_other():
    for seed in range(5):
        result = tradeoff(RANDOM, seed=seed)
        errors = dict(zip(result.sweep.trials, result.sweep.distances("tsvd"), strict=True))
        assert errors[0] > 50 * errors[result.best] and errors[0.98] > 2 * errors[result.best]
        assert errors[result.best] == min(errors.values())
        assert result.automatic == run_trial(replace(RANDOM, cutoff=None), seed, methods=("tsvd",)).cutoff
        assert result.blur[0] < 1e-9 < 1 < result.blur[-1]


@pytest.mark.parametrize("alpha", [0, 0.1, 0.3])
def test_a_nodes_posterior_is_the_default_methods_and_near_that_under_the_true_prior(alpha):
    study, k = shrinkage(alpha, seed=2), np.arange(100)
    columns = [np.convolve(stats.binom.pmf(k, true, 0.9), stats.binom.pmf(k, 99 - true, alpha)) for true in k]
    rows = np.array(columns).T[study.detected]
    assert study.likelihood == pytest.approx(rows / rows.sum(axis=1, keepdims=True), abs=1e-9)
    for prior, within in ((study.prior, 0.3), (stats.binom.pmf(k, 99, 0.1), 1)):
        assert np.abs(study.pooled - (rows * prior) @ k / (rows @ prior)).mean() < within
    fit = reconstruct(study.detected, ErrorRates(alpha, 0.1))
    assert study.pooled == pytest.approx(fit.nodes["estimate"].to_numpy(), abs=1e-6)
    assert study.curves["bayes"].at(k) == pytest.approx(fit.distribution.at(k))
    assert study.mean_error(study.pooled) < study.mean_error(study.alone) or alpha == 0


def test_each_pitfall_misleads_and_knowing_the_spread_repairs_it():
    def means(make):
        sweeps = [run_sweep(make(seed)) for seed in range(8)]
        return (np.mean([s.distances(name) for s in sweeps], axis=0) for name in ("detected", "bayes"))

    detected, bayes = means(lambda seed: pitfalls.wrong_alpha(0.1, [0.05, 0.12], seed))
    assert bayes[0] < detected[0] < bayes[1]
    detected, even = means(lambda seed: pitfalls.uneven_errors(0.1, [0.2], False, seed))
    _, told = means(lambda seed: pitfalls.uneven_errors(0.1, [0.2], True, seed))
    assert told < detected < even


@pytest.mark.parametrize("p", [0.1, 0.9])
def test_two_networks_draw_together_as_the_signal_fades(p):
    study = pitfalls.twins(p, [0.1, 0.5, 0.98, 1], seed=5)
    for total in (0.1, 0.5, 0.98, 1):  # each degree's mean is shrunk by 1 − α − β
        assert study.apart(total, "detected") == pytest.approx((1 - total) * 0.3 * 99, abs=2.5)
    assert study.apart(1, "detected") > 0 and study.noise(1) > 0  # no errors are shared
    clear, faint = (study.corrected_mean(total) for total in (0.1, 0.98))
    assert faint.high - faint.low > 10 * (clear.high - clear.low)


@pytest.mark.parametrize(
    ("excess", "ends"),
    [([1, -1, -1, 3], (0.5, 2.25)), ([-1, -1, -1, np.nan], (None, 2)), ([-1, 0, -1, -1], None)],
)
def test_break_even(excess, ends):
    assert break_even(np.arange(4.0), np.array(excess), 1) == ends


@pytest.mark.parametrize("rate", [0, 1e-300, 0.03, 0.07, 0.5, 1])
def test_delta_stays_in_its_valid_range_and_leaves_the_truth_alone(rate):
    study = replace(
        PAPER_FIGURES["random-beta"], setup=replace(RANDOM, rates=ErrorRates(0.05, rate)), reach=10_000
    )
    points = study.plan(study.deltas()).points
    assert {-100, 0} <= set(study.deltas()) and {point.setup for point in points} == {study.setup}
    assert [p.assumed.beta for p in points] == pytest.approx([rate * (1 + p.value / 100) for p in points])
    with refused("invalid-value", naming=f"{study.limit:,} %"):
        study.assumed(study.limit + 1)


def test_the_map_has_beta_in_rows_and_alpha_in_columns():
    study = PAPER_FIGURES["sparse-alpha"]
    grid = rate_map(study, "tsvd", 3)
    trial = run_trial(study.setup, 3, methods=("tsvd",), assumed=ErrorRates(grid.alphas[4], grid.betas[1]))
    assert grid.excess[1, 4] == pytest.approx(trial.distance("tsvd") - trial.distance("detected"))
    assert grid.excess[1, 4] < 0 < grid.excess[1, -1]


def test_repeats_report_progress_and_their_band_holds_fresh_runs():
    plan, heard = Plan(along(RANDOM, "cutoff", [0.45]), ("tsvd",), seed=77), []
    with reporting(lambda *step: heard.append(step)):
        runs = repeat(plan)[0.45]
        repeat(plan)
    assert heard == [(f"Measurement {done + 1} of 100", done / 100) for done in range(100)]
    fresh = np.array([plan.trial(plan.points[0], run).curves["tsvd"].probability for run in range(100, 200)])
    low, high = runs.bands["tsvd"]
    assert ((low <= fresh) & (fresh <= high)).mean() == pytest.approx(0.9, abs=0.06)


def test_a_sweep_refuses_a_large_network():
    assert run_sweep(Plan(along(replace(RANDOM, topology=Random(300)), "cutoff", [0.5]), ())).trials
    with refused("too-large-to-compute", naming="1,000"):
        run_sweep(Plan(along(replace(RANDOM, topology=Grid(sides=(10, 10, 10))), "cutoff", [0.5]), ()))


def test_a_trial_keeps_a_methods_refusal_with_its_code():
    trial = run_trial(replace(RANDOM, cutoff=5), 1, methods=("tsvd", "nnls"))
    assert codes(trial.refusals) == ["cutoff-too-high"] and trial.curves.keys() == {"true", "detected"}
