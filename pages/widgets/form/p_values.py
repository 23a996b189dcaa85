"""The controls for p-values and series: what the file holds, and how to read it."""

from typing import Any, NamedTuple

import streamlit as st

from degrecon_core.options.checking import not_applicable
from degrecon_core.options.situations import SERIES
from degrecon_core.options.table import Group, names_in
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.recognition import CORRELATION_FORMS
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.studies import gaussian
from pages.widgets import controls
from pages.widgets.form import data, series
from pages.widgets.form.views import LABELS_OF_TESTS, NODE_COLUMNS, options_of_tests
from pages.widgets.labels import help_of, label_of, titles_of
from pages.widgets.settings import bind, setting
from pages.widgets.upload.settings import MAX_SKIPPED, menu, number_box, text_box
from pages.widgets.upload.state import TWO_CONTROLS, UploadState

HOLDS = {"series": "Series"} | titles_of("statistic")
LAYOUTS = (
    "Series are a table of samples and nodes: times, answers or counts. The others are a matrix, or a table "
    "with a pair a row, with every tested pair. P-values must be unadjusted."
)
_WIDTH = 140
_DRAWN_ELSEWHERE = ("nodes", "n_nodes", "threshold")


class PairTestSettings(NamedTuple):
    """What a file of p-values or series holds, and how its pairs are tested.

    `procedure` is None while the sample size of correlations is missing.
    """

    holds: str
    procedure: Procedure | None
    threshold: float | None


def ask(source: data.Source) -> PairTestSettings:
    holds = controls.choice("holds", label_of("statistic"), HOLDS, help=LAYOUTS, width=_WIDTH)
    keywords: dict[str, Any] = {} if holds in ("series", "p") else {"statistic": holds}
    of_correlations = holds in CORRELATION_FORMS
    if holds == "series" or of_correlations:
        keywords |= series.ask_link()
    if of_correlations and source.example:  # one example, of correlations, stands for all their forms
        keywords |= {"statistic": "r", "n_samples": gaussian.EXAMPLE_SAMPLES}
    elif of_correlations:
        keywords["n_samples"] = _optional("n_samples", 1, 10**9, "needed")
    elif holds != "series" and not source.example:
        keywords["listed_below"] = _optional("listed_below", 0.0, 1.0, "not cut")
    threshold = None if "min_correlation" in keywords else _optional("threshold", 0.0, 1.0, "5 % FDR")
    if of_correlations and keywords["n_samples"] is None:
        return PairTestSettings(holds, None, threshold)
    procedure = Procedure("series" if holds == "series" else "p_values", **keywords)
    return PairTestSettings(holds, procedure, threshold)


def _optional(name: str, low: Any, high: Any, hint: str) -> Any:
    """A number that is empty until the user fills it. 0 empties it again."""
    value = setting(name, None, controls.between(low, high))
    look: dict[str, Any] = {"format": "%d" if isinstance(low, int) else "%.6g", "width": _WIDTH}
    st.number_input(
        _label(name), low, high, None, placeholder=hint, help=help_of(name), **look, **bind(name, value)
    )
    return value or None


def _label(name: str) -> str:
    return LABELS_OF_TESTS[name][0] if name in LABELS_OF_TESTS else label_of(name)


def read_options(state: UploadState, of_series: bool) -> ReadOptions:
    """The read settings, without what was set while the file was taken for the other kind."""
    picked = ["nodes"] if isinstance(state.values.get("nodes"), list) else []
    return state.options(
        but=[*names_in(Group.CORRELATING), *(not_applicable(SERIES) if of_series else picked)]
    )


def read_settings(state: UploadState, of_series: bool) -> None:
    """Draw, folded away, a control for each read setting that applies and has none elsewhere."""
    names = options_of_tests(of_series) - {*_DRAWN_ELSEWHERE, *(["missing"] if of_series else [])}
    with st.expander("Read settings", type="compact"):
        for name in filter(names.__contains__, names_in(Group.READING)):
            if titles_of(name):
                menu(state, name)
            elif name == "skip_lines":
                number_box(state, name, 0, MAX_SKIPPED, hint="Auto")
            elif name == "columns":
                for control in zip(TWO_CONTROLS[name], NODE_COLUMNS, strict=True):
                    text_box(state, name, control=control)
            else:
                text_box(state, name, control=(name, _label(name)))
