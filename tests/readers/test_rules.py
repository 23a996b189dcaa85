"""Each rule of a guess, with a table that it decides."""

import pytest

from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables import columns, header, kinds
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.layout import find_layout
from tests.messages import codes, the_warning

# In the order of the rules: whether the first row is a header, and the table with "/" between its rows.
FIRST_ROWS = [
    (True, "source,target"),
    (False, ",.3,.1,.4,.2/.3,,.5,.1,.2/.1,.5,,.2,.3"),
    (True, ",p,r/0,a,b/1,b,c"),
    (False, "z/a,b/b,c"),
    (True, "p r/1 a b/2 b c"),
    (True, "id,7,8,9/7,0,1,0/8,1,0,0/9,0,0,0"),
    (True, "0,1/a,b/b,c"),
    (True, "from,to/a,b/b,c"),
    (True, "Wer,Wen,Stärke/a,b,1/b,c,2"),
    (None, "a,b,x/a,c,1/b,c,2"),
    (None, "from,to/to,be/be,from"),
    (False, "1,2/2,3"),
    (True, "person,friend/Ann,Bo/Bo,Cy"),
    (False, "Ann,Bo/Bo,Cy"),
    (True, "Wer,Wen/G1,G2/G2,G3/G3,G4"),
    (False, "n1,n2/n3,n4/n4,n5"),
    (None, "Elm,Oak/Ash,Yew/Yew,Fir"),
]
KINDS = [
    ("matrix", ",a,b/a,0,1/b,1,0"),
    ("edges", "a,b/b,c"),
    ("edges", ",p,r/0,1,2/1,2,7/2,7,9"),
    ("edges", "source,target/1,2/2,3"),
    ("matrix", "5 1 2 3 4/1 2 0 0 0/2 0 3 0 1/3 0 0 0 0/4 0 7 0 0"),
    ("matrix", "a,0,1,0/b,1,0,2/c,0,2,0"),
    ("matrix", ",x,y/a,1,0/b,0,2/c,1,1"),
    ("matrix", "0 1/1 0"),
    ("edges", "1 2/2 3/3 4"),
    ("matrix", "0 1 0/0 0 1/1 0 0"),
    ("matrix", "0 1 2/1 0 3/2 4 0"),
    ("edges", "1 2 1/2 3 1/3 1 1"),
    ("matrix", "0 1 0/1 0 1"),
    ("edges", "1 2 5/2 7 1/7 9 2/9 1 7"),
]
RING = [(i % 9 + 1, (i + 1 + i // 9) % 9 + 1) for i in range(24)]
NODES = [
    ((1, 2), "0.5 a b/0.7 b c"),
    ((1, 2), "e1,a,b/e2,b,c/e3,c,d"),
    ((1, 2), "1600000000 1 2/1500000000 2 7"),
    ((1, 2), "/".join(f"{100 + 20 * at} {i} {j}" for at, (i, j) in enumerate(RING))),
    ((1, 2), "100 1 2/120 2 3/140 3 1"),
    ((0, 1), "1 1 2/2 3 1/3 2 3"),
    ((0, 2), "a,likes,b/b,likes,c"),
    ((0, 1), "a,b,1/b,c,2"),
]


def table_of(text):
    return text_table(text.replace("/", "\n").encode(), Reading())


@pytest.mark.parametrize(
    ("rule", "example"), list(zip(header.RULES, FIRST_ROWS, strict=True)), ids=lambda x: str(x[0])
)
def test_header_rules(rule, example):
    table = table_of(example[1])
    assert header.judge(table, table.head[0], table.head[1:]) == (example[0], rule.reason)


@pytest.mark.parametrize(
    ("rule", "example"), list(zip(kinds.RULES, KINDS, strict=True)), ids=lambda x: str(x[0])
)
def test_matrix_rules(rule, example):
    found = kinds.kind_of_table(find_layout(table_of(example[1]), Reading()))
    assert (found.verdict, found.reason) == (example[0], rule.reason)


@pytest.mark.parametrize(
    ("rule", "example"), list(zip(columns.RULES, NODES, strict=True)), ids=lambda x: str(x[0])
)
def test_column_rules(rule, example):
    reading = Reading()
    assert columns.node_columns(find_layout(table_of(example[1]), reading), reading) == example[0]
    assert reading.guesses["columns"].reason == rule.reason
    assert codes(reading.warnings) == (["node-columns-guessed"] if rule.alternative else [])


def test_an_unsure_guess_counts_the_columns_as_the_file_does():
    reading = Reading()
    layout = find_layout(table_of("10:00 100 1 2/10:20 120 2 3/10:40 140 3 1"), reading)
    assert columns.node_columns(layout, reading) == (2, 3)
    fixes = the_warning(reading.warnings, "node-columns-guessed").fixes
    assert [fix.changes for fix in fixes] == [{"columns": (3, 4)}, {"columns": (2, 3)}]
