"""Matrix Market, including the Network Repository's banner with a single %."""

import re

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix
from degrecon_core.model.text import count_of
from degrecon_core.readers.graphs.numbered import each_cell, joined, node_numbers, rows_between, values_in
from degrecon_core.readers.listing import Listing, require_declared
from degrecon_core.readers.matrix import from_array, from_entries, summed
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.text import line_at

_SIZE = re.compile(rb"[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*$", re.MULTILINE)


def read_matrix_market(text: bytes, reading: Reading) -> Listing:
    banner = text[:1000].lstrip().partition(b"\n")[0].lower().split()
    if b"complex" in banner:
        raise InputError.of(
            "content-unsupported", "The matrix holds complex numbers. Save their absolute values instead."
        )
    first = re.search(rb"^[ \t]*+[^%\s]", text, re.MULTILINE)
    start = first.start() if first else len(text)
    size, line = _SIZE.match(text, start), line_at(text, start)
    if not size or (size[3] is None) != (b"array" in banner):
        raise InputError.of(
            "file-damaged",
            "Line {line:,} should give the numbers of rows, columns and entries. Correct it; if this is a "
            "plain edge list, use {format=edges}.",
            line=line,
            fixes=[Fix("Read as an edge list", {"format": "edges"})],
        )
    shape = int(size[1]), int(size[2])
    require_declared(max(shape))
    half = bool({b"symmetric", b"skew-symmetric", b"hermitian"} & set(banner))
    if half and shape[0] != shape[1]:
        raise InputError.of(
            "file-damaged",
            "Line {line:,} gives a symmetric matrix two different sizes. Correct it.",
            line=line,
        )
    blocks = rows_between(text, size.end(), len(text), line, reading)
    if size[3] is None:
        values = joined((values_in(each_cell(block), 0) for block in blocks), float)
        return from_array(_dense(values, shape, half, b"skew-symmetric" in banner), "mtx", 1, reading)
    rows, columns, weights, valued = [], [], [], False
    for block in blocks:
        rows.append(node_numbers(block, 0, shape[0]))
        columns.append(node_numbers(block, 1, shape[1]))
        weights.append(values_in(block, 2))
        valued |= bool(block.widths.max() > 2)
    weight = joined(weights, float)
    _require_count(len(weight), int(size[3]))
    row, column = joined(rows, np.int32), joined(columns, np.int32)
    if not valued or (b"pattern" in banner and np.isnan(weight).any()):
        return from_entries(row, column, np.ones(len(weight)), shape, "mtx", 1, reading, half)
    if b"skew-symmetric" in banner:  # the other half is this one negated
        row, column, weight, half = np.r_[row, column], np.r_[column, row], np.r_[weight, -weight], False
    return from_entries(*summed(row, column, weight, shape), shape, "mtx", 1, reading, half)


def _dense(values: np.ndarray, shape: tuple[int, int], half: bool, skew: bool) -> np.ndarray:
    """The array format lists cells column by column; of a symmetric matrix, only the lower half."""
    n = shape[0]
    _require_count(len(values), n * (n - 1 if skew else n + 1) // 2 if half else n * shape[1])
    if not half:
        return values.reshape(shape, order="F")
    matrix, (column, row) = np.zeros(shape), np.triu_indices(n, int(skew))
    matrix[column, row], matrix[row, column] = -values if skew else values, values
    return matrix


def _require_count(listed: int, declared: int) -> None:
    if listed != declared:
        raise InputError.of(
            "file-damaged",
            "The size line declares {declared}, but the file lists {listed:,}. If it is cut short, download "
            "it again; otherwise correct the size line.",
            declared=count_of(declared, "entry", "entries"),
            listed=listed,
        )


MATRIX_MARKET = Format("mtx", "Matrix Market", read_matrix_market, sign=rb"(?i)\s*%%?\s?MatrixMarket\b")
