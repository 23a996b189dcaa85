"""The rates behind a correction, and the evidence for them."""

import json

import pandas as pd
import streamlit as st

from degrecon_core import Network, RateEstimate
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.export import summary
from degrecon_core.figures.rates import funnel_figure, outcomes_figure, sightings_figure
from degrecon_core.model.rate_estimate import MORE_OFTEN_THAN_NOT, QUANTITIES, outcomes
from degrecon_core.model.text import readable
from degrecon_core.result.numbers import readable_table
from degrecon_core.routes.rates.reported import FDR_IS_NOT_ALPHA
from degrecon_core.routes.reference.funnel import funnel
from pages.widgets.chart import chart
from pages.widgets.downloads import download
from pages.widgets.labels import help_of
from pages.widgets.messages import prose


def rates_panel(analysis: Analysis) -> None:
    estimate = analysis.fit.rate_estimate or RateEstimate(analysis.fit.rates, analysis.evidence)
    st.table(readable_table(estimate.table(), QUANTITIES, estimate.level), width="content")
    st.markdown(prose(summary.about_rates(analysis)))
    if isinstance(analysis.reference, Network) and analysis.reference.report:
        read = analysis.reference.report.summary()
        st.caption(
            f"The reference was read as a trusted network: {read}. Every pair among them counts as checked."
        )
    if estimate.evidence is not None and analysis.reference is not None:
        for column, name in zip(st.columns(2), ("alpha", "beta"), strict=True):
            with column, st.container(gap="xsmall"):
                _unevenness(estimate, name)
    elif estimate.evidence is not None:
        _repeats(estimate, summary.by_measurement(analysis))
    elif estimate.density is not None:
        st.markdown(FDR_IS_NOT_ALPHA)
        chart(outcomes_figure(outcomes(estimate, summary.possible_pairs(analysis.fit))), "outcomes")
    _missing(estimate, [file.title for file in analysis.files])
    download("Rates (JSON)", "rates.json", lambda: json.dumps(estimate.as_dict(), indent=1))


def _repeats(estimate: RateEstimate, by_measurement: pd.DataFrame) -> None:
    st.dataframe(by_measurement, hide_index=True, width="content")
    untested = "One more measurement would allow a full test of independence."
    st.markdown(prose(str(estimate.fit_test or untested)))
    chart(sightings_figure(estimate), "sightings")
    if estimate.repeats and estimate.repeats.question == MORE_OFTEN_THAN_NOT:
        st.caption(
            "The expected counts are those of independent errors, which the result does not assume. Its α "
            "and β are the measurements' errors against their majority."
        )
    else:
        st.caption(
            "False links are mostly seen once, and true ones nearly every time: that tells the rates apart."
        )


def _unevenness(estimate: RateEstimate, name: str) -> None:
    errors, spread = "False links" if name == "alpha" else "Missed links", f"{name}_spread"
    value = getattr(estimate.rates, spread)
    if spread not in estimate.intervals:
        claim = f"{errors} are taken as even: the reference cannot measure their spread"
    else:
        claim = (
            f"{errors} pile up on some nodes (spread {readable(value)})" if value else f"{errors} look even"
        )
    st.markdown(f"**{claim}.**", help=help_of(spread))
    chart(funnel_figure(funnel(estimate, name)), f"{name}-by-node")


def _missing(estimate: RateEstimate, files: list[str]) -> None:
    rows = [(file, label) for file, labels in zip(files, estimate.missing, strict=False) for label in labels]
    if rows:
        with st.expander(f"Nodes missing from a measurement, and taken as isolated there ({len(rows):,})"):
            st.dataframe(pd.DataFrame(rows, columns=["File", "Node"]), hide_index=True)
