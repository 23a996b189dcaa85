"""Flags that several sub-commands share."""

import argparse
import os
import sys
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from degrecon_core.analysis.inputs import Measured, read_measurements
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import is_saved, read_saved
from degrecon_core.cli.wording import with_flags
from degrecon_core.errors import InputError
from degrecon_core.model.text import printable
from degrecon_core.progress import Listener
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.source import held

_QUIET = 2  # seconds between reports of progress


def add_mode_flag(parser: argparse.ArgumentParser) -> None:
    text = "which degree of a directed network (default out)"
    parser.add_argument("--mode", choices=["out", "in"], default="out", help=text)


def source(path: str, options: ReadOptions) -> str | NamedBytes:
    """What to read for a path. "-" is standard input. That and a pipe are held, to be read again."""
    if path != "-" and (os.path.isfile(path) or not os.path.exists(path)):
        return path
    return NamedBytes(path, held(sys.stdin.buffer if path == "-" else path, options).content)


def requests_in(paths: Sequence[str], flags: Mapping[str, Any]) -> tuple[Request, ...]:
    """Those of a saved analysis; none if the files are anything else. `flags` are the settings given."""
    if not any(map(is_saved, paths)):
        return ()
    if len(paths) > 1 or flags.keys() - {"max_bytes"}:
        raise InputError(
            "A saved analysis has its own files and settings. Give it alone, with flags only for the output. "
            "To change it, open it on the dashboard; or unzip it, and give its files."
        )
    return read_saved(paths[0], flags.get("max_bytes")).requests


def flags_set(
    args: argparse.Namespace, parser: argparse.ArgumentParser, but: Collection[str]
) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(args).items()
        if name not in but and value != parser.get_default(name)
    }


def show_progress() -> Listener:
    """Prints a line now and then, once the work has taken a noticeable time."""
    due = time.monotonic() + _QUIET

    def show(what: str, share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            note(f"{what}: {100 * share:.0f} %")
            due = time.monotonic() + _QUIET

    return show


def load_all(paths: Sequence[str], options: ReadOptions, degrees: bool = False) -> list[Measured]:
    """Read the files, and print their import reports."""
    files = read_measurements([source(path, options) for path in paths], options, degrees)
    note_reports(files)
    return files


def note_reports(files: Sequence[Measured]) -> None:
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
            note(report)


def note(text: object) -> None:
    """Print to standard error, with control characters from users' files made harmless to a terminal."""
    for line in str(text).split("\n"):
        advises = line.lstrip().startswith(("Warning: ", "degrecon: "))
        print(printable(with_flags(line) if advises else line), file=sys.stderr)
