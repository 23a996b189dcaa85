"""The part of Explore that follows its sliders while they are dragged, and those sliders.

Streamlit's slider reports only when it is released, and a run of the page takes longer than a frame of the
screen. So the browser fetches frames from a route of its own, and tells the page only where a slider came
to rest. Without that route, the frame comes with the page's next run.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from degrecon_core.figures.style import CURVES
from pages.exploring.frames import frame
from pages.widgets.chart import CHART_FILES, component, library
from pages.widgets.controls import N, between
from pages.widgets.internals import serve_json
from pages.widgets.settings import assign, current, parsers, setting, start_afresh

_FOLDER = Path(__file__).parent
_SLIDER_FILES = sorted(_FOLDER.glob("slider.*"))
_STAGE_FILES = [*CHART_FILES, *sorted(_FOLDER.glob("stage*.*s"))]
_MARKUP = (_FOLDER / "stage.html").read_text(encoding="utf-8").format(**CURVES)
_ROUTE = "frame"
_SWITCHES = ("topology", "sides")  # the settings that decide which other controls the page has


@dataclass
class _Pass:
    """Admits a visitor to the route while the visit lasts, for the values that the page's controls take."""

    token: str = field(default_factory=secrets.token_urlsafe)
    parsers: dict[str, Callable[[str], Any]] = field(default_factory=dict)
    answered: Any = None  # the browser's mark on the last move that the page has taken in
    resets: int = 0  # a move made before a reset can arrive after it


_PASSES: WeakValueDictionary[str, _Pass] = WeakValueDictionary()


def ladder(name: str, label: str, default: N, steps: list[N], *, help: str, disabled: bool = False) -> N:
    """Like `controls.ladder`. Any value between the first step and the last can be typed."""
    value = setting(name, default, between(steps[0], steps[-1]))
    data = {"name": name, "label": label, "help": help, "steps": steps, "value": value}
    data |= {"whole": isinstance(default, int), "disabled": disabled}
    component("showSlider", _SLIDER_FILES)(key=f"slider-{name}", data=data)
    return value


def slider(name: str, label: str, default: N, low: N, high: N, step: N, **more: Any) -> N:
    """Like `controls.slider`."""
    steps = [round(low + i * step, 12) for i in range(round((high - low) / step) + 1)]
    return ladder(name, label, default, steps, **more)


def stage() -> None:
    """Draw the frame for the page's settings. Call it after every control."""
    own = st.session_state.setdefault("pass", _Pass())
    checks, values = parsers(), current()
    fixed = {name: partial(_unchanged, checks[name], values[name]) for name in _SWITCHES if name in checks}
    own.parsers, _PASSES[own.token] = checks | fixed, own

    def take_move() -> None:
        move = st.session_state["stage"]["move"]
        own.answered = move["mark"]
        if move["resets"] == own.resets:
            assign(**{name: value for name, value in move["values"].items() if name in own.parsers})

    data = {"frame": frame(current()), "answered": own.answered, "resets": own.resets}
    data |= {"markup": _MARKUP, "library": library()}
    data["route"] = f"{_ROUTE}?pass={own.token}" if serve_json(_ROUTE, _answer) else None
    component("showStage", _STAGE_FILES)(key="stage", data=data, on_move_change=take_move)


def reset() -> None:
    """From a callback: restore every setting."""
    st.session_state["pass"].resets += 1
    start_afresh(seed=None)


def _unchanged(parse: Callable[[str], Any], shown: Any, text: str) -> Any:
    """The parser of a switch. Another value would need settings for which the page has no controls yet."""
    if (value := parse(text)) != shown:
        raise ValueError("it differs from the page's. Change it on the page first")
    return value


def _answer(query: dict[str, str]) -> str:
    own = _PASSES.get(query.get("pass", ""))
    if own is None:
        raise ValueError("This visit has ended. Reload the page.")
    values = {}
    for name, parse in own.parsers.items():
        try:
            values[name] = parse(query.get(name, ""))
        except ValueError as error:
            raise ValueError(f"{name} was refused: {error}.") from None
    return frame(values)
