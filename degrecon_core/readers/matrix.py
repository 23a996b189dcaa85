"""Matrices, dense or sparse, as links from row to column."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted
from degrecon_core.readers.listing import ZERO, Listing, mask_of, numbered_from
from degrecon_core.readers.numbering import among, positions
from degrecon_core.readers.report import Reading, Undecided

_ZERO, _VALUE, _BLANK, _NAN = range(4)
STRIP_CELLS = 2**20


@dataclass
class DenseMatrix:
    """A dense matrix gathered strip by strip: a byte for each cell, and the values that are not zero."""

    states: list[np.ndarray] = field(default_factory=list)
    values: list[Floats] = field(default_factory=list)

    def add(self, strip: Floats, blank: Mask | None = None) -> None:
        state = (strip != 0).astype(np.int8)
        state[np.isnan(strip)] = _NAN
        if blank is not None:
            state[blank] = _BLANK
        self.states.append(state)
        self.values.append(strip[state == _VALUE])


@dataclass(frozen=True)
class _Axes:
    """The nodes, and each row's and column's position among them."""

    names: pd.Index
    rows: Ints
    columns: Ints
    bipartite: bool


def axis_labels(labels: pa.Array, axis: str) -> pd.Index:
    names = pd.Index(labels.to_pandas(), dtype="str")
    if (names == "").any():
        raise InputError(
            f"{axis} {(names == '').argmax() + 1:,} of the matrix has no label. Give it one, or remove it."
        )
    if not names.is_unique:
        raise InputError(
            f"Two {axis.lower()}s of the matrix are labelled {quoted(names[names.duplicated()][0])}. Give "
            "each its own label; if this is an edge list, set format to edges."
        )
    return names


def _axes(rows: pd.Index, columns: pd.Index, labelled: bool, reading: Reading) -> _Axes:
    bipartite = reading.options.pairs == "bipartite"
    if not labelled and len(rows) != len(columns) and not bipartite:
        raise Undecided(
            f"The matrix has {len(rows):,} rows and {len(columns):,} columns and no labels to match them "
            "by. If rows and columns are two kinds of node, set pairs to bipartite; if it is an edge list, "
            "set columns; otherwise check that it is not cut short.",
            "pairs",
        )
    if rows.equals(columns):
        return _Axes(rows, np.arange(len(rows)), np.arange(len(rows)), bipartite)
    names = rows.append(columns[~among(columns, rows)])
    shared = len(rows) + len(columns) - len(names)
    if not shared and not bipartite:
        reading.warn(
            "No row label is also a column label, so rows and columns are different nodes. If they are meant "
            "to be the same, give them the same labels."
        )
    elif len(rows) == len(columns) > shared and not bipartite:
        reading.warn(
            f"The matrix is square, but {len(rows) - shared:,} row labels, such as "
            f"{quoted(rows[~among(rows, columns)][0])}, match no column and count as nodes of their own. "
            "Check their spelling."
        )
    elif len(rows) < len(columns) and rows.equals(columns[: len(rows)]) and not bipartite:
        reading.warn(
            f"The rows stop at {quoted(rows[-1])}, but the columns go on. Check that the file is not cut "
            "short."
        )
    return _Axes(names, np.arange(len(rows)), positions(columns, names), bipartite or not shared)


def from_cells(
    cells: DenseMatrix, rows: pd.Index, columns: pd.Index, labelled: bool, format: str, reading: Reading
) -> Listing:
    axes, state = _axes(rows, columns, labelled, reading), np.concatenate(cells.states)
    cells.states.clear()
    off = np.ones(state.shape, dtype=bool) if axes.bipartite else axes.rows[:, None] != axes.columns
    missing = (state >= _BLANK) & off
    n_zero, n_missing = int(((state == _ZERO) & off).sum()), int(missing.sum())
    if n_missing and not reading.every_cell and not _is_one_triangle(missing, off, axes):
        unexplained = missing if n_zero else missing & (state == _NAN)  # without zeros, blank means no link
        if unexplained.any():
            row, column = np.unravel_index(unexplained.argmax(), state.shape)
            raise _missing_cell(rows, columns, int(row), int(column), labelled, int(unexplained.sum()))
    listed = state == _VALUE
    if reading.every_cell or 2 * int((listed & off).sum()) > int(off.sum()):  # a zero may be a p-value
        listed |= (state == _ZERO) & off
    row, column = np.nonzero(listed)
    weight = np.zeros(len(row))
    weight[state[listed] == _VALUE] = np.concatenate(cells.values)
    listing = _listing(axes, row, column, weight, format, reading)
    empty = int((state >= _BLANK).sum())
    listing.unit, listing.set_aside = "cells", {ZERO: state.size - len(row) - empty, "empty cells": empty}
    return listing


def _is_one_triangle(missing: Mask, off: Mask, axes: _Axes) -> bool:
    """Whether exactly the upper or the lower half was left out, as of a symmetric matrix."""
    if axes.bipartite or min(missing.shape) < 3:
        return False
    upper = axes.rows[:, None] < axes.columns
    return np.array_equal(missing, upper) or np.array_equal(missing, off & ~upper)


def _missing_cell(
    rows: pd.Index, columns: pd.Index, row: int, column: int, labelled: bool, count: int
) -> InputError:
    labels = f" ({quoted(rows[row])} to {quoted(columns[column])})" if labelled else ""
    others = f", as are {count - 1:,} others" if count > 1 else ""
    return InputError(
        f"The cell in row {row + 1:,}, column {column + 1:,}{labels} is NaN or empty{others}. Write 0 where "
        "there is no link, or remove the nodes that were not measured; check too that the file is not cut "
        "short."
    )


def _listing(axes: _Axes, row: Ints, column: Ints, weight: Floats, format: str, reading: Reading) -> Listing:
    source, target = axes.rows.astype(np.int32)[row], axes.columns.astype(np.int32)[column]
    listing = Listing(format, axes.names, source, target, weight, is_matrix=True, bipartite=axes.bipartite)
    if axes.bipartite or len(axes.rows) < len(axes.names):
        listing.sides = mask_of(axes.rows, len(axes.names)), mask_of(axes.columns, len(axes.names))
    if axes.bipartite:
        listing.directed = True
    else:
        listing.judge_symmetry()
    return listing


def from_array(
    array: np.ndarray,
    format: str,
    first: int,
    reading: Reading,
    labels: tuple[pd.Index, pd.Index] | None = None,
) -> Listing:
    """A dense array. Without `labels` for its rows and columns, its nodes are numbered from `first`."""
    if array.ndim > 2 and sum(size > 1 for size in array.shape) == 2:
        array = array.squeeze()
    if array.ndim != 2 or array.dtype.kind not in "biuf" or not array.size:
        raise InputError(
            f"The array has shape {array.shape} and type {array.dtype.name}, but a network is a "
            "two-dimensional matrix of real numbers. Give one such matrix."
        )
    rows, columns = labels or (numbered_from(first, size) for size in array.shape)
    cells, step = DenseMatrix(), max(1, STRIP_CELLS // array.shape[1])
    with np.errstate(all="ignore"):
        reading.show(columns[:16], ([f"{value:g}" for value in row] for row in array[:6, :16].astype(float)))
        for start in range(0, len(array), step):
            cells.add(array[start : start + step].astype(float))
            reading.advance(0.8 * start / len(array))
    return from_cells(cells, rows, columns, labels is not None, format, reading)


def from_entries(
    row: Ints,
    column: Ints,
    weight: Floats,
    shape: tuple[int, int],
    format: str,
    first: int,
    reading: Reading,
    half: bool = False,
) -> Listing:
    """A sparse matrix. With `half`, it is symmetric and each pair is listed once."""
    rows = numbered_from(first, shape[0])
    columns = rows if shape[0] == shape[1] else numbered_from(first, shape[1])
    axes = _axes(rows, columns, False, reading)
    missing = np.isnan(weight)
    if (unexplained := missing & ((row != column) | axes.bipartite)).any():
        at = int(unexplained.argmax())
        raise _missing_cell(rows, columns, int(row[at]), int(column[at]), False, int(unexplained.sum()))
    listing = _listing(axes, row, column, np.where(missing, 0, weight), format, reading)
    listing.unit = "entries"
    if half:
        listing.directed, listing.why, listing.doubt = False, "declared symmetric", ""
        listing.both_ways = np.ones(len(row), dtype=bool)
    listing.preview(reading)
    return listing
