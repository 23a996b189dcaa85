"""The command and the Python lines that reproduce a correction."""

import shlex
from dataclasses import asdict, replace
from typing import Any

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.request import Request
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.options.front_ends import flags_for
from degrecon_core.readers import NamedBytes
from degrecon_core.routes.settings import Settings


def rate_keywords(rates: ErrorRates) -> dict[str, float]:
    """The arguments that rebuild these rates exactly."""
    return {name: value for name, value in asdict(rates).items() if value or name in ("alpha", "beta")}


def file_words(names: list[str]) -> list[str]:
    return [f"./{name}" if name.startswith("-") and name != "-" else name for name in names]


def correct_line(names: list[str], flags: list[str]) -> str:
    """`degrecon correct` on these files, quoted for a POSIX shell."""
    return shlex.join(["degrecon", "correct", *file_words(names), *flags])


def request_keywords(request: Request) -> dict[str, Any]:
    """The keywords of `correct`, except the files and how they are read."""
    given = (request.procedure.keywords() if request.procedure else {}) | request.known.keywords()
    given |= {name: file.name for name, file in given.items() if isinstance(file, NamedBytes)}
    if request.degrees and request.options.complete is not None:
        given["complete"] = request.options.complete
    return given | {
        name: value for name, value in vars(request.settings).items() if value != getattr(Settings, name)
    }


def request_flags(request: Request) -> list[str]:
    options = replace(request.options, complete=None) if request.degrees else request.options
    return [*["--degrees"] * request.degrees, *flags_for(options.as_keywords() | request_keywords(request))]


def _as_run(analysis: Analysis) -> Request:
    """The request, with the cut-off that was chosen."""
    settings = replace(
        analysis.settings, cutoff=analysis.fit.cutoff, mode=analysis.direction or Settings.mode
    )
    return replace(Request.of(analysis), settings=settings)


def shell_command(analysis: Analysis) -> str:
    """The line that repeats a correction."""
    request = _as_run(analysis)
    if request.procedure:
        return correct_line(
            [], [*flags_for({request.procedure.given: request.names[0]}), *request_flags(request)]
        )
    return correct_line(request.names, request_flags(request))


def python_lines(analysis: Analysis) -> str:
    """A script that leaves the same result in `fit`."""
    keywords = request_keywords(_as_run(analysis))
    if analysis.procedure:
        file = analysis.files[0]
        fit = call(
            "dr.correct", [], {analysis.procedure.given: file.name} | keywords | file.options.as_keywords()
        )
        return f"import degrecon_core as dr\n\nfit = {fit}\n"
    reader = "dr.read_network" if analysis.network else "dr.read_degrees"
    reads = [call(reader, [repr(file.name)], file.options.as_keywords()) for file in analysis.files]
    data = reads[0] if len(reads) == 1 else "[\n" + "".join(f"    {read},\n" for read in reads) + "]"
    return f"import degrecon_core as dr\n\ndata = {data}\nfit = {call('dr.correct', ['data'], keywords)}\n"


def call(function: str, positional: list[str], keywords: dict[str, Any]) -> str:
    arguments = [*positional, *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"{function}({', '.join(arguments)})"
