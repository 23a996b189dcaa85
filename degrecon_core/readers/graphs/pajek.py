"""Pajek networks and projects: arcs, edges, their list forms and matrices, in one mode or two."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.model.text import count_of, quoted
from degrecon_core.readers.graphs.numbered import (
    each_cell,
    first_to_rest,
    joined,
    node_numbers,
    rows_between,
    values_in,
)
from degrecon_core.readers.layers import choose_layer
from degrecon_core.readers.listing import Layers, Listing, numbered_from, require_declared, strings
from degrecon_core.readers.numbering import among, tidy
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.numbers import to_numbers
from degrecon_core.readers.tables.table import Block

_SECTION = re.compile(rb"^[ \t]*+\*([A-Za-z]+)(.*)", re.MULTILINE)
_VERTEX = re.compile(r'\s*(\d{1,9})(?:\s+(?:"(.*?)"(?=\s|$)|(\S+))|\s*$)', re.ASCII)
_RELATION = re.compile(r'\s*:\s*(\d{1,9})\s*"?([^"]*)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")  # these have *Vertices too
_MAX_SECTIONS = 10_000


class _Rows(NamedTuple):
    """Links of one section. Relation 0 is that of the links that name none."""

    kind: str
    source: Ints
    target: Ints
    weight: Floats
    relation: Ints


@dataclass
class _Network:
    title: str
    names: pd.Index
    first_side: int
    rows: list[_Rows] = field(default_factory=list)
    relations: dict[int, str] = field(default_factory=dict)
    kinds: set[str] = field(default_factory=set)

    def layers(self) -> dict[int, str]:
        used = np.unique(joined((np.unique(part.relation) for part in self.rows), int)).tolist() or [0]
        return {number: self.relations.get(number) or f"relation {number}" for number in used}


def read_pajek(text: bytes, reading: Reading) -> Listing:
    networks = _networks(text, reading)
    layers = [(network, *layer) for network in networks for layer in network.layers().items()]
    titles = [
        name
        if not networks[1:]
        else f"{network.title}: {name}"
        if network.layers().keys() != {0}
        else network.title
        for network, _, name in layers
    ]
    found = "The project has the networks" if networks[1:] else "The network has the relations"
    alike = all(network.names.equals(networks[0].names) for network in networks)
    at = choose_layer(Layers(titles, found, None), reading, can_merge=alike)
    if at is None:
        return _listing(networks[0], [part for network in networks for part in network.rows], reading)
    network, number, _ = layers[at]
    parts = [
        _Rows(part.kind, *(column[part.relation == number] for column in part[1:])) for part in network.rows
    ]
    return _listing(network, [part for part in parts if len(part.source)], reading)


def _networks(text: bytes, reading: Reading) -> list[_Network]:
    networks, title, network, other_data = list[_Network](), "", None, False
    for kind, rest, start, end, line in _sections(text):
        if kind == "network" or kind in _OTHER_DATA:
            title, network, other_data = rest.decode().strip(' \t"'), None, kind != "network"
        elif other_data:
            continue
        elif kind == "vertices" and network is None:
            if not (counts := re.match(rb"\s*(\d{1,18})(?:\s+(\d{1,18}))?", rest)):
                raise InputError.of(
                    "file-damaged",
                    "Line {line:,} should give the number of nodes after *Vertices. Add it.",
                    line=line,
                )
            names = _names(int(counts[1]), text[start:end].decode(), line)
            first_side = int(counts[2]) if counts[2] and int(counts[2]) < len(names) else 0
            networks.append(network := _Network(title or f"network {len(networks) + 1}", names, first_side))
            require_declared(sum(len(network.names) for network in networks))
        elif kind in _LINKS and network is not None:
            _add_section(network, kind, rest.decode(), rows_between(text, start, end, line, reading), line)
        elif kind in (*_LINKS, "vertices") or (network is not None and text[start:end].strip()):
            raise InputError.of(
                "file-damaged",
                "Line {line:,} has {section} out of place. Export the network again.",
                line=line,
                section=quoted("*" + kind),
            )
    if not networks:
        raise InputError.of(
            "file-damaged",
            "A Pajek file needs a *Vertices line. Add it, or set {format} to the file's real format.",
        )
    return networks


def _add_section(network: _Network, kind: str, rest: str, blocks: Iterator[Block], line: int) -> None:
    number, count = 0, len(network.names)
    network.kinds.add(kind)
    if relation := _RELATION.match(rest):
        number = int(relation[1])
        network.relations[number] = relation[2].strip() or network.relations.get(number, "")
    if kind == "matrix":
        found = _matrix(blocks, count, network.first_side, line)
        network.rows.append(_Rows(kind, *found, np.full(len(found[0]), number)))
        return
    for block in blocks:
        block, numbers = _without_relations(block, number)
        if kind.endswith("list"):
            network.rows.append(_Rows(kind, *_lists(block, count), np.repeat(numbers, block.filled() - 1)))
        else:
            network.rows.append(_Rows(kind, *_pairs(block, count), numbers))


def _without_relations(block: Block, default: int) -> tuple[Block, Ints]:
    """A row may start with its own relation, as in "2: 1 3"."""
    first = block.take([0])
    if not (marked := np.asarray(pc.ends_with(first, ":"))).any():
        return block, np.full(len(block), default)
    marked = marked & np.asarray(pc.match_substring_regex(first, r"^\d{1,9}:$")) & (block.widths > 1)
    numbers = np.where(marked, to_numbers(pc.utf8_rtrim(first, ":"))[0], default).astype(int)
    return replace(block, starts=block.starts + marked, widths=block.widths - marked), numbers


def _listing(network: _Network, parts: list[_Rows], reading: Reading) -> Listing:
    source, target = joined((p.source for p in parts), np.int32), joined((p.target for p in parts), np.int32)
    both_ways = joined((np.full(len(part.source), part.kind.startswith("edges")) for part in parts), bool)
    only_arcs = {kind.startswith("edges") for kind in network.kinds} == {False}
    listing = Listing(
        "pajek", network.names, source, target, directed=not both_ways.all() if parts else only_arcs
    )
    listing.both_ways = both_ways if listing.directed else None
    weight = joined((part.weight for part in parts), float)
    if reading.options.weight is not False and (weight != 1).any():
        listing.weight = weight
    if ({part.kind for part in parts} or network.kinds) == {"matrix"} and not network.first_side:
        listing.is_matrix, listing.directed = True, None
    if network.first_side:
        _split_sides(listing, network.first_side)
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
    raise InputError.of(
        "file-too-large",
        "The file has more than {limit:,} sections. Merge its relations into one.",
        limit=_MAX_SECTIONS,
    )


def _names(count: int, listed: str, first_line: int) -> pd.Index:
    numbers, labels = numbered_from(1, count), {}
    for line, text in enumerate(listed.split("\n"), first_line):
        if not text.strip() or text.lstrip().startswith("%"):
            continue
        vertex = _VERTEX.match(text)
        if not vertex or not 1 <= int(vertex[1]) <= count:
            raise InputError.of(
                "file-damaged",
                "Line {line:,} should start with a node number from 1 to {count:,}. Correct it.",
                line=line,
                count=count,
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
    # Pajek has no thousands marks, so a comma is decimal. Drawing attributes may stand where the weight does.
    weight, _ = to_numbers(pc.replace_substring(block.take([2]), ",", "."))
    return (
        node_numbers(block, 0, count),
        node_numbers(block, 1, count),
        np.where(np.isnan(weight), 1.0, weight),
    )


def _lists(block: Block, count: int) -> tuple[Ints, Ints, Floats]:
    _, source, target = first_to_rest(node_numbers(each_cell(block), 0, count), block.filled())
    return source, target, np.ones(len(target))


def _matrix(blocks: Iterator[Block], count: int, first_side: int, line: int) -> tuple[Ints, Ints, Floats]:
    values = joined((values_in(each_cell(block), 0) for block in blocks), float)
    shape = (first_side, count - first_side) if first_side else (count, count)
    if len(values) != shape[0] * shape[1]:
        raise InputError.of(
            "file-damaged",
            "The matrix from line {line:,} has {cells}, not {height:,} × {width:,}. The file may be cut "
            "short: export it again.",
            line=line,
            cells=count_of(len(values), "cell"),
            height=shape[0],
            width=shape[1],
        )
    row, column = np.nonzero(values.reshape(shape))
    return row, column + first_side, values[values != 0]


def _split_sides(listing: Listing, first_side: int) -> None:
    low, high = np.minimum(listing.source, listing.target), np.maximum(listing.source, listing.target)
    if (within := (low >= first_side) | (high < first_side)).any():
        one, other = (quoted(listing.names[end[within][0]]) for end in (low, high))
        raise InputError.of(
            "file-damaged",
            "The network is declared as two-mode (bipartite), but {one} and {other} are linked and on the "
            "same side. Correct the link, or remove the second number after *Vertices.",
            one=one,
            other=other,
        )
    first = np.arange(len(listing.names)) < first_side
    listing.source, listing.target, listing.both_ways = low, high, None
    listing.sides, listing.bipartite, listing.directed = (first, ~first), True, True


PAJEK = Format(
    "pajek", "Pajek", read_pajek, sign=rb"(?i)(\s*+(%|/\*).*+)*+\s*+\*(vertices|network|partition|vector)\b"
)
