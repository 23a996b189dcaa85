"""What a simulated measurement did, and how close each curve is to the truth."""

import math

import streamlit as st

from degrecon_core import ErrorRates
from degrecon_core.figures.style import CURVES
from degrecon_core.studies.trial import Trial

W1_HELP = (
    "The earth mover's distance (W1) from the original histogram: how many degrees the average node must be "
    "moved to turn this curve into it. 0 is perfect."
)
MEANINGS = {
    "detected": "What the measurement shows, uncorrected.",
    "expected": "The detected histogram averaged over all possible measurements.",
    "tsvd": "The paper's truncated singular value decomposition. It can go negative.",
    "nnls": "The paper's non-negative least squares: TSVD's problem, with no share below 0.",
    "bayes": "degrecon's empirical-Bayes estimate. It has no cut-off.",
}


def distance(trial: Trial, curve: str) -> str:
    degrees = trial.distance(curve)
    return f"{degrees:,.2f}" if math.isfinite(degrees) else "undefined"


def scores(trial: Trial) -> None:
    """Each curve's distance from the truth, in one line."""
    names = [name for name in trial.curves if name != "true"]
    parts = [f"{CURVES[name].name}&nbsp;**{distance(trial, name)}**" for name in names]
    meanings = [f"**{CURVES[name].name}.** {MEANINGS[name]}" for name in names]
    st.markdown(
        f"Distance from the original, in degrees: {' · '.join(parts)}", help="\n\n".join([W1_HELP, *meanings])
    )


def size(trial: Trial, asked_nodes: int) -> str:
    nodes = trial.measurement.detected.n_nodes
    return f"{nodes:,} nodes" + (f" (this shape cannot have {asked_nodes:,})" if nodes != asked_nodes else "")


def reversal(rates: ErrorRates) -> str:
    """What α + β above 1 means; otherwise nothing. At exactly 1 the methods refuse, and say why."""
    if round(rates.signal, 12) >= 0:
        return ""
    return (
        f"α + β is above 1, so an unlinked pair is reported more often (α = {rates.alpha:g}) than a true "
        f"link (1 − β = {1 - rates.beta:g}). The measurement is a negative of the network: hubs tend to show "
        "the fewest links. The methods know α and β and turn it back, so they do better again as α + β "
        "nears 2."
    )


def what_happened(trial: Trial, asked_nodes: int) -> None:
    seen = trial.measurement
    st.markdown(
        f"The true network has {size(trial, asked_nodes)} and {seen.links:,} links. "
        f"Measuring **added {seen.added:,}** false links and **lost {seen.lost:,}** true ones, "
        f"so {seen.links + seen.added - seen.lost:,} were detected."
    )
