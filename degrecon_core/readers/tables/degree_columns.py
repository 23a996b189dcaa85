"""Tables of degrees: telling them from edge lists, and a histogram from a sequence."""

from dataclasses import dataclass

from degrecon_core.messages import Fix, Message, Option
from degrecon_core.model.text import some
from degrecon_core.options.table import FORMATS
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import kind, without_index
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import is_number, is_whole


class NotANetwork(Undecided):
    """The file gives degrees, not links."""

    def __init__(self, format: str) -> None:
        super().__init__(
            Message(
                "degrees-not-links",
                "The table is a {kind}, not a list of links. If its rows are links after all, use "
                "{format=edges}.[[ To read its degrees, use {read_degrees}.]]",
                kind=FORMATS[format],
                fixes=[Fix("Read as an edge list", {"format": "edges"})],
            )
        )


@dataclass(frozen=True)
class DegreeColumns:
    """Where the degrees are, and the counts or the labels beside them. `format` is None while undecided."""

    format: str | None
    degree: int
    other: int | None
    reason: str


def refuse_degrees(layout: Layout, reading: Reading) -> None:
    """Stop a table of degrees from being read as links, or warn if it only may be one."""
    if not layout.body:
        return
    used, header = without_index(layout)[:50], layout.header or []
    if header and not words.end_columns(header):
        counted = any(words.is_count(header[at]) for at in used)
        for at in used:
            telling = len(header[at]) > 1 or (
                len(used) == 2 and (counted or words.is_familiar(header[used[0]]))
            )
            if words.is_degree(header[at]) and telling and kind(layout.column(at)) == "whole":
                raise NotANetwork("histogram" if counted else "sequence")
    if len(used) == 1 and all(map(is_number, layout.column(used[0]))) and not layout.is_padded():
        raise NotANetwork("sequence")
    if len(used) == 2 and not header and (format := _resembles(*map(layout.column, used))):
        what = "degrees with their counts" if format == "histogram" else "nodes with their degrees"
        reading.warn(
            Message(
                "may-be-degrees",
                "The rows were read as links, but they also look like {what}. If so, use {as_degrees}[[ or "
                "{read_degrees}]]; if not, use {format=edges}.",
                what=what,
                as_degrees=Option("format", format),
                fixes=[
                    Fix("Read as degrees", {"format": format}),
                    Fix("Read as an edge list", {"format": "edges"}),
                ],
            )
        )


def _resembles(first: list[str], second: list[str]) -> str | None:
    """The kind of degree file that two unnamed columns look like, if any."""
    if not 3 < len(set(first)) == len(first) == len(second) or not all(map(is_whole, second)):
        return None
    if not any(map(is_number, first)):
        return "sequence"
    if not all(map(is_whole, first)):
        return None
    degrees, counts = list(map(int, first)), list(map(int, second))
    has_tail = counts[degrees.index(max(degrees))] == min(counts) and 10 <= max(counts) not in degrees
    return "histogram" if min(counts) > 0 and (has_tail or max(counts) > 5 * max(degrees)) else None


def degree_columns(layout: Layout, reading: Reading) -> DegreeColumns:
    format, given = reading.options.format, reading.options.columns
    ends = words.end_columns(layout.header or [])
    if ends and ends[2] and not given:
        raise Undecided.of(
            "not-degrees",
            "The column names are those of links, not of degrees. Read the file as a network, or set "
            "{columns} to the column of degrees.",
        )
    used = [layout.find(column, "columns") for column in given] if given else without_index(layout)
    if len(used) == 1:
        return _one_column(layout, used[0], format, bool(given))
    names = {at: layout.name(at) if layout.header else "" for at in used}
    named = [at for at in used if words.is_degree(names[at])]
    if len(named) > 1 or (not named and len(used) > 2):
        raise Undecided.of(
            "degree-column-ambiguous",
            "The degrees could be in any of {names}. Set {columns} to the one that holds them, or for a "
            "histogram to the degree and the count.",
            names=some(map(layout.name, named or used)),
        )
    others = [at for at in used if at not in named]
    texts = [at for at in others if layout.column(at) and kind(layout.column(at)) == "text"]
    counts = [at for at in others if words.is_count(names[at]) and at not in texts]
    labels = _label_columns(layout, [at for at in others if at not in counts])
    if not labels and not counts and others[0] in texts and (not named or others[0] < named[0]):
        labels = others[:1]  # though they repeat, which is refused with the label's name

    def beside(other: int) -> int:
        return named[0] if named else next((at for at in used if at != other), other)

    if format != "histogram" and (labels or texts == others):
        degree = beside(labels[0] if labels else -1)
        return DegreeColumns("sequence", degree, labels[0] if labels else None, "a degree for each node")
    if format != "sequence" and counts:
        return DegreeColumns("histogram", beside(counts[0]), counts[0], "by the column names")
    other = others[0] if named or format == "sequence" else others[1]
    return DegreeColumns(format, beside(other), other, "")


def _label_columns(layout: Layout, columns: list[int]) -> list[int]:
    """Those that could name the nodes, with names before numbers."""
    distinct = [at for at in columns[:50] if len(set(layout.column(at))) == len(layout.body)]
    texts = [at for at in distinct if kind(layout.column(at)) == "text"]
    return texts or [at for at in distinct if words.NODE & {*words.words(layout.name(at))}]


def _one_column(layout: Layout, at: int, format: str | None, given: bool) -> DegreeColumns:
    index = layout.used[0] if layout.used[0] != at and not given else None  # as pandas and R write it
    if format == "histogram" or (format is None and not given and words.is_count(layout.name(at))):
        if index is None:
            raise Undecided.of(
                "too-few-columns",
                "A histogram needs two columns, degree and count. Add the degrees; if each row is one "
                "node's degree, use {format=sequence}.",
                fixes=[Fix("Read as a degree sequence", {"format": "sequence"})],
            )
        return DegreeColumns("histogram", index, at, "counts beside an index")
    labels = _label_columns(layout, [other for other in layout.used if other != at])
    return DegreeColumns("sequence", at, labels[0] if labels else index, "one column of numbers")
