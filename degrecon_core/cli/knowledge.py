"""The flags that say what is known of the errors. They mirror the keywords of `correct`."""

import argparse
from dataclasses import fields, replace
from typing import Any

from degrecon_core.analysis.request import Request
from degrecon_core.cli.common import add_mode_flag, source
from degrecon_core.cli.read_flags import read_options
from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.options.table import OPTIONS
from degrecon_core.readers.series import NODES_IN
from degrecon_core.readers.statistics import STATISTICS
from degrecon_core.routes.correlations.correlations import CORRELATIONS
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.correlations.samples import TRANSFORMS
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import AUTO, Settings

FIGURES = {
    "fdr": "share of detected links that are false",
    "precision": "share of detected links that are true",
    "specificity": "share of absent pairs that are not reported",
    "recall": "share of true links that are detected",
    "sensitivity": "another name for recall",
}


def add_correction_flags(parser: argparse.ArgumentParser) -> None:
    """The settings of a correction, and what is known of a network's errors."""
    add = parser.add_argument
    add("--degrees", action="store_true", help="FILE is a degree histogram or a degree sequence")
    add_mode_flag(parser)
    add("--partners", type=int, metavar="N", help="possible partners a node (default: nodes - 1)")
    add("--method", choices=list(ESTIMATORS), default=DEFAULT.name, help=f"default {DEFAULT.name}")
    add("--cutoff", type=float, metavar="C", help="for tsvd and nnls (default: chosen from the data)")
    add_errors_flag(parser, AUTO)
    text = (
        "Give a figure on false links and one on missed links; or a reference; or several files. With only "
        "a figure on missed links, alpha is bounded from the structure of a clustered network."
    )
    group = parser.add_argument_group("what you know", text)
    for name, text in FIGURES.items():
        group.add_argument(f"--{name}", type=float, metavar="SHARE", help=text)
    text = "FILE has the links among a random sample of N nodes; --n-nodes is the size of the sample"
    group.add_argument("--population", type=int, metavar="N", help=text)
    add_reference_flags(group)
    add_rate_flags(parser, required=False)


def add_errors_flag(parser: argparse.ArgumentParser, default: str) -> None:
    text = (
        f"the model of the errors; auto tests whether the network allows independent ones (default {default})"
    )
    parser.add_argument("--errors", choices=OPTIONS["errors"].kind.choices, default=default, help=text)


def add_test_flags(parser: argparse.ArgumentParser) -> None:
    text = "In place of a network and its rates. --threshold is then the p-value at which α and β are given."
    group = parser.add_argument_group("p-values or series", text)
    add = group.add_argument
    add("--p-values", metavar="FILE", help="the unadjusted p-value of every tested pair: a matrix or a table")
    add("--series", metavar="FILE", help="a table with a row a sample and a column a node")
    add(
        "--statistic",
        choices=STATISTICS,
        help="the file holds p-values (default), z-scores, correlations or 1 - p",
    )
    add("--n-samples", type=int, metavar="N", help="the sample size of the correlations")
    add("--listed-below", type=float, metavar="P", help="the list was cut at this p-value; needs --n-nodes")
    add_series_flags(group, "partial")


def add_series_flags(group: Any, correlation: str) -> None:
    add = group.add_argument
    add("--correlation", choices=CORRELATIONS, help=f"default {correlation}; plain counts indirect links too")
    text = "a link is a true |correlation| above R; for real data, where hardly any is exactly 0"
    add("--min-correlation", type=float, metavar="R", help=text)
    add("--nodes-in", choices=NODES_IN, help="where the series' nodes are (default: found, or asked for)")
    add("--transform", choices=TRANSFORMS, help="correlate ranks, or centred log-ratios of counts")
    add("--leave-out", metavar="A,B", help="the series' columns or rows that are no nodes, by name")
    add("--run-starts", metavar="I,J", help="the first sample of each run, if runs were joined end to end")


def request_of(args: argparse.Namespace, given: str, paths: list[str]) -> Request:
    """`given` says what the files hold: "data", "p_values" or "series"."""
    options = read_options(args)
    side_files = {
        name: source(path, options) for name in ("nodes", "checked") if (path := getattr(args, name))
    }
    stated = {field.name: getattr(args, field.name) for field in fields(Knowledge)}
    known = Knowledge(**stated)
    known = replace(known, reference=source(args.reference, options)) if args.reference else known
    procedure = Procedure.of(given, vars(args))
    rates_source = getattr(args, "rates_source", None)
    if procedure and (args.degrees or rates_source):
        raise InputError("P-values and series have no use for --degrees or --rates-source. Leave it out.")
    return Request(
        tuple(source(path, options) for path in paths),
        replace(options, **side_files),  # type: ignore[arg-type]
        known,
        Settings(args.method, args.cutoff, args.mode, args.partners, args.errors),
        procedure,
        args.degrees,
        rates_source,
    )


def add_reference_flags(group: Any) -> None:
    text = "pairs marked 1 or 0, or a trusted network on some of the nodes"
    group.add_argument("--reference", metavar="FILE", help=text)
    text = "which of the two it is (default: pairs, if any is marked 0)"
    group.add_argument("--reference-kind", choices=["pairs", "network"], help=text)
    text = "only its checked pairs count (the default for a gold standard of regulators and targets)"
    group.add_argument("--only-checked", action="store_const", const=True, help=text)
    text = "its checked pairs are a sample, and all pairs count"
    group.add_argument("--all-pairs", dest="only_checked", action="store_const", const=False, help=text)


def add_rate_flags(parser: argparse.ArgumentParser, required: bool) -> None:
    group = parser.add_argument_group("error rates")
    group.add_argument(
        "--alpha", type=float, required=required, help="chance that an absent pair is reported"
    )
    group.add_argument("--beta", type=float, required=required, help="chance that a true link is missed")
    for rate in ("alpha", "beta"):
        text = f"how much {rate} differs from node to node, 0 to below 1 (default 0)"
        group.add_argument(f"--{rate}-spread", type=float, default=0.0, metavar="S", help=text)
        text = f"standard error of an estimated {rate}; widens the bands"
        group.add_argument(f"--{rate}-se", type=float, default=0.0, metavar="SE", help=text)


def error_rates(args: argparse.Namespace) -> ErrorRates:
    return ErrorRates(**{field.name: getattr(args, field.name) for field in fields(ErrorRates)})
