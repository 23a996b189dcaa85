"""The `degrecon` command."""

import sys


def main(argv: list[str] | None = None) -> int:
    """Run a sub-command, or else open the dashboard. Returns the exit status."""
    from degrecon_core.cli.dispatch import dispatch  # the report imports cli.read_flags, and so this file

    return dispatch(sys.argv[1:] if argv is None else argv)
