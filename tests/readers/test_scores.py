"""A network keeps the scores of its pairs, cut or not."""

import networkx as nx
import pytest

from degrecon_core import ErrorRates, perturb
from degrecon_core.model.network import as_network
from degrecon_core.model.replicates import align
from tests.readers.reading import read

ROWS = "from,to,score\nb,a,0.2\na,b,0.9\nb,c,-0.5\nc,c,7\nc,d,\nd,e,0.1\na,e,0\n"


def scored(net):
    scores = net.scores.strongest()
    pairs = [net.labels[i] + net.labels[j] for i, j in zip(scores.source, scores.target, strict=True)]
    assert len(set(pairs)) == len(pairs)
    return dict(
        zip(pairs if net.directed else map("".join, map(sorted, pairs)), scores.strength, strict=True)
    )


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        *((cut, {"ab": 0.9, "bc": -0.5, "de": 0.1}) for cut in ({}, {"threshold": 0.5}, {"top": 1})),
        ({"directed": True}, {"ba": 0.2, "ab": 0.9, "bc": -0.5, "de": 0.1}),
        ({"keep": "absolute", "top": 1}, {"ab": 0.9, "bc": 0.5, "de": 0.1}),
        ({"keep": "below", "top": 1}, {"ab": -0.2, "bc": 0.5, "de": -0.1, "ae": 0}),
        ({"checked": b"e,d,1\na,b,0\n"}, {"ab": 0.9, "de": 0.1}),
    ],
)
def test_scores_are_those_of_the_possible_links(settings, expected):
    assert scored(read(ROWS, **settings)) == expected


@pytest.mark.parametrize("text", ["a,b\nb,c\n", "a,b,2\nb,c,2\n", "a,b,1\nb,c,0\n", "0 1 0\n1 0 1\n0 1 0\n"])
def test_equal_weights_are_no_scores(text):
    assert read(text).scores is None


def test_scores_follow_their_labels_and_do_not_outlive_a_measurement():
    net = read(ROWS, top=1)
    assert scored(align([nx.path_graph("zedcba"), net])[1]) == scored(net)
    assert perturb(net, ErrorRates(0.1, 0.1), rng=1).scores is None


def test_a_graph_has_scores_if_every_edge_has_a_weight():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "a", 3), ("b", "c", 0), ("c", "c", 9)])
    assert (as_network(graph).n_edges, scored(as_network(graph))) == (2, {"ab": 3, "bc": 0})
    graph.add_edge("c", "d")
    assert as_network(graph).scores is None
