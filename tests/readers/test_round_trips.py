"""Random networks, written by other libraries and read back."""

import csv
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.messages import codes
from tests.readers.reading import read, saved, workbook

_AWKWARD = [
    "NA",
    "null",
    "01",
    "1",
    "1e3",
    "a b",
    "C#",
    "#x",
    "x,y",
    "p;q",
    "é",
    "日本",
    "<b>",
    "=1+1",
    "a'b",
    "TRUE",
]
AWKWARD = st.sampled_from(_AWKWARD) | st.from_regex(r"[A-Za-z]{1,4}[0-9]{0,2}", fullmatch=True)
NUMBERS, CODES = st.integers(0, 300).map(str), st.from_regex(r"[A-Z]{3}[0-9]", fullmatch=True)


@st.composite
def graphs(draw, labels):
    nodes = draw(st.lists(labels, min_size=2, max_size=12, unique_by=str.casefold))
    graph = nx.DiGraph() if draw(st.booleans()) else nx.Graph()
    graph.add_nodes_from(nodes)
    pairs = st.permutations(nodes).map(lambda order: order[:2])
    graph.add_edges_from(draw(st.lists(pairs, min_size=1, max_size=25)))
    return graph


def assert_same(net, graph, rename=str):
    found = type(graph)()
    found.add_nodes_from(map(rename, net.labels))
    found.add_edges_from(
        (rename(net.labels[i]), rename(net.labels[j])) for i, j in zip(net.source, net.target, strict=True)
    )
    assert (net.directed, net.n_nodes, net.n_edges) == (
        graph.is_directed(),
        len(graph),
        graph.number_of_edges(),
    )
    assert nx.utils.graphs_equal(found, graph)


def rows_of(graph):
    return [["source", "target"], *map(list, graph.edges), *([node, ""] for node in nx.isolates(graph))]


@given(
    graphs(AWKWARD),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
@settings(max_examples=150)
@pytest.mark.slow
def test_delimited(graph, separator, ending, encoding, quoting):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows_of(graph))
    assert_same(read(file.getvalue().encode(encoding), graph.is_directed()), graph)


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
@given(graphs(AWKWARD))
def test_graph_formats_keep_labels_and_direction(write, graph):
    assert_same(read(saved(lambda file: write(graph, file))), graph)


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_edgelist, nx.write_weighted_edgelist])
@given(graphs(NUMBERS) | graphs(CODES))
def test_headerless_lists_are_right_or_warned_of(write, graph):
    if write is not nx.write_adjlist:
        graph.remove_nodes_from(list(nx.isolates(graph)))
    net = read(saved(lambda file: write(graph, file)), graph.is_directed())
    if not {"header-guessed", "counts-row-guessed"} & {*codes(net.report.warnings)}:
        assert_same(net, graph)


@given(graphs(AWKWARD), st.randoms(use_true_random=False), st.sampled_from(",;\t"))
@settings(max_examples=100)
def test_labelled_matrices_in_any_column_order(graph, random, separator):
    frame = nx.to_pandas_adjacency(graph, dtype=int)[random.sample(list(graph), len(graph))]
    assert_same(read(frame.to_csv(sep=separator), graph.is_directed()), graph)


@pytest.mark.parametrize(
    ("write", "first"),
    [
        (lambda file, graph: np.savetxt(file, nx.to_numpy_array(graph), fmt="%d"), 0),
        (lambda file, graph: np.save(file, nx.to_numpy_array(graph, dtype=bool)), 0),
        (lambda file, graph: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph)), 1),
    ],
)
@given(graphs(NUMBERS).filter(lambda graph: len(graph) > 2))
def test_bare_matrices(write, first, graph):
    net = read(saved(lambda file: write(file, graph)), graph.is_directed())
    assert_same(net, graph, lambda label: list(graph)[int(label) - first])


@given(graphs(AWKWARD.filter(lambda label: label[0] != "=")))
@settings(max_examples=10)
def test_workbooks_and_parquet(graph):
    header, *rows = rows_of(graph)
    for content in (workbook(s=[header, *rows]), saved(pd.DataFrame(rows, columns=header).to_parquet)):
        assert_same(read(content, graph.is_directed()), graph)
