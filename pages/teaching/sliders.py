"""The slider under a chart, which plays precomputed frames, and the controls that go with it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import streamlit as st

from degrecon_core.figures.panels import Slider
from pages.widgets import controls
from pages.widgets.labels import help_of, label_of
from pages.widgets.settings import assign, setting

# α + β stays at most 0.9 here. Lesson 6 and the Explore page go further.
RATES = [i / 100 for i in (*range(10), *range(10, 20, 2), *range(20, 50, 5))]


class Quantity(NamedTuple):
    """A parameter that a lesson sets or sweeps. Its values are all whole numbers or all floats."""

    symbol: str
    label: str
    help: str
    default: float
    steps: list[float]


def scrubber(
    chart: str, name: str, label: str, default: float, steps: Iterable[float], unit: str = "", top: float = 0
) -> Slider:
    """The setting `name`, as moved under the chart with the key `chart`. A link may go up to `top`."""
    steps = sorted(steps)
    moved = st.session_state.get(f"chart-{chart}", {}).get("step")
    if isinstance(moved, dict) and moved != st.session_state.get(f"moved-{chart}"):
        st.session_state[f"moved-{chart}"] = moved
        if moved.get("name") == name:
            assign(**{name: moved.get("value")})
    value = setting(name, default, controls.between(steps[0], max(steps[-1], top)))
    return Slider(name, label, sorted({*steps, value}), value, unit)


def rate_quantities(alpha: float, beta: float) -> dict[str, Quantity]:
    return {
        "alpha": Quantity("α", label_of("alpha"), help_of("alpha"), alpha, RATES),
        "beta": Quantity("β", label_of("beta"), help_of("beta"), beta, RATES),
    }


def set_quantity(name: str, quantity: Quantity) -> float:
    return controls.ladder(name, quantity.label, quantity.default, quantity.steps, help=quantity.help)


def sweep_one(chart: str, quantities: Mapping[str, Quantity]) -> tuple[Slider, dict[str, float]]:
    """Let the user pick the quantity to sweep; the others get ordinary sliders. Returns all their values."""
    symbols = {name: quantity.symbol for name, quantity in quantities.items()}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Slider under the chart:", width="content")
        swept = controls.choice("sweep", "Sweep", symbols, style="buttons", label_visibility="collapsed")
    chosen = quantities[swept]
    slider = scrubber(chart, swept, chosen.label, chosen.default, chosen.steps)
    others = {name: set_quantity(name, quantity) for name, quantity in quantities.items() if name != swept}
    return slider, others | {swept: slider.value}
