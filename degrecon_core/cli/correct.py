"""`degrecon correct`: a file in, the corrected histogram out."""

import argparse
from dataclasses import replace
from functools import partial

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import to_saved
from degrecon_core.cli.compare import write_comparison
from degrecon_core.cli.console import Console
from degrecon_core.cli.each import correct_each
from degrecon_core.cli.flags import add_command, add_option, add_options, settings_given, value_parser
from degrecon_core.cli.inputs import expand_side_files, expanded, requests_in
from degrecon_core.cli.knowledge import add_correction_flags, request_of
from degrecon_core.cli.outputs import (
    GRAPHML,
    JSON,
    LINK_TABLE,
    NODE_TABLE,
    REPORT,
    SAVED,
    OutputKind,
    add_common_output_flags,
    outputs_in,
    require_safe,
    write_all,
)
from degrecon_core.cli.read_flags import add_read_flags
from degrecon_core.cli.streams import STANDARD
from degrecon_core.errors import InputError
from degrecon_core.export import summary
from degrecon_core.export.graphml import to_graphml
from degrecon_core.export.record import to_json
from degrecon_core.export.tables import histogram_table, node_table, to_csv
from degrecon_core.messages import join
from degrecon_core.model.network import Network
from degrecon_core.options.kinds import whole_number
from degrecon_core.options.table import Group, names_in
from degrecon_core.progress import step
from degrecon_core.result import words

_OUTPUTS = {
    "report": REPORT,
    "json": JSON,
    "node_table": NODE_TABLE,
    "link_table": LINK_TABLE,
    "graphml": GRAPHML,
    "save": SAVED,
}
_OF_OUTPUTS = ("hub_threshold", "detected_only")
_EXAMPLES = """examples:
  degrecon correct edges.csv --fdr 0.1 --recall 0.8 --report report.html
  degrecon correct scan1.csv scan2.csv scan3.csv
  degrecon correct subject*.csv --each --fdr 0.1 --recall 0.8 --quiet"""


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = add_command(
        subparsers,
        "correct",
        run,
        help="Correct a network's degree histogram.",
        description="Print the corrected histogram as CSV. How the files were read, the finding and any "
        "warnings go to standard error.",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    text = "A network, or repeated measurements of one, or a saved analysis. - is standard input."
    add("files", nargs="*", metavar="FILE", help=text)
    text = (
        "Correct every file on its own, and print a row for each. A refused file gets its row too, and the "
        "exit status is then 2. Several files may follow --p-values or --series."
    )
    add("--each", action="store_true", help=text)
    add_correction_flags(parser)
    text = "In place of a network and its rates. --threshold is then the p-value at which α and β are given."
    group = parser.add_argument_group("p-values or series", text)
    add_option(group, "p_values", action="append")
    add_option(group, "series", action="append")
    add_options(group, names_in(Group.STATISTICS, Group.CORRELATING), {"correlation": "Default: partial."})
    add = add_common_output_flags(parser)
    add("--node-table", metavar="FILE", help="Write each node's estimated degree as CSV.")
    text = "In the node table, a hub has a true degree of K or more. Default: the corrected 95th percentile."
    add("--hub-threshold", type=value_parser("--hub-threshold", whole_number(0)), metavar="K", help=text)
    text = "Write the detected and the likely missing links as CSV, each with its chance of being true."
    add("--link-table", metavar="FILE", help=text)
    add("--graphml", metavar="FILE", help="Write the network with corrected degrees and link probabilities.")
    add("--detected-only", action="store_true", help="Leave the likely missing links out of the GraphML.")
    add_option(parser, "rates_source")
    add_read_flags(parser)


def run(args: argparse.Namespace, console: Console) -> None:
    given, words = _input(args)
    if args.each:
        _refuse_outputs_of_one_result(args)
        correct_each(args, given, words, console)
        return
    paths = expanded(words)
    requests = requests_in(paths, settings_given(args))
    if len(requests) == 2:
        if args.link_table or args.graphml:
            raise InputError.of(
                "output-not-applicable",
                "A saved comparison has no links to rank. Leave --link-table and --graphml out.",
            )
        write_comparison(requests, args, paths, console)
        return
    if given != "data" and len(paths) > 1:
        raise _not_one_input()
    outputs = outputs_in(args, _OUTPUTS)
    require_safe(outputs, [*paths, *expand_side_files(args)])
    request = requests[0] if requests else request_of(args, given, paths)
    analysis = request.read()
    console.report_files(analysis.files)
    _summarise(analysis, console)
    if args.link_table is not None or args.graphml is not None:
        console.note(*analysis.fit.rank_links(partial(step, "Ranking the links")).notes)
    texts = {path: _content(kind, analysis, request, args, console) for kind, path in outputs}
    write_all({STANDARD: to_csv(histogram_table(analysis.fit))} | texts)


def _input(args: argparse.Namespace) -> tuple[str, list[str]]:
    """What the files hold, as for `request_of`; and their names, wildcards and all."""
    given = [name for name in ("p_values", "series") if getattr(args, name)]
    if not given and args.files:
        return "data", args.files
    if len(given) != 1:
        raise _not_one_input()
    named = getattr(args, given[0])
    return given[0], [*(named if args.each else named[-1:]), *args.files]


def _not_one_input() -> InputError:
    return InputError.of(
        "input-ambiguous",
        "Give one of these: the FILE of a network, {p_values} FILE or {series} FILE. To correct several "
        "files of one kind, each on its own, add --each.",
    )


def _refuse_outputs_of_one_result(args: argparse.Namespace) -> None:
    names = [
        name for name in (*_OUTPUTS, *_OF_OUTPUTS) if getattr(args, name) != args.parser.get_default(name)
    ]
    if flags := ["--" + name.replace("_", "-") for name in names if name != "json"]:
        raise InputError.of(
            "output-not-applicable",
            "{flags} cannot be used with --each, which gives a result for every file. Use --json for all the "
            "results in full, or correct one file at a time.",
            flags=join(flags, ", ", last=" and "),
        )


def _content(
    kind: OutputKind, analysis: Analysis, request: Request, args: argparse.Namespace, console: Console
) -> str | bytes:
    if kind is SAVED:
        return to_saved([replace(request, degrees=Request.of(analysis).degrees)])
    if kind is REPORT:
        from degrecon_core.export.report import to_report  # loads Plotly

        return to_report(analysis, request.ranges)
    if kind is JSON:
        return to_json(analysis)
    if kind is LINK_TABLE:
        return to_csv(analysis.fit.links)
    if kind is GRAPHML:
        return to_graphml(analysis.fit, missing_links=not args.detected_only)
    threshold = analysis.hub_threshold if args.hub_threshold is None else args.hub_threshold
    console.note(f"In the node table, a hub has a true degree of at least {threshold:,}.")
    return to_csv(node_table(analysis.fit, threshold))


def _summarise(analysis: Analysis, console: Console) -> None:
    fit = analysis.fit
    if isinstance(analysis.reference, Network) and analysis.reference.report:
        console.report(analysis.reference.report)
    verdict, measurements = words.verdict(fit), summary.by_measurement(analysis)
    console.note(
        "" if analysis.evidence == verdict.model else analysis.evidence,
        "" if measurements.empty else measurements.to_string(index=False),
        summary.false_links(analysis),
        words.about_unseen(fit),
        summary.quantities(fit).to_string(),
        *summary.about_quantities(analysis),
        verdict.conclusion,
        verdict.change,
        verdict.model,
        words.caveat(fit),
    )
    console.warn(analysis.own_warnings)
