"""Each page's settings: kept for the visit, and mirrored in the address so that a link reproduces the view.

Streamlit's own `bind="query-params"` puts a choice's display text in the address and silently drops a
number that is not on a slider's ladder. Here addresses hold stable names, and a bad value is reported.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from streamlit.errors import StreamlitAPIException

from degrecon_core import InputError
from pages.widgets.messages import refusal
from pages.widgets.text import literal
from pages.widgets.working import working

T = TypeVar("T")
D = TypeVar("D")
_prefix = ContextVar("prefix", default="")


@dataclass
class _Visit:
    page: str = ""
    values: dict[str, dict[str, Any]] = field(default_factory=dict)  # page → name → value
    unread: dict[str, str] = field(default_factory=dict)  # from the address, until a control takes it
    shown: dict[str, Any] = field(default_factory=dict)
    parsers: dict[str, Callable[[str], Any]] = field(default_factory=dict)  # of those shown
    published: dict[str, str] = field(default_factory=dict)
    touched: bool = False
    live: list[str] = field(default_factory=list)  # the parts that a slider reruns, once the page is whole
    whole: bool = False
    destination: tuple[str, dict[str, str]] | None = None  # a page and its address, to be opened next

    @property
    def own(self) -> dict[str, Any]:
        return self.values.setdefault(self.page, {})


def _visit() -> _Visit:
    if "settings" not in st.session_state:
        st.session_state["settings"] = _Visit()
    return st.session_state["settings"]


@contextmanager
def scope(prefix: str) -> Iterator[None]:
    """Within this block, the names of settings and uploads start so. One part can then be drawn twice."""
    token = _prefix.set(prefix)
    try:
        yield
    finally:
        _prefix.reset(token)


def scoped(name: str) -> str:
    return _prefix.get() + name


def in_scope(callback: Callable[[], object]) -> Callable[[], None]:
    """A callback that keeps the present scope, although it runs before the page does."""
    prefix = _prefix.get()

    def run() -> None:
        with scope(prefix):
            callback()

    return run


def go_to(page: str, settings: dict[str, Any]) -> None:
    """From a callback: open a page afresh, as a link with these settings would."""
    _visit().destination = page, _as_address(settings)


def leaving() -> tuple[str, dict[str, str]] | None:
    """What `go_to` asked for, once."""
    visit = _visit()
    destination, visit.destination = visit.destination, None
    if destination:
        visit.page, visit.values[destination[0]] = "", {}
    return destination


def address() -> dict[str, str]:
    """The settings of every control drawn so far, as URL parameters."""
    return _as_address(_visit().shown)


def _as_address(settings: dict[str, Any]) -> dict[str, str]:
    return {name: _as_text(value) for name, value in settings.items() if value is not None}


def begin(page: str) -> None:
    """Read the address on arriving at a page, or when the browser's back button changed it."""
    visit, given = _visit(), st.query_params.to_dict()
    # While a control is being moved, the address can lag behind it.
    if page != visit.page or (given != visit.published and not visit.touched):
        visit.page, visit.unread, visit.published = page, dict(given), given
    visit.shown, visit.parsers, visit.live, visit.whole = {}, {}, [], False


def publish() -> None:
    """Put this run's settings in the address."""
    visit, shown = _visit(), address()
    if shown != visit.published:
        st.query_params.from_dict(shown)
    visit.published, visit.touched, visit.whole = shown, False, True


def current() -> dict[str, Any]:
    """The value of every control drawn so far."""
    return dict(_visit().shown)


def parsers() -> dict[str, Callable[[str], Any]]:
    """What reads and checks the text of each of those settings."""
    return dict(_visit().parsers)


def live(draw: Callable[[dict[str, Any]], None]) -> None:
    """Draw a part of the page from `current()`. Sliders then rerun such parts alone, which is much quicker.

    On a page that uses this, nothing else may depend on a slider.
    """
    visit = _visit()
    visit.live.append(draw.__name__)

    @st.fragment(key=draw.__name__)
    def part() -> None:
        try:
            with working():
                draw(current())
        except InputError as error:
            refusal(error)
        if visit.whole and draw.__name__ == visit.live[-1]:
            publish()

    part()


def assign(page: str | None = None, /, **values: Any) -> None:
    """Change settings from a callback: this page's, or another's. None restores a default."""
    visit = _visit()
    visit.touched = True
    store = visit.values.setdefault(page or visit.page, {})
    for name, value in zip(map(scoped, values), values.values(), strict=True):
        visit.unread.pop(name, None)
        if value is None:
            store.pop(name, None)
        else:
            store[name] = value


def start_afresh(*keep: str, **values: Any) -> None:
    """From a callback: restore this page's defaults, but for the seed and `keep`, and then set `values`."""
    visit = _visit()
    assign(**{name: None for name in [*visit.own, *visit.unread] if name not in (*keep, "seed")} | values)


def setting(name: str, default: D, parse: Callable[[str], T]) -> T | D:
    """A setting's value. `parse` reads its text, raising ValueError with what it expected instead."""
    visit, name = _visit(), scoped(name)
    if (text := visit.unread.pop(name, None)) is not None:
        try:
            visit.own[name] = parse(text)
        except ValueError as error:
            st.warning(f"The link's {literal(f'{name}={text[:40]}')} was ignored: {error}.")
    try:
        value: T | D = parse(_as_text(visit.own[name])) if name in visit.own else default
    except ValueError:  # another control has narrowed this one's range
        value = default
    visit.shown[name], visit.parsers[name] = value, parse
    return value


def stated(name: str) -> str | None:
    """The text of a setting that the user or the address gave, before its control is drawn; else None."""
    visit, name = _visit(), scoped(name)
    return visit.unread.get(name, _as_text(visit.own[name]) if name in visit.own else None)


def let_it_paint() -> None:
    """After a control has changed a chart, wait a moment: the browser paints only once messages pause."""
    if _visit().touched:
        time.sleep(0.07)


def bind(name: str, value: Any, then: Callable[[Any], None] | None = None) -> dict[str, Any]:
    """Widget arguments that make it show `value`, and store what the user picks under `name`."""
    key = f"{_visit().page}-{scoped(name)}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        assign(**{name: st.session_state[key]})
        if then:
            then(st.session_state[key])

    return {"key": key, "on_change": in_scope(changed)}


def bind_slider(name: str, value: Any) -> dict[str, Any]:
    """`bind` for a slider, which reruns only the `live` parts of a page that has them."""

    def rerun_live(moved: Any) -> None:
        visit = _visit()
        # Without a browser nothing keeps the rest of the page, so the whole of it must run.
        if visit.live and visit.whole and st.context.headers:
            visit.shown[scoped(name)] = moved
            with suppress(StreamlitAPIException):  # the parts are gone: the whole page runs instead
                st.rerun(visit.live)

    return bind(name, value, rerun_live)


def _as_text(value: Any) -> str:
    return str(int(value) if isinstance(value, bool) else value)
