"""`degrecon compare`: two sets of files in, their differences out."""

import argparse
from dataclasses import replace

from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import to_saved
from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import add_command, add_options, settings_given
from degrecon_core.cli.inputs import expand_side_files, expanded, requests_in
from degrecon_core.cli.knowledge import add_correction_flags, request_of
from degrecon_core.cli.outputs import (
    CHANGE_TABLE,
    JSON,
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
from degrecon_core.messages import Option
from degrecon_core.model.text import printable
from degrecon_core.options.table import Group, names_in

_OUTPUTS = {"report": REPORT, "json": JSON, "node_table": CHANGE_TABLE, "save": SAVED}
_SHOWN_NODES = 5
_EXAMPLES = """examples:
  degrecon compare a.csv --fdr 0.1 --recall 0.9 --versus b.csv --fdr 0.1 --recall 0.6
  degrecon compare control*.csv --versus patient*.csv --series --min-correlation 0.4"""


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = add_command(
        subparsers,
        "compare",
        run,
        help="Compare two networks or two groups.",
        description="Print the differences B - A as CSV. The finding and warnings go to standard error. "
        "Flags before --versus are A's, and those after it B's. If only one side has flags, they hold for "
        "both.",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    text = "Side A: a network, or a file for each subject; or a saved analysis."
    add("files", nargs="*", metavar="FILE", help=text)
    add("--versus", nargs=argparse.REMAINDER, help="Side B: its files, and then its flags.")
    text = "This side's files are repeated measurements of one network, and not different subjects."
    add("--repeats", action="store_true", help=text)
    add_correction_flags(parser)
    group = parser.add_argument_group("series", "In place of networks and their rates.")
    text = "Each file has a row for each sample and a column for each node. Set --min-correlation too."
    group.add_argument("--series", action="store_true", help=text)
    add_options(group, names_in(Group.CORRELATING), {"correlation": "Default: plain."})
    add = add_common_output_flags(parser)
    add("--node-table", metavar="FILE", help="Write each node's change of degree as CSV.")
    add_read_flags(parser)


def run(args: argparse.Namespace, console: Console) -> None:
    first, second = args, args.parser.parse_args(args.versus or [])
    console.quiet |= second.quiet
    console.strict |= second.strict
    inputs = []
    for side in (first, second):
        side.files = expanded(side.files)
        inputs += [*side.files, *expand_side_files(side)]
    if args.versus is None and len(args.files) == 2:
        second.files = [first.files.pop()]
    for name in _OUTPUTS:
        setattr(first, name, getattr(second, name) or getattr(first, name))
    sides = [(side.files, settings_given(side)) for side in (first, second)]
    saved = [requests_in(files, flags) for files, flags in sides]
    if len(saved[0]) == 2 and not second.files:
        write_comparison(saved[0], first, inputs, console)
        return
    if not (first.files and second.files) or second.versus is not None or max(map(len, saved)) > 1:
        raise InputError.of(
            "invalid-command-line",
            "Give A's files, then --versus and B's files, as in: degrecon compare a.csv --versus b.csv",
        )
    (_, of_a), (_, of_b) = sides
    if of_a.get("series") or of_b.get("series"):
        if unequal := [name for name in of_a if name in of_b and of_a[name] != of_b[name]]:
            raise InputError.of(
                "options-conflict",
                "Series are treated alike on both sides. Give {flag} once.",
                flag="--node-label" if unequal[0] == "node_labels" else Option(unequal[0]),
            )
        of_a = of_b = of_a | of_b
    elif not (of_a and of_b) and "reference" in of_a | of_b and not any(saved):
        raise InputError.of(
            "option-needed",
            "A reference belongs to one side. Give each side its own {reference}, or its rates.",
        )
    defaults, requests = vars(args.parser.parse_args([])), []
    for (files, _), flags, opened in zip(sides, (of_a or of_b, of_b or of_a), saved, strict=True):
        side = argparse.Namespace(**defaults | flags)
        if opened:
            requests.append(opened[0])
            continue
        request = request_of(side, "series" if side.series else "data", files)
        requests.append(replace(request, subjects=not (side.repeats or side.reference)))
    write_comparison(tuple(requests), first, inputs, console)


def write_comparison(
    requests: tuple[Request, ...], args: argparse.Namespace, inputs: list[str], console: Console
) -> None:
    outputs = outputs_in(args, _OUTPUTS)
    require_safe(outputs, inputs, "compare")
    result = compare_requests(requests)
    sentence, nodes = changed_nodes(result, _SHOWN_NODES)
    lines = [*bases(result), result.method, differences(result).to_string(), sentence]
    lines += [] if nodes.empty else [nodes.map(printable).to_string(index=False)]
    console.note(*lines, result.verdict, result.tipping_point)
    console.warn(result.warnings)
    write_all({STANDARD: differences_csv(result)} | {path: _content(kind, result) for kind, path in outputs})


def _content(kind: OutputKind, result: Comparison) -> str | bytes:
    if kind is REPORT:
        from degrecon_core.export.report import comparison_report  # loads Plotly

        return comparison_report(result)
    if kind is CHANGE_TABLE:
        if result.nodes is None:
            raise InputError.of(
                "output-not-applicable",
                "The sides share no node labels, so there is no node table. Leave --node-table out.",
            )
        return to_csv(result.nodes.reset_index())
    return comparison_json(result) if kind is JSON else to_saved(result._asked)
