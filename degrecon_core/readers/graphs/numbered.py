"""Lines of "node number, node number, weight", as Matrix Market and Pajek have them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.delimited import spaced_blocks
from degrecon_core.readers.tables.numbers import to_numbers
from degrecon_core.readers.tables.table import Block


def rows_between(text: bytes, start: int, end: int, line: int, reading: Reading) -> Iterator[Block]:
    """The rows with content in a stretch of the text that starts on `line`."""
    for block in spaced_blocks(text[start:end], line, reading):
        block = block.only(block.filled() > 0)
        if len(block):
            yield block
            reading.advance(0.9 * (start + (end - start) / 2) / len(text))


def each_cell(block: Block) -> Block:
    """The block with every cell as a row of its own."""
    widths = block.filled()
    starts = np.repeat(block.starts - np.cumsum(widths) + widths, widths) + np.arange(widths.sum())
    return replace(block, starts=starts, widths=np.ones_like(starts), lines=np.repeat(block.lines, widths))


def node_numbers(block: Block, column: int, count: int) -> Ints:
    """One column of numbers from 1 to `count`, as positions from 0."""
    values, _ = to_numbers(block.take([column]))
    _require(
        block,
        (values >= 1) & (values <= count) & (values == np.floor(values)),
        column,
        f"a node number from 1 to {count:,}",
    )
    return values.astype(np.int32) - 1


def first_to_rest(nodes: Ints, widths: Ints) -> tuple[Ints, Ints, Ints]:
    """For rows of these `widths`: each one's first node, and the two ends of its links to the others."""
    starts = np.cumsum(widths) - widths
    return nodes[starts], np.repeat(nodes[starts], widths - 1), np.delete(nodes, starts)


def values_in(block: Block, column: int) -> Floats:
    values, unread = to_numbers(pc.replace_substring(block.take([column]), ",", "."))
    _require(block, ~unread, column, "a number")
    return values


def _require(block: Block, good: Mask, column: int, what: str) -> None:
    if not good.all():
        row = block.only(~good).only(slice(1)).rows()[0]
        has = quoted(row.cell(column)) if row.cell(column) else "nothing"
        raise InputError.of(
            "file-damaged",
            "Line {line:,} has {has} where {what} belongs. Correct it, or export the file again.",
            line=row.line,
            has=has,
            what=what,
        )


def joined(parts: Iterable[np.ndarray], dtype: type) -> np.ndarray:
    return np.concatenate([np.empty(0, dtype), *parts])
