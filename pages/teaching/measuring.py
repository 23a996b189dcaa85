"""Measure again, or 100 times, and say how the runs differed."""

from typing import NamedTuple

import numpy as np
import streamlit as st

from degrecon_core.figures.style import CURVES
from degrecon_core.figures.sweep import amount, spread_figure
from degrecon_core.studies.repeats import TIMES, Repeats, repeat
from degrecon_core.studies.sweeps import Plan, Sweep, run_sweep
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.settings import setting


class Runs(NamedTuple):
    """The seed of the true network, the number of the measurement, and whether to measure many times."""

    seed: int
    run: int
    many: bool

    def sweep(self, plan: Plan) -> Sweep:
        return run_sweep(plan, self.run)

    def repeats(self, plan: Plan) -> dict[float, Repeats]:
        """Nothing, unless the user asked for them."""
        return repeat(plan) if self.many else {}


def run_controls(seed_box: bool = False) -> Runs:
    """Without `seed_box`, only a link sets the seed."""
    with st.container(horizontal=True, vertical_alignment="bottom" if seed_box else "center", gap="xsmall"):
        box = controls.seed_input(width=130) if seed_box else None
        run = controls.measure_again()
        text = f"Measure the same true network {TIMES} times, and show how much the result varies."
        many = controls.toggle("many", f"Measure {TIMES} times", help=text)
    return Runs(_linked_seed() if box is None else box, run, many)


def seed_and_run() -> tuple[int, int]:
    """Only "Measure again", for a lesson that does not measure many times."""
    return _linked_seed(), controls.measure_again()


def _linked_seed() -> int:
    return setting("seed", 1, controls.between(0, controls.MAX_SEED))


def show_spread(repeats: Repeats | None, key: str = "spread") -> None:
    """Each run's distance from the truth, and how often each method beat doing nothing."""
    if repeats is None:
        return
    parts = [
        f"{CURVES[name].name} **{amount(float(np.median(distances)))}**"
        + ("" if name == "detected" else f" (beats Detected in {repeats.wins(name)} runs)")
        for name, distances in repeats.distances.items()
    ]
    st.markdown(f"Median distance over {TIMES} measurements at these settings: {' · '.join(parts)}.")
    chart(spread_figure(repeats), key)
