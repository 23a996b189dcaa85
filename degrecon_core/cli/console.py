"""What a sub-command says on standard error, and the exit status that follows from it."""

import shlex
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from degrecon_core.analysis.inputs import Measured
from degrecon_core.cli.streams import write_stderr
from degrecon_core.messages import Fix, Message, Option
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import printable
from degrecon_core.options.front_ends import FrontEnd, as_flag, flags_for
from degrecon_core.options.table import OPTIONS

REFUSED = 2
WARNED = 3  # only with --strict
_PROGRESS_SECONDS = 2


class Console:
    """Notes, warnings and refusals, in terms of the flags that one sub-command has.

    `defaults` has the keyword of each of its options, with the value when the flag is left out.
    """

    def __init__(self, defaults: Mapping[str, Any], quiet: bool = False, strict: bool = False) -> None:
        self.front_end = FrontEnd(as_flag, defaults)
        self.quiet = quiet
        self.strict = strict
        self.warnings: list[Message] = []
        self._defaults = defaults
        self._has_refused = False
        self._progress_due = time.monotonic() + _PROGRESS_SECONDS

    @property
    def status(self) -> int:
        if self._has_refused:
            return REFUSED
        return WARNED if self.strict and self.warnings else 0

    def note(self, *texts: str) -> None:
        """Print those that are not empty, each on a new line."""
        if not self.quiet:
            write_stderr("".join(f"{line}\n" for line in map(self.front_end.render, texts) if line))

    def warn(self, warnings: Iterable[Message], file: str = "") -> None:
        for warning in warnings:
            self.warnings.append(warning)
            self._print("Warning", file, warning)

    def refuse(self, refusal: Message, file: str = "") -> None:
        self._has_refused = True
        self._print("degrecon", file, refusal)

    def progress(self, what: str, share: float) -> None:
        """Print a line now and then, once the work has taken a noticeable time."""
        if time.monotonic() > self._progress_due:
            self.note(f"{what}: {100 * share:.0f} %")
            self._progress_due = time.monotonic() + _PROGRESS_SECONDS

    def report(self, report: ImportReport) -> None:
        """Print an import report. Where only its warnings are shown, they name the file."""
        front_end = replace(self.front_end, name=_as_one_flag)
        self.note(replace(report, warnings=()).text(front_end.render))
        self.warn(report.warnings, report.name if self.quiet else "")

    def report_files(self, files: Sequence[Measured]) -> None:
        """Of a file's layers only the first is reported, with the warnings of all."""
        for name, group in groupby(files, lambda file: file.name):
            layers = list(group)
            reports = [file.report for file in layers if file.report]
            if len({file.options.layer for file in layers}) > 1:
                warnings = tuple(dict.fromkeys(warning for report in reports for warning in report.warnings))
                reports = [
                    replace(reports[0], name=f"{name} (first of {len(layers):,} layers)", warnings=warnings)
                ]
            for report in reports:
                self.report(report)

    def _print(self, label: str, file: str, message: Message) -> None:
        lines = [": ".join(filter(None, [label, file, self.front_end.render(message)]))]
        lines += [f"  {fix.title}: {self._as_flags(fix)}" for fix in self.front_end.fixes(message)]
        write_stderr("".join(f"{printable(line)}\n" for line in lines))

    def _as_flags(self, fix: Fix) -> str:
        given = {
            name: value for name, value in fix.changes.items() if value not in (None, self._defaults[name])
        }
        flags = shlex.join(flags_for(given))
        dropped = " and ".join(as_flag(Option(name)) for name in fix.changes if name not in given)
        if flags and dropped:
            return f"{flags} in place of {dropped}"
        return flags or f"without {dropped}"


def _as_one_flag(option: Option) -> str:
    """A guess reads "--directed: no", where "--directed/--undirected: no" would be ambiguous."""
    return OPTIONS[option.name].flag if option.value is None else as_flag(option)
