"""Tables that are matrices: telling them from edge lists, and reading them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.listing import Listing, numbered_from, strings
from degrecon_core.readers.matrix import STRIP_CELLS, DenseMatrix, axis_labels, from_cells
from degrecon_core.readers.numbering import among, tidy
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.source import MAX_BYTES
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import counts_up, kind
from degrecon_core.readers.tables.header import labels_match, plain
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import decimal_mark, is_number, is_value, rough, to_numbers
from degrecon_core.readers.tables.table import Block, is_filled

_TOTAL = re.compile(r"(grand |row |column )?(totals?|sums?):?", re.IGNORECASE)
SHARED_LABELS = "rows and columns share their labels"
_CLEARLY_WIDE = 5  # no edge list has this many columns of numbers and just as many rows


@dataclass(frozen=True)
class _Shape:
    """The column of row labels, if any, and the columns of numbers. `matched`: the axes share labels."""

    labels: int | None
    values: list[int]
    matched: bool

    @property
    def width(self) -> int:
        return len(self.values)


def _shape(layout: Layout) -> _Shape:
    header, left, width = layout.header, layout.used[0] if layout.used else 0, layout.width
    if not header and not layout.table.complete and len(layout.body[-1].cells) > len(layout.body[0].cells):
        width = max(int(block.filled().max(initial=0)) for block in layout.table.scan())  # a lower triangle
    if not header:
        labelled = kind(layout.column(left)) == "text"
        return _Shape(left if labelled else None, list(range(left + labelled, width)), False)
    for at in dict.fromkeys([*layout.used[:3], *layout.used[-1:], len(header)]):
        cells, others = layout.column(at), header[:at] + header[at + 1 :]
        names = [name for name in others if name]
        spare = 0 if all(map(is_number, cells)) else 2  # a narrow table with many more rows lists links
        listing = len(names) < _CLEARLY_WIDE and len(cells) > len(names) + spare
        if (
            listing
            or len(set(cells)) <= len(cells) / 2
            or not (labels_match(cells, names) or cells == others)
        ):
            continue
        totals = width - 1 if _TOTAL.fullmatch(header[-1]) else None
        values = [
            column
            for column in range(left, width)
            if column not in (at, totals) and header[column] and not _is_notes(layout, column)
        ]
        if labels_match(cells, [header[column] for column in values]) or cells == others:
            return _Shape(at, values, True)
    cells = layout.column(left)
    numbered = counts_up(cells) and 2 < len(cells) == width - left - 1
    labelled = kind(cells) == "text" or (
        len(set(cells)) == len(layout.body) and (numbered or not header[left])
    )
    totalled = labelled and bool(_TOTAL.fullmatch(header[-1]))
    return _Shape(left if labelled else None, list(range(left + labelled, width - totalled)), False)


def _is_notes(layout: Layout, column: int) -> bool:
    cells = [cell for row in layout.body[:5] if (cell := row.cell(column))]
    return bool(cells) and not any(map(is_value, cells))


def why_matrix(layout: Layout, reading: Reading) -> str | None:
    """The evidence that this table is a matrix; None if it is an edge list."""
    if not layout.body:
        return None
    shape, body, names = _shape(layout), layout.body, layout.header or []
    grid = [[row.cell(at) for at in shape.values[:40]] for row in body[:40]]
    cells = [cell for row in grid for cell in row]
    wordy = [sum(not is_value(cell) for cell in column) for column in zip(*grid, strict=True)]
    if shape.matched and shape.values and (sum(wordy) <= len(cells) / 4 or shape.width >= _CLEARLY_WIDE):
        return SHARED_LABELS
    if not wordy or sum(wordy) > max(1, len(cells) / 20) or max(wordy) == len(grid):
        return None
    labels = layout.column(shape.labels) if shape.labels is not None else []
    if names and labels and shape.width < _CLEARLY_WIDE and counts_up(labels) and len(labels) != shape.width:
        return None
    if shape.width < 2 or (names and _names_an_edge_list(names, shape)) or len(set(labels)) < len(labels):
        return None
    square = (
        layout.table.length >= shape.width >= len(body)
        and layout.table.count_after(layout.first_line - 1) == shape.width
    )
    if (
        shape.width == 2 and not labels
    ):  # as a matrix or as links, two rows nearly always give the same degrees
        return "a square of numbers" if square and _looks_square(grid) and grid[0][0] == grid[1][1] else None
    unfit, binary = _unfit_as_links(grid), set(cells) <= {"0", "1", "0.0", "1.0", ""} and len(grid) > 1
    if labels and not all(map(is_number, labels)):
        whole = kind([row[0] for row in grid]) == "whole"
        if square and (shape.width >= _CLEARLY_WIDE or _looks_square(grid)):
            return "a square of numbers with row labels"
        corner = bool(names) and not names[shape.labels or 0]
        fits = names and (corner or not whole or _few_values([row[0] for row in grid]))
        return "numbers with row and column labels" if fits else None
    if square and (shape.width >= _CLEARLY_WIDE or unfit or _looks_square(grid)):
        if not unfit and not binary and shape.width in range(3, _CLEARLY_WIDE):
            reading.warn("This small table was read as a matrix. If each row is a link, set format to edges.")
        return "a square of numbers"
    if square and shape.width > 2:
        reading.warn(
            "This small square table was read as a list of links. If it is a matrix, set format to matrix."
        )

    wide = shape.width >= _CLEARLY_WIDE and (unfit or (shape.width >= 12 and not layout.header))
    return "a block of numbers" if shape.width > 2 and (wide or binary) else None


def _names_an_edge_list(header: list[str], shape: _Shape) -> bool:
    ends, names = words.end_columns(header), [header[at] for at in shape.values]
    weighted = any(words.is_named_weight(name) and len(name) > 1 for name in header[:6])
    if ends and (ends[2] or weighted):
        return True
    if shape.width > 2 and len({re.sub(r"\d+", "", name) for name in names}) == 1:
        return False  # V1, V2, V3 or node1, node2, node3
    return shape.width < 12 and (weighted or all(map(words.is_plain_name, names[:2])))


def _few_values(cells: list[str]) -> bool:
    return "0" in cells and len(set(cells)) <= max(2, len(cells) / 2)


def _unfit_as_links(grid: list[list[str]]) -> bool:
    """Whether the first two columns make poor node ids: fractions, gaps, or mostly loops and repeats."""
    pairs = [(rough(row[0]), rough(row[1])) for row in grid]
    fractions = [
        any(not pair[at].is_integer() or pair[at] < 0 for pair in pairs if pair[at] == pair[at])
        for at in (0, 1)
    ]
    gaps = any(not is_number(row[at]) and any(row[2:]) for row in grid for at in (0, 1))
    links = {pair for pair in pairs if pair[0] != pair[1]}
    return (
        fractions[1]
        or gaps
        or len(links) <= len(pairs) / 2
        or (len(grid) <= len(grid[0]) and (0, 0) in pairs)
    )


def _looks_square(grid: list[list[str]]) -> bool:
    """Whether a small square has an empty diagonal, or is symmetric like correlations or shared counts."""
    values = np.nan_to_num([[rough(cell) for cell in row] for row in grid])
    if values.shape[0] != values.shape[1]:
        return False
    hollow, symmetric = not values.diagonal().any(), np.array_equal(values, values.T)
    if len(values) == 2:
        return symmetric and (0 < abs(values[0, 1]) < 1 or (hollow and values.max() <= 1))
    return hollow or (symmetric and (len(set(values.diagonal())) == 1 or values.max() <= 1))


def read_matrix(layout: Layout, reading: Reading) -> Listing:
    shape = _shape(layout) if layout.body else None
    if not shape or not shape.values:
        raise Undecided(
            "The table has no rows of numbers. Set separator, or set format to the file's own.", "format"
        )
    sample = [cell for row in layout.body for at in shape.values if (cell := row.cell(at))]
    mark = decimal_mark(sample[:5000], layout.table.separator, reading)
    if layout.header and (beside := sorted({*layout.used} - {*shape.values, shape.labels})):
        reading.warn(
            f"The columns {some(map(layout.name, beside))} were left out, as notes or totals beside the "
            "matrix."
        )
    cells, labels, step, size = DenseMatrix(), [], max(1, STRIP_CELLS // shape.width), 0
    for whole in layout.blocks(reading):
        whole = _without_totals(whole.only(whole.filled() > 0), shape, layout, reading)
        size += len(whole) * shape.width
        if (
            size > (reading.options.max_bytes or MAX_BYTES) // 2
            or len(whole) * shape.width > 50 * STRIP_CELLS
        ):
            raise InputError("The matrix has too many cells. Save it as an edge list, or raise max_bytes.")
        for start in range(0, len(whole), step):
            block = whole.only(slice(start, start + step))
            _add_strip(cells, block, shape, mark, layout)
            if shape.labels is not None:
                labels.append(tidy(block.take([shape.labels])))
    if not cells.states:
        raise InputError("The matrix has no rows. Check that the file was saved in full.")
    n_rows = sum(map(len, cells.states))
    rows = axis_labels(pa.concat_arrays(labels), "Row") if labels else None
    columns = (
        axis_labels(tidy(strings([layout.header[at] for at in shape.values])), "Column")
        if layout.header
        else None
    )
    rows, columns, labelled = _paired(rows, columns, (n_rows, shape.width), reading)
    return from_cells(cells, rows, columns, labelled, "matrix", reading)


def _without_totals(block: Block, shape: _Shape, layout: Layout, reading: Reading) -> Block:
    for row in block.only(slice(-1, None)).rows() if shape.labels is not None else ():
        if _TOTAL.fullmatch(label := row.cell(shape.labels or 0)):
            reading.warn(f"{layout.where(row.line)}, {quoted(label)}, was left out as a row of totals.")
            return block.only(slice(-1))
    return block


def _add_strip(cells: DenseMatrix, block: Block, shape: _Shape, mark: str, layout: Layout) -> None:
    width = max(layout.width, shape.values[-1] + 1, (shape.labels or 0) + 1)
    for row in block.only(block.filled() > width).only(slice(1)).rows():
        raise InputError(
            f"{layout.where(row.line)} has {len(row.cells):,} cells where {width:,} are expected. Correct "
            "it, or set separator or header."
        )
    text = block.take(shape.values)
    values, unread = to_numbers(text, mark)
    if unread.any():
        at = int(unread.argmax())
        raise InputError(
            f"{layout.where(int(block.lines[at // shape.width]))}, column "
            f"{shape.values[at % shape.width] + 1:,} has {quoted(text[at].as_py())}, which is not a number. "
            "Correct it, or set header, decimal or format."
        )
    blank = ~is_filled(text).reshape(-1, shape.width) if np.isnan(values).any() else None
    cells.add(values.reshape(-1, shape.width), blank)


def _paired(
    rows: pd.Index | None, columns: pd.Index | None, size: tuple[int, int], reading: Reading
) -> tuple[pd.Index, pd.Index, bool]:
    """Labels for both axes, from those that the table has."""
    alike = size[0] == size[1] and reading.options.pairs != "bipartite"
    if rows is None or columns is None:
        known = columns if rows is None else rows
        if alike and known is not None:
            return known, known, True
        return (
            numbered_from(0, size[0]) if rows is None else rows,
            numbered_from(0, size[1]) if columns is None else columns,
            False,
        )
    if alike and set(rows) != set(columns):
        spelling = dict(zip(map(plain, rows), rows, strict=True))
        if len(spelling) == len(rows) and set(spelling) == set(map(plain, columns)):
            return rows, pd.Index([spelling[plain(label)] for label in columns], dtype="str"), True
        if not among(rows, columns).any():  # pandas and R number the axis that has no labels
            if counts_up(list(rows)):
                return columns, columns, True
            if counts_up([label.lstrip("VX") for label in columns]):
                return rows, rows, True
    return rows, columns, True
