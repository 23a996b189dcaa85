"""What stands above a table: titles, notes, or a line of counts."""

from degrecon_core.messages import Fix, Message, Option
from degrecon_core.model.text import quoted
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.header import judge, numeric_columns, usual_width
from degrecon_core.readers.tables.numbers import is_number, is_value, is_whole
from degrecon_core.readers.tables.table import Row, Table

_MAX_TITLE_ROWS = 40


def title_rows(table: Table, reading: Reading) -> int:
    """How many rows stand above the header, or above the data if there is no header."""
    rows = table.head
    top = rows[: min(_MAX_TITLE_ROWS, len(rows) - 1)]
    lower = rows[min(len(rows) // 2, _MAX_TITLE_ROWS) :]
    width, numeric = usual_width(lower), numeric_columns(lower)
    if width == 1 and not (numeric and all(_is_wordy(row, numeric) for row in top if len(row.cells) > 1)):
        width = usual_width(rows)  # links, and then a run of lone nodes
    if (at := _named_header(table, top, width, numeric)) is not None:
        return at
    at = 0
    while at < len(top) and _is_title(rows[at], rows[at + 1 :], width, numeric, table):
        at += 1
    if not at or reading.options.header or judge(table, rows[at], rows[at + 1 :])[0]:
        return at
    # With no header beneath it, a row of one cell may be a node without links.
    labels = [cell for row in rows[at:] for cell in row.cells[:2] if cell]
    spaces, numbered = max((cell.count(" ") for cell in labels), default=0), all(map(is_number, labels))
    set_off = rows[at].line > rows[at - 1].line + 1
    for start, row in enumerate(rows[:at]):
        text = " ".join(row.filled)
        fits = is_number(text) if numbered else text.count(" ") <= spaces and not (set_off and " " in text)
        if len(row.filled) == 1 and (fits or text in labels):
            if text not in labels and (" " in text or not (numbered or row.cells[0])):
                reading.warn(
                    Message(
                        "title-guessed",
                        "{text} was read as a node without links. If it is a title, use {remedy}.",
                        text=quoted(text),
                        remedy=Option("skip_lines", row.line),
                        fixes=[Fix("Skip it as a title", {"skip_lines": row.line})],
                    )
                )
            return start
    if not numbered and not set_off:
        reading.warn(
            Message(
                "title-guessed",
                "{text} was skipped as a title. If it is data, use {skip_lines=0}.",
                text=quoted(" ".join(rows[0].filled)),
                fixes=[Fix("Read it as data", {"skip_lines": 0})],
            )
        )
    return at


def _named_header(table: Table, top: list[Row], width: int, numeric: list[int]) -> int | None:
    """The row that plainly names the columns, if nothing above it is data."""
    for at, row in enumerate(top):
        if len(row.cells) == width and numeric and all(is_number(row.cell(column)) for column in numeric):
            return None
        if len(row.cells) < width - 1 or (table.separator == " " and len(row.cells) > width):
            continue
        ends = words.end_columns(row.cells)
        if ends and (ends[2] or all(words.is_familiar(row.cells[end]) for end in ends[:2])):
            above = [other for other in top[:at] if len(other.filled) > 1]
            linked = any(table.recurs(other, ends[:2], nearby=True) for other in [row, *above])
            apart = len(above) > 2 and row.line == top[at - 1].line + 1 and len(above[-1].cells) == width
            return None if linked or apart else at
    return None


def _is_title(row: Row, below: list[Row], width: int, numeric: list[int], table: Table) -> bool:
    filled = row.filled
    if width > 1 and len(filled) == 1:
        triangle = all(len(other.cells) == at for at, other in enumerate(below[:5], len(row.cells) + 1))
        return not (triangle and len(below) > 1) and not (
            words.is_degree(filled[0]) and len(row.cells) == width
        )
    if len(filled) == 2 and filled[0].endswith(":"):
        return True
    if len(below) > 1 and _is_wordy(below[0], numeric):
        # Above a header of words, whatever is set off by a blank line, or is no row of data either.
        return _is_wordy(row, numeric) or below[0].line > row.line + 1 or len(row.cells) < width - 1
    if all(map(is_value, filled[1:])) and (len(filled) > 1 or is_value(filled[0])):
        return False
    if len(row.cells) < width - 1 and any(_is_wordy(other, numeric) for other in below[:10]):
        return True
    ragged = sum(len(other.cells) != width for other in below[1:]) > len(below) / 4
    unlike = table.separator == " " and not ragged and len(row.cells) not in (width, width - 1)
    return unlike and not set(filled) & {cell for other in below for cell in other.cells}


def _is_wordy(row: Row, numeric: list[int]) -> bool:
    """Whether a row has words, and no numbers, where the table has numbers."""
    cells = [row.cell(at) for at in numeric]
    worded = any(
        cell[:1].isalpha() and not is_value(cell) and not is_number(cell.split()[-1]) for cell in cells
    )
    return worded and not any(map(is_number, cells))


def counts_line(table: Table, reading: Reading) -> tuple[int, ...]:
    """The counts in a first line "nodes links" or "rows columns links", if it can be nothing else."""
    first, *rest = table.head
    given = reading.options.skip_lines is not None or reading.options.header is not None or table.named
    if given or not rest or len(first.cells) > 3 or not all(map(is_whole, first.cells)):
        return ()
    counts = tuple(map(int, first.cells))
    labels = {cell for row in rest for cell in row.cells[:2]}
    largest = max((int(cell) for cell in labels if is_whole(cell)), default=0)
    if len(counts) == 1:
        if usual_width(rest) > 1 and largest <= counts[0] >= len(labels) and len(rest) != counts[0]:
            reading.warn(
                Message(
                    "counts-row-guessed",
                    "The first row, {text}, was read as a node. If it is the number of nodes or links, use "
                    "{remedy}.",
                    text=quoted(first.cells[0]),
                    remedy=Option("skip_lines", first.line),
                    fixes=[Fix("Skip the first row", {"skip_lines": first.line})],
                )
            )
        return ()
    *sizes, links = counts
    if not table.length / 3 - 20 <= links <= table.length or max(sizes) < max(
        largest, len(labels) / len(sizes)
    ):
        return ()
    if table.count_after(first.line) != links:
        return ()
    unlike = len(counts) != usual_width(rest) or not any(map(is_whole, labels))
    if unlike or links >= 20 or (len(sizes) == 1 and links > sizes[0]):
        if not unlike and links <= max(sizes):
            reading.warn(
                Message(
                    "counts-row-guessed",
                    "The first row was read as the numbers of nodes and links. If it is a link, use "
                    "{skip_lines=0}.",
                    fixes=[Fix("Read it as a link", {"skip_lines": 0})],
                )
            )
        return counts
    if len(sizes) == 1:
        reading.warn(
            Message(
                "counts-row-guessed",
                "The first row, {text}, was read as a link, but it also matches the numbers of nodes and "
                "links. If it gives those, use {remedy}.",
                text=quoted(" ".join(first.cells)),
                remedy=Option("skip_lines", first.line),
                fixes=[Fix("Skip the first row", {"skip_lines": first.line})],
            )
        )
    return ()
