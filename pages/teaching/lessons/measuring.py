"""Lesson 1: the true and the detected network."""

from degrecon_core import ErrorRates
from degrecon_core.figures.changes import changes_figure
from degrecon_core.model.text import readable
from degrecon_core.studies.changes import DRAWABLE, draw_changes
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan, along
from pages.teaching.frame import stage
from pages.teaching.measuring import run_controls
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import rate_quantities, sweep_one
from pages.widgets.chart import chart

STORY = (
    "A measurement can err in two ways. It reports an unlinked pair as a **false link** (orange) with chance "
    "**α**, and it **misses a true link** (dotted blue) with chance **β**. Both change a node's **degree**, "
    "its number of links. We see only the detected histogram of degrees, and we want the original."
)


def show() -> None:
    view, panel = stage("Measuring with errors changes a network", STORY)
    with panel:
        slider, values = sweep_one("measuring", rate_quantities(0.05, 0.15))
        runs = run_controls()
    rates = ErrorRates(values["alpha"], values["beta"])
    plan = Plan(along(Setup(DRAWABLE, rates), slider.name, slider.values), (), runs.seed)
    drawing, sweep = draw_changes(plan, runs.run), runs.sweep(plan)
    figure = changes_figure(drawing, sweep, slider, runs.repeats(plan), revealed())
    with view:
        chart(figure, "measuring")

    rate = rates.alpha or rates.beta or 0.05
    false, missed = drawing.expected(ErrorRates(rate, rate))
    with panel:
        predict(
            "measuring",
            "On average, how large must β be for the missed links to cancel the false ones?",
            ["About α", "2 to 4 α", "Over 4 α"],
            bracket(false, 2 * missed, 4 * missed),
            f"α acts on {drawing.absent} unlinked pairs and β on only {drawing.links} links, so β must be "
            f"{readable(drawing.absent / drawing.links)} α. Equal rates of {readable(rate, 6)} give "
            f"{readable(false)} false links against {readable(missed)} missed.",
        )
