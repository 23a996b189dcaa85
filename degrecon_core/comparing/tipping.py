"""The recall at which the finding of a comparison would change."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from degrecon_core.analysis.request import LETTERS
from degrecon_core.comparing.contrast import LEVEL
from degrecon_core.comparing.result import possessive
from degrecon_core.errors import InputError
from degrecon_core.options.kinds import RateRange
from degrecon_core.result.fit import Fit
from degrecon_core.result.stated_rates import in_words
from degrecon_core.routes.knowledge import ON_MISSED_LINKS

_MAX_REFITTED = 5  # subjects of a group that are corrected again, to follow their unseen nodes
_MAX_STEPS, _CLOSE = 4, 0.002  # of the secant method; and the relative error of the mean degree that ends it
_DECIMALS = 9  # recalls that agree this far differ only by rounding errors


def tipping_point(
    a: Sequence[Fit], b: Sequence[Fit], mean_degree: pd.Series, names: Sequence[str] = LETTERS
) -> str:
    """One sentence. It names B's recall, or A's if none of B's would do."""
    if any(fit.provenance.from_tests for fit in (*a, *b)):
        return ""
    differs = mean_degree["p_value"] < 1 - LEVEL
    shifts = [mean_degree[end] for end in (("estimate",) if differs else ("low", "high"))]
    for column, side, fits, sign in (("b", names[1], b, -1), ("a", names[0], a, 1)):
        mean, recall = mean_degree[column], 1 - float(np.mean([fit.rates.beta for fit in fits]))
        found = [_recall_for(fits, recall, 1 + sign * shift / mean) for shift in shifts if mean and shift]
        if not (
            recalls := [value for value in found if value is not None and round(value - recall, _DECIMALS)]
        ):
            continue
        name = _name_of_rate(fits[0])
        now, *values = (1 - value if name == "β" else value for value in (recall, *recalls))
        rate, digits = possessive(side, name), _decimals_apart(now, values)
        stated = f"{now:.{digits}f}"
        if span := _range_of_missed_links(fits[0]):
            stated = in_words(span)
        if differs:
            return f"The difference vanishes if {rate} is {values[0]:.{digits}f} rather than {stated}."
        ends = " or ".join(f"{'below' if end < now else 'above'} {end:.{digits}f}" for end in sorted(values))
        if span:
            return f"A difference would show if the range of {rate}, {stated}, were moved to centre {ends}."
        return f"A difference would show if {rate} were {ends}, rather than {stated}."
    return "No other recall for one side would remove the difference." if differs else ""


def _range_of_missed_links(fit: Fit) -> RateRange | None:
    return next((ends for name, ends in fit.provenance.ranges.items() if name in ON_MISSED_LINKS), None)


def _name_of_rate(fit: Fit) -> str:
    """The rate of missed links, as the user stated it."""
    stated = next(
        (name for name in fit.provenance.ranges if name in ON_MISSED_LINKS), fit.provenance.terms.missed
    )
    if stated == "beta" and (fit.provenance.at_recall is not None or stated in fit.provenance.ranges):
        return "β"
    return "sensitivity" if stated == "sensitivity" else "recall"


def _decimals_apart(now: float, values: Sequence[float]) -> int:
    """The fewest decimals, from two, at which every one of `values` differs from `now`."""
    enough = (d for d in range(2, _DECIMALS + 1) if all(round(value, d) != round(now, d) for value in values))
    return next(enough, _DECIMALS + 1)


def _recall_for(fits: Sequence[Fit], recall: float, factor: float) -> float | None:
    """The recall at which the mean degree is `factor` times what it is; None if there is none.

    The mean is in proportion to 1 / recall at a given share of false links, and to 1 / (recall − α) at a
    given α. But the nodes that an edge list omits depend on the recall too, so such lists are corrected
    again.
    """
    if factor <= 0 or fits[0].provenance.all_checked:
        return None
    floor = (
        0.0 if fits[0].provenance.terms.given_as_fdr else float(np.mean([fit.rates.alpha for fit in fits]))
    )
    some = sorted(fits, key=lambda fit: fit.solution.mean)[:: -(-len(fits) // _MAX_REFITTED)]
    again = [(fit.provenance.at_recall, 1 - fit.rates.beta) for fit in some if fit.provenance.at_recall]
    found = floor + (recall - floor) / factor
    if len(again) < len(some) or not any(fit.solution.observation.unseen for fit in some):
        return found if 0 <= found <= 1 else None
    for _ in range(_MAX_STEPS):  # the secant method on log scales, where the mean is nearly straight
        tried = min(found, 1.0)
        try:
            means = [at_recall(min(own * tried / recall, 1.0)).mean for at_recall, own in again]
        except InputError:
            return None
        reached = sum(means) / sum(fit.solution.mean for fit in some)
        if tried == recall or abs(reached / factor - 1) < _CLOSE:
            break
        exponent = min(np.log(max(reached, 1e-9)) / np.log((tried - floor) / (recall - floor)), -0.1)
        found = floor + (recall - floor) * factor ** (1 / exponent)
    return found if 0 <= found <= 1 else None
