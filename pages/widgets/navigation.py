"""The list of pages, and what surrounds each of them."""

from contextvars import ContextVar
from pathlib import Path

import streamlit as st
from threadpoolctl import threadpool_limits

from degrecon_core import InputError
from pages.widgets import settings
from pages.widgets.messages import refusal
from pages.widgets.working import working

FOLDER = Path(__file__).resolve().parent.parent
NAME = "degrecon"
HOME = "explore"
SECTIONS = {
    "": {"explore": "Explore", "correct": "Correct your network", "compare": "Compare"},
    "Learn": {"lessons": "Lessons", "paper": "The paper's experiments"},
}
# The browser would fetch one of Streamlit's own icons from another host.
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
_navigating = ContextVar("navigating", default=False)

# The matrices are small: spare linear-algebra threads would only compete with other visitors.
threadpool_limits(1)


def navigate() -> None:
    """Draw the menu and run the page that the address asks for. An InputError becomes a message."""
    st.set_page_config(page_icon=_ICON, layout="wide")
    menu = {
        section: [st.Page(script(name), title=title) for name, title in pages.items()]
        for section, pages in SECTIONS.items()
    }
    # Streamlit serves a default page at "/" alone, so "/" forwards and every page keeps its own address.
    menu[""].append(st.Page(_home, title=SECTIONS[""][HOME], default=True, visibility="hidden"))
    menu[""].append(st.Page(script("rates"), title="Find α and β", visibility="hidden"))
    page = st.navigation(menu, position="top")
    st.set_page_config(page_title=f"{page.title} · {NAME}")
    if destination := settings.leaving():
        st.switch_page(script(destination[0]), query_params=destination[1])
    for name in ("page.css", "working.css"):
        st.html(Path(__file__).with_name(name))
    st.html(f'<div class="brand">{NAME}</div>')
    settings.begin(page.url_path)
    token = _navigating.set(True)
    try:
        with working():
            page.run()
    except InputError as error:
        refusal(error)
    finally:
        _navigating.reset(token)
    settings.publish()


def enter() -> None:
    """Every page calls this first: on a fresh server, a deep link runs the page without `app.py`."""
    if not _navigating.get():
        navigate()
        st.stop()


def script(page: str) -> Path:
    """A page's file, for `st.page_link` and `st.switch_page`."""
    return FOLDER / f"{page}.py"


def _home() -> None:
    st.switch_page(script(HOME), query_params=st.query_params.to_dict())
