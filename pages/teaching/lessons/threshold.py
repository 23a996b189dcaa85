"""Lesson 7: no threshold gives the true histogram, and none is needed."""

import streamlit as st

from degrecon_core.figures.p_values import thresholds_figure
from degrecon_core.figures.sweep import amount
from degrecon_core.model.text import readable
from degrecon_core.studies.thresholds import LEVELS, NETWORK, thresholds
from pages.teaching.frame import stage
from pages.teaching.measuring import seed_and_run
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import scrubber
from pages.widgets import controls
from pages.widgets.chart import chart

STORY = (
    "Many networks are made by testing every pair and keeping those whose p-value is below a **level**. A "
    "strict level misses links (β); a lax one invents them (α). Drag it, and the detected histogram "
    "slides. The correction, shown on Reveal, weighs every p-value and makes no cut, so it stays put."
)
_SAMPLES = [300, 400, 600, 1000, 1500]
_USUAL_LEVEL = 0.05


def show() -> None:
    view, panel = stage("Every threshold bends the histogram", STORY)
    with panel:
        text = "The length of each node's series. More samples give every test more power."
        samples = controls.ladder("samples", "Samples", 600, _SAMPLES, help=text)
        seed, run = seed_and_run()
    slider = scrubber("threshold", "level", "Level of the test", _USUAL_LEVEL, LEVELS)
    with view:
        study = thresholds(samples, tuple(slider.values), seed, run)
        chart(thresholds_figure(study, slider, revealed()), "threshold")
        st.caption(
            f"A random network of {NETWORK.n} nodes, tested by partial correlation. α and β are counted "
            "against the original."
        )
    with panel:
        predict(
            "threshold",
            f"The usual level is {_USUAL_LEVEL}. Which level comes closest to the original?",
            ["A stricter one", "About that", "A laxer one"],
            bracket(study.best, _USUAL_LEVEL / 2, _USUAL_LEVEL * 2),
            f"The best is {readable(study.best, 6)}, at distance {amount(study.distance(study.best))}, "
            "where false links happen to make up for missed ones; finding it takes the truth. "
            f"At {_USUAL_LEVEL} the distance is {amount(study.distance(_USUAL_LEVEL))}. From the data alone, "
            f"the correction reaches {amount(study.distance())}.",
        )
