"""Lesson 5: the default method, one node at a time."""

from degrecon_core.figures.shrinkage import shrinkage_figure
from degrecon_core.studies.shrinkage import BETA, NETWORK, shrinkage
from pages.teaching.frame import stage
from pages.teaching.measuring import seed_and_run
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import rate_quantities, scrubber, set_quantity
from pages.widgets.chart import chart

STORY = (
    "**Bayes**, degrecon's default, inverts nothing and has no cut-off. A node's detected degree picks a row "
    f"of A (here β = {BETA}): the **likelihood** of each true degree. All nodes together show which degrees "
    "are common: the **prior**. Multiplied, they give the node's **posterior**, and the posteriors add up to "
    "nearly the corrected histogram."
)


def show() -> None:
    view, panel = stage("Bayes judges each node by what all the nodes show", STORY)
    with panel:
        alpha = set_quantity("alpha", rate_quantities(0.1, BETA)["alpha"])
        study = shrinkage(alpha, *seed_and_run())
    slider = scrubber(
        "bayes", "node", "Node, in order of detected degree", NETWORK.n, range(1, NETWORK.n + 1)
    )
    with view:
        chart(shrinkage_figure(study, slider, revealed()), "bayes")

    node = int(slider.value) - 1
    alone, pooled = study.alone[node], study.pooled[node]
    with panel:
        predict(
            "bayes",
            f"Taken alone, this node most likely has degree {alone}. Where does Bayes put it, having seen "
            "all the nodes?",
            ["Lower", "Within 1", "Higher"],
            bracket(pooled, alone - 1, alone + 1),
            f"At {pooled:.1f}. The prior pulls it towards the common degrees, as an unusual count is "
            f"partly luck. Over all nodes, the mean error is {study.mean_error(study.pooled):.1f} "
            f"degrees, against {study.mean_error(study.alone):.1f} for each taken alone.",
        )
