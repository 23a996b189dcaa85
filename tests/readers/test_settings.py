"""Weights, node lists, sides and checked pairs; the settings object and its flags."""

import argparse
import inspect
import json
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from degrecon_core import InputError
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.options.front_ends import FrontEnd, as_flag, flags_for
from degrecon_core.options.table import OPTIONS
from degrecon_core.readers import ReadOptions, read_checked_pairs, read_network
from tests.messages import refused, the_warning
from tests.readers.reading import links, read, workbook

SCORED = "from,to,year,r,pvalue\na,b,0,0.9,0\nb,c,1,-0.8,0.01\nc,d,2,0.5,0.05\nd,a,3,0,0.9\nb,a,4,0.1,0.7\n"


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, {"a-b", "b-c", "c-d"}),
        ({"threshold": 0.5}, {"a-b", "c-d"}),
        ({"threshold": 0.6, "keep": "absolute"}, {"a-b", "b-c"}),
        ({"weight": "PValue", "threshold": 0.01}, {"a-b", "b-c"}),
        ({"weight": 5, "top": 1}, {"a-b"}),
        ({"top": 2}, {"a-b", "c-d"}),
        ({"top": 2, "keep": "absolute"}, {"a-b", "b-c"}),
        ({"weight": "year"}, {"a-b", "b-c", "c-d", "a-d"}),
    ],
)
def test_thresholds(settings, expected):
    net = read(SCORED, **settings)
    assert (links(net), net.n_nodes) == (expected, 4)


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(1, 9)), min_size=1),
    st.integers(1, 8),
)
def test_top_keeps_the_strongest_distinct_links(rows, top):
    ranked = [f"{min(i, j)}-{max(i, j)}" for i, j, _ in sorted(rows, key=lambda row: -row[2]) if i != j]
    text = "source,target,weight\n" + "".join(f"{i},{j},{weight}\n" for i, j, weight in rows)
    assert links(read(text, top=top)) == set(list(dict.fromkeys(ranked))[:top])


@pytest.mark.parametrize(
    ("separator", "cells"),
    [
        (";", ["1.234,5", "0,25"]),
        (",", ['"1,234.5"', "0.25"]),
        ("\t", ["1\xa0234,5", "25%"]),
        (",", ["+1.2345E3", " .25 "]),
    ],
)
def test_numbers_as_people_write_them(separator, cells):
    text = "\n".join(
        map(separator.join, [["from", "to", "weight"], ["a", "b", cells[0]], ["b", "c", cells[1]]])
    )
    assert [read(text, threshold=bar).n_edges for bar in (0.25, 0.26, 1234.5, 1234.6)] == [2, 1, 1, 0]


def warning_of(code, text, **settings):
    return the_warning(read(text, **settings).report.warnings, code)


def test_warnings_about_weights():
    assert warning_of("top-splits-ties", "a,b,1\nb,c,1\n", top=1).startswith("1 link ")
    assert "keep" in warning_of("weights-read-as-p-values", "from,to,p\na,b,0.1\nb,c,0.9\n", top=1).options
    assert "keep" in warning_of("weights-negative", SCORED, threshold=0.5).options
    assert "decimal" in warning_of("decimal-mark-guessed", "a\tb\t1,200\nb\tc\t5\n").options
    with refused("weights-needed", "weight", "threshold"):
        read("a,b\nb,c\n", threshold=1)


@pytest.mark.parametrize(
    "nodes",
    [
        ["a", "b c", "d", "lone one"],
        b"a\nb c\nd\nlone one\n",
        b"lone one\na\nb c\nd\nd\n\n",
        b"Node\r\na\r\nb c\r\nd\r\nlone one\r\n",
        b"a,b c,d,lone one",
        b"Id,Label,Alter\n0,a,5\n1,b c,5\n2,d,6\n3,lone one,7\n",
        b'"","x"\n"1","a"\n"2","b c"\n"3","d"\n"4","lone one"\n',
        workbook(nodes=[["name"], ["a"], ["b c"], ["d"], ["lone one"]]),
    ],
)
def test_a_node_list_restores_isolated_nodes(nodes):
    net = read("a,b c\nb c,d\n", nodes=nodes)
    assert (net.labels, net.report.n_added, net.report.warnings) == (["a", "b c", "d", "lone one"], 1, ())


def test_node_lists_and_totals_that_disagree_with_the_links():
    assert read("1,2\n2,3\n", nodes=range(1, 6)).n_nodes == 5
    assert read("1,2\n2,3\n", nodes=b"id\n1\n2\n3\n4\n").n_nodes == 4
    assert read("a,b\nb,c\n", n_nodes=5).degrees().tolist() == [1, 2, 1, 0, 0]
    assert '"c"' in warning_of("nodes-not-listed", "a,b\nb,c\n", nodes=["a", "b", "see"])
    with refused("no-node-matches", naming='"x", "y"'):
        read("a,b\nb,c\n", nodes=["x", "y"])
    with refused("node-count-mismatch", "n_nodes", naming="3 nodes"):
        read("a,b\nb,c\n", n_nodes=2)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("% bip unweighted\n% 3 2 3\n1 1\n1 2\n2 2\n", {}),
        ("1,1\n1,2\n2,2\n", {"pairs": "bipartite", "n_nodes": (2, 3)}),
        ("bee,rose\nbee,iris\nfly,iris\n,fern\n", {"pairs": "bipartite"}),
        ("1 1 0\n0 1 0\n", {"pairs": "bipartite"}),
        (",rose,iris,fern\nbee,1,1,0\nfly,0,1,0\n", {}),
        ("*Vertices 5 2\n*Edges\n1 3\n4 1\n2 4\n", {}),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 3\n1 1\n1 2\n2 2\n", {"pairs": "bipartite"}),
    ],
)
def test_bipartite(text, settings):
    net = read(text, **settings)
    assert (net.directed, net.n_pairs, net.partners("out"), net.partners("in")) == (True, 6, 3, 2)
    assert net.degrees("out")[net.senders].tolist() == [2, 1]
    assert net.degrees("in")[net.receivers].tolist() == [1, 2, 0]


def test_a_bipartite_file_read_as_undirected_keeps_its_sides_apart():
    assert read("% bip\n1 1\n1 2\n", False).degrees().tolist() == [2, 1, 1]


def test_regulators_may_link_to_every_other_node():
    net = read("r1,g1\nr1,r2\nr2,g2\nr3,\n", pairs="regulators", n_nodes=10)
    assert (net.names[net.senders].tolist(), net.partners("out"), net.n_pairs) == (["r1", "r2", "r3"], 9, 27)


def test_checked_pairs_come_before_the_threshold():
    checked = b"r,s,1\nr,g,0\nr,h,0\ns,r,0\ns,g,1\ns,h,0\n"
    net = read("x,g,9\ng,r,8\nr,g,7\ns,g,6\nr,s,5\n", True, checked=checked, top=2)
    assert (net.labels, links(net), net.partners("out")) == (["r", "s", "g", "h"], {"r>g", "s>g"}, 3)
    assert net.report.set_aside == {"unchecked pairs": 2, "outside the top 2": 1}
    assert "2 of the 6" in warning_of("checked-pairs-incomplete", "a,b\nb,c\n", checked=b"a,b,1\nc,d,0\n")
    two_sided = read("2,1\n1,1\n3,1\n", pairs="bipartite", checked=b"1,1\n1,2\n2,1\n2,2\n")
    assert links(two_sided) == {"1>1 (side 2)", "2>1 (side 2)"}


@pytest.mark.parametrize(
    "content",
    [
        b"a,b,1\nb,c,0\nb,a,1\n",
        b"gene1,gene2,verdict\na,b,TRUE\nb,c,FALSE\n",
        b",a,b,c\na,,1,NA\nb,1,,0\nc,NA,0,\n",
    ],
)
def test_reading_checked_pairs(content):
    pairs = read_checked_pairs(content, False)
    assert list(zip(pairs.names[pairs.source], pairs.names[pairs.target], pairs.linked, strict=True)) == [
        ("a", "b", True),
        ("b", "c", False),
    ]


@pytest.mark.parametrize(
    ("content", "code", "naming"),
    [
        (b"a,b,1\nb,a,0\n", "checked-pairs-conflict", '"a", "b"'),
        (b"a,b,1\nb,c,0.7\n", "checked-pairs-mismarked", "0.7"),
        (b"a,b\nb,c\n", "checked-pairs-unmarked", None),
    ],
)
def test_checked_pairs_must_be_marked_one_way(content, code, naming):
    with refused(code, naming=naming):
        read_checked_pairs(content, False)


@pytest.mark.parametrize(
    "settings",
    [
        *(
            {"directed": "yes"},
            {"format": "docx"},
            {"columns": (0, 1)},
            {"columns": (1, 1)},
            {"columns": (1, 9)},
        ),
        *(
            {"threshold": float("nan")},
            {"top": 0},
            {"keep": "over"},
            {"separator": "ab"},
            {"encoding": "hex"},
        ),
        *(
            {"directed": False, "pairs": "bipartite"},
            {"nodes": 5},
            {"weight": True},
            {"weight": 1},
            {"n_nodes": 2.5},
        ),
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        read_network(b"a,b,1\nb,c,2\n", **settings)


def test_every_setting_is_a_keyword():
    keywords = set(inspect.signature(read_network).parameters) - {"source", "progress"}
    assert keywords == {field.name for field in fields(ReadOptions)}


_TEXT = st.text("a-1,\\ é=", min_size=1).filter("--".__ne__)  # argparse drops a value of "--"
_COUNT = st.integers(1, 99)
_COLUMN = _TEXT | _COUNT
_SETTINGS = {
    **dict.fromkeys(("directed", "header"), st.booleans()),
    **dict.fromkeys(("sheet", "member", "variable", "encoding", "comments", "checked"), _TEXT),
    **dict.fromkeys(("top", "max_bytes", "skip_lines"), _COUNT),
    "format": st.just("matrix"),
    "separator": st.sampled_from(["\t", ",", "-", "space"]),
    "decimal": st.just(","),
    "columns": st.tuples(_COLUMN, _COLUMN),
    "weight": _COLUMN | st.just(False),
    "threshold": st.floats(allow_nan=False, allow_infinity=False),
    "keep": st.just("below"),
    "nodes": _TEXT | st.tuples(_TEXT, _TEXT),
    "n_nodes": _COUNT | st.tuples(_COUNT, _COUNT),
    "pairs": st.just("all"),
    "complete": st.just(True),
}


@given(st.fixed_dictionaries({}, optional=_SETTINGS))
def test_flags_and_keywords_round_trip(settings):
    options, parser = ReadOptions(**settings), argparse.ArgumentParser()
    add_read_flags(parser)
    assert read_options(parser.parse_args(flags_for(options.as_keywords()))) == options
    assert hash(ReadOptions(**options.as_keywords())) == hash(options)


def test_the_report_is_plain_text_and_json():
    report = read("from;to\n\x1b[2Ja;b\nb;c\n", name="x\x1b.csv").report
    assert "\x1b" not in str(report)
    assert "separator: semicolon" in str(report)
    assert json.loads(json.dumps(report.as_dict())) == report.as_dict()
    assert report.preview == (("\x1b[2Ja", "b"), ("b", "c"))


def test_the_report_names_options_as_its_front_end_does():
    report = read("a,b\nb,a\nb,c\n", n_nodes=4).report
    text = report.text(FrontEnd(as_flag, OPTIONS).render)
    assert report.as_dict()["warning_codes"] == ["direction-guessed"]
    assert "--n-nodes: 4" in text and "(--n-nodes is set)" in text and "--undirected" in text.split("\n")[-1]
    assert "n_nodes" not in text and "n_nodes: 4" in str(report)


def test_the_accounting_counts_one_of_a_kind_in_the_singular():
    assert read("from,to\na,b\na,b\nb,a\nc,c\nd,\n").report.accounting() == (
        "5 rows read = 1 link kept + 1 lone node + 1 self-loop + 1 repeat + 1 listed both ways"
    )


def test_a_side_file_is_refused_with_the_code_of_its_fault_and_without_its_fixes():
    with refused("matrix-not-square", naming="checked pairs") as caught:
        read("a,b\nb,c\n", checked=b"0 1 0\n1 0 1\n")
    assert caught.value.fixes == ()
