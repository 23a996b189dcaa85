"""How the correction moves over the user's plausible range of α and β."""

from collections.abc import Hashable

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis import Analysis
from degrecon_core.export.tables import to_csv
from degrecon_core.figures.sensitivity import mean_figure, range_figure
from degrecon_core.routes.settings import INDEPENDENT
from degrecon_core.studies.sensitivity import Range, Sensitivity, plausible_ranges, sensitivity
from pages.correcting.downloads import download
from pages.correcting.memo import remember
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.settings import assign
from pages.widgets.text import caution, refusal

_ENDS = ("alpha_low", "alpha_high", "beta_low", "beta_high")


def sensitivity_panel(analysis: Analysis, token: Hashable) -> Sensitivity | None:
    """The range starts around the rates in use. `token` identifies the data, for the visitor's cache."""
    rates, mode, partners = analysis.fit.rates, analysis.direction, analysis.settings.partners
    first = plausible_ranges(rates)
    if st.session_state.setdefault("first-range", first) != first:  # a typed range was for other rates
        assign(**dict.fromkeys(_ENDS))
        st.session_state["first-range"] = first
    with st.container(horizontal=True, vertical_alignment="bottom"):
        alpha = _range("alpha", "α", first[0], controls.ALPHA_HELP)
        beta = _range("beta", "β", first[1], controls.BETA_HELP)
        text = "The share of nodes with at least each degree, on log axes: the view for networks with hubs."
        tail = controls.toggle("tail", "Show the tail", help=text)
    spreads, errors = (rates.alpha_spread, rates.beta_spread), analysis.fit.errors or INDEPENDENT
    try:
        with st.spinner("Correcting at each combination of rates…", show_time=True):
            study = remember(
                "sensitivity",
                (token, alpha, beta, spreads, mode, partners, errors),
                lambda: sensitivity(
                    analysis.data,
                    alpha,
                    beta,
                    spreads=spreads,
                    mode=mode or "out",
                    partners=partners,
                    errors=errors,
                ),
            )
    except InputError as error:
        refusal(error)
        return None
    (caution if study.allowed.empty else st.markdown)(study.summary)
    shape, mean = st.columns([3, 2])
    with shape:
        chart(range_figure(study, tail=tail, mode=mode), "sensitivity")
    with mean:
        chart(mean_figure(study), "sensitivity-mean")
    st.caption(
        "The band spans the corrections that the data allow; it is not a confidence band. Rates that are too "
        "low always fit, so the data can rule out only rates that are too high."
    )
    download("Combinations (CSV)", "sensitivity.csv", lambda: to_csv(study.table))
    return study


def _range(name: str, symbol: str, first: Range, text: str) -> Range:
    low, high = (
        controls.number(
            f"{name}_{end}", f"{end.capitalize()}est {symbol}", value, 0.0, 1.0, help=text, width=165
        )
        for end, value in zip(("low", "high"), first, strict=True)
    )
    return low, high
