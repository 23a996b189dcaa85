"""A sheet of an xlsx, xls or ods workbook as a `Table`."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.binary.isolated import run_isolated
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import NODE_PART, archive_errors, choose, require_unpacked, unpacked_limit
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.table import Block, Table

_BASE_MEMORY, _MEMORY_PER_BYTE, _BLOCK_CELLS = 500 * 10**6, 8, 2**18
_NETWORK = re.compile(r"edge|link|interaction|matrix|adjacency|network", re.IGNORECASE)
_BESIDE = re.compile(
    r"read ?me|notes?\b|legend|about|info|meta|description|cover|nodes?\b|vertices", re.IGNORECASE
)


def sheet_table(content: bytes, reading: Reading) -> Table:
    size, limit = 4 * len(content), unpacked_limit(len(content), reading)
    if content.startswith(b"PK"):
        with archive_errors(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        require_unpacked(size, limit)
    budget = _BASE_MEMORY + _MEMORY_PER_BYTE * size
    sheets, _ = run_isolated("workbook", content, None, budget)
    tables = [name for name, is_table in sheets.items() if is_table]
    tables = [name for name in tables if not _BESIDE.search(name)] or tables
    name = choose("sheet", list(sheets), tables, list(filter(_NETWORK.search, tables)), "sheet", reading)
    nodes = [other for other in sheets if other != name and NODE_PART.fullmatch(other)]
    if len(nodes) == 1 and reading.options.sheet is None:
        reading.node_file = NamedBytes(reading.name, content), nodes[0]
    reading.advance(0.1)
    shape, payload = run_isolated("workbook", content, name, budget)
    require_unpacked(len(payload), min(limit, 2**31 - 1))
    width, top = shape["width"], shape["top"]
    if width == 1 and re.search(
        rb"[,;\t]", payload[:1000]
    ):  # a CSV file that was opened with the wrong separator
        return text_table(b"\n" * top + payload.replace(b"\0", b"\n"), reading)
    cells = pc.split_pattern(pa.array([payload], pa.binary()).view(pa.string()), "\0").flatten()[:-1]
    height, step = len(cells) // max(width, 1), max(1, _BLOCK_CELLS // max(width, 1))
    lines = np.arange(height) + top + 1
    kept, comments = lines > (reading.options.skip_lines or 0), []
    for row in range(min(height, 50)):  # comments that came along from a text file
        first, *rest = cells[row * width : (row + 1) * width].to_pylist()
        if first[:1] not in ("#", "%") or any(rest) or reading.options.comments == "none":
            break
        kept[row] = False
        comments.append((int(lines[row]), first))

    def blocks(report: Callable[[float], None]) -> Iterator[Block]:
        for start in range(0, height, step):
            count = min(step, height - start)
            part = cells[start * width : (start + count) * width]
            block = Block(part, np.arange(count) * width, np.full(count, width), lines[start : start + count])
            yield block.only(kept[start : start + count])
            report((start + count) / height)

    return Table(blocks, height, comments=comments, place="Row")


# The sign is that of xls. xlsx and ods are zip files, which `zip_kind` recognises.
WORKBOOK = Format("xlsx", "workbook", open_table=sheet_table, sign=rb"\xd0\xcf\x11\xe0", binary=True)
