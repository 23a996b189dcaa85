"""`degrecon correct --each`: every file corrected on its own, a row a file."""

import argparse
import json
from dataclasses import replace
from typing import Any

import pandas as pd

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.request import Request
from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import settings_given
from degrecon_core.cli.inputs import expand_side_files, expanded, matches, requests_in, source
from degrecon_core.cli.knowledge import request_of
from degrecon_core.cli.outputs import JSON, outputs_in, require_safe, write_all
from degrecon_core.cli.refusals import error_record, json_document, refusing_if_out_of_memory
from degrecon_core.cli.streams import STANDARD
from degrecon_core.errors import InputError
from degrecon_core.export.record import to_json
from degrecon_core.export.summary import QUANTITY_NAMES
from degrecon_core.export.tables import to_csv
from degrecon_core.model.network import Network
from degrecon_core.progress import counted
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.words import conclusion

_SUFFIXES = {"detected": "_detected", "estimate": "", "low": "_low", "high": "_high"}
_COLUMNS = [
    "file",
    "nodes",
    "all_nodes",
    *(quantity + suffix for quantity in QUANTITY_NAMES for suffix in _SUFFIXES.values()),
    "alpha",
    "beta",
    "errors",
    "warning_codes",
    "refusal_code",
    "refusal",
]


def correct_each(args: argparse.Namespace, given: str, words: list[str], console: Console) -> None:
    """`given` says what the files hold. A fault of the flags stops the run; one of a file is its row."""
    paths = [path for word in words for path in matches(word) or [word]]
    outputs = outputs_in(args, {"json": JSON})
    require_safe(outputs, [*paths, *expand_side_files(args)])
    shared = request_of(args, given, [])
    rows, results = [], []
    for path in counted(paths, "Correcting file"):
        result = error = None
        earlier = len(console.warnings)
        try:
            with refusing_if_out_of_memory():
                analysis = _corrected(_request(path, shared, args), path, console)
                row = _headline_numbers(analysis.fit)
                result = json.loads(to_json(analysis)) if outputs else None
        except InputError as refusal:
            console.refuse(refusal.message, path)
            error = error_record(refusal.message, console.front_end)
            row = {"refusal_code": error["code"], "refusal": _encodable(error["message"])}
        codes = dict.fromkeys(warning.code for warning in console.warnings[earlier:])
        rows.append(row | {"file": _encodable(path), "warning_codes": " ".join(codes)})
        results.append({"file": path, "result": result, "error": error})
    table = to_csv(pd.DataFrame(rows, columns=_COLUMNS))
    write_all({STANDARD: table} | {output.path: json_document(results=results) for output in outputs})


def _request(path: str, shared: Request, args: argparse.Namespace) -> Request:
    expanded([path])  # refuses a pattern that matched nothing
    saved = requests_in([path], settings_given(args))
    if len(saved) > 1:
        raise InputError.of(
            "saved-analysis-of-other-kind",
            "This saved analysis is a comparison. Give it to degrecon compare.",
        )
    return saved[0] if saved else replace(shared, items=(source(path, shared.options),))


def _corrected(request: Request, path: str, console: Console) -> Analysis:
    analysis = request.read()
    console.report_files(analysis.files)
    if isinstance(analysis.reference, Network) and analysis.reference.report:
        console.report(analysis.reference.report)
    console.note(conclusion(analysis.fit))
    console.warn(analysis.own_warnings, path)
    return analysis


def _headline_numbers(fit: Reconstruction) -> dict[str, Any]:
    quantities = {
        quantity + suffix: values[column]
        for quantity, values in fit.summary().to_dict("index").items()
        for column, suffix in _SUFFIXES.items()
    }
    nodes = {"nodes": fit.observed.n_nodes, "all_nodes": fit.n_nodes.estimate}
    return nodes | quantities | {"alpha": fit.rates.alpha, "beta": fit.rates.beta, "errors": fit.errors}


def _encodable(text: str) -> str:
    """A file's name can hold bytes that are no UTF-8."""
    return text.encode(errors="backslashreplace").decode()
