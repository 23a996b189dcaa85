"""How the correction moves over the user's plausible range of the rates."""

from contextlib import suppress

import streamlit as st

from degrecon_core import InputError
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.export.summary import quantities
from degrecon_core.export.tables import to_csv
from degrecon_core.figures.sensitivity import mean_figure, range_figure
from degrecon_core.model.implied import title_of
from degrecon_core.routes.knowledge import RATES
from degrecon_core.studies.sensitivity import (
    Range,
    Sensitivity,
    depends_on_rates,
    opening_ranges,
    sensitivity_of,
)
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.downloads import download
from pages.widgets.memo import remember
from pages.widgets.messages import caution, prose, refusal
from pages.widgets.settings import assign, stated

_ENDS = ("low", "high")


def typed_ranges(analysis: Analysis) -> dict[str, Range]:
    """The ranges of which the user or the address gave an end. The other end keeps its default."""
    typed = _typed_ends(analysis) if depends_on_rates(analysis) else {}
    opening = _opening(analysis, tuple(typed)) if typed else {}
    return {
        name: (typed[name].get("low", low), typed[name].get("high", high))
        for name, (low, high) in opening.items()
        if name in typed
    }


def _typed_ends(analysis: Analysis) -> dict[str, dict[str, float]]:
    rates = analysis.known.among(RATES), analysis.fit.rates
    if st.session_state.setdefault("ranges-around", rates) != rates:  # they were typed for other rates
        assign(**{f"{name}_{end}": None for name in RATES for end in _ENDS})
        st.session_state["ranges-around"] = rates
    typed: dict[str, dict[str, float]] = {}
    for name in RATES:
        for end in _ENDS:
            with suppress(ValueError):  # none was given, or one that its control will report
                value = controls.between(0.0, 1.0)(stated(f"{name}_{end}") or "")
                typed.setdefault(name, {})[end] = value
    return typed


def _opening(analysis: Analysis, named: tuple[str, ...]) -> dict[str, Range]:
    return remember("opening-ranges", (analysis, named), lambda: opening_ranges(analysis, named))


def sensitivity_panel(analysis: Analysis) -> Sensitivity | None:
    """Draw the ranges, which start around the rates in use, and what follows from them."""
    if not depends_on_rates(analysis):
        st.info("This result does not depend on the rates, so there is nothing to vary.")
        return None
    fit, mode = analysis.fit, analysis.direction
    opening = _opening(analysis, tuple(_typed_ends(analysis)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        ranges = {name: _range(name, first) for name, first in opening.items()}
        text = "The share of nodes with at least each degree, on log axes: the view for networks with hubs."
        tail = controls.toggle("tail", "Show the tail", help=text)
    try:
        asked = analysis, tuple(ranges.items())
        study = remember("sensitivity", asked, lambda: sensitivity_of(analysis, ranges))
    except InputError as error:
        refusal(error, "panel")
        return None
    assert study is not None
    if study.allowed.empty:
        caution(study.summary, "panel")
    else:
        st.markdown(prose(study.summary))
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
        for end, value in zip(_ENDS, first, strict=True)
    )
    return low, high
