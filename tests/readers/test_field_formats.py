"""The formats of surveys, protein databases and brain imaging, against their libraries if any."""

import io
import json
from itertools import pairwise, permutations

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from degrecon_core.readers import read_layers, read_network
from tests.messages import codes, refused, the_warning
from tests.readers.reading import links, read, saved, workbook, zipped

PATH = {"a>b", "b>c", "c>d"}
ROWS = ["0 1 0 0", "0 0 1 0", "0 0 0 1", "1 0 0 0"]
DL_FILES = {
    "matrix": "dl n=4 format=fullmatrix\nlabels:\na,b,c,d\ndata:\n" + "\n".join(ROWS),
    "embedded": "DL N = 4\nLABELS EMBEDDED\nDATA:\na b c d\n"
    + "\n".join(map(" ".join, zip("abcd", ROWS, strict=True))),
    "no diagonal": 'dl n=4, diagonal=absent\nrow labels:\n"a" "b" "c" "d"\ndata:\n1 0 0 0 1 0\n0 0 1 1 0 0',
    "edge list": "dl n=4 format=el1\nlabels embedded:\ndata:\na b 2\nb c\nc d 1\nd a 1\na c 0\n",
    "node list": "dl n=4 format=nodelist1\nlabels:\na b c d\ndata:\n1 2\n2 3\n3 4\n4 1\n",
}
GRAPH = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 0.5}), ("c", "d", {"weight": 3})])
GRAPH.add_node("e")
JSON_FILES = {
    "node-link": nx.node_link_data(GRAPH),
    "older node-link": nx.node_link_data(GRAPH, edges="links"),
    "cyjs": nx.cytoscape_data(GRAPH),
    "D3": {
        "nodes": [{"name": name} for name in "abcde"],
        "links": [{"source": at, "target": at + 1, "value": w} for at, w in enumerate((2, 0.5, 3))],
    },
    "CX2": [
        {"CXVersion": "2.0"},
        {"attributeDeclarations": [{"nodes": {"name": {"a": "n"}}, "edges": {"score": {"a": "x", "v": 2}}}]},
        {"nodes": [{"id": 10 + at, "v": {"n": name}} for at, name in enumerate("abcde")]},
        {"edges": [{"id": 0, "s": 10, "t": 11}, {"id": 1, "s": 11, "t": 12, "v": {"x": 0.5}}]},
        {"edges": [{"id": 2, "s": 12, "t": 13, "v": {"x": 3}}]},
    ],
}
STACK = np.random.default_rng(1).random((3, 6, 6)) < 0.4


def arcs(matrix, first=0):
    return {f"{i + first}>{j + first}" for i, j in zip(*np.nonzero(matrix), strict=True) if i != j}


@pytest.mark.parametrize("text", DL_FILES.values(), ids=DL_FILES)
def test_dl(text):
    net = read(text)
    assert (links(net), net.n_nodes, net.report.warnings) == (PATH | {"d>a"}, 4, ())


@pytest.mark.parametrize(
    "text",
    [
        "dl n=3 format=el1\nlabels embedded\ndata:\nAnn Bo\nBO Cy\ncy ann\n",
        "dl n=3 format=nl1\nlabels:\nAnn,Bo,Cy\ndata:\nann bo\nBO CY\ncy ANN\n",
        "dl n=3\nlabels embedded\ndata:\nAnn Bo Cy\nbo 0 0 1\nANN 0 1 0\ncy 1 0 0\n",
        "dl n=3\nrow labels:\nAnn Bo Cy\ncolumn labels:\nANN BO CY\ndata:\n0 1 0\n0 0 1\n1 0 0\n",
    ],
)
def test_dl_labels_ignore_case(text):
    net = read(text)
    assert (links(net), net.n_nodes, net.report.warnings) == ({"Ann>Bo", "Bo>Cy", "Cy>Ann"}, 3, ())


def test_dl_files_that_tell_nodes_apart_by_case():
    assert links(read("dl n=3 format=el1\nlabels:\na A b\ndata:\na A\nA B\n")) == {"a>A", "A>b"}
    assert links(read("dl n=2\nlabels embedded\ndata:\na A\na 0 1\nA 0 0\n", True)) == {"a>A"}
    net = read("dl n=3 format=el1\nlabels embedded\ndata:\na b\nA b\n")
    assert '"A"' in the_warning(net.report.warnings, "labels-merged")
    with refused("file-damaged"):
        read("dl n=2 nm=2\nlabels embedded\ndata:\na b\na 0 1\nb 0 0\na b\na 0 1\nA 1 0\n")


@pytest.mark.parametrize(
    "label", ["N 1", "n=9", "NM 2", "format el1", "diagonal absent", "data:", "row labels:", "embedded"]
)
def test_a_quoted_dl_label_is_no_keyword(label):
    net = read(f'dl n=3\nlabels:\n"{label}","N 2",c\nformat = fullmatrix\ndata:\n0 1 0\n0 0 1\n1 0 0\n')
    assert links(net) == {f"{label}>N 2", "N 2>c", f"c>{label}"}


def test_dl_labels_a_line_each_need_no_quotes():
    assert read("dl n=2\nlabels:\nN 1\nN 2\ndata:\n0 1\n1 0\n").labels == ["N 1", "N 2"]


def test_dl_halves_modes_and_relations():
    assert links(read("dl n=3 format=lowerhalf diagonal=absent data:\n1\n0 1\n")) == {"1-2", "2-3"}
    assert links(read("dl n=3 format=uh data:\n0 0 1\n0 1\n0\n")) == {"1-3", "2-3"}
    two = read("dl nr=2, nc=3, format=nodelist2\nlabels embedded\ndata:\nann x y\nbo y\n")
    assert (links(two), two.partners(), two.partners("in")) == ({"ann>x", "ann>y", "bo>y"}, 3, 2)
    text = "DL\nN=3 NM=2\nLEVEL LABELS:\nlikes\nfears\nDATA:\n0 1 0\n1 0 0\n0 0 0\n0 0 1\n0 0 0\n1 0 0\n"
    assert {name: links(net) for name, net in read_layers(text).items()} == {
        "likes": {"1-2"},
        "fears": {"1-3"},
    }


@pytest.mark.parametrize("document", JSON_FILES.values(), ids=JSON_FILES)
def test_json(document):
    net = read(json.dumps(document, indent=1), True, threshold=1)
    assert (net.labels, links(net), net.report.warnings) == (list("abcde"), {"a>b", "c>d"}, ())


NODES = [{"data": {"id": "a", "target": "yes"}}, {"data": {"id": "b", "source": "db"}}, {"data": {"id": "c"}}]
EDGES = [{"data": {"id": "ab", "source": "a", "target": "b"}}]
BOTH = {"data": {"id": "c", "source": "a", "target": "b"}}  # a node only by its group
GROUPED = [{"group": "nodes"} | node for node in [*NODES[:2], BOTH]] + [{"group": "edges"} | EDGES[0]]


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        (EDGES + NODES, {"a-b"}),
        (GROUPED, {"a-b"}),
        ({"nodes": [*NODES[:2], BOTH], "edges": EDGES}, {"a-b"}),
        ({"nodes": NODES}, set()),
        (NODES, set()),
    ],
)
def test_cytoscape_elements(elements, expected, wrapped):
    net = read(json.dumps({"elements": elements} if wrapped else elements))
    assert (net.labels, links(net), len(net.report.warnings)) == (list("abc"), expected, not expected)


def test_a_link_may_have_an_attribute_named_data():
    assert links(read(json.dumps([{"source": "a", "target": "b", "data": {"id": "x"}}]))) == {"a-b"}


def mitab(a, b, scores, negative, width):
    cells = [f"db:{a}", b and f"db:{b}", *[""] * 9, 'psi-mi:"MI:0915"(physical, or not)', "", "", scores]
    return "\t".join(cell or "-" for cell in [*cells, *[""] * 20, negative, *[""] * 10][:width]) + "\n"


@pytest.mark.parametrize("width", [15, 36, 42, 46])
def test_mitab_without_a_header(width):
    rows = [("a", "b", "author score:9|intact-miscore:0.7", "false"), ("b", "c", "intact-miscore:0", "-")]
    rows += [("c", "d", "", "false"), ("d", "", "", "false"), ("a", "d", "intact-miscore:0.9", "true")]
    text, denied = "".join(mitab(*row, width) for row in rows), {"db:a-db:d"} if width == 15 else set()
    net = read(text)
    assert (links(net), net.report.warnings) == ({"db:a-db:b", "db:b-db:c", "db:c-db:d"} | denied, ())
    assert links(cut := read(text, threshold=0.5)) == {"db:a-db:b"} | denied
    assert any('"author score"' in warning and "weight" in warning.options for warning in cut.report.warnings)
    assert links(read(text, weight="author score", threshold=5)) == {"db:a-db:b"}


P1, P2, N1, N2 = "uniprotkb:P1", "uniprotkb:P2", "refseq:N1", "refseq:N2"
GENE = "uniprotkb:ABC(gene name)"
# Interactor cells, each node's label and number of cells, and whether a shared identifier gets a warning.
INTERACTORS = {
    "order and subsets": ([f"{P1}|{N1}", f"{N1}|{P1}", P1, N1], {P1: 4}, False),
    "no database": (["P1|N1", "N1|P1", "P1"], {"N1": 3}, False),
    "a chain": ([P1, f"{P1}|{N1}", f"{N1}|dip:7", "dip:7"], {P1: 4}, False),
    "two transcripts": ([f"{P1}|{N1}", f"{P1}|{N2}"], {P1: 2}, False),
    "spelling": ([f"{P1}|-", 'uniprotkb:"P1"("a|b")', f"{N1} | {P1}"], {P1: 3}, False),
    "quoted bars": (['db:"a|b"', 'db:"a|c"', 'db:"a|b"|x:1'], {'db:"a|b"': 2, 'db:"a|c"': 1}, False),
    "one protein's name": ([f"{P1}|{GENE}", GENE], {P1: 2}, False),
    "a shared name": ([f"{P1}|{GENE}", f"{N2}|{GENE}", GENE], {P1: 1, N2: 1, GENE: 1}, True),
    "a shared gene": ([f"{P1}|entrez:7", f"{P2}|entrez:7", P1], {P1: 2, P2: 1}, True),
    "a chain of two proteins": ([f"{P1}|{N1}", f"{N1}|dip:7", f"dip:7|{P2}"], {P1: 1, P2: 2}, True),
}


@pytest.mark.parametrize(("cells", "nodes", "kept_apart"), INTERACTORS.values(), ids=INTERACTORS)
def test_mitab_identifiers_name_one_node_in_any_order(cells, nodes, kept_apart):
    header = "#ID(s) interactor A\tID(s) interactor B\tConfidence value(s)\n"
    for order in permutations(cells):
        net = read(header + "".join(f"{cell}\tbait:{at}\t-\n" for at, cell in enumerate(order)))
        degrees = dict(zip(net.labels, net.degrees(), strict=True))
        assert {label: k for label, k in degrees.items() if not label.startswith("bait")} == nodes
        assert ("labels-kept-apart" in codes(net.report.warnings)) == kept_apart
        assert ("merged into" in str(net.report)) == (len(nodes) < len(cells))


def test_mitab_without_its_second_interactor_is_refused():
    with refused("too-few-columns", "columns", naming="interactor A"):
        read("#ID(s) interactor A\tConfidence value(s)\ndb:a\tscore:0.5\ndb:b\tscore:0.7\n")


def test_pajek_relations_and_projects():
    text = '*Network x\n*Vertices 3\n*Arcs :1 "p"\n*Arcs :2 "q"\n*Arcs\n1: 1 2\n2: 2 3\n'
    layers = read_layers(text + "*Network y\n*Vertices 2\n*Edges\n1 2\n")
    assert {name: links(net) for name, net in layers.items()} == {
        "x: p": {"1>2"},
        "x: q": {"2>3"},
        "y": {"1-2"},
    }
    assert links(read(text, layer="merged")) == {"1>2", "2>3"}


def version_7_3(file):
    """As MATLAB writes it: transposed, after a block of text."""
    with h5py.File(file, "w", userblock_size=512) as hdf:
        hdf["study/stack"] = STACK.transpose(0, 2, 1).astype("u1")
        matrix, group = scipy.sparse.csc_array(STACK[1] * 1.0), hdf.create_group("sparse")
        group.attrs["MATLAB_sparse"] = 6
        group["data"], group["ir"], group["jc"] = matrix.data, matrix.indices, matrix.indptr
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file")


def cells(file):
    cell = np.empty(3, object)
    cell[:] = list(STACK * 1.0)
    scipy.io.savemat(file, {"subjects": cell, "ages": [20, 30, 40]})


@pytest.mark.parametrize(
    ("write", "first", "settings"),
    [
        (lambda file: np.save(file, STACK), 0, {}),
        (lambda file: np.save(file, np.moveaxis(STACK, 0, 2)), 0, {}),
        (lambda file: np.savez(file, scans=STACK, ages=[20, 30, 40]), 0, {}),
        (lambda file: np.savez(file, *STACK), 0, {}),
        (cells, 1, {}),
        (version_7_3, 1, {"variable": "study.stack"}),
    ],
)
@pytest.mark.slow
def test_stacks(write, first, settings):
    layers = read_layers(saved(write), **settings).values()
    assert [(links(net), net.report.warnings) for net in layers] == [(arcs(m, first), ()) for m in STACK]


def test_a_sparse_matrix_of_version_7_3():
    net = read(saved(version_7_3))
    assert (links(net), net.report.asks) == (arcs(STACK[1], 1), ("variable",))


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_sparse_files_agree_with_scipy(symmetry):
    rng = np.random.default_rng(2)
    entries = [
        (i, j, w)
        for i, j, w in rng.integers((1, 1, -2), (7, 7, 4), (60, 3))
        if i > j or symmetry == "general"
    ]
    text = f"%%MatrixMarket matrix coordinate real {symmetry}\n6 6 {len(entries)}\n"
    text += "".join(f"{i} {j} {w}\n" for i, j, w in entries)
    theirs = scipy.io.mmread(io.StringIO(text))
    assert links(read(text, True, threshold=2)) == arcs(theirs.toarray() >= 2, 1)
    packed = saved(lambda file: scipy.sparse.save_npz(file, theirs))
    assert links(read(packed, True, threshold=2)) == arcs(theirs.toarray() >= 2)


@pytest.mark.parametrize("threshold", [0.1, 0.3, 0.7, 0.9])
def test_single_precision_meets_a_threshold_as_in_numpy(threshold):
    matrix = (np.random.default_rng(3).integers(1, 10, (8, 8)) / 10).astype("f4")
    assert links(read_network(matrix, threshold=threshold)) == arcs(matrix >= threshold)
    assert links(read_network(matrix, threshold=threshold, keep="below")) == arcs(matrix <= threshold)


@pytest.mark.parametrize("ids", [list("abcd"), [0, 1, 2, 3], [7, 3, 9, 5]])
@pytest.mark.parametrize("index", [["gene"], ["gene", "partner"], ["row"], []])
def test_parquet_agrees_with_pandas_whatever_the_index(ids, index):
    frame = pd.DataFrame(
        {"gene": ids[:3], "partner": ids[1:], "score": [0.5, 0.6, 0.7], "row": [0.1, 0.2, 0.4]}
    )
    frame = frame.set_index(index) if index else frame
    for source in (frame, saved(frame.to_parquet)):
        assert links(read_network(source, True)) == {f"{a}>{b}" for a, b in pairwise(ids)}


def test_text_as_other_programs_read_it():
    assert links(read('from,to,note\na,b,"' + "x, " * 50_000 + '"\nb,c,\n')) == {"a-b", "b-c"}
    assert read("New\xa0York Bonn\nBonn Rome\nRome New\xa0York\n").labels == ["New York", "Bonn", "Rome"]
    assert read("from,to\nNew\xa0York,Bonn\nNew York,Rome\n").degrees().tolist() == [2, 1, 1]
    assert read("1,6-x\tcr\tA\n2,6-x\tcr\tB\n").labels == ["1,6-x", "A", "2,6-x", "B"]


def test_every_dynamic_weight_counts():
    graph = nx.Graph(
        [("a", "b", {"score": [(5.0, 0, 1), (1.0, 1, 2)]}), ("b", "c", {"score": [(1.0, 0, 2)]})]
    )
    net = read("\n".join(nx.generate_gexf(graph)), threshold=2, weight="score")
    assert (links(net), net.report.warnings) == ({"a-b"}, ())


def test_konect_events_go_by_their_time():
    assert links(read("% sym dynamic\n2 1 -1 5\n1 2 +1 3\n2 3 +1 9\n2 3 -1 4\n")) == {"2-3"}


def test_nodes_beside_the_links_count_if_they_are_theirs():
    edges, nodes = [["from", "to"], ["a", "b"], ["b", "c"]], [["id"], ["a"], ["b"], ["c"], ["d"]]
    net = read(workbook(Nodes=nodes, Edges=edges))
    assert (net.n_nodes, net.complete, net.report.warnings) == (4, True, ())
    net = read(zipped({"edges.csv": "from,to\na,b\nb,c\n", "nodes.csv": "id\nx\ny\n"}))
    assert (net.n_nodes, net.complete) == (3, False)
    assert any('"nodes.csv"' in warning for warning in net.report.warnings)


def test_layer_needs_layers():
    with refused("no-layers", "layer"):
        read("a,b\nb,c\n", layer=2)
