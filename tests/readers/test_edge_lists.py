"""Edge lists as people and programs save them."""

import re
from unittest import mock

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from degrecon_core.readers import numbering
from degrecon_core.readers.tables import delimited
from tests.messages import codes, refused, the_warning
from tests.readers.reading import links, read

PATH = {"a-b", "b-c", "c-d"}
NUMBERED = {"1-2", "2-7", "7-9", "1-9"}

SAVED = {
    "bare": "a,b\nb,c\nc,d",
    "header": "source,target\na,b\nb,c\nc,d\n",
    "header in capitals, padded": " SOURCE , TARGET \n a , b\nb ,c \n\tc,d\n",
    "header behind a mark": "#source\ttarget\na\tb\nb\tc\nc\td\n",
    "header in a comment": "# made today\n# from to\na b\nb c\nc d\n",
    "unfamiliar header behind a mark": "#Spender\tEmpfänger\na\tb\nb\tc\nc\td\n",
    "unfamiliar header above numbers": "Wer,Wen,Stärke\na,b,1\nb,c,2\nc,d,3\n",
    "numbered header": "Gene1,Gene2\na,b\nb,c\nc,d\n",
    "R's default header": '"V1","V2"\n"a","b"\n"b","c"\n"c","d"\n',
    "pandas's default header": "0,1\na,b\nb,c\nc,d\n",
    "columns in another order": "weight,target,note,source\n1,b,x,a\n2,c,y,b\n3,d,z,c\n",
    "title": "Who knows whom, 2020\n\nfrom,to\na,b\nb,c\nc,d\n",
    "padded title": "Table S1,,\n,,\nfrom,to,w\na,b,1\nb,c,1\nc,d,1\n",
    "title above spaces": "Links from the survey\nsource target\na b\nb c\nc d\n",
    "title and no header": "Links of the survey\n\na,b\nb,c\nc,d\n",
    "metadata": "Created:,2020-01-01\nBy:,the lab\n\nsource,target\na,b\nb,c\nc,d\n",
    "units": "source,target,weight\n,,(kg)\na,b,1\nb,c,1\nc,d,2\n",
    "blank rows": "\n\na,b\n\n,\n  \nb,c\nc,d\n\n\n",
    "trailing separators": "source,target,\na,b,\nb,c,\nc,d,\n",
    "CRLF": "a,b\r\nb,c\r\nc,d\r\n",
    "bare CR": "a,b\rb,c\rc,d\r",
    "runs of blanks": "  a   b\nb \t c  \n\tc d\n",
    "runs of tabs": "a\t\tb\nb\tc\nc\t\t\td\n",
    "semicolons and decimal commas": "a;b;0,5\nb;c;1,25\nc;d;2,0\n",
    "spaces and decimal commas": "a b 0,5\nb c 1,25\nc d 2,0\n",
    "declared separator": "sep=;\nsource;target\na;b\nb;c\nc;d\n",
    "pandas index": ",source,target\n0,a,b\n1,b,c\n2,c,d\n",
    "pandas index, saved twice": ",Unnamed: 0,p,q\n0,0,a,b\n1,1,b,c\n2,2,c,d\n",
    "pandas index without header": "0,a,b\n1,b,c\n2,c,d\n",
    "R write.csv": '"","from","to"\n"1","a","b"\n"2","b","c"\n"3","c","d"\n',
    "R write.table": '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "d"\n',
    "printed frame": "  source target\n0      a      b\n1      b      c\n2      c      d\n",
    "Markdown": "| from | to |\n|---|---|\n| a | b |\n| b | c |\n| c | d |\n",
    "code fence": "```csv\nsource,target\na,b\nb,c\nc,d\n```\n",
    "Python list": "[('a', 'b'), ('b', 'c'),\n ('c', 'd')]",
    "networkx": "a b {}\nb c {'weight': 2.5, 'kind': 'x y'}\nc d {'kind': 'z'}\n",
    "comments": "% one\n# two, three\na b # first\n#\n# b d\nb c\nc d\n",
    "two files joined": "source,target\na,b\n\ufeffsource,target\nb,c\nc,d\n",
    "dates first": "2020-01-01 10:00,a,b\n2020-01-02 11:00,b,c\n2020-01-02 12:00,c,d\n",
    "triples": "a,likes,b\nb,likes,c\nc,fears,d\n",
    "named links": "e1,a,b\ne2,b,c\ne3,c,d\n",
    "notes with line breaks": 'from,to,note\na,b,"one\ntwo"\nb,c,"say ""hi"", twice"\nc,d,5" disk\n',
    "Cytoscape": "SUID,interaction,name,selected\n71,pp,a (pp) b,false\n"
    "72,pp,b (pp) c,false\n73,pd,c (pd) d,false\n",
    "STRING": "protein1 protein2 combined_score\na b 900\nb a 900\nb c 400\nc b 400\nc d 150\nd c 150\n",
    "BioGRID": "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\t"
    "Official Symbol Interactor A\tOfficial Symbol Interactor B\t"
    "Synonyms Interactor A\tSource Database\tScore\n"
    "103\t11\t-\ta\tb\tx|y, z\tBIOGRID\t-\n117\t-\t13\tb\tc\t-\tBIOGRID\t-\n"
    "183\t13\t14\tc\td\tw\tBIOGRID\t-\n",
    "MITAB": "#ID(s) interactor A\tID(s) interactor B\tAlt. ID(s) interactor A\tConfidence value(s)\n"
    'a\tb\tmi:"MI:1"(x)|y\tscore:0.5\nb\tc\t-\t-\nc\td\t-\tscore:0.7\n',
}
SAVED_NUMBERS = {
    "bare": "1 2\n2 7\n7 9\n9 1\n",
    "weights": "1 2 5\n2 7 1\n7 9 2\n9 1 7\n",
    "unfamiliar header": "p,r\n1,2\n2,7\n7,9\n9,1\n",
    "title": "A small ring\n1,2\n2,7\n7,9\n9,1\n",
    "pandas index": ",0,1\n0,1,2\n1,2,7\n2,7,9\n3,9,1\n",
    "R write.table": "V1 V2\n1 1 2\n2 2 7\n3 7 9\n4 9 1\n",
    "R write.table, short of a square": '"a" "b"\n"1" 1 2\n"2" 2 7\n"3" 7 9\n"4" 9 1\n',
    "id column": "id,a,b\n1,1,2\n2,2,7\n3,7,9\n4,9,1\n",
    "R's names above weights": "V1 V2 V3\n1 1 2 1\n2 2 7 3\n3 7 9 1\n4 9 1 2\n",
    "time column": "t,i,j\n0,1,2\n0,2,7\n1,7,9\n2,9,1\n",
    "Unix times last": "1 2 1600000000\n2 7 1600000001\n7 9 1500000000\n9 1 1600000000\n",
    "Unix times first": "1600000000 1 2\n1600000001 2 7\n1500000000 7 9\n1600000000 9 1\n",
    "tabs and spaces": "1 2\t5\n2 7\t1\n7 9\t2\n9 1\t7\n",
    "printed array": "[[1 2]\n [2 7]\n [7 9]\n [9 1]]",
    "numpy.savetxt": "".join(f"{a:.18e} {b:.18e}\n" for a, b in ((1, 2), (2, 7), (7, 9), (9, 1))),
    "commented-out link": "1 2\n2 7\n7 9\n9 1\n# 1 7\n",
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [*((text, PATH) for text in SAVED.values()), *((text, NUMBERED) for text in SAVED_NUMBERS.values())],
    ids=[*SAVED, *(f"numbers, {name}" for name in SAVED_NUMBERS)],
)
def test_every_way_of_saving_gives_the_same_network_without_a_warning(text, expected):
    net = read(text)
    assert (links(net), net.n_nodes, net.report.warnings) == (expected, 4, ())


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    net = read("source\ttarget\r\nZoë\tÅsa\r\nÅsa\tŒil\r\n".encode(encoding))
    assert net.labels == ["Zoë", "Åsa", "Œil"]
    assert codes(net.report.warnings) == (["encoding-guessed"] if encoding == "cp1252" else [])


def test_other_code_pages_keep_the_links_and_can_be_named():
    content = "source,target\nАня,Борис\nБорис,Вера\n".encode("cp1251")
    assert read(content).degrees().tolist() == [1, 2, 1]
    assert read(content, encoding="cp1251").labels == ["Аня", "Борис", "Вера"]


def test_one_name_in_two_encodings_or_normal_forms_is_one_node():
    assert read("Zoë,Åsa\nZoe\u0308,Åke\n".encode() + "Zoë,Bo\n".encode("cp1252")).degrees().tolist() == [
        3,
        1,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("NA,null\nnull,None\nnan,NA\n", ["NA", "null", "None", "nan"]),
        ("01,1\n1,001\n", ["01", "1", "001"]),
        ("1,1.0\n1,2\n", ["1", "1.0", "2"]),
        ("12345678901234567890,12345678901234567891\n", ["12345678901234567890", "12345678901234567891"]),
        ("1.004E+03,1\n1004,2\n", ["1004", "1", "2"]),
        ("1.2E+03,1\n1200,2\n", ["1.2E+03", "1", "1200", "2"]),
        ("100,101\n101,102\n", ["100", "101", "102"]),
        ("New York,Los Angeles\nLos Angeles,San Jose\n", ["New York", "Los Angeles", "San Jose"]),
        ("New York\tBoston\nBoston\tSalt Lake City\n", ["New York", "Boston", "Salt Lake City"]),
        ('"New York" Boston\nBoston "Salt Lake City"\n', ["New York", "Boston", "Salt Lake City"]),
        ("New York    Boston\nBoston      Salt Lake City\n", ["New York", "Boston", "Salt Lake City"]),
        ('"Roe, J","Doe, A"\n"Doe, A",Poe\n', ["Roe, J", "Doe, A", "Poe"]),
        ("Roe, J;Doe, A\nDoe, A;Poe, E\n", ["Roe, J", "Doe, A", "Poe, E"]),
        ("C#,F#\nF#,room #4\n", ["C#", "F#", "room #4"]),
        ("a #b,c # d\nc # d,e\n", ["a #b", "c # d", "e"]),
        ("#cats,#dogs\n#dogs,#owls\n", ["#cats", "#dogs", "#owls"]),
        ("source,target\n#1,a\na,b\n", ["#1", "a", "b"]),
        ("#cats,ann\nann,#cats\nann,bo\n", ["#cats", "ann", "bo"]),
        ("sp|P1|X sp|P2|Y\nsp|P2|Y sp|P3|Z\n", ["sp|P1|X", "sp|P2|Y", "sp|P3|Z"]),
        ("node1,node2\nnode2,node3\n", ["node1", "node2", "node3"]),
        ("G1,G2\nG3,G4\nG4,G5\n", ["G1", "G2", "G3", "G4", "G5"]),
        ("PAR1,PAR2\nPAR2,PAR3\n", ["PAR1", "PAR2", "PAR3"]),
        ("O'Neil,d'Arc\nd'Arc,5\" disk\n", ["O'Neil", "d'Arc", '5" disk']),
        ("a,b\n", ["a", "b"]),
        ("0,1\n", ["0", "1"]),
        ("0,1\n1,2\n", ["0", "1", "2"]),
    ],
)
def test_labels_are_text(text, labels):
    assert read(text).labels == labels


@pytest.mark.parametrize(
    "text", ["source,target\na,b\nz,\n", "z,\na,b\n", "a\tb\n\tz\n", "a b\nz\n", "from,to\nz,\na,b\n"]
)
def test_an_empty_cell_declares_a_lone_node(text):
    net = read(text)
    assert (sorted(net.labels), links(net), net.report.set_aside) == (
        ["a", "b", "z"],
        {"a-b"},
        {"lone nodes": 1},
    )


def test_a_gap_makes_pandas_write_one_column_as_floats():
    net = read("source,target\n1,2.0\n2,3.0\n4,\n")
    assert (net.labels, links(net)) == (["1", "2", "3", "4"], {"1-2", "2-3"})


def test_every_row_is_accounted_for():
    text = "source,target,weight\na,b,1\na,b,2\nb,a,1\nc,c,1\nb,c,0\nb,d,0.1\ne,,\n\nd,a,\nTotal,,5.1\n"
    report = read(text, threshold=0.5).report
    kinds = ["repeats", "listed both ways", "self-loops", "zero weights", "short of the threshold"]
    assert report.set_aside == dict.fromkeys(
        [*kinds, "lone nodes", "blank rows", "missing weights", "notes"], 1
    )
    assert (report.rows_read, report.links_kept, report.n_nodes, report.n_isolated) == (10, 1, 5, 3)


def test_a_contact_list_has_its_time_first():
    pairs = [(i % 7 + 1, (i * i + 3) % 7 + 11 if i % 2 else (i + 1) % 7 + 1) for i in range(40)]
    net = read("".join(f"{500 + 20 * at} {i} {j}\n" for at, (i, j) in enumerate(pairs)), directed=True)
    assert links(net) == {f"{i}>{j}" for i, j in pairs}


def test_an_id_column_beside_one_other_holds_nodes():
    assert links(read("id,boss,weight\n1,7,2\n2,7,5\n3,1,1\n4,1,1\n")) == {"1-7", "2-7", "1-3", "1-4"}


def test_a_link_that_spells_the_header_is_a_link():
    assert links(read("i,j,w\nh,i,1\ni,j,2\n")) == {"h-i", "i-j"}


def test_a_time_of_zero_is_no_zero_weight():
    assert read("".join(f"n{i} n{i + 1} {i}\n" for i in range(12))).n_edges == 12


@pytest.mark.parametrize(
    ("text", "directed", "unsure"),
    [
        ("% asym unweighted\n1 2\n2 1\n", True, False),
        ("% sym unweighted\n1 2\n2 3\n", False, False),
        ("# Directed graph: g.txt\n1 2\n2 1\n2 3\n", True, False),
        ("# Directed graph (each unordered pair of nodes is saved once)\n1 2\n2 1\n2 3\n3 2\n", False, False),
        ("Source,Target,Type,Id,Weight\n1,2,Directed,0,1.0\n", True, False),
        ("Source,Target,Type,Id,Weight\n1,2,Undirected,0,1.0\n", False, False),
        ("1 2\n2 1\n2 3\n", False, True),
        ("pre,post\na,b\nb,c\n", False, True),
    ],
)
def test_direction_follows_the_file(text, directed, unsure):
    net = read(text)
    assert (net.directed, "direction-guessed" in codes(net.report.warnings)) == (directed, unsure)
    assert read(text, not directed).directed != directed
    assert "direction-guessed" not in codes(read(text, False).report.warnings)


def test_named_ends_give_the_direction_whatever_their_order():
    assert links(read("target,source\na,b\n", True)) == {"b>a"}
    assert links(read("s,t,Type\na,b,Directed\nb,c,Undirected\n")) == {"a>b", "b>c", "c>b"}


def test_declared_counts_restore_nodes_and_reveal_a_cut():
    assert read("# Nodes: 5 Edges: 2\n1 2\n2 3\n").n_nodes == 5
    warning = the_warning(read("% sym\n% 9 5 5\n1 2\n2 3\n").report.warnings, "fewer-links-than-declared")
    assert re.findall(r"\d+", warning) == ["9", "2"]
    net = read("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n")
    assert (net.n_nodes, net.n_edges) == (4, 5)
    assert read("6 6 2\n1 2\n2 3\n").n_nodes == 6


@pytest.mark.parametrize(
    ("text", "code", "naming"),
    [
        ("Elm,Oak\nAsh,Yew\nYew,Fir\n", "header-guessed", '"Elm", "Oak"'),
        ("3 2\n1 2\n1 3\n", "counts-row-guessed", "skip_lines=1"),
        ("a,b\nb,c\nc", "row-without-separator", "Line 3"),
        (",a,b,c\na,0,1,1\nb,1,0,0\n", "matrix-labels-differ", '"b"'),
        ("x,y\n0.1,0.5\n0.3,0.2\n", "labels-look-like-measurements", '"0.1"'),
        ("source,target\n1,2,1\n2,3,5\n3,4,1\n", "header-too-short", ""),
        ("a,2\nb,1\nc,1\nd,0\n", "may-be-degrees", 'format="sequence"'),
        ("from,to,category\na,b,0\nb,c,3\n", "weight-guessed", '"category"'),
        ("Ann,Bo\nBo,ann\n", "labels-kept-apart", '"ann"'),
        ("s,t\n1.23457E+11,5\n", "label-suspect", '"1.23457E+11"'),
        ("a,b\n1-Mar,b\n", "label-suspect", '"1-Mar"'),
        ("1 2 1\n2 3 1\n3 1 1\n", "format-guessed", 'format="matrix"'),
        ("1,500\n2,120\n3,14\n7,1\n", "may-be-degrees", 'format="histogram"'),
        ("".join(f"bee{i % 4},plant{i % 5}\n" for i in range(12)), "may-be-bipartite", 'pairs="bipartite"'),
        ('from,to,note\na,b,"x\nb,c,y\nc,d,z"\n', "quote-spans-rows", "line 2"),
        ("1 2\n2 3\n#3 4\n", "rows-read-as-comments", '"#3 4"'),
        ("1 2\n2 3\n3 4\n4 5\n5 6\n6 end\n", "word-among-numbers", '"end"'),
    ],
)
def test_what_could_be_misread_gets_a_warning(text, code, naming):
    assert naming in the_warning(read(text).report.warnings, code)


@pytest.mark.parametrize(
    ("text", "code", "naming"),
    [
        ("source,target\na,b\nb,c\nRoe, J,d\n", "uneven-rows", "Line 4 has 3"),
        ("a b c d\nb c\nc d a\n", "uneven-rows", 'format="adjlist"'),
        ("New York Boston\nBoston Salem\n", "uneven-rows", "Line 2 has 2"),
        ('a,b\n"b,c\nc,d\n', "file-damaged", "Line 2"),
        ("from,to,weight\na,b,1\n\n# note\nb,c,high\n", "weight-not-numeric", 'Line 5 has "high"'),
        ("a:b\nb:c\n", "too-few-columns", "separator"),
        ("degree,count\n1,5\n2,3\n", "degrees-not-links", "read_degrees"),
        ("node,degree\na,5\nb,3\n", "degrees-not-links", "read_degrees"),
        ("source,target\n", "no-links", None),
        ("# nothing\n", "file-empty", 'comments="none"'),
    ],
)
def test_refusals_name_the_line_and_the_remedy(text, code, naming):
    with refused(code, naming=naming):
        read(text)


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("source,target\na,b\n", {"header": False}, {"source-target", "a-b"}),
        ("a,b\nb,c\n", {"header": True}, {"b-c"}),
        ("a:b\n", {"separator": ":"}, {"a-b"}),
        ("x,a,b\ny,b,c\n", {"columns": (1, 3)}, {"b-x", "c-y"}),
        ("One,Two,Three\n1,2,3\n", {"columns": ("three", "Two")}, {"2-3"}),
        ("a,b\nc,d\nd,e\n", {"skip_lines": 1}, {"c-d", "d-e"}),
        ("#1 2\n2 3\n", {"comments": "none"}, {"#1-2", "2-3"}),
        ("!a b\nc d\n", {"comments": "!"}, {"c-d"}),
        ("a,b,0\n", {"weight": False}, {"a-b"}),
        ("a\tb\t1,500\nb\tc\t2,500\n", {"decimal": ",", "threshold": 2}, {"b-c"}),
        ("a b c\nb d\n", {"format": "adjlist"}, {"a-b", "a-c", "b-d"}),
        ("degree,count\n1,5\n", {"format": "edges"}, {"1-5"}),
    ],
)
def test_each_guess_can_be_overridden(text, settings, expected):
    assert links(read(text, **settings)) == expected


def test_block_boundaries_change_nothing(monkeypatch):
    rows = [
        f'n{i},"n, {i + 1}","two\nlines"\n' if i % 7 else f'"n, {i}",n{i}\n# a note\n\n' for i in range(60)
    ]
    text = "from,to,note\n" + "".join(rows)
    whole = read(text)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 40)
    assert (links(read(text)), read(text).report) == (links(whole), whole.report)
    assert whole.n_edges == 60
    with refused("uneven-rows", naming=f"Line {text.count(chr(10)) + 1} has 4"):
        read(text + "a,b,c,d\n")


@given(
    st.lists(
        st.lists(
            st.text("ab\0é", max_size=3)
            | st.text("ab", min_size=7, max_size=9).map(lambda end: "x" * 88 + end)
        )
    )
)
def test_numbering_in_small_batches_is_exact(blocks):
    blocks, batched = blocks * 3, numbering.Numbering()
    with mock.patch.object(numbering, "_BATCH", 1):
        for block in blocks:
            batched.add(pa.array(["skipped", *block], pa.string())[1:])
    names, codes = batched.finish()
    labels = [label for block in blocks for label in block]
    assert names.tolist() == list(dict.fromkeys(filter(None, labels)))
    assert [[*names, ""][code] for code in codes] == labels


def test_rows_far_beyond_the_sample_are_still_checked():
    rows = "".join(f"n{i},n{i + 1},1\n" for i in range(30_000))
    with refused("weight-not-numeric", naming='Line 30,001 has "oops"'):
        read(rows + "a,b,oops\n")
    assert "Ann" in read("Ann,Bo\n" + rows.replace(",1\n", "\n") + "n5,Bo\n").labels
    assert "#tag" in the_warning(read(rows + "#tag,n5,1\n").report.warnings, "rows-read-as-comments")
    assert read(rows + "a,b,0\n").report.set_aside == {"zero weights": 1}
