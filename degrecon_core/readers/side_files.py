"""The files that go with a network: a list of its nodes, and a list of checked pairs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Message, phrase
from degrecon_core.model.network import link_keys
from degrecon_core.model.text import count_of, some
from degrecon_core.readers.direction import direction
from degrecon_core.readers.formats import parse, read_node_list
from degrecon_core.readers.listing import NodeList
from degrecon_core.readers.node_list import nodes_from_labels
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.sides import Extras, frame_of, kind_of_pairs


@dataclass(frozen=True, eq=False)
class CheckedPairs:
    """Distinct pairs known to be linked or not. `source` and `target` are positions in `names`.

    Undirected pairs have ``source < target``. `warnings` are the reader's.
    """

    names: pd.Index
    source: Ints
    target: Ints
    linked: Mask
    directed: bool
    warnings: tuple[Message, ...] = ()


def read_checked_pairs(source: Any, directed: bool | None = None, **settings: Any) -> CheckedPairs:
    r"""Read pairs marked 1 (a link) or 0 (checked, and no link), from an edge list or a matrix.

    `source` is a file or an object, as for `read_network`.
    `settings` are those of `read_network` that say how to parse, and `pairs`. In a matrix, an empty or NaN
    cell is a pair that was not checked. A file with no marks at all is refused with `Unmarked`.

    Examples
    --------
    >>> pairs = read_checked_pairs(b"a,b,1\nb,c,0\nb,a,1\n")
    >>> pairs.source.tolist(), pairs.target.tolist(), pairs.linked.tolist()
    ([0, 1], [1, 2], [True, False])
    """
    reading = Reading(ReadOptions(directed=directed, **settings), every_cell=True)
    listing = parse(source, reading)
    if listing.weight is None:
        raise Unmarked.of(
            "checked-pairs-unmarked",
            "The checked pairs have no column of 1 and 0. Add a third column: 1 for a link, 0 for a pair "
            "that was checked and is not one.",
        )
    pairs = kind_of_pairs(listing, reading)
    frame = frame_of(listing, pairs, direction(listing, pairs, reading), reading)
    real = frame.source != frame.target
    start, end, marks = frame.source[real], frame.target[real], listing.weight[real]
    if (odd := (marks != 0) & (marks != 1)).any():
        at = int(odd.argmax())
        value = "no mark" if np.isnan(marks[at]) else f"the value {marks[at]:g}"
        raise InputError.of(
            "checked-pairs-mismarked",
            "The pair {pair} has {value}. Mark each checked pair 1 (a link) or 0 (no link), in the only "
            "column beside the two nodes.",
            pair=some(frame.names[[start[at], end[at]]]),
            value=value,
        )
    marked = np.unique(2 * link_keys(start, end, frame.n_nodes, frame.directed) + (marks == 1))
    start, end = np.divmod(marked // 2, max(frame.n_nodes, 1))
    if len(twice := np.flatnonzero(marked[1:] // 2 == marked[:-1] // 2)):
        hint = "" if frame.directed else phrase(", or use {directed=True} if the two directions differ")
        raise InputError.of(
            "checked-pairs-conflict",
            "The pair {pair} is marked both 1 and 0 ({count} in all). Keep one mark for each pair{hint}.",
            pair=some(frame.names[[start[twice[0]], end[twice[0]]]]),
            count=count_of(len(twice), "such pair"),
            hint=hint,
        )
    if not len(marked):
        raise InputError.of(
            "no-links", "The file lists no pair of different nodes. Give one checked pair a row."
        )
    return CheckedPairs(frame.names, start, end, marked % 2 == 1, frame.directed, tuple(reading.warnings))


class Unmarked(Undecided):
    """A file of pairs without marks, which may be a plain network."""


def read_extras(options: ReadOptions) -> Extras:
    """Parse the side files that these settings name."""
    nodes = checked = None
    if options.nodes is not None:
        nodes = read_nodes(options.nodes, options.max_bytes, "nodes")
    if options.checked is not None:
        with _about("checked pairs"):
            pairs = options.for_parsing().pairs
            reading = Reading(ReadOptions(max_bytes=options.max_bytes, pairs=pairs), every_cell=True)
            checked = parse(getattr(options.checked, "data", options.checked), reading)
    return Extras(nodes, checked)


def read_nodes(source: Any, max_bytes: int | None, what: str) -> NodeList:
    """From a tuple of labels or a file. `what` names them in a refusal."""
    if isinstance(source, tuple):
        return nodes_from_labels(source)
    with _about(what):
        return read_node_list(source, ReadOptions(max_bytes=max_bytes))


def about_side_file(file: str, message: Message) -> Message:
    """A reader's message about another `file` than the measurement, which few reading settings reach.

    It loses the fixes that would change how the measurement is read instead.
    """
    fixes = [fix for fix in message.fixes if fix.changes.keys() == {"max_bytes"}]
    moved = Message(message.code, "In {file}: {message}", file=file, message=message, fixes=fixes)
    if set(message.options) <= {"directed", "max_bytes"}:
        return moved
    return moved.followed_by("Those settings apply only to the measurement, so change this file instead.")


@contextmanager
def _about(what: str) -> Iterator[None]:
    """Say which file a refusal is about."""
    try:
        yield
    except InputError as error:
        raise InputError(about_side_file(f"the file of {what}", error.message)) from None
