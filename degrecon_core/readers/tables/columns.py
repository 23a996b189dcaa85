"""Which columns of an edge list hold the two nodes."""

import re
from collections.abc import Sequence
from itertools import pairwise

from degrecon_core.messages import Fix, Message, Option
from degrecon_core.model.text import quoted
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import MISSING, is_number, is_value, is_whole, rough
from degrecon_core.readers.tables.rules import Rule, deciding

_MOMENT = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T ].*)?|\d\d?:\d\d.*"
)
_MIN_SAMPLES = 10  # in fewer rows, the nodes of an edge list can all differ by chance
_MIN_SERIES = 5  # a judgement: few edge lists have so many columns of numbers that are not named as weights
_INDEX_NAMES = {
    *map(words.words, ("", "Unnamed: 0", "index", "id", "x", "no", "nr", "row", "edge", "edge id"))
}


def kind(cells: list[str]) -> str:
    """What nearly all of these cells are: "whole", "number", "time" or "text"."""
    cells = [cell for cell in cells[:200] if cell.lower() not in MISSING]
    for name, test in (("whole", _is_integral), ("number", is_value), ("time", _MOMENT.fullmatch)):
        if cells and sum(bool(test(cell)) for cell in cells) >= (1 if name == "whole" else 0.7) * len(cells):
            return name
    return "text"


def named_layers(layout: Layout, columns: Sequence[int]) -> list[int]:
    """Those of the columns that are named as relations or waves, surest first, and hold no scores."""
    names = [layout.name(at) for at in columns]
    named = [columns[names.index(name)] for name in words.layer_columns(names)]
    return [
        at
        for at in named
        if (cells := kind(layout.column(at))) not in ("whole", "number")
        or not words.is_measure(layout.name(at), cells == "whole")
    ]


def _is_integral(cell: str) -> bool:
    return is_whole(cell) or (is_number(cell) and rough(cell).is_integer())


def counts_up(cells: list[str]) -> bool:
    """Whether these cells number their rows."""
    return cells[:1] in (["0"], ["1"]) and cells == [str(int(cells[0]) + at) for at in range(len(cells))]


def _has_pair(layout: Layout, columns: list[int]) -> bool:
    """Whether two columns are left for the nodes. In "id, parent, weight" the id is one of them."""
    kinds = [kind(layout.column(at)) for at in columns[:20] if not words.is_named_weight(layout.name(at))]
    return max(kinds.count("whole"), kinds.count("text")) > 1


def without_index(layout: Layout) -> list[int]:
    """The columns in use, less the row numbers that pandas and R put first."""
    used = layout.used
    while layout.header and len(used) > 1:
        name, cells = layout.header[used[0]], layout.column(used[0])
        named = words.words(name)
        numbers = counts_up(cells) or (
            not name and all(map(is_whole, cells)) and len(set(cells)) == len(cells)
        )
        if named not in _INDEX_NAMES or not numbers or (name and not _has_pair(layout, used[1:])):
            break
        used = used[1:]
    return used


def node_columns(layout: Layout, reading: Reading) -> tuple[int, int]:
    given = reading.options.columns
    if given:
        found, reason = [layout.find(column, "columns") for column in given], ""
        if len(set(found)) != 2:
            raise Undecided.of(
                "invalid-columns", "An edge list needs two different columns of nodes. Set {columns} to both."
            )
    elif layout.konect and not layout.header and layout.used[:2] == [0, 1]:
        found, reason = [0, 1], "KONECT's first two"
    elif layout.header and (ends := words.end_columns(layout.header)) and _could_be_ends(layout, *ends):
        found, reason = list(ends[:2]), "by their names"
        if not ends[2]:  # item1 and item2 may be two of many
            _refuse_samples(layout, found)
    elif named := [at for at in layout.used[:50] if _names_links(layout, at)]:
        found, reason = named[:1] * 2, "Cytoscape's names of the links"
    else:
        found, reason = _by_content(layout, reading)
        _refuse_samples(layout, found)
    if not given:
        _warn_of_fractions(layout, found, reading)
    reading.choices["ends"] = [layout.name(at) for at in found]
    reading.guess("columns", " and ".join(map(layout.name, found)), reason)
    return found[0], found[1]


def _names_links(layout: Layout, at: int) -> bool:
    named = layout.name(at) in ("name", "shared name")
    return named and all(re.fullmatch(r".+ \([^()]*\) .+", cell[:300]) for cell in layout.column(at))


def _could_be_ends(layout: Layout, first: int, second: int, sure: bool) -> bool:
    """Names such as x and y, or score1 and score2, come in pairs too."""
    used = without_index(layout)
    if first not in used:
        return False
    if [first, second] == used[:2] and kind(layout.column(first)) == kind(layout.column(second)):
        return True
    if sure and words.words(layout.name(first)) != ("start",):
        return True
    if any(words.is_named_weight(layout.name(at)) for at in (first, second)) or is_number(layout.name(first)):
        return False
    earlier = sum(kind(layout.column(at)) == "text" for at in used if at < first)
    return kind(layout.column(first)) in ("whole", "text") and (
        earlier < 2 or "interactor" in layout.name(first).lower()
    )


def _overlap(one: list[str], other: list[str]) -> float:
    """The share of the smaller column's distinct values that the other has too."""
    return len(set(one) & set(other)) / max(min(len(set(one)), len(set(other))), 1)


def _by_content(layout: Layout, reading: Reading) -> tuple[list[int], str]:
    used = without_index(layout)
    if len(used) == 1 and not layout.header and layout.is_padded():
        used = [used[0], used[0] + 1]
    if len(used) < 2:
        raise Undecided.of(
            "too-few-columns",
            "{where} has one column, and a link needs two. If the columns are run together, set "
            "{separator}. If these are degrees, use {format=sequence}.",
            where=layout.where(layout.table.head[0].line),
        )
    while len(used) > 2 and (kind(layout.column(used[0])) == "time" or _named_otherwise(layout, used[0])):
        used = used[1:]
    rule = deciding(RULES, _Three(layout, used[:3])) if used[2:] else RULES[-1]
    if rule.alternative:
        chosen, other = (tuple(used[at] + 1 for at in pair) for pair in (rule.verdict, rule.alternative))
        reading.warn(
            Message(
                "node-columns-guessed",
                "The first column could hold times, row numbers or nodes. Columns {first} and {second} were "
                "read as the nodes. If that is wrong, use {other}.",
                first=chosen[0],
                second=chosen[1],
                other=Option("columns", other),
                fixes=[
                    Fix("Read columns {} and {} as the nodes".format(*pair), {"columns": pair})
                    for pair in (chosen, other)
                ],
            )
        )
    return [used[at] for at in rule.verdict], rule.reason


class _Three:
    """What the rules ask of the first three columns that could hold nodes: a, b and c."""

    def __init__(self, layout: Layout, columns: list[int]) -> None:
        self.a, self.b, self.c = a, b, c = [layout.column(at) for at in columns]
        self.kinds, self.shared = (kind(a), kind(b), kind(c)), _overlap(b, c)
        self.whole = not layout.header and set(self.kinds) == {"whole"}
        sizes = len(set(b)), len(set(c))
        linked = self.shared > 0 and min(sizes) >= max(sizes) / 3 and not _has_loops(b, c)
        self.ordered = self.whole and len(a) > 2 and linked and is_rising(a)  # as "time, node, node" is


def _has_loops(one: list[str], other: list[str]) -> bool:
    return any(map(str.__eq__, one, other))


def _starts_with_numbers(three: _Three) -> bool:
    if three.kinds == ("whole", "text", "text"):
        return three.shared > 0 or is_rising(three.a)
    return three.kinds in (("number", "text", "text"), ("number", "whole", "whole"))


def _starts_with_link_names(three: _Three) -> bool:
    a, b, c = three.a, three.b, three.c
    return (
        {*three.kinds} == {"text"} and len(set(a)) == len(a) and three.shared > 0.2 and not _overlap(a, b + c)
    )


def _starts_with_unix_times(three: _Three) -> bool:
    return (
        three.whole
        and three.shared > 0
        and min(map(rough, three.a)) > 10**8 > 100 * max(map(rough, three.b + three.c))
    )


def _starts_with_times(three: _Three) -> bool:
    a, b, c = three.a, three.b, three.c
    if not three.ordered or len({*a} & {*b}) >= 0.2 * len({*a}) or three.shared <= _overlap(a, b):
        return False
    return len({*a}) > 2 or max(map(rough, a)) > max(map(rough, b + c))


def _starts_with_row_numbers(three: _Three) -> bool:
    return three.ordered and counts_up(three.a) and len(three.a) > 1.5 * len({*three.b, *three.c})


def _has_relation_between(three: _Three) -> bool:
    a, b, c = three.a, three.b, three.c
    alike = three.kinds[0] == three.kinds[2] and three.kinds[1] != "whole"
    return alike and _overlap(a, c) > 0 and not _overlap(b, a + c)


RULES = (
    Rule("after times, weights or row numbers", (1, 2), _starts_with_numbers),
    Rule("after the names of the links", (1, 2), _starts_with_link_names),
    Rule("after Unix times", (1, 2), _starts_with_unix_times),
    Rule("after times", (1, 2), lambda t: len(t.a) >= 20 and t.shared >= 0.4 and _starts_with_times(t)),
    Rule(
        "after what may be times or row numbers",
        (1, 2),
        lambda three: _starts_with_times(three) or _starts_with_row_numbers(three),
        alternative=(0, 1),
    ),
    Rule(
        "the first two, though they make self-loops",
        (0, 1),
        lambda three: three.ordered and three.shared > 0.6 and _has_loops(three.a, three.b),
        alternative=(1, 2),
    ),
    Rule("on both sides of the kind of link", (0, 2), _has_relation_between),
    Rule("the first two that can be nodes", (0, 1)),
)


def _named_otherwise(layout: Layout, at: int) -> bool:
    name = layout.name(at)
    if not layout.header or kind(layout.column(at)) == "text":
        return False
    return words.is_time(name) or ((words.weight_rank(name) or 0) < 3 and words.is_named_weight(name))


def _refuse_samples(layout: Layout, ends: list[int]) -> None:
    """Refuse a wide table of numbers whose `ends` are no nodes, but an id or a date, or two of many alike."""
    first, second = (layout.column(at) for at in ends)
    if len(layout.body) < _MIN_SAMPLES or kind(first) == kind(second) == "text":
        return
    numeric = [
        at for at in layout.used[:50] if at not in ends and kind(layout.column(at)) in ("whole", "number")
    ]
    values = [set(layout.column(at)) for at in numeric]
    n_alike = sum(2 * len(cells & set(second)) > len(cells | set(second)) for cells in values)
    names = [layout.name(at) for at in numeric]  # Q1 is a question, and no q-value
    n_unnamed = sum(name[-1].isdigit() or not words.is_named_weight(name) for name in names)
    has_ids = any(len(set(cells)) == len(layout.body) for cells in (first, second))
    if n_alike < _MIN_SERIES and not (has_ids and n_unnamed >= _MIN_SERIES):
        return
    columns = (ends[0] + 1, ends[1] + 1)
    raise Undecided.of(
        "samples-as-links",
        "This looks like a table of samples, and not a list of links: it has many columns of numbers, and "
        "no two that look like nodes.[[ Give it as {series}.]] If each row is a link, name the columns of "
        "its two nodes, as in {setting}.",
        setting=Option("columns", columns),
        fixes=[Fix("Read columns {} and {} as the nodes".format(*columns), {"columns": columns})],
    )


def _warn_of_fractions(layout: Layout, columns: list[int], reading: Reading) -> None:
    for at in columns:
        fractions = [cell for cell in layout.column(at)[:200] if is_number(cell) and not _is_integral(cell)]
        if fractions and kind(layout.column(at)) == "number":
            return reading.warn(
                Message(
                    "labels-look-like-measurements",
                    "The node labels in {column} look like measurements ({example}). If they are not nodes, "
                    "set {columns} or {format}.",
                    column=quoted(layout.name(at)),
                    example=quoted(fractions[0]),
                )
            )


def is_rising(cells: list[str]) -> bool:
    return all(earlier <= later for earlier, later in pairwise(map(rough, cells)))


def index_holds_nodes(index: list[str], names: list[str], kinds: list[str], reading: Reading) -> bool:
    """Whether pandas' index has one end of each link, or both.

    `index` and `names` name its levels and the columns; `kinds` has NumPy's letter for each one's type.
    """
    if columns := reading.options.columns:
        return any(column in index and column not in names for column in columns)
    if reading.options.format == "matrix" or words.end_columns(names):
        return False
    if len(index) != 1:
        return len(index) == 2 and kinds[2:].count("O") < 2
    alike = [name for name, kind in zip(names, kinds[1:], strict=True) if kind == kinds[0] != "f"]
    unpaired = len(alike) == 1 and not words.is_named_weight(alike[0]) and not words.is_degree(alike[0])
    own = kinds[0] == "O" or (bool(index[0]) and kinds[1:].count("O") < 2)
    return words.end_columns(index + names) is not None or (unpaired and own)
