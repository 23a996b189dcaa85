"""Nodes and links gathered one by one, for the formats that give them ids and attributes."""

from array import array
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Mask
from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.layers import with_layers
from degrecon_core.readers.listing import Listing, strings
from degrecon_core.readers.numbering import encode, tidy
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.numbers import is_number, to_numbers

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
            raise InputError(f"{self.place} {line:,} has a node without an id. Give every node one.")
        if (at := self._at(node)) in self.declared:
            self.reading.warn("Some node ids are declared twice. Each was read as one node.")
        self.declared.add(at)
        return at

    def link(self, source: str | None, target: str | None, directed: bool | None, line: int) -> None:
        """Add a link. With `directed` None it follows the graph."""
        if not source or not target:
            raise InputError(f"{self.place} {line:,} has a link without a source or a target. Give it both.")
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
            strangers = [node for at, node in enumerate(ids) if at not in self.declared]
            self.reading.warn(
                f"Links mention {len(strangers):,} nodes that are not declared ({some(strangers, 3)}). They "
                "were added: check the file for misspelt ids."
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
        return with_layers(listing, kinds.tolist(), layer, f"The attribute {quoted(name)} has", self.reading)

    def _weight_name(self, marked: bool) -> str | None:
        """Beside the mark, the probability is a result of correcting, and a weight only for a cut."""
        reading, given = self.reading, self.reading.options.weight
        numeric = list(filter(self._is_numeric, self.attributes))
        reading.choices["weight"] = numeric
        if given:
            found = [name for name in self.attributes if name.casefold() == str(given).casefold()]
            if not found:
                others = f"one of {some(numeric)} or to none" if numeric else "none"
                raise Undecided(
                    f"The links have no attribute {quoted(given)}. Set weight to {others}.", "weight"
                )
        else:
            found = [name for name in numeric if words.is_named_weight(name) and given is None]
            found = [name for name in found if not marked or name != _PROBABILITY or reading.options.cuts]
            found.sort(key=lambda name: words.weight_rank(name) or 0)
        if numeric or found:
            why = f"{quoted(DETECTED)} marks the links" if marked else "none is named so"
            reading.guess("weight", found[0] if found else "none", "by its name" if found else why)
        return found[0] if found else None

    def _weighted(self, listing: Listing, name: str) -> Listing:
        links, cells = self.attributes[name]
        values, unread = to_numbers(strings([*cells, self.defaults.get(name, "")]))
        if unread[:-1].any():
            at = int(unread.argmax())
            raise Undecided(
                f"{self.place} {self.lines[links[at]]:,} has a link with the weight {quoted(cells[at])}, "
                "which is not a number. Correct it, or set weight to none.",
                "weight",
            )
        link, weight = np.array(links, dtype=np.int64), np.full(len(self.lines), values[-1])
        later = np.diff(link, prepend=-1) == 0  # a dynamic weight has a value for each time, each a row here
        weight[link[~later]] = values[:-1][~later]
        if later.any():
            listing = listing.taking(np.r_[np.arange(len(weight)), link[later]])
            finding = f"Some links have several values of {quoted(name)}, and each counts by its strongest."
            self.reading.ask("weight", finding, f"to {quoted(name)} to accept that, or to none")
        rivals = words.rivals_by_name(name, self.reading.choices["weight"])
        return replace(listing, weight=np.r_[weight, values[:-1][later]], weight_name=name, rivals=rivals)
