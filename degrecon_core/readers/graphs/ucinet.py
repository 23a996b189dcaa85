"""UCINET's DL: full and half matrices, edge and node lists, in one mode or two, with several relations."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted
from degrecon_core.readers.layers import choose_layer
from degrecon_core.readers.listing import Layers, Listing, mask_of, numbered_from, require_declared, strings
from degrecon_core.readers.matrix import axis_labels, from_array
from degrecon_core.readers.numbering import tidy
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.numbers import to_numbers

_TOKEN = re.compile(r'"([^"\n]*)"|([^\s,]+)', re.ASCII)
_LABELS = re.compile(r"(?i)\b(row|col\w*|matrix|level)?\s?labels\s*(:\s*embedded|embedded\s*:?|:)")
_SETTING = re.compile(r"(?i)\b(n[rcm]?)\s*[= ]\s*(\d{1,9})\b|\b(format|diagonal)\s*[= ]\s*(\w+)")
_LAYOUTS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"} | {
    f"{kind[0]}l{modes}": f"{kind}list{modes}" for kind in ("edge", "node") for modes in "12"
}


@dataclass
class _Axis:
    """The rows or the columns. Embedded labels are added as they appear in the data."""

    size: int
    labels: dict[str, int] = field(default_factory=dict)
    embedded: bool = False

    def position(self, token: str) -> int:
        if self.embedded or (token in self.labels and not token.isdigit()):
            at = self.labels.setdefault(token, len(self.labels))
        else:
            at = int(token[:10]) - 1 if token.isascii() and token.isdigit() else -1
        if not 0 <= at < self.size:
            raise InputError(
                f"{quoted(token)} is none of the {self.size:,} nodes that the DL file declares. Correct it, "
                "or the file's n; if the data are labels, add the line LABELS EMBEDDED."
            )
        return at

    def names(self) -> pd.Index:
        if not self.labels:
            return numbered_from(1, self.size)
        unnamed = [f"node {at + 1}" for at in range(len(self.labels), self.size)]
        return axis_labels(tidy(strings([*self.labels, *unnamed])), "Row")


def read_dl(content: bytes, reading: Reading) -> Listing:
    head, *data = re.split(r"(?i)\bdata\s*:", content.decode(), maxsplit=1)
    said = {(m[1] or m[3]).lower(): (m[2] or m[4]).lower() for m in _SETTING.finditer(head)}
    layout = _LAYOUTS.get(said.get("format", "fm"), said.get("format", ""))
    if not data or layout not in _LAYOUTS.values() or not ("n" in said or {"nr", "nc"} <= said.keys()):
        raise InputError(
            f"A DL file needs n, or nr and nc; a format among {', '.join(_LAYOUTS.values())}; and DATA:. "
            "Complete it, or export the network as a CSV edge list."
        )
    rows, columns = (_Axis(int(said.get(key) or said["n"])) for key in ("nr", "nc"))
    require_declared(max(rows.size, columns.size))
    relations = _read_labels(_SETTING.sub(" ", head), rows, columns)
    two_modes = (
        layout.endswith("2") or rows.size != columns.size or len({*rows.labels, *columns.labels}) > rows.size
    )
    if "list" in layout:
        parts = [part for part in re.split(r"(?m)^\s*!\s*$", data[0]) if part.strip()] or [""]
        found = [_list(part, layout, rows, columns if two_modes else rows) for part in parts]
    else:
        found = _matrices(_tokens(data[0]), layout, said, rows, columns)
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
    listing.preview(reading)
    return listing


def _tokens(text: str) -> list[str]:
    return [quote or plain for quote, plain in _TOKEN.findall(text)]


def _read_labels(head: str, rows: _Axis, columns: _Axis) -> list[str]:
    """Give the axes their labels, and return those of the relations."""
    pieces, relations = _LABELS.split(head)[1:], []
    for whose, how, text in zip(pieces[0::3], pieces[1::3], pieces[2::3], strict=True):
        labels, whose = _tokens(text), (whose or "").lower()[:3]
        if whose in ("mat", "lev"):
            relations = labels
        for axis in {"": (rows, columns), "row": (rows,), "col": (columns,)}.get(whose, ()):
            if len(labels) > axis.size:  # labels with spaces, one a line or between commas
                labels = [label for part in re.split(r"[,\n]", text) if (label := part.strip(' \t"'))]
            if "embedded" in how.lower():
                axis.embedded = True
            elif len(set(labels)) == len(labels) == axis.size:
                axis.labels = {label: at for at, label in enumerate(labels)}
            else:
                raise InputError(
                    f"The DL file declares {axis.size:,} nodes but lists {len(set(labels)):,} different "
                    "labels. Correct them, and quote those that hold a space."
                )
    return relations


def _numbers(tokens: list[str]) -> np.ndarray:
    values, unread = to_numbers(strings(tokens))
    if unread.any():
        raise InputError(
            f"The data have {quoted(tokens[unread.argmax()])} where a number belongs. Correct it."
        )
    return values


def _matrices(
    tokens: list[str], layout: str, said: dict[str, str], rows: _Axis, columns: _Axis
) -> list[np.ndarray]:
    count, n, absent = int(said.get("nm", 1)), rows.size, said.get("diagonal") == "absent"
    cells = (n * columns.size if layout == "fullmatrix" else n * (n + 1) // 2) - absent * n
    each = cells + rows.embedded * n + columns.embedded * columns.size
    if (
        not cells
        or len(tokens) != count * each
        or not count
        or (cells < n * (columns.size - 1) and n != columns.size)
    ):
        raise InputError(
            f"The data have {len(tokens):,} entries where the DL file's first lines call for "
            f"{count * each:,}. "
            "The file may be cut short: export it again."
        )
    given = {"upperhalf": np.triu, "lowerhalf": np.tril}.get(layout, np.asarray)(
        np.ones((n, columns.size), bool)
    )
    given &= ~(np.eye(n, columns.size, dtype=bool) & absent)
    matrices = []
    for start in range(0, len(tokens), each):
        stream, values = iter(tokens[start : start + each]), []
        order = [columns.position(next(stream)) if columns.embedded else at for at in range(columns.size)]
        places = []
        for at, width in enumerate(given.sum(axis=1)):
            places.append(rows.position(next(stream)) if rows.embedded else at)
            values += [next(stream) for _ in range(width)]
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
