"""P-values and series."""

WARNINGS: dict[str, str] = {
    "no-null": "Nearly all pairs are correlated, so the number of links reflects the number of samples.",
    "null-misfit": "The p-values follow no normal null, so the number of links may be far off.",
    "null-too-wide": "The nominal p-values are too small. The null was fitted, which can hide weak links.",
    "most-pairs-untested": "Most pairs have no test, and were taken to be linked as often as the others.",
    "weak-links": "Links are hard to tell from noise, so the mean degree's interval spans a factor of 2.",
    "noise-exceeds-minimum": "The sampling noise exceeds the minimum correlation, which shrinks hubs.",
    "partial-correlations-too-wide": "A matrix seems to come from smooth series, so noise counts as links.",
    "p-values-near-one": "P-values crowd just below 1, so they may be 1 − p, one-sided or untested.",
    "heavy-tails": "A few large values dominate the series, which hides links.",
    "constant-total": "Every sample has the same total, which by itself correlates the nodes.",
    "means-shift": "The nodes' means shift together, which makes unrelated nodes correlate.",
    "constant-nodes": "Nodes that are constant or nearly empty were left out.",
    "samples-with-gaps": "Values are missing, so the correlations rest on fewer samples and may be biased.",
}

REFUSALS: dict[str, str] = {
    "no-null": "Nearly all pairs are correlated and hardly any stands out, so no test can find the links.",
    "wrong-statistic": "The values cannot be the p-values, z-scores or correlations they are said to be.",
    "null-pairs-missing": "There are fewer large p-values than the pairs without a link would give.",
    "too-many-large-p-values": "P-values pile up near 1, as if adjusted, or the sample size is too low.",
    "p-values-too-coarse": "The p-values come from too few permutations, or were rounded.",
    "p-values-mostly-zero": "Most p-values are 0, which probably marks pairs without a value.",
    "too-few-pairs": "Too few pairs have a value to fit a model to.",
    "too-few-samples": "There are too few samples for this kind of correlation.",
    "too-few-series": "Too few columns of the table are numbers that vary.",
    "too-many-correlations": "Too many pairs pass the minimum correlation to rank them.",
    "series-too-smooth": "The series hold too few independent samples for partial correlations.",
    "nearly-singular": "The correlation matrix is too near to singular for partial correlations.",
    "collinear-nodes": "A node is a combination of others, so there are no partial correlations.",
    "correlations-incomplete": "The task needs one correlation for every pair.",
    "negative-counts": "Log-ratios were asked for, and some values are negative.",
}
