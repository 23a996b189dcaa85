"""The `degrecon` command."""

from degrecon_core.cli.dispatch import main

__all__ = ["main"]
