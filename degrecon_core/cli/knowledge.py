"""The flags that `correct` and `compare` share, and the request that they describe."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from degrecon_core.analysis.request import Request
from degrecon_core.cli.flags import FlagGroup, add_option, add_options, value_parser
from degrecon_core.cli.inputs import source
from degrecon_core.cli.read_flags import read_options
from degrecon_core.options.checking import from_keywords
from degrecon_core.options.kinds import RATE
from degrecon_core.options.table import Group, names_in
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings


def add_correction_flags(parser: argparse.ArgumentParser) -> None:
    """What is known of a network's errors, and the settings of a correction."""
    add_option(parser, "read_degrees")
    section = parser.add_argument_group
    text = (
        "Give one rate of false links and one of missed links; or --reference; or three or more measurements "
        "of one network, and no rate. With only a rate of missed links, α is bounded from the structure of a "
        "clustered network. Any rate may be a range, such as --recall 0.4:0.6; the intervals then hold "
        "wherever in it the rate lies."
    )
    section("what you know", text)
    add_rates(section("false links (give one)"), names_in(Group.FALSE_LINKS))
    add_rates(section("missed links (give one)"), names_in(Group.MISSED_LINKS))
    add_options(section("uneven or uncertain rates"), names_in(Group.RATE_DETAILS))
    add_options(section("a guess, a reference, or a sample of the nodes"), names_in(Group.EVIDENCE))
    add_options(
        section("method"), names_in(Group.METHOD), {"cutoff": "By default it is chosen from the data."}
    )


def add_rates(group: FlagGroup, names: Iterable[str], **overrides: Any) -> None:
    """The flags of rates that may be ranges."""
    for name in names:
        add_option(group, name, type=value_parser(name, RATE), **overrides)


def request_of(
    args: argparse.Namespace, given: str, paths: list[str], kind: type[Procedure] = Procedure
) -> Request:
    """`given` says what the files hold: "data", "p_values" or "series"."""
    options = read_options(args)
    side_files = {
        name: source(path, options) for name in ("nodes", "checked") if (path := getattr(args, name))
    }
    known = from_keywords(Knowledge, vars(args))
    known = replace(known, reference=source(args.reference, options)) if args.reference else known
    if isinstance(file := known.checked_nodes_file, str):
        known = replace(known, reference_nodes=source(file, options))
    procedure = kind.of(given, vars(args))
    return Request(
        tuple(source(path, options) for path in paths),
        replace(options, **side_files),  # type: ignore[arg-type]
        known,
        from_keywords(Settings, vars(args)),
        procedure,
        args.read_degrees,
        getattr(args, "rates_source", None),
    )
