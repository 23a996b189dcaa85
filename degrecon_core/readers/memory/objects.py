"""Arrays, DataFrames and lists: a matrix becomes a `Listing`, and rows of links a `Table`, as a file's do."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Option
from degrecon_core.model.network import Network, is_graph
from degrecon_core.model.text import quoted
from degrecon_core.options.checking import leaving_out
from degrecon_core.readers.binary.parquet import BLOCK_CELLS, as_text
from degrecon_core.readers.listing import Listing, strings
from degrecon_core.readers.matrix import axis_labels, from_array, from_entries
from degrecon_core.readers.memory.graphs import from_graph, from_network
from degrecon_core.readers.memory.kinds import COLLECTIONS, is_edge_view, is_row, is_several, materialized
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import index_holds_nodes
from degrecon_core.readers.tables.edges import read_edges
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.numbers import is_value
from degrecon_core.readers.tables.table import Block, Table, block_of

_LINK = ["node 1", "node 2", "weight"]  # the names of the items of a pair or a triple
_QUICK_TYPES = (
    "int32",
    "int64",
    "float32",
    "float64",
    "str",
)  # Arrow turns these into text many times faster


def read_object(data: Any, reading: Reading) -> Listing | Table:
    """The links; or, of a DataFrame that could hold anything, the table to guess from."""
    reading.name, data = type(data).__name__, materialized(data)
    if reading.options.format not in (None, "edges", "matrix", "adjlist", "sif", "survey", "mitab"):
        raise Undecided.of(
            "format-mismatch",
            "{given} applies only to files, and these data are in memory. Leave it out, or use "
            "{format=edges} or {format=matrix}.",
            given=Option("format", reading.options.format),
            fixes=[leaving_out("format")],
        )
    if is_graph(data):
        return from_network(data, reading) if isinstance(data, Network) else from_graph(data, reading)
    if sparse.issparse(data):
        return _from_sparse(data, reading)
    if isinstance(data, pd.DataFrame):
        return _from_frame(data, reading)
    if isinstance(data, np.ndarray):
        return _from_array(data, reading)
    if is_edge_view(data):
        return _from_view(data, reading)
    if is_several(data):
        raise InputError.of(
            "several-networks",
            "This is a list of several networks or files, not of links. Read them one by one.",
        )
    if isinstance(data, COLLECTIONS):
        # A set has no order, but the nodes' order and ties at a cut should be the same in every run.
        return _from_rows(sorted(data, key=repr) if isinstance(data, set | frozenset) else data, reading)
    raise InputError.of(
        "format-unknown",
        "Expected a path, an open file, bytes, a graph, a matrix, a DataFrame or a list of pairs, not "
        "{kind}. If these are degrees, give them directly to the function correct.",
        kind=type(data).__name__,
    )


def _from_sparse(matrix: Any, reading: Reading) -> Listing:
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf" or reading.options.format not in (None, "matrix"):
        raise InputError.of(
            "content-unsupported",
            "A sparse array is read only as a two-dimensional matrix of real numbers. Give such a matrix, "
            "and leave {format} out.",
        )
    entries = sparse.coo_array(matrix, dtype=float, copy=True)
    entries.sum_duplicates()
    return from_entries(entries.row, entries.col, entries.data, entries.shape, "matrix", 0, reading)


def _from_view(view: Any, reading: Reading) -> Listing | Table:
    kind = type(view).__name__
    rows = _from_rows(list(view() if callable(view) else view), reading)  # calling leaves out multigraph keys
    if isinstance(rows, Listing):
        rows.directed, rows.why = kind.startswith(("Out", "In")), "as the graph has it"
    return rows


def _from_rows(rows: Sequence[Any], reading: Reading) -> Listing | Table:
    if not rows:
        raise InputError.of("file-empty", "The list of links is empty. Give at least one pair.")
    ragged = reading.options.format in ("adjlist", "survey")
    for at, row in enumerate(rows, 1):
        if not is_row(row) or not (ragged or 1 < len(row) == len(rows[0])):
            raise InputError.of(
                "uneven-rows",
                "Item {at:,} is {item}. Give pairs throughout, or (node, node, weight) triples throughout. "
                "If these are degrees, give them directly to the function correct.",
                at=at,
                item=quoted(row),
            )
    if ragged:
        rows = list(zip(*zip_longest(*rows), strict=True))
    frame = pd.DataFrame(list(map(tuple, rows)), dtype=object)
    if frame.shape[1] == 3 and all(isinstance(item, Mapping) for item in frame[2]):  # graph.edges(data=True)
        attributes = pd.DataFrame(frame.pop(2).tolist())
        return from_links(
            pd.concat([frame, attributes], axis=1), [*_LINK[:2], *map(_text, attributes)], reading
        )
    nested = frame.shape[1] > 3 or (frame.shape[1] == 3 and not isinstance(rows[0], tuple))
    if (nested or reading.options.format == "matrix") and all(
        isinstance(cell, Real) for cell in frame.values.flat
    ):
        values = frame.to_numpy(float)
        if not lists_links(values, reading):
            return from_array(values, "matrix", 0, reading)
    return from_links(frame, None, reading)


def _from_array(array: np.ndarray, reading: Reading) -> Listing | Table:
    if np.ma.is_masked(array) and array.dtype.kind in "biuf":
        array = np.ma.filled(array.astype(float), np.nan)
    array = np.asarray(array)
    if array.dtype.kind == "O" and all(isinstance(cell, Real) for cell in array.flat):
        array = np.array(array.tolist())
    if array.ndim == 2 and array.size and lists_links(array, reading):
        return from_links(pd.DataFrame(array), None, reading)
    return from_array(array, "matrix", 0, reading)


def lists_links(array: np.ndarray, reading: Reading) -> bool:
    """Whether each row of a two-dimensional array is a link, rather than a row of a matrix."""
    options, (height, width) = reading.options, array.shape
    if options.format or options.columns:
        return options.format != "matrix"
    if array.dtype.kind not in "biuf":
        return array.dtype.kind != "c" and width in (2, 3)
    if height == 2 and width > 3 and options.pairs != "bipartite":
        raise Undecided.of(
            "array-ambiguous",
            "The array has two rows. If each column is a link, transpose it; if rows and columns are two "
            "kinds of node, use {pairs=bipartite}.",
            fixes=[Fix("Read as a bipartite matrix", {"pairs": "bipartite"})],
        )
    if width not in (2, 3):
        return False
    ends = array[:, :2]
    ids = array.dtype.kind != "f" or bool((np.isnan(ends) | (ends == np.floor(ends))).all())
    if not ids or (height >= width and np.isin(ends, (0, 1)).all()):  # so few ids would be one link
        return False
    if height != width:
        return True
    if np.nan_to_num(array.diagonal()).any() and (ends[:, 0] != ends[:, 1]).all():
        raise Undecided.of(
            "array-ambiguous",
            "This {height} × {width} array could be a matrix or a list of links. Use {format=matrix} or "
            "{format=edges}.",
            height=height,
            width=width,
            fixes=[
                Fix("Read as a matrix", {"format": "matrix"}),
                Fix("Read as an edge list", {"format": "edges"}),
            ],
        )
    return False


def _from_frame(frame: pd.DataFrame, reading: Reading) -> Listing | Table:
    options, numeric = reading.options, all(dtype.kind in "biuf" for dtype in frame.dtypes)
    if frame.empty and frame.index.nlevels == 1:
        raise InputError.of("file-empty", "The DataFrame is empty. Give one link a row, or a matrix.")
    if any(dtype.kind == "c" for dtype in frame.dtypes):
        raise InputError.of(
            "content-unsupported", "The DataFrame holds complex numbers. Give their absolute values instead."
        )
    names, index = list(map(_text, frame.columns)), [_text(name) for name in frame.index.names]
    levels = [frame.index.get_level_values(at).dtype for at in range(len(index))]
    kinds = ["O" if dtype.kind in "OSU" else dtype.kind for dtype in (*levels, *frame.dtypes)]
    if index_holds_nodes(index, names, kinds, reading):
        index = [name or f"node {at}" for at, name in enumerate(index, 1)]
        return _table(frame.reset_index(allow_duplicates=True), index + names)
    unnamed = names == list(map(str, range(len(names))))
    numbered = frame.index.dtype.kind in "iufM"  # row numbers or times
    if numeric and len(names) > 1 and options.format in (None, "matrix") and not options.columns:
        values = frame.to_numpy(float, na_value=np.nan)
        if unnamed and numbered and len(names) in (2, 3) and lists_links(values, reading):
            return from_links(frame, None, reading)
        if unnamed and frame.index.equals(pd.RangeIndex(len(frame))):
            return from_array(values, "matrix", 0, reading)
        rows, ends = _as_text(frame.index), words.end_columns(names)
        named_ends = ends is not None and ends[2]  # x and y could be nodes as well
        if pc.any(pc.is_in(strings(names), rows)).as_py() or not (numbered or named_ends):
            labels = axis_labels(rows, "Row"), axis_labels(strings(names), "Column")
            return from_array(values, "matrix", 0, reading, labels)
    return from_links(frame, None, reading) if unnamed else _table(frame, names)


def from_links(frame: pd.DataFrame, names: list[str] | None, reading: Reading) -> Listing | Table:
    """Rows whose first two items are the nodes, unless the settings say otherwise."""
    width, options = frame.shape[1], reading.options
    plain = names is None and not options.columns and options.format in (None, "edges")
    names = names or [_LINK[at] if plain and at < 3 else f"column {at + 1}" for at in range(width)]
    if plain and width > 2 and options.weight is None and not is_value(third := _text(frame.iat[0, 2])):
        raise Undecided.of(
            "weight-not-numeric",
            "The first row's third item, {item}, is not a weight. If the first two are the nodes, use "
            "{weight=False}; otherwise set {columns} to the two that are.",
            item=quoted(third),
            fixes=[Fix("Ignore the third item", {"weight": False})],
        )
    table = _table(frame, names)
    if options.format not in (None, "edges"):
        return table
    listing = read_edges(find_layout(table, reading), reading)
    listing.weight_unsure |= plain and not options.weight  # a multigraph's third items are keys
    return listing


def _table(frame: pd.DataFrame, names: list[str]) -> Table:
    columns = [_as_text(frame.iloc[:, at]) for at in range(len(names))]
    height, step = len(frame), max(1, BLOCK_CELLS // len(names))

    def blocks(report: Callable[[float], None]) -> Iterator[Block]:
        yield block_of([names], [0])
        for start in range(0, height, step):
            rows = np.arange(min(step, height - start))
            cells = pa.concat_arrays([column[start : start + step] for column in columns])
            yield Block(cells, rows, np.full(len(rows), len(names)), rows + start + 1, len(rows))
            report((start + len(rows)) / height)

    return Table(blocks, height + 1, named=True, exact=True, place="Row")


def _as_text(values: pd.Series | pd.Index) -> pa.Array:
    try:
        if pd.api.types.infer_dtype(values, skipna=False) in ("integer", "floating", "string"):
            values = values.infer_objects()
        if str(values.dtype) in _QUICK_TYPES:
            column = pa.array(values, from_pandas=True)
            return as_text(column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column)
        return strings(list(map(_text, values.tolist())))
    except UnicodeError:
        raise InputError.of(
            "content-unsupported",
            "A label is not valid text. Decode the labels with the encoding in which they were saved.",
        ) from None


def _text(value: object) -> str:
    """A cell as text: empty if it is missing, and without a point if it is a whole number."""
    if isinstance(value, str):
        return value
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float | np.floating) and value.is_integer() else str(value)
