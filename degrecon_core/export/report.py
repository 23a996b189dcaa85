"""A correction as one self-contained HTML file."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.io import to_html

from degrecon_core.analysis import Analysis
from degrecon_core.export import summary
from degrecon_core.export.commands import python_lines, rate_keywords, shell_command
from degrecon_core.export.methods_text import REFERENCES, methods_paragraph
from degrecon_core.export.tables import histogram_table, to_csv
from degrecon_core.figures.correction import correction_figure
from degrecon_core.figures.p_values import ABOUT_THE_FIT, ABOUT_THE_SIZES, p_value_figure, size_figure
from degrecon_core.model.text import readable
from degrecon_core.result import words
from degrecon_core.result.binning import suited_view, view_of

_RATE_NAMES = {
    "alpha": "α, false-link rate",
    "beta": "β, missed-link rate",
    "alpha_spread": "Spread of α between nodes",
    "beta_spread": "Spread of β between nodes",
    "alpha_se": "Standard error of α",
    "beta_se": "Standard error of β",
}
_HUBS = 10
_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "autoScale2d"]]}


def to_report(analysis: Analysis) -> str:
    """The conclusion, charts, hubs, rates, import report, methods and the lines that reproduce it."""
    fit = analysis.fit
    views = [view_of(fit, suited_view(fit.observed), expected=False), view_of(fit, "ccdf")]
    figures = [(view.kind, correction_figure(view, analysis.direction), view.note) for view in views]
    if analysis.tests and fit.rate_estimate:
        figures.append(("p-values", p_value_figure(fit.rate_estimate.evidence), ABOUT_THE_FIT))
    elif analysis.procedure and (size := analysis.procedure.min_correlation) and fit.rate_estimate:
        figures.append(("sizes", size_figure(fit.rate_estimate.evidence, size), ABOUT_THE_SIZES))
    charts: list[tuple[Markup, str]] = []
    for name, figure, note in figures:
        html = to_html(
            figure, _CONFIG, include_plotlyjs=not charts, full_html=False, validate=False, div_id=name
        )
        charts.append((Markup(html), note))  # the figures hold no text of the user's
    reports = [file.report for file in analysis.files if file.report]
    template = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return (
        Environment(autoescape=True, undefined=StrictUndefined)
        .from_string(template)
        .render(
            names=", ".join(dict.fromkeys(file.name for file in analysis.files)),
            warnings=fit.warnings,
            charts=charts,
            summary=summary.quantities(fit).reset_index(names=""),
            about_summary=summary.about_quantities(analysis),
            notes=f"{words.about_unseen(fit)} {words.caveat(fit)}",
            verdict=words.verdict(fit),
            hubs=words.top_hubs(fit, _HUBS),
            rates={_RATE_NAMES[name]: readable(value, 6) for name, value in rate_keywords(fit.rates).items()},
            rates_source=f"{analysis.evidence} {summary.false_links(analysis)}",
            by_measurement=summary.by_measurement(analysis),
            imports=reports,
            methods=methods_paragraph(analysis),
            references=REFERENCES,
            command=shell_command(analysis),
            python=python_lines(analysis),
            table=to_csv(histogram_table(fit)),
        )
    )
