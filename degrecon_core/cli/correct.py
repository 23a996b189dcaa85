"""`degrecon correct`: a file in, the corrected histogram out."""

import argparse
import os
import sys
from pathlib import Path

from degrecon_core.cli.common import add_mode_flag, add_rate_flags, error_rates, load, note
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.errors import InputError
from degrecon_core.estimators.reconstruct import METHODS
from degrecon_core.export.correction import GIVEN, SUMMARY_NAMES, Correction, with_interval
from degrecon_core.export.record import to_json
from degrecon_core.export.tables import histogram_table, node_table, to_csv


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "correct",
        help="correct a network's degree histogram",
        description="Print the corrected histogram as CSV. Reports and warnings go to standard error.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a network, or repeated measurements of one; - is standard input",
    )
    add("--degrees", action="store_true", help="FILE is a degree histogram or a degree sequence")
    add_mode_flag(parser)
    add("--partners", type=int, metavar="N", help="possible partners a node (default: nodes - 1)")
    add("--method", choices=METHODS, default="bayes", help="default bayes; the others are the paper's")
    add("--cutoff", type=float, metavar="C", help="for tsvd and nnls (default: chosen from the data)")
    add_rate_flags(parser)
    add = parser.add_argument_group(
        "further output", "A FILE of - replaces the CSV on standard output."
    ).add_argument
    add("--report", metavar="FILE", help="write a self-contained HTML report")
    add("--json", metavar="FILE", nargs="?", const="-", help="write the result as JSON")
    add("--node-table", metavar="FILE", help="write each node's estimated degree as CSV")
    add(
        "--hub-threshold", type=int, metavar="K", help="the node table's hubs have a true degree of K or more"
    )
    add("--rates-source", default=GIVEN, metavar="TEXT", help="a sentence on where the rates came from")
    add_read_flags(parser)


def run(args: argparse.Namespace) -> None:
    rates, options = error_rates(args), read_options(args)
    outputs = [path for path in (args.report, args.json, args.node_table) if path is not None]
    _check_outputs(outputs, [*args.files, *filter(None, [args.nodes, args.checked])])
    files = tuple(load(path, options, args.degrees) for path in args.files)
    correction = Correction(files, rates, args.method, args.cutoff, args.mode, args.partners)
    _summarise(correction)
    if args.report is not None:
        from degrecon_core.export.report import to_report  # loads Plotly

        _write(args.report, to_report(correction, args.rates_source))
    if args.json is not None:
        _write(args.json, to_json(correction, args.rates_source))
    if args.node_table is not None:
        threshold = correction.hub_threshold if args.hub_threshold is None else args.hub_threshold
        note(f"In the node table, a hub has a true degree of at least {threshold:,}.")
        _write(args.node_table, to_csv(node_table(correction.fit, threshold)))
    if "-" not in outputs:
        _write("-", to_csv(histogram_table(correction.fit)))


def _summarise(correction: Correction) -> None:
    fit = correction.fit
    note(correction.false_links())
    if fit.cutoff is not None:
        note(f"Cut-off: {fit.cutoff:g}" + " (chosen from the data)" * (correction.cutoff is None))
    for name, row in correction.summary().items():
        note(f"{SUMMARY_NAMES[name]}{' (Bayes)' * (fit.method != 'bayes')}: {with_interval(row)}")
    note(correction.verdict())
    for warning in fit.warnings:
        note(f"Warning: {warning}")


def _check_outputs(outputs: list[str], inputs: list[str]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path != "-"}
    for path in outputs:
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or another output. Give each output its own name.")
        taken.add(os.path.realpath(path))


def _write(path: str, text: str) -> None:
    if path == "-":
        sys.stdout.write(text)
        return
    try:
        Path(path).write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another file or folder.") from None
