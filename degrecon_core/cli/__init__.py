"""The `degrecon` command. Nothing slow is imported until `main` has taken charge of Ctrl-C."""

import os
import sys

__all__ = ["main"]

_INTERRUPTED = 130


def main(argv: list[str] | None = None) -> int:
    """Run a sub-command, or else open the dashboard. Returns the exit status."""
    words = sys.argv[1:] if argv is None else argv
    try:
        if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
            from degrecon_core.cli.dashboard import open_dashboard

            return open_dashboard(words)
        if argv is None:  # the process is the command's own
            _exit_on_interrupt()
        from degrecon_core.cli import dispatch

        return dispatch.main(words)
    except KeyboardInterrupt:
        return _INTERRUPTED


def _exit_on_interrupt() -> None:
    """While a library is loading, a KeyboardInterrupt can be swallowed, or turned into an ImportError."""
    import signal

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
