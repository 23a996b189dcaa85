"""A read in progress, which gathers guesses and warnings for its report."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.report import AS_SET, Guess
from degrecon_core.model.text import shorten
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.options import ReadOptions

T = TypeVar("T")


@dataclass
class Reading:
    """A read in progress: its settings and what it has found so far, which outlives a refusal."""

    options: ReadOptions = field(default_factory=ReadOptions)
    progress: Callable[[float], object] | None = None
    name: str = ""
    every_cell: bool = False  # keep a matrix's zeros as rows, and let its missing cells pass
    guesses: dict[str, Guess] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)
    asks: dict[str, str] = field(default_factory=dict)  # the setting that settles each of some warnings
    choices: dict[str, list[str]] = field(default_factory=dict)  # what a setting could be, in this file
    preview_header: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    node_file: tuple[NamedBytes, str | None] | None = None  # a list of nodes beside the links, and its sheet
    loaded: dict[Hashable, Any] = field(default_factory=dict)  # shared by the reads of one file's layers

    def guess(self, setting: str, value: str, reason: str) -> None:
        given = getattr(self.options, setting, None) is not None
        self.guesses[setting] = Guess(setting, value, AS_SET if given else reason)

    def warn(self, warning: Message) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def ask(self, setting: str, warning: Message) -> None:
        """The rule against silent misreads: whatever drops or merges something that could count calls this.

        Unless the user has set `setting`, they get the warning, and the page shows that setting's control.
        The warning names what was found, what was done with it, and how to set `setting`.
        """
        if getattr(self.options, setting) is None:
            self.warn(warning)
            self.asks[warning] = setting

    def resumed(self) -> "Reading":
        """A copy for a later stage, less the questions that its settings answer."""
        asks = {text: name for text, name in self.asks.items() if getattr(self.options, name) is None}
        warnings = [text for text in self.warnings if text in asks or text not in self.asks]
        return replace(self, guesses=dict(self.guesses), warnings=warnings, asks=asks)

    def once(self, key: Hashable, load: Callable[[], T]) -> T:
        if key not in self.loaded:
            self.loaded[key] = load()
        return cast(T, self.loaded[key])

    def advance(self, share: float) -> None:
        if self.progress:
            self.progress(min(share, 1.0))

    def show(self, header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
        """Keep the top left corner of a table as the preview."""
        self.preview_header = tuple(map(shorten, list(header)[:16]))
        width = len(self.preview_header)
        self.preview = tuple(tuple(map(shorten, [*row, *[""] * width][:width])) for row in list(rows)[:6])


class Undecided(InputError):
    """The file can be read once the user sets the first option that the message names."""

    @property
    def setting(self) -> str:
        return next(iter(self.message.options), "")
