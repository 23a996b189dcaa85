"""Changes of option that may mend rates which do not fit. Whether one does is for the caller to try."""

from collections.abc import Iterator

from degrecon_core.messages import Fix, Message
from degrecon_core.model.implied import Terms, is_error_rate, title_of
from degrecon_core.model.text import readable
from degrecon_core.result.solution import Solution
from degrecon_core.result.warnings import lacks_isolated_nodes, rate_that_fits, too_many_false_links
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, Knowledge
from degrecon_core.routes.rates.reported import complement


def candidate_fixes(warning: Message, solution: Solution, terms: Terms, known: Knowledge) -> Iterator[Fix]:
    observation, given = solution.observation, known.among(Terms())  # single values, as at a range's middle
    alpha, beta = given.get("alpha"), given.get("beta")
    reversed_rates = observation.rates.signal < 0 and alpha is not None and beta is not None
    if warning.code == "rates-worse-than-chance" and alpha is not None and beta is not None:
        changes = {"alpha": complement(alpha), "beta": complement(beta)}
        yield Fix("Treat them as specificity and recall", changes)
    if warning.code != "rates-do-not-fit":
        return
    if lacks_isolated_nodes(observation):
        yield Fix("Allow for nodes that are missing from the list", {"complete": False})
    if reversed_rates:  # the other warning has their fix
        return
    if alpha is not None and beta is not None and too_many_false_links(observation):
        as_fdr = {"alpha": None, "beta": None, "fdr": alpha, "recall": complement(beta)}
        yield Fix(f"Treat {readable(alpha, 6)} as a false discovery rate", as_fdr)
    rate = rate_that_fits(observation, solution.fit_test, terms)
    if rate is not None and known.among(ON_FALSE_LINKS):
        end = "the largest" if is_error_rate(terms.false) else "the smallest"
        end = f"about {end}" if terms.given_as_fdr else end
        stated = "α =" if terms.false == "alpha" else f"a {title_of(terms.false).removeprefix('the ')} of"
        yield Fix(f"Use {stated} {readable(rate, 9)}, {end} that fits", {terms.false: rate})
