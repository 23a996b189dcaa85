"""`degrecon rates`: find α and β."""

import argparse
from typing import Any

from degrecon_core.analysis.analysis import options_given
from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import add_command, add_option, add_options, options_of
from degrecon_core.cli.inputs import expand_side_files, expanded
from degrecon_core.cli.measurements import add_output_flags, print_json, read_networks
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.cli.streams import write_stdout
from degrecon_core.errors import InputError
from degrecon_core.export.commands import correct_line, rate_keywords
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import QUANTITIES, RateEstimate
from degrecon_core.options.checking import given_among, not_applicable, refuse_inapplicable
from degrecon_core.options.front_ends import flags_for
from degrecon_core.options.situations import NO_REFERENCE
from degrecon_core.options.table import Group
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.options import EACH
from degrecon_core.result.numbers import readable_table
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.rates.reported import FDR_IS_NOT_ALPHA, rates_from_reported
from degrecon_core.routes.reference.rates import rates_from_reference, read_reference
from degrecon_core.routes.repeats.rates import rates_from_replicates

_REPORTED = options_of(rates_from_reported, Group.FALSE_LINKS, Group.MISSED_LINKS)


def register(subparsers: Any) -> None:
    parser = add_command(
        subparsers,
        "rates",
        run,
        help="Find the error rates from repeated measurements, a reference or reported rates.",
        description="Find α, the chance of a false link, and β, the chance of missing a true one; and print "
        "the command that corrects with them. Give several files that measure one network, or one file with "
        "a reference or with the rates that its method reports.",
    )
    text = "The measured network, or repeated measurements of it."
    parser.add_argument("files", nargs="*", metavar="FILE", help=text)
    section = parser.add_argument_group
    group = section("from repeated measurements", "With only two files, one of these must be known.")
    add_options(group, options_of(rates_from_replicates, Group.FALSE_LINKS, Group.MISSED_LINKS))
    add_options(section("from a reference"), ["reference", *not_applicable(NO_REFERENCE)])
    add_options(
        section("from reported rates", "Give one on false links, and one on missed links."), _REPORTED
    )
    add_option(parser, "mode")
    add_output_flags(parser)
    add_read_flags(parser)


def run(args: argparse.Namespace, console: Console) -> None:
    args.files = expanded(args.files)
    expand_side_files(args)
    known = Knowledge()
    if args.reference is not None:
        known = Knowledge(
            reference=args.reference, reference_kind=args.reference_kind, only_checked=args.only_checked
        )
    options = options_given(known, read_options(args))
    estimate = _estimate(args, options, console)
    console.warn(estimate.warnings)
    flags = [
        *flags_for(options.as_keywords()),
        *(["--mode", "in"] if args.mode == "in" else []),
        *flags_for(rate_keywords(estimate.rates)),
    ]
    command = correct_line(args.files or ["FILE"], [*flags, "--rates-source", estimate.source])
    if args.json:
        print_json(estimate.as_dict() | {"command": command}, console)
        return
    table = readable_table(estimate.table(), QUANTITIES, estimate.level).to_string()
    aside = (
        FDR_IS_NOT_ALPHA
        if args.fdr is not None or args.precision is not None
        else str(estimate.fit_test or "")
    )
    parts = [estimate.source, table, aside, f"To correct with these rates:\n{command}"]
    write_stdout("\n\n".join(console.front_end.render(part) for part in parts if part) + "\n")


def _estimate(args: argparse.Namespace, options: ReadOptions, console: Console) -> RateEstimate:
    reported = given_among({name: getattr(args, name) for name in _REPORTED})
    repeated = len(args.files) > 1 or args.layer == EACH or args.alpha is not None or args.beta is not None
    referenced = args.reference is not None
    if repeated + referenced + bool(reported) != 1:
        raise InputError.of(
            "options-conflict" if repeated or referenced else "rates-unknown",
            "Choose exactly one way to the rates: several files (with {alpha} or {beta} if there are two), "
            "one file with {reference}, or one file with reported rates such as {fdr} and {recall}. "
            "If the rates are a guess, see degrecon sensitivity.",
        )
    if not referenced:
        refuse_inapplicable(
            {name: getattr(args, name) for name in ("reference_kind", "reference_nodes")}, NO_REFERENCE
        )
    if not args.files and not reported:
        raise InputError.of(
            "invalid-command-line", "No measured network was given. Name its file after degrecon rates."
        )
    networks = read_networks(args.files, options, console)
    if reported:
        return rates_from_reported(networks[0] if networks else None, **reported)
    if repeated:
        return rates_from_replicates(
            networks, alpha=args.alpha, beta=args.beta, mode=args.mode, level=args.level
        )
    reference = read_reference(args.reference, networks[0], args.reference_kind, max_bytes=args.max_bytes)
    if isinstance(reference, Network) and reference.report:
        console.report(reference.report)
        console.note(
            "The reference is taken as a trusted network: every pair among its nodes counts as checked."
        )
    return rates_from_reference(
        networks[0], reference, mode=args.mode, level=args.level, reference_nodes=args.reference_nodes
    )
