"""Corrected links, two-stars, triangles and clustering."""

from collections.abc import Hashable

import streamlit as st

from degrecon_core import ErrorRates, InputError, Network
from degrecon_core.counts.unbiased import COUNT_NAMES, correct_counts
from degrecon_core.export.tables import to_csv
from degrecon_core.result.numbers import readable_table
from pages.correcting.downloads import download
from pages.correcting.memo import remember
from pages.widgets.text import caution, inert


def counts_panel(network: Network, rates: ErrorRates, token: Hashable) -> None:
    """`token` identifies the network, for the visitor's cache."""
    try:
        with st.spinner("Counting triangles…", show_time=True):
            counts = remember("counts", (token, rates), lambda: correct_counts(network, rates))
    except InputError as error:
        st.info(inert(error), icon=":material/info:")
        return
    for warning in counts.warnings:
        caution(warning)
    st.table(readable_table(counts.table(), COUNT_NAMES, counts.level))
    st.caption(
        "A two-star is a pair of links that share a node. Global clustering is the share of two-stars whose "
        "ends are linked too. The estimates assume even, independent errors (Chang, Kolaczyk and Yao 2020)."
    )
    download("Counts (CSV)", "counts.csv", lambda: to_csv(counts.table().reset_index()))
