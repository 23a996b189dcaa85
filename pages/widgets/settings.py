"""Each page's settings: kept for the visit, and mirrored in the address so that a link reproduces the view.

Streamlit's own `bind="query-params"` puts a choice's display text in the address and silently drops a
number that is not on a slider's ladder. Here addresses hold stable names, and a bad value is reported.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from pages.widgets.text import literal

T = TypeVar("T")


@dataclass
class _Visit:
    page: str = ""
    values: dict[str, dict[str, Any]] = field(default_factory=dict)  # page → name → value
    unread: dict[str, str] = field(default_factory=dict)  # from the address, until a control takes it
    shown: dict[str, str] = field(default_factory=dict)
    published: dict[str, str] = field(default_factory=dict)
    touched: bool = False

    @property
    def own(self) -> dict[str, Any]:
        return self.values.setdefault(self.page, {})


def _visit() -> _Visit:
    if "settings" not in st.session_state:
        st.session_state["settings"] = _Visit()
    return st.session_state["settings"]


def begin(page: str) -> None:
    """Read the address on arriving at a page, or when the browser's back button changed it."""
    visit, address = _visit(), st.query_params.to_dict()
    # While a control is being moved, the address can lag behind it.
    if page != visit.page or (address != visit.published and not visit.touched):
        visit.page, visit.unread, visit.published = page, dict(address), address
    visit.shown, visit.touched = {}, False


def publish() -> None:
    """Put this run's settings in the address."""
    visit = _visit()
    if visit.shown != visit.published:
        st.query_params.from_dict(visit.shown)
        visit.published = dict(visit.shown)


def assign(page: str | None = None, /, **values: Any) -> None:
    """Change settings from a callback: this page's, or another's. None restores a default."""
    visit = _visit()
    visit.touched = True
    store = visit.values.setdefault(page or visit.page, {})
    for name, value in values.items():
        visit.unread.pop(name, None)
        if value is None:
            store.pop(name, None)
        else:
            store[name] = value


def start_afresh(*keep: str, **values: Any) -> None:
    """From a callback: restore this page's defaults, but for the seed and `keep`, and then set `values`."""
    visit = _visit()
    assign(**{name: None for name in [*visit.own, *visit.unread] if name not in (*keep, "seed")} | values)


def setting(name: str, default: T, parse: Callable[[str], T]) -> T:
    """A setting's value. `parse` reads its text, raising ValueError with what it expected instead."""
    visit = _visit()
    if (text := visit.unread.pop(name, None)) is not None:
        try:
            visit.own[name] = parse(text)
        except ValueError as error:
            st.warning(f"The link's {literal(f'{name}={text[:40]}')} was ignored: {error}.")
    try:
        value = parse(_as_text(visit.own[name])) if name in visit.own else default
    except ValueError:  # another control has narrowed this one's range
        value = default
    visit.shown[name] = _as_text(value)
    return value


def bind(name: str, value: Any, then: Callable[[Any], None] | None = None) -> dict[str, Any]:
    """Widget arguments that make it show `value`, and store what the user picks under `name`."""
    key = f"{_visit().page}-{name}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        assign(**{name: st.session_state[key]})
        if then:
            then(st.session_state[key])

    return {"key": key, "on_change": changed}


def _as_text(value: Any) -> str:
    return str(int(value) if isinstance(value, bool) else value)
