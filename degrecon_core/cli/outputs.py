"""Output files: they replace nothing but an earlier output of their kind, and arrive whole or not at all."""

import argparse
import os
import re
import shutil
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from degrecon_core.analysis.saved import SIGNATURE
from degrecon_core.errors import InputError

STANDARD = "-"  # standard input or output
_HEAD_BYTES = 2000  # enough to hold any kind's signature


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
NODE_TABLE = OutputKind(
    "--node-table",
    "node table",
    "corrected-nodes.csv",
    rb"(label,)?observed,estimate,low,high,(count,)?hub_probability\r?\n",
)
LINK_TABLE = OutputKind(
    "--link-table", "link table", "links.csv", rb"source,target,detected,probability\r?\n"
)
GRAPHML = OutputKind(
    "--graphml", "GraphML result", "corrected.graphml", rb"<\?xml [^>]*>\s*<!-- Corrected by degrecon"
)
CHANGE_TABLE = OutputKind("--node-table", "node table", "changes.csv", rb"label,a_detected,b_detected,")
SAVED = OutputKind("--save", "saved analysis", "work.degrecon", SIGNATURE)


def add_common_output_flags(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Those of `correct` and `compare` alike. Returns what adds more to their group."""
    text = "A FILE of - replaces the CSV on standard output."
    add = parser.add_argument_group("further output", text).add_argument
    add("--report", metavar="FILE", help="write a self-contained HTML report")
    add("--json", metavar="FILE", nargs="?", const=STANDARD, help="write the result as JSON")
    add("--save", metavar="FILE", help="write the files and settings as one file, such as work.degrecon")
    return add


def outputs_in(args: argparse.Namespace, kinds: Mapping[str, OutputKind]) -> list[Output]:
    """Those that were asked for. `kinds` is by the name of the argument."""
    return [Output(kind, path) for name, kind in kinds.items() if (path := getattr(args, name)) is not None]


def require_safe(outputs: Iterable[Output], inputs: Iterable[str], command: str = "correct") -> None:
    """Refuse an output that would replace an input, another output, or a file that is not one of ours."""
    taken = {_identity(os.path.expanduser(path)) for path in inputs}
    for kind, path in outputs:
        identity = STANDARD if path == STANDARD else _identity(path)
        how = f"{kind.flag} is followed by the file to write, as in: degrecon {command} FILE… {kind.flag} "
        how += f"{kind.example}."
        if kind is JSON:
            how += " To print the JSON instead, put --json last."
        if identity in taken:
            raise InputError(
                f"{path} is already an input or another output. Give each output its own name. {how}"
            )
        if path != STANDARD and _holds_something_else(kind, path):
            raise InputError(
                f"{kind.flag} would overwrite {path}, which is not an earlier {kind.title}, so nothing was "
                f"written. {how}"
            )
        taken.add(identity)


def write_all(texts: Mapping[str, str | bytes]) -> None:
    """Write each text beside its file, and move them into place only once all are written."""
    drafts: dict[str, Path] = {}
    try:
        for path, text in texts.items():
            if not _is_stream(path):
                with _writing(path):
                    target = Path(os.path.realpath(path))
                    drafts[path] = target.with_name(f".degrecon-{uuid.uuid4().hex}.tmp")
                    drafts[path].write_bytes(_encoded(text))
                    if target.exists():
                        target.open("ab").close()  # fails for a folder or a read-only file
                        shutil.copymode(target, drafts[path])
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(os.path.realpath(path))
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    for path in filter(_is_stream, texts):  # last, as their readers may stop early
        if path == STANDARD and isinstance(text := texts[path], str):
            sys.stdout.write(text)
        elif path == STANDARD:
            sys.stdout.buffer.write(_encoded(texts[path]))
        else:
            with _writing(path):
                Path(path).write_bytes(_encoded(texts[path]))


def _identity(path: str) -> object:
    """Equal for two names of one file, links included. "-" is whatever standard input reads."""
    try:
        status = os.stat(sys.stdin.fileno() if path == STANDARD else path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _holds_something_else(kind: OutputKind, path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with _writing(path), open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    return bool(head) and not re.match(kind.signature, head)


def _is_stream(path: str) -> bool:
    """Standard output, a pipe or a device: these are written to, never replaced."""
    if path == STANDARD or path.startswith(("/dev/std", "/dev/fd/")):
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _encoded(text: str | bytes) -> bytes:
    return text.encode(errors="backslashreplace") if isinstance(text, str) else text


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another file or folder.") from None
