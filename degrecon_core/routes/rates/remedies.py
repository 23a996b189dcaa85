"""The changes of setting that answer a warning, so that a page can offer them as buttons."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from degrecon_core.model.implied import is_error_rate, title_of
from degrecon_core.model.text import readable
from degrecon_core.result.fit import Fit
from degrecon_core.result.warnings import figure_that_fits, lacks_isolated_nodes, too_many_false_links
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, Knowledge
from degrecon_core.routes.rates.reported import complement


class Remedy(NamedTuple):
    """`changes` are keywords of `correct`; None takes one away."""

    title: str
    changes: dict[str, Any]


def candidates(fit: Fit, known: Knowledge) -> Iterator[Remedy]:
    """What might mend these rates. Whether it does is for the caller to try."""
    observation, test, terms, alpha, beta = (
        fit._observation,
        fit.fit_test,
        fit._route.terms,
        known.alpha,
        known.beta,
    )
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
    figure = figure_that_fits(observation, test, terms)
    if figure is not None and known.among(ON_FALSE_LINKS):
        end = "largest" if is_error_rate(terms.false) else "smallest"
        typed = "α =" if terms.false == "alpha" else f"a {title_of(terms.false).removeprefix('the ')} of"
        yield Remedy(
            f"Use {typed} {readable(figure, 9)}, {'about ' * terms.counted}the {end} that fits",
            {terms.false: figure},
        )
