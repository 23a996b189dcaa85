"""`degrecon compare`: two sets of files in, their differences out."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from degrecon_core.analysis.request import ComparedProcedure, Request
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
    SUBJECT_TABLE,
    OutputKind,
    add_common_output_flags,
    outputs_in,
    require_safe,
    write_all,
)
from degrecon_core.cli.read_flags import add_read_flags
from degrecon_core.cli.streams import STANDARD
from degrecon_core.comparing.compare import compare_requests, with_design
from degrecon_core.comparing.result import Comparison
from degrecon_core.errors import InputError
from degrecon_core.export.comparison import (
    bases,
    changed_nodes,
    comparison_json,
    differences,
    differences_csv,
    subjects_as_text,
)
from degrecon_core.export.tables import to_csv
from degrecon_core.messages import Option
from degrecon_core.model.text import printable
from degrecon_core.options.table import Group, names_in

_OUTPUTS = {
    "report": REPORT,
    "json": JSON,
    "node_table": CHANGE_TABLE,
    "subject_table": SUBJECT_TABLE,
    "save": SAVED,
}
_OF_ERRORS = {*names_in(Group.FALSE_LINKS, Group.MISSED_LINKS), "reference", "repeats"}
_SHOWN_NODES = 5
_EXAMPLES = """examples:
  degrecon compare a.csv --fdr 0.1 --recall 0.9 --versus b.csv --fdr 0.1 --recall 0.6
  degrecon compare control*.csv --versus patient*.csv --series --min-correlation 0.4
  degrecon compare pre* --versus post* --statistic r --min-correlation 0.4 --paired --names pre,post"""


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = add_command(
        subparsers,
        "compare",
        run,
        help="Compare two networks or two groups.",
        description="Print the differences B - A as CSV. The finding and warnings go to standard error. "
        "Flags before --versus are A's, and those after it B's. A side with no flags takes all the other's. "
        "A side with flags of its own takes only the other's rates, and those only if it says nothing of its "
        "errors: so if both sides have flags, give a flag such as --threshold on both. Flags for series, "
        "matrices, the design and the output always hold for both.",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    text = "Side A: a network, or a file for each subject; or a saved analysis."
    add("files", nargs="*", metavar="FILE", help=text)
    add("--versus", nargs=argparse.REMAINDER, help="Side B: its files, and then its flags.")
    text = "This side's files are repeated measurements of one network, and not different subjects."
    add("--repeats", action="store_true", help=text)
    add_options(parser.add_argument_group("design"), names_in(Group.COMPARING))
    add_correction_flags(parser)
    group = parser.add_argument_group("series", "In place of networks and their rates.")
    text = "Each file has a row for each sample and a column for each node. Set --min-correlation too."
    group.add_argument("--series", action="store_true", help=text)
    add_options(group, names_in(Group.CORRELATING), {"correlation": "Default: plain."})
    group = parser.add_argument_group("matrices", "A matrix for each subject. Set --min-correlation too.")
    notes = {
        "statistic": "Here it must be r, covariance or fisher-z.",
        "n_samples": "Each side may have its own. Partial correlations need it.",
    }
    add_options(group, notes, notes)
    add = add_common_output_flags(parser)
    add("--node-table", metavar="FILE", help="Write each node's change of degree as CSV.")
    add("--subject-table", metavar="FILE", help="Write the values that were tested, a row a subject, as CSV.")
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
    of_a, of_b = settings_given(first), settings_given(second)
    _require_equal(of_a, of_b, names_in(Group.COMPARING))
    design = {
        name: flags.pop(name) for flags in (of_a, of_b) for name in names_in(Group.COMPARING) if name in flags
    }
    saved = requests_in(first.files, of_a), requests_in(second.files, of_b)
    if len(saved[0]) == 2 and not second.files:
        write_comparison(with_design(saved[0], design), first, inputs, console)
        return
    if not (first.files and second.files) or second.versus is not None or max(map(len, saved)) > 1:
        raise InputError.of(
            "invalid-command-line",
            "Give A's files, then --versus and B's files, as in: degrecon compare a.csv --versus b.csv",
        )
    if "reference" in of_a | of_b and not (of_a and of_b) and not any(saved):
        raise InputError.of(
            "option-needed",
            "A reference belongs to one side. Give each side its own {reference}, or its rates.",
        )
    defaults, requests = vars(args.parser.parse_args([])), []
    for side, flags, opened in zip((first, second), _shared_flags(of_a, of_b), saved, strict=True):
        requests.append(opened[0] if opened else _request(argparse.Namespace(**defaults | flags), side.files))
    write_comparison(with_design(requests, design), first, inputs, console)


def _shared_flags(of_a: dict[str, Any], of_b: dict[str, Any]) -> list[dict[str, Any]]:
    """Each side's flags, with those that it takes from the other, as the help describes."""
    if {"series", "statistic"} & {*of_a, *of_b}:
        _require_equal(of_a, of_b, [name for name in of_a if name != "n_samples"])
        return [of_b | of_a, of_a | of_b]

    def completed(own: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
        if not own or own.keys() & _OF_ERRORS:
            return own or other
        rates = *names_in(Group.FALSE_LINKS, Group.MISSED_LINKS, Group.RATE_DETAILS), "guess"
        return {name: value for name, value in other.items() if name in rates} | own

    return [completed(of_a, of_b), completed(of_b, of_a)]


def _require_equal(of_a: Mapping[str, Any], of_b: Mapping[str, Any], names: Sequence[str]) -> None:
    for name in names:
        if name in of_a and name in of_b and of_a[name] != of_b[name]:
            raise InputError.of(
                "options-conflict",
                "{flag} holds for both sides, and has two values. Give it once.",
                flag="--node-label" if name == "node_labels" else Option(name),
            )


def _request(side: argparse.Namespace, files: list[str]) -> Request:
    if not (side.series or side.statistic):
        return replace(request_of(side, "data", files), subjects=not (side.repeats or side.reference))
    return replace(request_of(side, "series", files, ComparedProcedure), subjects=True)


def write_comparison(
    requests: Sequence[Request], args: argparse.Namespace, inputs: list[str], console: Console
) -> None:
    outputs = outputs_in(args, {name: kind for name, kind in _OUTPUTS.items() if name in args})
    require_safe(outputs, inputs, "compare")
    result = compare_requests(requests)
    sentence, nodes = changed_nodes(result, _SHOWN_NODES)
    lines = [*bases(result), result.method]
    lines += [subjects_as_text(result).to_string(index=False)] if result.paired else []
    lines += [differences(result).to_string(), sentence]
    lines += [] if nodes.empty else [nodes.map(printable).to_string(index=False)]
    console.note(*lines, result.verdict, result.tipping_point)
    console.warn(result.warnings)
    write_all({STANDARD: differences_csv(result)} | {path: _content(kind, result) for kind, path in outputs})


def _content(kind: OutputKind, result: Comparison) -> str | bytes:
    if kind is REPORT:
        from degrecon_core.export.report import comparison_report  # loads Plotly

        return comparison_report(result)
    if kind is SUBJECT_TABLE:
        return to_csv(result.subjects)
    if kind is CHANGE_TABLE:
        if result.nodes is None:
            raise InputError.of(
                "output-not-applicable",
                "The sides share no node labels, so there is no node table. Leave --node-table out.",
            )
        return to_csv(result.nodes.reset_index())
    return comparison_json(result) if kind is JSON else to_saved(result._asked)
