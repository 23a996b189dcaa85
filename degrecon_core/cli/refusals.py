"""Refusals as JSON, for a script that asked for JSON."""

import argparse
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from degrecon_core.cli.inputs import matches
from degrecon_core.cli.outputs import REFUSAL, Output, is_stream, require_safe, write_all
from degrecon_core.cli.streams import STANDARD, write_stdout
from degrecon_core.errors import InputError
from degrecon_core.export.record import FORMAT_VERSION
from degrecon_core.messages import Message
from degrecon_core.options.front_ends import FrontEnd
from degrecon_core.version import __version__

_WRITE_JSON_FILES = ("correct", "compare")  # the other sub-commands' --json takes no file


@contextmanager
def refusing_if_out_of_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError.of(
            "out-of-memory",
            "This does not fit in memory. Use a computer with more[[, or count the degrees elsewhere and "
            "give them with {read_degrees}]].",
        ) from None


def error_record(refusal: Message, front_end: FrontEnd) -> dict[str, Any]:
    fixes = [{"title": fix.title, "changes": dict(fix.changes)} for fix in front_end.fixes(refusal)]
    return {"code": refusal.code, "message": front_end.render(refusal), "fixes": fixes}


def json_document(**fields: Any) -> str:
    """It starts as every JSON result does, so that a later result may replace it."""
    record = {"format_version": FORMAT_VERSION, "degrecon_version": __version__, **fields}
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def write_json_refusal(refusal: Message, front_end: FrontEnd, argv: Sequence[str]) -> None:
    """If `argv` has --json: to its file, where that loses nothing, and otherwise to standard output.

    The command line may not parse, so any of its other words could be an input.
    """
    scanner = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    scanner.add_argument("--json", nargs="?", const=STANDARD)
    found, others = scanner.parse_known_args(argv[1:])
    if found.json is None:
        return
    text = json_document(error=error_record(refusal, front_end))
    if argv[0] in _WRITE_JSON_FILES and not is_stream(found.json):
        others += [word.partition("=")[2] for word in others if word.startswith("--")]
        with suppress(InputError):
            require_safe([Output(REFUSAL, found.json)], [path for word in others for path in matches(word)])
            write_all({found.json: text})
            return
    with suppress(InputError):  # standard error has the refusal, and the status is already that of one
        write_stdout(text)
