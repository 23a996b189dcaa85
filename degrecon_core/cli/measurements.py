"""What `degrecon rates`, `counts` and `sensitivity` share: reading their files, and printing JSON."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from degrecon_core.cli.common import note
from degrecon_core.cli.read_flags import read_options
from degrecon_core.model.network import Network
from degrecon_core.readers import read_network


def read_measurements(paths: Sequence[str], args: argparse.Namespace) -> list[Network]:
    """Read each file with the same flags, and print its import report."""
    networks = []
    for path in paths:
        networks.append(read_network(path, **read_options(args).as_keywords()))
        note(networks[-1].report)
    return networks


def add_level_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=float, default=0.9, help="coverage of the intervals (default 0.9)")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows, with None for NaN."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))
