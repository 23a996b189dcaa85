"""Lesson 5: three ways in which the correction misleads."""

import streamlit as st

from degrecon_core.figures.panels import Slider
from degrecon_core.figures.sweep import amount, break_even_marks, sweep_figure
from degrecon_core.studies.pitfalls import RATES, UNEVEN_RATES, fading_signal, uneven_errors, wrong_alpha
from degrecon_core.studies.robustness import helpful_range
from degrecon_core.studies.sweeps import Plan, Sweep, distance
from pages.teaching.frame import heading, places
from pages.teaching.measuring import run_controls, show_spread
from pages.teaching.question import bracket, predict
from pages.teaching.sliders import scrubber
from pages.widgets import controls
from pages.widgets.chart import chart
from pages.widgets.settings import start_afresh

METHODS_NOTE = "**NNLS** is the paper's TSVD with no share below 0; **Bayes** is degrecon's default."
CASES = {"wrong-alpha": "Wrong α", "no-signal": "α + β ≈ 1", "uneven": "Uneven"}
STORIES = {
    "wrong-alpha": (
        "On a sparse network, a wrong α misleads the correction",
        f"The true rates are α = {RATES.alpha} and β = {RATES.beta}, but the methods are told another α. A "
        "sparse network is nearly all unlinked pairs, so a small slip in α moves every degree, and the curve "
        "still looks convincing.",
    ),
    "no-signal": (
        "Near α + β = 1, a measurement says almost nothing",
        "Here α = β, and the methods know both. A true link is reported with chance 1 − β, and an unlinked "
        "pair with chance α. As these meet, every network gives the same detected histogram, and no method "
        "can tell them apart.",
    ),
    "uneven": (
        "If errors pile up on some nodes, assuming even errors invents hubs",
        f"Here β = {UNEVEN_RATES.beta} and α averages {UNEVEN_RATES.alpha}, but each node has its own α; the "
        "**spread** says how much they differ. The paper assumes even errors, so it takes a node with many "
        "false links for a true hub.",
    ),
}
ASSUMED = [i / 200 for i in range(29)]
SUMS = [i / 100 for i in (*range(10, 90, 5), *range(90, 101, 2))]
SPREADS = [i / 100 for i in range(21)]


def show() -> None:
    top = st.container()
    view, panel = places()
    with panel:
        case = controls.choice(
            "case", "Pitfall", CASES, style="buttons", then=lambda _: start_afresh("lesson", "case")
        )
        text = "The chance that a pair of the 100 nodes is truly linked. Low is sparse."
        p = controls.slider("p", "p, density of the true network", 0.1, 0.01, 0.95, 0.01, help=text)
        text = "The methods then build A with the true spread, in place of even errors."
        told = case == "uneven" and controls.toggle("told", "Tell the methods the spread", help=text)
        runs = run_controls()
    with top:
        heading(STORIES[case][0], f"{STORIES[case][1]} {METHODS_NOTE}")

    def play(plan: Plan, slider: Slider, sound: float) -> Sweep:
        """`sound` is the value at which the methods have the least to fear."""
        sweep, repeats = runs.sweep(plan), runs.repeats(plan.only(slider.value))
        marks = break_even_marks(sweep, helpful_range(sweep, sound)) if case != "no-signal" else []
        with view:
            chart(sweep_figure(sweep, slider, repeats, marks=marks), case)
            show_spread(repeats.get(slider.value))
        return sweep

    with panel:
        if case == "wrong-alpha":
            slider = scrubber(case, "assumed", "Assumed α", 0.07, ASSUMED)
            sweep = play(wrong_alpha(p, slider.values, runs.seed), slider, RATES.alpha)
            remedy = "One measurement cannot tell you α: estimate it from repeats or a reference."
            _against_nothing(sweep, "Assume α = 0.12.", 0.12, remedy)
        elif case == "no-signal":
            slider = scrubber(case, "sum", "α + β", 0.5, SUMS)
            _against_clear(play(fading_signal(p, slider.values, runs.seed), slider, SUMS[0]))
        else:
            slider = scrubber(case, "spread", "Spread of α", 0.05, SPREADS)
            sweep = play(uneven_errors(p, slider.values, told, runs.seed), slider, 0)
            remedy = "A reference network lets you estimate the spread and tell the methods."
            _against_nothing(sweep, "Raise the spread to 0.2.", 0.2, remedy)


def _against_nothing(sweep: Sweep, premise: str, value: float, remedy: str) -> None:
    corrected, detected = (distance(sweep.trials[value], curve) for curve in ("bayes", "detected"))
    predict(
        f"pitfall-{value}",
        f"{premise} How does the Bayes correction compare with doing nothing?",
        ["Better", "Alike", "Worse"],
        bracket(corrected, 0.9 * detected, 1.1 * detected),
        f"Its distance is {amount(corrected)}, against {amount(detected)} uncorrected. {remedy}",
    )


def _against_clear(sweep: Sweep) -> None:
    clear, faint = (distance(sweep.trials[value], "bayes") for value in (0.1, 0.98))
    predict(
        "no-signal",
        "From α + β = 0.1 to 0.98, by what factor does the distance of the Bayes correction grow?",
        ["Under 2", "2 to 5", "Over 5"],
        bracket(faint, 2 * clear, 5 * clear),
        f"It goes from {amount(clear)} to {amount(faint)}. Correcting divides by 1 − α − β, which magnifies "
        "the noise. At α + β = 1 it is refused.",
    )
