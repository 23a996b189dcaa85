"""`degrecon correct`: a file in, the corrected histogram out."""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace

from degrecon_core.analysis import Analysis
from degrecon_core.cli.common import add_mode_flag, note, note_reports, sources
from degrecon_core.cli.knowledge import (
    add_errors_flag,
    add_knowledge_flags,
    add_test_flags,
    knowledge,
)
from degrecon_core.cli.outputs import (
    GRAPHML,
    JSON,
    LINK_TABLE,
    NODE_TABLE,
    REPORT,
    STANDARD,
    Output,
    OutputKind,
    require_safe,
    write_all,
)
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.export import summary
from degrecon_core.export.commands import keyword_flags
from degrecon_core.export.graphml import to_graphml
from degrecon_core.export.record import to_json
from degrecon_core.export.tables import histogram_table, node_table, to_csv
from degrecon_core.model.network import Network
from degrecon_core.result import words
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.settings import AUTO, Settings

_QUIET = 2  # seconds between reports of progress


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
        nargs="*",
        metavar="FILE",
        help="a network, or repeated measurements of one; - is standard input",
    )
    add("--degrees", action="store_true", help="FILE is a degree histogram or a degree sequence")
    add_mode_flag(parser)
    add("--partners", type=int, metavar="N", help="possible partners a node (default: nodes - 1)")
    add("--method", choices=list(ESTIMATORS), default=DEFAULT.name, help=f"default {DEFAULT.name}")
    add("--cutoff", type=float, metavar="C", help="for tsvd and nnls (default: chosen from the data)")
    add_errors_flag(parser, AUTO)
    add_knowledge_flags(parser)
    add_test_flags(parser)
    add = parser.add_argument_group(
        "further output", "A FILE of - replaces the CSV on standard output."
    ).add_argument
    add("--report", metavar="FILE", help="write a self-contained HTML report")
    add("--json", metavar="FILE", nargs="?", const="-", help="write the result as JSON")
    add("--node-table", metavar="FILE", help="write each node's estimated degree as CSV")
    add(
        "--hub-threshold", type=int, metavar="K", help="the node table's hubs have a true degree of K or more"
    )
    add("--link-table", metavar="FILE", help="write the doubtful and the likely missing links as CSV")
    add("--graphml", metavar="FILE", help="write the network with corrected degrees and link probabilities")
    add("--detected-only", action="store_true", help="leave the likely missing links out of the GraphML")
    add("--rates-source", metavar="TEXT", help="a sentence on where the rates came from")
    add_read_flags(parser)


def run(args: argparse.Namespace) -> None:
    paths = {REPORT: args.report, JSON: args.json, NODE_TABLE: args.node_table}
    paths |= {LINK_TABLE: args.link_table, GRAPHML: args.graphml}
    outputs = [Output(kind, path) for kind, path in paths.items() if path is not None]
    others = [args.nodes, args.checked, args.reference, args.p_values, args.series]
    require_safe(outputs, [*args.files, *filter(None, others)])
    analysis = _analysis(args)
    _summarise(analysis)
    if args.link_table is not None or args.graphml is not None:
        note("\n".join(analysis.fit.rank_links(_progress("Ranking the links")).notes))
    texts = {path: _text(kind, analysis, args) for kind, path in outputs}
    write_all({STANDARD: to_csv(histogram_table(analysis.fit))} | texts)


def _analysis(args: argparse.Namespace) -> Analysis:
    inputs = {"data": args.files, "p_values": args.p_values, "series": args.series}
    given = [name for name, value in inputs.items() if value]
    if len(given) != 1:
        raise InputError("Give one of these: the FILE of a network, --p-values FILE or --series FILE.")
    known, options = knowledge(args), read_options(args)
    settings = Settings(args.method, args.cutoff, args.mode, args.partners, args.errors)
    if procedure := Procedure.of(given[0], vars(args), known):
        if args.degrees or args.rates_source:
            raise InputError("P-values and series have no use for --degrees or --rates-source. Leave it out.")
        path = inputs[procedure.given]
        analysis = Analysis.read_tests(
            sources([path])[0], options, procedure, settings, path, _progress("Reading")
        )
    else:
        analysis = Analysis.read(sources(args.files), options, known, settings, args.files, args.degrees)
    note_reports(analysis.files)
    return replace(analysis, source=args.rates_source, progress=_progress("Weighing every pair"))


def _progress(task: str) -> Callable[[float], None]:
    """Prints a line now and then, once a task has taken a noticeable time."""
    due = time.monotonic() + _QUIET

    def show(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            note(f"{task}: {100 * share:.0f} %")
            due = time.monotonic() + _QUIET

    return show


def _text(kind: OutputKind, analysis: Analysis, args: argparse.Namespace) -> str:
    if kind is REPORT:
        from degrecon_core.export.report import to_report  # loads Plotly

        return to_report(analysis)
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
    for title, changes in analysis.remedies:
        flags = keyword_flags({name: value for name, value in changes.items() if value is not None})
        dropped = " and ".join(f"--{name}" for name, value in changes.items() if value is None)
        lines.append(f"{title}: {' '.join(flags)}" + (f" in place of {dropped}" if dropped else ""))
    note("\n".join(filter(None, lines)))
