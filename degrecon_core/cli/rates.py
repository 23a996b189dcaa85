"""`degrecon rates`: find α and β."""

import argparse
from typing import Any

from degrecon_core.analysis.analysis import options_given
from degrecon_core.cli.common import add_mode_flag, note
from degrecon_core.cli.knowledge import FIGURES, add_reference_flags
from degrecon_core.cli.measurements import add_output_flags, print_json, read_networks
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.errors import InputError
from degrecon_core.export.commands import correct_line, rate_keywords
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import QUANTITIES, RateEstimate
from degrecon_core.options.front_ends import flags_for
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.options import EACH
from degrecon_core.result.numbers import readable_table
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.rates.reported import FDR_IS_NOT_ALPHA, rates_from_reported
from degrecon_core.routes.reference.rates import rates_from_reference, read_reference
from degrecon_core.routes.repeats.rates import rates_from_replicates


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "rates",
        allow_abbrev=False,
        help="find the error rates from repeated measurements, a reference or reported figures",
        description="Find alpha and beta, and print the command that corrects with them. Give several files "
        "that measure one network, or one file with a reference or with the figures that its method reports.",
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="the measured network, or several of them")
    group = parser.add_argument_group("from repeated measurements", "Two files need one of the rates.")
    group.add_argument("--alpha", type=float, help="known chance that an absent pair is reported")
    group.add_argument("--beta", type=float, help="known chance that a true link is missed")
    add_reference_flags(parser.add_argument_group("from a reference"))
    group = parser.add_argument_group(
        "from reported figures", "One of the first three, and one of the last two."
    )
    for name, text in FIGURES.items():
        group.add_argument(f"--{name}", type=float, metavar="SHARE", help=text)
    add_mode_flag(parser)
    add_output_flags(parser)
    add_read_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    known = Knowledge()
    if args.reference is not None:
        known = Knowledge(
            reference=args.reference, reference_kind=args.reference_kind, only_checked=args.only_checked
        )
    options = options_given(known, read_options(args))
    estimate = _estimate(args, options)
    for warning in estimate.warnings:
        note(f"Warning: {warning}")
    flags = [
        *flags_for(options.as_keywords()),
        *(["--mode", "in"] if args.mode == "in" else []),
        *flags_for(rate_keywords(estimate.rates)),
    ]
    command = correct_line(args.files or ["FILE"], [*flags, "--rates-source", estimate.source])
    if args.json:
        print_json(estimate.as_dict() | {"command": command})
        return
    table = readable_table(estimate.table(), QUANTITIES, estimate.level).to_string()
    aside = FDR_IS_NOT_ALPHA if args.fdr is not None or args.precision is not None else estimate.fit_test
    parts = [estimate.source, table, aside, f"To correct with these rates:\n{command}"]
    print(*filter(None, parts), sep="\n\n")


def _estimate(args: argparse.Namespace, options: ReadOptions) -> RateEstimate:
    figures = {name: value for name in FIGURES if (value := getattr(args, name)) is not None}
    repeated = len(args.files) > 1 or args.layer == EACH or args.alpha is not None or args.beta is not None
    referenced = args.reference is not None
    if repeated + referenced + bool(figures) != 1:
        raise InputError(
            "Choose exactly one way to the rates: several files (with --alpha or --beta if there are two), "
            "one file with --reference, or one file with reported figures such as --fdr and --recall. "
            "If the rates are a guess, see degrecon sensitivity."
        )
    if args.reference_kind and not referenced:
        raise InputError("--reference-kind describes a reference. Give the file with --reference.")
    if not args.files and not figures:
        raise InputError("No measured network was given. Name its file after degrecon rates.")
    networks = read_networks(args.files, options)
    if figures:
        return rates_from_reported(networks[0] if networks else None, **figures)
    if repeated:
        return rates_from_replicates(
            networks, alpha=args.alpha, beta=args.beta, mode=args.mode, level=args.level
        )
    reference = read_reference(args.reference, networks[0], args.reference_kind, max_bytes=args.max_bytes)
    if isinstance(reference, Network):
        note(reference.report)
        note("The reference is taken as a trusted network: every pair among its nodes counts as checked.")
    return rates_from_reference(networks[0], reference, mode=args.mode, level=args.level)
