"""The four ways to the rates. Each draws its inputs in `panel` and its result in `view`."""

from typing import Any

import pandas as pd
import streamlit as st

from degrecon_core import (
    ErrorRates,
    RateEstimate,
    rates_from_reference,
    rates_from_replicates,
    rates_from_reported,
)
from degrecon_core.evidence.breakdown import funnel, outcomes
from degrecon_core.evidence.reference import read_reference
from degrecon_core.evidence.reported import FDR_IS_NOT_ALPHA
from degrecon_core.figures.rates import funnel_figure, outcomes_figure, sightings_figure
from degrecon_core.readers import NamedBytes
from degrecon_core.result.numbers import readable
from degrecon_core.studies import simulated_files as examples
from pages.correcting.memo import remember
from pages.correcting.rates_inputs import measurements
from pages.correcting.rates_results import carry, headline, interval, record, results
from pages.correcting.sensitivity import sensitivity_panel
from pages.correcting.upload.network import file_input
from pages.correcting.upload.state import MAX_UNPACKED_BYTES
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.text import inert

_FIGURES = {
    "fdr": ("False discovery rate", "The share of detected links that are false."),
    "precision": ("Precision", "The share of detected links that are true."),
    "specificity": ("Specificity", "The share of absent pairs that are not reported: 1 − α."),
    "recall": ("Recall, or sensitivity", "The share of true links that are detected: 1 − β."),
}
_KNOWN = {"none": "Neither", "alpha": "α", "beta": "β"}
_KINDS = {"auto": "Auto", "pairs": "Checked pairs", "network": "Trusted network"}
_UNREAD = "The rates appear here once the upload has been read."


def reported(panel: Any, view: Any) -> None:
    with panel, st.container(gap="xsmall"):
        titles = {name: title for name, (title, _) in _FIGURES.items() if name != "recall"}
        figures = {}
        for name in (controls.choice("figure", "Your method reports its", titles), "recall"):
            title, text = _FIGURES[name]
            figures[name] = controls.number(
                name, title, examples.reported()[name], 0.0, 1.0, step=0.01, help=text
            )
        given = measurements()
    with results(view, given):
        if not given.files:
            st.info(_UNREAD)
            return
        network = given.networks()[0]
        estimate = rates_from_reported(network, **figures)
        headline(estimate, given)
        st.markdown(FDR_IS_NOT_ALPHA)
        chart(outcomes_figure(outcomes(estimate, network.n_pairs)), "outcomes")
        record(estimate)


def repeats(panel: Any, view: Any) -> None:
    with panel, st.container(gap="xsmall"):
        given = measurements(repeated=True)
        text = "Three measurements give both rates. Two need one of them. Four or more also test the model."
        known = controls.choice("known", "Rate already known", _KNOWN, style="buttons", help=text)
        held = {name: _rate(name) for name in ("alpha", "beta") if name == known}
    with results(view, given):
        if not given.files:
            st.info(_UNREAD)
            return
        estimate = remember(
            "rates-repeats",
            (given.token, *held.items()),
            lambda: rates_from_replicates(given.networks(), **held),
        )
        headline(estimate, given)
        if not (estimate.fit_test and estimate.fit_test.rejected):  # a rejection is among the warnings
            st.markdown(inert(estimate.fit_test or "One more measurement would allow a test of even errors."))
        chart(sightings_figure(estimate), "sightings")
        st.caption(
            "False links are mostly seen once, and true ones nearly every time: that tells the rates apart."
        )
        _missing(estimate, [file.name for file in given.files])
        record(estimate)


def reference(panel: Any, view: Any) -> None:
    with panel, st.container(gap="xsmall"):
        text = (
            "Checked pairs are rows of two nodes and 1 (a link) or 0 (none); only they count. In a trusted "
            "network, every pair among its nodes counts. Auto takes a file with any 0 as checked pairs."
        )
        upload = file_input("rates-reference", "Your reference", help=text)
        kind = controls.choice("kind", "The reference is", _KINDS, help=text)
        read, given = st.empty(), measurements()
        mode = given.mode()
    with results(view, given):
        if not given.files:
            st.info(_UNREAD)
            return
        source = NamedBytes(*upload) if upload else given.files[0].options.checked
        if given.simulated and source:
            st.info("Now upload the measured network that this reference checks.")
            return
        if not (given.simulated or source):
            st.info("Now upload a reference: pairs marked 1 or 0, or a trusted network on some of the nodes.")
            return
        network = given.networks()[0]

        def find() -> tuple[RateEstimate, Any]:
            trusted: Any = examples.reference()
            if source:
                trusted = read_reference(
                    source, network, None if kind == "auto" else kind, max_bytes=MAX_UNPACKED_BYTES
                )
            return rates_from_reference(network, trusted, mode=mode or "out"), getattr(
                trusted, "report", None
            )

        estimate, report = remember("rates-reference", (given.token, source, kind, mode), find)
        if report:
            read.caption(
                f"Read as a trusted network: {report.summary()}. Every pair among them counts as checked."
            )
        headline(estimate, given, mode)
        for column, name in zip(st.columns(2), ("alpha", "beta"), strict=True):
            with column, st.container(gap="xsmall"):
                _unevenness(estimate, name)
        _missing(estimate, [given.files[0].name])
        record(estimate)


def guess(panel: Any, view: Any) -> None:
    with panel, st.container(gap="xsmall"):
        rates = ErrorRates(_rate("alpha", "Best guess of α"), _rate("beta", "Best guess of β"))
        given = measurements()
        mode = given.mode()
        if given.files:
            carry(rates, "A guess by the user.", given, mode, [])
    with results(view, given):
        if given.files:
            sensitivity_panel(given.files[0].data, rates, mode, None, given.token, "rates")
        else:
            st.info("The range of corrections appears here once the upload has been read.")


def _rate(name: str, label: str | None = None) -> float:
    title, text = (
        (controls.ALPHA, controls.ALPHA_HELP) if name == "alpha" else (controls.BETA, controls.BETA_HELP)
    )
    step = 0.001 if name == "alpha" else 0.01
    return controls.number(
        name, label or title, getattr(examples.RATES, name), 0.0, 1.0, step=step, help=text
    )


def _unevenness(estimate: RateEstimate, name: str) -> None:
    errors, spread = "False links" if name == "alpha" else "Missed links", f"{name}_spread"
    value = getattr(estimate.rates, spread)
    if spread in estimate.intervals:
        claim = f"{errors} pile up on some nodes" if value else f"{errors} look even"
        detail = f"Spread {readable(value)} ({interval(estimate, spread)})"
    else:
        claim, detail = f"{errors} are taken as even", "The reference cannot measure their spread"
    st.markdown(f"**{claim}.**  \n{detail}.", help=controls.SPREAD_HELP)
    chart(funnel_figure(funnel(estimate, name)), f"{name}-by-node")


def _missing(estimate: RateEstimate, files: list[str]) -> None:
    rows = [(file, label) for file, labels in zip(files, estimate.missing, strict=True) for label in labels]
    if rows:
        with st.expander(f"Nodes missing from a measurement, and taken as isolated there ({len(rows):,})"):
            st.dataframe(pd.DataFrame(rows, columns=["File", "Node"]), hide_index=True)
