"""Lesson 2: two binomials, and their sum as a column of A."""

from degrecon_core import ErrorRates
from degrecon_core.figures.one_node import parts_figure
from degrecon_core.studies.one_node import Node, unbiased_degree
from degrecon_core.studies.repeats import TIMES
from pages.teaching.frame import stage
from pages.teaching.measuring import run_controls
from pages.teaching.question import bracket, predict, revealed
from pages.teaching.sliders import Quantity, rate_quantities, sweep_one
from pages.widgets.chart import chart

N = 100
STORY = (
    f"Take a node with **k** true links, among **n** = {N} nodes. Each link survives with chance 1 − β, and "
    "each of its n − 1 − k unlinked pairs turns false with chance α. The detected degree is the sum of these "
    "two counts. Its distribution is **column k of the matrix A**, which has one column for each true degree."
)
DEGREE = Quantity("k", "k, true degree", "How many links the node really has.", 30, [*range(N)])


def show() -> None:
    view, panel = stage("Errors turn one node's degree into a distribution", STORY)
    with panel:
        slider, values = sweep_one("one-node", {"k": DEGREE} | rate_quantities(0.1, 0.1))
        runs = run_controls()
    steps = [values | {slider.name: value} for value in slider.values]
    nodes = [Node(int(step["k"]), N, ErrorRates(step["alpha"], step["beta"])) for step in steps]
    times = TIMES if runs.many else 1
    samples = [node.sampled_parts(times, runs.seed, runs.run) for node in nodes]
    with view:
        chart(parts_figure(nodes, samples, times, slider, revealed()), "one-node")

    node = nodes[slider.values.index(slider.value)]
    pivot = unbiased_degree(N, node.rates)
    pull = "Without errors nothing moves."
    if pivot is not None:
        pull = f"Errors pull every degree towards {pivot:.1f}, where false and missed links balance."
    with panel:
        predict(
            "one-node",
            f"At these rates, how does this node of degree {node.degree} look on average?",
            ["Smaller", "The same", "Larger"],
            bracket(node.mean, node.degree - 1e-9, node.degree + 1e-9),
            f"Its mean detected degree is {round(node.mean, 2):g}. {pull}",
        )
