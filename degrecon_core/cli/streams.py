"""The standard streams, any of which may be closed, full, or a pipe whose reader has left."""

import errno
import io
import os
import sys
from contextlib import suppress
from typing import BinaryIO, TextIO

from degrecon_core.errors import InputError
from degrecon_core.model.text import printable

STANDARD = "-"  # as a file name: standard input or output


def use_utf8() -> None:
    """α and β must print whatever the system's code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise InputError.of(
            "stdin-closed", "Standard input is closed, so - cannot be read. Give the file's name instead."
        )
    return sys.stdin.buffer


def write_stdout(content: str | bytes) -> None:
    """A reader that leaves early, as `head` does, has what it wanted. Any other failure is refused."""
    if isinstance(content, str) and sys.stdout is not None and sys.stdout.isatty():
        content = harmless(content)
    try:
        _write(sys.stdout, content)
    except OSError as error:
        if not is_closed_pipe(error):
            raise InputError.of(
                "stdout-unwritable",
                "Cannot write to standard output: {reason}. Redirect it to a file on a disk with free space.",
                reason=error.strerror,
            ) from None


def write_stderr(text: str) -> None:
    """A failure here can be reported nowhere, and must not cost the result."""
    with suppress(OSError):
        _write(sys.stderr, harmless(text))


def harmless(text: str) -> str:
    """The same lines, without the control characters by which a user's file could drive a terminal."""
    return "\n".join(map(printable, text.split("\n")))


def is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == errno.EINVAL)


def _write(stream: TextIO | None, content: str | bytes) -> None:
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    try:
        if isinstance(content, str):
            stream.write(content)
        else:
            stream.buffer.write(content)
        stream.flush()
    except OSError:
        with open(os.devnull, "wb") as null:  # or Python would try the buffer again at exit, and complain
            os.dup2(null.fileno(), stream.fileno())
        raise
