"""A read in progress, which gathers guesses and warnings for its report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from degrecon_core.errors import InputError
from degrecon_core.model.report import Guess
from degrecon_core.model.text import shorten
from degrecon_core.readers.options import ReadOptions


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
