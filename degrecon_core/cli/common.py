"""Flags that several sub-commands share."""

import argparse
import sys
from dataclasses import fields

from degrecon_core.model.error_rates import ErrorRates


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


def note(text: object) -> None:
    """Print to standard error, with control characters from users' files made harmless to a terminal."""
    shown = (c if c.isprintable() or c in "\n\t" else repr(c)[1:-1] for c in str(text))
    print("".join(shown), file=sys.stderr)
