"""Which column of an edge list holds the weights, and which others could."""

from typing import NamedTuple

from degrecon_core.messages import Text, phrase
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import is_rising, kind, without_index
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import is_value, rough


class Weights(NamedTuple):
    """The column, if any; why; and the names of other columns that could hold the weights."""

    at: int | None
    reason: str
    rivals: tuple[str, ...] = ()


def weight_column(layout: Layout, ends: tuple[int, int], reading: Reading) -> Weights:
    """As set, else by its name, else the numbers that follow the nodes."""
    rest = [at for at in without_index(layout)[:200] if at not in ends]
    numeric = [at for at in rest if kind(layout.column(at)) in ("whole", "number")]
    reading.choices["weight"] = [layout.name(at) for at in numeric]
    if (given := reading.options.weight) is not None:
        found = Weights(layout.find(given, "weight") if given else None, "")
        if found.at in ends:
            raise Undecided.of(
                "invalid-columns",
                "{column} holds nodes, not weights. Set {weight} to another column.",
                column=quoted(layout.name(found.at)),
            )
    elif layout.konect:
        found = Weights(2 if 2 in numeric else None, "KONECT's third column")
    else:
        found = _by_name(layout, rest, numeric, ends) if layout.header else _by_place(layout, numeric, ends)
    if rest:
        reading.guess("weight", "none" if found.at is None else layout.name(found.at), found.reason)
    return found


def other_weights(names: list[str]) -> Text:
    """The remedy for a weight that the file lacks, given the names of those that it has."""
    if not names:
        return phrase("Use {weight=False}.")
    return phrase("Set {weight} to one of {names}, or use {weight=False}.", names=some(names))


def _by_name(layout: Layout, rest: list[int], numeric: list[int], ends: tuple[int, int]) -> Weights:
    ranked = sorted((rank, at) for at in rest if (rank := words.weight_rank(layout.name(at))) is not None)
    possible = [at for _, at in ranked if at in numeric and not _holds_times(layout.column(at))]
    named = [
        at
        for rank, at in ranked
        if words.is_named_weight(layout.name(at))
        and (at in numeric or not rank)
        and any(map(is_value, layout.column(at)))
    ]
    ties = [at for at in possible if _marks_ties(layout.column(at))]
    if named:
        name = layout.name(named[0])
        rivals = words.rivals_by_name(name, list(map(layout.name, named)))
        rivals += [] if words.is_decisive(name) else [layout.name(at) for at in ties if at not in named]
        return Weights(named[0], "by its name", tuple(rivals))
    if len(possible) == 1:
        return Weights(possible[0], "the only other numbers")
    n_nodes = len({*layout.column(ends[0]), *layout.column(ends[1])})
    if ties and len(layout.body) > 0.9 * n_nodes * (n_nodes - 1) / 2:
        return Weights(
            ties[0],
            "the first column that marks links, as all pairs are listed",
            tuple(map(layout.name, ties[1:])),
        )
    return Weights(None, "no column looks like weights", tuple(map(layout.name, ties)))


def _by_place(layout: Layout, numeric: list[int], ends: tuple[int, int]) -> Weights:
    following = [at for at in numeric if at > max(ends) or kind(layout.column(at)) == "number"]
    possible = [at for at in following if not _holds_times(layout.column(at))]
    timed = ends[0] > layout.used[0] and kind(layout.column(layout.used[0])) != "text" and len(following) > 1
    if timed or not possible or possible[0] != following[0]:
        return Weights(None, "no column looks like weights")
    return Weights(possible[0], "the numbers beside the nodes", tuple(map(layout.name, possible[1:])))


def _marks_ties(cells: list[str]) -> bool:
    """Whether a column has so many zeros that it may say which pairs are linked."""
    return len(cells) / 3 < sum(rough(cell) == 0 for cell in cells) < len(cells)


def _holds_times(cells: list[str]) -> bool:
    if kind(cells) != "whole":
        return False
    return min(map(rough, cells)) > 10**8 or (len(set(cells)) > 10 and is_rising(cells))
