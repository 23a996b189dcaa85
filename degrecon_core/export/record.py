"""A correction as JSON."""

import json
from dataclasses import asdict
from typing import Any

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.export.commands import python_lines, shell_command
from degrecon_core.export.tables import histogram_table, with_nulls
from degrecon_core.result.words import conclusion
from degrecon_core.version import __version__

FORMAT_VERSION = 1


def to_json(analysis: Analysis, commands: bool = True) -> str:
    """Everything but the node table. The fields are listed in docs/command-line.md.

    Without `commands`, the lines that repeat it are null, as they would name files that do not exist.
    """
    fit, table = analysis.fit, histogram_table(analysis.fit)
    test, tail = fit.fit_test, fit.tail()
    record = {
        "format_version": FORMAT_VERSION,
        "degrecon_version": __version__,
        "files": [_describe(file) for file in analysis.files],
        "rates": asdict(fit.rates),
        "rate_ranges": analysis.known.ranges,
        "guess": analysis.known.guess,
        "rates_source": analysis.evidence,
        "errors": fit.errors,
        "repeats": fit.rate_estimate.as_dict()["repeats"] if fit.rate_estimate else None,
        "method": fit.method,
        "cutoff": fit.cutoff,
        "mode": analysis.direction,
        "n_nodes": fit.observed.n_nodes,
        "all_nodes": fit.n_nodes._asdict(),
        "partners": fit.observed.partners,
        "histogram": with_nulls(table).to_dict("list"),
        **with_nulls(fit.summary()).to_dict("index"),
        "tail": {
            "k_min": tail.k_min,
            "n_tail": tail.n_tail,
            "detected_k_min": tail.detected.k_min,
            "detected_n_tail": tail.detected.n_tail,
            "rivals": tail.rivals,
            "note": tail.note,
        },
        "population": analysis.known.population,
        "fit_test": {
            "p_value": test.p_value,
            "rejected": test.rejected,
            "largest_alpha": test.largest_alpha if test.rejected else None,
        },
        "conclusion": conclusion(fit),
        "verdict": fit.verdict,
        "warnings": list(fit.warnings),
        "warning_codes": [warning.code for warning in fit.warnings],
        "command": shell_command(analysis) if commands else None,
        "python": python_lines(analysis) if commands else None,
    }
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def _describe(file: Measured) -> dict[str, Any]:
    return {"name": file.name, "import_report": file.report.as_dict() if file.report else None}
