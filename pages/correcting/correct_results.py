"""The Correct page's results: warnings, chart, downloads and the tables beneath."""

from collections.abc import Callable, Hashable

import streamlit as st

from degrecon_core.correction import CAVEAT, Correction
from degrecon_core.export.commands import python_lines, shell_command
from degrecon_core.export.report import to_report
from degrecon_core.export.tables import histogram_table, matching, node_table, to_csv
from degrecon_core.figures.correction import correction_figure
from degrecon_core.model.degrees import MAX_NODES
from degrecon_core.result.binning import VIEWS, suited_view, view_of
from pages.correcting.counts import counts_panel
from pages.correcting.handoff import source_of
from pages.correcting.memo import remember
from pages.correcting.sensitivity import sensitivity_panel
from pages.correcting.upload.network import Loaded, import_report
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.settings import let_it_paint
from pages.widgets.text import caution

_TABS = {
    "import": "Import report",
    "nodes": "Nodes and hubs",
    "sensitivity": "If the rates are off",
    "counts": "Links and triangles",
    "table": "Table",
    "code": "Code",
}
_SHOWN_NODES = 1000
_LEGEND = (
    "The band holds the true share with 90 % probability at each degree. The dash-dotted curve is the "
    "correction put through the errors again: it should follow the detected one."
)


def headline(correction: Correction) -> None:
    """Warnings first, then the chart and its figures."""
    fit = correction.fit
    with st.container(gap="xsmall"):
        above = st.container(gap="xsmall")  # filled once the chart is on its way
        kind = controls.choice(
            "view", "Axes", VIEWS, suited_view(fit), style="buttons", label_visibility="collapsed"
        )
    view = view_of(fit, kind)
    chart(correction_figure(view, fit.observed.n_nodes, correction.direction, 370), "corrected-histogram")
    let_it_paint()
    with above:
        for warning in fit.warnings:
            caution(warning)
    lines = [f"**{name}:** {text}" for name, text in correction.figures().items()]
    st.markdown("  \n".join(lines))
    st.caption(f"{view.note} {_LEGEND if view.band else ''}\n\n{correction.verdict()} {CAVEAT}")


def downloads(correction: Correction) -> None:
    source = source_of(correction.rates)
    with st.container(horizontal=True):
        _download(
            "Histogram (CSV)", "corrected-histogram.csv", lambda: to_csv(histogram_table(correction.fit))
        )
        _download("Report (HTML)", "degrecon-report.html", lambda: to_report(correction, source))


def details(correction: Correction, loaded: list[Loaded], token: Hashable) -> None:
    """Only the chosen panel is computed."""
    tab = controls.choice("panel", "Details", _TABS, style="buttons", label_visibility="collapsed", wrap=True)
    if tab == "import":
        for file in loaded:
            import_report(file)
    elif tab == "nodes":
        _nodes(correction)
    elif tab == "sensitivity":
        sensitivity_panel(correction.data, correction.rates, correction.direction, correction.partners, token)
    elif tab == "counts" and correction.network is None:
        st.info("Links and triangles need the network itself, not its degrees. Upload the edge list.")
    elif tab == "counts" and correction.network is not None:
        if len(loaded) > 1:
            st.caption("These counts use the first measurement alone.")
        counts_panel(correction.network, correction.rates, token)
    elif tab == "table":
        st.caption("Shares of nodes. Low and high are the 90 % band; cdf is the running sum.")
        st.dataframe(histogram_table(correction.fit), hide_index=True)
    else:
        st.caption("Either gives these numbers again, run where the files are.")
        st.code(shell_command(correction), "bash", wrap_lines=True)
        st.code(python_lines(correction), "python", wrap_lines=True)


def _nodes(correction: Correction) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = "A node is a hub if its true degree is at least this. It starts at the top twentieth."
        threshold = controls.number(
            "hub", "Hub threshold", correction.hub_threshold, 1, MAX_NODES, help=text, width=170
        )
        table = remember("nodes", (correction, threshold), lambda: node_table(correction.fit, threshold))
        # The search holds the user's labels, so it stays out of the address.
        search = st.text_input("Find a node", key="node-search", width=240, disabled="label" not in table)
        _download("Nodes (CSV)", "corrected-nodes.csv", lambda: to_csv(table))
    found = matching(table, search)
    st.caption(
        f"{min(len(found), _SHOWN_NODES):,} of {len(table):,} rows, highest first; the download has all. "
        "Low to high is the 90 % interval of the true degree, from the Bayes method."
    )
    chance = st.column_config.ProgressColumn(
        f"Chance of degree ≥ {threshold:,}", format="percent", min_value=0, max_value=1
    )
    columns = {"estimate": st.column_config.NumberColumn(format="%.1f"), "hub_probability": chance}
    st.dataframe(found.nlargest(_SHOWN_NODES, "estimate"), hide_index=True, column_config=columns)


def _download(label: str, name: str, content: Callable[[], str]) -> None:
    """The file is made only when asked for."""
    mime = "text/html" if name.endswith(".html") else "text/csv"
    st.download_button(label, content, name, mime, on_click="ignore", icon=":material/download:")
