"""How the correction moves over the user's plausible range of the rates."""

from collections.abc import Hashable

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis import Analysis
from degrecon_core.export.summary import quantities
from degrecon_core.export.tables import to_csv
from degrecon_core.figures.sensitivity import mean_figure, range_figure
from degrecon_core.model.implied import Terms, title_of
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.settings import INDEPENDENT, Settings
from degrecon_core.studies.sensitivity import Range, Sensitivity, plausible_ranges, vary
from pages.correcting.downloads import download
from pages.correcting.memo import remember
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.settings import assign, stated
from pages.widgets.text import caution, refusal

_ENDS = [f"{name}_{end}" for name in (*ON_FALSE_LINKS, *ON_MISSED_LINKS) for end in ("low", "high")]


def sensitivity_panel(analysis: Analysis, token: Hashable) -> Sensitivity | None:
    """The range starts around the figures in use. `token` identifies the data, for the visitor's cache."""
    fit, mode = analysis.fit, analysis.direction
    typed = analysis.known.among(ON_FALSE_LINKS) | analysis.known.among(ON_MISSED_LINKS)
    in_rates = len(typed) < 2 or any(stated(name) for name in _ENDS if name.startswith(tuple(Terms())))
    terms = Terms() if in_rates else Terms(*typed)
    first = plausible_ranges(fit.rates, None if terms == Terms() else typed)
    if st.session_state.setdefault("first-range", first) != first:  # a typed range was for other rates
        assign(**dict.fromkeys(_ENDS))
        st.session_state["first-range"] = first
    with st.container(horizontal=True, vertical_alignment="bottom"):
        ranges = _range(terms.false, first[0]), _range(terms.missed, first[1])
        text = "The share of nodes with at least each degree, on log axes: the view for networks with hubs."
        tail = controls.toggle("tail", "Show the tail", help=text)
    spreads = {"alpha_spread": fit.rates.alpha_spread, "beta_spread": fit.rates.beta_spread}
    known = Knowledge(alpha=0.0, beta=0.0, population=analysis.known.population, **spreads)  # type: ignore[arg-type]
    settings = Settings(
        mode=mode or "out", partners=analysis.settings.partners, errors=fit.errors or INDEPENDENT
    )
    asked = known, terms, ranges, settings
    try:
        with st.spinner("Correcting at each combination of rates…", show_time=True):
            study = remember(
                "sensitivity", (token, asked), lambda: vary(analysis.data, *asked, complete=analysis.complete)
            )
    except InputError as error:
        refusal(error)
        return None
    (caution if study.allowed.empty else st.markdown)(study.summary)
    st.table(quantities(fit, study), width="content")
    shape, mean = st.columns([3, 2])
    with shape:
        chart(range_figure(study, tail=tail, mode=mode), "sensitivity")
    with mean:
        chart(mean_figure(study), "sensitivity-mean")
    st.caption(
        "The band spans the corrections that the data allow; it is not a confidence band. Rates that are too "
        "low always fit, so the data can rule out only too many errors."
    )
    download("Combinations (CSV)", "sensitivity.csv", lambda: to_csv(study.table))
    return study


def _range(name: str, first: Range) -> Range:
    title = "FDR" if name == "fdr" else title_of(name).removeprefix("the ")
    text = f"One end of the range that you find plausible for {title_of(name)}."
    low, high = (
        controls.number(
            f"{name}_{end}", f"{end.capitalize()}est {title}", value, 0.0, 1.0, help=text, width=165
        )
        for end, value in zip(("low", "high"), first, strict=True)
    )
    return low, high
