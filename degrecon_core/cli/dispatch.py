"""Choose between the sub-commands and the dashboard, and turn refusals into messages."""

import argparse
import io
import os
import sys

from degrecon_core.cli import compare, correct, counts, rates, sensitivity
from degrecon_core.cli.common import note, show_progress
from degrecon_core.cli.dashboard import open_dashboard
from degrecon_core.errors import InputError
from degrecon_core.progress import reporting
from degrecon_core.version import __version__


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="degrecon",
        description="Correct a measured network's degree histogram for false and missed links.",
        epilog="With no sub-command, degrecon opens the dashboard and passes any flags to Streamlit, "
        "as in: degrecon --server.port 8600",
    )
    parser.add_argument("--version", action="version", version=f"degrecon {__version__}")
    subparsers = parser.add_subparsers(title="sub-commands", metavar="COMMAND", required=True)
    for command in (correct, compare, rates, counts, sensitivity):
        command.register(subparsers)
    return parser


def main(argv: list[str] | None = None) -> int:
    """Run a sub-command, or else open the dashboard. Returns the exit status."""
    argv = sys.argv[1:] if argv is None else argv
    if not argv or (argv[0].startswith("--") and argv[0] not in ("--help", "--version")):
        return open_dashboard(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # α and β must print whatever the system's code page
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        with reporting(show_progress()):
            args.run(args)
        sys.stdout.flush()
    except InputError as error:
        note(f"degrecon: {error}")
        return 2
    except MemoryError:
        note("degrecon: this does not fit in memory. Count the degrees elsewhere and pass --degrees.")
        return 2
    except BrokenPipeError:  # the reader has what it wanted, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
