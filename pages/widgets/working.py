"""The step and the progress of whatever takes a page long. Each report lets a new input take over."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

import streamlit as st

from degrecon_core.progress import reporting

_DELAY, _PAUSE = 0.8, 0.15  # seconds: until the bar shows, as in working.css; and between reports of one step


@contextmanager
def working() -> Iterator[None]:
    place, began, last, shown = st.empty(), None, 0.0, ""

    def show(what: str, share: float) -> None:
        nonlocal began, last, shown
        now = time.monotonic()
        began = began or now
        if now - last > _PAUSE or what.split()[0] != shown:
            last, shown = now, what.split()[0]
            place.html(
                f'<div class="working" role="status" style="animation-delay: {began + _DELAY - now:.2f}s">'
                f'<label>{escape(what)}… <progress value="{share:.3f}"></progress></label></div>'
            )

    with reporting(show):
        try:
            yield
        finally:
            place.empty()
