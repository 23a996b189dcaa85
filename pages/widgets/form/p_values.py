"""The controls for p-values and series: what the file holds, and how to read it."""

from typing import Any, NamedTuple

import streamlit as st

from degrecon_core import InputError
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.studies import gaussian
from pages.widgets import controls
from pages.widgets.form import data, series, series_remedies
from pages.widgets.form.series_remedies import with_controls
from pages.widgets.settings import bind, setting
from pages.widgets.text import refusal
from pages.widgets.upload.state import UploadState

HOLDS = {"series": "Series", "p": "P-values", "z": "Z-scores", "r": "Correlations", "1-p": "1 − p"}
LAYOUTS = (
    "Series are a table of samples and nodes: times, answers or counts. The others are a matrix, or a table "
    "with a pair a row, with every tested pair. P-values must be unadjusted."
)
_YES_NO = {"": "Auto", "yes": "Yes", "no": "No"}
_WIDTH = 140
_OF_TABLES = ("header", "separator", "decimal", "sheet", "member", "variable")
_OF_PAIRS = ("directed", "pairs", "weight")
_PAIRS = {"": "Auto", "all": "All", "regulators": "First column to any node", "bipartite": "Across two sides"}


class Asked(NamedTuple):
    """`procedure` is None while the sample size of correlations is missing."""

    holds: str
    procedure: Procedure | None
    threshold: float | None


def ask(source: data.Source) -> Asked:
    holds = controls.choice("holds", "Your file holds", HOLDS, help=LAYOUTS, width=_WIDTH)
    said: dict[str, Any] = {} if holds in ("series", "p") else {"statistic": holds}
    if holds in ("series", "r"):
        said |= series.ask_link()
    if holds == "r" and source.example:
        said["n_samples"] = gaussian.EXAMPLE_SAMPLES
    elif holds == "r":
        said["n_samples"] = _optional(
            "n_samples", "Samples", 1, 10**9, "needed", "The sample size behind them."
        )
    elif holds != "series" and not source.example:
        text = "If the file lists only the pairs with a p-value below some level, that level."
        said["listed_below"] = _optional("listed_below", "List was cut at p", 0.0, 1.0, "not cut", text)
    text = "Sets the detected curve, α and β, and so TSVD and NNLS. The Bayes correction needs no cut."
    by_size = "min_correlation" in said
    threshold = None if by_size else _optional("threshold", "Compare with p ≤", 0.0, 1.0, "5 % FDR", text)
    if holds == "r" and said["n_samples"] is None:
        return Asked(holds, None, threshold)
    return Asked(holds, Procedure("series" if holds == "series" else "p_values", **said), threshold)


def _optional(name: str, label: str, low: Any, high: Any, hint: str, text: str) -> Any:
    """A number that is empty until the user fills it. 0 empties it again."""
    value = setting(name, None, controls.between(low, high))
    look: dict[str, Any] = {"format": "%d" if isinstance(low, int) else "%.6g", "width": _WIDTH}
    st.number_input(label, low, high, None, placeholder=hint, help=text, **look, **bind(name, value))
    return value or None


def read_options(state: UploadState, of_series: bool) -> ReadOptions:
    """Without what was set while the file was taken for the other kind."""
    picked = ["nodes"] if isinstance(state.values.get("nodes"), list) else []
    return state.options(but=["leave_out", "run_starts", *([*_OF_PAIRS, "n_nodes"] if of_series else picked)])


def read_settings(state: UploadState, of_series: bool) -> None:
    menus = {"header": _YES_NO, "directed": _YES_NO, "pairs": _PAIRS}
    with st.expander("Read settings", type="compact"):
        for name in _OF_TABLES if of_series else (*_OF_TABLES, *_OF_PAIRS):
            label = "Column of values (weight)" if name == "weight" else name.capitalize()
            if name in menus:
                st.selectbox(
                    label, list(menus[name]), format_func=menus[name].__getitem__, **state.bind(name, "")
                )
            else:
                st.text_input(label, placeholder="Auto", **state.bind(name, ""))
        if not of_series:
            series.missing_codes(state)


def why_not(problem: InputError | str) -> None:
    """A refusal, with a button for each remedy that is one choice."""
    if isinstance(problem, str):
        st.info(problem)
        return
    refusal(with_controls(str(problem)))
    series_remedies.offer(str(problem))
