"""The paper's experiments: each opens at its published parameters, and can then be changed."""

from pages.teaching.experiments import directed, nodes, robustness, topologies
from pages.teaching.frame import cite_paper, menu
from pages.widgets.navigation import enter

enter()

EXPERIMENTS = {
    "topologies": ("Five topologies", topologies.show),
    "node": ("One node", nodes.show_one),
    "nodes": ("Degrees 10 to 90", nodes.show_many),
    "robustness": ("Wrong rates", robustness.show),
    "directed": ("Directed networks", directed.show),
}

experiment, _ = menu("experiment", EXPERIMENTS)
EXPERIMENTS[experiment][1]()
cite_paper()
