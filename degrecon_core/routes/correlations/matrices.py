"""What both kinds of link need from a correlation matrix that comes without its series."""

from dataclasses import replace

from degrecon_core.arrays import Floats
from degrecon_core.messages import Message
from degrecon_core.model.network import Network
from degrecon_core.routes.correlations.correlations import (
    CORRELATIONS,
    partial_correlations,
    scatter_too_widely,
)
from degrecon_core.routes.correlations.fixes import USE_PLAIN


def describe_matrix(n_nodes: int, n_samples: int, correlation: str) -> str:
    """What was correlated, and why the series themselves may give another answer, in sentences."""
    return (
        f"From the {CORRELATIONS[correlation]}s of {n_nodes:,} nodes in {n_samples:,} samples, taken to be "
        "independent and normal. A matrix does not show autocorrelation, heavy tails or gaps, which add "
        "noise; with those, give the series."
    )


def partials_of_matrix(nodes: Network, matrix: Floats, n_samples: int) -> tuple[Network, Floats]:
    """`nodes`, with a warning in its report if the samples seem fewer; and the partial correlations."""
    partial = partial_correlations(matrix, n_samples=n_samples)
    if nodes.report is None or not scatter_too_widely(partial, n_samples):
        return nodes, partial
    warning = Message(
        "partial-correlations-too-wide",
        "The partial correlations scatter more widely than {count:,} independent samples would leave them, "
        "as when the series were band-passed. The noise is then counted as links, and the degrees are far "
        "too high. Give the series themselves, or use {correlation=plain}.",
        count=n_samples,
        fixes=[USE_PLAIN],
    )
    return replace(nodes, report=replace(nodes.report, warnings=(*nodes.report.warnings, warning))), partial
