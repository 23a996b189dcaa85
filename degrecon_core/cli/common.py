"""Flags that several sub-commands share."""

import argparse
import sys
from dataclasses import fields
from inspect import signature

from degrecon_core.correction import Measured
from degrecon_core.errors import InputError
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.readers import ReadOptions, read_degrees, read_network
from degrecon_core.readers.options import DEGREE_FORMATS
from degrecon_core.readers.report import printable


def add_rate_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("error rates")
    group.add_argument("--alpha", type=float, required=True, help="chance that an absent pair is reported")
    group.add_argument("--beta", type=float, required=True, help="chance that a true link is missed")
    for rate in ("alpha", "beta"):
        text = f"how much {rate} differs from node to node, 0 to below 1 (default 0)"
        group.add_argument(f"--{rate}-spread", type=float, default=0.0, metavar="S", help=text)
        text = f"standard error of an estimated {rate}; widens the bands"
        group.add_argument(f"--{rate}-se", type=float, default=0.0, metavar="SE", help=text)


def error_rates(args: argparse.Namespace) -> ErrorRates:
    return ErrorRates(**{field.name: getattr(args, field.name) for field in fields(ErrorRates)})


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


def note(text: object) -> None:
    """Print to standard error, with control characters from users' files made harmless to a terminal."""
    print(*map(printable, str(text).split("\n")), sep="\n", file=sys.stderr)
