"""The settings of a read, shared by the library, the command line and the page."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, TypeAlias

from degrecon_core.errors import InputError, require_count

FORMATS: dict[str, str] = {}  # the choices of `format`, with their titles; `registry.register` adds them
DEGREE_FORMATS = ("histogram", "sequence")
SEPARATORS = {"comma": ",", "tab": "\t", "semicolon": ";", "space": " ", "pipe": "|"}
KEEP = ("above", "below", "absolute")
PAIRS = ("all", "bipartite", "regulators")
UNMEASURED = ("keep", "drop", "zero")
EACH, MERGED = "each", "merged"  # the values of `layer` that are not a layer's name
_NODE_SETTINGS = ("nodes", "n_nodes", "checked")

Column: TypeAlias = str | int


@dataclass(frozen=True)
class NamedBytes:
    """A file held in memory, such as an upload."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, eq=False)
class InMemory:
    """A table or matrix that stands in for a file among the settings, which must be hashable."""

    data: Any = field(repr=False)


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_network`, validated and hashable. None means "go by the file"."""

    directed: bool | None = None
    format: str | None = None
    member: str | None = None
    sheet: str | None = None
    variable: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    comments: str | None = None
    skip_lines: int | None = None
    header: bool | None = None
    columns: tuple[Column, ...] | None = None
    weight: Column | None = None  # False: ignore the weights
    threshold: float | None = None
    keep: str | None = None
    top: int | None = None
    nodes: str | NamedBytes | tuple[str, ...] | None = None
    n_nodes: int | tuple[int, int] | None = None
    pairs: str | None = None
    checked: str | NamedBytes | InMemory | None = None
    max_bytes: int | None = None
    complete: bool | None = None
    layer: str | None = None
    missing: tuple[str, ...] | None = None
    unmeasured: str | None = None

    def __post_init__(self) -> None:
        for name, value in self._given().items():
            object.__setattr__(self, name, _checked(name, value))
        if self.directed is False and self.pairs in ("bipartite", "regulators"):
            raise InputError(
                f"With pairs set to {self.pairs}, links run from the first column to the second, so the "
                "network cannot be undirected. Leave directed unset, or set pairs to all."
            )
        if self.complete is False and self.nodes_given_by:
            raise InputError(
                f"{self.nodes_given_by} says which nodes there are, so the network cannot be incomplete. "
                f"Leave {self.nodes_given_by} or complete unset."
            )

    @property
    def cuts(self) -> bool:
        """Whether a threshold or a top is set."""
        return self.threshold is not None or self.top is not None

    @property
    def nodes_given_by(self) -> str | None:
        """The setting that says which nodes there are, if any does."""
        return next((name for name in _NODE_SETTINGS if getattr(self, name) is not None), None)

    def _given(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not None}

    def as_keywords(self) -> dict[str, Any]:
        """The settings that were given, as keywords of `read_network`. Files appear by name."""
        return {name: v.name if isinstance(v, NamedBytes) else v for name, v in self._given().items()}

    def for_parsing(self) -> "ReadOptions":
        """Only the settings that change how the bytes are parsed; the rest apply afterwards, cheaply."""
        cut = ("threshold", "keep", "top")
        later: Any = dict.fromkeys(("directed", "complete", "unmeasured", *cut, *_NODE_SETTINGS))
        return replace(self, **later, pairs="bipartite" if self.pairs == "bipartite" else None)


def _checked(name: str, value: Any) -> Any:
    """One setting in its canonical form."""
    match name:
        case "directed" | "header" | "complete":
            if type(value).__name__ != "bool":
                raise InputError(f"{name} must be True, False or None, not {value!r}.")
            return bool(value)
        case "format" | "keep" | "pairs" | "decimal" | "unmeasured":
            fixed = {"keep": KEEP, "pairs": PAIRS, "decimal": (".", ","), "unmeasured": UNMEASURED}
            choices = fixed.get(name, tuple(FORMATS))
            if not isinstance(value, str) or value not in choices:
                raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
            return value
        case "separator":
            return _separator(value)
        case "missing":
            return _codes(value)
        case "columns":
            many = isinstance(value, Iterable) and not isinstance(value, str)
            columns = tuple(map(_column, value if many else [value]))
            if len(columns) not in (1, 2):
                raise InputError(f"columns must name two columns, such as (1, 2), not {value!r}.")
            return columns
        case "weight":
            return False if value is False or value == "none" else _column(value)
        case "threshold":
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"threshold must be a finite number, not {value!r}.")
            return float(value)
        case "n_nodes" if isinstance(value, tuple | list) and len(value) == 2:
            return tuple(require_count(name, count, 1) for count in value)
        case "top" | "n_nodes" | "max_bytes" | "skip_lines":
            return require_count(name, value, int(name != "skip_lines"))
        case "checked" if isinstance(value, InMemory):
            return value
        case "nodes" | "checked":
            return side_file(name, value)
    return str(value)


def _separator(value: object) -> str:
    """A separator by its name, if it has one."""
    text = "\t" if value == "\\t" else str(value)
    text = {character: name for name, character in SEPARATORS.items()}.get(text, text)
    if text not in SEPARATORS and (len(text) != 1 or text in '"\r\n\0' or not text.isascii()):
        raise InputError(f"separator must be {', '.join(SEPARATORS)} or one ASCII character, not {value!r}.")
    return text


def _codes(value: object) -> tuple[str, ...]:
    """From one code, several, or text that lists them."""
    if isinstance(value, str):
        value = re.split(r"[,;\s]+", value.replace("−", "-"))
    codes = value if isinstance(value, Iterable) else ["none" if value is False else value]
    texts = (f"{code:.15g}" if isinstance(code, float) else str(code).strip() for code in codes)
    return tuple(filter(None, texts)) or ("none",)


def _column(value: object) -> Column:
    if isinstance(value, str) and not (value.isascii() and value.isdigit() and 0 < int(value[:9]) < 10**8):
        return value
    if value == 0:
        raise InputError("Columns are numbered from 1. Give 1 for the first column, or its name.")
    return require_count("A column number", int(value) if isinstance(value, str) else value, 1)


def side_file(name: str, value: Any) -> str | NamedBytes | tuple[str, ...]:
    if isinstance(value, NamedBytes):
        return value
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "read"):
        content = value.read()
        label = os.path.basename(str(getattr(value, "name", name)))
        return NamedBytes(label, content.encode() if isinstance(content, str) else bytes(content))
    if isinstance(value, bytes):
        return NamedBytes(name, value)
    if name == "nodes" and isinstance(value, Iterable) and (labels := tuple(map(str, value))):
        return labels
    other = " or a list of labels" if name == "nodes" else ""
    raise InputError(f"{name} must be a file{other}, not {value!r}.")
