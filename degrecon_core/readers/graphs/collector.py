"""Nodes and links gathered one by one, for the formats that give them ids and attributes."""

from array import array
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.readers.layers import with_layers
from degrecon_core.readers.listing import Listing, strings
from degrecon_core.readers.numbering import encode, tidy
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.numbers import is_number, to_numbers
from degrecon_core.readers.tables.weights import other_weights

_MAX_ATTRIBUTES = 200
DETECTED, _PROBABILITY = "detected", "probability"  # as `to_graphml` writes them


class Collector:
    """`place` is what the numbers in its messages count."""

    def __init__(self, format: str, reading: Reading, place: str = "Line") -> None:
        self.format, self.reading, self.place = format, reading, place
        self.position: dict[str, int] = {}
        self.declared: set[int] = set()
        self.labels: dict[int, str] = {}
        self.ends, self.lines, self.directions = array("i"), array("q"), array("b")
        self.attributes: dict[str, tuple[array[int], list[str]]] = {}
        self.defaults: dict[str, str] = {}

    def _at(self, node: str) -> int:
        return self.position.setdefault(node, len(self.position))

    def node(self, node: str | None, line: int) -> int:
        if node is None or not node.strip():
            raise InputError.of(
                "file-damaged",
                "{place} {line:,} has a node without an id. Give every node one.",
                place=self.place,
                line=line,
            )
        if (at := self._at(node)) in self.declared:
            self.reading.warn(
                Message(
                    "node-declared-twice",
                    "Some node ids are declared twice. Each was read as one node. If they are different "
                    "nodes, give each its own id.",
                )
            )
        self.declared.add(at)
        return at

    def link(self, source: str | None, target: str | None, directed: bool | None, line: int) -> None:
        """Add a link. With `directed` None it follows the graph."""
        if not source or not target:
            raise InputError.of(
                "file-damaged",
                "{place} {line:,} has a link without a source or a target. Give it both.",
                place=self.place,
                line=line,
            )
        self.ends.extend((self._at(source), self._at(target)))
        self.lines.append(line)
        self.directions.append(-1 if directed is None else directed)

    def attribute(self, name: str, value: str) -> None:
        """Set an attribute of the latest link."""
        if name not in self.attributes and len(self.attributes) < _MAX_ATTRIBUTES:
            self.attributes[name] = array("i"), []
        if name in self.attributes:
            self.attributes[name][0].append(len(self.lines) - 1)
            self.attributes[name][1].append(value)

    def listing(self, directed: bool | None) -> Listing:
        """What was gathered, in a graph whose links are by default `directed`."""
        ids = list(self.position)
        if self.declared and len(self.declared) < len(ids):
            undeclared = [node for at, node in enumerate(ids) if at not in self.declared]
            self.reading.warn(
                Message(
                    "undeclared-nodes",
                    "Links mention {count} not declared ({ids}). Such nodes were added: check the file for "
                    "misspelt ids.",
                    count=count_of(len(undeclared), "node that is", "nodes that are"),
                    ids=some(undeclared, 3),
                )
            )
        ends = np.array(self.ends, dtype=np.int32)
        listing = Listing(self.format, self._names(ids), ends[0::2], ends[1::2], directed=directed)
        stated = np.array(self.directions, dtype=np.int8)
        if (stated >= 0).any():
            one_way = np.where(stated < 0, bool(directed), stated == 1)
            listing.directed = bool(one_way.any())
            listing.both_ways = ~one_way if listing.directed else None
        if (undetected := self._undetected()) is not None:
            listing.source = np.where(undetected, -1, listing.source)
        if kinds := words.layer_columns([name for name in self.attributes if not self._is_numeric(name)]):
            listing = self._in_layers(listing, kinds[0])
        if (name := self._weight_name(marked=undetected is not None)) is not None:
            listing = self._weighted(listing, name)
        listing = listing.without(listing.source < 0, "pairs marked undetected")
        listing.preview(self.reading)
        return listing

    def _names(self, ids: list[str]) -> pd.Index:
        """Labels where there are any; a label that several nodes share is followed by the id."""
        labels = tidy(
            strings([self.labels.get(at, "").strip() or node for at, node in enumerate(ids)])
        ).to_pylist()
        uses = Counter(labels)
        names = [
            f"{label} ({node})" if uses[label] > 1 else label for label, node in zip(labels, ids, strict=True)
        ]
        return pd.Index(names if len(set(names)) == len(names) else ids, dtype="str")

    def _undetected(self) -> Mask | None:
        """Which edges are marked as not detected, and so are no links. None if there is no such mark."""
        links, cells = self.attributes.get(DETECTED, (array("i"), []))
        values, unread = to_numbers(strings([*cells, self.defaults.get(DETECTED, "")]))
        given = values[~np.isnan(values)]
        is_weight = str(self.reading.options.weight).casefold() == DETECTED
        if is_weight or unread.any() or not len(given) or not np.isin(given, (0, 1)).all():
            return None
        marks = np.full(len(self.lines), values[-1])
        marks[np.array(links, dtype=np.int64)] = values[:-1]
        return marks == 0

    def _is_numeric(self, name: str) -> bool:
        return is_number(self.attributes[name][1][0].strip())

    def _in_layers(self, listing: Listing, name: str) -> Listing:
        links, cells = self.attributes[name]
        kinds, codes = encode(strings(cells))
        layer = np.full(len(self.lines), -1)
        layer[np.array(links, dtype=np.int64)] = codes
        found = phrase("The attribute {name} has", name=quoted(name))
        return with_layers(listing, kinds.tolist(), layer, found, self.reading)

    def _weight_name(self, marked: bool) -> str | None:
        """The attribute of weights. In an export, `probability` is one only if a threshold or top is set."""
        reading, given = self.reading, self.reading.options.weight
        numeric = list(filter(self._is_numeric, self.attributes))
        reading.choices["weight"] = numeric
        if given:
            found = [name for name in self.attributes if name.casefold() == str(given).casefold()]
            if not found:
                raise Undecided.of(
                    "weight-not-found",
                    "The links have no attribute {name}. {remedy}",
                    name=quoted(given),
                    remedy=other_weights(numeric),
                    fixes=[Fix("Ignore the weights", {"weight": False})],
                )
        else:
            found = [name for name in numeric if words.is_named_weight(name) and given is None]
            found = [name for name in found if not marked or name != _PROBABILITY or reading.options.cuts]
            found.sort(key=lambda name: words.weight_rank(name) or 0)
        if numeric or found:
            why = f"{quoted(DETECTED)} marks the links" if marked else "no attribute is named like a weight"
            reading.guess("weight", found[0] if found else "none", "by its name" if found else why)
        return found[0] if found else None

    def _weighted(self, listing: Listing, name: str) -> Listing:
        links, cells = self.attributes[name]
        values, unread = to_numbers(strings([*cells, self.defaults.get(name, "")]))
        if unread[:-1].any():
            at = int(unread.argmax())
            raise Undecided.of(
                "weight-not-numeric",
                "{place} {line:,} has a link with the weight {cell}, which is not a number. Correct it, or "
                "use {weight=False}.",
                place=self.place,
                line=self.lines[links[at]],
                cell=quoted(cells[at]),
                fixes=[Fix("Ignore the weights", {"weight": False})],
            )
        link, weight = np.array(links, dtype=np.int64), np.full(len(self.lines), values[-1])
        later = np.diff(link, prepend=-1) == 0  # a dynamic weight has a value for each time, each a row here
        weight[link[~later]] = values[:-1][~later]
        if later.any():
            listing = listing.taking(np.r_[np.arange(len(weight)), link[later]])
            self.reading.ask(
                "weight",
                Message(
                    "several-weights",
                    "Some links have several values of {name}, and the strongest of each link was used. Set "
                    "{weight} to {name} to accept that, or use {weight=False}.",
                    name=quoted(name),
                    fixes=[
                        Fix("Use the strongest", {"weight": name}),
                        Fix("Ignore the weights", {"weight": False}),
                    ],
                ),
            )
        rivals = words.rivals_by_name(name, self.reading.choices["weight"])
        return replace(listing, weight=np.r_[weight, values[:-1][later]], weight_name=name, rivals=rivals)
