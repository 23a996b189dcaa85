"""Whether a table's first row names the columns."""

import re
from collections import Counter

from degrecon_core.model.text import some
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.numbers import MISSING, is_number, is_value, is_whole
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
            f"The first row ({some(first.cells, 3)}) could be a header or a link, and was read as "
            f"{'a header' if verdict else 'a link'}. Set header to settle it."
        )
    return verdict, reason


def judge(table: Table, first: Row, body: list[Row]) -> tuple[bool | None, str]:
    """Whether the first row is a header, and the evidence; None when there is too little."""
    cells, filled = first.cells, first.filled
    if not body:
        ends = words.end_columns(cells)
        return bool(ends and ends[2]) or all(map(words.is_plain_name, filled)), "the only row"
    if cells in (["", "x"], ["", "0"]) and all(row.cell(0) and row.cell(1) for row in body):
        return True, EMPTY_CORNER  # a vector, as R and pandas write it
    if len(filled) == 1 < usual_width(body) - 1 or (len(filled) == len(cells) == 1 < usual_width(body)):
        return words.is_degree(filled[0]), "a row of one cell"
    if (
        len(body) > 1
        and all(
            len(row.cells) == len(cells) + 1 and row.cells[0] == str(at) for at, row in enumerate(body, 1)
        )
        and not any(map(is_number, cells))
    ):
        return True, "names above numbered rows, as R writes them"
    if reason := _heads_a_matrix(table, first, body):
        return True, reason
    numeric, ends = numeric_columns(body), words.end_columns(cells)
    columns = (
        list(ends[:2])
        if ends
        else [at for at, cell in enumerate(cells[:4]) if cell and not is_number(cell)][:2]
    )
    if ends and ends[2] and all(len(words.words(cells[at])) == 1 or at in numeric for at in columns):
        if not table.recurs(first, columns, nearby=True):
            return True, "column names"
        if not any(is_number(first.cell(at)) for at in numeric):
            return True if numeric else None, "column names"
        return False, "it looks like data"
    wordy = [at for at in numeric if not is_value(first.cell(at))]
    numbers = [at for at in numeric if is_number(first.cell(at))]
    if wordy and len(wordy) > len(numbers):
        clean = all(is_value(row.cell(at)) for row in body for at in wordy[:3])
        named = any(map(words.is_familiar, filled)) or all(
            words.is_named_weight(first.cell(at)) for at in wordy
        )
        again = table.recurs(first, range(2), nearby=True)
        if clean or named or not again:
            return True if (clean and not again) or named else None, ABOVE_NUMBERS
    if not cells[0] and len(filled) > 1 and not numbers and all(row.cell(0) for row in body):
        return True, EMPTY_CORNER

    if not columns or (numbers and not all(words.is_plain_name(cells[at]) for at in columns)):
        return False, "it looks like data"
    return _by_labels(table, first, body, columns, ends is not None)


def _heads_a_matrix(table: Table, first: Row, body: list[Row]) -> str | None:
    cells, filled, width = first.cells, first.filled, usual_width(body)
    left = min(row.cells.index(row.filled[0]) for row in body)
    labels = [row.cell(left) for row in body]
    numbers = all(is_value(cell) for cell in body[-1].cells[left + 1 :][:2])
    if (
        numbers
        and len(set(filled)) == len(filled)
        and len(set(labels)) == len(labels)
        and labels_match(labels, filled)
    ):
        cornered = not first.cell(left) or len(cells) == width - 1 or not is_number(cells[left])
        if cornered and (max(width, len(cells)) > left + 3 or filled[-2:] == labels):
            return "the same labels as the rows"
    if len(filled) > 1 and filled == [str(at) for at in range(len(filled))]:
        size = len(filled)
        square = (
            size > 2
            and size == width
            and table.length > size >= len(body)
            and table.count_after(first.line) == size
        )
        binary = all(cell in ("0", "1") for row in body for cell in row.cells)
        fractions = size > 2 and len(body) > 3 and not any(is_whole(row.cell(2)) for row in body)
        worded = not any(is_number(cell) for row in body for cell in row.cells[:2])
        if not cells[0] or (square and (size > 3 or binary)) or fractions or worded:
            return "column numbers, as pandas writes them"
    return None


def _by_labels(
    table: Table, first: Row, body: list[Row], columns: list[int], paired: bool
) -> tuple[bool | None, str]:
    """With words throughout, compare the first row with the labels below it."""
    names = [first.cell(at) for at in columns]
    others = [
        cell for row in body[:300] if row.cells != first.cells for at in columns if (cell := row.cell(at))
    ]
    shapes, stems = set(map(shape_of, others)), {re.sub(r"\d+", "", cell) for cell in others}
    alike = [shape_of(name) in shapes for name in names]
    familiar = all(map(words.is_familiar, names))
    kin = all(re.sub(r"\d+", "", name) in stems for name in names)  # node1 and node2 above node3
    coded = all(alike) and not familiar and "9" in shape_of(names[0])
    if (kin or coded) and not paired:
        return False, "it looks like the other rows"
    evident = not kin and (all(map(words.is_plain_name, names)) or (paired and (familiar or not all(alike))))
    if table.recurs(first, columns, nearby=evident):
        return False, "its labels come again below"
    if evident:
        return True, "column names"
    recased = {name.casefold() for name in names} & {cell.casefold() for cell in others}
    if len(others) >= 6 and len(shapes) <= len(others) / 3 and not any(alike) and not recased:
        return True, "it looks unlike the other rows"
    if kin:
        return False, "it looks like the other rows"
    return None, "its labels occur nowhere else"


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
            "The header is one cell short, so the first column was taken for row names. If it holds nodes, "
            "add the last column's name to the header."
        )
    return ["", *header]


def _all_numbers(body: list[Row]) -> bool:
    """Whether these are labelled rows of numbers, all of one length."""
    even = len({len(row.cells) for row in body}) == 1 and not any(is_number(row.cell(0)) for row in body)
    return even and all(is_value(cell) for row in body[:20] for cell in row.cells[1:])
