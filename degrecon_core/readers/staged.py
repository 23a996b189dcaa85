"""A file that is read again and again with other settings, and parsed only when it must be."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from degrecon_core.errors import InputError
from degrecon_core.model.network import Network
from degrecon_core.options.checking import not_applicable
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.options.situations import DEGREE_FILE
from degrecon_core.readers.build import build
from degrecon_core.readers.degrees import ReportedDegrees, parse_degrees, with_total
from degrecon_core.readers.formats import parse
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.side_files import read_extras
from degrecon_core.readers.tables.degree_columns import NotANetwork

T = TypeVar("T")


class StagedFile:
    """Keeps the latest result, or refusal, of each stage of a read.

    `reading` has the guesses and the preview of the latest parse, even if it failed. `listing` is its
    result, and `gives_degrees` says that the file holds degrees and not links.
    """

    def __init__(self, file: NamedBytes, max_bytes: int, loaded: dict[Hashable, Any] | None = None) -> None:
        self.file, self.max_bytes, self._loaded = file, max_bytes, loaded
        self.reading = Reading()
        self.listing: Listing | None = None
        self.gives_degrees = False
        self._stages: dict[str, tuple[Hashable, Any]] = {}

    def read(
        self, options: ReadOptions, progress: Callable[[float], None] | None = None
    ) -> tuple[Network | ReportedDegrees, ReadOptions]:
        """The network or the degrees, and those of the settings that applied."""
        limited = replace(options, max_bytes=self.max_bytes)
        parsing = limited.for_parsing()
        parsed = self._stage("parse", parsing, lambda: self._parse(parsing, progress))
        if isinstance(parsed, ReportedDegrees):
            unused: Any = dict.fromkeys((*not_applicable(DEGREE_FILE), "directed"))
            options = replace(options, **unused)
            return self._stage("build", options, lambda: with_total(parsed, options)), options
        extras = self._stage(
            "extras", (options.nodes, options.checked, parsing.pairs), lambda: read_extras(limited)
        )
        return self._stage(
            "build", options, lambda: build(parsed, replace(self.reading, options=options), extras)
        ), options

    def layers(self, options: ReadOptions) -> dict[str, "StagedFile"]:
        """One staged file for each layer. They share what is unpacked until the settings change."""

        def find() -> dict[str, StagedFile]:
            names = self.reading.choices.get("layer", ["1"])
            return {name: StagedFile(self.file, self.max_bytes, self.reading.loaded) for name in names}

        first = replace(options, max_bytes=self.max_bytes, layer="1").for_parsing()
        self._stage("parse", first, lambda: self._parse(first, None))
        return self._stage("layers", first, find)

    def _parse(
        self, options: ReadOptions, progress: Callable[[float], None] | None
    ) -> Listing | ReportedDegrees:
        self._stages.pop("build", None)
        self._stages.pop("layers", None)
        self.reading = Reading(options, progress, loaded=self._loaded or {})
        self.listing, self.gives_degrees = None, False
        try:
            self.listing = parse(self.file, self.reading)
            return self.listing
        except NotANetwork:
            self.reading, self.gives_degrees = Reading(options, progress), True
            return parse_degrees(self.file, self.reading)
        finally:
            self.reading.progress = None

    def _stage(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        if name not in self._stages or self._stages[name][0] != key:
            self._stages.pop(name, None)
            try:
                self._stages[name] = key, compute()
            except InputError as error:
                error.__context__ = None  # a traceback would keep the failed read's memory
                self._stages[name] = key, error.with_traceback(None)
        result = self._stages[name][1]
        if isinstance(result, InputError):
            raise result.with_traceback(None)
        return result
