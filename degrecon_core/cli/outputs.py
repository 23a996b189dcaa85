"""Output files: they replace nothing but an earlier output of their kind, and arrive whole or not at all."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from degrecon_core.analysis.saved import SIGNATURE
from degrecon_core.cli.streams import STANDARD, is_closed_pipe, write_stdout
from degrecon_core.errors import InputError
from degrecon_core.export.files import holds_something_else, require_writable, write_whole, writing
from degrecon_core.messages import Quoted

_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class OutputKind(NamedTuple):
    """What a flag writes. Every release's files of this kind start with `signature`."""

    flag: str
    title: str
    example: str
    signature: bytes


class Output(NamedTuple):
    kind: OutputKind
    path: str


REPORT = OutputKind(
    "--report",
    "report",
    "report.html",
    rb"(?s)<!doctype html>.*<title>(Corrected|Compared|Reference) degree histogram",
)
JSON = OutputKind(
    "--json", "JSON result", "result.json", rb'\{\s*"format_version": \d+,\s*"degrecon_version"'
)
REFUSAL = JSON._replace(title="JSON refusal", signature=JSON.signature + rb': "[^"]*",\s*"error"')
NODE_TABLE = OutputKind(
    "--node-table",
    "node table",
    "corrected-nodes.csv",
    rb"(label,)?observed,estimate,low,high,(count,)?hub_probability(,observed_average)?\r?\n",
)
LINK_TABLE = OutputKind(
    "--link-table", "link table", "links.csv", rb"source,target,detected,probability\r?\n"
)
GRAPHML = OutputKind(
    "--graphml", "GraphML result", "corrected.graphml", rb"<\?xml [^>]*>\s*<!-- Corrected by degrecon"
)
CHANGE_TABLE = OutputKind("--node-table", "node table", "changes.csv", rb"label,a_detected,b_detected,")
SUBJECT_TABLE = OutputKind("--subject-table", "subject table", "subjects.csv", rb"side,subject,file,")
SAVED = OutputKind("--save", "saved analysis", "work.degrecon", SIGNATURE)


def add_common_output_flags(parser: argparse.ArgumentParser) -> Callable[..., argparse.Action]:
    """Those of `correct` and `compare` alike. Returns what adds more to their group."""
    text = "If FILE is -, that output replaces the CSV on standard output."
    add = parser.add_argument_group("further output", text).add_argument
    add("--report", metavar="FILE", help="Write a self-contained HTML report.")
    text = "Write the result, or the refusal, as JSON. To print it, put --json last and give no FILE."
    add("--json", metavar="FILE", nargs="?", const=STANDARD, help=text)
    text = "Write the input files and the settings as one file that opens again, such as work.degrecon."
    add("--save", metavar="FILE", help=text)
    return add


def outputs_in(args: argparse.Namespace, kinds: Mapping[str, OutputKind]) -> list[Output]:
    """Those that were asked for. `kinds` is by the name of the argument."""
    return [Output(kind, path) for name, kind in kinds.items() if (path := getattr(args, name)) is not None]


def require_safe(outputs: Iterable[Output], inputs: Iterable[str], command: str = "correct") -> None:
    """Refuse an output that cannot be written, or would replace an input, an output or a foreign file."""
    taken = {_identity(os.path.expanduser(path)) for path in inputs}
    for kind, path in outputs:
        identity = STANDARD if path == STANDARD else _identity(path)
        how = f"{kind.flag} is followed by the file to write, as in: degrecon {command} FILE… {kind.flag} "
        how += f"{kind.example}."
        if kind is JSON:
            how += " To print the JSON instead, put --json last."
        if identity in taken:
            raise InputError.of(
                "output-would-overwrite",
                "{path} is already an input or another output. Give each output its own name. {how}",
                path=Quoted(path),
                how=how,
            )
        if path != STANDARD and holds_something_else(path, kind.signature):
            raise InputError.of(
                "output-would-overwrite",
                "{flag} would overwrite {path}, which is not an earlier {title}, so it was left alone. {how}",
                flag=kind.flag,
                path=Quoted(path),
                title=kind.title,
                how=how,
            )
        if not is_stream(path):
            with _signals_deferred():
                require_writable(path)
        taken.add(identity)


def write_all(texts: Mapping[str, str | bytes]) -> None:
    """Files come first and standard output last, as the reader of a stream may stop early."""
    with _signals_deferred():
        write_whole({path: _encoded(text) for path, text in texts.items() if not is_stream(path)})
    for path in filter(is_stream, texts):
        if path != STANDARD:
            _write_stream(path, _encoded(texts[path]))
    if STANDARD in texts:
        write_stdout(texts[STANDARD])


def _write_stream(path: str, content: bytes) -> None:
    """A reader that leaves early has what it wanted."""
    with writing(path):
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            if not is_closed_pipe(error):
                raise


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Ctrl-C or a request to end takes effect after this block, so that it leaves no temporary file."""
    received: list[int] = []
    numbers = _ENDING_SIGNALS if threading.current_thread() is threading.main_thread() else []
    handlers = {number: signal.signal(number, lambda got, _: received.append(got)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in received:
            signal.raise_signal(number)


def _identity(path: str) -> object:
    """Equal for two names of one file, links included. "-" is whatever standard input reads."""
    try:
        status = os.stat(sys.stdin.fileno() if path == STANDARD and sys.stdin else path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def is_stream(path: str) -> bool:
    """Standard output, a pipe or a device: these are written to, never replaced."""
    if path == STANDARD or path.startswith(("/dev/std", "/dev/fd/")):
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _encoded(text: str | bytes) -> bytes:
    return text.encode(errors="backslashreplace") if isinstance(text, str) else text
