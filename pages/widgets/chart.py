"""Draw a figure in place.

`st.plotly_chart` rebuilds its chart whenever the data change, which loses the user's zoom and hidden
curves. This component hands the new figure to the existing chart, and adds the downloads.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from plotly.io.json import to_json_plotly
from streamlit.components import v2

from degrecon_core.figures.style import Figure
from pages.widgets.internals import serve_folder

CHART_FILES = sorted(Path(__file__).parent.glob("chart*.*s"))  # scripts and styles
_LIBRARY = Path(plotly.__file__).parent / "package_data"


def chart(figure: Figure, key: str) -> None:
    """Show a figure, with CSV, SVG and PNG downloads named after `key`."""
    data = {"figure": to_json_plotly(figure), "name": key, "library": library()}
    component("showChart", CHART_FILES)(key=f"chart-{key}", data=data)


def component(function: str, files: list[Path]) -> Callable[..., Any]:
    """The component that a JavaScript function draws, given the .js and .css files that it needs."""
    if function not in st.session_state:
        js, css = (
            "".join(path.read_text(encoding="utf-8") for path in files if path.suffix == suffix)
            for suffix in (".js", ".css")
        )
        st.session_state[function] = v2.component(
            f"degrecon_{function}", js=f"{js}\nexport default {function};", css=css, isolate_styles=False
        )
    return st.session_state[function]


def library() -> str:
    """The address of plotly.js on this server, so that the browser asks nobody else for it."""
    if "plotly" not in st.session_state:
        st.session_state["plotly"] = serve_folder("plotly", _LIBRARY)
    return f"{st.session_state['plotly']}/plotly.min.js?v={plotly.__version__}"
