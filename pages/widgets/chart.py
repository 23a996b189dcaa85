"""Draw a figure in place.

`st.plotly_chart` rebuilds its chart whenever the data change, which loses the user's zoom and hidden
curves. This component hands the new figure to the existing chart, and adds the downloads.
"""

from pathlib import Path

import plotly
import streamlit as st
from plotly.io.json import to_json_plotly
from streamlit.components import v2

from degrecon_core.figures.style import Figure
from pages.widgets.internals import serve_folder

_SCRIPT = "".join(
    path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("chart*.js"))
)
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_LIBRARY = Path(plotly.__file__).parent / "package_data"


def chart(figure: Figure, key: str) -> None:
    """Show a figure, with CSV, SVG and PNG downloads named after `key`."""
    if "chart-component" not in st.session_state:
        folder = serve_folder("plotly", _LIBRARY)  # so that the browser asks nobody else for plotly.js
        draw = v2.component("degrecon_chart", js=_SCRIPT, css=_STYLE, isolate_styles=False)
        st.session_state["chart-component"] = draw, f"{folder}/plotly.min.js?v={plotly.__version__}"
    draw, library = st.session_state["chart-component"]
    draw(key=f"chart-{key}", data={"figure": to_json_plotly(figure), "name": key, "library": library})
