"""Tables of degrees: telling them from edge lists, and a histogram from a sequence."""

from dataclasses import dataclass

from degrecon_core.readers.options import FORMATS
from degrecon_core.readers.report import Reading, Undecided, some
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import kind, without_index
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import is_number, is_whole


class NotANetwork(Undecided):
    """The file gives degrees, not links."""

    def __init__(self, format: str) -> None:
        super().__init__(
            f"This file is a {FORMATS[format]}, not a list of links. Read it with read_degrees, or with --degrees "
            "on the command line. If its rows are links after all, set format to edges.",
            "format",
        )


@dataclass(frozen=True)
class DegreeColumns:
    """Where the degrees are, and the counts or the labels beside them. `format` is None while in doubt."""

    format: str | None
    degree: int
    other: int | None
    reason: str


def refuse_degrees(layout: Layout, reading: Reading) -> None:
    """Stop a table of degrees from being read as links, or at least doubt it."""
    used, names = without_index(layout), layout.header or []
    if not layout.body:
        return
    named = [
        at for at in used[:50] if names and words.is_degree(names[at]) and kind(layout.column(at)) == "whole"
    ]
    named = [
        at
        for at in named
        if len(names[at]) > 1
        or (len(used) == 2 and (words.is_count(names[used[-1]]) or words.is_familiar(names[used[0]])))
    ]
    ends = words.end_columns(names)
    if named and not (ends and not {*ends[:2]} & {*named}):
        raise NotANetwork("histogram" if any(words.is_count(names[at]) for at in used[:50]) else "sequence")
    if (
        len(used) == 1
        and all(map(is_number, layout.column(used[0])))
        and (next(layout.table.scan()).widths < 2 + used[0]).all()
    ):
        raise NotANetwork("sequence")
    if len(used) == 2 and not names and layout.table.complete and len(layout.body) > 3:
        first, second = (layout.column(at) for at in used)
        if len(set(first)) == len(first) == len(second) and all(map(is_whole, first + second)):
            degrees, counts = list(map(int, first)), list(map(int, second))
            tail = (
                counts[degrees.index(max(degrees))] == min(counts) > 0
                and max(counts) >= 10
                and max(counts) not in degrees
            )
            if tail or (min(counts) > 0 and max(counts) > 5 * max(degrees)):
                reading.warn(
                    "The rows were read as links, but they also look like degrees with their counts. If so, set "
                    "format to histogram (in Python, use read_degrees)."
                )


def _could_label(layout: Layout, at: int) -> bool:
    cells = layout.column(at)
    return len(set(cells)) == len(layout.body) and (
        kind(cells) == "text" or bool(words.NODE & {*words.words(layout.name(at))})
    )


def degree_columns(layout: Layout, reading: Reading) -> DegreeColumns:
    options, used = reading.options, without_index(layout)
    format = options.format
    ends = words.end_columns(layout.header or [])
    if ends and ends[2] and not options.columns:
        raise Undecided(
            "The column names are those of links. Read the file as a network, or set columns.", "format"
        )
    if options.columns:
        found = [layout.find(column, "columns") for column in options.columns]
        if len(found) == 1 and format != "histogram":
            labels = [at for at in layout.used if at != found[0] and _could_label(layout, at)]
            return DegreeColumns("sequence", found[0], labels[0] if labels else None, "")
        used = found
    if format == "histogram" and len(used) == 1 and layout.used[0] != used[0]:
        used = [layout.used[0], used[0]]  # the degrees are pandas's index
    names = {at: layout.name(at) if layout.header else "" for at in used}
    named = [at for at in used if words.is_degree(names[at])]
    if len(named) > 1 or (not named and len(used) > 2):
        raise Undecided(
            f"The degrees could be in any of {some(map(layout.name, named or used))}. Set columns to the one that "
            "holds them, or for a histogram to the degree and the count.",
            "columns",
        )
    if len(used) == 1:
        if words.is_count(names[used[0]]) and format is None and layout.used[0] != used[0]:
            return DegreeColumns("histogram", layout.used[0], used[0], "by the column names")
        if format == "histogram" or (words.is_count(names[used[0]]) and format is None):
            raise Undecided(
                "A histogram needs two columns, degree and count. Add the degrees; if each row is one node's "
                "degree, set format to sequence.",
                "format",
            )
        index = layout.used[0] if layout.used[0] != used[0] else None
        return DegreeColumns("sequence", used[0], index, "one column of numbers")
    others = [at for at in used if at not in named]
    counts = [
        at
        for at in others
        if words.is_count(names[at]) and (kind(layout.column(at)) != "text" or not layout.column(at))
    ]
    labels = [
        at
        for at in others
        if kind(layout.column(at)) == "text" or (words.NODE & {*words.words(names[at])} and at not in counts)
    ]
    if (
        named
        and others
        and not counts
        and format != "histogram"
        and all(kind(layout.column(at)) == "text" for at in others)
    ):
        labels = [at for at in labels if _could_label(layout, at)] or labels[: others[0] < named[0]]
        return DegreeColumns("sequence", named[0], labels[0] if labels else None, "by the column names")
    if (
        labels
        and format != "histogram"
        and not (named and counts and not _could_label(layout, labels[0]))
        and (named or len(labels) == 1)
    ):
        degree = named[0] if named else next(at for at in used if at != labels[0])
        return DegreeColumns("sequence", degree, labels[0], "a label beside each degree")
    if counts and format != "sequence":
        degree = named[0] if named else next(at for at in used if at != counts[0])
        return DegreeColumns("histogram", degree, counts[0], "by the column names")
    if named:
        return DegreeColumns(format, named[0], others[0], "")
    return DegreeColumns(format, used[format == "sequence"], used[format != "sequence"], "")
