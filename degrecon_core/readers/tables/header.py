"""Whether a table's first row names the columns."""

import re
from collections import Counter

from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import some
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.numbers import MISSING, is_number, is_value, is_whole, rough
from degrecon_core.readers.tables.rules import Rule, deciding
from degrecon_core.readers.tables.separators import split
from degrecon_core.readers.tables.table import Row, Table

ABOVE_NUMBERS, EMPTY_CORNER = "words above columns of numbers", "an empty corner above row labels"
_RARE = 0.05  # below this share of links stand apart from all others, a first row that does is a header


def usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width] * (1 if width > 1 else 0.2), width))


def numeric_columns(rows: list[Row]) -> list[int]:
    """The columns, among the first few, that hold numbers in nearly all of these rows."""
    found, rows = [], rows[:100]
    for at in range(min(max((len(row.cells) for row in rows), default=0), 40)):
        cells = [cell for row in rows if (cell := row.cell(at)).lower() not in MISSING]
        if cells and sum(map(is_value, cells)) >= 0.7 * len(cells):
            found.append(at)
    return found


def shape_of(cell: str) -> str:
    """The pattern of a label.

    >>> shape_of("YAL003W"), shape_of("YBR118W"), shape_of("Gene")
    ('A9A', 'A9A', 'Aa')
    """
    letters = re.sub(r"[^\W\dA-Z_]+", "a", re.sub(r"[A-Z]+", "A", cell[:60]))
    return re.sub(r"\d+", "9", letters)


def plain(label: str) -> str:
    """A label as it is both before and after R makes a column name of it, in any case."""
    return re.sub(r"^x(?=[\d.])", "", re.sub(r"\W", ".", label.casefold()))


def labels_match(rows: list[str], columns: list[str]) -> bool:
    """Whether most labels of the shorter list are in the other, as on the two axes of a matrix."""
    shared = set(map(plain, rows)) & set(map(plain, columns)) - {""}
    return len(shared) > max(1, min(len(rows), len(columns)) / 2)


def is_header(table: Table, first: Row, body: list[Row], reading: Reading) -> tuple[bool, str]:
    """The decision and its reason. One that rests on no evidence comes with a warning."""
    if table.named or reading.options.header is not None:
        return table.named or bool(reading.options.header), "the format has one"
    verdict, reason = judge(table, first, body)
    if verdict is None:
        seen = Counter(cell for row in body for cell in row.cells[:2])
        apart = sum(all(seen[cell] == 1 for cell in row.cells[:2]) for row in body)
        named = any(map(words.is_familiar, first.cells))
        verdict = named or reason == ABOVE_NUMBERS or (apart + 1) / (len(body) + 2) < _RARE
        reading.warn(
            Message(
                "header-guessed",
                "The first row ({cells}) could be a header or a link, and was read as {guess}. Use "
                "{header=True} if it names the columns, and {header=False} if it is a link.",
                cells=some(first.cells, 3),
                guess="a header" if verdict else "a link",
                fixes=[
                    Fix("Read it as a header", {"header": True}),
                    Fix("Read it as a link", {"header": False}),
                ],
            )
        )
    return verdict, reason


def judge(table: Table, first: Row, body: list[Row]) -> tuple[bool | None, str]:
    """Whether the first row is a header, and the evidence; None when there is too little."""
    rule = deciding(RULES, _Top(table, first, body))
    return rule.verdict, rule.reason


class _Top:
    """What the rules ask of a first row. `names` are its cells where the two nodes would stand."""

    def __init__(self, table: Table, first: Row, body: list[Row]) -> None:
        self.table, self.first, self.body = table, first, body
        self.cells, self.filled, self.width = first.cells, first.filled, usual_width(body or [first])
        self.numeric, self.ends = numeric_columns(body), words.end_columns(first.cells)
        self.numbers = [at for at in self.numeric if is_number(first.cell(at))]
        self.wordy = [at for at in self.numeric if not is_value(first.cell(at))]
        worded = [at for at, cell in enumerate(first.cells[:4]) if cell and not is_number(cell)]
        self.columns = list(self.ends[:2]) if self.ends else worded[:2]
        self.names = [first.cell(at) for at in self.columns]
        self.lone = len(self.filled) == 1 and self.width > min(len(self.cells), 2)
        below = (row.cell(at) for row in body[:300] if row.cells != first.cells for at in self.columns)
        self.labels = list(filter(None, below))
        self.shapes = set(map(shape_of, self.labels))
        self.alike = [shape_of(name) in self.shapes for name in self.names]
        self.kin = set(map(_stem, self.names)) <= set(map(_stem, self.labels))  # node1 and node2 above node3

    def recurs(self, nearby: bool = True) -> bool:
        return self.table.recurs(self.first, self.columns, nearby)

    @property
    def names_ends(self) -> bool:
        single = all(len(words.words(self.cells[at])) == 1 or at in self.numeric for at in self.columns)
        return bool(self.ends and self.ends[2] and (single or not self.body))


def _stem(label: str) -> str:
    return re.sub(r"\d+", "", label)


def has_even_diagonal(rows: list[Row], left: int = 0) -> bool:
    """Whether these rows, from column `left` on, are a square of some size with one value on its diagonal."""
    square = len(rows) > 3 and all(len(row.cells) == left + len(rows) for row in rows)
    return square and len({row.cell(at) for at, row in enumerate(rows, left)}) == 1


def _is_heading(top: _Top) -> bool:
    if not top.body:
        return top.names_ends or all(map(words.is_plain_name, top.filled))
    return top.lone and words.is_degree(top.filled[0])


def _starts_empty_diagonal(top: _Top) -> bool:
    """Fractions in no order are values. Labels that are numbers are whole, or else sorted."""
    if top.cells[0] or len(top.filled) < 4 or not all(map(is_number, top.filled)):
        return False
    values = list(map(rough, top.filled))
    if all(value.is_integer() for value in values) or values in (sorted(values), sorted(values)[::-1]):
        return False
    return bool(top.body) and not any(row.cell(at) for at, row in enumerate(top.body[:4], 1))


def _has_empty_corner(top: _Top) -> bool:
    """As R and pandas write a vector, a table or a matrix."""
    vector = top.cells in (["", "x"], ["", "0"])
    table = len(top.filled) > 1 and (not top.numbers or len(top.filled) == len(top.body))
    return bool(top.body) and not top.cells[0] and (vector or table) and all(row.cell(0) for row in top.body)


def _is_above_row_numbers(top: _Top) -> bool:
    numbered = (
        len(row.cells) == len(top.cells) + 1 and row.cells[0] == str(at) for at, row in enumerate(top.body, 1)
    )
    return len(top.body) > 1 and all(numbered) and not any(map(is_number, top.cells))


def _repeats_row_labels(top: _Top) -> bool:
    left = min(row.cells.index(row.filled[0]) for row in top.body)
    labels, filled = [row.cell(left) for row in top.body], top.filled
    cornered = len(top.cells) == top.width - 1 or not is_number(top.first.cell(left))
    return (
        cornered
        and (max(top.width, len(top.cells)) > left + 3 or filled[-2:] == labels)
        and all(map(is_value, top.body[-1].cells[left + 1 :][:2]))
        and len(set(filled)) + len(set(labels)) == len(filled) + len(labels)
        and labels_match(labels, filled)
    )


def _numbers_columns(top: _Top) -> bool:
    """0, 1, 2, as pandas writes them, where they can be no link; or any ids above a square."""
    size, body = len(top.filled), top.body
    if size < 2 or top.filled != list(map(str, range(size))):
        return len(set(top.filled)) == size == len(body) and has_even_diagonal(body)
    square = (
        top.table.length > size == top.width >= len(body) and top.table.count_after(top.first.line) == size
    )
    binary = all(cell in ("0", "1") for row in body for cell in row.cells)
    fractions = size > 2 and len(body) > 3 and not any(is_whole(row.cell(2)) for row in body)
    worded = not any(is_number(cell) for row in body for cell in row.cells[:2])
    return not top.cells[0] or (square and size > 3 - binary) or fractions or worded


def _above_numbers(top: _Top) -> int:
    """How many of three signs agree that words above numbers are a header. Familiar names count as two."""
    if len(top.wordy) <= len(top.numbers):
        return 0
    named = any(map(words.is_familiar, top.filled)) or all(
        words.is_named_weight(top.first.cell(at)) for at in top.wordy
    )
    clean = all(is_value(row.cell(at)) for row in top.body for at in top.wordy[:3])
    return 2 * named + clean + (not top.table.recurs(top.first, range(2), nearby=True))


def _is_like_data(top: _Top) -> bool:
    if not top.columns or (top.numbers and not all(map(words.is_plain_name, top.names))):
        return True
    coded = all(top.alike) and not all(map(words.is_familiar, top.names)) and "9" in shape_of(top.names[0])
    return (top.kin or coded) and not top.ends


def _has_plain_names(top: _Top) -> bool:
    paired = top.ends and (all(map(words.is_familiar, top.names)) or not all(top.alike))
    return not top.kin and bool(paired or all(map(words.is_plain_name, top.names))) and not top.recurs()


def _is_unlike(top: _Top) -> bool:
    recased = {*map(str.casefold, top.names)} & {*map(str.casefold, top.labels)}
    return len(top.labels) >= max(6, 3 * len(top.shapes)) and not any(top.alike) and not recased


RULES = (
    Rule("a heading by itself", True, _is_heading),
    Rule("the first row of a matrix with an empty diagonal", False, _starts_empty_diagonal),
    Rule(EMPTY_CORNER, True, _has_empty_corner),
    Rule("a single row or cell", False, lambda top: top.lone or not top.body),
    Rule("names above numbered rows, as R writes them", True, _is_above_row_numbers),
    Rule("the same labels as the rows", True, _repeats_row_labels),
    Rule("column numbers", True, _numbers_columns),
    Rule("the names of a link's ends", True, lambda top: top.names_ends and not top.recurs()),
    Rule(ABOVE_NUMBERS, True, lambda top: _above_numbers(top) > 1),
    Rule(ABOVE_NUMBERS, None, lambda top: _above_numbers(top) == 1),
    Rule("names that come again below", None, lambda top: top.names_ends and not top.numbers),
    Rule("it looks like data", False, _is_like_data),
    Rule("column names", True, _has_plain_names),
    Rule("its labels come again below", False, lambda top: top.recurs(nearby=False)),
    Rule("it looks unlike the other rows", True, _is_unlike),
    Rule("it looks like the other rows", False, lambda top: top.kin),
    Rule("its labels occur nowhere else", None),
)


def commented_header(table: Table) -> list[str] | None:
    """The column names in the last comment above the data that has the right number of them."""
    width = usual_width(table.head)
    for _, comment in reversed(table.comments[-3:]):
        text = comment.lstrip("#% \t")
        for separator in (table.separator or " ", " "):
            cells = [cell.strip() for cell in split(text, separator)]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) < width or text.startswith(("sym", "asym", "bip", "`")):
                continue
            if (
                len(cells) > 2
                and labels_match([row.cell(0) for row in table.head], cells)
                and separator != " "
            ):
                return cells
            named = words.end_columns(cells) or all(map(words.is_familiar, cells))
            prose = separator == " " or comment[1:2] == " "
            if not any(map(is_number, cells)) and (not prose or (named and len(cells) == width)):
                return cells
    return None


def aligned(header: list[str], body: list[Row], separator: str, reading: Reading) -> list[str]:
    """R, and pandas when it prints, write no header cell above the row names."""
    if words.end_columns(header):
        header = [header[0].lstrip("#% ") or header[0], *header[1:]]
    names = [row.cell(0) for row in body]
    short = (
        max(len(row.cells) for row in body) == len(header) + 1 and header[0] and len(set(names)) == len(names)
    )
    numbered = (
        all(map(is_whole, names)) and sorted(names, key=int) == names and usual_width(body) > len(header)
    )
    matrix = labels_match(names, header)
    if not (short and (numbered or matrix or _all_numbers(body))):
        return header
    counting = numbered and int(names[0]) < 2 and int(names[-1]) - int(names[0]) == len(names) - 1
    evident = counting and (separator not in ",;" or not is_number(body[0].cell(1)))
    if not matrix and not evident and words.end_columns(header):
        reading.warn(
            Message(
                "header-too-short",
                "The header is one cell short, so the first column was taken for row names. If it holds "
                "nodes, add the last column's name to the header.",
            )
        )
    return ["", *header]


def _all_numbers(body: list[Row]) -> bool:
    """Whether these are labelled rows of numbers, all of one length."""
    even = len({len(row.cells) for row in body}) == 1 and not any(is_number(row.cell(0)) for row in body)
    return even and all(is_value(cell) for row in body[:20] for cell in row.cells[1:])
