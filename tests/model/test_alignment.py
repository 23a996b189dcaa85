from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from degrecon_core import Network
from degrecon_core.model.replicates import align, missing_nodes, node_sightings, pair_sightings
from degrecon_core.readers import read_network
from tests.messages import refused


def shuffled(graph, seed):
    copy = type(graph)()
    copy.add_nodes_from(np.random.default_rng(seed).permutation(list(graph)).tolist())
    copy.add_edges_from(graph.edges)
    return copy


def two_sided(rows, columns, links):
    is_row = np.arange(len(rows) + len(columns)) < len(rows)
    source = np.array([rows.index(row) for row, _ in links])
    target = np.array([len(rows) + columns.index(column) for _, column in links])
    names = pd.Index(rows + columns, dtype="str")
    return Network(names, source, target, True, senders=is_row, receivers=~is_row)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("mode", ["out", "in"])
def test_sightings_match_a_count_over_every_pair(directed, mode):
    graphs = [shuffled(nx.gnp_random_graph(12 - s, 0.4, seed=s, directed=directed), s) for s in range(3)]
    aligned = align(graphs)

    def times(u, v):
        return sum(graph.has_edge(u, v) for graph in graphs)

    expected = Counter(times(*pair) for pair in (permutations if directed else combinations)(range(12), 2))
    assert pair_sightings(aligned).tolist() == [expected[t] for t in range(4)]
    for label, row in zip(aligned[0].labels, node_sightings(aligned, mode), strict=True):
        u = int(label)
        own = Counter(times(u, v) if mode == "out" else times(v, u) for v in range(12) if v != u)
        assert row.tolist() == [own[t] for t in range(4)]


def test_the_first_order_is_kept_and_missing_nodes_are_named():
    graphs = [nx.Graph([("b", "a")]), nx.Graph([("c", "a")]), nx.Graph([("a", "b"), ("b", "c")])]
    assert [net.labels for net in align(graphs)] == [["b", "a", "c"]] * 3
    assert missing_nodes(graphs) == [["c"], ["b"], []]


def test_a_row_and_a_column_with_one_label_stay_apart():
    first = two_sided(["1", "2"], ["1", "2"], [("1", "1"), ("2", "2")])
    second = two_sided(["1"], ["3", "2"], [("1", "2"), ("1", "3")])
    aligned = align([first, second, first])
    assert aligned[0].labels == ["1", "2", "1 (side 2)", "2 (side 2)", "3 (side 2)"]
    assert pair_sightings(aligned).tolist() == [2, 2, 2, 0]
    assert node_sightings(aligned).tolist() == [[0, 2, 1, 0], [2, 0, 1, 0]] + [[0] * 4] * 3


def test_bipartite_files_match_although_only_one_has_a_label_on_both_sides():
    files = [b"1,1\n1,2\n", b"1,2\n1,3\n"]
    aligned = align([read_network(file, pairs="bipartite", header=False) for file in files])
    assert aligned[0].n_nodes == 4 and pair_sightings(aligned).tolist() == [0, 2, 1]


@pytest.mark.parametrize(
    ("settings", "pairs"), [({"n_nodes": 9}, 36), ({"n_nodes": (4, 5), "pairs": "bipartite"}, 20)]
)
def test_a_stated_number_of_nodes_holds_for_the_union(settings, pairs):
    files = [b"a,x\nb,y\n", b"a,x\nc,z\nb,z\n", b"a,x\na,y\n"]
    nets = [read_network(file, header=False, **settings) for file in files]
    assert align(nets)[0].n_nodes == 9 and missing_nodes(nets) == [[], [], []]
    assert pair_sightings(align(nets)).tolist() == [pairs - 5, 4, 0, 1]


@pytest.mark.parametrize(
    ("networks", "code", "naming"),
    [
        ([nx.path_graph(3), nx.path_graph(3, nx.DiGraph)], "measurements-differ-in-kind", "Measurement 2"),
        (
            [nx.path_graph(3), nx.path_graph(3), nx.path_graph("abc")],
            "measurements-share-no-nodes",
            "Measurement 3",
        ),
        (nx.path_graph(3), "invalid-value", None),
        ([], "invalid-value", None),
        (["a.csv"], "invalid-value", "read_network"),
    ],
)
def test_measurements_that_cannot_be_matched_are_refused(networks, code, naming):
    with refused(code, naming=naming):
        align(networks)
