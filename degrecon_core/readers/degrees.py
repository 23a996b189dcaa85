"""Degree histograms and degree sequences as files."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from degrecon_core.arrays import Ints
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message
from degrecon_core.model.degrees import MAX_NODES, Degrees, from_sequence, histogram
from degrecon_core.model.labels import UNNAMED
from degrecon_core.model.report import DegreeReport
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.options.checking import refuse_inapplicable
from degrecon_core.options.kinds import invalid
from degrecon_core.options.situations import DEGREE_FILE
from degrecon_core.options.table import FORMATS
from degrecon_core.readers.binary.arrays import NPY, load_npy
from degrecon_core.readers.formats import binary_format, open_table
from degrecon_core.readers.listing import numbered_from
from degrecon_core.readers.numbering import encode
from degrecon_core.readers.options import DEGREE_FORMATS, Column, ReadOptions
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.source import Source, load
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.degree_columns import DegreeColumns, degree_columns
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.layout import Layout, find_layout
from degrecon_core.readers.tables.numbers import to_numbers
from degrecon_core.readers.tables.table import Block
from degrecon_core.readers.text import to_utf8

_ONE_ROW = re.compile(rb"\s*[\[(]\s*(\d[\d\s,]*)[\])]\s*|\s*(\d++(?:[ \t,;]++\d++){2,}+)[\s,;]*")
_DEFAULT_NAME = re.compile(r"[a-z]|V\d|Var\d|\d")  # of a column, as R, MATLAB and pandas give them


@dataclass(frozen=True, eq=False)
class ReportedDegrees(Degrees):
    """`Degrees` that came from a file, with the report of the read."""

    report: DegreeReport = field(kw_only=True, repr=False)


def read_degrees(
    source: Source,
    *,
    format: str | None = None,
    n_nodes: int | None = None,
    columns: Sequence[Column] | Column | None = None,
    header: bool | None = None,
    skip_lines: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
    max_bytes: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> ReportedDegrees:
    r"""Read a degree histogram (degree, count) or a degree sequence (degree, or label and degree).

    Two unnamed columns of numbers that would be valid either way are refused until `format` is set.

    Parameters
    ----------
    format
        "histogram" or "sequence".
    n_nodes
        The total number of nodes; those that the file does not count have degree 0.
    columns
        The degree column; for a histogram, the degree and the count. By name, or by number from 1.
    source, header, skip_lines, separator, decimal, comments, encoding, sheet, member, max_bytes, progress
        As for `read_network`.

    Returns
    -------
    Degrees
        Each `degree` with its `count` of nodes, ready for `correct` or `reconstruct`. From a sequence, also
        each node's degree (`sequence`) and label (`names`). Its `report` says what was guessed.

    Examples
    --------
    >>> degrees = read_degrees(b"degree,count\n2,300\n1,500\n", n_nodes=1000)
    >>> degrees.degree.tolist(), degrees.count.tolist()
    ([0, 1, 2], [200, 500, 300])
    """
    settings: dict[str, Any] = {  # `ReadOptions` gives each its canonical type
        "format": format,
        "n_nodes": n_nodes,
        "columns": columns,
        "header": header,
        "skip_lines": skip_lines,
        "separator": separator,
        "decimal": decimal,
        "comments": comments,
        "encoding": encoding,
        "sheet": sheet,
        "member": member,
        "max_bytes": max_bytes,
    }
    options = ReadOptions(**settings)
    return load_degrees(source, options, progress)


def load_degrees(
    source: Source, options: ReadOptions, progress: Callable[[float], object] | None = None
) -> ReportedDegrees:
    """`read_degrees` with its settings in one object. Settings that concern links are refused."""
    return with_total(parse_degrees(source, Reading(options, progress)), options)


def parse_degrees(source: Source, reading: Reading) -> ReportedDegrees:
    """The degrees as the file gives them."""
    if reading.options.format not in (None, *DEGREE_FORMATS):
        raise invalid("format", "'histogram' or 'sequence' for a file of degrees", reading.options.format)
    _, content = load(source, reading)
    kind, blank = binary_format(content), 0
    if kind is NPY:
        degrees, format, why = from_sequence(load_npy(content)), "sequence", "an array"
        rows = degrees.n_nodes
    else:
        if kind:
            table = open_table(content, reading)
        else:
            text = _without_trailing_comments(to_utf8(content, reading), reading.options.comments)
            table = text_table(_one_a_line(text), reading)
        layout = find_layout(table, reading)
        if not layout.body:
            raise InputError.of(
                "file-empty", "The file has a header but no degrees. Check that it was saved in full."
            )
        degrees, columns, rows, blank = _from_table(layout, degree_columns(layout, reading), reading)
        _warn_of_unknown_header(layout, reading)
        format, why = columns.format or "", columns.reason
    reading.guess("format", FORMATS[format], why)
    reading.advance(1)
    report = DegreeReport.of(
        reading,
        format=format,
        directed=False,
        n_nodes=degrees.n_nodes,
        n_isolated=int(degrees.count[degrees.degree == 0].sum()),
        n_added=0,
        unit="rows",
        rows_read=rows + blank,
        links_kept=rows,
        set_aside={"rows without degrees": blank},
    )
    return ReportedDegrees(**vars(degrees), report=report)


def with_total(degrees: ReportedDegrees, options: ReadOptions) -> ReportedDegrees:
    """Add nodes of degree 0 up to `options.n_nodes`."""
    given = options.as_keywords()
    if options.pairs == "all":  # as degrees assume anyway
        del given["pairs"]
    refuse_inapplicable(given, DEGREE_FILE)
    total = options.n_nodes or degrees.n_nodes
    if isinstance(total, tuple) or total < degrees.n_nodes:
        raise Undecided.of(
            "node-count-mismatch",
            "The file counts {counted}. Set {n_nodes} to one number that is no smaller, or leave it out.",
            counted=count_of(degrees.n_nodes, "node"),
            fixes=[Fix("Count the nodes in the file", {"n_nodes": None})],
        )
    if not (extra := total - degrees.n_nodes):
        return degrees
    if degrees.sequence is None:
        whole = histogram(np.append(degrees.degree, 0), [*degrees.count.tolist(), extra])
    else:
        unnamed = UNNAMED + numbered_from(1, extra)
        names = None if degrees.names is None else degrees.names.append(unnamed)
        whole = from_sequence(np.append(degrees.sequence, np.zeros(extra, np.int64)), names)
    report = replace(
        degrees.report, n_nodes=total, n_isolated=degrees.report.n_isolated + extra, n_added=extra
    )
    return ReportedDegrees(**vars(whole), report=report)


def _without_trailing_comments(text: bytes, marks: str | None) -> bytes:
    """Less the comments that follow a number. Lines that are comments throughout stay, as may be a header."""
    marks = "#%" if marks is None else marks
    if marks == "none" or not any(mark.encode() in text for mark in marks):
        return text
    # "25 %" is a share, which must be refused, so a comment has some text.
    mark = b"|".join(re.escape(mark.encode()) for mark in marks)
    number = rb"(?m)((?:^|[,; \t])\d[\d.]*+)"
    return re.sub(number + rb"[ \t]*+(?:%s)[ \t]*+[^\d\s,;].*" % mark, rb"\1", text)


def _one_a_line(text: bytes) -> bytes:
    """A sequence written along one line, or as a Python list, turned into a column."""
    row = _ONE_ROW.fullmatch(text)
    return re.sub(rb"\D+", b"\n", row[1] or row[2]) if row else text


def _from_table(
    layout: Layout, columns: DegreeColumns, reading: Reading
) -> tuple[Degrees, DegreeColumns, int, int]:
    degrees, others, blank = [], [], 0
    for block in layout.blocks(reading):
        blank += len(block)
        block = _data_rows(block, layout, columns.degree, reading)
        blank -= len(block)
        degrees.append(_counts(block, columns.degree, layout, reading))
        if columns.other is not None:
            others.append(
                block.take([columns.other])
                if columns.format == "sequence"
                else _counts(block, columns.other, layout, reading)
            )
    degree = np.concatenate(degrees)
    if columns.format is None:
        other = np.concatenate(others)
        columns = _settle(columns, degree, other, bool(layout.header))
        if columns.format == "sequence":
            degree, other = (degree, other) if layout.header else (other, degree)
            others = [pa.array(other).cast(pa.string())]
    shown = [layout.name(at) for at in (columns.degree, columns.other) if at is not None]
    reading.guess(
        "columns",
        f" with {'counts' if columns.format == 'histogram' else 'labels'} in ".join(shown),
        columns.reason,
    )
    if columns.format == "histogram":
        if len(np.unique(degree)) < len(degree):
            reading.warn(
                Message(
                    "degrees-repeated",
                    "Some degrees are listed more than once, and their counts were added. Check that this is "
                    "a histogram.",
                )
            )
        return histogram(degree, np.concatenate(others)), columns, len(degree), blank
    return from_sequence(degree, _labels(others) if others else None), columns, len(degree), blank


def _warn_of_unknown_header(layout: Layout, reading: Reading) -> None:
    """A first row without any word that is usual in a header may be a node with a mistyped degree."""
    names = layout.header
    if not names or layout.table.named or reading.options.header is not None or not names[0]:
        return
    is_commented = layout.body[0] is layout.table.head[0]
    is_known = any(words.is_familiar(name) or words.is_degree(name) or words.is_count(name) for name in names)
    if is_commented or is_known or all(map(_DEFAULT_NAME.fullmatch, names)):
        return
    if all(warning.code != "header-guessed" for warning in reading.warnings):
        reading.warn(
            Message(
                "header-guessed",
                "The first row ({cells}) was read as a header. Use {header=True} to confirm that. If it is "
                "data, write its degree as a number.",
                cells=some(names, 3),
                fixes=[Fix("Read it as a header", {"header": True})],
            )
        )


def _data_rows(block: Block, layout: Layout, degree_at: int, reading: Reading) -> Block:
    """The block without blank rows, a total, or the header that a file written in parts repeats."""
    wanted = block.filled() > 0
    if layout.header:
        wanted &= np.asarray(block.take([degree_at]).to_pandas() != layout.name(degree_at))
    for at in np.flatnonzero(wanted)[-1:]:
        (row,) = block.only(slice(at, at + 1)).rows()
        if words.FOOTER.fullmatch(" ".join(row.filled)):
            reading.warn(
                Message(
                    "notes-left-out",
                    "{place}, {text}, was left out as a note or a total. If it is data, correct that row.",
                    place=layout.where(row.line),
                    text=quoted(row.filled[0]),
                )
            )
            wanted[at] = False
    wide = block.lines[wanted & (block.filled() > layout.width)]
    if len(wide) and not reading.options.columns:
        raise InputError.of(
            "uneven-rows",
            "{place} has more cells than the rest. Correct it, or set {columns}.",
            place=layout.where(int(wide[0])),
        )
    return block.only(wanted)


def _counts(block: Block, column: int, layout: Layout, reading: Reading) -> Ints:
    cells = block.take([column])
    sample = layout.column(column)
    dotted = any(re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", cell) for cell in sample)
    dotted = dotted and any(map(str.isdigit, sample))  # 1.200 beside 30 is 1200
    commas = any(re.fullmatch(r"\d+,(\d\d?|\d{4,})", cell) for cell in sample)
    values, _ = to_numbers(cells, reading.options.decimal or ("," if dotted or commas else "."))
    if (bad := ~((values >= 0) & (values <= MAX_NODES) & (values == np.floor(values)))).any():
        at = int(bad.argmax())
        raise InputError.of(
            "not-a-count",
            "{place} has {cell} in {column}, where a whole number from 0 up belongs. Give degrees and counts "
            "of nodes, not shares, weights or totals; if the column is wrong, set {columns}.",
            place=layout.where(int(block.lines[at])),
            cell=quoted(cells[at].as_py()),
            column=quoted(layout.name(column)),
        )
    return values.astype(np.int64)


def _settle(columns: DegreeColumns, first: Ints, second: Ints, named: bool) -> DegreeColumns:
    """Choose between (degree, count) and (node, degree) by which of them is possible."""
    degree, node = (first, second) if named else (second, first)
    as_histogram = len(np.unique(first)) == len(first) and first.max() < second.sum(dtype=float)
    as_sequence = len(np.unique(node)) == len(node) and degree.max() < len(degree)
    if as_histogram and not as_sequence:
        return replace(columns, format="histogram", reason="the numbers cannot be nodes with their degrees")
    if as_sequence and not as_histogram:
        degree_at, label_at = (
            (columns.degree, columns.other) if named else (columns.other or 0, columns.degree)
        )
        return DegreeColumns(
            "sequence", degree_at, label_at, "the numbers cannot be degrees with their counts"
        )
    if not as_histogram:
        raise Undecided.of(
            "not-degrees",
            "The two columns are neither distinct degrees with counts nor distinct nodes with possible "
            "degrees. If the rows are links, read the file as a network; otherwise use {format=histogram} or "
            "{format=sequence}.",
        )
    raise Undecided.of(
        "degree-format-unknown",
        "The two columns could be degree and count, or node and degree. Use {format=histogram} or "
        "{format=sequence}, or name the columns in a header.",
        fixes=[
            Fix("Each row is a degree and its count", {"format": "histogram"}),
            Fix("Each row is a node and its degree", {"format": "sequence"}),
        ],
    )


def _labels(cells: list[pa.Array]) -> pd.Index:
    names, codes = encode(pa.concat_arrays(cells))
    if len(names) < len(codes):
        twice = np.flatnonzero(np.bincount(codes[codes >= 0]) > 1)
        cause = quoted(names[twice[0]]) + " is listed twice" if len(twice) else "A degree has no label"
        raise Undecided.of(
            "not-degrees",
            "{cause}. Give one row for each node. If the rows are links, read the file as a network, with "
            "{format=edges}.",
            cause=cause,
        )
    return names
