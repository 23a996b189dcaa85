"""Nodes and links gathered one by one, for the formats that give them ids and attributes."""

from array import array
from collections import Counter

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted, some
from degrecon_core.readers.listing import Listing, strings
from degrecon_core.readers.numbering import tidy
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.numbers import is_number, to_numbers

_MAX_ATTRIBUTES = 200


class Collector:
    def __init__(self, format: str, reading: Reading) -> None:
        self.format, self.reading = format, reading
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
            raise InputError(f"Line {line:,} has a node without an id. Give every node one.")
        if (at := self._at(node)) in self.declared:
            self.reading.warn("Some node ids are declared twice. Each was read as one node.")
        self.declared.add(at)
        return at

    def link(self, source: str | None, target: str | None, directed: bool | None, line: int) -> None:
        """Add a link. With `directed` None it follows the graph."""
        if not source or not target:
            raise InputError(f"Line {line:,} has a link without a source or a target. Give it both.")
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
        if (name := self._weight_name()) is not None:
            listing.weight, listing.weight_name = self._weights(name), name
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

    def _weight_name(self) -> str | None:
        reading, given = self.reading, self.reading.options.weight
        numeric = [name for name, (_, values) in self.attributes.items() if is_number(values[0].strip())]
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
            found.sort(key=lambda name: words.weight_rank(name) or 0)
        if numeric or found:
            reading.guess(
                "weight", found[0] if found else "none", "by its name" if found else "none is named so"
            )
        return found[0] if found else None

    def _weights(self, name: str) -> Floats:
        links, cells = self.attributes[name]
        values, unread = to_numbers(strings([*cells, self.defaults.get(name, "")]))
        if unread[:-1].any():
            at = int(unread.argmax())
            raise Undecided(
                f"The link on line {self.lines[links[at]]:,} has the weight {quoted(cells[at])}, which is "
                "not a number. Correct it, or set weight to none.",
                "weight",
            )
        weights = np.full(len(self.lines), values[-1])
        weights[np.array(links, dtype=np.int64)] = values[:-1]
        return weights
