"""`fit.links`, against counting by hand and against simulated truth."""

from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from benchmarks.links import as_listed, marked, rates_for, scored
from degrecon_core.links import features, sample
from degrecon_core.model.network import as_network, keys_of
from degrecon_core.studies.simulated_files import among
from tests.messages import refused

CLUSTERED = as_network(nx.powerlaw_cluster_graph(150, 5, 0.9, seed=1))
RATES = rates_for(CLUSTERED)
SCANS = [dr.perturb(CLUSTERED, RATES, seed) for seed in range(3)]


def described(graph, pairs):
    return features.describe(as_network(graph), *np.array(pairs).T, 10**6, lambda share: None)


@pytest.mark.parametrize("directed", [False, True])
def test_no_feature_depends_on_the_pair_itself(directed):
    graph = nx.gnm_random_graph(12, 26, seed=1, directed=directed)
    for link in graph.edges:
        without = graph.copy()
        without.remove_edge(*link)
        for one, other in zip(described(graph, [link]), described(without, [link]), strict=True):
            np.testing.assert_allclose(one, other, atol=1e-12)


def test_paths_are_those_that_networkx_lists(monkeypatch):
    monkeypatch.setattr(features, "_CHUNK", 20)
    graph, pairs = nx.gnm_random_graph(12, 26, seed=1), list(permutations(range(12), 2))
    paths = described(graph, pairs).paths
    shared = [index for _, _, index in nx.resource_allocation_index(graph, pairs)]
    inner = [[path[1:3] for path in nx.all_simple_paths(graph, *pair, 3) if path[3:]] for pair in pairs]
    three = [sum((graph.degree[a] * graph.degree[b]) ** -0.5 for a, b in each) for each in inner]
    assert paths[:, 1] ** 2 == pytest.approx(shared) and paths[:, 3] ** 2 == pytest.approx(three)


@pytest.mark.parametrize("directed", [False, True])
def test_a_sample_stands_for_all_pairs(directed):
    net = as_network(nx.gnm_random_graph(3000, 6000, seed=1, directed=directed))
    keys, weight, _ = sample.sample_pairs(net, keys_of(net), 200_000, np.random.default_rng(1))
    assert weight.sum() == pytest.approx(net.n_pairs, rel=0.02) and len(keys) < 50_000


@pytest.mark.parametrize("directed", [False, True])
def test_sampled_links_stand_for_all_and_being_a_link_does_not_make_a_pair_near(directed):
    """In a random graph, the near pairs are linked as often as any."""
    net = as_network(nx.gnm_random_graph(1000, 30_000, seed=1, directed=directed))
    keys, weight, blind = sample.sample_pairs(net, np.zeros(0, int), 10_000, np.random.default_rng(1))
    linked = np.isin(keys, keys_of(net))
    assert weight @ linked == pytest.approx(net.n_edges, rel=0.02) and linked.sum() < 12_000
    assert linked[blind].mean() == pytest.approx(net.n_edges / net.n_pairs, rel=0.12)


def z_scores():
    z = np.random.default_rng(1).standard_normal((150, 150))
    z[CLUSTERED.source, CLUSTERED.target] += 3
    return np.triu(z, 1) + np.triu(z, 1).T


@pytest.mark.parametrize(
    ("correct", "least"),
    [
        (lambda: dr.correct(as_listed(SCANS[0]), fdr=0.3, recall=0.7), 0.8),
        (lambda: dr.reconstruct(SCANS[:2], RATES), 0.9),
        (lambda: dr.correct(SCANS), 0.96),
        (lambda: dr.correct(p_values=z_scores(), statistic="z", threshold=0.02), 0.88),
    ],
    ids=["figures", "repeats at known rates", "repeats", "p-values"],
)
def test_each_kind_of_evidence_ranks_well_and_is_calibrated(correct, least):
    score = scored([marked(correct(), CLUSTERED)])
    assert score["AUC"] > least and score["gap"] < 0.05 and score["gap, undetected"] < 0.1


def test_two_sides_are_kept_apart_and_their_groups_are_found():
    rng, group = np.random.default_rng(1), np.arange(400) % 8
    source, target = np.nonzero((group[:200, None] == group[200:]) & (rng.random((200, 200)) < 0.6))
    first = np.arange(400) < 200
    true = replace(as_network(nx.empty_graph(400, nx.DiGraph)), source=source, target=target + 200)
    true = replace(true, senders=first, receivers=~first)
    links = marked(dr.reconstruct(dr.perturb(true, rates_for(true), 1), rates_for(true)), true)
    assert links["source"].astype(int).max() < 200 <= links["target"].astype(int).min()
    assert scored([links])["AUC"] > 0.95 and scored([links])["gap"] < 0.05


def test_a_reference_is_kept_and_teaches_what_the_scores_mean():
    true, rng = as_network(nx.gnm_random_graph(120, 700, seed=1)), np.random.default_rng(1)
    seen = dr.perturb(true, rates_for(true), 1)
    table = pd.DataFrame({"source": seen.names[seen.source], "target": seen.names[seen.target]})
    table["weight"] = 10 + 2 * np.isin(keys_of(seen), keys_of(true))
    table["weight"] += rng.standard_normal(len(table))  # an AUC of Φ(√2) = 0.92
    fit = dr.correct(table, reference=among(true, np.arange(120) < 70))
    links = marked(fit, true)
    checked = links[["source", "target"]].astype(int).max(axis=1) < 70
    assert (links["probability"] == links["true"])[checked].all()
    assert links["true"][checked].sum() == (true.target < 70).sum()
    assert scored([links[~checked]])["AUC"] == pytest.approx(0.92, abs=0.04)
    assert fit.rank_links().held_out_auc == pytest.approx(0.92, abs=0.04)


def test_a_random_graph_tells_nothing():
    true = as_network(nx.gnm_random_graph(400, 600, seed=1))
    seen = as_listed(dr.perturb(true, rates_for(true), 1))
    ranking = dr.reconstruct(seen, rates_for(true)).rank_links()
    assert not ranking.uses_structure and len(ranking.notes) == 1 and ranking.table["detected"].all()
    assert ranking.table["probability"].tolist() == pytest.approx([0.7] * seen.n_edges, abs=0.05)


def test_a_nodes_only_link_is_judged_with_the_unseen_nodes_in_mind():
    true = as_network(nx.disjoint_union_all([nx.star_graph(60)] * 8))
    rates = rates_for(true, false=0.1)
    score = scored([marked(dr.reconstruct(as_listed(dr.perturb(true, rates, 1)), rates), true)])
    assert score["AUC"] > 0.95 and score["gap"] < 0.05


def test_links_are_ranked_once_when_asked_for_and_change_nothing(monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr("degrecon_core.result.fit.rank")
        first = dr.reconstruct(SCANS[0], RATES)
        nodes = first.nodes
    second, shares = dr.reconstruct(SCANS[0], RATES), []
    assert second.rank_links(shares.append).table is second.links and first.links.equals(second.links)
    assert shares == sorted(shares) and shares[-1] == 1
    assert second.nodes.equals(nodes) and (first.probability == second.probability).all()


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.empty_graph(3), nx.complete_graph(4, nx.DiGraph)])
def test_a_faultless_measurement_is_believed(graph):
    links = dr.correct(graph, alpha=0, beta=0).links
    assert links["probability"].tolist() == pytest.approx([1] * graph.number_of_edges())


def test_degrees_are_refused():
    with refused("links-needed"):
        dr.reconstruct([1, 2, 2, 1], RATES).rank_links()
