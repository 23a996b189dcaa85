"""Delimited text as a `Table`. Arrow splits the lines; the csv module takes over where quoting is hard."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from degrecon_core.arrays import Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Option
from degrecon_core.model.text import quoted
from degrecon_core.options.kinds import SEPARATORS
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables.numbers import is_number
from degrecon_core.readers.tables.separators import ALIGNED, MAX_LINE_BYTES, guess_separator, split
from degrecon_core.readers.tables.table import Block, Table, block_of

BLOCK_BYTES = 2**20
_NAMES = {mark: name for name, mark in SEPARATORS.items()} | {" ": "spaces", ALIGNED: "aligned columns"}
# A code fence, or the line under a header in Markdown or in a database's output.
_RULE = r"^[-=+|:,; \t]{0,200}?(---|===)[-=+|:,; \t]*$|^```\w*$"
_COMMENT_AFTER_NUMBER = r"((?:^|[,;\t]) *[\d.]+)[ \t]+#[ \t].*$"  # elsewhere, # may be part of a label
_ATTRIBUTES = re.compile(r"\S.*[ ,\t]\{('.*)?\}\s*")  # what networkx.write_edgelist adds by default


@dataclass(frozen=True)
class _Dialect:
    separator: str
    comment: str | None  # a pattern for the lines that are not rows
    marks: bytes  # a block without any of these has no such line
    attributes: bool = False


def text_table(text: bytes, reading: Reading, separator: str | None = None) -> Table:
    """The table in this UTF-8 text. `separator` is for formats that fix their own."""
    options = reading.options
    start, skipped = 0, options.skip_lines or 0
    for _ in range(min(skipped, len(text))):
        start = text.find(b"\n", start) + 1 or len(text)
    if options.separator:
        separator = SEPARATORS.get(options.separator, options.separator)
    reason = "splits the lines most evenly"
    if hint := re.match(rb'"?sep=([ -~\t])"?[;,\t]*\n', text[start : start + 200], re.IGNORECASE):
        start, skipped, reason = start + hint.end(), skipped + 1, "declared by the file"
        separator = separator or hint[1].decode().replace('"', ",")
    _block_end(text, start, skipped + 1)
    sample = _sample(text, start)
    dialect = _dialect([line for line in sample if line.strip()], separator, reading)
    reading.guess("separator", _NAMES.get(dialect.separator, dialect.separator), reason)
    comments = []
    for number, line in enumerate(sample, skipped + 1):
        if dialect.comment and re.search(dialect.comment, line):
            comments.append((number, line.strip()))
        elif line.strip():
            break

    blocks = partial(_blocks, text, start, skipped + 1, dialect, reading)
    return Table(blocks, text.count(b"\n") + 1, dialect.separator, comments)


def spaced_blocks(text: bytes, line: int, reading: Reading) -> Iterator[Block]:
    """The rows of a text that starts on `line`, split at blanks, with % starting a comment."""
    quiet = replace(reading, warnings=[])
    return _blocks(text, 0, line, _Dialect(" ", r"^[ \t]*%", b"%"), quiet, lambda share: None)


def _blocks(
    text: bytes,
    position: int,
    line: int,
    dialect: _Dialect,
    reading: Reading,
    report: Callable[[float], None],
) -> Iterator[Block]:
    while position < len(text):
        block, position, line = _split(
            text, position, _block_end(text, position, line), line, dialect, reading
        )
        yield block
        report(position / len(text))


def _sample(text: bytes, start: int) -> list[str]:
    """The first lines: all the comments at the top, within reason, and a few hundred more."""
    file, lines, size, plain = io.BytesIO(text), list[str](), 0, 0
    file.seek(start)
    while plain < 300 and len(lines) < 20_000 and (size < 2**18 or plain < 5) and size < 4 * MAX_LINE_BYTES:
        if not (line := file.readline(MAX_LINE_BYTES)):
            break
        lines.append(line.decode(errors="ignore").rstrip("\n"))
        size, plain = size + len(line), plain + (line.lstrip()[:1] not in b"#%")
    return lines


def _block_end(text: bytes, position: int, line: int) -> int:
    end = text.find(b"\n", position + (BLOCK_BYTES if line > 1 else BLOCK_BYTES // 8)) + 1 or len(text)
    if end - max(text.rfind(b"\n", position, end - 1), position) > MAX_LINE_BYTES:
        raise InputError.of(
            "file-too-large",
            "A line at or after line {line:,} is longer than {megabytes} MB, so this is not a table. Save "
            "the network with one link a line.",
            line=line,
            megabytes=MAX_LINE_BYTES // 2**20,
        )
    return end


def _dialect(lines: list[str], separator: str | None, reading: Reading) -> _Dialect:
    given = reading.options.comments
    marks = "#%" if given is None else "" if given == "none" else given
    plain = [line for line in lines if line.lstrip()[:1] not in marks and not re.search(_RULE, line)]
    plain = plain or [line for line in lines if line.lstrip()[1:2].strip()] or [""]
    attributes = all(len(line) < 10_000 and _ATTRIBUTES.fullmatch(line) for line in plain)
    if attributes:
        plain = [line[: line.index("{") - 1] for line in plain]
    if marks:
        plain = [re.sub(r"\s#\s.*", "", line) for line in plain]
    separator = separator or guess_separator(plain, reading)
    if not marks:
        return _Dialect(separator, None, b"", attributes)
    any_of = (
        "[" + "".join(f"\\{mark}" if mark.isascii() and not mark.isalnum() else mark for mark in marks) + "]"
    )
    comment = f"^[ \\t]*{any_of}"
    if given is None and _marks_start_names(lines, plain, separator, reading):
        # Then a comment has a space or another mark after its own, or is not split at all.
        unsplit = "[^ \\t]*" if separator in (" ", ALIGNED) else f"[^\\x{ord(separator):02x}]*"
        comment += (
            "([ #%]|$)" if all(len(split(line, separator)) == 1 for line in plain) else f"([ #%]|{unsplit}$)"
        )
    if any(re.search(_RULE, line) for line in lines):
        return _Dialect(separator, f"{comment}|{_RULE}", marks.encode() + b"-=`", attributes)
    return _Dialect(separator, comment, marks.encode(), attributes)


def _marks_start_names(lines: list[str], plain: list[str], separator: str, reading: Reading) -> bool:
    """Whether a line such as ``#a,b`` is a row, whose first label starts with the mark."""
    rows = [split(line, separator) for line in plain]
    if any(re.match(r"\s*[#%][^\s#%]", cell) for row in rows for cell in row[1:2]):
        return True
    if any(re.match(r"#(N/A|[A-Z/0]{3,5}[!?])", line) for line in lines):  # a spreadsheet's error
        return True
    if sum(is_number(row[0].strip()) for row in rows if row) > len(rows) / 2:
        return False
    width = Counter(map(len, rows)).most_common(1)[0][0]
    shaped = [
        (at, cells)
        for at, line in enumerate(lines)
        if re.match(r"\s*[#%][^\s#%]", line) and len(cells := split(line, separator)) == width > 1
    ]
    if any(cells[1].strip()[:1] in ("#", "%") for _, cells in shaped):
        return True
    first_plain = lines.index(plain[0]) if plain[0] in lines else 0
    if later := [cells for at, cells in shaped if at > first_plain]:
        as_rows = separator != " " or any(later[0][1] in row for row in rows)
        if as_rows:
            label = later[0][0]
            mark = "%" if label.lstrip().startswith("%") else "#"
            reading.warn(
                Message(
                    "comments-read-as-rows",
                    "{label} was read as a label. If such lines are comments, use {remedy}.",
                    label=quoted(label),
                    remedy=Option("comments", mark),
                    fixes=[Fix("Skip them as comments", {"comments": mark})],
                )
            )
        return as_rows
    return False


def _split(
    text: bytes, start: int, end: int, line: int, dialect: _Dialect, reading: Reading
) -> tuple[Block, int, int]:
    """The rows from `start` to `end`, or further if a quoted cell runs on; and the next position and line."""
    content = text[start:end].removesuffix(b"\n")
    lines = pc.split_pattern(pa.array([content], pa.binary()).view(pa.string()), "\n").flatten()
    numbers = np.arange(line, line + len(lines))
    separator, n_lines = dialect.separator, len(lines)
    if dialect.comment and any(mark in content for mark in dialect.marks):
        comment = _matches(lines, dialect.comment)
        among_rows = comment & (np.cumsum(~comment & _matches(lines, r"\S")) + (line > 1000) > 0)
        _warn_of_skipped_rows(lines.filter(among_rows), separator, reading)
        lines, numbers = lines.filter(~comment), numbers[~comment]
        if separator == " " and b'"' not in content:
            lines = pc.replace_substring_regex(lines, r"[ \t]#([ \t].*)?$", "")
        elif b"#" in dialect.marks and b'"' not in content:
            lines = pc.replace_substring_regex(lines, _COMMENT_AFTER_NUMBER, r"\1")
    if dialect.attributes:
        weight = r"\{.*'weight': (?:np\.\w+\()?([^,})]*).*\}\s*$"
        lines = pc.replace_substring_regex(
            pc.replace_substring_regex(lines, weight, r"\1"), r"\{.*\}\s*$", "1"
        )
    if separator == ALIGNED:
        lines = pc.replace_substring_regex(pc.ascii_trim_whitespace(lines), r"[ \t]*\t[ \t]*| {2,}", "\t")
    if separator == " ":
        cells = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        cells = pc.split_pattern(lines, "\t" if separator == ALIGNED else separator)
    offsets = cells.offsets.to_numpy().astype(np.int64)
    block = Block(cells.values, offsets[:-1], np.diff(offsets), numbers, comments=n_lines - len(lines))
    if b'"' not in content:
        return block, end, line + n_lines
    trimmed = pc.ascii_trim_whitespace(block.cells)
    opens = pc.starts_with(trimmed, '"')
    simple = pc.and_(pc.ends_with(trimmed, '"'), pc.equal(pc.count_substring(trimmed, '"'), 2))
    if separator == ALIGNED or not pc.any(pc.and_not(opens, simple)).as_py():
        return (
            replace(block, cells=pc.if_else(opens, pc.ascii_trim(trimmed, '"'), trimmed)),
            end,
            line + n_lines,
        )
    slow, end = _split_quoted(text, start, end, line, dialect, reading)
    return replace(slow, comments=block.comments), end, line + text.count(b"\n", start, end)


def _matches(lines: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(lines, pattern).to_numpy(zero_copy_only=False)


def _warn_of_skipped_rows(comments: pa.Array, separator: str, reading: Reading) -> None:
    """Among the rows, a line such as ``#a,b`` may be a row after all."""
    if reading.options.comments is None:
        rows = comments.filter(_matches(comments, r"^\s*[#%][^\s#%]"))[:1].to_pylist()
        if (
            rows
            and len(split(rows[0], separator)) > 1
            and not any(warning.code == "rows-read-as-comments" for warning in reading.warnings)
        ):
            reading.warn(
                Message(
                    "rows-read-as-comments",
                    "Lines such as {example} were skipped as comments. If they are rows, use "
                    "{comments=none}.",
                    example=quoted(rows[0]),
                    fixes=[Fix("Read them as rows", {"comments": "none"})],
                )
            )


def _split_quoted(
    text: bytes, start: int, end: int, line: int, dialect: _Dialect, reading: Reading
) -> tuple[Block, int]:
    file = io.BytesIO(text)
    file.seek(start)
    first, current, inside = line, line - 1, False

    def feed() -> Iterator[str]:
        nonlocal first, current, inside
        while inside or file.tell() < end:
            raw = file.readline().decode()
            current += 1
            if not raw:
                raise csv.Error
            if inside:
                if len(split(raw, dialect.separator)) >= max(len(rows[-1]) if rows else 0, 2) + (
                    raw.count('"') > 0
                ):
                    reading.warn(
                        Message(
                            "quote-spans-rows",
                            "A quote that opens on line {line:,} runs over lines that look like rows, and "
                            "they were read as one cell. If they are rows, remove the quote.",
                            line=first,
                        )
                    )
            elif dialect.comment and re.search(dialect.comment, raw.rstrip("\n")):
                continue
            else:
                first, inside = current, True
            yield raw.replace("\t", " ").strip(" \n") + "\n" if dialect.separator == " " else raw

    rows: list[list[str]] = []
    numbers = []
    try:
        for row in csv.reader(feed(), delimiter=dialect.separator, skipinitialspace=True):
            rows.append(row)
            numbers.append(first)
            inside = False
    except csv.Error:
        raise Undecided.of(
            "file-damaged",
            "Line {line:,} opens a quote that is not closed. Close or remove it; if the file is cut short, "
            "save it again.",
            line=first,
        ) from None
    return block_of(rows, numbers), file.tell()
