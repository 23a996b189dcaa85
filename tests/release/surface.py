"""The public surface as lines of text, one promise a line.

`python -m tests.release.surface > tests/release/VERSION.txt` records a release. A record is never edited.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import networkx as nx

import degrecon_core as dr
from degrecon_core.cli.dispatch import build_parser, main
from degrecon_core.codes import REFUSALS, WARNINGS

RATES = dr.ErrorRates(0.02, 0.2)
SCANS = [dr.perturb(nx.gnp_random_graph(40, 0.2, seed=1), RATES, run) for run in range(4)]
GIVEN = "1.csv --alpha 0.02 --beta 0.2"
INTERNAL = {f"Reconstruction.{name}" for name in ("solution", "provenance", "origin", "of")}
COMMANDS = [
    f"correct {GIVEN}",
    f"correct {GIVEN} --node-table -",
    "correct degrees.csv --degrees --alpha 0.02 --beta 0.2 --node-table -",
    f"correct {GIVEN} --link-table -",
    f"correct {GIVEN} --json",
    f"compare {GIVEN} --versus 2.csv",
    f"compare {GIVEN} --versus 2.csv --node-table -",
    f"compare {GIVEN} --versus 2.csv --json",
    f"counts {GIVEN}",
    f"counts {GIVEN} --json",
    "rates 1.csv 2.csv 3.csv 4.csv --json",
    f"sensitivity {GIVEN}",
    f"sensitivity {GIVEN} --histogram",
    f"sensitivity {GIVEN} --json",
]


def surface():
    """A line that starts with "needs" is a demand on the caller; any other is an offer."""
    return {*python_names(), *flags(), *output_fields(), *(f"code {code}" for code in WARNINGS | REFUSALS)}


def python_names():
    for name in dr.__all__:
        yield f"name {name}"
        if callable(value := getattr(dr, name)) and value is not dr.InputError:
            yield from parameters(name, value)
    yield f"InputError is a ValueError: {issubclass(dr.InputError, ValueError)}"
    fit, found = dr.reconstruct(SCANS[0], RATES), dr.rates_from_replicates(SCANS)
    net, study = dr.read_network(b"a,b\nb,c\n"), dr.sensitivity(SCANS[0], (0.01, 0.02), (0.2, 0.2))
    comparison = dr.compare(fit, dr.reconstruct(SCANS[1], RATES))
    results = {
        "ErrorRates": RATES,
        "Network": net,
        "Network.report": net.report,
        "Reconstruction": fit,
        "Reconstruction.detected": fit.detected,
        "Reconstruction.fit_test": fit.fit_test,
        "Reconstruction.mean_degree": fit.mean_degree(),
        "Reconstruction.tail": fit.tail(),
        "compare": comparison,
        "RateEstimate": found,
        "RateEstimate.fit_test": found.fit_test,
        "correct_counts": dr.correct_counts(SCANS[0], RATES),
        "histogram": dr.histogram([1], [2]),
        "read_degrees": dr.read_degrees(b"degree,count\n1,4\n"),
        "sensitivity": study,
        "sensitivity.envelope": study.envelope(),
    }
    for owner, result in results.items():
        yield from members(owner, result)
    tables = {"Reconstruction.nodes": fit.nodes, "RateEstimate.evidence": found.evidence}
    tables |= {
        "Reconstruction.summary": fit.summary(),
        "compare.table": comparison.table,
        "compare.nodes": comparison.nodes,
    }
    yield from (f"column {owner} {column}" for owner, table in tables.items() for column in table)


def members(owner, result):
    if isinstance(result, tuple):
        yield f"unpacks {owner} as {', '.join(result._fields)}"
    own = [field.name for field in dataclasses.fields(result)] if dataclasses.is_dataclass(result) else []
    for name in {*own, *dir(type(result))}:
        if (
            name.startswith("_")
            or f"{owner}.{name}" in INTERNAL
            or (isinstance(result, tuple) and name in dir(tuple))
        ):
            continue
        yield f"member {owner}.{name}"
        if inspect.isfunction(getattr(type(result), name, None)):
            yield from parameters(f"{owner}.{name}", getattr(result, name))


def parameters(owner, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if (
            parameter.name.startswith("_")
            or f"{owner}.{parameter.name}" in INTERNAL
            or parameter.kind is parameter.VAR_KEYWORD
        ):
            continue
        yield f"parameter {owner} {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"position {owner} {parameter.name} {place}"
        if parameter.default is parameter.empty:
            yield f"needs {owner} {parameter.name}"
        else:
            yield f"default {owner} {parameter.name} {parameter.default!r}"


def flags():
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        yield f"name degrecon-{command}"
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"flag {command} {flag} takes {action.nargs}"
                yield from (f"choice {command} {flag} {choice}" for choice in action.choices or ())
                if action.required:
                    yield f"needs degrecon-{command} {flag}"


def output_fields():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for number, net in enumerate(SCANS, 1):
            rows = zip(net.source, net.target, strict=True)
            Path(f"{number}.csv").write_text("source,target\n" + "".join(f"n{a},n{b}\n" for a, b in rows))
        Path("degrees.csv").write_text("degree,count\n1,40\n2,30\n3,20\n")
        outputs = {command: printed(command) for command in COMMANDS}
    for command, text in outputs.items():
        if command.endswith("--json"):
            yield from (f"json {command.split()[0]} {path}" for path in paths(json.loads(text)))
        else:
            header = text.split("\n")[0].split(",")
            yield from (f"csv {command}: {place} {column}" for place, column in enumerate(header))
    yield f"format_version {json.loads(outputs[f'correct {GIVEN} --json'])['format_version']}"


def printed(command):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        assert main(command.split()) == 0, command
    return out.getvalue()


def paths(value, above=""):
    """Every field of a JSON value, with the kind of thing that it holds."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from paths(inner, f"{above}.{name}")
    elif isinstance(value, list):
        yield f"{above} list"
        for inner in value:
            if isinstance(inner, dict):
                yield from paths(inner, f"{above}[]")
    else:
        yield f"{above} {'number' if type(value) in (int, float) else type(value).__name__}"


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
