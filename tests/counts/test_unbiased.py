from dataclasses import replace
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from degrecon_core import ErrorRates, perturb
from degrecon_core.counts import motifs
from degrecon_core.counts.limits import count_warnings
from degrecon_core.counts.unbiased import _Census, correct_counts
from degrecon_core.model.distribution import Interval
from degrecon_core.model.network import as_network, from_links, numbered
from tests.messages import codes, refused, the_warning

RATES = ErrorRates(0.03, 0.25)


def true_counts(graph):
    stars = sum(d * (d - 1) // 2 for _, d in graph.degree)
    return {
        "links": graph.number_of_edges(),
        "density": nx.density(graph),
        "two_stars": stars,
        "triangles": sum(nx.triangles(graph).values()) // 3,
        "clustering": nx.transitivity(graph),
    }


@pytest.mark.parametrize("dense_nodes", [0, 4000])
@pytest.mark.parametrize(
    "graph",
    [nx.les_miserables_graph(), nx.gnp_random_graph(60, 0.05, seed=1), nx.star_graph(9), nx.empty_graph(4)],
)
def test_shared_neighbours_and_four_cycles_match_networkx(graph, dense_nodes, monkeypatch):
    monkeypatch.setattr(motifs, "_DENSE_NODES", dense_nodes)
    monkeypatch.setattr(motifs, "_STEPS_AT_ONCE", 50)
    net, nodes = as_network(graph), list(graph)
    shared, cycles = motifs.shared_neighbours(net)
    ends = zip(net.source, net.target, strict=True)
    assert shared.tolist() == [len(nx.common_neighbors(graph, nodes[u], nodes[v])) for u, v in ends]
    assert cycles == sum(len(cycle) == 4 for cycle in nx.simple_cycles(graph, 4))


def test_estimates_match_dense_sums():
    graph = nx.powerlaw_cluster_graph(50, 4, 0.5, seed=2)
    z = (nx.to_numpy_array(graph) - RATES.alpha) / RATES.signal
    np.fill_diagonal(z, 0)
    counts = correct_counts(graph, RATES)
    assert counts.links.estimate == pytest.approx(z.sum() / 2)
    assert counts.two_stars.estimate == pytest.approx(((z @ z).sum() - (z * z).sum()) / 2)
    assert counts.triangles.estimate == pytest.approx(np.trace(z @ z @ z) / 6)
    assert counts.detected == pytest.approx(true_counts(graph))


def test_estimates_and_covariances_are_exactly_unbiased_over_all_outcomes():
    graph, rates = nx.bull_graph(), ErrorRates(0.1, 0.3)
    pairs = np.array(list(combinations(range(5), 2)))
    chance = np.array([0.7 if graph.has_edge(*pair) else 0.1 for pair in pairs])
    weights, estimates, covariances = [], [], []
    for seen in map(np.array, product([False, True], repeat=10)):
        net = from_links(numbered(5), *pairs[seen].T, False)
        census = _Census(net, motifs.shared_neighbours(net))
        weights.append(np.where(seen, chance, 1 - chance).prod())
        estimates.append(census.corrected(rates.alpha, rates.beta))
        covariances.append(census.covariance(rates)[0])
    assert np.average(estimates, 0, weights) == pytest.approx([5, 7, 1])
    actual = np.cov(np.transpose(estimates), aweights=weights, ddof=0)
    assert np.average(covariances, 0, weights) == pytest.approx(actual)


@pytest.mark.parametrize("error", [0, 0.03])
@pytest.mark.parametrize("graph", [nx.les_miserables_graph(), nx.watts_strogatz_graph(200, 8, 0.2, seed=1)])
@pytest.mark.slow
def test_simulated_estimates_are_unbiased_and_their_intervals_cover(graph, error):
    rng, truth, net = np.random.default_rng(1), true_counts(graph), as_network(graph)
    runs = [
        correct_counts(perturb(net, RATES, rng), ErrorRates(0.03, rng.normal(0.25, error), beta_se=error))
        for _ in range(300)
    ]
    for name, true in truth.items():
        estimate, low, high = np.array([getattr(run, name) for run in runs]).T
        assert 0.85 < np.mean((low <= true) & (true <= high)) < 0.96, name
        if not error:
            assert abs(estimate.mean() - true) < 3.5 * estimate.std() / 300**0.5, name


def test_without_errors_nothing_changes():
    graph = nx.karate_club_graph()
    counts = correct_counts(graph, ErrorRates(0, 0))
    for name, true in true_counts(graph).items():
        assert getattr(counts, name) == pytest.approx([true] * 3)
    assert counts.warnings == []


def test_a_hub_of_200_000_links_needs_no_matrix_of_its_neighbours():
    n = 200_001
    star = from_links(numbered(n), np.zeros(n - 1, dtype=int), np.arange(1, n), False)
    counts = correct_counts(star, ErrorRates(0, 0.5))
    assert counts.two_stars.estimate == pytest.approx(4 * 200_000 * 199_999 / 2)
    assert counts.triangles.estimate == 0 < counts.triangles.high


def test_doubtful_results_say_so():
    impossible = correct_counts(nx.path_graph(200), ErrorRates(0.1, 0.1))
    warning = the_warning(impossible.warnings, "rates-impossible")
    assert "1,990" in warning and warning in repr(impossible)
    empty = correct_counts(nx.empty_graph(5), ErrorRates(0, 0.5))
    assert np.isnan(empty.clustering.estimate) and empty.warnings[0].code == "count-near-zero"
    vague = correct_counts(nx.karate_club_graph(), ErrorRates(0.01, 0.8, beta_se=0.2))
    assert vague.links[1:] == (0, 561) and vague.warnings


@pytest.mark.parametrize(
    ("estimates", "code", "numbers"),
    [((10, 12, -0.5), "count-impossible", ["-0.5"]), ((10, 2, 1.4), "counts-inconsistent", ["1.4", "0.67"])],
)
def test_counts_that_no_network_has_are_shown_with_enough_digits(estimates, code, numbers):
    warnings = count_warnings(*(Interval(value, 1, 20) for value in estimates), 30, RATES)
    assert codes(warnings) == [code] and all(number in warnings[0] for number in numbers)


@pytest.mark.parametrize(
    ("graph", "rates", "code", "options"),
    [
        (nx.path_graph(5, nx.DiGraph), RATES, "undirected-network-needed", ["directed"]),
        (nx.path_graph(5), replace(RATES, beta_spread=0.1), "option-not-applicable", ["beta_spread"]),
        (nx.path_graph(5), ErrorRates(0.4, 0.6), "rates-uninformative", []),
        (nx.path_graph(2), RATES, "network-too-small", []),
    ],
)
def test_unsupported_input_is_refused(graph, rates, code, options):
    with refused(code, *options):
        correct_counts(graph, rates)
