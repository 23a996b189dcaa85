"""Whether a table is a matrix or an edge list."""

import re
from functools import cached_property

import numpy as np

from degrecon_core.messages import Fix, Message
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import counts_up, kind
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.matrices import CLEARLY_WIDE, shape_of_matrix
from degrecon_core.readers.tables.numbers import is_number, is_value, rough
from degrecon_core.readers.tables.rules import Rule, deciding

SHARED_LABELS = "rows and columns share their labels"
_CORNER = 40  # so many rows and columns are looked at
_WIDEST_LIST = 11  # columns of numbers beside the nodes of an edge list
_EITHER_FORMAT = (
    Fix("Read as a matrix", {"format": "matrix"}),
    Fix("Read as an edge list", {"format": "edges"}),
)


class _Grid:
    """What the rules ask of a table, if it is taken for a matrix: its labels, and the values beside them."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.shape, self.header = layout, shape_of_matrix(layout), layout.header or []
        self.width, self.wide = self.shape.width, self.shape.width >= CLEARLY_WIDE
        self.rows = [[row.cell(at) for at in self.shape.values[:_CORNER]] for row in layout.body[:_CORNER]]
        self.cells = [cell for row in self.rows for cell in row]
        self.words = [sum(not is_value(cell) for cell in column) for column in zip(*self.rows, strict=True)]
        self.labels = [] if self.shape.labels is None else layout.column(self.shape.labels)
        self.worded_labels = not all(map(is_number, self.labels))
        self.binary = set(self.cells) <= {"0", "1", "0.0", "1.0", ""} and len(self.rows) > 1

    @cached_property
    def square(self) -> bool:
        table, height = self.layout.table, len(self.layout.body)
        return (
            table.length >= self.width >= height
            and table.count_after(self.layout.first_line - 1) == self.width
        )

    @cached_property
    def patterned(self) -> bool:
        """A square with an empty diagonal, or one that is symmetric like correlations or shared counts."""
        if not self.square or self.width > _CORNER:
            return False
        values = np.nan_to_num([[rough(cell) for cell in row] for row in self.rows])
        hollow, symmetric = not values.diagonal().any(), np.array_equal(values, values.T)
        even = len(set(values.diagonal())) == 1
        if self.width == 2 and not self.labels:  # as links, two rows nearly always give the same degrees
            return symmetric and even and (0 < abs(values[0, 1]) < 1 or (hollow and values.max() <= 1))
        return hollow or (symmetric and (even or values.max() <= 1))

    @cached_property
    def unfit(self) -> bool:
        """The first two columns make poor node ids: fractions, gaps, or mostly loops and repeats."""
        pairs = [(rough(row[0]), rough(row[1])) for row in self.rows]
        return (
            any(end < 0 or end % 1 > 0 for _, end in pairs)
            or any(any(row[2:]) and not (is_number(row[0]) and is_number(row[1])) for row in self.rows)
            or len({pair for pair in pairs if pair[0] != pair[1]}) <= len(pairs) / 2
            or (len(self.rows) <= self.width and (0, 0) in pairs)
        )


def _shares_labels(grid: _Grid) -> bool:
    return grid.shape.matched and grid.width > 0 and (grid.wide or sum(grid.words) <= len(grid.cells) / 4)


def _holds_no_matrix(grid: _Grid) -> bool:
    worded = sum(grid.words) > max(1, len(grid.cells) / 20) or len(grid.rows) in grid.words
    return grid.width < 2 or worded or len(set(grid.labels)) < len(grid.labels)


def _has_row_numbers(grid: _Grid) -> bool:
    return not grid.wide and counts_up(grid.labels) and len(grid.labels) != grid.width


def _names_links(grid: _Grid) -> bool:
    ends, names = words.end_columns(grid.header), [grid.header[at] for at in grid.shape.values if grid.header]
    if ends and ends[2]:
        return True
    numbered = grid.width > 2 and len({re.sub(r"\d+", "", name) for name in names}) == 1  # V1, V2, V3
    if not names or numbered or (grid.wide and grid.square):
        return False
    weighted = any(words.is_named_weight(name) and len(name) > 1 for name in grid.header[:6])
    if grid.width > _WIDEST_LIST:
        return bool(ends) and weighted
    return weighted or all(map(words.is_plain_name, names[:2]))


def _is_labelled(grid: _Grid) -> bool:
    """Names on both axes. Without an empty corner, a first column of whole numbers may be a second id."""
    first = [row[0] for row in grid.rows]
    counts = len(set(first)) <= max(2, len(first) / 2) and "0" in grid.cells
    cornered = grid.header[grid.shape.labels or 0 :][:1] == [""]
    return (
        grid.worded_labels
        and bool(grid.header)
        and (cornered or counts or grid.wide or kind(first) != "whole")
    )


def _is_block(grid: _Grid) -> bool:
    return grid.binary or (grid.wide and (grid.unfit or (grid.width > _WIDEST_LIST and not grid.header)))


RULES = (
    Rule(SHARED_LABELS, "matrix", _shares_labels),
    Rule("words or repeated labels, which no matrix has", "edges", _holds_no_matrix),
    Rule("a few columns after the row numbers", "edges", _has_row_numbers),
    Rule("the column names are those of links", "edges", _names_links),
    Rule("a wide square of numbers", "matrix", lambda grid: grid.wide and grid.square),
    Rule("a square beside its labels", "matrix", lambda grid: grid.worded_labels and grid.patterned),
    Rule("numbers with row and column labels", "matrix", _is_labelled),
    Rule("two rows that mirror each other", "matrix", lambda grid: grid.width == 2 and grid.patterned),
    Rule("a link a row", "edges", lambda grid: grid.worded_labels or (grid.width == 2 and not grid.labels)),
    Rule("a square of numbers", "matrix", lambda grid: grid.square and (grid.unfit or grid.binary)),
    Rule(
        "a small square with a pattern",
        "matrix",
        lambda grid: grid.patterned,
        Message(
            "format-guessed",
            "This small table was read as a matrix. If each row is a link, use {format=edges}.",
            fixes=_EITHER_FORMAT,
        ),
    ),
    Rule(
        "a small square without a pattern",
        "edges",
        lambda grid: grid.square and grid.width > 2,
        Message(
            "format-guessed",
            "This small square table was read as a list of links. If it is a matrix, use {format=matrix}.",
            fixes=_EITHER_FORMAT,
        ),
    ),
    Rule("a block of numbers", "matrix", lambda grid: grid.width > 2 and _is_block(grid)),
    Rule("ids in the first columns", "edges"),
)


def kind_of_table(layout: Layout) -> Rule:
    return deciding(RULES, _Grid(layout)) if layout.body else RULES[-1]
