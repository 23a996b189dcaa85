"""The links to check again: the doubtful ones, and the likely missing."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from degrecon_core import InputError, Reconstruction, to_graphml
from degrecon_core.export.tables import matching, to_csv
from degrecon_core.figures.links import fits_whole, links_figure
from degrecon_core.progress import step
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.downloads import download
from pages.widgets.memo import remember
from pages.widgets.messages import prose, unavailable

_KINDS = {"doubtful": "Detected, most doubtful first", "missing": "Likeliest missing"}
_SHOWN, _OFFERED = 1000, 200  # rows of the table, and nodes in the menu


def links_panel(fit: Reconstruction) -> None:
    try:
        ranking = fit.rank_links(partial(step, "Ranking the links"))
    except InputError as error:
        unavailable(error)
        return
    links = ranking.table
    st.markdown(prose(*ranking.notes))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = controls.choice("links", "Links", _KINDS, style="buttons", label_visibility="collapsed")
        # The search and the chosen node hold the user's labels, so they stay out of the address.
        search = st.text_input("Find a node's links", key="link-search", width=190)
        download("Links (CSV)", "links.csv", lambda: to_csv(links))
        text = "Add the likeliest missing links as edges, marked as not detected."
        place, missing = (
            st.container(width="content"),
            controls.toggle("missing_links", "With missing links", help=text),
        )
        with place:
            download("GraphML", "corrected.graphml", lambda: to_graphml(fit, missing_links=missing))
    found = matching(links[links["detected"] == (kind == "doubtful")], search)
    table, picture = st.columns(2)
    with table:
        chance = st.column_config.NumberColumn(
            "Probability", format="%.3f", help="The chance that this pair is a true link."
        )
        titles: dict[str, Any] = {"probability": chance, "source": "Source", "target": "Target"}
        shown = found.head(_SHOWN)[["probability", "source", "target"]]
        st.dataframe(shown, hide_index=True, height=500, column_config=titles)
        st.caption(f"{len(shown):,} of {len(found):,} rows; the download has all.")
    with picture:
        nodes = _nodes(shown, search)
        options = [None, *nodes] if remember("links-whole", fit, lambda: fits_whole(links)) else nodes
        if options and len(links):
            centre = st.selectbox("Draw", options, format_func=_title, label_visibility="collapsed")
            draw = partial(links_figure, links, ranking.network.directed, centre)
            chart(remember("links-figure", (fit, centre), draw), "links")


def _nodes(rows: pd.DataFrame, search: str) -> list[str]:
    """The nodes that match the search, in the table's order."""
    labels = pd.DataFrame({"label": pd.unique(rows[["source", "target"]].to_numpy().ravel())})
    return matching(labels, search)["label"].head(_OFFERED).tolist()


def _title(node: str | None) -> str:
    return "The whole network" if node is None else f"Around {node}"
