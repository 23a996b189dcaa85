"""UCINET's DL: full and half matrices, edge and node lists, in one mode or two, with several relations."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.readers.layers import choose_layer
from degrecon_core.readers.listing import Layers, Listing, mask_of, numbered_from, require_declared, strings
from degrecon_core.readers.matrix import axis_labels, from_array
from degrecon_core.readers.numbering import tidy
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.numbers import to_numbers

_QUOTED = re.compile(r'"[^"\n]*"')
_TOKEN = re.compile(r'"([^"\n]*)"|([^\s,]+)', re.ASCII)
_DATA = re.compile(rf"(?i){_QUOTED.pattern}|(\bdata\s*:)")
_LABELS = re.compile(r"(?i)\b(row|col(?:umn)?s?|matrix|level)?\s?labels\s*(:\s*embedded\b|embedded\s*:?|:)")
_SETTING = re.compile(r"(?i)\b(n[rcm]?)\s*[= ]\s*(\d{1,9})\b|\b(format|diagonal)\s*[= ]\s*(\w+)")
_LAYOUTS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"} | {
    f"{kind[0]}l{modes}": f"{kind}list{modes}" for kind in ("edge", "node") for modes in "12"
}
_VALUES = {*_LAYOUTS, *_LAYOUTS.values(), "absent", "present"}


@dataclass
class _Axis:
    """The rows or the columns. Embedded labels are added as they appear in the data.

    Labels ignore case: `spellings` has the first spelling of each, and `respelt` those that differed.
    """

    size: int
    spellings: dict[str, str] = field(default_factory=dict)
    labels: dict[str, int] = field(default_factory=dict)
    embedded: bool = False
    respelt: set[str] = field(default_factory=set)

    def _spelt(self, label: str) -> str:
        return label if label in self.labels else self.spellings.setdefault(label.casefold(), label)

    def declare(self, labels: list[str]) -> None:
        """Name every node. A list that tells nodes apart by case alone is taken at its word."""
        if not len(set(labels)) == len(labels) == self.size:
            raise InputError.of(
                "file-damaged",
                "The DL file declares {declared} but lists {listed}. Correct the labels, and quote those "
                "that hold a space.",
                declared=count_of(self.size, "node"),
                listed=count_of(len(set(labels)), "distinct label"),
            )
        spelt = list(map(self._spelt, labels))
        self.labels = {label: at for at, label in enumerate(spelt if len({*spelt}) == self.size else labels)}

    def order(self, labels: list[str]) -> list[int]:
        """The positions of the labels that are embedded in a matrix."""
        if not self.labels:
            self.declare(labels)
        found = list(map(self.position, labels))
        if len(set(found)) < len(found):
            raise InputError.of(
                "file-damaged", "A matrix of the DL file has a label twice. Give each row and column its own."
            )
        return found

    def position(self, token: str) -> int:
        label = self._spelt(token)
        if self.embedded or (label in self.labels and not token.isdigit()):
            at = self.labels.setdefault(label, len(self.labels))
            if label != token:
                self.respelt.add(token)
        else:
            at = int(token[:10]) - 1 if token.isascii() and token.isdigit() else -1
        if not 0 <= at < self.size:
            raise InputError.of(
                "file-damaged",
                "{label} is not among the {declared} that the DL file declares. Correct it, or the file's "
                "n; if the data are labels, add the line LABELS EMBEDDED.",
                label=quoted(token),
                declared=count_of(self.size, "node"),
            )
        return at

    def names(self) -> pd.Index:
        if not self.labels:
            return numbered_from(1, self.size)
        unnamed = [f"node {at + 1}" for at in range(len(self.labels), self.size)]
        return axis_labels(tidy(strings([*self.labels, *unnamed])), "Row")


def read_dl(content: bytes, reading: Reading) -> Listing:
    text = content.decode()
    start = next((found for found in _DATA.finditer(text) if found[1]), None)
    declared, sections = _read_head(text[: start.start()] if start else "")
    layout = _LAYOUTS.get(declared.get("format", "fm"), declared.get("format", ""))
    if (
        not start
        or layout not in _LAYOUTS.values()
        or not ("n" in declared or {"nr", "nc"} <= declared.keys())
    ):
        raise InputError.of(
            "file-damaged",
            "A DL file starts with its size (n, or nr and nc), a layout ({layouts}) and the word DATA:. Add "
            "what is missing, or export the network as a CSV edge list.",
            layouts=", ".join(_LAYOUTS.values()),
        )
    rows, columns = (_Axis(int(declared.get(key) or declared["n"])) for key in ("nr", "nc"))
    require_declared(max(rows.size, columns.size))
    if rows.size == columns.size and not layout.endswith("2"):
        columns.spellings = rows.spellings
    relations, data = _read_labels(sections, rows, columns), text[start.end() :]
    two_modes = (
        layout.endswith("2") or rows.size != columns.size or len({*rows.labels, *columns.labels}) > rows.size
    )
    if "list" in layout:
        parts = [part for part in re.split(r"(?m)^\s*!\s*$", data) if part.strip()] or [""]
        found = [_list(part, layout, rows, columns if two_modes else rows) for part in parts]
    else:
        found = _matrices(_tokens(data), layout, declared, rows, columns)
    names = relations if len(relations) == len(found) else [str(at + 1) for at in range(len(found))]
    at = choose_layer(Layers(names, "The file has the relations", None), reading, can_merge="list" in layout)
    if "list" in layout:
        listing = _from_lists(found if at is None else [found[at]], rows, columns if two_modes else None)
        listing.weight = None if reading.options.weight is False else listing.weight
    elif two_modes:
        sided = Reading(replace(reading.options, pairs="bipartite"))
        listing = from_array(found[at or 0], "dl", 1, sided, (rows.names(), columns.names()))
    else:
        labels = (rows if rows.labels else columns).names(), (columns if columns.labels else rows).names()
        listing = from_array(found[at or 0], "dl", 1, reading, labels)
    for axis in (rows, columns):
        if axis.respelt and len(axis.labels) < axis.size:
            reading.warn(
                Message(
                    "labels-merged",
                    "DL ignores case, so labels that differ only in case were merged ({labels}), and the "
                    "file names fewer nodes than it declares. If they are different nodes, rename them.",
                    labels=some(sorted(axis.respelt), 3),
                )
            )
    listing.preview(reading)
    return listing


def _tokens(text: str) -> list[str]:
    return [quote or plain for quote, plain in _TOKEN.findall(text)]


def _read_head(head: str) -> tuple[dict[str, str], list[tuple[str, str, str]]]:
    """The settings; and for each LABELS keyword, whose they are, how they are given, and their text."""
    quotes, declared, sections = iter(_QUOTED.findall(head)), dict[str, str](), []
    pieces = ["", "", *_LABELS.split(_QUOTED.sub('""', head))]  # nothing in quotes is a keyword
    for whose, how, text in zip(pieces[0::3], pieces[1::3], pieces[2::3], strict=True):
        settings = [
            found
            for found in _SETTING.finditer(text)
            if how != ":" or "=" in found[0] or (found[4] or "").lower() in _VALUES  # else "N 1" is a label
        ]
        declared |= {(m[1] or m[3]).lower(): (m[2] or m[4]).lower() for m in settings}
        cuts = [0, *(at for found in settings for at in found.span()), len(text)]
        text = " ".join(text[start:end] for start, end in zip(cuts[0::2], cuts[1::2], strict=True))
        sections.append((whose, how, re.sub('""', lambda _: next(quotes, '""'), text)))
    return declared, sections[1:]


def _read_labels(sections: list[tuple[str, str, str]], rows: _Axis, columns: _Axis) -> list[str]:
    """Give the axes their labels, and return those of the relations."""
    relations = []
    for whose, how, text in sections:
        labels, whose = _tokens(text), (whose or "").lower()[:3]
        if whose in ("mat", "lev"):
            relations = labels
        for axis in {"": (rows, columns), "row": (rows,), "col": (columns,)}.get(whose, ()):
            if len(labels) > axis.size:  # labels with spaces, one a line or between commas
                labels = [label for part in re.split(r"[,\n]", text) if (label := part.strip(' \t"'))]
            if "embedded" in how.lower():
                axis.embedded = True
            else:
                axis.declare(labels)
    return relations


def _numbers(tokens: list[str]) -> np.ndarray:
    values, unread = to_numbers(strings(tokens))
    if unread.any():
        raise InputError.of(
            "file-damaged",
            "The data have {text} where a number belongs. Correct it.",
            text=quoted(tokens[unread.argmax()]),
        )
    return values


def _matrices(
    tokens: list[str], layout: str, declared: dict[str, str], rows: _Axis, columns: _Axis
) -> list[np.ndarray]:
    count, n, absent = int(declared.get("nm", 1)), rows.size, declared.get("diagonal") == "absent"
    cells = (n * columns.size if layout == "fullmatrix" else n * (n + 1) // 2) - absent * n
    each = cells + rows.embedded * n + columns.embedded * columns.size
    if (
        not cells
        or len(tokens) != count * each
        or not count
        or (cells < n * (columns.size - 1) and n != columns.size)
    ):
        raise InputError.of(
            "file-damaged",
            "The data have {entries} where the DL file's first lines call for {expected:,}. The file may be "
            "cut short: export it again.",
            entries=count_of(len(tokens), "entry", "entries"),
            expected=count * each,
        )
    given = {"upperhalf": np.triu, "lowerhalf": np.tril}.get(layout, np.asarray)(
        np.ones((n, columns.size), bool)
    )
    given &= ~(np.eye(n, columns.size, dtype=bool) & absent)
    matrices = []
    for start in range(0, len(tokens), each):
        stream, values = iter(tokens[start : start + each]), []
        across, down = [next(stream) for _ in range(columns.embedded * columns.size)], []
        for width in given.sum(axis=1):
            down += [next(stream)] if rows.embedded else []
            values += [next(stream) for _ in range(width)]
        order = columns.order(across) if across else range(columns.size)
        places = rows.order(down) if down else range(n)
        matrix = np.zeros(given.shape)
        matrix[given] = _numbers(values)
        matrix = matrix if layout == "fullmatrix" else np.where(given, matrix, matrix.T)
        matrices.append(matrix[np.argsort(places)][:, np.argsort(order)])
    return matrices


def _list(text: str, layout: str, rows: _Axis, columns: _Axis) -> np.ndarray:
    """A row for each link: its source, target and weight."""
    ends, weights = [], []
    for first, *others in filter(None, map(_tokens, text.split("\n"))):
        source, targets = rows.position(first), others[:1] if layout.startswith("edge") else others
        ends += [(source, columns.position(other)) for other in targets]
        weights += (others[len(targets) :][:1] or ["1"]) * len(targets)
    return np.column_stack([np.reshape(ends, (-1, 2)), _numbers(weights)])


def _from_lists(lists: list[np.ndarray], rows: _Axis, columns: _Axis | None) -> Listing:
    """DL's links are directed, and an undirected one is listed both ways."""
    source, target, weight = np.concatenate(lists).T
    listing = Listing("dl", rows.names(), source.astype(int), target.astype(int), directed=True)
    listing.loosely_declared, listing.why = True, "DL lists each direction of a link"
    if columns is not None:
        codes, names = listing.names.append(columns.names()).factorize()
        listing.names, listing.target, listing.bipartite = names, codes[rows.size :][listing.target], True
        listing.sides = mask_of(codes[: rows.size], len(names)), mask_of(codes[rows.size :], len(names))
    listing.weight = weight if (weight != 1).any() else None
    return listing


DL = Format(
    "dl",
    "UCINET DL",
    read_dl,
    sign=rb"(?i)\s*dl[\s,]+(n[rcm]?\s*(=|\s\d+[\s,]+(format|labels|data|n))|format\s*=)",
)
