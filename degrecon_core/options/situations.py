"""The situations in which some options do not apply. The table says which, and whether they are refused."""

from dataclasses import dataclass

from degrecon_core.messages import phrase


@dataclass(frozen=True, eq=False)
class Situation:
    """`clause` follows "cannot be used" or "had no effect". `alternative` is a remedy beside leaving out."""

    clause: str
    alternative: str = ""


# What the data are.
NETWORK = Situation(
    "with a network or its degrees",
    phrase("[[If the file holds p-values or series, give it as {p_values} or {series}.]]"),
)
DEGREES = Situation("with degrees, which need no reading")
DEGREE_FILE = Situation("with a file of degrees, which has no links")
GRAPH = Situation("with a graph")
OBJECT = Situation("with data that are not a file")
UNDIRECTED = Situation(
    "with an undirected network", phrase("If links have a direction, use {directed=True}.")
)
PAIR_STATISTICS = Situation("with p-values, z-scores or correlations of pairs")
NOT_CORRELATIONS = Situation(
    "with p-values or z-scores", phrase("If the file holds correlations, use {statistic=r}.")
)
SERIES = Situation("with series")
MIN_CORRELATION = Situation(phrase("together with {min_correlation}, which alone decides the links"))

# What the error rates come from.
TESTS = Situation(
    "with p-values or series, which give their own error rates",
    phrase("To see the rates of a test at some level, set {threshold} to that level."),
)
REFERENCE = Situation("with a reference, which gives its own error rates")
NO_REFERENCE = Situation("without a reference", phrase("Or give {reference} too."))
GRAPH_REFERENCE = Situation(
    "with a graph as the reference: a graph marks no pair 0, so every pair among its nodes counts as checked",
    "If only some pairs were checked, give them as a table of pairs marked 1 and 0.",
)
ONLY_CHECKED = Situation(
    "because the reference's checked pairs say which nodes there are",
    phrase("To count all pairs instead, use {only_checked=False}."),
)
NO_STATED_RATES = Situation("on a result that does not rest on stated error rates")

# What is compared.
RESULTS = Situation("to compare results that are already corrected", phrase("Or give {series}."))
