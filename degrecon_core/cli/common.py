"""Flags that several sub-commands share."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from degrecon_core.cli.wording import with_flags
from degrecon_core.inputs import Measured, read_measurements
from degrecon_core.model.text import printable
from degrecon_core.readers import ReadOptions


def add_mode_flag(parser: argparse.ArgumentParser) -> None:
    text = "which degree of a directed network (default out)"
    parser.add_argument("--mode", choices=["out", "in"], default="out", help=text)


def sources(paths: Sequence[str]) -> list[Any]:
    """What to read for each path: "-" is standard input."""
    return [sys.stdin.buffer if path == "-" else path for path in paths]


def load_all(paths: Sequence[str], options: ReadOptions, degrees: bool = False) -> list[Measured]:
    """Read the files, and print their import reports."""
    files = read_measurements(sources(paths), options, paths, degrees)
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
