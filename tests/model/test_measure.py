from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from degrecon_core import ErrorRates, error_matrix, perturb
from degrecon_core.model.error_rates import detected_mean, detected_variance
from degrecon_core.model.network import as_network, from_links, numbered
from degrecon_core.model.topologies import Random
from tests.messages import refused


def links(net):
    return set(zip(net.source.tolist(), net.target.tolist(), strict=True))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("alpha", "beta"), [(0.02, 0.3), (0.8, 0.9)])
def test_detected_degrees_follow_the_matrix(directed, alpha, beta):
    net, rates = Random(40, directed).build(1), ErrorRates(alpha, beta)
    seen = np.concatenate([perturb(net, rates, seed).degrees() for seed in range(500)])
    expected = error_matrix(40, rates)[:, net.degrees()].mean(axis=1)
    np.testing.assert_allclose(np.bincount(seen, minlength=40) / len(seen), expected, atol=0.01)


@pytest.mark.parametrize("directed", [False, True])
def test_one_seed_is_one_draw(directed):
    net, steps = Random(60, directed).build(1), [0, 0.001, 0.1, 0.11, 0.5, 0.51, 0.9, 1]
    more = [links(perturb(net, ErrorRates(alpha, 0.3), 7)) for alpha in steps]
    fewer = [links(perturb(net, ErrorRates(0.1, beta), 7)) for beta in steps]
    assert all(a <= b for a, b in pairwise(more)) and all(a >= b for a, b in pairwise(fewer))
    assert len({frozenset(seen & links(net)) for seen in more}) == 1
    assert len({frozenset(seen - links(net)) for seen in fewer}) == 1


def test_limit_cases():
    graph = nx.karate_club_graph()
    assert links(perturb(graph, ErrorRates(0, 0), 1)) == {tuple(sorted(link)) for link in graph.edges}
    assert links(perturb(graph, ErrorRates(1, 1), 1)) == {
        tuple(sorted(e)) for e in nx.complement(graph).edges
    }


@pytest.mark.parametrize("spread", [0, 1e-5])
def test_a_huge_sparse_network_needs_no_table_of_pairs(spread):
    n = 400_000
    ring = from_links(numbered(n), np.arange(n), (np.arange(n) + 1) % n, False)
    seen = perturb(ring, ErrorRates(2e-6, 0.5, alpha_spread=spread), 1)
    assert seen.n_edges == pytest.approx(n / 2 + 2e-6 * ring.n_pairs, rel=0.02)
    with refused("too-large-to-compute", naming="0.05"):
        perturb(ring, ErrorRates(0.05, 0), 1)


@pytest.mark.parametrize(("directed", "mode"), [(False, "out"), (True, "out"), (True, "in")])
@pytest.mark.parametrize("spread", [{"alpha_spread": 0.05}, {"beta_spread": 0.15}])
def test_spread_gives_the_beta_binomial_variance(directed, mode, spread):
    net, rates = Random(300, directed).build(1), ErrorRates(0.05, 0.3, **spread)
    true = net.degrees(mode)
    errors = [
        perturb(net, rates, s, mode=mode).degrees(mode) - detected_mean(true, 299, rates) for s in range(30)
    ]
    assert np.mean(errors) == pytest.approx(0, abs=0.6)
    assert np.var(errors) == pytest.approx(detected_variance(true, 299, rates).mean(), rel=0.12)


def test_false_links_stay_between_the_two_sides():
    senders = np.arange(10) < 3
    net = replace(
        from_links(numbered(10), np.array([0]), np.array([5]), True), senders=senders, receivers=~senders
    )
    assert links(perturb(net, ErrorRates(1, 0), 1)) == {(i, j) for i in range(3) for j in range(3, 10)}
    assert (net.n_pairs, net.partners("out"), net.partners("in")) == (21, 7, 3)


def test_a_generator_moves_on_and_a_seed_repeats():
    net, rates, rng = Random().build(1), ErrorRates(0.1, 0.1), np.random.default_rng(1)
    assert links(perturb(net, rates, rng)) != links(perturb(net, rates, rng))
    assert links(perturb(net, rates, 3)) == links(perturb(net, rates, 3))


def test_networkx_graphs_lose_loops_and_repeats():
    net = as_network(nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "a"), ("c", "c"), ("a", "c")]))
    assert (net.labels, net.degrees("out").tolist(), net.degrees("in").tolist()) == (
        ["a", "b", "c"],
        [2, 1, 0],
        [1, 1, 1],
    )
