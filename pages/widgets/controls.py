"""Controls whose values live in the page's settings, and so in its address. `name` is the URL parameter."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

import streamlit as st

from pages.widgets.labels import help_of, label_of, titles_of
from pages.widgets.settings import assign, bind, bind_slider, setting

N = TypeVar("N", int, float)

MAX_SEED = 10**9
# Steps of 0.01 over the whole range, and finer ones near 0.
RATE_LADDER = sorted(
    {0.0001, 0.0002, 0.0005}
    | {i / 1000 for i in range(10)}
    | {i / 1000 for i in range(10, 50, 5)}
    | {i / 100 for i in range(101)}
)
SPREAD_LADDER = [step for step in RATE_LADDER if step <= 0.5]
CUTOFF_RANGE = (0.01, 1.5, 0.01)  # lowest, highest, step


def between(low: N, high: N) -> Callable[[str], N]:
    """A parser for `setting`: a number of the same type as `low`, from `low` to `high`."""

    def parse(text: str) -> N:
        try:
            value = type(low)(text)
        except ValueError:
            value = low - 1
        if not low <= value <= high:
            kind = "a whole number" if isinstance(low, int) else "a number"
            raise ValueError(f"it must be {kind} from {low:,} to {high:,}")
        return value

    return parse


def slider(name: str, label: str, default: N, low: N, high: N, step: N, *, help: str, **more: Any) -> N:
    value = setting(name, default, between(low, high))
    st.slider(label, low, high, step=step, help=help, **bind_slider(name, value), **more)
    return value


def ladder(name: str, label: str, default: N, steps: list[N], *, help: str) -> N:
    """A slider with uneven steps. A link may give any value between the first and the last."""
    value = setting(name, default, between(steps[0], steps[-1]))
    options: list[float] = sorted({*steps, value}, key=float)
    st.select_slider(label, options, format_func="{:.12g}".format, help=help, **bind_slider(name, value))
    return value


def rate_slider(name: str, default: float) -> float:
    return ladder(name, label_of(name), default, RATE_LADDER, help=help_of(name))


def cutoff_slider(default: float) -> float:
    return slider("cutoff", label_of("cutoff"), default, *CUTOFF_RANGE, help=help_of("cutoff"))


def number(name: str, label: str, default: N, low: N, high: N, *, help: str, **more: Any) -> N:
    """A typed number. Floats show significant digits, so 1e-9 stays 1e-9."""
    value = setting(name, default, between(low, high))
    shown = "%d" if isinstance(low, int) else "%.6g"
    st.number_input(label, low, high, format=shown, help=help, **bind(name, value), **more)
    return value


def toggle(name: str, label: str, default: bool = False, *, help: str) -> bool:
    value = bool(setting(name, int(default), between(0, 1)))
    st.toggle(label, help=help, **bind(name, value))
    return value


def choice(
    name: str,
    label: str,
    options: Mapping[str, str],
    default: str | None = None,
    *,
    help: str | None = None,
    style: Literal["menu", "buttons"] = "menu",
    then: Callable[[str], None] | None = None,
    **more: Any,
) -> str:
    """One of `options`, which maps the name in the address to the text shown. `then` runs on a change."""

    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"it must be one of {', '.join(options)}")
        return text

    value = setting(name, default or next(iter(options)), parse)
    shared = {"format_func": dict(options).__getitem__, "help": help, **bind(name, value, then), **more}
    if style == "buttons":
        st.segmented_control(label, list(options), required=True, **shared)
    else:
        st.selectbox(label, list(options), **shared)
    return value


def option_choice(name: str, unset: Mapping[str, str] | None = None, **more: Any) -> str:
    """A `choice` for an option of the table. `unset` is a first entry, which leaves the option out."""
    return choice(name, label_of(name), {**(unset or {}), **titles_of(name)}, help=help_of(name), **more)


def measure_again() -> int:
    """A button that draws new errors for the same network. Returns the number of the measurement."""
    run = setting("run", 0, between(0, MAX_SEED))
    st.button(
        "Measure again",
        icon=":material/replay:",
        help="Keep the true network and draw new false and missed links.",
        on_click=lambda: assign(run=(run + 1) % MAX_SEED),
    )
    return run


def seed_input(**more: Any) -> int:
    text = "The seed fixes the true network and its errors: the same seed gives the same picture."
    return number("seed", "Seed", 1, 0, MAX_SEED, help=text, **more)
