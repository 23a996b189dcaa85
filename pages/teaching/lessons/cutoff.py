"""Lesson 4: plain inversion, and what the cut-off trades."""

import streamlit as st

from degrecon_core import ErrorRates
from degrecon_core.figures.sweep import amount, tradeoff_figure
from degrecon_core.model.topologies import Random
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import distance
from degrecon_core.studies.tradeoff import CUTOFFS, tradeoff
from pages.teaching.frame import stage
from pages.teaching.measuring import run_controls, show_spread
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import rate_quantities, scrubber, set_quantity
from pages.widgets.chart import chart

_LOWEST_BEFORE_REVEAL = 0.05  # lower cut-offs would give the answer away
STORY = (
    "One measurement is A·P plus noise, and dividing by a tiny singular value magnifies that noise. "
    "Cecchini and Schelter's remedy, **TSVD** (truncated singular value decomposition), drops the values "
    "below a **cut-off**. Too low lets noise in; too high blurs. **Distance** is how many degrees the "
    "average node is from where it belongs."
)


def show() -> None:
    view, panel = stage("Plain inversion magnifies noise; a cut-off trades noise for blur", STORY)
    with panel:
        rates = ErrorRates(*(set_quantity(*item) for item in rate_quantities(0.05, 0.03).items()))
        runs = run_controls()
    slider = scrubber("cutoff", "cutoff", "Cut-off", 0.5, CUTOFFS)
    result = tradeoff(Setup(Random(), rates), slider.values, runs.seed, runs.run)
    steps = [
        step for step in result.sweep.trials if revealed() or step >= min(_LOWEST_BEFORE_REVEAL, slider.value)
    ]
    slider, repeats = slider._replace(values=steps), runs.repeats(result.plan)
    with view:
        chart(tradeoff_figure(result, slider, repeats, revealed()), "cutoff")
        if revealed():
            st.caption(
                "Blur alone is the distance that would remain without noise. The best cut-off is found by "
                "looking at the original; the automatic one is chosen from the detected histogram alone."
            )
            show_spread(repeats.get(slider.value))
        else:
            st.caption("Reveal takes the slider down to 0, which is plain inversion.")

    low, high = result.plain_extremes
    plain, best, automatic = (
        amount(distance(result.sweep.trials[cutoff], "tsvd")) for cutoff in (0, result.best, result.automatic)
    )
    with panel:
        predict(
            "cutoff",
            "A share of nodes lies between 0 and 1. When the cut-off drops to 0, how high does TSVD go?",
            ["Under 1", "1 to 100", "Over 100"],
            bracket(high, 1, 100),
            f"At 0 it runs from {amount(low)} to {amount(high)}, at distance {plain}. The best cut-off, "
            f"{result.best:g}, reaches {best}, but finding it takes the truth. From the data alone, degrecon "
            f"picks {result.automatic:g} and reaches {automatic}.",
            cutoff=0.0,
        )
