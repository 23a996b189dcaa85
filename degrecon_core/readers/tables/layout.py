"""Where a table's data start, and whether a header names the columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from degrecon_core.errors import InputError
from degrecon_core.readers.options import Column
from degrecon_core.readers.report import Reading, Undecided, quoted, some
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.numbers import MISSING, is_number, is_value, is_whole
from degrecon_core.readers.tables.separators import split
from degrecon_core.readers.tables.table import Block, Row, Table

_MAX_TITLE_ROWS = 30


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

    def column(self, at: int) -> list[str]:
        """The sample's non-empty cells in one column."""
        return [cell for row in self.body if (cell := row.cell(at))]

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
        raise Undecided(
            f"There is no column {quoted(wanted)}. Set {setting} by name ({some(names)}) or by number, from 1 to "
            f"{self.width}; if the columns are split wrongly, set separator or header.",
            setting,
        )

    def blocks(self, reading: Reading, until: float = 0.7) -> Iterator[Block]:
        """The data rows, moving the progress up to `until`."""
        for block in self.table.blocks(lambda share: reading.advance(until * share)):
            if len(block) and block.lines[0] < self.first_line:
                block = block.only(block.lines >= self.first_line)
            if len(block):
                yield block

    def where(self, line: int) -> str:
        return f"{self.table.place} {line:,}"


def find_layout(table: Table, reading: Reading) -> Layout:
    """Set titles aside, find the header, and record the preview."""
    rows, options = table.head, reading.options
    if not rows:
        raise InputError(
            "The file holds only comments or blank lines. If its labels start with # or %, set comments to none."
        )
    start, counts = 0, _counts_line(table, reading)
    if counts:
        start = 1
    elif options.skip_lines is None and not table.named:
        start = _title_rows(table, reading)
    if start:
        what = "node and link counts" if counts else "a title"
        reading.guess("skip_lines", str(rows[start].line - 1), f"{quoted(' '.join(rows[0].cells))} is {what}")
    first, body = rows[start], rows[start + 1 :]
    hidden = None if start or options.header is False else _commented_header(table, rows)
    if hidden and (options.header or _verdict(table, first, body)[0] is not True or _has_ends(hidden)):
        is_header = _has_ends(first.cells, surely=True) and not table.recurs(first, range(2))
        header, reason, body = (
            (first.cells, "column names", body) if is_header else (hidden, "in a comment", rows)
        )
    else:
        is_header, reason = _is_header(table, first, body, reading)
        header, body = (first.cells, body) if is_header else (None, rows[start:])
    if header and body and not table.named:
        header = _aligned(header, body, table)
    layout = Layout(table, header, body, body[0].line if body else first.line + 1, counts)
    reading.guess("header", "yes" if header else "no", reason)
    reading.choices["columns"] = [layout.name(at) for at in range(min(layout.width, 200))]
    reading.show(reading.choices["columns"], (row.cells[:16] for row in body[:6]))
    return layout


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width] * (1 if width > 1 else 0.3), width))


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _has_ends(cells: list[str], surely: bool = False) -> bool:
    ends = words.end_columns(cells)
    return ends is not None and (ends[2] or not surely)


def _numeric_columns(rows: list[Row]) -> list[int]:
    """The columns, among the first few, that hold numbers in nearly all of these rows."""
    found = []
    for at in range(min(max((len(row.cells) for row in rows), default=0), 40)):
        cells = [row.cell(at) for row in rows[:200] if row.cell(at).lower() not in MISSING]
        if cells and sum(map(is_value, cells)) >= 0.9 * len(cells):
            found.append(at)
    return found


def _title_rows(table: Table, reading: Reading) -> int:
    """How many rows stand above the header, or above the data if there is no header."""
    rows = table.head
    top = rows[: min(_MAX_TITLE_ROWS, len(rows) - 1)]
    width = _usual_width(rows[len(top) // 2 :])
    numeric = _numeric_columns(rows[len(rows) // 2 :])
    for at, row in enumerate(top):
        ends = words.end_columns(row.cells) if len(row.cells) >= width - 1 else None
        wordy = table.separator == " " and len(row.cells) > width
        if (
            ends
            and not wordy
            and (ends[2] or all(map(words.is_familiar, (row.cells[end] for end in ends[:2]))))
        ):
            if not table.recurs(row, ends[:2]) and not any(_is_data(r, width, numeric) for r in rows[:at]):
                return at
            break
    at = 0
    while at < len(top) and _is_title(rows[at], rows[at + 1 :], width, numeric, table):
        at += 1
    lone = [row for row in rows[:at] if len(_filled(row)) == 1]
    if (
        lone
        and width > 1
        and not reading.options.header
        and _verdict(table, rows[at], rows[at + 1 :])[0] is False
    ):
        # With no header beneath it, a row of one cell is a node without links unless it reads as a title.
        labels = [cell for row in rows[at:] for cell in row.cells[:2]]
        longest, numbered = max(cell.count(" ") for cell in labels), all(map(is_number, filter(None, labels)))
        for row in lone:
            cell = _filled(row)[0]
            if is_number(cell) if numbered else cell.count(" ") <= longest:
                return rows.index(row)
        if not numbered:
            reading.warn(
                f"{quoted(_filled(lone[0])[0])} was skipped as a title. If it is a node, set skip_lines to 0."
            )
    return at


def _is_data(row: Row, width: int, numeric: list[int]) -> bool:
    return len(row.cells) == width and bool(numeric) and all(is_number(row.cell(at)) for at in numeric)


def _is_title(row: Row, below: list[Row], width: int, numeric: list[int], table: Table) -> bool:
    filled = _filled(row)
    if width > 1 and len(filled) == 1:
        triangle = all(len(other.cells) == at for at, other in enumerate(below[:5], len(row.cells) + 1))
        return not (triangle and len(below) > 1)
    if any(not is_value(below[0].cell(at)) for at in numeric) and any(
        not is_value(row.cell(at)) for at in numeric
    ):
        units = all(re.fullmatch(r"[(\[].*[)\]]", cell) for cell in _filled(below[0]))
        return len(below) > 1 and not units  # two rows of words above numbers: the lower is the header
    if all(map(is_value, filled[1:])) and (len(filled) > 1 or is_value(filled[0])):
        return len(filled) == 2 and filled[0].endswith(":")
    ragged = sum(len(other.cells) != width for other in below[1:]) > len(below) / 4
    if table.separator == " " and not ragged and len(row.cells) not in (width, width - 1):
        return len(_filled(below[0])) > 0 and not table.recurs(row, range(2))
    return len(filled) < width and filled[0].endswith(":")


def _counts_line(table: Table, reading: Reading) -> tuple[int, ...]:
    """The counts in a first line "nodes links" or "rows columns links", if it can be nothing else."""
    first, *rest = table.head
    given = reading.options.skip_lines is not None or reading.options.header is not None or table.named
    if given or not rest or len(first.cells) not in (2, 3) or not all(map(is_whole, first.cells)):
        return ()
    *sizes, links = counts = tuple(map(int, first.cells))
    labels = {cell for row in rest for cell in row.cells[:2]}
    largest = max((int(cell) for cell in labels if is_whole(cell)), default=0)
    if not table.length / 3 - 20 <= links <= table.length or max(sizes) < max(
        largest, len(labels) / len(sizes)
    ):
        return ()
    if table.count_after(first.line) != links:
        return ()
    wider = len(first.cells) != _usual_width(rest)
    if wider or links >= 20 or (len(sizes) == 1 and links > max(sizes)) or not all(map(is_whole, labels)):
        return counts
    if len(sizes) == 1:
        reading.warn(
            f"The first row, {quoted(' '.join(first.cells))}, was read as a link, but it also matches the "
            "numbers of nodes and links. If it gives those, set skip_lines to 1."
        )
    return ()


def _commented_header(table: Table, rows: list[Row]) -> list[str] | None:
    """The column names in the last comment above the data that has the right number of them."""
    width = _usual_width(rows)
    for _, comment in reversed(table.comments[-3:]):
        text = comment.lstrip("#% \t")
        for separator in (table.separator, " "):
            cells = [cell.strip() for cell in split(text, separator)]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) < width or any(map(is_number, cells)) or text.startswith(("sym", "asym", "bip")):
                continue
            prose = separator == " " or comment[1:2] == " "
            named = _has_ends(cells) or (words.DEGREE & set(words.words(text)) and len(cells) == width)
            if (len(cells) == width or not prose) and (named or not prose):
                return cells
    return None


def shape_of(cell: str) -> str:
    """The pattern of a label: "YAL003W" and "YBR118W" have one, "Gene" another."""
    return re.sub(
        r"\d+", "9", re.sub(r"[a-z]+", "a", re.sub(r"[A-Z]+", "A", re.sub(r"[^\W\dA-Z_]", "a", cell[:60])))
    )


def _verdict(table: Table, first: Row, body: list[Row]) -> tuple[bool | None, str]:
    """Whether the first row is a header, and the evidence; None when there is none."""
    cells, numeric = first.cells, _numeric_columns(body)
    filled = _filled(first)
    if not body:
        return _has_ends(cells, surely=True) or all(map(words.is_familiar, filled)), "the only row"
    labels = [row.cell(len(cells) - len(filled) - 1 if not cells[0] else 0) for row in body]
    if any(not is_value(first.cell(at)) for at in numeric):
        strays = sum(not is_value(row.cell(at)) for row in body for at in numeric[:3])
        if not strays or any(map(words.is_familiar, filled)) or not table.recurs(first, range(2)):
            return True, "words above columns of numbers"
    if len(filled) > 1 and all(map(is_whole, filled)):
        if (
            len(filled) > 2
            and filled[: len(labels)] == labels[: len(filled)]
            and len(filled) < _usual_width(body)
        ):
            return True, "the same labels as the rows"
        if filled == [str(at) for at in range(len(filled))]:
            square = len(filled) > 2 and len(filled) == _usual_width(body) == table.count_after(first.line)
            fractions = len(cells) > 2 and not any(is_whole(row.cell(2)) for row in body) and len(body) > 3
            if not cells[0] or square or fractions or not any(is_number(row.cell(0)) for row in body):
                return True, "column numbers, as pandas writes them"
    if not cells[0] and len(filled) > 1 and all(row.cell(0) for row in body):
        return True, "an empty corner above row labels"
    texts = [at for at, cell in enumerate(cells[:4]) if cell and not is_number(cell)][:2]
    if not texts or any(is_number(first.cell(at)) for at in numeric):
        corner = len(filled) > 3 and filled[1:][: len(labels)] == labels[: len(filled) - 1]
        return corner and not is_number(
            filled[0]
        ), "the same labels as the rows" if corner else "it looks like data"
    ends = words.end_columns(cells)
    columns = list(ends[:2]) if ends else texts
    others = [cell for row in body if row.cells != cells for at in columns if (cell := row.cell(at))]
    shapes = Counter(map(shape_of, others))
    alike = all(shapes[shape_of(cells[at])] for at in columns)
    familiar = all(words.is_familiar(cells[at]) for at in columns)
    if ends and ends[2] and all(len(words.words(cells[at])) == 1 or not alike for at in columns):
        return True, "column names"
    stems = {re.sub(r"\d+", "", cell) for cell in others}
    kin = all(re.sub(r"\d+", "", cells[at]) in stems for at in columns)  # node1, node2 above node3
    if (kin or (alike and not familiar and not ends and "9" in shape_of(cells[columns[0]]))) and not ends:
        return False, "it looks like the other rows"
    if table.recurs(first, columns):
        return False, "its labels come again below"
    if not kin and (familiar or (ends and not alike)):
        return True, "column names"
    if (
        len(others) >= 6
        and len(shapes) <= len(others) / 3
        and not any(shapes[shape_of(cells[at])] for at in columns)
    ):
        return True, "it looks unlike the other rows"
    return None, "its labels occur nowhere else"


def _is_header(table: Table, first: Row, body: list[Row], reading: Reading) -> tuple[bool, str]:
    if table.named or reading.options.header is not None:
        return table.named or bool(reading.options.header), "the format has one"
    verdict, reason = _verdict(table, first, body)
    if verdict is None:
        seen = Counter(cell for row in body for cell in row.cells[:2])
        apart = sum(all(seen[cell] == 1 for cell in row.cells[:2]) for row in body)
        verdict = len(first.cells) > 1 and (apart + 1) / (len(body) + 2) < 0.05  # such pairs are rare here
        if len(first.cells) > 1:
            reading.warn(
                f"The first row ({some(first.cells, 3)}) could be a header or a link whose nodes have no other. "
                f"It was read as {'a header' if verdict else 'a link'}: set header to settle it."
            )
    return verdict, reason


def _aligned(header: list[str], body: list[Row], table: Table) -> list[str]:
    """R, and pandas when it prints, write no header cell above the row names."""
    names = [row.cell(0) for row in body]
    short = _usual_width(body) == len(header) + 1 and all(len(row.cells) <= len(header) + 1 for row in body)
    header = [header[0].lstrip("#% ") or header[0], *header[1:]] if _has_ends(header) else header
    return ["", *header] if short and header[0] and len(set(names)) == len(names) else header
