"""`degrecon counts`: corrected links, density, two-stars, triangles and clustering."""

import argparse
from dataclasses import asdict
from typing import Any

from degrecon_core.cli.common import note
from degrecon_core.cli.knowledge import add_rate_flags, error_rates
from degrecon_core.cli.measurements import add_output_flags, print_json, read_networks, records
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.counts.unbiased import correct_counts
from degrecon_core.errors import InputError
from degrecon_core.export.tables import to_csv


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "counts",
        allow_abbrev=False,
        help="correct the links, density, two-stars, triangles and clustering",
        description="Print the detected and corrected figures of an undirected network as CSV, with "
        "intervals. Errors must be even.",
    )
    parser.add_argument("file", metavar="FILE", help="the measured network")
    add_rate_flags(parser, required=True)
    add_output_flags(parser)
    add_read_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    rates = error_rates(args)
    network, *others = read_networks([args.file], read_options(args))
    if others:
        raise InputError("The counts are those of one measurement. Set layer to one, or to merged.")
    counts = correct_counts(network, rates, level=args.level)
    for warning in counts.warnings:
        note(f"Warning: {warning}")
    table = counts.table()
    if args.json:
        figures = dict(zip(table.index, records(table), strict=True))
        print_json(
            {"rates": asdict(rates), "level": counts.level, "counts": figures, "warnings": counts.warnings}
        )
    else:
        print(to_csv(table.reset_index()), end="")
