"""MATLAB files of versions 4 to 7.3. SciPy and h5py parse them, in a process of their own."""

import numpy as np

from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import some
from degrecon_core.readers.binary.arrays import choose_variable, load_npy, read_array, read_npz
from degrecon_core.readers.binary.isolated import run_isolated
from degrecon_core.readers.listing import Listing, strings
from degrecon_core.readers.matrix import axis_labels, from_array
from degrecon_core.readers.numbering import tidy
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import unpacked_limit
from degrecon_core.readers.tables.table import Table

# Version 4 has no magic bytes. It starts with five 32-bit numbers (type, rows, columns, whether complex, and
# the length of the name), in either byte order, and then the first variable's name.
_VERSION_4 = (
    rb"[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x7f]\0\0\0[A-Za-z]"
    rb"|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x7f][A-Za-z]"
)


def read_mat(content: bytes, reading: Reading) -> Listing | Table:
    budget = 4 * unpacked_limit(len(content), reading)
    found, _ = reading.once("variables", lambda: run_isolated("matlab", content, None, budget))
    name = choose_variable(found["shapes"], reading)
    _, payload = reading.once(("variable", name), lambda: run_isolated("matlab", content, name, budget))
    if payload.startswith(b"PK"):
        return read_npz(payload, reading, "mat", 1)
    array, rows, columns = load_npy(payload), found["labels"].get("names"), found["labels"].get("names2")
    if rows and columns and array.shape[:2] == (len(rows), len(columns)) and {*rows} < {*columns}:
        return _from_conn(array, rows, columns, reading)
    return read_array(array, "mat", 1, reading)


def _from_conn(array: np.ndarray, rows: list[str], columns: list[str], reading: Reading) -> Listing:
    """The CONN toolbox names its rows in `names`, and its columns, of which it has more, in `names2`."""
    if reading.options.pairs != "bipartite":
        reading.ask(
            "pairs",
            Message(
                "columns-without-rows",
                "Some columns of the matrix have no row, and were left out: {extra}. They are in the "
                "variable names2 but not in names. Use {pairs=all} to accept that, or {pairs=bipartite} to "
                "keep them.",
                extra=some(name for name in columns if name not in rows),
                fixes=[
                    Fix("Leave them out", {"pairs": "all"}),
                    Fix("Keep them, as a bipartite network", {"pairs": "bipartite"}),
                ],
            ),
        )
        array, columns = array[:, [columns.index(name) for name in rows]], rows
    labels = axis_labels(tidy(strings(rows)), "Row"), axis_labels(tidy(strings(columns)), "Column")
    return from_array(array, "mat", 1, reading, labels)


MATLAB = Format("mat", "MATLAB file", read_mat, sign=rb"(?s)MATLAB (5\.0|7\.3)|" + _VERSION_4, binary=True)
