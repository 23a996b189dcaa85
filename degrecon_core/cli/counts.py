"""`degrecon counts`: corrected links, density, two-stars, triangles and clustering."""

import argparse
from dataclasses import asdict, replace
from typing import Any

from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import add_command, add_options, options_of
from degrecon_core.cli.inputs import expand_side_files, expanded
from degrecon_core.cli.knowledge import add_rates
from degrecon_core.cli.measurements import add_output_flags, print_json, read_networks, records
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.cli.streams import write_stdout
from degrecon_core.errors import InputError
from degrecon_core.export.tables import to_csv
from degrecon_core.messages import Quoted
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.text import some
from degrecon_core.options.checking import from_keywords
from degrecon_core.options.table import Group, names_in
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.rates.ranges import counts_over


def register(subparsers: Any) -> None:
    parser = add_command(
        subparsers,
        "counts",
        run,
        help="Correct the links, density, two-stars, triangles and clustering.",
        description="Print the detected and corrected links, density, two-stars, triangles and clustering of "
        "an undirected network as CSV, with intervals. They assume the same error rates at every node.",
    )
    parser.add_argument("file", metavar="FILE", help="The measured network.")
    group = parser.add_argument_group("error rates", "Each rate may be a range, such as --beta 0.1:0.3.")
    add_rates(group, options_of(ErrorRates, Group.FALSE_LINKS, Group.MISSED_LINKS), required=True)
    add_options(group, names_in(Group.RATE_DETAILS))
    add_output_flags(parser)
    add_read_flags(parser)


def run(args: argparse.Namespace, console: Console) -> None:
    known, paths = from_keywords(Knowledge, vars(args)), expanded([args.file])
    rates = from_keywords(ErrorRates, known.at_middle().keywords())
    if len(paths) > 1:
        raise InputError.of(
            "several-files-match",
            "The counts are those of one file, and {pattern} matches {paths}. Name one of them.",
            pattern=Quoted(args.file),
            paths=some(paths),
        )
    expand_side_files(args)
    network, *others = read_networks(paths, read_options(args), console)
    if others:
        raise InputError.of(
            "option-not-applicable",
            "The counts are those of one measurement. Set {layer} to a layer's name, or use {layer=merged}.",
        )
    corners = [replace(rates, **corner) for corner in known.corners()]
    counts = counts_over(network, rates, corners, args.level)
    console.warn(counts.warnings)
    table = counts.table()
    if args.json:
        quantities = dict(zip(table.index, records(table), strict=True))
        record = {"rates": asdict(rates), "rate_ranges": known.ranges}
        print_json(record | {"level": counts.level, "counts": quantities}, console)
    else:
        write_stdout(to_csv(table.reset_index()))
