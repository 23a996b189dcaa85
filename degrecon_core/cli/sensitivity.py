"""`degrecon sensitivity`: the correction over a plausible range of α and β."""

import argparse
from typing import Any

import pandas as pd

from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import add_command, add_option, options_of, value_parser
from degrecon_core.cli.inputs import expand_side_files, expanded
from degrecon_core.cli.measurements import print_json, read_files, records
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.cli.streams import write_stdout
from degrecon_core.errors import InputError
from degrecon_core.export.tables import to_csv
from degrecon_core.messages import Option
from degrecon_core.options.kinds import RATE, Rate, RateRange, whole_number
from degrecon_core.options.table import Group
from degrecon_core.routes.settings import INDEPENDENT
from degrecon_core.studies.sensitivity import Range, sensitivity

_SETTINGS = options_of(sensitivity, Group.METHOD)


def register(subparsers: Any) -> None:
    parser = add_command(
        subparsers,
        "sensitivity",
        run,
        help="Correct over a range of error rates, when they are a guess.",
        description="Print the corrected mean degree at each combination of rates as CSV, marking those that "
        "the data rule out.",
        epilog="example:\n  degrecon sensitivity edges.csv --alpha 0.001 0.01 --beta 0.1 0.3",
    )
    text = "The measured network, or repeated measurements of it."
    parser.add_argument("files", nargs="+", metavar="FILE", help=text)
    add_option(parser, "read_degrees")
    group = parser.add_argument_group("error rates")
    for rate in options_of(sensitivity, Group.FALSE_LINKS, Group.MISSED_LINKS):
        text = "Give its lowest and highest plausible value, as 0.1 0.3 or 0.1:0.3; or one value."
        add_option(group, rate, text, type=value_parser(rate, RATE), nargs="+", required=True)
        add_option(group, f"{rate}_spread")
    text = "How many values of α, and how many of β, to try. Default: 5 3."
    steps = value_parser("--steps", whole_number(1))
    group.add_argument("--steps", type=steps, nargs=2, default=(5, 3), metavar="N", help=text)
    text = (
        "The model of the errors: independent, as in the paper (the default); structured, if false links "
        "fall on plausible pairs; or auto, to test which of them fits."
    )
    for name in _SETTINGS:
        if name == "errors":  # its default is not that of `correct`
            add_option(parser, name, default=INDEPENDENT, help=text)
        else:
            add_option(parser, name)
    output = parser.add_mutually_exclusive_group()
    text = "Print the range of the corrected histogram at each degree instead."
    output.add_argument("--histogram", action="store_true", help=text)
    output.add_argument("--json", action="store_true", help="Print both tables as JSON.")
    add_read_flags(parser)


def run(args: argparse.Namespace, console: Console) -> None:
    alpha, beta = _range("alpha", args.alpha), _range("beta", args.beta)
    expand_side_files(args)
    data = read_files(expanded(args.files), read_options(args), console, args.read_degrees)
    study = sensitivity(
        data if len(data) > 1 else data[0],
        alpha,
        beta,
        spreads=(args.alpha_spread, args.beta_spread),
        steps=args.steps,
        **{name: getattr(args, name) for name in _SETTINGS},
    )
    console.note(study.summary)
    histogram = pd.DataFrame(study.envelope()._asdict())
    if args.json:
        tables = {"combinations": records(study.table), "histogram": records(histogram)}
        print_json({"summary": study.summary, **tables}, console)
    else:
        write_stdout(to_csv(histogram if args.histogram else study.table))


def _range(name: str, given: list[Rate]) -> Range:
    values = [end for value in given for end in (value if isinstance(value, RateRange) else [value])]
    if len(values) > 2:
        raise InputError.of(
            "invalid-value",
            "{rate} takes the two ends of a range, not {count} values. Set --steps to try more between them.",
            rate=Option(name),
            count=len(values),
        )
    return values[0], values[-1]
