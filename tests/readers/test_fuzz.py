"""Damaged files, read with random settings: only `InputError` may escape, and every row is accounted for."""

import gzip
import json
import random

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from degrecon_core import InputError
from degrecon_core.codes import REFUSALS, WARNINGS
from degrecon_core.readers import read_checked_pairs, read_degrees
from tests.messages import codes
from tests.readers.reading import read, saved, workbook, zipped
from tests.readers.test_cases import CASES
from tests.readers.test_edge_lists import SAVED, SAVED_NUMBERS
from tests.readers.test_field_formats import DL_FILES, JSON_FILES
from tests.readers.test_graph_formats import FILES
from tests.readers.test_matrices import ARRAY, LABELLED

SAMPLES = {
    "edge lists": [*SAVED.values(), *SAVED_NUMBERS.values(), "% bip\n% 2 2 2\n1 1\n2 1\n"],
    "matrices": [*(text for text in LABELLED.values() if isinstance(text, str)), "0 1 0\n1 0 1\n0 1 0\n"],
    "graph formats": [*(text for text, _, _ in FILES.values()), "*Vertices 3 1\n*Matrix\n1 0\n"],
    "cases": [path.read_bytes() for path in sorted(CASES.iterdir()) if path.suffix not in (".mat", ".xlsx")],
    "DL and JSON": [*DL_FILES.values(), *map(json.dumps, JSON_FILES.values())],
    "degrees": ["degree,count\n0,5\n1,12\n", "a 1\nb 1\n", "1\n2\n1\n", "5,1\n6,1\n", "a,b,1\nb,c,0\n"],
    "binary": [
        gzip.compress(b"a,b\nb,c\n", mtime=0),
        zipped({"a.csv": "a,b\nb,c\n"}),
        saved(lambda file: np.save(file, ARRAY)),
        saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(ARRAY), compressed=False)),
        saved(pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "w": [1.0, 2.0]}).to_parquet),
    ],
    "native": [
        workbook(s=[["a", "b"], ["b", "c"]]),
        saved(lambda f: scipy.io.savemat(f, {"A": scipy.sparse.csc_array(ARRAY)})),
    ],
}
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t ,,;|\"'#%*[]<>-.01\0\xff"),
    *(
        text.encode()
        for text in (
            "nan",
            "inf",
            "1e999",
            "-1",
            "9" * 30,
            "²",
            "１",
            "\xa0",
            "\u2028",
            "\x1f",
            "Total",
            "\n\n",
            "{}",
        )
    ),
]
SETTINGS = [
    *({"format": name} for name in ("edges", "matrix", "adjlist", "mtx", "gml", "graphml", "pajek", "sif")),
    *(
        {"pairs": "bipartite"},
        {"pairs": "regulators"},
        {"directed": True},
        {"directed": False},
        {"header": True},
    ),
    *({"header": False}, {"columns": (2, 3)}, {"weight": 3}, {"threshold": 1}, {"top": 1, "keep": "below"}),
    *({"format": name} for name in ("survey", "mitab", "dl", "json", "connectogram")),
    *({"layer": 2}, {"layer": "merged"}, {"missing": "NA,9"}, {"unmeasured": "drop"}, {"unmeasured": "zero"}),
    *({"n_nodes": 50}, {"skip_lines": 1}, {"separator": " "}, {"decimal": ","}, {"comments": "none"}),
]


def damaged(content, rng):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.choice([0, 1, 1, 2, 3, 8])):
        at, length = rng.randrange(len(content) + 1), rng.choice([0, 1, 1, 3, 12])
        piece, copy = rng.choice(PIECES), content[rng.randrange(len(content) + 1) :][:length]
        action = rng.randrange(9)
        if action == 0:
            del content[at:]
        elif action < 3:
            content[at : at + 1] = rng.randbytes(1)
        else:
            content[at : at + length] = [piece, piece, copy, b""][action % 4]
    return bytes(content)


def attempt(kind, seed):
    """One read of one damaged file; whether it succeeded."""
    rng = random.Random(f"{kind} {seed}")
    content = damaged(rng.choice(SAMPLES[kind]), rng)
    settings = {
        name: value
        for chosen in rng.sample(SETTINGS, rng.choice([0, 0, 1, 2]))
        for name, value in chosen.items()
    }
    try:
        match rng.randrange(3 if kind == "degrees" else 12):
            case 0:
                read_degrees(content, format=rng.choice([None, None, "histogram", "sequence"]))
            case 1:
                read_checked_pairs(content)
            case 2:
                read("a,b,1\nb,c,2\n", **{rng.choice(["nodes", "checked"]): content}, **settings)
            case _:
                report = read(content, **settings).report
                assert str(report) and {*codes(report.warnings)} <= WARNINGS.keys()
    except InputError as error:
        assert error.code in REFUSALS.keys() - {"unspecified"}, error
        return False
    return True


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.slow
def test_only_input_errors_escape(kind):
    outcomes = {attempt(kind, seed) for seed in range(8 if kind == "native" else 250)}
    assert outcomes == {True, False}
