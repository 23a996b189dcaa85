"""Hand a file to `worker`, through pipes, and turn its failures into refusals."""

import json
import os
import subprocess
import sys
from typing import Any

from degrecon_core.errors import InputError
from degrecon_core.readers.binary import worker

_NAMES = {"workbook": "workbook", "matlab": "MATLAB file"}


def run_isolated(task: str, content: bytes, part: str | None, budget: int) -> tuple[Any, bytes]:
    """The worker's answer and payload. It may take `budget` bytes of memory."""
    command = [sys.executable, "-P", worker.__file__, json.dumps([task, part, budget])]
    environment = os.environ | {
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
    }
    what = _NAMES[task]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, env=environment, timeout=60 + len(content) / 1e5
        )
    except (OSError, subprocess.TimeoutExpired):
        raise InputError.of(
            "reader-failed",
            "The reader of the {what} took too long, or could not be started. Save the network as CSV.",
            what=what,
        ) from None
    if done.returncode == worker.TOO_LARGE or b"memory allocation" in done.stderr:
        raise InputError.of(
            "file-too-large",
            "The {what} is damaged, or would take more than {megabytes:,.0f} MB of memory. Remove stray "
            "cells and other data from it, or save the network as CSV.",
            what=what,
            megabytes=budget / 10**6,
        )
    if done.returncode:
        raise InputError.of(
            "file-damaged",
            "The {what} is damaged, cut short, protected by a password or of another kind. Save it again, "
            "or save the network as CSV.",
            what=what,
        )
    answer, _, payload = done.stdout.partition(b"\n")
    return json.loads(answer), payload
