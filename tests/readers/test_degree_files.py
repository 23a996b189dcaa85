"""Degree histograms and sequences."""

import numpy as np
import pandas as pd
import pytest

from degrecon_core.model.degrees import as_degrees
from degrecon_core.readers import read_degrees
from tests.messages import refused
from tests.readers.reading import saved, workbook

COUNTS = pd.Series([1] * 1200 + [2] * 30 + [0] * 5, name="degree").value_counts()


@pytest.mark.parametrize(
    "content",
    [
        b"degree,count\n0,5\n1,1200\n2,30\n",
        b"2,30\n0,5\n1,1200\n",
        b"count_star(),degree\n5,0\n1200,1\n30,2\n",
        b'k,nodes\n0,5\n1,"1,200"\n2,30\nTotal,1235\n',
        b"Degrees of the survey\n\nDEGREE;FREQUENCY\n0;5\n1;1.200\n2;30\n",
        b"# degree count\n0.0 5.0\n1.0 1.2e3\n2.0 30.0\n3.0 0.0\n",
        b",degree,count,note\n0,0,5,x\n1,1,1200,x\n2,2,30,x\n",
        b"degree,count\n0,5\n1,1200\ndegree,count\n2,30\n",
        b"+------+-----+\n|degree|count|\n+------+-----+\n"
        b"|     0|    5|\n|     1| 1200|\n|     2|   30|\n+------+-----+\n",
        COUNTS.to_csv().encode("utf-16"),
        saved(COUNTS.reset_index().to_parquet),
        workbook(h=[["degree", "count"], [0, 5], [1, 1200], [2, 30]]),
    ],
)
def test_histograms(content):
    degrees = read_degrees(content)
    assert (degrees.degree.tolist(), degrees.count.tolist(), degrees.partners) == (
        [0, 1, 2],
        [5, 1200, 30],
        1234,
    )
    assert as_degrees(degrees, partners=9).count.tolist() == [5, 1200, 30]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (b"2\n1\n1\n0\n", None),
        (b"degree\n2\n1\n1\n0\n", None),
        (b"[2, 1, 1, 0]", None),
        (b"2 1 1 0\n", None),
        (saved(lambda file: np.save(file, [2, 1, 1, 0])), None),
        (b"a,2\nNA,1\n01,1\nd e,0\n", ["a", "NA", "01", "d e"]),
        (b"degree\tnode\n2\t7\n1\t8\n1\t9\n0\t10\n", ["7", "8", "9", "10"]),
        (b"107 2\n108 1\n109 1\n110 0\n", ["107", "108", "109", "110"]),
        (b'"","x"\n"a",2\n"b",1\n"c",1\n"d",0\n', list("abcd")),
        (b"Id,Label,Degree,Weighted Degree\n1,a,2,0.5\n2,b,1,1\n3,c,1,1\n4,d,0,0\n", list("abcd")),
    ],
)
def test_sequences(content, names):
    degrees = read_degrees(content)
    assert (degrees.sequence.tolist(), None if degrees.names is None else degrees.names.tolist()) == (
        [2, 1, 1, 0],
        names,
    )


def test_two_unnamed_columns_that_fit_both_ways_need_a_format():
    content = b"0,1\n1,2\n2,1\n"
    with refused("degree-format-unknown", "format"):
        read_degrees(content)
    assert read_degrees(content, format="histogram").n_nodes == 4
    assert read_degrees(content, format="sequence").sequence.tolist() == [1, 2, 1]


def test_a_total_adds_nodes_of_degree_zero_at_no_cost():
    degrees = read_degrees(b"degree,count\n1,10\n", n_nodes=10**11)
    assert (degrees.count.tolist(), degrees.report.n_added) == ([10**11 - 10, 10], 10**11 - 10)
    assert read_degrees(b"a,1\nb,1\n", n_nodes=3).sequence.tolist() == [1, 1, 0]


def test_columns_choose_among_several_degrees():
    content = b"name,in_degree,out_degree\na,1,0\nb,0,1\n"
    with refused("degree-column-ambiguous", "columns"):
        read_degrees(content)
    degrees = read_degrees(content, columns="out_degree")
    assert (degrees.names.tolist(), degrees.sequence.tolist()) == (["a", "b"], [0, 1])


@pytest.mark.parametrize(
    ("content", "code", "naming"),
    [
        (b"degree,count\n1,0.7\n2,0.3\n", "not-a-count", 'Line 2 has "0.7"'),
        (b"degree\n1\n-2\n", "not-a-count", 'Line 3 has "-2"'),
        (b"degree\n#DIV/0!\n1\n2\n", "not-a-count", "Line 2"),
        (b"degree,count\n1,\n2,\n", "not-a-count", "Line 2"),
        (b"node,degree\na,1\na,2\n", "not-degrees", '"a"'),
        (b"1,2\n1,3\n2,3\n", "not-degrees", None),
        (b"source,target\n1,2\n5,3\n", "not-degrees", None),
        (b"degree,count\n", "file-empty", None),
    ],
)
def test_refusals(content, code, naming):
    with refused(code, naming=naming):
        read_degrees(content)


@pytest.mark.parametrize(
    ("first", "is_doubted"), [("five", True), ("l2", True), ("degree", False), ("x", False), ("V1", False)]
)
def test_a_first_row_that_may_be_a_mistyped_degree_is_not_lost_in_silence(first, is_doubted):
    warnings = read_degrees(f"{first}\n3\n2\n2\n1\n1\n".encode()).report.warnings
    assert [warning.code for warning in warnings] == (["header-guessed"] if is_doubted else [])
