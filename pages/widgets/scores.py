"""What a simulated measurement did, and how close each curve is to the truth."""

import math

import streamlit as st

from degrecon_core.figures.style import CURVES
from degrecon_core.studies.trial import Trial

W1_HELP = (
    "The earth mover's distance (W1) from the original histogram: how many degrees the average node must be "
    "moved to turn this curve into it. 0 is perfect."
)
MEANINGS = {
    "detected": "What the measurement shows, uncorrected.",
    "expected": "The detected histogram averaged over endless measurements.",
    "tsvd": "The paper's truncated singular value decomposition. It can go negative.",
    "nnls": "The paper's non-negative least squares: TSVD's problem, with no share below 0.",
    "bayes": "degrecon's empirical-Bayes estimate. It has no cut-off.",
}


def scores(trial: Trial) -> None:
    """Each curve's distance from the truth, in one line."""
    distances = {name: trial.distance(name) for name in trial.curves if name != "true"}
    parts = [
        f"{CURVES[name].name}&nbsp;**{f'{distance:,.2f}' if math.isfinite(distance) else 'undefined'}**"
        for name, distance in distances.items()
    ]
    meanings = [f"**{CURVES[name].name}.** {MEANINGS[name]}" for name in distances]
    st.markdown(
        f"Distance from the original, in degrees: {' · '.join(parts)}", help="\n\n".join([W1_HELP, *meanings])
    )


def what_happened(trial: Trial, asked_nodes: int) -> None:
    seen = trial.measurement
    nodes = seen.detected.n_nodes
    size = f"{nodes:,} nodes" + (f" (this shape cannot have {asked_nodes:,})" if nodes != asked_nodes else "")
    st.markdown(
        f"The true network has {size} and {seen.links:,} links. "
        f"Measuring **added {seen.added:,}** false links and **lost {seen.lost:,}** true ones, "
        f"so {seen.links + seen.added - seen.lost:,} were detected."
    )
