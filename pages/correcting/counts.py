"""Corrected links, two-stars, triangles and clustering."""

import streamlit as st

from degrecon_core import InputError, Network, Reconstruction
from degrecon_core.counts.unbiased import COUNT_NAMES
from degrecon_core.export.summary import counts
from degrecon_core.export.tables import to_csv
from degrecon_core.result.numbers import readable_table
from pages.widgets.downloads import download
from pages.widgets.memo import remember
from pages.widgets.messages import caution, unavailable, worded


def counts_panel(fit: Reconstruction, network: Network) -> None:
    try:
        table, warnings, note = remember("counts", fit, lambda: counts(fit, network))
    except InputError as error:
        unavailable(error)
        return
    for warning in warnings:
        caution(warning, "panel")
    st.table(readable_table(table, COUNT_NAMES, 0.9))
    st.caption(
        "A two-star is a pair of links that share a node. Global clustering is the share of two-stars whose "
        f"ends are linked too. {worded(note)}"
    )
    download("Counts (CSV)", "counts.csv", lambda: to_csv(table.reset_index()))
