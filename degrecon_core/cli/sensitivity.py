"""`degrecon sensitivity`: the correction over a plausible range of α and β."""

import argparse
from typing import Any

import pandas as pd

from degrecon_core.cli.common import add_mode_flag, load_all, note
from degrecon_core.cli.knowledge import add_errors_flag
from degrecon_core.cli.measurements import print_json, records
from degrecon_core.cli.read_flags import add_read_flags, read_options
from degrecon_core.errors import InputError
from degrecon_core.export.tables import to_csv
from degrecon_core.routes.settings import INDEPENDENT
from degrecon_core.studies.sensitivity import Range, sensitivity


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sensitivity",
        allow_abbrev=False,
        help="correct over a range of error rates, when they are a guess",
        description="Print the corrected mean degree at each combination of rates as CSV, marking those that "
        "the data rule out.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="the measured network, or several of them")
    parser.add_argument("--degrees", action="store_true", help="FILE is a degree histogram or sequence")
    group = parser.add_argument_group("error rates")
    for rate in ("alpha", "beta"):
        text = f"the lowest and highest plausible {rate}, or one value"
        group.add_argument(f"--{rate}", type=float, nargs="+", required=True, metavar="RATE", help=text)
        text = f"how much {rate} differs from node to node (default 0)"
        group.add_argument(f"--{rate}-spread", type=float, default=0.0, metavar="S", help=text)
    text = "how many values of alpha and of beta to try (default 5 3)"
    group.add_argument("--steps", type=int, nargs=2, default=(5, 3), metavar="N", help=text)
    add_mode_flag(parser)
    add_errors_flag(parser, INDEPENDENT)
    parser.add_argument(
        "--partners", type=int, metavar="N", help="possible partners of a node (default n - 1)"
    )
    output = parser.add_mutually_exclusive_group()
    text = "print the range of the corrected histogram at each degree instead"
    output.add_argument("--histogram", action="store_true", help=text)
    output.add_argument("--json", action="store_true", help="print both tables as JSON")
    add_read_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    alpha, beta = _range("--alpha", args.alpha), _range("--beta", args.beta)
    data = [file.data for file in load_all(args.files, read_options(args), args.degrees)]
    study = sensitivity(
        data if len(data) > 1 else data[0],
        alpha,
        beta,
        spreads=(args.alpha_spread, args.beta_spread),
        steps=args.steps,
        mode=args.mode,
        partners=args.partners,
        errors=args.errors,
    )
    note(study.summary)
    histogram = pd.DataFrame(study.envelope()._asdict())
    if args.json:
        print_json(
            {"summary": study.summary, "combinations": records(study.table), "histogram": records(histogram)}
        )
    else:
        print(to_csv(histogram if args.histogram else study.table), end="")


def _range(flag: str, values: list[float]) -> Range:
    if len(values) > 2:
        raise InputError(
            f"{flag} takes the two ends of a range, not {len(values)} values. Set --steps for more."
        )
    return values[0], values[-1]
