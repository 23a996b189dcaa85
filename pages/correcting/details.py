"""Below the result: the downloads, and one panel of details at a time."""

from dataclasses import replace

import streamlit as st

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.analysis.request import Request
from degrecon_core.export.commands import python_lines, shell_command
from degrecon_core.export.report import to_report
from degrecon_core.export.tables import histogram_table, matching, node_table, to_csv
from degrecon_core.model.degrees import MAX_NODES
from pages.correcting.counts import counts_panel
from pages.correcting.links import links_panel
from pages.correcting.p_values import null_panel, sizes_panel
from pages.correcting.rates import rates_panel
from pages.correcting.sensitivity import sensitivity_panel, typed_ranges
from pages.widgets import controls
from pages.widgets.downloads import download, show_code, slow_download
from pages.widgets.memo import remember
from pages.widgets.saved import save_button
from pages.widgets.upload.report import import_report

_PANELS = {
    "import": "Import report",
    "rates": "The rates",
    "nodes": "Nodes and hubs",
    "links": "Links to check",
    "sensitivity": "If the rates are off",
    "counts": "Links and triangles",
    "table": "Table",
    "code": "Code",
}
_FIRST_PANEL = {"guess": "sensitivity", "repeats": "rates", "reference": "rates", "tests": "rates"}
_SHOWN_NODES = 1000
_MANY_LINKS = 30_000  # counted at both ends; from about here, a report takes over two seconds


def details(analysis: Analysis, files: list[Measured], way: str) -> None:
    """Draw the downloads and the chosen panel."""
    fit = analysis.fit
    ranges, downloads = typed_ranges(analysis), st.container(horizontal=True)
    with downloads:
        download("Histogram (CSV)", "corrected-histogram.csv", lambda: to_csv(histogram_table(fit)))
        report = "Report (HTML)", "degrecon-report.html", lambda: to_report(analysis, ranges)
        if fit.observed.n_nodes * max(fit.observed.mean, 1) < _MANY_LINKS:
            download(*report)
        else:
            slow_download(*report, (analysis, tuple(ranges.items())))
    panels = dict(_PANELS)
    if analysis.procedure:  # it does not rest on the rates
        panels["rates"] = "Degree by minimum correlation" if analysis.sizes else "The null and the rates"
        del panels["sensitivity"]
    panel = controls.choice(
        "panel",
        "Details",
        panels,
        _FIRST_PANEL.get(way),
        style="buttons",
        label_visibility="collapsed",
        wrap=True,
    )
    if panel == "import":
        for file in files:
            import_report(file)
    elif panel == "rates" and analysis.sizes:
        sizes_panel(analysis)
    elif panel == "rates" and analysis.tests:
        null_panel(analysis)
    elif panel == "rates":
        rates_panel(analysis)
    elif panel == "nodes":
        _nodes(analysis)
    elif panel == "links":
        links_panel(analysis.fit)
    elif panel == "sensitivity":
        sensitivity_panel(analysis)
    elif panel == "counts" and analysis.network is None:
        st.info("Links and triangles need the network itself, not its degrees. Upload the edge list.")
    elif panel == "counts" and analysis.network is not None:
        counts_panel(fit, analysis.network)
    elif panel == "table":
        st.caption("Shares of nodes. Low and high are the 90 % band, and cdf is the cumulative share.")
        st.dataframe(histogram_table(fit), hide_index=True)
    else:
        show_code(shell_command(analysis), python_lines(analysis))
    with downloads:
        save_button([replace(Request.of(analysis), ranges=ranges)])


def _nodes(analysis: Analysis) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = "A node is a hub if its true degree is at least this. By default the top 5 % are hubs."
        threshold = controls.number(
            "hub", "Hub threshold", analysis.hub_threshold, 1, MAX_NODES, help=text, width=170
        )
        table = remember("nodes", (analysis, threshold), lambda: node_table(analysis.fit, threshold))
        # The search holds the user's labels, so it stays out of the address.
        search = st.text_input("Find a node", key="node-search", width=240, disabled="label" not in table)
        download("Nodes (CSV)", "corrected-nodes.csv", lambda: to_csv(table))
    found = matching(table, search)
    st.caption(
        f"{min(len(found), _SHOWN_NODES):,} of {len(table):,} rows, highest first; the download has all. "
        "Low to high is the 90 % interval of the true degree."
    )
    chance = st.column_config.ProgressColumn(
        f"Chance of degree ≥ {threshold:,}", format="percent", min_value=0, max_value=1
    )
    columns = {"estimate": st.column_config.NumberColumn(format="%.1f"), "hub_probability": chance}
    st.dataframe(found.nlargest(_SHOWN_NODES, "estimate"), hide_index=True, column_config=columns)
