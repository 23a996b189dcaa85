"""Where a table's data start, and whether a header names the columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Option
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.options import Column
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables.header import aligned, commented_header, is_header, judge
from degrecon_core.readers.tables.table import Block, Row, Table
from degrecon_core.readers.tables.titles import counts_line, title_rows

_UNIT = re.compile(r"[-–%]|[(\[][^\d,]{0,12}[)\]]")


@dataclass
class Layout:
    """A table with its header found. `body` is a sample of the data rows, which start at `first_line`."""

    table: Table
    header: list[str] | None
    body: list[Row]
    first_line: int
    counts: tuple[int, ...] = ()  # the node and link counts, where a line above the data gives them

    @cached_property
    def width(self) -> int:
        return len(self.header) if self.header else max((len(row.cells) for row in self.body), default=0)

    @cached_property
    def used(self) -> list[int]:
        """The columns that hold anything."""
        rows = [self.header or [], *(row.cells for row in self.body)]
        return sorted({at for cells in rows for at, cell in enumerate(cells[: self.width]) if cell})

    @cached_property
    def konect(self) -> re.Match[str] | None:
        """KONECT's first line, which declares the direction and the kind of weight."""
        first = "".join(text for _, text in self.table.comments[:1])
        return re.match(r"%\s*(sym|asym|bip)\b\s*(\w*)", first)

    def column(self, at: int) -> list[str]:
        """The sample's non-empty cells in one column."""
        return [cell for row in self.body if (cell := row.cell(at))]

    def is_padded(self) -> bool:
        """Whether the rows end in a separator, as when the last column is empty throughout."""
        return bool((next(self.table.scan()).widths > self.width).any())

    def name(self, at: int) -> str:
        return (
            self.header[at]
            if self.header and at < len(self.header) and self.header[at]
            else f"column {at + 1}"
        )

    def find(self, wanted: Column, setting: str) -> int:
        """The position of the column that a setting names."""
        if isinstance(wanted, int) and wanted <= self.width:
            return wanted - 1
        names = [self.name(at) for at in range(self.width)]
        for form in (str, lambda name: name.casefold().lstrip("#% ").strip()):
            if form(str(wanted)) in (forms := list(map(form, names))):
                return forms.index(form(str(wanted)))
        raise Undecided.of(
            "column-not-found",
            "There is no column {wanted}. Set {setting} by name ({names}) or by number, from 1 to {width}. "
            "If the columns are split wrongly, set {separator} or {header}.",
            wanted=quoted(wanted),
            setting=Option(setting),
            names=some(names),
            width=self.width,
        )

    def blocks(self, reading: Reading, until: float = 0.7) -> Iterator[Block]:
        """The data rows, moving the progress up to `until`."""
        comments = 0
        for block in self.table.blocks(lambda share: reading.advance(until * share)):
            comments += block.comments
            if len(block) and block.lines[0] < self.first_line:
                block = block.only(block.lines >= self.first_line)
            if len(block):
                yield block
        if comments:
            reading.guess("comments", f"{comments:,} skipped", "lines that start with a comment mark")

    def where(self, line: int) -> str:
        return f"{self.table.place} {line:,}"


def find_layout(table: Table, reading: Reading) -> Layout:
    """Set titles aside, find the header, and record the preview."""
    rows, options = table.head, reading.options
    if not rows:
        raise InputError.of(
            "file-empty",
            "The file holds only comments or blank lines. If its labels start with # or %, use "
            "{comments=none}.",
            fixes=[Fix("Read the comments as rows", {"comments": "none"})] if table.comments else [],
        )
    counts = counts_line(table, reading)
    start = (
        1 if counts else title_rows(table, reading) if options.skip_lines is None and not table.named else 0
    )
    if start:
        what = "gives the counts" if counts else "is a title"
        reading.guess("skip_lines", str(rows[start].line - 1), f"{quoted(' '.join(rows[0].filled))} {what}")
    first, body = rows[start], rows[start + 1 :]
    header, reason = None if start or options.header is False else commented_header(table), "in a comment"
    if header and not (body and judge(table, first, body)[0]):
        body = rows
    else:
        named, reason = is_header(table, first, body, reading)
        header, body = (first.cells, body) if named else (None, rows[start:])
    if header and body and not table.named:
        if len(body) > 1 and all(map(_UNIT.fullmatch, body[0].filled)):
            body, reason = body[1:], f"{reason}, with a row of units"
        header = aligned(header, body, table.separator, reading)
    layout = Layout(table, header, body, body[0].line if body else first.line + 1, counts)
    reading.guess("header", "yes" if header else "no", reason)
    show_layout(layout, reading)
    return layout


def show_layout(layout: Layout, reading: Reading) -> None:
    reading.choices["columns"] = [layout.name(at) for at in range(min(layout.width, 200))]
    reading.show(reading.choices["columns"], (row.cells[:16] for row in layout.body[:6]))
