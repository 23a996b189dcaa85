"""The changes of setting that answer a warning, so that a page can offer them as buttons."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from degrecon_core.diagnostics.goodness import GoodnessOfFit
from degrecon_core.diagnostics.warnings import lacks_isolated_nodes, too_many_false_links
from degrecon_core.evidence.knowledge import Knowledge
from degrecon_core.evidence.observation import Observation
from degrecon_core.evidence.reported import complement


class Remedy(NamedTuple):
    """`changes` are keywords of `correct`; None takes one away."""

    title: str
    changes: dict[str, Any]


def candidates(observation: Observation, test: GoodnessOfFit, known: Knowledge) -> Iterator[Remedy]:
    """What might mend these rates. Whether it does is for the caller to try."""
    alpha, beta = known.alpha, known.beta
    if test.rejected and lacks_isolated_nodes(observation):
        yield Remedy("Allow for nodes that are missing from the list", {"complete": False})
    if alpha is None or beta is None:
        return
    if observation.rates.signal < 0:
        swapped = {"alpha": complement(alpha), "beta": complement(beta)}
        yield Remedy("Treat them as specificity and recall", swapped)
    elif test.rejected:
        if too_many_false_links(observation):
            as_fdr = {"alpha": None, "beta": None, "fdr": alpha, "recall": complement(beta)}
            yield Remedy(f"Treat {alpha:g} as a false discovery rate", as_fdr)
        if test.largest_alpha is not None and test.largest_alpha < alpha:
            yield Remedy(
                f"Use α = {test.largest_alpha:g}, the largest that fits", {"alpha": test.largest_alpha}
            )
