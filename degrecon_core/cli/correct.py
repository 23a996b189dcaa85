"""`degrecon correct`: a file in, the corrected histogram out."""

import argparse
from dataclasses import replace
from functools import partial

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import to_saved
from degrecon_core.cli.common import flags_set, note, note_reports, requests_in
from degrecon_core.cli.compare import write_comparison
from degrecon_core.cli.knowledge import add_correction_flags, add_test_flags, request_of
from degrecon_core.cli.outputs import (
    GRAPHML,
    JSON,
    LINK_TABLE,
    NODE_TABLE,
    REPORT,
    SAVED,
    STANDARD,
    OutputKind,
    add_common_output_flags,
    outputs_in,
    require_safe,
    write_all,
)
from degrecon_core.cli.read_flags import add_read_flags
from degrecon_core.errors import InputError
from degrecon_core.export import summary
from degrecon_core.export.graphml import to_graphml
from degrecon_core.export.record import to_json
from degrecon_core.export.tables import histogram_table, node_table, to_csv
from degrecon_core.model.network import Network
from degrecon_core.options.front_ends import flags_for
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


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "correct",
        help="correct a network's degree histogram",
        description="Print the corrected histogram as CSV. Reports and warnings go to standard error.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=lambda args: run(args, parser))
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="a network, or repeated measurements of one, or a saved analysis; - is standard input",
    )
    add_correction_flags(parser)
    add_test_flags(parser)
    add = add_common_output_flags(parser)
    add("--node-table", metavar="FILE", help="write each node's estimated degree as CSV")
    add(
        "--hub-threshold", type=int, metavar="K", help="the node table's hubs have a true degree of K or more"
    )
    add("--link-table", metavar="FILE", help="write the doubtful and the likely missing links as CSV")
    add("--graphml", metavar="FILE", help="write the network with corrected degrees and link probabilities")
    add("--detected-only", action="store_true", help="leave the likely missing links out of the GraphML")
    add("--rates-source", metavar="TEXT", help="a sentence on where the rates came from")
    add_read_flags(parser)


def run(args: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    requests = requests_in(args.files, flags_set(args, parser, (*_OUTPUTS, *_OF_OUTPUTS, "files")))
    if len(requests) == 2:
        if args.link_table or args.graphml:
            raise InputError("A saved comparison has no links to rank. Leave --link-table and --graphml out.")
        write_comparison(requests, args, args.files)
        return
    outputs = outputs_in(args, _OUTPUTS)
    others = [args.nodes, args.checked, args.reference, args.p_values, args.series]
    require_safe(outputs, [*args.files, *filter(None, others)])
    request = requests[0] if requests else _request(args)
    analysis = request.read()
    note_reports(analysis.files)
    _summarise(analysis)
    if args.link_table is not None or args.graphml is not None:
        note("\n".join(analysis.fit.rank_links(partial(step, "Ranking the links")).notes))
    texts = {path: _content(kind, analysis, request, args) for kind, path in outputs}
    write_all({STANDARD: to_csv(histogram_table(analysis.fit))} | texts)


def _request(args: argparse.Namespace) -> Request:
    inputs = {"data": args.files, "p_values": args.p_values, "series": args.series}
    given = [name for name, value in inputs.items() if value]
    if len(given) != 1:
        raise InputError("Give one of these: the FILE of a network, --p-values FILE or --series FILE.")
    return request_of(args, given[0], args.files or [inputs[given[0]]])


def _content(kind: OutputKind, analysis: Analysis, request: Request, args: argparse.Namespace) -> str | bytes:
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
    note(f"In the node table, a hub has a true degree of at least {threshold:,}.")
    return to_csv(node_table(analysis.fit, threshold))


def _summarise(analysis: Analysis) -> None:
    fit = analysis.fit
    if isinstance(analysis.reference, Network):
        note(analysis.reference.report)
    verdict, measurements = words.verdict(fit), summary.by_measurement(analysis)
    lines = [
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
        *(f"Warning: {warning}" for warning in analysis.own_warnings),
    ]
    for title, changes in (fix for warning in fit.warnings for fix in getattr(warning, "fixes", ())):
        flags = flags_for({name: value for name, value in changes.items() if value is not None})
        dropped = " and ".join(f"--{name}" for name, value in changes.items() if value is None)
        lines.append(f"{title}: {' '.join(flags)}" + (f" in place of {dropped}" if dropped else ""))
    note("\n".join(filter(None, lines)))
