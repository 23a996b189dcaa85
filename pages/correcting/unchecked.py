"""A reference that checks every pair that counts leaves nothing to estimate but the unchecked rest."""

import streamlit as st

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.routes.reference.scope import Rest, unchecked_rest
from pages.widgets.settings import assign
from pages.widgets.upload.state import UPLOAD, upload_state


def offer_the_rest(analysis: Analysis) -> None:
    """A button that counts the unchecked pairs too, if there are any."""
    if (
        analysis.fit.provenance.all_checked
        and analysis.network
        and (rest := unchecked_rest(analysis.network))
    ):
        st.button("Correct the unchecked rest", on_click=_count, args=(rest,), icon=":material/build:")


def without_keywords(warning: str) -> str:
    """The button stands for the settings that the warning names."""
    return warning.partition(" To correct that unchecked rest, set")[0]


def _count(rest: Rest) -> None:
    reading = upload_state(UPLOAD).values
    reading.pop("checked", None)
    if rest.pairs:
        reading["pairs"] = rest.pairs
    assign(only_checked="no")
    st.rerun()  # the whole page, as the file must be read again
