"""The result: conclusion, warnings, chart and top hubs. Until there is one, the detected histogram."""

from functools import partial

import pandas as pd
import streamlit as st

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.export import summary
from degrecon_core.model.degrees import Degrees, as_degrees
from degrecon_core.model.text import count_of, shorten
from degrecon_core.progress import step
from degrecon_core.result import words
from degrecon_core.result.binning import detected_view, view_of
from degrecon_core.studies.examples import Simulation
from pages.widgets.figure import histogram_chart
from pages.widgets.form.data import Source, show_examples
from pages.widgets.form.regrouping import offer_to_compare
from pages.widgets.messages import prose, warnings_block, worded
from pages.widgets.settings import let_it_paint, stated

_HUBS = 7  # so that they end above the fold at 1366 × 768, under a warning
_LONG_DEGREE = 100  # from here the hubs' intervals need a wider table
_MOST_LETTERS = 18  # of a label, so that the intervals stay in sight; Nodes and hubs has them in full
_RANGES = "Brackets hold 90 % intervals."
_BAND = "The band holds each true height with 90 % probability."
_EXPECTED = {
    "independent": "The dash-dotted curve is the correction put through the errors again: it should "
    "follow the detected one.",
    "structured": "The dash-dotted curve is what independent errors would make of the correction: as these "
    "errors are structured, it need not follow the detected one.",
}


def awaiting_file(source: Source) -> None:
    if source.n_files:
        st.info(
            "The histogram appears here once the file has been read. If it holds time series or "
            "p-values, choose **P-values or series** above."
        )
        return
    st.info(
        "Upload your file again, or a saved analysis: files are not kept once a page is refreshed or closed. "
        "What you entered about its errors is kept.",
        icon=":material/upload:",
    )
    st.button("Show an example instead", on_click=show_examples)


def detected(analysis: Analysis) -> None:
    """Draw the histogram as it was measured, with no rate applied."""
    first = analysis.files[0].data
    degrees = (
        first if isinstance(first, Degrees) else as_degrees(first, analysis.settings.mode, first.n_nodes)
    )
    which = f" in the first of {len(analysis.files)} files" if analysis.files[1:] else ""
    size = f"{count_of(degrees.n_nodes, 'node')} of mean degree {degrees.mean:,.2f}"
    st.markdown(f"**Detected{which}, not yet corrected:** {size}.")
    view = histogram_chart(
        "detected-histogram", st.container(), degrees, analysis.direction, partial(detected_view, degrees)
    )
    st.caption(view.note)


def corrected(analysis: Analysis, simulation: Simulation | None = None) -> None:
    """Draw the result."""
    fit, truth = analysis.fit, simulation.histogram() if simulation else None
    step("Drawing the result", 0.9)
    with st.container(gap="xsmall"):
        with st.container(gap=None):
            conclusion, basis = st.empty(), st.empty()
        warnings = st.container(gap="xsmall", key="verdict")  # all three are filled after the chart
        left, right = st.columns([2, 1] if fit.observed.degree[-1] < _LONG_DEGREE else [3, 2])
        make_view = partial(view_of, fit, expected=stated("show_expected") == "1", truth=truth)
        view = histogram_chart("corrected-histogram", left, fit.observed, analysis.direction, make_view)
    let_it_paint()
    verdict = words.verdict(fit)
    model = "" if verdict.model == analysis.evidence else verdict.model  # the caption then has it
    # The headline is longer for stated rates, so their model goes in small type, to keep the chart in sight.
    large, small = ("", model) if fit.provenance.takes_rates_as_given else (model, "")
    conclusion.markdown(f"**{verdict.conclusion}** {verdict.change} {prose(large)}")
    score = simulation.score(fit) if simulation else ""
    # For p-values and series, the evidence tells how the file was read and tested: that goes in the notes.
    # So it does where it only repeats the rates that were typed.
    is_typed = fit.provenance.takes_rates_as_given and not (analysis.source or analysis.bounds_alpha)
    in_notes = analysis.procedure or is_typed
    evidence, reading = ("", prose(analysis.evidence)) if in_notes else (analysis.evidence, "")
    basis.caption(prose(small, evidence, "" if fit.provenance.all_checked else _RANGES, score))
    with warnings:
        _warnings(analysis)
    with right, st.container(gap=None):
        st.markdown("**Top hubs**")
        _hubs(words.top_hubs(fit, _HUBS))
    if view.note:
        st.caption(view.note)
    table, notes = st.columns([3, 2])
    table.table(summary.quantities(fit))
    with notes:
        if caveat := words.caveat(fit):
            st.markdown(caveat)
        with st.expander("Notes on the chart and the table"):
            band = _BAND if view.band else ""
            expected = _EXPECTED[str(fit.errors)] if "expected" in view.curves else ""
            paragraphs = [f"{band} {expected}", words.about_unseen(fit), *summary.about_quantities(analysis)]
            st.markdown("\n\n".join([reading, *map(worded, paragraphs)]))


def _hubs(table: pd.DataFrame) -> None:
    """Draw each column as wide as its text: Streamlit would keep the last table's widths, and clip."""
    table = table.assign(**{table.columns[0]: [shorten(label, _MOST_LETTERS) for label in table.iloc[:, 0]]})
    letters = {name: max(map(len, [name, *table[name]])) for name in table}
    widths = {name: st.column_config.Column(width=20 + 7 * count) for name, count in letters.items()}
    st.dataframe(table, hide_index=True, row_height=30, height="content", column_config=widths)


def _warnings(analysis: Analysis) -> None:
    """The result's warnings. The reader's are shown beside the upload."""

    def offer_compare() -> None:
        if any(warning.code == "measurements-differ" for warning in analysis.own_warnings):
            offer_to_compare(analysis.disagreement)

    warnings_block(analysis.own_warnings, offer_compare)
