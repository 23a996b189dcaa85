"""Pajek: arcs, edges, their list forms and matrices, in one mode or two."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted
from degrecon_core.readers.graphs.numbered import each_cell, joined, node_numbers, rows_between, values_in
from degrecon_core.readers.listing import Listing, numbered_from, strings
from degrecon_core.readers.numbering import among, tidy
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.numbers import to_numbers
from degrecon_core.readers.tables.table import Block

_SECTION = re.compile(rb"^[ \t]*+\*([A-Za-z]+)(.*)", re.MULTILINE)
_VERTEX = re.compile(r'\s*(\d{1,9})(?:\s+(?:"(.*?)"(?=\s|$)|(\S+))|\s*$)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_MAX_SECTIONS = 10_000


def read_pajek(text: bytes, reading: Reading) -> Listing:
    names, first_side, parts, declared = None, 0, list[tuple[Any, ...]](), set()
    for kind, rest, start, end, line in _sections(text):
        if kind == "vertices" and names is None:
            if not (counts := re.match(rb"\s*(\d{1,18})(?:\s+(\d{1,18}))?", rest)):
                raise InputError(f"Line {line:,} should give the number of nodes after *Vertices. Add it.")
            names = _names(int(counts[1]), text[start:end].decode(), line)
            first_side = int(counts[2]) if counts[2] and int(counts[2]) < len(names) else 0
        elif kind in _LINKS and names is not None:
            blocks = rows_between(text, start, end, line, reading)
            declared.add(kind.startswith("edges"))
            if kind == "matrix":
                found = [_matrix(blocks, len(names), first_side, line)]
            else:
                found = [(_lists if kind.endswith("list") else _pairs)(block, len(names)) for block in blocks]
            parts += [(*part, np.full(len(part[0]), kind.startswith("edges")), kind) for part in found]
        elif names is not None and kind == "network":
            raise InputError(f"Line {line:,} starts a second network. Save each in a .net file of its own.")
        elif names is not None and kind in ("partition", "vector", "permutation", "cluster", "hierarchy"):
            if re.search(rb"(?im)^[ \t]*+\*network", text[end:]):
                raise InputError("The project holds several networks. Save each in a .net file of its own.")
            break
        elif kind in (*_LINKS, "vertices") or (names is not None and text[start:end].strip()):
            raise InputError(
                f"Line {line:,} has {quoted('*' + kind)} out of place. Export the network again."
            )
    if names is None:
        raise InputError("A Pajek file needs a *Vertices line. Add it, or set format to the file's own.")
    source, target, weight, both_ways = (
        joined((part[at] for part in parts), dtype)
        for at, dtype in enumerate((np.int32, np.int32, float, bool))
    )
    listing = Listing(
        "pajek", names, source, target, directed=not both_ways.all() if parts else declared == {False}
    )
    listing.both_ways = both_ways if listing.directed else None
    if reading.options.weight is not False and (weight != 1).any():
        listing.weight = weight
    if {part[4] for part in parts} == {"matrix"} and not first_side:
        listing.is_matrix = True
        listing.judge_symmetry()
    if first_side:
        _split_sides(listing, first_side)
    listing.preview(reading)
    return listing


def _sections(text: bytes) -> Iterator[tuple[str, bytes, int, int, int]]:
    """Each section's name, the rest of its first line, where its content starts and ends, and its line."""
    line, counted, section = 1, 0, _SECTION.search(text)
    for _ in range(_MAX_SECTIONS):
        if section is None:
            return
        following = _SECTION.search(text, section.end())
        line, counted = line + text.count(b"\n", counted, section.start()), section.start()
        yield (
            section[1].decode().lower(),
            section[2],
            section.end(),
            following.start() if following else len(text),
            line,
        )
        section = following
    raise InputError(f"The file has more than {_MAX_SECTIONS:,} sections. Merge its relations into one.")


def _names(count: int, listed: str, first_line: int) -> pd.Index:
    numbers, labels = numbered_from(1, count), {}
    for line, text in enumerate(listed.split("\n"), first_line):
        if not text.strip() or text.lstrip().startswith("%"):
            continue
        vertex = _VERTEX.match(text)
        if not vertex or not 1 <= int(vertex[1]) <= count:
            raise InputError(
                f"Line {line:,} should start with a node number from 1 to {count:,}. Correct it."
            )
        if label := (vertex[2] or vertex[3] or "").strip('" '):
            labels[int(vertex[1]) - 1] = label
    if not labels:
        return numbers
    at = np.array(sorted(labels))
    given = pd.Index(tidy(strings([labels[node] for node in at])).to_pandas(), dtype="str")
    given = given.where(~given.duplicated(keep=False), given + " (" + numbers[at] + ")")
    order = np.arange(count)
    order[at] = count + np.arange(len(at))
    clash = not given.is_unique or among(numbers.delete(at), given).any()
    return numbers if clash else numbers.append(given)[order]


def _pairs(block: Block, count: int) -> tuple[Ints, Ints, Floats]:
    weight, _ = to_numbers(block.take([2]))  # drawing attributes may stand where the weight does
    return (
        node_numbers(block, 0, count),
        node_numbers(block, 1, count),
        np.where(np.isnan(weight), 1.0, weight),
    )


def _lists(block: Block, count: int) -> tuple[Ints, Ints, Floats]:
    nodes, widths = node_numbers(each_cell(block), 0, count), block.filled()
    firsts = np.cumsum(widths) - widths
    return np.repeat(nodes[firsts], widths - 1), np.delete(nodes, firsts), np.ones(len(nodes) - len(firsts))


def _matrix(blocks: Iterator[Block], count: int, first_side: int, line: int) -> tuple[Ints, Ints, Floats]:
    values = joined((values_in(each_cell(block), 0) for block in blocks), float)
    shape = (first_side, count - first_side) if first_side else (count, count)
    if len(values) != shape[0] * shape[1]:
        raise InputError(
            f"The matrix from line {line:,} has {len(values):,} cells, not {shape[0]:,} × {shape[1]:,}. The "
            "file may be cut short: export it again."
        )
    row, column = np.nonzero(values.reshape(shape))
    return row, column + first_side, values[values != 0]


def _split_sides(listing: Listing, first_side: int) -> None:
    low, high = np.minimum(listing.source, listing.target), np.maximum(listing.source, listing.target)
    if (within := (low >= first_side) | (high < first_side)).any():
        one, other = (quoted(listing.names[end[within][0]]) for end in (low, high))
        raise InputError(
            f"The network has two modes, but {one} and {other} are linked within one. Correct the link, or "
            "remove the second number after *Vertices."
        )
    first = np.arange(len(listing.names)) < first_side
    listing.source, listing.target, listing.both_ways = low, high, None
    listing.sides, listing.bipartite, listing.directed = (first, ~first), True, True


PAJEK = Format("pajek", "Pajek", read_pajek, sign=rb"(?i)(\s*+(%|/\*).*+)*+\s*+\*(vertices|network)\b")
