"""The link table and GraphML, as other programs read them."""

import igraph
import networkx as nx
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.cli import main

LABELS = {0: "=1+1", 1: '<b a="&amp;">', 2: "é\r\n]]>", 3: "bell\x07"}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_networkx_and_igraph_read_the_graphml_back(kind, tmp_path):
    graph = nx.relabel_nodes(kind(nx.karate_club_graph().edges), LABELS)
    fit, path = dr.correct(graph, fdr=0.1, recall=0.8), tmp_path / "out.graphml"
    path.write_text(dr.to_graphml(fit), encoding="utf-8")
    one, other = nx.read_graphml(path), igraph.Graph.Read_GraphML(str(path))
    assert one.is_directed() == other.is_directed() == graph.is_directed()
    labels = [label.replace("\x07", "\ufffd") for label in fit.nodes.index]
    assert [label for _, label in one.nodes(data="label")] == other.vs["name"] == labels
    for name, column in {"corrected_degree": "estimate", "degree_low": "low", "degree_high": "high"}.items():
        expected = pytest.approx(fit.nodes[column].tolist())
        assert [value for _, value in one.nodes(data=name)] == expected and other.vs[name] == expected
    assert other.es["probability"] == pytest.approx(fit.links["probability"].tolist(), rel=1e-5)
    assert other.es["detected"] == fit.links["detected"].tolist()
    found = one.edge_subgraph((u, v) for u, v, detected in one.edges(data="detected") if detected)
    place = {node: f"n{number}" for number, node in enumerate(graph)}
    assert nx.utils.edges_equal(found.edges, nx.relabel_nodes(graph, place).edges)


def test_the_command_writes_both_and_replaces_only_its_own(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"={u},={v}\n" for u, v in nx.les_miserables_graph().edges)
    (tmp_path / "net.csv").write_text(f"source,target\n{rows}")
    command = ["correct", "net.csv", "--recall", "0.8", "--link-table", "links.csv", "--graphml", "net.xml"]
    assert main(command) == main(command) == 0
    notes = capsys.readouterr().err
    assert "upper bound" in notes and "close triangles" in notes
    written, links = pd.read_csv("links.csv"), dr.correct("net.csv", recall=0.8).links
    assert written["source"].tolist() == ("'" + links["source"]).tolist()
    assert written["probability"].tolist() == pytest.approx(links["probability"].tolist())
    assert nx.read_graphml("net.xml").number_of_edges() == len(links)
    nx.write_graphml(nx.path_graph(3), "net.xml")
    assert main(command) == 2 and nx.read_graphml("net.xml").number_of_edges() == 2
