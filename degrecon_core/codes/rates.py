"""Stated error rates."""

WARNINGS: dict[str, str] = {
    "rates-do-not-fit": "No true network would give these degrees at these rates. Do not use the result.",
    "rates-impossible": "The rates imply fewer than no true links, or more links than pairs.",
    "range-partly-impossible": "No true network fits the rates at one end of their ranges.",
    "rates-worse-than-chance": "α + β is above 1. Specificity and recall were probably given as α and β.",
    "rates-near-chance": "α + β is so near 1 that the measurement says almost nothing of the network.",
    "errors-not-independent": "The paper's model was used, but the network's structure contradicts it.",
    "links-do-not-add-up": "The result has far more or fewer links than detected × (1 − fdr) / recall.",
    "little-information": "The data are too few or too noisy for a precise correction. Report the bands.",
    "shape-is-a-guess": "So many links are wrong that only the mean degree is well corrected.",
    "method-does-harm": "The TSVD or NNLS curve is probably further from the truth than the detected one.",
    "total-unknown": "A list of links may omit many nodes. Give their total.",
    "sample-size-estimated": "A sample's list of links omits many nodes, so all degrees are uncertain.",
    "many-isolated-nodes": "The stated total adds more nodes without links than missed links can explain.",
}

REFUSALS: dict[str, str] = {
    "rates-impossible": "No true network fits the stated rates.",
    "population-too-small": "`population` is below the number of nodes measured.",
    "too-few-partners": "`partners` is below a detected degree.",
    "network-too-small": "The network has too few nodes for the task.",
}
