"""`degrecon compare`: two sets of files in, their differences out."""

import argparse
from dataclasses import replace

from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import to_saved
from degrecon_core.cli.common import flags_set, note, requests_in
from degrecon_core.cli.knowledge import add_correction_flags, add_series_flags, request_of
from degrecon_core.cli.outputs import (
    CHANGE_TABLE,
    JSON,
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
from degrecon_core.comparing.compare import compare_requests
from degrecon_core.comparing.result import Comparison
from degrecon_core.errors import InputError
from degrecon_core.export.comparison import (
    bases,
    changed_nodes,
    comparison_json,
    differences,
    differences_csv,
)
from degrecon_core.export.tables import to_csv
from degrecon_core.model.text import printable

_OUTPUTS = {"report": REPORT, "json": JSON, "node_table": CHANGE_TABLE, "save": SAVED}
_SHOWN_NODES = 5
_EXAMPLES = """examples:
  degrecon compare a.csv --fdr 0.1 --recall 0.9 --versus b.csv --fdr 0.1 --recall 0.6
  degrecon compare control*.csv --versus patient*.csv --series --min-correlation 0.4"""


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "compare",
        help="compare two networks or two groups",
        description="Print the differences B - A as CSV. The finding and warnings go to standard error.\n"
        "Flags before --versus are A's, and those after it B's. Flags on one side only hold for both.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=lambda args: run(args, parser))
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="A: a network, or a file for each subject; or a saved analysis",
    )
    add("--versus", nargs=argparse.REMAINDER, help="B: its files, and then its flags")
    add("--repeats", action="store_true", help="this side's files are measurements of one network")
    add("--series", action="store_true", help="the files are tables of samples; needs --min-correlation")
    add_correction_flags(parser)
    add_series_flags(parser.add_argument_group("series"), "plain")
    add = add_common_output_flags(parser)
    add("--node-table", metavar="FILE", help="write each node's change as CSV")
    add_read_flags(parser)


def run(args: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    first, second = args, parser.parse_args(args.versus or [])
    if args.versus is None and len(args.files) == 2:
        second.files = [first.files.pop()]
    for name in _OUTPUTS:
        setattr(first, name, getattr(second, name) or getattr(first, name))
    sides = [
        (side.files, flags_set(side, parser, (*_OUTPUTS, "files", "versus"))) for side in (first, second)
    ]
    saved = [requests_in(files, flags) for files, flags in sides]
    if len(saved[0]) == 2 and not second.files:
        write_comparison(saved[0], first, first.files)
        return
    if not (first.files and second.files) or second.versus is not None or max(map(len, saved)) > 1:
        raise InputError(
            "Give A's files, then --versus and B's files, as in: degrecon compare a.csv --versus b.csv"
        )
    (_, of_a), (_, of_b) = sides
    if of_a.get("series") or of_b.get("series"):
        if unequal := [name for name in of_a.keys() & of_b.keys() if of_a[name] != of_b[name]]:
            raise InputError(f"Series are treated alike on both sides. Give {unequal[0]} once.")
        of_a = of_b = of_a | of_b
    elif not (of_a and of_b) and "reference" in of_a | of_b and not any(saved):
        raise InputError("A reference belongs to one side. Give each side its own, or its rates.")
    defaults, requests, inputs = vars(parser.parse_args([])), [], [*first.files, *second.files]
    for (files, _), flags, opened in zip(sides, (of_a or of_b, of_b or of_a), saved, strict=True):
        side = argparse.Namespace(**defaults | flags)
        inputs += filter(None, [side.nodes, side.checked, side.reference])
        if opened:
            requests.append(opened[0])
            continue
        request = request_of(side, "series" if side.series else "data", files)
        requests.append(replace(request, subjects=not (side.repeats or side.reference)))
    write_comparison(tuple(requests), first, inputs)


def write_comparison(requests: tuple[Request, ...], args: argparse.Namespace, inputs: list[str]) -> None:
    outputs = outputs_in(args, _OUTPUTS)
    require_safe(outputs, inputs, "compare")
    result = compare_requests(requests)
    sentence, nodes = changed_nodes(result, _SHOWN_NODES)
    lines = [*bases(result), result.method, differences(result).to_string(), sentence]
    lines += [] if nodes.empty else [nodes.map(printable).to_string(index=False)]
    lines += [result.verdict, result.tipping_point, *(f"Warning: {warning}" for warning in result.warnings)]
    note("\n".join(filter(None, lines)))
    write_all({STANDARD: differences_csv(result)} | {path: _content(kind, result) for kind, path in outputs})


def _content(kind: OutputKind, result: Comparison) -> str | bytes:
    if kind is REPORT:
        from degrecon_core.export.report import comparison_report  # loads Plotly

        return comparison_report(result)
    if kind is CHANGE_TABLE:
        if result.nodes is None:
            raise InputError(
                "The sides share no node labels, so there is no node table. Leave --node-table out."
            )
        return to_csv(result.nodes.reset_index())
    return comparison_json(result) if kind is JSON else to_saved(result._asked)
