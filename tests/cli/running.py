"""Run the command in this process."""

import contextlib
import io
import json
from typing import NamedTuple

from degrecon_core.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        return Done(main(list(map(str, words))), out.getvalue(), err.getvalue())


def refusal(*words):
    """The JSON error of a refused command line, whose message is on standard error too."""
    status, out, err = run(*words, "--json")
    error = json.loads(out)["error"]
    assert status == 2 and f"degrecon: {error['message']}\n" in err
    return error
