"""The command and the Python lines that reproduce a correction."""

import re
import shlex
from dataclasses import asdict, replace
from typing import Any

from degrecon_core.analysis import Analysis
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.options import EACH
from degrecon_core.routes.settings import AUTO

_SWITCHES = {
    "directed": {True: "--directed", False: "--undirected"},
    "header": {True: "--header", False: "--no-header"},
    "complete": {True: "--complete", False: "--incomplete"},
    "only_checked": {True: "--only-checked", False: "--all-pairs"},
}


def rate_keywords(rates: ErrorRates) -> dict[str, float]:
    """The arguments that rebuild these rates exactly."""
    return {name: value for name, value in asdict(rates).items() if value or name in ("alpha", "beta")}


def as_flags(options: ReadOptions) -> list[str]:
    """The command-line flags that give these settings.

    Examples
    --------
    >>> as_flags(ReadOptions(directed=False, columns=("pre", 3), threshold=-0.5))
    ['--undirected', '--columns', 'pre,3', '--threshold=-0.5']
    """
    flags: list[str] = []
    for name, value in options.as_keywords().items():
        if name in _SWITCHES:
            flags.append(_SWITCHES[name][value])
        elif name == "nodes" and isinstance(value, tuple):
            flags += [word for label in value for word in _flag("node_label", label)]
        else:
            flags += _flag(name, "none" if value is False else value)
    return flags


def _flag(name: str, value: object) -> list[str]:
    text = str(value)
    if isinstance(value, tuple):
        text = ",".join(re.sub(r"[,\\]", r"\\\g<0>", str(part)) for part in value)
    flag = "--" + name.replace("_", "-")
    return [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def correct_line(names: list[str], flags: list[str]) -> str:
    """`degrecon correct` on these files, quoted for a POSIX shell."""
    files = [f"./{name}" if name.startswith("-") and name != "-" else name for name in names]
    return shlex.join(["degrecon", "correct", *files, *flags])


def keyword_flags(keywords: dict[str, Any]) -> list[str]:
    """The flags for these keywords of `correct`."""
    return [
        word
        for name, value in keywords.items()
        for word in ([_SWITCHES[name][value]] if name in _SWITCHES else _flag(name, value))
    ]


def shell_command(analysis: Analysis) -> str:
    """The line that repeats a correction."""
    files = analysis.files
    if analysis.procedure:
        given = keyword_flags({analysis.procedure.given: files[0].name} | analysis.procedure.keywords())
        return correct_line([], [*given, *as_flags(files[0].options), *keyword_flags(_keywords(analysis))])
    kind = [] if analysis.network else ["--degrees"]
    names, options = [file.name for file in files], files[0].options  # all are read with the same settings
    if len({file.options.layer for file in files}) > 1:
        names, options = list(dict.fromkeys(names)), replace(options, layer=EACH)
    return correct_line(names, [*kind, *as_flags(options), *keyword_flags(_keywords(analysis))])


def python_lines(analysis: Analysis) -> str:
    """A script that leaves the same result in `fit`."""
    if analysis.procedure:
        file, procedure = analysis.files[0], analysis.procedure
        keywords = {procedure.given: file.name} | procedure.keywords() | file.options.as_keywords()
        fit = _call("dr.correct", [], keywords | _keywords(analysis))
        return f"import degrecon_core as dr\n\nfit = {fit}\n"
    reader = "dr.read_network" if analysis.network else "dr.read_degrees"
    reads = [_call(reader, [repr(file.name)], file.options.as_keywords()) for file in analysis.files]
    data = reads[0] if len(reads) == 1 else "[\n" + "".join(f"    {read},\n" for read in reads) + "]"
    fit = _call("dr.correct", ["data"], _keywords(analysis))
    return f"import degrecon_core as dr\n\ndata = {data}\nfit = {fit}\n"


def _keywords(analysis: Analysis) -> dict[str, Any]:
    given: dict[str, Any] = analysis.known.keywords() | {
        "complete": analysis.complete,
        "method": analysis.fit.method,
        "cutoff": analysis.fit.cutoff,
        "mode": analysis.direction,
        "partners": analysis.settings.partners,
        "errors": None if analysis.settings.errors == AUTO else analysis.settings.errors,
    }
    if isinstance(given.get("reference"), NamedBytes):
        given["reference"] = given["reference"].name
    return {name: value for name, value in given.items() if value is not None}


def _call(function: str, positional: list[str], keywords: dict[str, Any]) -> str:
    return (
        f"{function}({', '.join([*positional, *(f'{name}={value!r}' for name, value in keywords.items())])})"
    )
