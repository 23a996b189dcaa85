"""Matrices in text, in workbooks and as arrays."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from tests.messages import refused, the_warning
from tests.readers.reading import links, read, saved, workbook

LABELLED = {
    "empty corner": ",a,b,c,d\na,0,1,0,0\nb,1,0,2,0\nc,0,2,0,0\nd,0,0,0,0\n",
    "named corner": "gene\ta\tb\tc\td\na\t0\t1\t0\t0\nb\t1\t0\t2\t0\nc\t0\t2\t0\t0\nd\t0\t0\t0\t0\n",
    "R write.table": '"a" "b" "c" "d"\n"a" 0 1 0 0\n"b" 1 0 2 0\n"c" 0 2 0 0\n"d" 0 0 0 0\n',
    "columns shuffled": ",d,c,a,b\na,0,0,0,1\nb,0,2,1,0\nc,0,0,0,2\nd,0,0,0,0\n",
    "header only": "a,b,c,d\n0,1,0,0\n1,0,2,0\n0,2,0,0\n0,0,0,0\n",
    "row labels only": "a,0,1,0,0\nb,1,0,2,0\nc,0,2,0,0\nd,0,0,0,0\n",
    "pandas index for rows": ",a,b,c,d\n0,0,1,0,0\n1,1,0,2,0\n2,0,2,0,0\n3,0,0,0,0\n",
    "R's names for columns": ",V1,V2,V3,V4\na,0,1,0,0\nb,1,0,2,0\nc,0,2,0,0\nd,0,0,0,0\n",
    "blank for zero": ",a,b,c,d\na,,1,,\nb,1,,2,\nc,,2,,\nd,,,,\n",
    "NaN diagonal": ",a,b,c,d\na,NaN,1,0,0\nb,1,NA,2,0\nc,0,2,,0\nd,0,0,0,-\n",
    "truth values": ",a,b,c,d\na,FALSE,TRUE,FALSE,FALSE\nb,TRUE,FALSE,TRUE,FALSE\nc,FALSE,TRUE,FALSE,FALSE\n"
    "d,FALSE,FALSE,FALSE,FALSE\n",
    "decimal commas and a title": "Contacts\n;a;b;c;d\na;0;0,5;0;0\nb;0,5;0;2;0\nc;0;2;0;0\nd;0;0;0;0\n",
    "workbook": workbook(m=[[], [None, None, *"abcd"], *([None, *row] for row in [
        ["a", 0, 1, 0, 0], ["b", 1, 0, 2, 0], ["c", 0, 2, 0, 0], ["d", 0, 0, 0, 0]])]),
}  # fmt: skip
ARRAY = np.array([[0, 1.5, 0, 0], [0, 0, 2, 0], [1, 0, 7, 0], [0, 0, 0, 0]])


@pytest.mark.parametrize("text", LABELLED.values(), ids=LABELLED)
def test_labelled_matrices(text):
    net = read(text)
    assert (net.labels, links(net), net.report.warnings) == (list("abcd"), {"a-b", "b-c"}, ())
    assert net.report.rows_read == 16


@pytest.mark.parametrize(
    ("text", "n_nodes", "expected"),
    [
        ("0 1\n1 0\n", 2, {"0-1"}),
        ("0 1 0\n1 0 0\n0 0 0\n", 3, {"0-1"}),
        ("0,1,1\n1,0,1\n1,1,0\n", 3, {"0-1", "0-2", "1-2"}),
        ("0,1,0\n0,0,1\n1,0,0\n", 3, {"0>1", "1>2", "2>0"}),
        ("1,0.5,0\n0.5,1,0\n0,0,1\n", 3, {"0-1"}),
        ("0,0,0\n0,0,0\n0,0,0\n", 3, set()),
        ("0,1,2\n0,1,0\n1,0,0\n0,0,0\n", 3, {"0-1"}),
        (",0,1,2\n0,0,1,0\n1,1,0,0\n2,0,0,0\n", 3, {"0-1"}),
        (",7,8,9\n9,0,0,0\n8,1,0,0\n7,0,1,0\n", 3, {"7-8"}),
        ("id,7,8,9\n7,0,1,0\n8,1,0,0\n9,0,0,0\n", 3, {"7-8"}),
        (",a,b\na,0,1\nb,1,0\n", 2, {"a-b"}),
        (",a.b,X2\na b,0,1\n2,1,0\n", 2, {"2-a b"}),
        ("0\n1 0\n0 1 0\n0 0 0 0\n", 4, {"0-1", "1-2"}),
        (",a,b,c\na,0,1,0\nb,,0,1\nc,,,0\n", 3, {"a-b", "b-c"}),
        (",b,c,x\na,1,0,0\nb,0,1,0\nc,1,0,0\ny,0,0,1\n", 5, {"a>b", "b>c", "c>b", "y>x"}),
        (",a,b,c,Total\na,0,1,0,1\nb,1,0,0,1\nc,0,0,0,0\nTotal,1,1,0,2\n", 3, {"a-b"}),
    ],
)
def test_small_and_odd_matrices(text, n_nodes, expected):
    net = read(text)
    assert (net.report.format, net.n_nodes, links(net)) == ("matrix", n_nodes, expected)


def test_a_small_square_can_be_either():
    text = "0 1 2\n1 0 3\n2 4 0\n"
    assert links(read(text, format="edges")) == {"0-1"}
    assert read(text, threshold=2).n_edges == 4
    assert "format" in the_warning(read(text, threshold=2).report.warnings, "format-guessed").options


@pytest.mark.parametrize(
    ("content", "code", "naming"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,NaN\nc,0,1,0\n", "cell-missing", 'row 2, column 3 ("b" to "c")'),
        (",a,b,c\na,0,1,0\nb,1,0,\nc,0,1,0\n", "cell-missing", "row 2, column 3"),
        ("0 1 0\n1 0 nan\n0 1 0\n", "cell-missing", "row 2, column 3"),
        ("0,1,0,0,0\n1,0,0,0,0\n0,0,0,0,1\n0,0,0,0,0\n0,0,1", "cell-missing", "row 5, column 4"),
        (
            saved(lambda file: np.save(file, np.where(ARRAY == 2, np.nan, ARRAY))),
            "cell-missing",
            "row 2, column 3",
        ),
        (",a,b,c\na,0,1,0\nb,1,0,x1\nc,0,1,0\n", "cell-not-numeric", 'Line 3, column 4 has "x1"'),
        (",a,b,c\na,0,1,0\nb,1,0,0\nb,0,1,0\n", "matrix-label-repeated", '"b"'),
        ("0 1 0\n1 0 1\n", "matrix-not-square", 'pairs="bipartite"'),
        ("0 1 0 0 1 0\n1 0 1 0 0 2\n0 0 0 0 0 0\n", "matrix-not-square", 'pairs="bipartite"'),
        (saved(lambda file: np.save(file, np.zeros((2, 2, 3, 3)))), "not-a-matrix", "(2, 2, 3, 3)"),
        (saved(lambda file: np.save(file, ARRAY))[:-8], "file-damaged", None),
    ],
)
def test_refusals(content, code, naming):
    with refused(code, naming=naming):
        read(content)


def test_a_dense_matrix_asks_for_a_threshold():
    correlations = np.corrcoef(np.random.default_rng(1).normal(size=(8, 12)))
    text = saved(lambda file: np.savetxt(file, correlations))
    with refused("threshold-needed", "threshold", "top"):
        read(text)
    with refused("threshold-needed", "threshold", "top"):
        read(text, n_nodes=20)
    upper = correlations[np.triu_indices(8, 1)]
    for keep, count in (("above", upper >= 0.2), ("below", upper <= 0.2), ("absolute", abs(upper) >= 0.2)):
        assert read(text, threshold=0.2, keep=keep).n_edges == count.sum()
    assert read(text, top=5).n_edges == 5


def test_a_p_value_of_zero_is_the_strongest():
    net = read(",a,b,c\na,0,0,0.5\nb,0,0,0.01\nc,0.5,0.01,0\n", threshold=0.05, keep="below")
    assert links(net) == {"a-b", "b-c"}


@pytest.mark.parametrize(
    ("write", "first"),
    [
        (lambda file: np.save(file, ARRAY), 0),
        (lambda file: np.save(file, np.asfortranarray(ARRAY).astype(">f4")), 0),
        (lambda file: np.savez_compressed(file, A=ARRAY, names=np.array(list("abcd"))), 0),
        (lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(ARRAY)), 0),
        (lambda file: scipy.sparse.save_npz(file, scipy.sparse.csc_array(ARRAY)), 0),
        (lambda file: scipy.io.savemat(file, {"n": 4, "xy": np.ones((4, 2)), "A": ARRAY}), 1),
        (
            lambda file: scipy.io.savemat(
                file, {"Problem": {"A": scipy.sparse.csc_array(ARRAY)}}, do_compression=True
            ),
            1,
        ),
        (lambda file: scipy.io.mmwrite(file, ARRAY), 1),
    ],
)
def test_arrays(write, first):
    net = read(saved(write))
    assert (net.n_nodes, links(net)) == (4, {f"{i + first}>{j + first}" for i, j in ((0, 1), (1, 2), (2, 0))})


def test_several_variables_need_a_choice():
    content = saved(lambda file: np.savez(file, left=ARRAY, right=ARRAY.T))
    with refused("part-unknown", "variable", naming='"left", "right"'):
        read(content)
    assert "1>0" in links(read(content, variable="right"))


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    array = np.array([[Trap()]], dtype=object)
    for content, code in (
        (pickle.dumps(Trap()), "format-unknown"),
        (saved(lambda f: np.save(f, array)), "content-unsupported"),
        (saved(lambda f: np.savez(f, array)), "content-unsupported"),
    ):
        with refused(code, naming="pickle"):
            read(content)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("gap", ["", "nan", "NA"])
@pytest.mark.parametrize("unmeasured", [[0], [7], [0, 1, 4, 7]], ids=str)
def test_a_bare_matrix_keeps_and_names_its_first_and_last_nodes_without_values(unmeasured, gap):
    ring = np.roll(np.eye(8), 1, 0) + np.roll(np.eye(8), -1, 0)
    ring[unmeasured] = ring[:, unmeasured] = np.nan
    net = read(pd.DataFrame(ring).to_csv(index=False, header=False, na_rep=gap).encode())
    assert net.n_nodes == 8 and sorted(net.unmeasured.labels) == list(map(str, unmeasured))
    assert "nodes-unmeasured" in [warning.code for warning in net.report.warnings]
