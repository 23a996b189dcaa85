"""Tables that are matrices: where their labels and values stand, and reading them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.listing import Listing, numbered_from, strings
from degrecon_core.readers.matrix import STRIP_CELLS, DenseMatrix, axis_labels, from_cells
from degrecon_core.readers.numbering import among, tidy
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.source import MAX_BYTES
from degrecon_core.readers.tables.columns import counts_up, kind
from degrecon_core.readers.tables.header import has_even_diagonal, labels_match, plain
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import MISSING, decimal_mark, is_number, is_value, to_numbers
from degrecon_core.readers.tables.table import Block, is_filled

TOTAL = re.compile(r"(grand |row |column )?(totals?|sums?):?", re.IGNORECASE)
CLEARLY_WIDE = 5  # no edge list has this many columns of numbers and just as many rows


@dataclass(frozen=True)
class MatrixShape:
    """The column of row labels, if any, and the columns of numbers. `matched`: the axes share labels."""

    labels: int | None
    values: list[int]
    matched: bool

    @property
    def width(self) -> int:
        return len(self.values)


def shape_of_matrix(layout: Layout) -> MatrixShape:
    header, left, width = layout.header, layout.used[0] if layout.used else 0, layout.width
    if not header and not layout.table.complete and len(layout.body[-1].cells) > len(layout.body[0].cells):
        width = max(int(block.filled().max(initial=0)) for block in layout.table.scan())  # a lower triangle
    if not header:
        cells = layout.column(left)
        numbered = len(set(cells)) == width - left - 1 and has_even_diagonal(layout.body, left + 1)
        is_unmeasured = all(cell.lower() in MISSING for cell in cells)  # a first node without any value
        labelled = (kind(cells) == "text" and not is_unmeasured) or numbered
        return MatrixShape(left if labelled else None, list(range(left + labelled, width)), False)
    for at in dict.fromkeys([*layout.used[:3], *layout.used[-1:], len(header)]):
        cells, others = layout.column(at), header[:at] + header[at + 1 :]
        names = [name for name in others if name]
        spare = 0 if all(map(is_number, cells)) else 2  # a narrow table with many more rows lists links
        listing = len(names) < CLEARLY_WIDE and len(cells) > len(names) + spare
        if (
            listing
            or len(set(cells)) <= len(cells) / 2
            or not (labels_match(cells, names) or cells == others)
        ):
            continue
        totals = width - 1 if TOTAL.fullmatch(header[-1]) else None
        values = [
            column
            for column in range(left, width)
            if column not in (at, totals) and header[column] and not _is_notes(layout, column)
        ]
        if labels_match(cells, [header[column] for column in values]) or cells == others:
            return MatrixShape(at, values, True)
    cells = layout.column(left)
    numbered = counts_up(cells) and 2 < len(cells) == width - left - 1
    labelled = (bool(cells) and kind(cells) == "text") or (
        len(set(cells)) == len(layout.body) and (numbered or not header[left])
    )
    totalled = labelled and bool(TOTAL.fullmatch(header[-1]))
    return MatrixShape(left if labelled else None, list(range(left + labelled, width - totalled)), False)


def _is_notes(layout: Layout, column: int) -> bool:
    cells = [cell for row in layout.body[:5] if (cell := row.cell(column))]
    return bool(cells) and not any(map(is_value, cells))


def read_matrix(layout: Layout, reading: Reading) -> Listing:
    shape = shape_of_matrix(layout) if layout.body else None
    if not shape or not shape.values:
        raise Undecided.of(
            "too-few-columns",
            "The table has no rows of numbers, so it is not a matrix. Set {format} to the file's real "
            "format; if the columns are run together, set {separator}.",
        )
    if shape.labels is None and not layout.header and reading.options.pairs != "bipartite":
        shape = _with_blank_ends(shape, layout)
    sample = [cell for row in layout.body for at in shape.values if (cell := row.cell(at))]
    mark = decimal_mark(sample[:5000], layout.table.separator, reading)
    if layout.header and (beside := sorted({*layout.used} - {*shape.values, shape.labels})):
        reading.warn(
            Message(
                "notes-left-out",
                "Columns of notes or totals beside the matrix were left out: {names}.",
                names=some(map(layout.name, beside)),
            )
        )
    cells, labels, step, size = DenseMatrix(), [], max(1, STRIP_CELLS // shape.width), 0
    for whole in layout.blocks(reading):
        whole = _without_totals(whole.only(whole.filled() > 0), shape, layout, reading)
        size += len(whole) * shape.width
        if (
            size > (reading.options.max_bytes or MAX_BYTES) // 2
            or len(whole) * shape.width > 50 * STRIP_CELLS
        ):
            raise InputError.of(
                "file-too-large",
                "The matrix has too many cells. Save it as an edge list[[, or raise {max_bytes}]].",
            )
        for start in range(0, len(whole), step):
            block = whole.only(slice(start, start + step))
            _add_strip(cells, block, shape, mark, layout)
            if shape.labels is not None:
                labels.append(tidy(block.take([shape.labels])))
    if not cells.states:
        raise InputError.of("file-empty", "The matrix has no rows. Check that the file was saved in full.")
    if shape.labels is None and reading.options.pairs != "bipartite":
        if not layout.header and cells.restore_diagonal():
            reading.warn(
                Message(
                    "diagonal-left-out",
                    "The triangle was read as one without its diagonal, since its edge looks like the other "
                    "values. If that edge is the diagonal, write the whole matrix.",
                )
            )
        cells.restore_blank_rows()
    n_rows, width = sum(map(len, cells.states)), cells.states[0].shape[1]
    rows = axis_labels(pa.concat_arrays(labels), "Row") if labels else None
    columns = (
        axis_labels(tidy(strings([layout.header[at] for at in shape.values])), "Column")
        if layout.header
        else None
    )
    rows, columns, labelled = _paired(rows, columns, (n_rows, width), reading)
    return from_cells(cells, rows, columns, labelled, "matrix", reading)


def _with_blank_ends(shape: MatrixShape, layout: Layout) -> MatrixShape:
    """A bare matrix with its first and last nodes, if those have no value at all.

    Such a node is a row of nothing but separators, and so a square of text has as many rows as cells in each.
    """
    widths = np.concatenate([block.widths for block in layout.table.scan()])
    size = int(widths.max())
    if not layout.table.separator or size == shape.width or np.count_nonzero(widths == size) != size:
        return shape
    filled = np.concatenate([block.filled()[block.widths == size] > 0 for block in layout.table.scan()])
    rows = np.flatnonzero(filled)
    if not len(rows) or (rows[0], rows[-1]) != (shape.values[0], shape.values[-1]):
        return shape
    return MatrixShape(None, list(range(size)), False)


def _without_totals(block: Block, shape: MatrixShape, layout: Layout, reading: Reading) -> Block:
    for row in block.only(slice(-1, None)).rows() if shape.labels is not None else ():
        if TOTAL.fullmatch(label := row.cell(shape.labels or 0)):
            reading.warn(
                Message(
                    "notes-left-out",
                    "{where}, {label}, was left out as a row of totals.",
                    where=layout.where(row.line),
                    label=quoted(label),
                )
            )
            return block.only(slice(-1))
    return block


def _add_strip(cells: DenseMatrix, block: Block, shape: MatrixShape, mark: str, layout: Layout) -> None:
    width = max(layout.width, shape.values[-1] + 1, (shape.labels or 0) + 1)
    for row in block.only(block.filled() > width).only(slice(1)).rows():
        raise InputError.of(
            "uneven-rows",
            "{where} has {count:,} cells instead of {width:,}. Correct it, or set {separator} or {header}.",
            where=layout.where(row.line),
            count=len(row.cells),
            width=width,
        )
    text = block.take(shape.values)
    values, unread = to_numbers(text, mark)
    if unread.any():
        at = int(unread.argmax())
        raise InputError.of(
            "cell-not-numeric",
            "{where}, column {column:,} has {cell}, which is not a number. Correct it, or set {header}, "
            "{decimal} or {format}.",
            where=layout.where(int(block.lines[at // shape.width])),
            column=shape.values[at % shape.width] + 1,
            cell=quoted(text[at].as_py()),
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
            bare = pd.Index([re.sub(r"^\D+", "", label) for label in columns], dtype="str")
            if set(bare) == set(rows):  # Q.7 for 7
                return rows, bare, True
    return rows, columns, True
