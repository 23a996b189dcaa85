"""A correction or a comparison as one self-contained HTML file."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.io import to_html

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import name_of
from degrecon_core.analysis.pinning import digest_of
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.standalone import why_no_side
from degrecon_core.comparing.result import Comparison
from degrecon_core.comparing.view import comparison_view, pooled_degrees
from degrecon_core.counts.unbiased import COUNT_NAMES
from degrecon_core.errors import InputError
from degrecon_core.export import comparison, summary
from degrecon_core.export.commands import python_lines, rate_keywords, shell_command
from degrecon_core.export.methods_text import REFERENCES, comparison_methods, methods_paragraph
from degrecon_core.export.tables import histogram_table, to_csv
from degrecon_core.figures.correction import correction_figure
from degrecon_core.figures.p_values import ABOUT_THE_FIT, ABOUT_THE_SIZES, p_value_figure, size_figure
from degrecon_core.figures.style import Figure
from degrecon_core.messages import Message
from degrecon_core.model.implied import title_of
from degrecon_core.model.network import Network
from degrecon_core.model.text import readable, some
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.result import words
from degrecon_core.result.binning import suited_view, view_of
from degrecon_core.result.fit import Fit
from degrecon_core.result.numbers import readable_table
from degrecon_core.result.stated_rates import in_words
from degrecon_core.studies.sensitivity import Range, sensitivity_of
from degrecon_core.version import __version__

_RATE_NAMES = {
    "alpha": "α, false-link rate",
    "beta": "β, missed-link rate",
    "alpha_spread": "Spread of α between nodes",
    "beta_spread": "Spread of β between nodes",
    "alpha_se": "Standard error of α",
    "beta_se": "Standard error of β",
}
_ROWS = 10  # of a table of nodes
_ON_PAPER = {"width": 660, "height": 330}  # pixels: the text width of A4, as a chart cannot shrink to print
_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "autoScale2d"]]}


def to_report(analysis: Analysis, ranges: Mapping[str, Range] | None = None, commands: bool = True) -> str:
    """A correction, with the warnings of every panel and its sensitivity over the `ranges` of the page.

    Without `commands`, which would name files that do not exist, it says how to save the analysis instead.
    """
    fit = analysis.fit
    views = [view_of(fit, kind, expected=False) for kind in (suited_view(fit.observed), "ccdf")]
    figures = [(view.kind, correction_figure(view, analysis.direction), view.note) for view in views]
    if analysis.tests and fit.rate_estimate:
        figures.append(("p-values", p_value_figure(fit.rate_estimate.evidence), ABOUT_THE_FIT))
    elif analysis.procedure and (size := analysis.procedure.min_correlation) and fit.rate_estimate:
        figures.append(("sizes", size_figure(fit.rate_estimate.evidence, size), ABOUT_THE_SIZES))
    try:
        study = sensitivity_of(analysis, ranges)
        sensitivity = study.summary if study else ""
    except InputError as error:
        study, sensitivity = None, str(error)
    counts, about_counts, of_counts = _counts(analysis)
    reports = [file.report for file in analysis.files if file.report]
    if isinstance(analysis.reference, Network) and analysis.reference.report:
        reports.append(analysis.reference.report)
    verdict = words.verdict(fit)
    return _rendered(
        "correction.html",
        [[Request.of(analysis)]],
        figures,
        kind=words.result_title(fit),
        finding=verdict.conclusion,
        more=f"{verdict.change} {verdict.model}",
        warnings=[*fit.warnings, *of_counts, *(w for r in reports for w in r.warnings)],
        summary=summary.quantities(fit, study).reset_index(names=""),
        about_summary=[*summary.about_quantities(analysis), f"{words.about_unseen(fit)} {words.caveat(fit)}"],
        sensitivity=sensitivity,
        counts=counts,
        about_counts=about_counts,
        hubs=words.top_hubs(fit, _ROWS),
        rates=_rates(fit),
        rates_source=f"{analysis.evidence} {summary.about_rates(analysis)}",
        by_measurement=summary.by_measurement(analysis),
        imports=reports,
        methods=methods_paragraph(analysis, study),
        commands=(shell_command(analysis), python_lines(analysis)) if commands else None,
        opener="correct",
        table=to_csv(histogram_table(fit)),
    )


def _rates(fit: Fit) -> dict[str, str]:
    """The rates of the estimate, and the ranges that its intervals allow for."""
    used = {_RATE_NAMES[name]: readable(value, 6) for name, value in rate_keywords(fit.rates).items()}
    ranges = fit.provenance.ranges.items()
    return used | {f"Range of {title_of(name)}": in_words(ends) for name, ends in ranges}


def comparison_report(result: Comparison, commands: bool = True) -> str:
    """`commands` is as for `to_report`."""
    is_one_file = result._asked or not any(map(why_no_side, comparison.analyses_of(result)))
    views = [comparison_view(result, kind) for kind in (suited_view(pooled_degrees(result)), "ccdf")]
    about_nodes, nodes = comparison.changed_nodes(result, _ROWS)
    return _rendered(
        "comparison.html",
        comparison.requests_of(result),
        [(view.kind, correction_figure(view, result._direction), view.note) for view in views],
        finding=result.verdict,
        more=result.tipping_point,
        warnings=result.warnings,
        summary=comparison.differences(result).reset_index(),
        about_summary=[f"Differences are {comparison.b_minus_a(result)}. Bands are pointwise, at 90 %."],
        about_nodes=about_nodes,
        nodes=nodes,
        subjects=comparison.subjects_as_text(result),
        methods=comparison_methods(result),
        commands=(comparison.compare_command(result), comparison.compare_python(result))
        if commands
        else None,
        opener="compare" if is_one_file else None,
        side_names=result.names,
        table=to_csv(views[0].table()),
    )


def _counts(analysis: Analysis) -> tuple[pd.DataFrame, str, list[Message]]:
    """The table of links and triangles, its note and its warnings; empty where the page has none."""
    with suppress(InputError):
        if analysis.network:
            table, warnings, note = summary.counts(analysis.fit, analysis.network)
            return readable_table(table, COUNT_NAMES, 0.9).reset_index(names=""), note, warnings
    return pd.DataFrame(), "", []


def _rendered(
    template: str,
    sides: Sequence[Sequence[Request]],
    figures: list[tuple[str, Figure, str]],
    warnings: Sequence[Message],
    side_names: Sequence[str] = (),
    **parts: Any,
) -> str:
    charts: list[tuple[Markup, str]] = []
    for name, figure, note in figures:
        figure["layout"] |= _ON_PAPER
        html = to_html(
            figure, _CONFIG, include_plotlyjs=not charts, full_html=False, validate=False, div_id=name
        )
        charts.append((Markup(html), note))  # the user's only text in a figure, a side's name, is escaped
    inputs = [
        (f"{name_of(item)} ({side}{role})", digest_of(item, request.options))
        for side, requests in zip([f"{name}, " for name in side_names] or [""], sides, strict=True)
        for request in requests
        for role, item in [*(("data", item) for item in request.items), *request.side_files.items()]
        if is_file(item)
    ]
    names = [some(dict.fromkeys(name for request in side for name in request.names), 3) for side in sides]
    pages = Environment(loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined)
    return pages.get_template(template).render(
        names=" against ".join(reversed(names)),
        date=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        version=__version__,
        warnings=list(dict.fromkeys(warnings)),
        charts=charts,
        references=REFERENCES if "[3]" in parts["methods"] else REFERENCES[:2],
        inputs=list(dict.fromkeys(inputs)),
        **parts,
    )
