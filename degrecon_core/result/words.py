"""A result in plain sentences. The page, the command, the report and a notebook all say the same."""

import pandas as pd

from degrecon_core.estimators.goodness import p_in_words
from degrecon_core.result.fit import Fit

_CAVEAT = (
    "A good fit does not prove the rates, nor that errors are even: rates that are too low fit just as well "
    "as the right ones. The bands hold only if the rates do."
)


def conclusion(fit: Fit, direction: str | None = None) -> str:
    """The answer in one sentence. `direction` is "out" or "in" for a directed network."""
    mean, listed, total = fit.mean_degree(), fit.observed.n_nodes, fit.n_nodes
    degree = f"{direction}-degree" if direction else "degree"
    estimate, low, high, detected = (f"{value:,.2f}" for value in (*mean, fit.observed.mean))
    sentence = f"Corrected, the mean {degree} is {estimate}" + (f" ({low} to {high})" if low != high else "")
    if fit._route.rests_on_rates and fit.fit_test.rejected:
        sentence = f"These rates do not fit the data: they give a mean {degree} of {estimate}"
    sentence += f", against {detected} detected{_in_the_first(fit)}"
    if total.estimate > listed:
        unseen = f"{total.estimate - listed:,} ({total.low - listed:,} to {total.high - listed:,})"
        sentence += f"; the list of {listed:,} nodes lacks about {unseen} more"
    return sentence + "."


def detected_title(fit: Fit) -> str:
    return f"Detected{_in_the_first(fit)}"


def about_unseen(fit: Fit) -> str:
    """How the nodes that a list omits were dealt with; empty if the data were complete."""
    if fit._observation.unseen is None:
        return ""
    total = fit.n_nodes
    sentence = (
        "Only links were listed, so the nodes without a detected link were estimated: there are "
        f"{total.estimate:,} nodes in all (90 % interval {total.low:,} to {total.high:,})."
    )
    if fit._route.sees_isolated_nodes:
        return sentence
    return (
        f"{sentence} A node that has no true link and was never detected leaves no trace, and is not counted."
    )


def about_fit(fit: Fit, with_caveat: bool = False) -> str:
    """That the test of fit was passed. Empty if there is a warning, which is then the verdict."""
    if fit.warnings or not fit._route.rests_on_rates:
        return ""
    passed = f"The data do not contradict these rates (test of fit, {p_in_words(fit.fit_test.p_value)})."
    return f"{passed} {_CAVEAT}" if with_caveat else passed


def top_hubs(fit: Fit, count: int) -> pd.DataFrame:
    """The nodes of highest corrected degree, as text. Without labels they are numbered in input order."""
    top = fit.nodes.nlargest(count, ["estimate", "observed"])
    if "count" in top:
        first = {"Nodes": top["count"].map("{:,}".format)}
    else:
        first = {"Node": (top.index + 1 if fit.observed.names is None else top.index).astype("str")}
    columns = {
        "Detected": top["observed"].map("{:,}".format),
        "Corrected": [
            f"{row.estimate:,.0f} ({row.low:,}–{row.high:,})" if row.low < row.high else f"{row.low:,}"
            for row in top.itertuples()
        ],
    }
    return pd.DataFrame({name: list(values) for name, values in (first | columns).items()})


def _in_the_first(fit: Fit) -> str:
    repeats = fit._observation.repeats
    return f" in the first of {repeats} measurements" if repeats > 1 else ""
