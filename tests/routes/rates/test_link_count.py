"""At stated shares, the corrected number of links is about detected × (1 − fdr) / recall."""

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from tests.files import edge_list
from tests.messages import codes

PAIRS = [(f"a{i}", f"b{i}") for i in range(200)]
SPARSE = {
    "matching": PAIRS,
    "matching and one more": [*PAIRS, ("a0", "a1")],
    "short paths": PAIRS + [(f"a{i}", f"c{i}") for i in range(20)],
    "star": [("hub", f"leaf{i}") for i in range(200)],
    "stars": [(f"hub{i % 20}", f"leaf{i}") for i in range(200)],
}
READINGS = {
    "undirected": {"directed": False},
    "out": {"directed": True},
    "in": {"directed": True, "mode": "in"},
    "bipartite": {"pairs": "bipartite", "mode": "in"},
}
GRAPHS = [
    nx.gnm_random_graph(300, 250, seed=1),
    nx.gnm_random_graph(60, 300, seed=1),
    nx.gnm_random_graph(200, 500, seed=1, directed=True),
    nx.barabasi_albert_graph(300, 1, seed=1),
    nx.powerlaw_cluster_graph(200, 3, 0.8, seed=1),
    nx.cycle_graph(200, nx.DiGraph),
    nx.grid_2d_graph(12, 12),
    nx.disjoint_union_all([nx.complete_graph(4)] * 40),
]


def links_over_implied(fit, fdr, recall):
    detected = fit.observed.mean * fit.observed.n_nodes
    return fit.mean_degree().estimate * fit.n_nodes.estimate / (detected * (1 - fdr) / recall)


@pytest.mark.parametrize("errors", ["independent", "structured"])
@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("shape", SPARSE)
def test_a_list_in_which_most_nodes_have_one_link_keeps_its_links(shape, reading, errors):
    if (shape, reading) == ("star", "bipartite"):
        pytest.skip("every possible pair is linked, so none can have been missed")
    for fdr, recall in ((0.05, 0.95), (0.001, 1)):
        fit = dr.correct(SPARSE[shape], fdr=fdr, recall=recall, errors=errors, **READINGS[reading])
        assert links_over_implied(fit, fdr, recall) == pytest.approx(1, abs=0.07)
        assert fit.mean_degree().low > 0.7 * fit.observed.mean


def test_the_leaves_of_a_star_keep_their_link_at_a_given_alpha():
    fit = dr.reconstruct(dr.read_network(SPARSE["star"]), dr.ErrorRates(1e-5, 0))
    assert fit.distribution.at(np.array([1]))[0] > 0.98 and (fit.nodes["low"] >= 1).all()


@pytest.mark.parametrize("seed", range(24))
def test_the_links_add_up_by_every_way_in_or_the_result_says_that_they_do_not(seed):
    rng = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(GRAPHS[seed % len(GRAPHS)])
    ways = [graph, nx.to_scipy_sparse_array(graph), list(graph.edges), edge_list(dr.read_network(graph))]
    data = ways[(seed + seed // len(GRAPHS)) % len(ways)]
    fdr, recall = rng.uniform(0, 0.4), rng.uniform(0.4, 1)
    given = {"fdr": fdr, "recall": recall, "directed": graph.is_directed()}
    fit = dr.correct(data, **given)
    assert links_over_implied(fit, fdr, recall) == pytest.approx(1, abs=0.15)
    assert "links-do-not-add-up" not in codes(fit.warnings)
    forced = dr.correct(data, **given, errors="independent")
    if links_over_implied(forced, fdr, recall) != pytest.approx(1, abs=0.25):
        assert {"links-do-not-add-up", "rates-do-not-fit"} & set(codes(forced.warnings))
