"""Comparisons."""

WARNINGS: dict[str, str] = {
    "amounts-not-matched": "Fits from series, or matrices from unequal samples, raise false alarms.",
    "node-counts-differ": "The sides have unequal numbers of nodes, which by itself can change degrees.",
    "autocorrelations-differ": "The groups differ in autocorrelation, which can make or hide a difference.",
    "bursts-differ": "One group has more bursts, as from head motion, which can make or hide a difference.",
    "correlations-attenuated": "One side's correlations are all weaker by one factor, as noise makes them.",
    "gaps-differ": "One side has more missing values, so the amounts of data are not matched.",
    "minimum-too-extreme": "Hardly any pair is a link, or nearly every one, so no difference could show.",
    "short-table": "All tables were matched to a very short one, which blurs real differences.",
    "nodes-matched-by-order": "The tables name their nodes differently, so nodes were matched by position.",
    "unshared-nodes-left-out": "Nodes that some tables lack were left out of all.",
    "sides-read-differently": "The sides were read or cut differently, which by itself can change degrees.",
    "positions-not-matched": "Matrices without labels have unequal sizes, so no node is compared.",
    "pairs-out-of-order": "The numbers in the files' names suggest other pairs than their order gives.",
    "more-warnings": "Single subjects gave further warnings, which are not shown.",
}

REFUSALS: dict[str, str] = {
    "two-sides-needed": "The data do not make exactly two sides, or one side is empty.",
    "results-needed": "A side is not a result of `correct`, nor a list of them.",
    "sides-not-alike": "The sides are not both networks, nor series or matrices with the same settings.",
    "one-against-group": "One side is a single network or table, and the other a group.",
    "sides-not-paired": "A paired comparison needs two groups of equal size.",
    "degrees-of-different-kinds": "The results mix undirected degrees, out-degrees and in-degrees.",
    "single-time-series": "Each side is one time series, and no test of those is sound.",
    "single-matrices": "Each side is one matrix of correlations, which allows no test.",
    "nodes-not-shared": "The tables have unequal numbers of nodes, and no names or too few in common.",
}
