"""What a read guessed, kept and set aside."""

import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Self

from degrecon_core.errors import InputError
from degrecon_core.readers.options import ReadOptions


@dataclass(frozen=True)
class Guess:
    """One decision of the reader. `setting` is the keyword that overrides it."""

    setting: str
    value: str
    reason: str


@dataclass(frozen=True)
class ImportReport:
    """The account of one read: ``rows_read == links_kept + sum(set_aside.values())``.

    `unit` says what a row is in this format: a row of a table, a cell of a matrix, a listed link.
    `preview` holds the first rows as they were split, under `preview_header`. `warnings` are the doubts.
    `n_added` counts the nodes that came from a node list or a total rather than from the rows.
    """

    name: str
    format: str
    directed: bool
    n_nodes: int
    n_isolated: int
    n_added: int
    unit: str
    rows_read: int
    links_kept: int
    set_aside: dict[str, int]
    guesses: tuple[Guess, ...]
    preview_header: tuple[str, ...]
    preview: tuple[tuple[str, ...], ...]
    warnings: tuple[str, ...]
    _KEPT: ClassVar[str] = "links kept"

    @classmethod
    def of(cls, reading: "Reading", *, set_aside: dict[str, int], **counts: Any) -> Self:
        """The report of a finished read."""
        return cls(
            name=reading.name,
            set_aside={kind: count for kind, count in set_aside.items() if count},
            guesses=tuple(reading.guesses.values()),
            preview_header=reading.preview_header,
            preview=reading.preview,
            warnings=tuple(reading.warnings),
            **counts,
        )

    def summary(self) -> str:
        """The result in one line, free of the user's own text."""
        kind = "directed" if self.directed else "undirected"
        return f"{self._nodes()}, {_counted(self.links_kept, f'{kind} links')}"

    def _nodes(self) -> str:
        return f"{_counted(self.n_nodes, 'nodes')} ({self.n_isolated:,} without links)"

    def accounting(self) -> str:
        """The sum that accounts for every row."""
        parts = [
            _counted(count, kind) for kind, count in {self._KEPT: self.links_kept, **self.set_aside}.items()
        ]
        return f"{_counted(self.rows_read, self.unit)} read = {' + '.join(parts)}"

    def as_dict(self) -> dict[str, Any]:
        """Every field as plain lists, dicts, numbers and text, ready for JSON."""
        lists = {
            "guesses": [asdict(guess) for guess in self.guesses],
            "preview_header": list(self.preview_header),
            "preview": [list(row) for row in self.preview],
            "warnings": list(self.warnings),
        }
        return asdict(self) | lists

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.summary()}", f"  {self.accounting()}"]
        lines += [f"  {guess.setting}: {guess.value} ({guess.reason})" for guess in self.guesses]
        if self.preview:
            rows = [self.preview_header, *self.preview[:3]]
            lines.append("  first rows:")
            lines += ["    " + " | ".join(shorten(cell, 20) for cell in row[:6]) for row in rows]
        lines += [f"  Warning: {warning}" for warning in self.warnings]
        return "\n".join(map(printable, lines))


class DegreeReport(ImportReport):
    """The account of a file of degrees, where `links_kept` counts the rows kept."""

    _KEPT = "kept"

    def summary(self) -> str:
        return f"{self._nodes()}, from a degree {self.format}"


@dataclass
class Reading:
    """A read in progress: its settings and what it has found so far, which outlives a refusal."""

    options: ReadOptions = field(default_factory=ReadOptions)
    progress: Callable[[float], object] | None = None
    name: str = ""
    every_cell: bool = False  # keep a matrix's zeros as rows, and let its missing cells pass
    guesses: dict[str, Guess] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    choices: dict[str, list[str]] = field(default_factory=dict)  # what a setting could be, in this file
    preview_header: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()

    def guess(self, setting: str, value: str, reason: str) -> None:
        given = getattr(self.options, setting, None) is not None
        self.guesses[setting] = Guess(setting, value, "as set" if given else reason)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def advance(self, share: float) -> None:
        if self.progress:
            self.progress(min(share, 1.0))

    def show(self, header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
        """Keep the top left corner of a table as the preview."""
        self.preview_header = tuple(map(shorten, list(header)[:16]))
        width = len(self.preview_header)
        self.preview = tuple(tuple(map(shorten, [*row, *[""] * width][:width])) for row in list(rows)[:6])


class Undecided(InputError):
    """The file can be read once the user sets `setting`."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


def _counted(count: int, things: str) -> str:
    if count == 1:
        things = re.sub(r"(?<!way)s\b", "", things.replace("entries", "entry"), count=1)
    return f"{count:,} {things}"


def printable(text: str) -> str:
    """Text without control characters, which could drive a terminal or reorder a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quoted(text: object) -> str:
    """A piece of the user's file, fit for a message."""
    return f'"{printable(shorten(str(text)))}"'


def some(texts: Iterable[object], most: int = 8) -> str:
    """The first few of these, quoted."""
    items = list(texts)
    return ", ".join(map(quoted, items[:most])) + (", …" if len(items) > most else "")
