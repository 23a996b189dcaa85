"""GraphML, GEXF, GML, Pajek, Matrix Market and SIF, in forms that networkx does not write."""

import json

import networkx as nx
import pytest

from degrecon_core import correct, to_graphml
from tests.messages import refused, the_warning
from tests.readers.reading import links, read

MARKET = "%%MatrixMarket matrix coordinate real general\n"
FILES = {
    "igraph's GraphML": (
        """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="v_name" for="node" attr.name="name"/>
        <key id="e_w" for="edge" attr.name="weight"><default>0</default></key>
        <graph edgedefault="directed"><node id="n0"><data key="v_name">A &amp; B</data></node>
        <node id="n1"><data key="v_name">c</data></node><node id="n2"><data key="v_name">d</data></node>
        <edge source="n0" target="n1"><data key="e_w">2</data></edge><edge source="n1" target="n2"/>
        </graph></graphml>""",
        ["A & B", "c", "d"],
        {"A & B>c"},
    ),
    "yEd's GraphML, with mixed links": (
        """<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key id="d6" for="node"/>
        <graph edgedefault="directed">
        <node id="n0"><data key="d6"><y:ShapeNode><y:NodeLabel>a<y:Model/></y:NodeLabel>
        </y:ShapeNode></data></node>
        <node id="n1"><data key="d6"><y:ShapeNode><y:NodeLabel>b</y:NodeLabel></y:ShapeNode></data></node>
        <node id="n2"/><edge source="n0" target="n1"/><edge source="n1" target="n2" directed="false"/>
        </graph></graphml>""",
        ["a", "b", "n2"],
        {"a>b", "b>n2", "n2>b"},
    ),
    "GEXF with a shared label": (
        """<gexf><graph><nodes><node id="0" label="x"/><node id="1" label="x"/>
        <node id="2" label="y"/></nodes><edges>
        <edge source="0" target="1"/><edge source="1" target="2" weight="0"/></edges></graph></gexf>""",
        ["x (0)", "x (1)", "y"],
        {"x (0)-x (1)"},
    ),
    "GML with repeats": (
        """Creator "a [tool]"\n# note\ngraph [ directed 1 node [ id 1 label "Zo&#235;" graphics [ id 9 ] ]
        node [ id 2 label "Åsa # 2" ] node [ id 3 ]
        edge [ source 1 target 2 ] edge [ source 1 target 2 value 3 ] ]""",
        ["Zoë", "Åsa # 2", "3"],
        {"Zoë>Åsa # 2"},
    ),
    "Pajek with an empty section": (
        '% note\n*Network x\n*Vertices 3\n 1 "a b" 0.1 0.2\n 2 c\n*Arcs\n*Edges\n1 2 1.5 c Red\n2 3 0\n',
        ["a b", "c", "3"],
        {"a b-c"},
    ),
    "Pajek lists": (
        "*vertices 4\n*arcslist\n1 2 3\n4\n*edgeslist\n3 4\n",
        list("1234"),
        {"1>2", "1>3", "3>4", "4>3"},
    ),
    "Pajek matrix": (
        "*Vertices 3\n*Matrix\n0 1 0\n1 0 0\n0 0 0\n*Partition p\n*Vertices 3\n1\n1\n2\n",
        list("123"),
        {"1-2"},
    ),
    "Matrix Market with one %": (
        "%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
        list("123"),
        {"1-2"},
    ),
    "Matrix Market": (MARKET + "% note\n\n3 3 3\n1 2 1e-3\n3 1 2\n2 3 0\n", list("123"), {"1>2", "3>1"}),
    "SIF": ("a pp b c\nc pd a\nz\n", list("abcz"), {"a-b", "a-c"}),
    "SIF with tabs": ("a 1\tpp\tb 2\tc\n", ["a 1", "b 2", "c"], {"a 1-b 2", "a 1-c"}),
}


@pytest.mark.parametrize(("text", "labels", "expected"), FILES.values(), ids=FILES)
def test_formats_are_recognised_by_content(text, labels, expected):
    net = read(text, name="misnamed.csv")
    assert (net.labels, links(net)) == (labels, expected)


def test_sif_by_its_name_takes_any_link_type():
    assert links(read("a binds b c\n", name="net.sif")) == {"a-b", "a-c"}


def test_a_symmetric_matrix_read_as_directed_has_both_directions():
    assert links(read(FILES["Matrix Market with one %"][0], True)) == {"1>2", "2>1"}


def test_xml_may_declare_its_encoding():
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    text += '<gexf><graph><nodes><node id="Łódź"/></nodes></graph></gexf>'
    assert read(text.encode("iso-8859-2")).labels == ["Łódź"]


def test_an_undeclared_node_gets_a_warning():
    net = read("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]")
    assert '"2"' in the_warning(net.report.warnings, "undeclared-nodes")


@pytest.mark.parametrize(
    ("text", "code", "naming"),
    [
        ('<graphml><graph>\n<node id="a"/>\n<edge sou', "file-damaged", "Line 3"),
        ('<graphml><graph>\n<edge source="a"/></graph></graphml>', "file-damaged", "Line 2"),
        ("<graphml><graph/><graph/></graphml>", "several-networks", "Line 1"),
        ("<!DOCTYPE html><html><body>Not found</body></html>", "format-unknown", "web page"),
        ("graph [\nnode [ id 1 ]\nnode [ id 2", "file-damaged", "line 3"),
        ("*Vertices 2\n*Edges\n1 2\n1 3\n", "file-damaged", 'Line 4 has "3" where a node number from 1 to 2'),
        ("*Vertices 3\n*Matrix\n0 1 0\n", "file-damaged", "3 cells"),
        (MARKET + "3 3 2\n1 2 1\n", "file-damaged", "2 entries, but the file lists 1"),
        (MARKET + "3 3 1\n0 2 1\n", "file-damaged", "Line 3"),
        (MARKET + "3 3 1\n1 2 nan\n", "cell-missing", "row 1, column 2"),
        ('{"type": "FeatureCollection"}', "format-unknown", "JSON"),
        ("<!doctype html><html><body>Not found, sorry</body></html>", "format-unknown", "web page"),
        ("digraph G {\n a -> b\n}", "format-unknown", "Graphviz"),
    ],
)
def test_refusals(text, code, naming):
    with refused(code, naming=naming):
        read(text)


@pytest.fixture(scope="module")
def exported():
    return to_graphml(correct(nx.karate_club_graph(), fdr=0.1, recall=0.8))


@pytest.mark.parametrize(
    "lines",
    [
        None,
        nx.generate_graphml,
        nx.generate_gexf,
        lambda graph: nx.generate_gml(nx.relabel_nodes(graph, dict(graph.nodes(data="name")))),
        lambda graph: [json.dumps(nx.node_link_data(graph))],
    ],
)
def test_the_exported_network_reads_back_as_it_was_measured(exported, lines):
    graph = nx.parse_graphml(exported)
    net = read("\n".join(lines(graph)) if lines else exported)
    assert links(net) == {"-".join(sorted(map(str, pair))) for pair in nx.karate_club_graph().edges}
    assert net.report.set_aside == {"pairs marked undetected": len(graph.edges) - 78}
    assert (net.scores, net.report.warnings) == (None, ())


MARKED = """<graphml><key id="e_d" for="edge" attr.name="detected"><default>false</default></key>
<key id="e_p" for="edge" attr.name="probability"/><graph edgedefault="undirected">
<edge source="a" target="b"><data key="e_d">true</data><data key="e_p">0</data></edge>
<edge source="b" target="c"><data key="e_d">1</data><data key="e_p">0.9</data></edge>
<edge source="c" target="d"><data key="e_p">0.8</data></edge></graph></graphml>"""


def test_a_probability_beside_the_mark_cuts_only_on_request():
    for settings in ({}, {"weight": "none"}, {"weight": "detected"}):
        assert links(read(MARKED, **settings)) == {"a-b", "b-c"}
    assert links(read(MARKED, weight="probability", threshold=0.5)) == {"b-c"}
    assert links(read(MARKED, threshold=0.5)) == {"b-c"}


def test_a_count_of_detections_is_no_mark():
    assert links(read(MARKED.replace(">1<", ">3<"), weight="none")) == {"a-b", "b-c", "c-d"}
