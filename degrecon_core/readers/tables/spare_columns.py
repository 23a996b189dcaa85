"""The columns of an edge list beside its nodes and weights, which may hold more nodes or relations."""

from collections import Counter

from degrecon_core.messages import Fix, Message
from degrecon_core.model.text import some
from degrecon_core.readers.codes import CODES
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.columns import kind, named_layers, without_index
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.survey import names_nodes

_MAX_RELATIONS, _MAX_TIMES = 20, 6  # with more values, a column describes or dates the links


def warn_of_further_nodes(layout: Layout, ends: tuple[int, int], reading: Reading) -> None:
    """Ask about the unread columns that hold node ids, other than those of their own row."""
    rest = [at for at in without_index(layout)[:60] if at not in ends]
    if not rest or reading.options.format or layout.konect:
        return
    first, nodes = layout.column(ends[0]), {*layout.column(ends[0]), *layout.column(ends[1])}
    if kind(first) == "text":
        rest = [at for at in rest if kind(layout.column(at)) == "text"]
        further = [at for at in rest if _share_of_nodes(layout, at, ends, nodes) >= 0.25]
    else:  # any small number is some node's id, so each node must have one row, as in an adjacency list
        rest = [at for at in rest if kind(layout.column(at)) == "whole" and _is_unnamed(layout, at)]
        once = len(set(first)) == len(first) > 7
        named = once and rest and all(names_nodes(layout, ends[0], c, 0.9) for c in (rest, [ends[1], *rest]))
        further = rest if named else []
    if further:
        reading.ask(
            "columns",
            Message(
                "nodes-in-other-columns",
                "There are node ids in {names} too, and they were not read as nodes. Set {columns} to the "
                "two that make a link. If a row lists a node and its neighbours, use {format=adjlist} "
                "(undirected) or {format=survey} (directed).",
                names=some(map(layout.name, further)),
                fixes=[
                    Fix("Read as an adjacency list", {"format": "adjlist"}),
                    Fix("Read as a survey", {"format": "survey"}),
                ],
            ),
        )


def _is_unnamed(layout: Layout, at: int) -> bool:
    return not layout.header or words.weight_rank(layout.name(at)) == words.UNNAMED_RANK


def _share_of_nodes(layout: Layout, at: int, ends: tuple[int, int], nodes: set[str]) -> float:
    others = {row.cell(at) for row in layout.body if row.cell(at) not in map(row.cell, ends)}
    return len((others & nodes) - CODES) / max(len(set(layout.column(at))), 1)


def layer_column(layout: Layout, used: list[int | None], reading: Reading) -> int | None:
    """The column of relations or waves: by its name; or without a header, the only one of a few words."""
    spare = [at for at in layout.used[:200] if at not in used]
    if layout.header:
        found = named_layers(layout, spare)
    else:
        found = [at for at in spare if kind(layout.column(at)) == "text"]
        found = found if len(found) == 1 and min(Counter(layout.column(found[0])).values()) > 1 else []
    counts = {at: len(set(layout.column(at))) for at in found}
    few = [
        at for at in found if counts[at] <= (_MAX_TIMES if words.is_time(layout.name(at)) else _MAX_RELATIONS)
    ]
    varied = [at for at in few if 1 < counts[at] <= len(layout.body) / 2]
    return next(iter(varied or few or (found if reading.options.layer else [])), None)
