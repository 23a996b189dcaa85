"""A comparison as text, JSON, and the lines that reproduce it."""

import json
import shlex
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.origin import analysis_of
from degrecon_core.analysis.request import Request
from degrecon_core.comparing.contrast import LEVEL
from degrecon_core.comparing.result import Comparison, signed
from degrecon_core.export.commands import call, file_words, request_flags, request_keywords
from degrecon_core.export.record import FORMAT_VERSION
from degrecon_core.export.tables import to_csv, with_nulls
from degrecon_core.model.text import printable
from degrecon_core.options.front_ends import flags_for
from degrecon_core.readers.options import EACH
from degrecon_core.version import __version__

_NAMES = {"mean_degree": "Mean degree", "moment_ratio": "⟨k²⟩/⟨k⟩", "exponent": "Tail exponent"}


def _text(form: Callable[[float], str], values: pd.Series) -> list[str]:
    return [form(value) if np.isfinite(value) else "none" for value in values]


def _pairs(form: str, table: pd.DataFrame, suffix: str = "") -> list[str]:
    first, second = (_text(form.format, table[side + suffix]) for side in "ab")
    return [f"{a} → {b}" for a, b in zip(first, second, strict=True)]


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.2g}"


def b_minus_a(result: Comparison) -> str:
    return " − ".join(reversed(result.names))


def differences(result: Comparison) -> pd.DataFrame:
    """`result.table` as text."""
    table = result.table
    seen = _pairs("{:,.2f}", table, "_detected")
    ends = zip(_text(signed, table["low"]), _text(signed, table["high"]), strict=True)
    columns = {
        "Detected": [
            f"{pair} ({change})" for pair, change in zip(seen, _text(signed, table["detected"]), strict=True)
        ],
        result._title: _pairs("{:,.2f}", table),
        b_minus_a(result): _text(signed, table["estimate"]),
        "95 % interval": [f"{low} to {high}" if low != "none" else "" for low, high in ends],
        "p": _text(_p, table["p_value"]),
    }
    if result._of_matrices:  # they are compared as detected
        del columns["Detected"]
    quantities = pd.Index([_NAMES[name] for name in table.index], name=" → ".join(result.names))
    return pd.DataFrame(columns, index=quantities)


def subjects_as_text(result: Comparison) -> pd.DataFrame:
    """The mean degrees that were tested, in a row for each subject or pair. Empty without groups."""
    table, half = result.subjects, len(result.subjects) // 2
    if half < 2:
        return pd.DataFrame()
    names = np.array(
        [printable(file) or f"no. {number}" for file, number in table[["file", "subject"]].values]
    )
    if not result.paired:
        means = _text("{:,.2f}".format, table["mean_degree"])
        return pd.DataFrame({"Side": table["side"], "Subject": names, "Mean degree": means})
    means = pd.DataFrame(table["mean_degree"].to_numpy().reshape(2, half).T, columns=["a", "b"])
    columns = {
        f"Subject ({result.names[0]})": names[:half],
        f"Paired with ({result.names[1]})": names[half:],
        "Mean degree": _pairs("{:,.2f}", means),
        b_minus_a(result): _text(signed, means["b"] - means["a"]),
    }
    return pd.DataFrame(columns)


def differences_table(result: Comparison) -> pd.DataFrame:
    return result.table.reset_index(names="quantity")


def differences_csv(result: Comparison) -> str:
    return to_csv(differences_table(result))


def analyses_of(result: Comparison) -> list[list[Analysis]]:
    """For each side of a comparison of fits, the analysis behind each fit."""
    return [list(map(analysis_of, fits)) for fits in result._fits or ()]


def requests_of(result: Comparison) -> list[list[Request]]:
    """For each side, the request that made it, or else that of each of its fits."""
    if result._asked:
        return [[request] for request in result._asked]
    return [list(map(Request.of, analyses)) for analyses in analyses_of(result)]


def changed_nodes(result: Comparison, count: int) -> tuple[str, pd.DataFrame]:
    """A sentence on the nodes, and the most significant changes as text."""
    if result.nodes is None:
        return "The two sides do not share node labels, so no node is compared.", pd.DataFrame()
    top, found = result.nodes.head(count), int((result.nodes["q_value"] <= 1 - LEVEL).sum())
    sentence = (
        f"{f'{found:,}' if found else 'None'} of the {len(result.nodes):,} nodes changed beyond chance, "
        "allowing for their number (q ≤ 0.05, a false discovery rate of 5 %)."
    )
    a_to_b = " → ".join(result.names)
    columns = {
        "Node": list(top.index),
        f"Detected, {a_to_b}": _pairs("{:,.4g}", top.round(1), "_detected"),
        f"{result._title}, {a_to_b}": _pairs("{:,.1f}", top),
        "q": _text(_p, top["q_value"]),
    }
    if result._of_matrices:
        del columns[f"Detected, {a_to_b}"]
    return sentence, pd.DataFrame(columns)


def bases(result: Comparison) -> list[str]:
    """A line for each side, on the evidence behind its histogram."""
    return [f"{name}: {side.basis}" for name, side in zip(result.names, result._sides, strict=True)]


def compare_command(result: Comparison) -> str:
    a, b = (
        [*file_words(side.names), *request_flags(side), *["--repeats"] * (not side.subjects)]
        for side in result._asked
    )
    first, second = result._asked
    if first.procedure and second.procedure:  # the flags hold for both sides, but for the number of samples
        amount = first.procedure.n_samples
        own = {"n_samples": amount} if amount and amount != second.procedure.n_samples else {}
        a, b = [*file_words(first.names), *flags_for(own)], [*b, "--series"]
    return shlex.join(["degrecon", "compare", *a, "--versus", *b, *flags_for(first.design.keywords())])


def compare_python(result: Comparison) -> str:
    """A script that leaves the same comparison in `result`."""
    lines = ["import degrecon_core as dr", ""]
    for letter, side in zip("ab", result._asked, strict=True):
        keywords = side.options.as_keywords() | request_keywords(side)
        if side.procedure:
            lines.append(f"{letter} = {side.names!r}")
            continue
        if not side.subjects:
            lines.append(f"{letter} = {call('dr.correct', [repr(side.names)], keywords)}")
            continue
        data, files = "file", f"for file in {side.names!r}"
        if side.degrees:
            data, keywords = (
                call("dr.read_degrees", [data], side.options.as_keywords()),
                request_keywords(side),
            )
        elif side.options.layer == EACH:
            files += f" for layer in {call('dr.read_layers', [data], side.options.as_keywords())}.values()"
            data, keywords = "layer", request_keywords(side)
        lines.append(f"{letter} = [{call('dr.correct', [data], keywords)} {files}]")
    if side.procedure:
        amounts = tuple(each.procedure and each.procedure.n_samples for each in result._asked)
        keywords |= {"n_samples": amounts} if amounts[0] != amounts[1] else {}
        last = call("dr.compare", ["series=(a, b)"], keywords | side.design.keywords())
    else:
        last = call("dr.compare", ["a", "b"], side.design.keywords())
    return "\n".join([*lines, f"result = {last}", ""])


def comparison_json(result: Comparison, commands: bool = True) -> str:
    """Everything but the nodes. The fields are listed in docs/compare.md. `commands` is as for `to_json`."""
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "degrecon_version": __version__,
        "sides": [
            {"name": name, "files": [file for each in requests for file in each.names], "basis": side.basis}
            for name, requests, side in zip(result.names, requests_of(result), result._sides, strict=True)
        ],
        "names": result.names,
        "paired": result.paired,
        "difference": result.difference._asdict(),
        "p_value": result.p_value,
        **with_nulls(result.table).to_dict("index"),
        "subjects": with_nulls(result.subjects).to_dict("records"),
        "verdict": result.verdict,
        "tipping_point": result.tipping_point,
        "method": result.method,
        "warnings": result.warnings,
        "warning_codes": [warning.code for warning in result.warnings],
        "command": compare_command(result) if commands else None,
        "python": compare_python(result) if commands else None,
    }
    return json.dumps(record, indent=1, allow_nan=False) + "\n"
