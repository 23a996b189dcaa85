"""One small file for each kind that people bring, with its true counts."""

import json
from pathlib import Path

import pytest

from degrecon_core import InputError
from tests.messages import refused
from tests.readers.reading import read

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text())
NO_ANSWER = ("nodes-unmeasured", "", {"unmeasured": "keep"})
# For each message about a doubtful file: its code, what it must name, and the settings that answer it.
QUESTIONS = {
    **{name: [NO_ANSWER] for name in EXPECTED if name.startswith("survey_wide")},
    "survey_wide_99.csv": [("missing-codes-guessed", '"99"', {"missing": 99}), NO_ANSWER],
    "survey_long_99.csv": [("missing-codes-guessed", '"99"', {"missing": 99}), NO_ANSWER],
    "siena_codes.dat": [("missing-codes-guessed", "9, 10", {"missing": (9, 10)}), NO_ANSWER],
    "dyad_census.csv": [("weight-guessed", '"helps"', {"weight": "likes"})],
    "pajek_two_relations.net": [("layer-guessed", '"likes", "avoids"', {"layer": "likes"})],
    "gephi_adjlist_three_wide.csv": [("nodes-in-other-columns", '"column 3"', {"format": "adjlist"})],
    "conn_subject.mat": [("columns-without-rows", "names2", {"pairs": "all"})],
    "uncovered_parcel.tsv": [("nodes-unmeasured", '"fir"', {"unmeasured": "drop"})],
    "stack_of_three.npy": [("layer-guessed", '"1", "2", "3"', {"layer": 2})],
    "ragged_numbers.lst": [("uneven-rows", "Line 3", {"format": "adjlist"})],
    "fdt_network_matrix": [("direction-guessed", "", {"directed": False})],
    "skew_coord.mtx": [("weights-negative", "", {"keep": "above"})],
    "na.xlsx": [("missing-codes-guessed", '"#N/A"', {"missing": "#N/A"})],
}
UNREAD = {"weighted.lgl": "LGL", "igraph.dot": "Graphviz"}


def read_case(name, **settings):
    return read((CASES / name).read_bytes(), name=name, **EXPECTED[name]["kwargs"] | settings)


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - UNREAD.keys()))
@pytest.mark.slow
def test_a_case_is_read_right_once_its_questions_are_answered(name):
    questions = QUESTIONS.get(name, [])
    if questions:
        try:
            said = read_case(name).report.warnings
        except InputError as refusal:
            said = [refusal.message]
        assert len(said) == len(questions)
        for message, (code, named, answer) in zip(said, questions, strict=True):
            assert message.code == code
            assert named in message and answer.keys() <= {*message.options}
    net = read_case(name, **{key: value for *_, answer in questions for key, value in answer.items()})
    found = {
        "nodes": net.n_nodes,
        "edges": net.n_edges,
        "directed": net.directed,
        "max_degree": net.degrees().max(),
    }
    assert (found, net.report.warnings) == ({key: EXPECTED[name][key] for key in found}, ())


@pytest.mark.parametrize(
    ("content", "named"),
    [
        *(((CASES / name).read_bytes(), named) for name, named in UNREAD.items()),
        ("% a path and a star\n4 3\n2\n1 3 4\n2\n2\n", "METIS"),
        ("3 2 1\n2 7\n1 7 3 5\n2 5\n", "METIS"),
        ('<?xml version="1.0"?>\n<graph id="1" xmlns="http://www.cs.rpi.edu/XGMML"></graph>', "XGMML"),
        (b"RDX3\nX\n\0\0\0\3", "RData"),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_an_unread_format_is_named_with_a_way_out(content, named):
    with refused("format-unknown", naming=named) as caught:
        read(content)
    assert any(readable in str(caught.value) for readable in ("GraphML", "graphml", ".gml"))
