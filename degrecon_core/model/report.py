"""What a read guessed, kept and set aside. A `Network` carries this account with it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Self

from degrecon_core.messages import Message, Option, Text
from degrecon_core.model.text import count_of, printable, shorten

AS_SET = "as set"
_NOUNS = "cell event header label link node note pair removal repeat result row sample self-loop weight"
_SINGULAR = {f"{noun}s": noun for noun in _NOUNS.split()} | {"entries": "entry"}


@dataclass(frozen=True)
class Guess:
    """One decision of the reader. `setting` is the keyword that overrides it."""

    setting: str
    value: str
    reason: str

    @property
    def was_set(self) -> bool:
        """Whether the user decided it."""
        return self.reason == AS_SET


@dataclass(frozen=True)
class ImportReport:
    """The account of one read: ``rows_read == links_kept + sum(set_aside.values())``.

    `unit` says what a row is in this format: a row of a table, a cell of a matrix, a listed link.
    `preview` holds the first rows as they were split, under `preview_header`. `warnings` say what is unsure.
    `n_added` counts the nodes that came from a node list or a total rather than from the rows.
    `asks` names the settings that would settle the warnings about what was dropped or merged.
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
    warnings: tuple[Message, ...]
    asks: tuple[str, ...] = ()
    n_unmeasured: int = 0
    _KEPT: ClassVar[str] = "links kept"

    @classmethod
    def of(cls, reading: Any, *, set_aside: dict[str, int], **counts: Any) -> Self:
        """The report of a finished read, from the name, guesses, preview and warnings that it gathered."""
        return cls(
            name=reading.name,
            set_aside={kind: count for kind, count in set_aside.items() if count},
            guesses=tuple(reading.guesses.values()),
            preview_header=reading.preview_header,
            preview=reading.preview,
            warnings=tuple(reading.warnings),
            asks=tuple(dict.fromkeys(reading.asks.values())),
            **counts,
        )

    def summary(self) -> str:
        """The result in one line, free of the user's own text."""
        kind = "directed" if self.directed else "undirected"
        return f"{self._nodes()}, {_counted(self.links_kept, f'{kind} links')}"

    def _nodes(self) -> str:
        unmeasured = f", {self.n_unmeasured:,} unmeasured" if self.n_unmeasured else ""
        return f"{_counted(self.n_nodes, 'nodes')} ({self.n_isolated:,} without links{unmeasured})"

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
            "warning_codes": [warning.code for warning in self.warnings],
            "asks": list(self.asks),
        }
        return asdict(self) | lists

    def text(self, render: Callable[[str], str] = str) -> str:
        """The whole report. `render` puts the names of options in a front end's terms."""
        lines = [f"{self.name}: {self.summary()}", f"  {self.accounting()}"]
        lines += [
            f"  {render(Text(Option(guess.setting)))}: {guess.value} ({render(guess.reason)})"
            for guess in self.guesses
        ]
        if self.preview:
            rows = [self.preview_header, *self.preview[:3]]
            lines.append("  first rows:")
            lines += ["    " + " | ".join(shorten(cell, 20) for cell in row[:6]) for row in rows]
        lines += [f"  Warning: {render(warning)}" for warning in self.warnings]
        return "\n".join(map(printable, lines))

    def __str__(self) -> str:
        return self.text()


class DegreeReport(ImportReport):
    """The account of a file of degrees, where `links_kept` counts the rows kept."""

    _KEPT = "kept"

    def summary(self) -> str:
        return f"{self._nodes()}, from a degree {self.format}"


def _counted(count: int, things: str) -> str:
    """`things` is in the plural, with its noun among the first two words: "empty cells", "rows of nodes"."""
    words = things.split()
    singular = [*(_SINGULAR.get(word, word) for word in words[:2]), *words[2:]]
    return count_of(count, " ".join(singular), things)
