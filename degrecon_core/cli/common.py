"""Flags that several sub-commands share."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from inspect import signature

from degrecon_core.cli.wording import with_flags
from degrecon_core.correction import Measured
from degrecon_core.errors import InputError
from degrecon_core.model.text import printable
from degrecon_core.readers import ReadOptions, read_degrees, read_layers, read_network
from degrecon_core.readers.options import DEGREE_FORMATS, EACH


def add_mode_flag(parser: argparse.ArgumentParser) -> None:
    text = "which degree of a directed network (default out)"
    parser.add_argument("--mode", choices=["out", "in"], default="out", help=text)


def load(path: str, options: ReadOptions, degrees: bool = False) -> Measured:
    """Read a file ("-" is standard input) and print its import report on standard error."""
    source = sys.stdin.buffer if path == "-" else path
    reader = read_degrees if degrees or options.format in DEGREE_FORMATS else read_network
    settings = options.as_keywords()
    if unused := sorted(settings.keys() - signature(reader).parameters.keys()):
        raise InputError(f"A degree file has no use for {', '.join(unused)}. Leave those flags out.")
    file = Measured(path, reader(source, **settings), options)
    note(file.report)
    return file


def load_all(paths: Sequence[str], options: ReadOptions, degrees: bool = False) -> list[Measured]:
    """One measurement a file, or with --layer each one a layer, of which the first is reported."""
    if options.layer != EACH or degrees:
        return [load(path, options, degrees) for path in paths]
    files = []
    for path in paths:
        layers = read_layers(sys.stdin.buffer if path == "-" else path, **options.as_keywords())
        reports = [net.report for net in layers.values() if net.report]
        warnings = dict.fromkeys(warning for report in reports for warning in report.warnings)
        note(replace(reports[0], name=f"{path} (first of {len(layers):,} layers)", warnings=tuple(warnings)))
        files += [Measured(path, net, replace(options, layer=name)) for name, net in layers.items()]
    return files


def note(text: object) -> None:
    """Print to standard error, with control characters from users' files made harmless to a terminal."""
    for line in str(text).split("\n"):
        advises = line.lstrip().startswith(("Warning: ", "degrecon: "))
        print(printable(with_flags(line) if advises else line), file=sys.stderr)
