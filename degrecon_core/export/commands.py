"""The command and the Python lines that reproduce a correction."""

import shlex
from dataclasses import asdict
from typing import Any

from degrecon_core.cli.read_flags import as_flags
from degrecon_core.export.correction import Correction
from degrecon_core.model.error_rates import ErrorRates


def rate_keywords(rates: ErrorRates) -> dict[str, float]:
    """The arguments that rebuild these rates exactly."""
    return {name: value for name, value in asdict(rates).items() if value or name in ("alpha", "beta")}


def rate_flags(rates: ErrorRates) -> list[str]:
    pairs = ((f"--{name.replace('_', '-')}", repr(value)) for name, value in rate_keywords(rates).items())
    return [word for pair in pairs for word in pair]


def shell_command(correction: Correction) -> str | None:
    """The `degrecon correct` line for a POSIX shell; None if the files were read with different settings."""
    files = correction.files
    if len({file.options for file in files}) > 1:
        return None
    names = ["./" * (file.name.startswith("-") and file.name != "-") + file.name for file in files]
    flags = [word for name, value in _keywords(correction).items() for word in (f"--{name}", str(value))]
    kind = [] if correction.network else ["--degrees"]
    words = [*names, *kind, *as_flags(files[0].options), *rate_flags(correction.rates), *flags]
    return shlex.join(["degrecon", "correct", *words])


def python_lines(correction: Correction) -> str:
    """A script that leaves the same result in `fit`."""
    reader = "dr.read_network" if correction.network else "dr.read_degrees"
    reads = [_call(reader, [repr(file.name)], file.options.as_keywords()) for file in correction.files]
    data = reads[0] if len(reads) == 1 else "[\n" + "".join(f"    {read},\n" for read in reads) + "]"
    return (
        f"import degrecon_core as dr\n\ndata = {data}\n"
        f"rates = {_call('dr.ErrorRates', [], rate_keywords(correction.rates))}\n"
        f"fit = {_call('dr.reconstruct', ['data', 'rates'], _keywords(correction))}\n"
    )


def _keywords(correction: Correction) -> dict[str, Any]:
    fit = correction.fit
    given = {
        "method": fit.method,
        "cutoff": fit.cutoff,
        "mode": correction.direction,
        "partners": correction.partners,
    }
    return {name: value for name, value in given.items() if value is not None}


def _call(function: str, positional: list[str], keywords: dict[str, Any]) -> str:
    return (
        f"{function}({', '.join([*positional, *(f'{name}={value!r}' for name, value in keywords.items())])})"
    )
