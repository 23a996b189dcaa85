"""A correction as one self-contained HTML file."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.io import to_html

from degrecon_core.correction import Correction, CorrectionFromTests
from degrecon_core.export.commands import python_lines, rate_keywords, shell_command
from degrecon_core.export.methods_text import REFERENCES, methods_paragraph
from degrecon_core.export.tables import histogram_table, to_csv
from degrecon_core.figures.correction import correction_figure
from degrecon_core.figures.p_values import ABOUT_THE_FIT, p_value_figure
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


def to_report(correction: Correction) -> str:
    """The conclusion, charts, hubs, rates, import report, methods and the lines that reproduce it."""
    fit = correction.fit
    histogram = view_of(fit, suited_view(fit.observed))
    views = [histogram.only({*histogram.curves, "band"} - {"expected"}), view_of(fit, "ccdf")]
    figures = [(view.kind, correction_figure(view, correction.direction), view.note) for view in views]
    if isinstance(correction, CorrectionFromTests):
        figures.append(("p-values", p_value_figure(correction.p_value_histogram), ABOUT_THE_FIT))
    charts: list[tuple[Markup, str]] = []
    for name, figure, note in figures:
        html = to_html(
            figure, _CONFIG, include_plotlyjs=not charts, full_html=False, validate=False, div_id=name
        )
        charts.append((Markup(html), note))  # the figures hold no text of the user's
    reports = [file.report for file in correction.files if file.report]
    template = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return (
        Environment(autoescape=True, undefined=StrictUndefined)
        .from_string(template)
        .render(
            names=", ".join(dict.fromkeys(file.name for file in correction.files)),
            warnings=[*fit.warnings, *(warning for report in reports for warning in report.warnings)],
            charts=charts,
            summary=correction.figures(),
            verdict=f"{words.about_unseen(fit)} {words.about_fit(fit, with_caveat=True)}",
            conclusion=words.conclusion(fit, correction.direction),
            hubs=words.top_hubs(fit, _HUBS),
            rates={_RATE_NAMES[name]: readable(value, 6) for name, value in rate_keywords(fit.rates).items()},
            rates_source=f"{correction.evidence} {correction.false_links()}",
            by_measurement=correction.by_measurement,
            imports=reports,
            methods=methods_paragraph(correction),
            references=REFERENCES,
            command=shell_command(correction),
            python=python_lines(correction),
            table=to_csv(histogram_table(fit)),
        )
    )
