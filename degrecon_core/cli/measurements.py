"""What `degrecon rates`, `counts` and `sensitivity` share: reading their files, and printing JSON."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from degrecon_core.analysis.inputs import read_measurements
from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import add_option
from degrecon_core.cli.inputs import source
from degrecon_core.cli.streams import write_stdout
from degrecon_core.errors import InputError
from degrecon_core.export.tables import with_nulls
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.network import Network
from degrecon_core.readers import ReadOptions


def read_files(
    paths: Sequence[str], options: ReadOptions, console: Console, degrees: bool = False
) -> list[Network | Degrees]:
    """Read each file with the same flags, and print its import report."""
    files = read_measurements([source(path, options) for path in paths], options, degrees)
    console.report_files(files)
    return [file.data for file in files]


def read_networks(paths: Sequence[str], options: ReadOptions, console: Console) -> list[Network]:
    measurements = read_files(paths, options, console)
    networks = [data for data in measurements if isinstance(data, Network)]
    if len(networks) < len(measurements):
        raise InputError.of(
            "links-needed",
            "This command needs the links, and a degree file has none. Give the network itself.",
        )
    return networks


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add_option(parser, "level")
    parser.add_argument("--json", action="store_true", help="Print JSON instead of a table.")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows, with None for NaN."""
    return list(with_nulls(table).to_dict("records"))


def print_json(result: dict[str, Any], console: Console) -> None:
    """The result with every warning of this run, the readers' included."""
    warnings = {"warnings": console.warnings, "warning_codes": [each.code for each in console.warnings]}
    write_stdout(json.dumps(result | warnings, indent=2, allow_nan=False) + "\n")
