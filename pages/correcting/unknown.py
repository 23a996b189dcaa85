"""What can be said of a network when nothing is known of its errors."""

import numpy as np
import streamlit as st

from degrecon_core import Network
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.export.tables import to_csv
from degrecon_core.figures.planning import outlook_figure
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.text import readable
from degrecon_core.studies.planning import (
    GOOD,
    POOR,
    REPEATS,
    StudySize,
    checklist,
    outlook,
    pick_nodes,
    plan,
)
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.downloads import download
from pages.widgets.memo import remember
from pages.widgets.settings import assign

_ENOUGH_FILES = 3  # repeats that give both rates


def show(analysis: Analysis) -> None:
    found = remember("outlook", analysis, lambda: outlook(analysis))
    st.markdown(f"**Not corrected: one network cannot tell its own errors.** {found.summary}")
    if analysis.files[1:]:
        _several(analysis)
    left, right = st.columns([4, 3], gap="medium")
    with left, st.container(gap="xsmall"):
        chart(outlook_figure(found, analysis.direction), "outlook")
        st.caption("Each curve supposes one kind of error alone. None is an estimate of yours.")
    with right, st.container(gap="xsmall"):
        _what_to_measure(analysis.network or found.detected)
    st.markdown(
        "**What the network itself rules out**\n" + "".join(f"\n- {line}" for line in found.ruled_out)
    )
    with st.expander("What the plan assumes"):
        st.markdown(
            f"The plan is for a poor measurement, with {_supposing(*POOR)}. A worse one needs more. The "
            "margin is that of a 90 % interval, and is rough: real errors gather at some nodes, and where "
            "the measurement is little better than chance, the interval can be three times as wide. "
            "Checking must find the truth for every pair, detected or not. Repeats must err independently of "
            "each other; real ones often do not, so checking nodes is the safer way."
        )


def _several(analysis: Analysis) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"This is the first of {len(analysis.files)} files.", width="content")
        usable = analysis.network is not None and len(analysis.files) >= _ENOUGH_FILES
        if usable and st.button("They measure one network: find the errors from them", type="primary"):
            assign(way="repeats")
            st.rerun()


def _what_to_measure(data: Network | Degrees) -> None:
    text = "Half the width of the 90 % interval that you want, as a percentage of the mean degree."
    margin = controls.number("margin", "Margin wanted on the mean degree, ± %", 20, 1, 100, help=text, step=5)
    poor, good = (plan(data, margin / 100, shares) for shares in (POOR, GOOD))
    st.markdown(
        f"**Check every pair among {_nodes(poor, data)}.** That allows for {_supposing(*POOR)}; with "
        f"{_supposing(*GOOD)}, {good.nodes:,} nodes would do."
    )
    if isinstance(data, Network):
        picked = pick_nodes(data, poor.nodes, np.random.default_rng(0))
        download("Nodes to check (CSV)", "nodes-to-check.csv", lambda: to_csv(checklist(data, picked)))
        st.caption("Add a row for each true link among them, and upload it under **A reference**.")
    else:
        st.caption("Either way you will need the links themselves, and not only the degrees.")
    if poor.repeats is None:
        st.markdown(f"Repeated measurements may not reach that margin: {REPEATS[-1]} would be too few.")
    else:
        st.markdown(
            f"**Or measure it {poor.repeats} times in all.** But repeats show only the links that are "
            "readily seen, so their interval can miss the truth."
        )


def _nodes(found: StudySize, data: Network | Degrees) -> str:
    if found.nodes == data.n_nodes:
        return f"all {found.nodes:,} nodes"
    pairs = readable(100 * (found.nodes / data.n_nodes) ** 2, 2)
    return f"{found.nodes:,} random nodes of the {data.n_nodes:,}, about {pairs} % of all pairs"


def _supposing(false: float, missed: float) -> str:
    return f"{100 * false:.0f} % of links false and {100 * missed:.0f} % missed"
