"""A table of samples × nodes, such as time series or expression levels."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.formats import binary_format, open_table, parse
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.options import NamedBytes
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import load
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.numbers import decimal_mark, is_whole, to_numbers

_NODE_WORDS = (words.NODE | {"roi", "channel", "probe"}) - {"id", "ids", "name", "names", "label", "labels"}
_REGULAR = 0.9  # a column that rises by the same step in this share of rows counts time, run after run
TRANSPOSE = "If each row is a node, transpose the table: it needs a row a sample and a column a node."


class SeriesReport(ImportReport):
    """The account of a table of samples, where `links_kept` counts them."""

    _KEPT = "samples"

    def summary(self) -> str:
        return f"{self.links_kept:,} samples of {self.n_nodes:,} nodes"


def read_series(source: Any, reading: Reading) -> tuple[pd.DataFrame, list[str], ImportReport]:
    """The nodes' columns as finite numbers; the names of those left out as times or labels; the report."""
    table = _from_file(source, reading) if is_file(source) else _from_object(source, reading)
    first = table.index.name or table.columns[0]
    table.columns = names = pd.Index([str(name) for name in table.columns], dtype="str")
    if not names.is_unique:
        raise InputError(f"Two columns are named {quoted(names[names.duplicated()][0])}. Rename one.")
    labelled = table.index.name or _is_text(table.iloc[:, 0])
    if labelled and _NODE_WORDS & set(words.words(str(first))):
        raise InputError(f"The rows are labelled {quoted(first)}, so the table looks transposed. {TRANSPOSE}")
    left_out = [name for at, name in enumerate(names) if _labels_the_samples(table[name], at)]
    table = table.drop(columns=left_out)
    if left_out:
        reading.guess("left out", some(left_out), "times, or labels of the samples")
    if wordy := [name for name, dtype in table.dtypes.items() if dtype.kind not in "biuf"]:
        raise InputError(f"The column {quoted(wordy[0])} is not all numbers. Correct it, or remove it.")
    table = table.astype(float)
    if (missing := ~np.isfinite(table.to_numpy())).any():
        row, column = np.argwhere(missing)[0]
        raise InputError(
            f"Sample {row + 1:,} of {quoted(table.columns[column])} is missing or infinite "
            f"({missing.sum():,} in all). Fill in the gaps, or remove those samples or nodes."
        )
    if len(table) > 1 and len(constant := table.columns[table.max() == table.min()]):
        raise InputError(f"A constant column has no correlation with any other. Remove {some(constant)}.")
    counts = {"n_nodes": table.shape[1], "rows_read": len(table), "links_kept": len(table)}
    report = SeriesReport.of(
        reading, format="series", directed=False, n_isolated=0, n_added=0, unit="rows", set_aside={}, **counts
    )
    return table, left_out, report


def _labels_the_samples(column: pd.Series, position: int) -> bool:
    """Dates, a first column of names, or numbers that run in order as times and row numbers do."""
    if column.dtype.kind not in "iuf":
        return column.dtype.kind in "mM" or (position == 0 and _is_text(column))
    steps = np.diff(column.to_numpy(float, na_value=np.nan))
    if len(steps) < 2 or not steps.any():
        return False
    usual = np.median(steps)
    return bool((steps >= 0).all() or (usual != 0 and np.isclose(steps, usual, 0.01, 0).mean() > _REGULAR))


def _is_text(column: pd.Series) -> bool:
    """As against numbers with a slip among them."""
    return column.dtype.kind == "O" and bool(pd.to_numeric(column, errors="coerce").isna().mean() > 0.5)


def _from_object(data: Any, reading: Reading) -> pd.DataFrame:
    reading.name = type(data).__name__
    try:
        table = pd.DataFrame(data).infer_objects()
    except (TypeError, ValueError):
        table = pd.DataFrame()
    if table.empty:
        raise InputError("series must be a table of samples × nodes: a 2-D array, a DataFrame or a path.")
    return table


def _from_file(source: Any, reading: Reading) -> pd.DataFrame:
    name, content = load(source, reading)
    if (format := binary_format(content)) and not format.open_table:
        return _from_object(_array(NamedBytes(name, content), reading), Reading())
    table = open_table(content, reading)
    if reading.options.header is None and len(table.head) > 1 and _numbers_nodes(table.head[0].filled):
        table.named = not all(map(is_whole, table.head[1].filled))
    layout = find_layout(table, reading)
    cells = [cell for row in layout.body[:20] for cell in row.cells]
    mark, numbers, unread = decimal_mark(cells, table.separator, reading), [], []
    for block in layout.blocks(reading):
        block = block.only(block.filled() > 0)
        for row in block.only(block.filled() > layout.width).only(slice(1)).rows():
            raise InputError(f"{layout.where(row.line)} has too many cells. Correct it, or set separator.")
        values, bad = to_numbers(block.take(range(layout.width)), mark)
        numbers.append(values.reshape(-1, layout.width))
        unread.append(bad.reshape(-1, layout.width))
    if not numbers:
        raise InputError("The table has no rows of numbers. Give a row a sample and a column a node.")
    frame = pd.DataFrame(np.vstack(numbers))
    frame = frame.astype(dict.fromkeys(np.flatnonzero(np.vstack(unread).any(axis=0)).tolist(), object))
    return frame.set_axis([layout.name(at) for at in frame], axis=1) if layout.header else frame


def _numbers_nodes(cells: list[str]) -> bool:
    """Whether a first row could be the nodes' numbers."""
    return all(map(is_whole, cells[1:])) and len(set(cells)) == len(cells)


def _array(file: NamedBytes, reading: Reading) -> Floats:
    """A NumPy or MATLAB array, which the readers of networks take as a two-sided matrix."""
    sided = replace(reading, options=replace(reading.options, pairs="bipartite"), guesses={}, every_cell=True)
    listing = parse(file, sided)  # which shares the warnings, as of a stack
    assert listing.sides is not None
    array = np.full([side.sum() for side in listing.sides], np.nan)
    array[listing.source, listing.target] = listing.weight
    return array
