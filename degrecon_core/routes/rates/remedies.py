"""The changes of setting that answer a warning, so that a page can offer them as buttons."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from degrecon_core.estimators.goodness import GoodnessOfFit
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.text import readable
from degrecon_core.result.warnings import lacks_isolated_nodes, too_many_false_links
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.rates.figures import complement

_MARGIN = 0.9  # α is only roughly in proportion to a false discovery rate


class Remedy(NamedTuple):
    """`changes` are keywords of `correct`; None takes one away."""

    title: str
    changes: dict[str, Any]


def candidates(observation: Observation, test: GoodnessOfFit, known: Knowledge) -> Iterator[Remedy]:
    """What might mend these rates. Whether it does is for the caller to try."""
    alpha, beta = known.alpha, known.beta
    if test.rejected and lacks_isolated_nodes(observation):
        yield Remedy("Allow for nodes that are missing from the list", {"complete": False})
    if observation.rates.signal < 0 and alpha is not None and beta is not None:
        yield Remedy(
            "Treat them as specificity and recall", {"alpha": complement(alpha), "beta": complement(beta)}
        )
        return
    if not test.rejected:
        return
    if alpha is not None and beta is not None and too_many_false_links(observation):
        as_fdr = {"alpha": None, "beta": None, "fdr": alpha, "recall": complement(beta)}
        yield Remedy(f"Treat {readable(alpha, 6)} as a false discovery rate", as_fdr)
    largest = test.largest_alpha
    if largest is None or largest >= observation.rates.alpha:
        return
    if alpha is not None:
        yield Remedy(f"Use α = {readable(largest, 6)}, the largest that fits", {"alpha": largest})
    elif known.fdr is not None:
        fdr = float(f"{_MARGIN * known.fdr * largest / observation.rates.alpha:.2g}")
        yield Remedy(f"Use a false discovery rate of {fdr:g}, about the largest that fits", {"fdr": fdr})
