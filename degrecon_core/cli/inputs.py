"""The files that a command line names: wildcards, standard input and saved analyses."""

import argparse
import glob
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from degrecon_core.analysis.request import Request
from degrecon_core.analysis.saved import is_saved, read_saved
from degrecon_core.cli.streams import STANDARD, standard_input
from degrecon_core.errors import InputError
from degrecon_core.messages import Option, Quoted
from degrecon_core.model.text import some
from degrecon_core.options.table import OPTIONS, Group
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.source import held

# The options that name one file beside the measurements.
_SIDE_FILES = [name for name, spec in OPTIONS.items() if spec.metavar == "FILE" and spec.group != Group.INPUT]


def matches(word: str) -> list[str]:
    """The files that a pattern matches, sorted. A file's own name, or a word without wildcards, is kept."""
    path = os.path.expanduser(word)
    if not set("*?[") & set(word) or "://" in word or os.path.lexists(path):
        return [word]
    return sorted(match for match in glob.glob(path) if not os.path.isdir(match))


def expanded(words: Iterable[str]) -> list[str]:
    """File names, with wildcards expanded as by a POSIX shell. Windows shells leave that to the program."""
    paths = []
    for word in words:
        if not (found := matches(word)):
            raise InputError.of(
                "no-file-matches",
                "No file matches {pattern}. Check the pattern, and the folder in which the command runs.",
                pattern=Quoted(word),
            )
        paths += found
    return paths


def expand_side_files(args: argparse.Namespace) -> list[str]:
    """Expand, in place, the flags that name a file beside the measurements. Returns those files."""
    patterns = {name: word for name in _SIDE_FILES if (word := getattr(args, name, None))}
    for name, word in patterns.items():
        paths = expanded([word])
        if len(paths) > 1:
            raise InputError.of(
                "several-files-match",
                "{option} takes one file, and {pattern} matches {paths}. Name one of them.",
                option=Option(name),
                pattern=Quoted(word),
                paths=some(paths),
            )
        setattr(args, name, paths[0])
    return [getattr(args, name) for name in patterns]


def source(path: str, options: ReadOptions) -> str | NamedBytes:
    """What to read for a path. "-" is standard input. That and a pipe are held, to be read again."""
    if path != STANDARD and (os.path.isfile(path) or not os.path.exists(path)):
        return path
    return NamedBytes(path, held(standard_input() if path == STANDARD else path, options).content)


def requests_in(paths: Sequence[str], flags: Mapping[str, Any]) -> tuple[Request, ...]:
    """Those of a saved analysis; none if the files are anything else. `flags` are the settings given."""
    if not any(map(is_saved, paths)):
        return ()
    requests = read_saved(paths[0], flags.get("max_bytes")).requests if len(paths) == 1 else ()
    allowed = {"max_bytes", "errors"} if len(requests) == 1 else {"max_bytes"}
    if not requests or flags.keys() - allowed:
        raise InputError.of(
            "saved-analysis-with-options",
            "A saved analysis has its own files and settings. Give it alone, with flags only for the output; "
            "a correction also takes {errors}. To change more, open it on the dashboard; or unzip it, and "
            "give its files.",
        )
    return tuple(request.with_errors(flags.get("errors")) for request in requests)
