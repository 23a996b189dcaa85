"""Real files, against counts made with networkx and igraph."""

import json

from degrecon_core.readers import read_checked_pairs, read_network
from tests.readers.reading import links


def test_the_public_networks_need_nothing_but_their_direction(data):
    expected = json.loads((data / "expected.json").read_text())
    assert expected
    for name, truth in expected.items():
        net = read_network(data / name, truth["directed"])
        found = {
            "directed": net.directed,
            "nodes": net.n_nodes,
            "edges": net.n_edges,
            "max_degree": net.degrees().max(),
        }
        assert (name, found, net.report.warnings) == (name, truth, ())
        guessed = read_network(data / name)
        assert guessed.directed == truth["directed"] or guessed.report.warnings[0].code == "direction-guessed"


def test_dream5_among_its_checked_pairs(data):
    gold = data / "dream5" / "DREAM5_NetworkInference_GoldStandard_Network3.tsv.gz"
    net = read_network(
        data / "dream5" / "DREAM5_NetworkInference_Community_Network3.txt.gz", True, checked=gold, top=2066
    )
    assert (net.senders.sum(), net.partners(), net.n_edges) == (141, 1080, 2066)
    assert len(links(net) & links(read_network(gold, True))) == 301
    pairs = read_checked_pairs(gold, True)
    assert (len(pairs.linked), pairs.linked.sum()) == (152_280, 2066)
