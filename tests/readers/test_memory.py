"""Objects in memory, against what networkx, pandas and SciPy make of them."""

import io
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from degrecon_core import histogram
from degrecon_core.readers import holds_links, is_several, materialized, read_checked_pairs, read_network
from tests.messages import refused, the_warning
from tests.readers.reading import links, read


def weighted(directed):
    graph, rng = nx.gnm_random_graph(30, 70, seed=1, directed=directed), np.random.default_rng(1)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
    return graph


def expected(graph, threshold=0):
    pairs = [
        (str(u), str(v)) for u, v, weight in graph.edges(data="weight", default=1) if weight >= threshold
    ]
    return {">".join(pair) if graph.is_directed() else "-".join(sorted(pair)) for pair in pairs}


def triples(graph):
    return list(graph.edges(data="weight"))


MATRICES = {
    "array": nx.to_numpy_array,
    "nested lists": lambda graph: nx.to_numpy_array(graph).tolist(),
    **{
        layout: lambda graph, layout=layout: nx.to_scipy_sparse_array(graph).asformat(layout)
        for layout in ("csr", "csc", "coo", "lil", "dok")
    },
    "csr_matrix": lambda graph: sparse.csr_matrix(nx.to_scipy_sparse_array(graph)),
    "labelled": nx.to_pandas_adjacency,
    "shuffled": lambda graph: nx.to_pandas_adjacency(graph).sample(frac=1, random_state=1),
    "graph": lambda graph: graph,
    "network": read_network,
    "cut network": lambda graph: read_network(read_network(graph, top=3), top=70),
}
LISTS = {
    "list": triples,
    "set": lambda graph: set(triples(graph)),
    "generator": lambda graph: iter(triples(graph)),
    "view": lambda graph: graph.edges(data=True),
    "array": lambda graph: np.array(triples(graph)),
    "frame": nx.to_pandas_edgelist,
    "float ids": lambda graph: nx.to_pandas_edgelist(graph).astype(float),
    "nullable": lambda graph: nx.to_pandas_edgelist(graph).convert_dtypes(),
    "categories": lambda graph: nx.to_pandas_edgelist(graph).astype({"source": "category"}),
    "reordered": lambda graph: nx.to_pandas_edgelist(graph).iloc[::-1, ::-1],
    "named rows": lambda graph: nx.to_pandas_edgelist(graph).rename(index="link {}".format),
    "unnamed": lambda graph: pd.DataFrame(triples(graph)).iloc[::-1],
    "pair index": lambda graph: nx.to_pandas_edgelist(graph).set_index(["source", "target"]),
    "unnamed index": lambda graph: pd.DataFrame(triples(graph)).set_index([0, 1]).rename_axis([None, None]),
    "source index": lambda graph: nx.to_pandas_edgelist(graph).set_index("source"),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", MATRICES)
def test_matrices_and_graphs(form, directed):
    graph = weighted(directed)
    graph.add_node(30)
    data = MATRICES[form](graph)
    net = read_network(data, threshold=0.4)
    assert (links(net), net.n_nodes, net.complete) == (expected(graph, 0.4), 31, True)
    assert (holds_links(data), is_several(data), is_several([data, data])) == (True, False, True)


@pytest.mark.parametrize("form", LISTS)
def test_lists_of_links(form):
    graph = weighted(True)
    data = materialized(LISTS[form](graph))
    net = read_network(data, True, threshold=0.4)
    assert (links(net), net.complete, net.report.warnings) == (expected(graph, 0.4), False, ())
    assert sorted(net.scores.strength) == sorted(weight for *_, weight in triples(graph))
    assert (holds_links(data), is_several(data), is_several([data, data])) == (True, False, True)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_edge_views_keep_direction_and_tuple_nodes(kind):
    graph = kind(nx.grid_2d_graph(2, 3).edges)
    assert links(read_network(graph.edges)) == expected(graph)
    assert links(read_network(list(graph.edges()), graph.is_directed())) == expected(graph)


def test_labels_stay_as_given():
    pairs = [
        ("source", "target"),
        ("a,b", '"c"'),
        ("NA", "007"),
        ("7", " 7"),
        ("#", "node 1"),
        ("Total", None),
    ]
    for data in (
        pairs,
        np.array(pairs),
        pd.DataFrame(pairs),
        pd.DataFrame(pairs, columns=["source", "target"]),
    ):
        net = read_network(data)
        assert (net.labels, net.n_edges) == ([label for pair in pairs for label in pair if label], 5)
    assert read_network([("1.0", "2.0"), (2**62 + 1, 3.0)]).labels == ["1.0", "2.0", str(2**62 + 1), "3"]


def test_a_frame_is_read_as_its_file_is():
    frame = pd.DataFrame(
        {"year": 2020, "gene1": [*"abcda"], "gene2": [*"bcdab"], "pvalue": [0.1, 0.2, 0.3, 0.4, 0.5]}
    )
    before = frame.copy()
    net, file = read_network(frame, top=2, n_nodes=9), read(frame.to_csv(index=False), top=2, n_nodes=9)
    assert (links(net), net.labels, net.report.accounting()) == (
        {"a-b", "b-c"},
        file.labels,
        file.report.accounting(),
    )
    pd.testing.assert_frame_equal(frame, before)


def test_labelled_matrices_of_other_shapes():
    visits = pd.DataFrame([[1, 0, 1], [0, 1, 0]], ["bee", "fly"], ["x", "y", "z"])
    assert links(read_network(visits, pairs="bipartite")) == {"bee>x", "bee>z", "fly>y"}
    square = nx.to_pandas_adjacency(nx.path_graph("abcde"))
    for data in (square, square.reset_index(), square.reset_index(drop=True), square > 0):
        assert links(read_network(data)) == {"a-b", "b-c", "c-d", "d-e"}


def test_sparse_entries_are_summed_in_a_copy_and_never_made_dense():
    matrix = sparse.coo_array(
        ([0.3, 0.3, 1, -1, 0.4], ([0, 0, 1, 1, 2], [1, 1, 2, 2, 0])), shape=(10**6, 10**6)
    )
    net = read_network(matrix, True, threshold=0.5)
    assert (net.source.tolist(), net.target.tolist(), net.n_nodes, matrix.nnz) == ([0], [1], 10**6, 5)


def test_small_arrays():
    assert links(read_network(nx.to_numpy_array(nx.path_graph(3)))) == {"0-1", "1-2"}
    assert links(read_network(np.array([[0, 1], [1, 2], [5, 2]]))) == {"0-1", "1-2", "2-5"}
    either = np.array([[0, 1, 5], [1, 2, 5], [2, 3, 5]])
    with refused("array-ambiguous", "format"):
        read_network(either)
    assert links(read_network(either, format="edges")) == {"0-1", "1-2", "2-3"}
    assert read_network(either, format="matrix", threshold=2).n_edges == 4


def test_a_network_keeps_its_cut_and_sides_under_further_settings():
    net = read("from,to,pvalue\nr,a,0.01\nr,b,0.2\ns,r,0.03\n", threshold=0.05, pairs="regulators")
    assert read_network(net) is net
    wider = read_network(net, n_nodes=6)
    assert (links(wider), wider.senders.sum(), wider.n_nodes) == ({"r>a", "s>r"}, 2, 6)
    assert links(read_network(net, threshold=0.02)) == {"r>a"}


def test_third_items_that_are_no_weights():
    typed = [("a", "pp", "b"), ("b", "pd", "c")]
    with refused("weight-not-numeric", "weight", "columns", naming='"b"'):
        read_network(typed)
    for settings in ({"columns": (1, 3)}, {"format": "sif"}):
        assert links(read_network(typed, **settings)) == {"a-b", "b-c"}
    keyed = read_network(list(nx.MultiGraph([(1, 2), (1, 2), (2, 3)]).edges))
    assert "weight" in the_warning(keyed.report.warnings, "weight-guessed").options
    assert links(read_network([("a", "b", "c"), ("d",)], format="adjlist")) == {"a-b", "a-c"}


def test_long_ids_are_not_rounded_beside_weights():
    rows = [[2**62 + 1, 2**62 + 2, 0.5], [5, 6, 0.1]]
    assert read_network(rows).labels == [str(2**62 + 1), str(2**62 + 2), "5", "6"]


def test_an_edge_without_a_weight_is_reported():
    graph = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {})])
    assert "1 row " in the_warning(read_network(graph).report.warnings, "weights-missing")


@pytest.mark.parametrize(
    ("data", "code", "naming"),
    [
        ([], "file-empty", "list"),
        (pd.DataFrame(), "file-empty", "DataFrame"),
        ([1, 2, 1], "uneven-rows", "Item 1"),
        ([("a", "b"), ("b", "c", 1)], "uneven-rows", "Item 2"),
        ([("a", "b"), "bc"], "uneven-rows", "Item 2"),
        ([("a", "\udc80")], "content-unsupported", None),
        (["a.csv", "b.csv"], "several-networks", None),
        (np.arange(4), "not-a-matrix", "(4,)"),
        (np.ones((3, 3), complex), "not-a-matrix", "complex"),
        (np.ones((4, 5)), "matrix-not-square", "4 rows and 5 columns"),
        (np.eye(9)[:, :3], "matrix-not-square", 'pairs="bipartite"'),
        (np.arange(12).reshape(2, 6), "array-ambiguous", 'pairs="bipartite"'),
        (np.ma.masked_equal(np.eye(4), 0), "cell-missing", "NaN"),
        (sparse.coo_array(np.ones(3)), "content-unsupported", None),
        (pd.DataFrame(np.eye(2), ["a", "a"], ["a", "b"]), "matrix-label-repeated", '"a"'),
        (pd.DataFrame({"degree": [1, 2], "count": [5, 3]}), "degrees-not-links", "histogram"),
        (nx.Graph([(1, 2, {"weight": "high"})]), "weight-not-numeric", '"weight"'),
        (nx.path_graph(3).degree, "format-unknown", "DegreeView"),
        ({"a": "b"}, "format-unknown", "dict"),
    ],
)
def test_bad_objects_are_refused(data, code, naming):
    with refused(code, naming=naming):
        read_network(data)


def test_degrees_are_neither_links_nor_several():
    frame = pd.DataFrame({"degree": [1, 2], "count": [5, 3]})
    for data in (
        [],
        [1, 2],
        (1, 2),
        np.arange(3),
        Counter([1]),
        frame,
        frame["count"],
        histogram([1], [2]),
        None,
    ):
        assert not holds_links(data)
        assert not is_several(data)
    for file in ("a.csv", Path("a.csv"), b"a,b", io.BytesIO()):
        assert (holds_links(materialized(file)), holds_links([file, file]), is_several([file, file])) == (
            True,
            False,
            True,
        )


def test_checked_pairs_in_memory():
    rows = [("a", "b", True), ("b", "c", False)]
    matrix = pd.DataFrame([[None, 1, None], [1, None, 0], [None, 0, None]], [*"abc"], [*"abc"])
    for data in (rows, pd.DataFrame(rows, columns=["source", "target", "linked"]), matrix):
        pairs = read_checked_pairs(data)
        assert (pairs.source.tolist(), pairs.target.tolist(), pairs.linked.tolist()) == (
            [0, 1],
            [1, 2],
            [True, False],
        )
