"""A table of text cells: its first rows for guessing, and all of it in blocks for speed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Ints, Mask
from degrecon_core.readers.listing import strings
from degrecon_core.readers.numbering import PADDING

SAMPLE_ROWS, SAMPLE_CELLS = 2000, 40_000


class Row(NamedTuple):
    """A row's line number and its trimmed cells, without the empty ones at the end."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Block:
    """Rows of any lengths. Cell j of row i is ``cells[starts[i] + j * stride]``, for j below `widths[i]`."""

    cells: pa.Array
    starts: Ints
    widths: Ints
    lines: Ints
    stride: int = 1
    comments: int = 0  # how many lines among these were skipped

    def __len__(self) -> int:
        return len(self.starts)

    def only(self, rows: Mask | slice) -> "Block":
        return replace(self, starts=self.starts[rows], widths=self.widths[rows], lines=self.lines[rows])

    def take(self, columns: Sequence[int] | Ints) -> pa.Array:
        """These cells of each row, row after row; empty where a row is too short."""
        wanted = np.asarray(columns, dtype=np.int64)
        whole = len(self) * len(wanted) == len(self.cells) and self.stride == 1
        if whole and (self.widths == len(wanted)).all() and (wanted == np.arange(len(wanted))).all():
            return self.cells
        positions = (self.starts[:, None] + wanted * self.stride).ravel()
        if not len(positions) or self.widths.min() > wanted.max():
            return self.cells.take(positions)
        absent = (wanted >= self.widths[:, None]).ravel()
        return self.cells.take(pa.array(positions, mask=absent)).fill_null("")

    def filled(self) -> Ints:
        """Each row's width without the empty cells at its end."""
        full = is_filled(self.cells)
        if full.all():
            return self.widths
        if self.stride > 1:  # column after column
            grid = full.reshape(-1, self.stride)[:, self.starts]
            return (grid * np.arange(1, len(grid) + 1)[:, None]).max(axis=0)
        after_last = np.append(0, np.maximum.accumulate(full * np.arange(1, len(full) + 1)))
        return np.maximum(after_last[self.starts + self.widths] - self.starts, 0)

    def rows(self) -> list[Row]:
        """The rows as Python lists. For a few rows only."""
        widths = self.filled()
        within = np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)
        taken = self.cells.take(np.repeat(self.starts, widths) + within * self.stride)
        cells = pc.utf8_trim(taken, PADDING).to_pylist()
        ends = np.cumsum(widths).tolist()
        return [
            Row(line, cells[end - width : end])
            for line, width, end in zip(self.lines.tolist(), widths.tolist(), ends, strict=True)
        ]


def is_filled(cells: pa.Array) -> Mask:
    return pc.binary_length(pc.utf8_trim(cells, PADDING)).to_numpy() > 0


def block_of(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Block:
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    cells = strings([cell for row in rows for cell in row])
    return Block(cells, np.cumsum(widths) - widths, widths, np.asarray(lines, dtype=np.int64))


@dataclass
class Table:
    """`blocks(report)` yields the rows afresh each time, and calls `report` with the share done.

    Comment lines are not among the rows; `comments` holds those above the first row, with their numbers.
    `length` is the number of lines, an upper bound on the rows. `named` says that row 0 is a header.
    `exact` says that the cells were never written to a file, so nothing in them is padding or a note.
    """

    blocks: Callable[[Callable[[float], None]], Iterator[Block]]
    length: int
    separator: str = ""
    comments: list[tuple[int, str]] = field(default_factory=list)
    named: bool = False
    exact: bool = False
    place: str = "Line"
    head: list[Row] = field(init=False)
    complete: bool = field(init=False)  # whether `head` holds every row

    def __post_init__(self) -> None:
        self.head, self.complete, cells = [], False, 0
        for block in self.scan():
            block = block.only(block.filled() > 0)
            room = int(np.searchsorted(np.cumsum(block.widths), SAMPLE_CELLS - cells))
            room = min(max(room, 12 - len(self.head)), SAMPLE_ROWS - len(self.head))
            self.head += block.only(slice(room)).rows()
            cells += int(block.widths[:room].sum())
            if room < len(block):
                return
        self.complete = True

    def scan(self) -> Iterator[Block]:
        return self.blocks(lambda share: None)

    def count_after(self, line: int) -> int:
        """How many rows with content follow this line."""
        if self.complete:
            return sum(row.line > line for row in self.head)
        return sum(int(((block.lines > line) & (block.filled() > 0)).sum()) for block in self.scan())

    def recurs(self, row: Row, columns: Sequence[int], nearby: bool = False) -> bool:
        """Whether a label in these columns of `row` is in a later row too, other than a copy of `row`.

        With `nearby`, only the sample is searched.
        """
        labels = [row.cell(column) for column in columns]
        for other in self.head:
            found = [other.cell(column) for column in columns]
            if other.line > row.line and other.cells != row.cells and set(found) & set(labels) - {""}:
                return True
        for block in () if self.complete or nearby else self.scan():
            cells = pc.utf8_trim(block.only(block.lines > row.line).take(columns), PADDING)
            found_at = pc.index_in(cells, strings(labels)).fill_null(-1).to_numpy().reshape(-1, len(columns))
            if ((found_at >= 0).any(axis=1) & (found_at != np.arange(len(columns))).any(axis=1)).any():
                return True
        return False
