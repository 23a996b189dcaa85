"""The histogram's chart, and the controls that make it a figure for a paper."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from degrecon_core.export.tables import to_csv
from degrecon_core.figures.correction import correction_figure
from degrecon_core.model.degrees import MAX_NODES, Degrees
from degrecon_core.result.binning import BINS_A_DECADE, VIEWS, View, suited_view
from pages.widgets import controls
from pages.widgets.chart import chart

_HEIGHT = 310  # so that it ends above the fold at 1366 × 768, under a warning
_UNITS = {"shares": "Shares", "counts": "Counts"}
_COLUMNS = {
    "One column": (80, 85, 86, 89, 90),
    "1½ columns": (114, 120, 140),
    "Two columns": (170, 178, 183, 190),
}
_WIDTHS = {str(mm): f"{columns}, {mm} mm" for columns, widths in _COLUMNS.items() for mm in widths}


def histogram_chart(
    name: str,
    place: DeltaGenerator,
    seen: Degrees,
    mode: str | None,
    make_view: Callable[[str, int | None, bool], View],
) -> View:
    """Draw the controls here and the chart in `place`. `make_view` takes the axes, bins and `counts`."""
    kind = controls.choice(
        "view", "Axes", VIEWS, suited_view(seen), style="buttons", label_visibility="collapsed"
    )
    with st.expander("Figure for a paper: bins, unit, series and width"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            bins = _bins(kind)
            counts = controls.choice("unit", "Heights", _UNITS, style="buttons") == "counts"
            text = "The SVG and the PNG (600 dpi) are saved at this width, with 8-point type."
            width = controls.choice("width", "Width when saved", _WIDTHS, "86", help=text, width=230)
        view = make_view(kind, bins, counts)
        titles = view.titles
        if len(titles) > 1:
            with st.container(horizontal=True):
                view = view.only([series for series, title in titles.items() if _is_shown(series, title)])
    figure = correction_figure(view, mode, _HEIGHT)
    table = {"name": f"{name}-as-drawn", "text": to_csv(view.table())}
    figure["layout"]["meta"] = {"millimetres": int(width), "csv": table}
    with place:
        chart(figure, name)
    return view


def _bins(kind: str) -> int | None:
    if kind == "linear":
        text = "0 chooses the width from the data, by the rule of Freedman and Diaconis."
        return controls.number("bin", "Degrees per bin (0: auto)", 0, 0, MAX_NODES, help=text, width=190)
    if kind == "loglog":
        text = "How many bins share each factor of ten. None is narrower than one degree."
        return controls.number("decade", "Bins per decade", BINS_A_DECADE, 1, 100, help=text, width=190)
    return None


def _is_shown(series: str, title: str) -> bool:
    """Draw the switch for one curve. A·P is a diagnostic, and is off at first."""
    return controls.toggle(
        f"show_{series}", title, series != "expected", help="Show this in the chart, and in the saved figure."
    )
