"""What `degrecon rates`, `counts` and `sensitivity` share: reading their files, and printing JSON."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from degrecon_core.cli.common import load_all
from degrecon_core.errors import InputError
from degrecon_core.export.tables import with_nulls
from degrecon_core.model.network import Network
from degrecon_core.readers import ReadOptions


def read_networks(paths: Sequence[str], options: ReadOptions) -> list[Network]:
    """Read each file with the same flags, and print its import report."""
    files = load_all(paths, options)
    networks = [file.data for file in files if isinstance(file.data, Network)]
    if len(networks) < len(files):
        raise InputError("This command needs the links, and a degree file has none. Give the network itself.")
    return networks


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=float, default=0.9, help="coverage of the intervals (default 0.9)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows, with None for NaN."""
    return list(with_nulls(table).to_dict("records"))


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))
