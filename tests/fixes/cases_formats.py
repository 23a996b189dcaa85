"""Tables, graph files, arrays and objects that are read with a warning, or refused."""

import networkx as nx
import numpy as np
import scipy.io

import degrecon_core as dr
from tests.fixes.case import Case
from tests.readers.reading import saved


def reading(code, source, function=dr.read_network, **settings):
    """`source` is a file's text, an object, or a function that writes a file."""
    return Case(code, lambda: {"source": saved(source) if callable(source) else source, **settings}, function)


def conn_file(file):
    rows, columns = np.array([*"abc"], object), np.array([*"abcd"], object)
    scipy.io.savemat(file, {"Z": 1 - np.eye(3, 4), "names": rows, "names2": columns})


def three_matrices():
    rng = np.random.default_rng(0)
    truth = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
    halves = [np.triu(truth * (rng.random(truth.shape) < 0.8)) for _ in range(3)]
    return {"data": saved(lambda file: np.savez(file, *(half + half.T for half in halves)))}


DYNAMIC = nx.Graph([("a", "b", {"score": [(5.0, 0, 1), (1.0, 1, 2)]})])
MITAB = "#ID(s) interactor A\tID(s) interactor B\tConfidence value(s)\ndb:a\tdb:b\tscore:0.5\n"
HISTOGRAM = b"1,500\n2,120\n3,14\n7,1\n"
SURVEY = "id,friend1,friend2\n" + "".join(
    f"{i},{(i + 2) % 12 + 1},{(i + 6) % 12 + 1}\n" for i in range(1, 13)
)

CASES = [
    reading("format-guessed", "0 1 2\n1 0 3\n2 4 0\n", threshold=1),
    reading("format-guessed", "1 2 1\n2 3 1\n3 1 1\n", threshold=1),
    reading("format-guessed", SURVEY),
    Case("may-be-degrees", lambda: {"data": HISTOGRAM, "alpha": 0.001, "beta": 0.1}),
    reading("header-guessed", "Elm,Oak\nAsh,Yew\nYew,Fir\n"),
    reading("title-guessed", "My links\nNew York,Bonn\nBonn,Rome\nRome,New York\n"),
    reading("title-guessed", "Links of the survey\na,b\nb,c\nc,d\n"),
    reading("counts-row-guessed", "# a comment\n4\n1 2\n2 3\n3 4\n"),
    reading("counts-row-guessed", "# a comment\n3 2\n1 2\n1 3\n"),
    reading("counts-row-guessed", "30 20\n" + "".join(f"{i} {i + 1}\n" for i in range(1, 21))),
    reading("separator-guessed", "a,b;c\nb,c;d\nc,d;a\n"),
    reading("decimal-mark-guessed", "a\tb\t1,500\nb\tc\t2,500\n"),
    reading("node-columns-guessed", "100 1 2\n120 2 3\n140 3 1\n160 1 3\n"),
    reading("nodes-in-other-columns", "from,to,also\na,b,c\nb,c,d\nc,d,a\n"),
    reading("comments-read-as-rows", "a,b\nb,c\n#c,d\n"),
    reading("comments-read-as-rows", "a,b\nb,c\n%c,d\n"),
    reading("rows-read-as-comments", "1 2\n2 3\n#3 4\n"),
    reading("columns-without-rows", conn_file),
    reading("several-weights", "\n".join(nx.generate_gexf(DYNAMIC))),
    reading("word-among-numbers", "1 2\n2 3\n3 4\n4 5\n5 6\n6 end\n"),
    Case("part-unknown", three_matrices),
    reading("array-ambiguous", np.eye(2, 6)),
    reading("array-ambiguous", np.array([[0, 1, 5], [1, 2, 5], [2, 3, 5]])),
    reading("degrees-not-links", "degree,count\n1,5\n2,3\n"),
    reading("too-few-columns", "count\n1\n2\n1\n", dr.read_degrees),
    reading("uneven-rows", "a b c d\nb c\nc d a\n"),
    reading("uneven-rows", "source,target\na,b\nb,c\nc,a,d\n"),
    reading("weight-not-numeric", "from,to,weight\na,b,1\nb,c,high\n"),
    reading("weight-not-numeric", 'graph [ edge [ source 1 target 2 w "high" ] ]\n', weight="w"),
    reading("weight-not-numeric", nx.Graph([(1, 2, {"weight": "high"})])),
    reading("weight-not-numeric", [("a", "b", "likes"), ("b", "c", "fears")]),
    reading("weight-not-found", "graph [ edge [ source 1 target 2 w 3 ] ]\n", weight="size"),
    reading("weight-not-found", MITAB, weight="size"),
    reading("weight-not-found", nx.path_graph(3), weight="size"),
    reading("file-damaged", "%%MatrixMarket\n1 2\n2 3\n"),
    reading("file-damaged", "a b\nb c\n", format="sif"),
    reading("file-empty", "# a,b\n# b,c\n"),
    reading("format-mismatch", [("a", "b")], format="gml"),
]
