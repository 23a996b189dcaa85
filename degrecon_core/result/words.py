"""A result in plain sentences. The page, the command, the report and a notebook all say the same."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.text import count_of, readable
from degrecon_core.result.fit import Fit
from degrecon_core.result.provenance import Basis
from degrecon_core.result.solution import interval_around
from degrecon_core.result.stated_rates import about_stated_rates

LARGE_AT_ZERO = 0.05  # of all nodes: a change at degree 0 that is worth telling, and never pooled in a bin
_SLIGHT = 0.05  # a relative change that is not worth a sentence


class Verdict(NamedTuple):
    """The mean degree, what changed most, which model was used and why, and how many warnings to read."""

    conclusion: str
    change: str
    model: str
    pointer: str

    def __str__(self) -> str:
        return " ".join(filter(None, self))


def verdict(fit: Fit) -> Verdict:
    change = "" if _misfits(fit) else " ".join(filter(None, [_largest_change(fit), _change_at_zero(fit)]))
    warnings = f"{len(fit.warnings)} warnings" if fit.warnings[1:] else "warning"
    pointer = f"Read its {warnings} before you use it." if fit.warnings else ""
    return Verdict(conclusion(fit), change, fit.provenance.reason or fit.evidence, pointer)


def conclusion(fit: Fit) -> str:
    """The mean degree, the nodes that the data omit, and what is taken of the rates."""
    mean, total = fit.mean_degree(), fit.n_nodes
    degree = f"{fit.provenance.direction}-degree" if fit.provenance.direction else "degree"
    estimate, low, high, detected = (f"{value:,.2f}" for value in (*mean, fit.solution.baseline_mean))
    corrected = "Corrected" if fit.solution.estimator.has_posterior else f"Corrected by {DEFAULT.title}"
    sentence = f"{corrected}, the mean {degree} is {estimate}" + (
        f" ({low} to {high})" if low != high else ""
    )
    if fit.provenance.all_checked:
        sentence = (
            "Nothing was left to estimate: the reference covers every pair that counts. Its own mean "
            f"{degree} is {estimate}"
        )
    if _misfits(fit):  # its interval would lend it a precision that it lacks
        sentence = f"At these rates, which do not fit the data, the mean {degree} would be {estimate}"
    sentence += f", {'as' if estimate == detected else f'against {detected}'} detected{_in_which(fit)}."
    if fit.provenance.population:
        sentence += f" That is among all {total.estimate:,} nodes, if those measured are a random sample."
    rates = "" if _misfits(fit) else about_stated_rates(fit)
    return " ".join(filter(None, [sentence, _whose_numbers(fit), _omitted(fit), rates]))


def _whose_numbers(fit: Fit) -> str:
    """For a method without a posterior, of whose result only the histogram is its own."""
    if (estimator := fit.solution.estimator).has_posterior:
        return ""
    return (
        f"The {estimator.title} histogram has a mean of {fit.degree @ fit.probability:,.2f}; every other "
        f"corrected number, and every interval, is from {DEFAULT.title}."
    )


def _omitted(fit: Fit) -> str:
    """The nodes that a list of links omits. Stated rates alone give only a lower bound on them."""
    count, low, high = (total - fit.observed.n_nodes for total in fit.n_nodes)
    if fit.provenance.population:
        return ""
    if fit.provenance.basis is Basis.NET_EFFECT and high > 0:
        return (
            f"The list omits {low:,} to {count_of(high, 'node')} that showed no link. The result allows for "
            f"{count:,}, which is an estimated lower bound."
        )
    if count <= 0:
        return ""
    if fit.provenance.all_checked:
        return f"The list omits {count_of(count, 'node')} that showed no link."
    sentence = f"The list omits about {count_of(count, 'node')} ({low:,} to {high:,}) that showed no link"
    if fit.provenance.takes_rates_as_given:
        return f"{sentence}; that is a lower bound unless the misses are random."
    return f"{sentence}."


def _misfits(fit: Fit) -> bool:
    return fit.provenance.rests_on_rates and fit.fit_test.rejected


def _at_zero(distribution: Distribution) -> float:
    return float(distribution.probability[distribution.degree == 0].sum())


def _change_at_zero(fit: Fit) -> str:
    """A sentence on the isolated nodes, if their share changes much over the whole of its interval."""
    before, drawn = _at_zero(fit.solution.baseline), fit.solution.histograms.below(np.array([1]))[:, 0]
    after, low, high = interval_around(_at_zero(fit.solution.best), drawn, 0.9)
    if low - LARGE_AT_ZERO < before < high + LARGE_AT_ZERO:
        return ""
    link = f"{fit.provenance.direction}-link" if fit.provenance.direction else "link"
    return (
        f"{100 * after:.0f} % of the nodes have no true {link}{_span(100 * low, 100 * high, '.0f', ' %')}, "
        f"against {100 * before:.0f} % with none detected."
    )


def _largest_change(fit: Fit) -> str:
    """A sentence on the number of links or the spread of the degrees, whichever changed more.

    A change of the spread is told only if it holds over the whole interval.
    """
    if not (fit.solution.baseline_mean and fit.solution.mean):
        return ""
    level = (
        fit.solution.mean
        * (fit.solution.observation.filled.n_nodes if fit.provenance.population else fit.n_nodes.estimate)
        / (fit.solution.baseline_mean * fit.observed.n_nodes)
    )
    mean, ratio = fit.solution.histograms.moments()
    drawn = np.sqrt(np.maximum(ratio / np.maximum(mean, 1e-12) - 1, 0))
    after, low, high = interval_around(_relative_deviation(fit.solution.best), drawn, 0.9)
    before = _relative_deviation(fit.solution.baseline)
    by_level, by_spread = abs(np.log(level)), abs(after - before)  # both are in units of the mean degree
    if max(by_level, by_spread) < _SLIGHT:
        return "The histogram changes little."
    if by_spread > by_level and not low <= before <= high:
        return (
            f"The degrees are {'less' if after > before else 'more'} even than they seem: their standard "
            f"deviation is {after:.2f} of their mean{_span(low, high, '.2f')}, against {before:.2f} detected."
        )
    # For a sample the mean degree has said it, and the whole network has more nodes too.
    if fit.provenance.population or by_level < _SLIGHT:
        return ""
    if not 0.1 < level < 2:
        return f"In all, there are about {readable(level, 2)} times as many links as were detected."
    change = f"{100 * abs(level - 1):.0f} %"
    return f"In all, there are about {change} {'more' if level > 1 else 'fewer'} links than detected."


def _span(low: float, high: float, spec: str, unit: str = "") -> str:
    """An interval in brackets, after a space; empty if its ends read the same."""
    first, last = format(low, spec), format(high, spec)
    return "" if first == last else f" ({first} to {last}{unit})"


def _relative_deviation(distribution: Distribution) -> float:
    degree, probability = distribution
    mean = probability @ degree
    return float(np.sqrt(probability @ np.square(degree - mean)) / mean)


def detected_title(fit: Fit) -> str:
    return f"Detected{_in_which(fit)}"


def result_title(fit: Fit) -> str:
    """The heading of a result's curve or column."""
    return "Reference" if fit.provenance.all_checked else "Corrected"


def about_unseen(fit: Fit) -> str:
    """How the nodes that a list omits were dealt with; empty if the data were complete."""
    if fit.solution.observation.unseen is None or fit.provenance.all_checked:
        return ""
    total = fit.solution.observation.n_nodes() if fit.provenance.population else fit.n_nodes
    where = "the sample" if fit.provenance.population else "all"
    interval = f" (90 % interval {total.low:,} to {total.high:,})" if total.low < total.high else ""
    sentence = (
        "Only links were listed, so the nodes without a detected link were estimated: there are "
        f"{total.estimate:,} nodes in {where}{interval}."
    )
    if fit.provenance.basis is Basis.NET_EFFECT and not fit.provenance.population:
        sentence += " That is Chao's lower bound; the interval allows for misses that hide whole nodes."
    if fit.provenance.sees_isolated_nodes:
        return sentence
    return (
        f"{sentence} A node that has no true link and was never detected leaves no trace, and is not counted."
    )


def caveat(fit: Fit) -> str:
    """What no check can show. Empty if there is a warning, or the result does not rest on stated rates."""
    if fit.warnings or not fit.provenance.takes_rates_as_given:
        return ""
    if fit.provenance.ranges:
        return "The data cannot confirm the rates, and the bands hold only if they lie in their ranges."
    return "The data cannot confirm the rates, and the bands hold only if the rates do."


def top_hubs(fit: Fit, count: int) -> pd.DataFrame:
    """The nodes of highest corrected degree, as text. Without labels they are numbered in input order."""
    averages = fit.solution.average_degrees()
    nodes = fit.nodes if averages is None else fit.nodes.assign(observed=averages.round(1))
    top = nodes.nlargest(count, ["estimate", "observed"])
    if "count" in top:
        first = {"Nodes": top["count"].map("{:,}".format)}
    else:
        first = {"Node": (top.index + 1 if fit.observed.names is None else top.index).astype("str")}
    columns = {
        "Detected": top["observed"].map("{:,}".format),
        result_title(fit): [
            f"{row.estimate:,.0f} ({row.low:,}–{row.high:,})" if row.low < row.high else f"{row.low:,}"
            for row in top.itertuples()
        ],
    }
    return pd.DataFrame({name: list(values) for name, values in (first | columns).items()})


def _in_which(fit: Fit) -> str:
    repeats = fit.solution.observation.repeats
    which = "average" if fit.solution.average else "first"
    return f" in the {which} of {repeats} measurements" if repeats > 1 else ""
