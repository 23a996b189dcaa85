"""The import report on a page. Tables and plain text only, so that the user's labels stay text."""

from collections.abc import Iterable, Sequence

import pandas as pd
import streamlit as st

from degrecon_core.analysis.inputs import Measured
from degrecon_core.messages import Option, Text
from degrecon_core.model.report import Guess
from degrecon_core.options.table import OPTIONS
from pages.widgets.labels import titles_of
from pages.widgets.messages import (
    worded,
)
from pages.widgets.text import literal

_NO_QUOTES = str.maketrans("", "", "“”")


def import_report(loaded: Measured) -> None:
    """The account of every row, the guesses and the first rows. The input itself shows the warnings."""
    if report := loaded.report:
        st.markdown(f"{literal(loaded.title)} {report.summary()}")
        st.caption(report.accounting())
        with st.container(horizontal=True):
            with st.container(width=430):
                guesses(report.guesses)
            with st.container(width=430):
                preview(report.preview_header, report.preview)


def guesses(made: Iterable[Guess]) -> None:
    if lines := [f"{_as_control(guess)} ({worded(guess.reason)})" for guess in made]:
        st.text("\n".join(lines))


def _as_control(guess: Guess) -> str:
    """The setting and its value, as its control shows them. Some guesses are of no option."""
    if guess.setting not in OPTIONS:
        return f"{guess.setting.capitalize()}: {guess.value}"
    control = worded(Text(Option(guess.setting))).translate(_NO_QUOTES)
    return f"{control}: {titles_of(guess.setting).get(guess.value, worded(guess.value))}"


def preview(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        names = [name + "\u2060" * header[:at].count(name) for at, name in enumerate(header)]  # must differ
        st.dataframe(pd.DataFrame(list(rows), columns=names), hide_index=True, row_height=26)
