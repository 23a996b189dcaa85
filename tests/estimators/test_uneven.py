"""Uneven errors, uncertain rates and repeated measurements."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy import score
from benchmarks.uneven import compare, dream5, error, on_half
from degrecon_core import ErrorRates, perturb, rates_from_reference, reconstruct
from degrecon_core.model.topologies import ScaleFree
from tests.estimators.invariants import check

TRUE = ScaleFree(400, links=3).build(1)
EVEN = ErrorRates(0.02, 0.3)
UNEVEN = replace(EVEN, alpha_spread=0.01, beta_spread=0.1)


def test_the_spread_repairs_what_the_even_model_gets_wrong():
    mean = pd.DataFrame(compare(perturb(TRUE, UNEVEN, seed), UNEVEN, TRUE) for seed in range(4)).mean()
    assert mean["uneven"] < min(mean["even"], mean["detected"]) / 3


@pytest.mark.parametrize("name", ["alpha_se", "beta_se"])
def test_standard_errors_widen_everything(name):
    def widths(rates):
        fit = reconstruct(perturb(TRUE, EVEN, rng=1), rates)
        intervals = [fit.mean_degree()[1:], fit.moment_ratio()[1:], (fit.nodes["low"], fit.nodes["high"])]
        return np.array(
            [np.sum(np.subtract(high, low)) for low, high in (fit.band(), fit.cdf_band(), *intervals)]
        )

    assert (
        widths(replace(EVEN, **{name: {"alpha_se": 0.004, "beta_se": 0.15}[name]})) > 1.02 * widths(EVEN)
    ).all()


def test_intervals_cover_when_the_rates_are_off_by_their_standard_errors():
    rng, runs = np.random.default_rng(1), []
    for seed in range(20):
        stated = ErrorRates(rng.normal(0.02, 0.002), rng.normal(0.3, 0.04), alpha_se=0.002, beta_se=0.04)
        runs.append(score(reconstruct(perturb(TRUE, EVEN, seed), stated), TRUE.degrees()))
    mean = pd.DataFrame(runs).mean()
    assert min(mean["mean"], mean["CDF"], mean["nodes"]) >= 0.83 and mean["rejected"] <= 0.05


def test_more_measurements_give_a_closer_estimate():
    seen = [[perturb(TRUE, EVEN, [seed, run]) for run in range(4)] for seed in range(4)]
    one, two, four = (np.mean([error(runs[:count], EVEN, TRUE) for runs in seen]) for count in (1, 2, 4))
    assert four < 0.7 * two and two < 0.8 * one
    fit = reconstruct(seen[0], EVEN)
    check(fit)
    assert fit.warnings == [] and score(fit, TRUE.degrees())["nodes"] >= 0.85
    assert np.array_equal(fit.nodes["observed"], seen[0][0].degrees())


def test_repeats_in_which_each_node_keeps_its_own_rates():
    rng = np.random.default_rng(1)
    linked = rng.random((150, 150)) < rng.uniform(0.05, 0.5, (150, 1))
    np.fill_diagonal(linked, False)
    chance = np.where(
        linked, rng.beta(0.7 * 199, 0.3 * 199, (150, 1)), rng.beta(0.02 * 999, 0.98 * 999, (150, 1))
    )
    seen = [nx.DiGraph(rng.random(chance.shape) < chance) for _ in range(4)]
    rates = replace(EVEN, alpha_spread=0.001, beta_spread=0.005)
    one, four = (score(reconstruct(seen[:count], rates), linked.sum(axis=1)) for count in (1, 4))
    assert four["node width"] < 0.7 * one["node width"] and four["nodes"] >= 0.85


def test_repeats_are_matched_by_label():
    graph = nx.gnp_random_graph(40, 0.2, seed=1)
    backwards = nx.Graph(list(graph.edges())[::-1])
    nodes = reconstruct([graph, backwards], ErrorRates(0, 0)).nodes
    assert nodes["estimate"].tolist() == [degree for _, degree in graph.degree()]


@pytest.mark.parametrize("spread", [0, 0.99])
@pytest.mark.parametrize(("alpha", "beta"), [(0, 0), (1, 1), (0, 0.3), (1, 0.5), (0.5, 0.4999)])
def test_repeats_at_extreme_rates(alpha, beta, spread):
    seen = [nx.gnp_random_graph(20, 0.3, seed=seed) for seed in range(3)]
    check(reconstruct(seen, ErrorRates(alpha, beta, alpha_spread=spread, beta_spread=spread)))


def test_one_file_given_twice_is_noticed():
    assert reconstruct([perturb(TRUE, EVEN, rng=1)] * 2, EVEN).warnings[0].code == "measurements-too-alike"


@pytest.mark.parametrize("top", [2066, 10_000])
@pytest.mark.slow
def test_dream5(data, top):
    seen, true = dream5(data, top)
    whole = compare(seen, rates_from_reference(seen, true).rates, true)
    assert whole["uneven"] < whole["detected"] < whole["even"] and whole["warned"]
    half = pd.DataFrame(on_half(seen, true, seed) for seed in range(12)).mean()
    assert half["uneven"] < half["even"] / 2
