"""DSI Studio's connectogram: a matrix with a row and a column of region sizes outside its labels."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from degrecon_core.readers.listing import Listing
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.matrices import read_matrix
from degrecon_core.readers.tables.table import Block, Table


def _fits(table: Table) -> bool:
    return [row.cells[:2] for row in table.head[:2]] == [["data", "data"]] * 2


def _read(table: Table, reading: Reading) -> Listing:
    sizes = table.head[0].line if table.head else 0

    def blocks(report: Callable[[float], None]) -> Iterator[Block]:
        for block in table.blocks(report):
            block = block.only((block.lines > sizes) & (block.widths > 1))
            yield replace(block, starts=block.starts + block.stride, widths=block.widths - 1)

    return read_matrix(find_layout(replace(table, blocks=blocks, named=True), reading), reading)


CONNECTOGRAM = Format("connectogram", "DSI Studio connectogram", read_table=_read, fits=_fits)
