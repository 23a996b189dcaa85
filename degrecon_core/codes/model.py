"""Methods, links, counts and simulations."""

WARNINGS: dict[str, str] = {
    "count-impossible": "A corrected count is negative, or more than the nodes allow. Do not report it.",
    "count-near-zero": "The interval of a corrected count reaches 0, so the true network may have none.",
    "counts-inconsistent": "No network has these corrected counts together, so at least one of them is off.",
}

REFUSALS: dict[str, str] = {
    "degrees-invalid": "The degrees, or their counts, are not a flat list of whole numbers from 0 up.",
    "too-large-to-compute": "The task would take too much memory or time at this size and these rates.",
    "labels-collide": "Two nodes of a graph have the same label once they are written as text.",
    "measurements-differ-in-kind": "Some measurements are directed or bipartite, and others are not.",
    "measurements-share-no-nodes": "A measurement has no node label in common with the others.",
    "rates-uninformative": "α + β = 1, so the measurement says nothing about the true network.",
    "alpha-not-bounded": "Only missed links were stated, and the structure cannot tell how many are false.",
    "cutoff-too-high": "The cut-off leaves no singular value of the error matrix.",
}
