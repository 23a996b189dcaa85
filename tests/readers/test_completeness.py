"""Whether nodes without links may be missing."""

import argparse
from itertools import combinations

import networkx as nx
import pytest

from degrecon_core import ErrorRates, perturb
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.model.replicates import align
from degrecon_core.options.front_ends import flags_for
from degrecon_core.readers import NamedBytes, ReadOptions, load_degrees, read_network
from degrecon_core.readers.staged import StagedFile
from tests.messages import refused
from tests.readers.reading import read, saved

PATH = "a,b\nb,c\nc,d\nd,e\n"
SCORED = "from,to,score\n" + "".join(
    f"{a},{b},{at + 1}\n" for at, (a, b) in enumerate(combinations("abcde", 2))
)


@pytest.mark.parametrize(
    ("text", "settings", "complete"),
    [
        (PATH, {}, False),
        ("a pp b\nb pp c\n", {}, False),
        (PATH + "f,f\n", {}, False),
        ("a,b,1\nb,c,5\nc,d,5\nd,e,5\n", {"threshold": 2}, False),
        ("a,b,1\nb,c,5\nc,d,5\nd,e,5\n" * 3, {}, False),
        ("# Nodes: 3 Edges: 2\n0 1\n1 2\n", {}, False),
        ("# Nodes: 4 Edges: 2\n0 1\n1 2\n", {}, True),
        (PATH, {"n_nodes": 5}, True),
        (PATH, {"nodes": list("abcde")}, True),
        (PATH, {"checked": b"a,b,1\nb,c,0\na,c,0\n"}, True),
        (PATH + "f,\n", {}, True),
        (SCORED, {"threshold": 9}, True),
        (SCORED, {"top": 2, "directed": True}, True),
        (PATH, {"complete": True}, True),
        ("0 1 0\n1 0 1\n0 1 0\n", {}, True),
        ("0 1 0\n1 0 1\n0 1 0\n", {"complete": False}, False),
    ],
)
def test_what_makes_a_list_complete(text, settings, complete):
    net = read(text, **settings)
    guesses = {guess.setting: guess.value for guess in net.report.guesses}
    assert (net.complete, guesses["complete"]) == (complete, "yes" if complete else "no")


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, nx.write_adjlist]
)
def test_formats_that_list_their_nodes_are_complete(write):
    assert read(saved(lambda file: write(nx.path_graph("abcde"), file))).complete


def test_enron_declares_only_the_nodes_in_its_links(data):
    assert not read_network(data / "networks" / "email-Enron.txt.gz").complete


def test_perturbing_and_aligning():
    listed = read(PATH)
    assert perturb(listed, ErrorRates(0, 0.5), rng=1).complete
    assert [net.complete for net in align([listed, listed])] == [False, False]
    assert [net.complete for net in align([listed, nx.path_graph("abc")])] == [True, True]


def test_contradictions_are_refused():
    with refused("options-conflict", "n_nodes", "complete"):
        read(PATH, n_nodes=9, complete=False)
    with refused("option-not-applicable", "complete"):
        load_degrees(b"degree\n1\n1\n", ReadOptions(complete=False))
    assert load_degrees(b"degree\n1\n1\n", ReadOptions(pairs="all")).n_nodes == 2


def test_the_override_has_a_flag_and_needs_no_second_parse():
    parser, options = argparse.ArgumentParser(), ReadOptions(complete=False)
    add_read_flags(parser)
    assert flags_for(options.as_keywords()) == ["--incomplete"]
    assert read_options(parser.parse_args(["--incomplete"])) == options
    file = StagedFile(NamedBytes("links", PATH.encode()), 1000)
    assert not file.read(ReadOptions())[0].complete
    listing = file.listing
    assert file.read(ReadOptions(complete=True))[0].complete
    assert file.listing is listing
