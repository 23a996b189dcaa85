"""Lesson 6: four ways in which the correction misleads."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from degrecon_core.figures.panels import Slider
from degrecon_core.figures.sweep import amount, break_even_marks, sweep_figure
from degrecon_core.figures.twins import twins_figure
from degrecon_core.studies.pitfalls import (
    RATES,
    UNEVEN_RATES,
    Twins,
    plausible_errors,
    twins,
    uneven_errors,
    wrong_alpha,
)
from degrecon_core.studies.robustness import helpful_range
from degrecon_core.studies.sweeps import Plan, Sweep, distance
from degrecon_core.studies.trial import Trial
from pages.teaching.frame import heading, move_on, places
from pages.teaching.measuring import run_controls, seed_and_run, show_spread
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import scrubber
from pages.widgets import controls
from pages.widgets.chart import chart

METHODS_NOTE = "**NNLS** is TSVD with no share below 0; **Bayes** is degrecon's default."
CASES = {"wrong-alpha": "Wrong α", "no-signal": "α + β ≈ 1", "uneven": "Uneven", "plausible": "Plausible"}
STORIES = {  # the heading before Reveal, the heading after it, and the story
    "wrong-alpha": (
        "What does a wrong α do to the correction of a sparse network?",
        "On a sparse network, a wrong α misleads the correction",
        f"The true rates are α = {RATES.alpha} and β = {RATES.beta}, but the methods are told another α. A "
        f"sparse network is nearly all unlinked pairs, and α acts on every one of them. {METHODS_NOTE}",
    ),
    "no-signal": (
        "Can a very noisy measurement tell two networks apart?",
        "Near α + β = 1, different networks give the same measurement",
        "A **sparse** and a **dense** network are measured with α = β. A true link is reported with chance "
        "1 − β, and an unlinked pair with chance α. At α + β = 1 these two chances meet.",
    ),
    "uneven": (
        "What if errors pile up on some nodes?",
        "If errors pile up on some nodes, assuming even errors invents hubs",
        f"Here β = {UNEVEN_RATES.beta} and α averages {UNEVEN_RATES.alpha}, but each node has its own α; the "
        f"**spread** says how much they differ. Cecchini and Schelter assume even errors. {METHODS_NOTE}",
    ),
    "plausible": (
        "What if false links fall on plausible pairs?",
        "If false links fall on plausible pairs, assuming random errors stretches the histogram",
        "Real false links mostly join nodes with shared neighbours. α and β are right at every step, and "
        "**Bayes** takes the same number of false links off every node. **Errors tested first** is what "
        "Correct does: if unlikely pairs are detected less often than α, it corrects only the net change.",
    ),
}
ASSUMED = [i / 200 for i in range(29)]
SUMS = [i / 100 for i in (*range(10, 90, 5), *range(90, 101, 2))]
PLAUSIBLE_SHARES = [i / 10 for i in range(11)]
SPREADS = [i / 100 for i in range(21)]


def show() -> None:
    top = st.container()
    view, panel = places()
    with panel:
        case = controls.choice(
            "case", "Pitfall", CASES, style="buttons", then=lambda _: move_on("lesson", "case")
        )
    if case == "plausible":
        _plausible(top, view, panel)
        return
    with panel:
        text = "The chance that a pair of the 100 nodes is truly linked. Low is sparse."
        p = controls.slider("p", "p, density of the true network", 0.1, 0.01, 0.95, 0.01, help=text)
        text = "The methods then build A with the true spread, in place of even errors."
        told = case == "uneven" and controls.toggle("told", "Tell the methods the spread", help=text)
        runs = run_controls()
    with top:
        heading(STORIES[case][revealed()], STORIES[case][2])

    def play(plan: Plan, slider: Slider, error_free: float) -> Sweep:
        """`error_free` is the slider's value at which the methods' assumptions hold."""
        sweep, repeats = runs.sweep(plan), runs.repeats(plan.only(slider.value))
        marks = break_even_marks(sweep, helpful_range(sweep, error_free))
        with view:
            figure = sweep_figure(sweep, slider, repeats, marks=marks, revealed=revealed(), withheld=["true"])
            chart(figure, case)
            show_spread(repeats.get(slider.value) if revealed() else None)
        return sweep

    with panel:
        if case == "wrong-alpha":
            slider = scrubber(case, "assumed", "Assumed α", 0.12, ASSUMED)
            sweep = play(wrong_alpha(p, slider.values, runs.seed), slider, RATES.alpha)
            remedy = "A wrong α can look convincing, so estimate it from repeats or a reference."
            premise = f"α is {RATES.alpha}, and the methods assume {slider.value:g}."
            _against_nothing(case, sweep.trials[slider.value], premise, remedy)
        elif case == "no-signal":
            slider = scrubber(case, "sum", "α + β", 0.98, SUMS)
            study = twins(p, slider.values, runs.seed, runs.run)
            repeats = [runs.repeats(plan.only(slider.value)) for plan in study.plans]
            with view:
                chart(twins_figure(study, slider, repeats, revealed()), case)
            _against_noise(study, slider.value)
        else:
            slider = scrubber(case, "spread", "Spread of α", 0.2, SPREADS)
            sweep = play(uneven_errors(p, slider.values, told, runs.seed), slider, 0)
            remedy = "False links can pass for hubs, unless a reference network tells you the spread."
            _against_nothing(case, sweep.trials[slider.value], f"The spread is {slider.value:g}.", remedy)


def _plausible(top: DeltaGenerator, view: DeltaGenerator, panel: DeltaGenerator) -> None:
    with top:
        heading(STORIES["plausible"][revealed()], STORIES["plausible"][2])
    with panel:
        seed, run = seed_and_run()
        slider = scrubber("plausible", "plausible", "Share on plausible pairs", 1.0, PLAUSIBLE_SHARES)
        study = plausible_errors(tuple(slider.values), seed, run)

        def caption(share: float) -> str:
            return (
                f"The least likely third of the pairs are detected at {amount(study.unlikely[share])} α, so "
                f"errors are taken as {study.errors[share]}."
            )

        with view:
            figure = sweep_figure(
                study.sweep, slider, {}, caption=caption, revealed=revealed(), withheld=["bayes"]
            )
            chart(figure, "plausible")
        shown = study.sweep.trials[slider.value]
        sparse, paper, tested = (
            shown.curves["bayes"].below(np.array([3]))[0],
            *map(shown.distance, ("bayes", "auto")),
        )
        predict(
            "plausible",
            f"Nearly all nodes have 3 links or more. With {100 * slider.value:.0f} % of the false links on "
            "plausible pairs, how many does Bayes give fewer?",
            ["Under 5 %", "5 to 25 %", "Over 25 %"],
            bracket(sparse, 0.05, 0.25),
            f"{100 * sparse:.0f} % do, and its distance is {amount(paper)}. With the errors tested "
            f"first, the distance is {amount(tested)}.",
        )


def _against_nothing(case: str, trial: Trial, premise: str, remedy: str) -> None:
    corrected, detected = (distance(trial, curve) for curve in ("bayes", "detected"))
    predict(
        case,
        f"{premise} How does the Bayes correction compare with doing nothing?",
        ["Better", "Alike", "Worse"],
        bracket(corrected, 0.9 * detected, 1.1 * detected),
        f"Its distance is {amount(corrected)}, against {amount(detected)} uncorrected. {remedy}",
    )


def _against_noise(study: Twins, total: float) -> None:
    gap, corrected = study.apart(total, "detected"), "At exactly 1, nothing can be corrected."
    if mean := study.corrected_mean(total):
        corrected = f"Corrected, the sparse one's mean degree may be from {mean.low:.1f} to {mean.high:.1f}."
    predict(
        "no-signal",
        f"At α + β = {total:g}, how many degrees apart are the two detected histograms?",
        ["Under 3", "3 to 15", "Over 15"],
        bracket(gap, 3, 15),
        f"They are {amount(gap)} apart, and two measurements of one network {amount(study.noise(total))}. "
        f"{corrected}",
    )
