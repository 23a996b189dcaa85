"""The result of Compare: one sentence, the chart, the differences and the nodes that changed most."""

import re
from collections.abc import Callable, Collection
from functools import partial

import streamlit as st

from degrecon_core.comparing.result import Comparison
from degrecon_core.comparing.view import comparison_view, pooled_degrees
from degrecon_core.export import comparison as export
from degrecon_core.export.report import comparison_report
from degrecon_core.export.tables import to_csv
from pages.widgets.downloads import download, show_code
from pages.widgets.figure import histogram_chart
from pages.widgets.messages import prose, warnings_block
from pages.widgets.saved import save_button
from pages.widgets.text import inert

_SHOWN_NODES = 200
_PLAIN_NAME = re.compile(r"[^\W_]+([ -][^\W_]+)*")  # words and numbers, of which Markdown makes nothing
_LIMIT_OF_NETWORKS = (
    "The result rests on each side's error rates. A recall that is 10 % off makes a false difference, "
    "unless it lies within a range that you gave."
)
_LIMIT_OF_SERIES = (
    "Matching the amounts of data does not match noise, motion or autocorrelation. Groups are checked "
    "for those, but a check can miss them. Finding no difference does not show that there is none."
)


def show(
    result: Comparison,
    credit: str,
    already_shown: Collection[str] = (),
    more_buttons: Callable[[], None] = lambda: None,
) -> None:
    """Draw a comparison. `credit` describes the example, if that is what was compared.

    `already_shown` has the codes of the warnings that stand beside the uploads.
    """
    shown = str if all(map(_PLAIN_NAME.fullmatch, result.names)) else inert
    with st.container(gap="xsmall"):
        st.markdown(f"**{shown(result.verdict)}** {shown(result.tipping_point)}")
        if credit:
            st.caption(credit)
        with st.container(gap="xsmall", key="verdict"):
            warnings_block([each for each in result.warnings if each.code not in already_shown], more_buttons)
        seen, make_view = pooled_degrees(result), partial(comparison_view, result, escape=_as_legend)
        view = histogram_chart("compared-histograms", st.container(), seen, result._direction, make_view)
    differences = export.differences(result)
    st.table(differences.rename(columns=shown).rename_axis(shown(differences.index.name)))
    limit = _LIMIT_OF_SERIES if result._procedure else _LIMIT_OF_NETWORKS
    with st.expander("How this was worked out, and what it cannot tell"):
        for paragraph in (
            result.method,
            *export.bases(result),
            view.note,
            "" if result._of_matrices else limit,
        ):
            st.markdown(prose(paragraph))
    if not (subjects := export.subjects_as_text(result)).empty:
        with st.expander("Who was paired with whom" if result.paired else "Subjects", expanded=result.paired):
            st.dataframe(subjects, hide_index=True)
    sentence, nodes = export.changed_nodes(result, _SHOWN_NODES)
    st.markdown(f"**Nodes that changed most.** {sentence}")
    if not nodes.empty:
        st.dataframe(nodes, hide_index=True, height=250)
    with st.container(horizontal=True):
        download("Differences (CSV)", "differences.csv", lambda: export.differences_csv(result))
        if (table := result.nodes) is not None:
            download("Nodes (CSV)", "changed-nodes.csv", lambda: to_csv(table.reset_index()))
        download("Subjects (CSV)", "subjects.csv", lambda: to_csv(result.subjects))
        download("Report (HTML)", "degrecon-comparison.html", lambda: comparison_report(result))
        save_button(result._asked)
    with st.expander("Code"):
        show_code(export.compare_command(result), export.compare_python(result))


def _as_legend(name: str) -> str:
    """A name that neither Plotly nor the Markdown of a curve's switch acts on. Both decode the references.

    The word joiner keeps an address from becoming a link.
    """
    return re.sub(r"[^\w ]|_", lambda found: f"\u2060&#{ord(found[0])};", name)
