"""Matrices, dense or sparse, as links from row to column."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.text import count_of, quoted
from degrecon_core.readers.layers import choose_layer
from degrecon_core.readers.listing import ZERO, Layers, Listing, mask_of, numbered_from
from degrecon_core.readers.numbering import among, positions
from degrecon_core.readers.report import Reading, Undecided

_ZERO, _VALUE, _BLANK, _NAN = range(4)
STRIP_CELLS = 2**20
_MIN_SQUARE = 5  # fewer rows can be a triangle, or symmetric, by chance
_ROUNDED_BOUND = 1.1  # a squared covariance is at most the product of the variances, until it is rounded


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

    def _as_array(self) -> Floats:
        """With 0 for the missing cells."""
        state = np.concatenate(self.states)
        values = np.zeros(state.shape)
        values[state == _VALUE] = np.concatenate(self.values)
        return values

    def mirrors_fractions(self) -> bool:
        """Whether a square is symmetric and mostly holds fractions, which no two kinds of node would give."""
        values = self._as_array()
        return bool((values != values.round()).mean() > 0.5 and _is_symmetric(values))

    def restore_blank_rows(self) -> None:
        """Put back the rows that were skipped as blank, where blank columns show them.

        They are those of nodes without values, or the empty row of a triangle without its diagonal.
        """
        n_rows, width = sum(map(len, self.states)), self.states[0].shape[1]
        if n_rows >= width:
            return
        written = np.concatenate(self.states)
        used = (written != _BLANK).any(axis=0)
        filled = written[:, used] != _BLANK
        if used.sum() != n_rows:
            return
        if n_rows == width - 1 and _is_triangle(filled):
            rows = used[::-1]
        elif np.array_equal(filled, filled.T):
            rows = used
        else:
            return
        self.states = [np.full((width, width), _BLANK, np.int8)]
        self.states[0][rows] = written

    def restore_diagonal(self) -> bool:
        """Add a blank column to a triangle of fractions whose edge can be no diagonal. Says whether it did.

        A diagonal has one value or nearly, or else variances, which bound their covariances.
        """
        n_rows, width = sum(map(len, self.states)), self.states[0].shape[1]
        if n_rows != width or not _is_triangle((state := np.concatenate(self.states)) != _BLANK):
            return False
        values = self._as_array()
        edge = values.diagonal()
        if (values == values.round()).all() or len(np.unique(edge)) < min(width / 2, 10):
            return False
        with np.errstate(all="ignore"):
            if not (np.square(values) > _ROUNDED_BOUND * np.outer(edge, edge)).any():
                return False
        is_lower = state[-1, 0] != _BLANK
        self.states = [np.insert(state, width if is_lower else 0, _BLANK, axis=1)]
        return True


def _is_triangle(filled: Mask) -> bool:
    """Whether just the diagonal of a square, and the cells on one side of it, are filled."""
    if len(filled) < _MIN_SQUARE or filled[0, -1] == filled[-1, 0]:
        return False
    lower = np.tri(len(filled), dtype=bool)
    return np.array_equal(filled, lower) or np.array_equal(filled, lower.T)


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
        raise InputError.of(
            "matrix-label-missing",
            "{axis} {number:,} of the matrix has no label. Give it one, or remove it.",
            axis=axis,
            number=(names == "").argmax() + 1,
        )
    if not names.is_unique:
        raise InputError.of(
            "matrix-label-repeated",
            "Two {axis}s of the matrix are labelled {label}. Give each its own label; if this is an edge "
            "list, use {format=edges}.",
            axis=axis.lower(),
            label=quoted(names[names.duplicated()][0]),
        )
    return names


def _axes(rows: pd.Index, columns: pd.Index, labelled: bool, reading: Reading) -> _Axes:
    bipartite = reading.options.pairs == "bipartite"
    if not labelled and len(rows) != len(columns) and not bipartite:
        raise Undecided.of(
            "matrix-not-square",
            "The matrix has {height} and {width}, and no labels to match them by. If rows and columns are "
            "two kinds of node, use {pairs=bipartite}; if it is an edge list, set {columns}; if a row is a "
            "respondent and their nominations, use {format=survey}; otherwise check that it is not cut "
            "short.",
            height=count_of(len(rows), "row"),
            width=count_of(len(columns), "column"),
            fixes=[Fix("Rows and columns are two kinds of node", {"pairs": "bipartite", "directed": None})],
        )
    if rows.equals(columns):
        return _Axes(rows, np.arange(len(rows)), np.arange(len(rows)), bipartite)
    names = rows.append(columns[~among(columns, rows)])
    shared = len(rows) + len(columns) - len(names)
    if not shared and not bipartite:
        reading.warn(
            Message(
                "matrix-labels-differ",
                "No row label is also a column label, so rows and columns were read as different nodes. If "
                "they are, use {pairs=bipartite}; if they are meant to be the same, give them the same "
                "labels.",
            )
        )
    elif len(rows) == len(columns) > shared and not bipartite:
        reading.warn(
            Message(
                "matrix-labels-differ",
                "The matrix is square, but no column matches {labels}, such as {example}. Each such row "
                "counts as a node of its own. Check the spelling.",
                labels=count_of(len(rows) - shared, "row label"),
                example=quoted(rows[~among(rows, columns)][0]),
            )
        )
    elif len(rows) < len(columns) and rows.equals(columns[: len(rows)]) and not bipartite:
        reading.warn(
            Message(
                "matrix-labels-differ",
                "The rows stop at {last}, but the columns go on. Check that the file is not cut short.",
                last=quoted(rows[-1]),
            )
        )
    return _Axes(names, np.arange(len(rows)), positions(columns, names), bipartite or not shared)


def from_cells(
    cells: DenseMatrix, rows: pd.Index, columns: pd.Index, labelled: bool, format: str, reading: Reading
) -> Listing:
    is_square = len(rows) == len(columns) >= _MIN_SQUARE and reading.options.pairs != "bipartite"
    if is_square and not among(columns, rows).all() and cells.mirrors_fractions():
        reading.guess("column labels", "those of the rows", "they differ, but the matrix is symmetric")
        columns = rows
    axes, state = _axes(rows, columns, labelled, reading), np.concatenate(cells.states)
    cells.states.clear()
    off = np.ones(state.shape, dtype=bool) if axes.bipartite else axes.rows[:, None] != axes.columns
    missing = (state >= _BLANK) & off
    listed = state == _VALUE
    gaps = None
    if missing.any() and not reading.every_cell:
        gaps = _gaps(state, missing, off, axes)
        if reading.options.missing is None and (scattered := _scattered(gaps, off)).any():
            at = divmod(int(scattered.argmax()), state.shape[1])
            raise _missing_cell(rows, columns, at[0], at[1], labelled, int(scattered.sum()))
        off &= ~gaps
    if reading.every_cell or 2 * int((listed & off).sum()) > int(off.sum()):  # a zero may be a p-value
        listed |= (state == _ZERO) & off
    row, column = np.nonzero(listed if gaps is None else listed | gaps)
    kinds = state[row, column]
    weight = np.where(kinds == _ZERO, 0, np.nan)
    weight[kinds == _VALUE] = np.concatenate(cells.values)
    listing = _listing(axes, row, column, weight, format, reading)
    empty = int((state >= _BLANK).sum() - (kinds >= _BLANK).sum())
    listing.unit, listing.set_aside = "cells", {ZERO: state.size - len(row) - empty, "empty cells": empty}
    return listing


def _gaps(state: np.ndarray, missing: Mask, off: Mask, axes: _Axes) -> Mask:
    """The missing cells, less those that are only a way of writing the matrix."""
    if not axes.bipartite and min(missing.shape) > 2:
        upper = axes.rows[:, None] < axes.columns
        if np.array_equal(missing, upper) or np.array_equal(missing, off & ~upper):
            return np.zeros_like(missing)  # half of a symmetric matrix was left out
    has_zeros = ((state == _ZERO) & off).any()
    return missing if has_zeros else missing & (state == _NAN)  # without zeros, blank means no link


def _scattered(gaps: Mask, off: Mask) -> Mask:
    """The gaps outside the rows and columns that have nothing else, which are unmeasured nodes."""
    measured = off & ~gaps
    if min(gaps.shape) < 3 or not measured.any():
        return gaps
    return gaps & measured.any(axis=1, keepdims=True) & measured.any(axis=0)


def _missing_cell(
    rows: pd.Index, columns: pd.Index, row: int, column: int, labelled: bool, count: int
) -> InputError:
    labels = phrase(" ({start} to {end})", start=quoted(rows[row]), end=quoted(columns[column]))
    others = f", and so {'is' if count == 2 else 'are'} {count_of(count - 1, 'other')}"
    return Undecided.of(
        "cell-missing",
        "The cell in row {row:,}, column {column:,}{labels} is NaN or empty{others}. Check that the file is "
        "not cut short. To count such cells as no link, use {missing=NA}.",
        row=row + 1,
        column=column + 1,
        labels=labels if labelled else "",
        others=others if count > 1 else "",
        fixes=[Fix("Count those cells as no link", {"missing": "NA"})],
    )


def _listing(axes: _Axes, row: Ints, column: Ints, weight: Floats, format: str, reading: Reading) -> Listing:
    source, target = axes.rows.astype(np.int32)[row], axes.columns.astype(np.int32)[column]
    listing = Listing(format, axes.names, source, target, weight, is_matrix=True, bipartite=axes.bipartite)
    if axes.bipartite or len(axes.rows) < len(axes.names):
        listing.sides = mask_of(axes.rows, len(axes.names)), mask_of(axes.columns, len(axes.names))
    if axes.bipartite:
        listing.directed = True
    return listing


def from_array(
    array: np.ndarray,
    format: str,
    first: int,
    reading: Reading,
    labels: tuple[pd.Index, pd.Index] | None = None,
) -> Listing:
    """A dense array. Without `labels` for its rows and columns, its nodes are numbered from `first`."""
    if array.ndim > 2 and sum(size > 1 for size in array.shape) in (2, 3):
        array = array.squeeze()
    if array.ndim == 3 and array.dtype.kind in "biuf" and array.size:
        array = _layer_of(array, 2 if format == "mat" else 0, reading)
    if array.ndim != 2 or array.dtype.kind not in "biuf" or not array.size:
        raise InputError.of(
            "not-a-matrix",
            "The array has shape {shape} and type {dtype}, but a network is a two-dimensional matrix of real "
            "numbers. Give one such matrix, or a stack of them.",
            shape=array.shape,
            dtype=array.dtype.name,
        )
    rows, columns = labels or (numbered_from(first, size) for size in array.shape)
    cells, step = DenseMatrix(), max(1, STRIP_CELLS // array.shape[1])
    with np.errstate(all="ignore"):
        reading.show(columns[:16], ([f"{value:g}" for value in row] for row in array[:6, :16].astype(float)))
        for start in range(0, len(array), step):
            cells.add(array[start : start + step].astype(float))
            reading.advance(0.8 * start / len(array))
    return from_cells(cells, rows, columns, labels is not None, format, reading)


def _layer_of(stack: np.ndarray, customary: int, reading: Reading) -> np.ndarray:
    """One matrix of a stack. The stack's axis is the one that leaves squares, or else the customary one."""
    axes = [axis for axis in (customary, 2 - customary, 1) if len({*np.delete(stack.shape, axis)}) == 1]
    if axes[1:]:  # a cube
        axes = [axis for axis in axes if _is_symmetric(stack.take(0, axis))] or axes
    stack = np.moveaxis(stack, axes[0] if axes else customary, 0)
    found = f"The array is a stack of {len(stack):,} matrices:"
    layers = Layers([str(at + 1) for at in range(len(stack))], found, None)
    return np.asarray(stack[choose_layer(layers, reading, can_merge=False)])


def _is_symmetric(matrix: np.ndarray) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.allclose(matrix, matrix.T, equal_nan=True))


def summed(row: Ints, column: Ints, weight: Floats, shape: tuple[int, int]) -> tuple[Ints, Ints, Floats]:
    """Sparse entries, with those for one cell added up, as SciPy has it."""
    with np.errstate(all="ignore"):
        cells = sparse.csr_array((weight, (row, column)), shape).tocoo()
    return (row, column, weight) if cells.nnz == len(weight) else (cells.row, cells.col, cells.data)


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
    gaps = np.isnan(weight) & ((row != column) | axes.bipartite)
    if gaps.any() and reading.options.missing is None:
        in_row, in_column = (np.bincount(at[gaps], minlength=max(shape))[at] for at in (row, column))
        whole = (in_row >= shape[1] - (not axes.bipartite)) | (in_column >= shape[0] - (not axes.bipartite))
        if (scattered := gaps & ~(whole & (min(shape) > 2))).any():
            at = int(scattered.argmax())
            raise _missing_cell(rows, columns, int(row[at]), int(column[at]), False, int(scattered.sum()))
    listing = _listing(axes, row, column, np.where(np.isnan(weight) & ~gaps, 0, weight), format, reading)
    listing.unit = "entries"
    if half:
        listing.directed, listing.why = False, "declared symmetric"
        listing.both_ways = np.ones(len(row), dtype=bool)
    listing.preview(reading)
    return listing
