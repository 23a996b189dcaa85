"""The cells of a table of samples, from a file or an object, before it is known which way round it is."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Floats, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.text import quoted
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.codes import CODES
from degrecon_core.readers.formats import binary_format, open_table, parse
from degrecon_core.readers.listing import strings
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.numbering import PADDING
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import load
from degrecon_core.readers.tables.header import usual_width
from degrecon_core.readers.tables.layout import Layout, find_layout, show_layout
from degrecon_core.readers.tables.matrices import TOTAL
from degrecon_core.readers.tables.numbers import decimal_mark, is_number, is_value, is_whole, to_numbers
from degrecon_core.readers.tables.separators import split
from degrecon_core.readers.tables.table import Table
from degrecon_core.readers.tables.words import FOOTER

INDEX_MARK = " (index)"  # after the name of a DataFrame's index, where a saved analysis holds it as CSV
_UNNAMED_INDEX = ("", "Unnamed: 0")  # how pandas and R head the row labels, and how pandas reads that back
_MAX_WRITTEN = 8  # columns among which to look for the labels of the rows
_MIN_COLUMNS = 5  # with fewer nodes there are too few pairs to fit anything


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Rows × columns. `values` is NaN where a cell is empty or text, and `is_text` tells which.

    `header` is None if the columns have no names. `written` has the first column, and the first few of
    text, as they were written. `first_text` has the first such cell of each column that has any.
    `has_index` says that the first column labels the rows whatever it holds, as a DataFrame's index does.
    `heads_regions` says that the header is AFNI's, with # before the number of each region.
    """

    values: Floats
    is_text: Mask
    header: list[str] | None
    written: dict[int, list[str]]
    first_text: dict[int, str]
    has_index: bool = False
    heads_regions: bool = False


def read_cells(source: Any, reading: Reading) -> CellGrid:
    """Without titles, totals, empty rows, and empty columns that stand for no node."""
    cells = _from_file(source, reading) if is_file(source) else _from_object(source, reading)
    values, text, header = cells.values, cells.is_text, cells.header
    filled = text | ~np.isnan(values)
    rows, columns = np.ones(len(values), dtype=bool), np.asarray(filled.any(axis=0))
    first = cells.written[min(cells.written)]
    for at in np.flatnonzero(filled.any(axis=1))[::-1]:
        label, numbers = first[at], ~np.isnan(values[at])
        if not (
            TOTAL.fullmatch(label) or (FOOTER.fullmatch(label) and not numbers.any()) or _adds_up(values, at)
        ):
            break
        rows[at:] = False
        if numbers.any():
            reading.warn(
                Message(
                    "notes-left-out",
                    "The last row, {label}, was left out as a row of totals. If it is data, move it up.",
                    label=quoted(label),
                )
            )
    if not header and columns.any() and not text[:, columns.argmax()].any():
        # Positions are then the only names, so a node without values keeps its place. In a file, an empty
        # last column is rather a separator at the end of each line.
        columns[: np.flatnonzero(columns)[-1] if is_file(source) else None] = True
    if header:
        columns |= np.array(header) != ""
        if TOTAL.fullmatch(header[-1]):
            columns[-1] = False
            reading.warn(
                Message(
                    "notes-left-out",
                    "The last column, {label}, was left out as a column of totals. If it is data, rename it.",
                    label=quoted(header[-1]),
                )
            )
    if not (filled[rows] & ~text[rows]).any():
        raise InputError.of(
            "no-samples",
            "The table has no rows of numbers. Give a row for each sample and a column for each node; if the "
            "columns are split wrongly, set {separator}.",
        )
    kept, both = np.flatnonzero(columns).tolist(), np.ix_(rows, columns)
    return CellGrid(
        values[both],
        text[both],
        header and [header[at] for at in kept],
        {new: cells.written[old][: rows.sum()] for new, old in enumerate(kept) if old in cells.written},
        {new: cells.first_text[old] for new, old in enumerate(kept) if old in cells.first_text},
        bool(kept[0] == 0 and header and (cells.has_index or header[0] in _UNNAMED_INDEX)),
        cells.heads_regions,
    )


def _adds_up(values: Floats, row: int) -> bool:
    """Whether a row without a label is the sum of those above it."""
    last, sums = values[row, 1:], np.nansum(values[:row, 1:], axis=0)
    return bool(row > 2 and np.count_nonzero(last) > 2 and np.allclose(sums, last, 1e-3, 0))


def _numbers(text: pa.Array, mark: str, reading: Reading) -> tuple[Floats, Mask]:
    """As `to_numbers`, with a spreadsheet's errors and the words that the user named as missing too."""
    values, unread = to_numbers(text, mark)
    if unread.any():
        codes = strings([*CODES, *(reading.options.missing or ())]).cast(text.type)
        unread = unread & ~np.array(pc.is_in(pc.utf8_trim(text, PADDING), codes))
    return values, unread


def _from_object(data: Any, reading: Reading) -> CellGrid:
    reading.name = reading.name or type(data).__name__
    try:
        table = pd.DataFrame(data.toarray() if hasattr(data, "toarray") else data).infer_objects()
    except (TypeError, ValueError):
        table = pd.DataFrame()
    if table.empty or any(dtype.kind == "c" for dtype in set(table.dtypes)):
        raise InputError.of(
            "not-a-table",
            "{series} must be a table of real numbers, samples × nodes: a 2-D array, a DataFrame or a path.",
        )
    header = None if table.columns.equals(pd.RangeIndex(table.shape[1])) else list(map(str, table.columns))
    has_index = bool(table.index.name) or not table.index.equals(pd.RangeIndex(len(table)))
    if has_index:  # as `to_csv` would write it
        header = [str(table.index.name or ""), *map(str, table.columns)]
        table = pd.concat([table.index.to_flat_index().to_series(index=table.index), table], axis=1)
    numeric = np.array([dtype.kind in "biuf" for dtype in table.dtypes])
    values, is_text, first_text = np.empty(table.shape), np.zeros(table.shape, dtype=bool), {}
    values[:, numeric] = table.iloc[:, numeric].to_numpy(float, na_value=np.nan)
    for at in np.flatnonzero(~numeric).tolist():
        text = _as_text(table.iloc[:, at])
        values[:, at], is_text[:, at] = _numbers(strings(text), ".", reading)
        if is_text[:, at].any():
            first_text[at] = text[is_text[:, at].argmax()]
    written = {at: _as_text(table.iloc[:, at]) for at in [0, *first_text][:_MAX_WRITTEN]}
    return CellGrid(values, is_text, header, written, first_text, has_index)


def _as_text(column: pd.Series) -> list[str]:
    return ["" if gap else str(cell).strip() for cell, gap in zip(column, column.isna(), strict=True)]


def _from_file(source: Any, reading: Reading) -> CellGrid:
    name, content = load(source, reading)
    if (format := binary_format(content)) and not format.open_table:
        return _from_object(_array(NamedBytes(name, content), reading), reading)
    layout = series_layout(open_table(content, reading), reading)
    sample = [cell for row in layout.body[:20] for cell in row.cells[:200]]
    mark, width = decimal_mark(sample, layout.table.separator, reading), layout.width
    worded = [
        at for row in layout.body[:1] for at, cell in enumerate(row.cells[:width]) if not is_value(cell)
    ]
    written = {at: list[str]() for at in [*layout.used[:1], *worded][:_MAX_WRITTEN]}
    numbers, unread, first_text = [], [], dict[int, str]()
    for block in layout.blocks(reading, 1):
        block = block.only(block.filled() > 0)
        for row in block.only(block.filled() > width).only(slice(1)).rows():
            raise InputError.of(
                "uneven-rows",
                "{place} has too many cells. Correct it, or set {separator}.",
                place=layout.where(row.line),
            )
        for row in block.only((block.widths < width) & (block.widths > 1)).only(slice(1)).rows():
            if layout.table.separator == " " and not FOOTER.fullmatch(" ".join(row.cells)):
                raise InputError.of(
                    "uneven-rows",
                    "{place} has too few cells. Write NA in each gap.",
                    place=layout.where(row.line),
                )
        text = block.take(range(width))
        values, bad = (part.reshape(-1, width) for part in _numbers(text, mark, reading))
        for at in {*np.flatnonzero(bad.any(axis=0)).tolist()} - first_text.keys():
            first_text[at] = text[int(bad[:, at].argmax()) * width + at].as_py().strip()
        for at, column in written.items():
            column += pc.utf8_trim(block.take([at]), PADDING).to_pylist()
        numbers.append(values)
        unread.append(bad)
    if not numbers:
        raise InputError.of(
            "no-samples",
            "The table has no rows of numbers. Give a row for each sample and a column for each node.",
        )
    cells = CellGrid(np.vstack(numbers), np.vstack(unread), None, written, first_text)
    if not layout.header:
        return cells
    corner, *others = (name.lstrip("#").strip() for name in layout.header)
    return replace(
        cells,
        header=[corner.removesuffix(INDEX_MARK), *others],
        has_index=corner.endswith(INDEX_MARK),
        heads_regions=bool(others) and all(name.startswith("#") for name in layout.header[1:] if name),
    )


def series_layout(table: Table, reading: Reading) -> Layout:
    """As `find_layout`, where a header may also be the nodes' numbers, and may be written as a comment."""
    head, unset = table.head, reading.options.header is None
    if head and table.comments and reading.options.header is not False and _is_data(head[0].cells):
        names = [cell.strip() for cell in split(table.comments[-1][1].lstrip("#% "), table.separator or " ")]
        prose = table.separator == " " and "".join(names).isalpha() and names[0].istitle()
        if len(set(names)) == len(names) == usual_width(head) >= _MIN_COLUMNS and not (prose and unset):
            reading.guess("header", "yes", "in a comment")
            show_layout(layout := Layout(table, names, head, head[0].line), reading)
            return layout
    if unset and len(head) > 1 and _numbers_nodes(head[0].filled):
        counting = head[0].filled[1:] in (_counting(head[0].filled[1:], start) for start in (0, 1, 2))
        table.named |= counting or not all(map(is_whole, filter(is_number, head[1].filled)))
    quiet = replace(reading, warnings=[])  # its warnings are about whether a row is a link
    layout = find_layout(table, quiet)
    show_layout(layout, reading)
    if unset and not layout.header and not _is_data(layout.body[0].cells):
        layout = Layout(table, layout.body[0].cells, layout.body[1:], layout.body[0].line + 1)
        reading.guess("header", "yes", "words above columns of numbers")
    return layout


def _is_data(cells: list[str]) -> bool:
    return 2 * sum(map(is_value, cells[:200])) >= len(cells[:200])


def _counting(cells: list[str], start: int) -> list[str]:
    return [str(at) for at in range(start, start + max(len(cells), _MIN_COLUMNS))]


def _numbers_nodes(cells: list[str]) -> bool:
    """Whether a first row could be the nodes' numbers."""
    return len(cells) > 1 and all(map(is_whole, cells[1:])) and len(set(cells)) == len(cells)


def _array(file: NamedBytes, reading: Reading) -> Floats:
    """A NumPy or MATLAB array, which the readers of networks take as a two-sided matrix."""
    options = replace(reading.options, pairs="bipartite", missing=None)
    listing = parse(file, replace(reading, options=options, guesses={}, every_cell=True))
    assert listing.sides is not None
    array = np.full([side.sum() for side in listing.sides], np.nan)
    array[listing.source, listing.target] = listing.weight
    return array
