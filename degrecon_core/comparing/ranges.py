"""Rates that are ranges, in a comparison of groups. They are the same for a side's subjects, so their error
does not average out. Two single networks need none of this: their posteriors carry the ranges.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from degrecon_core.arrays import Floats
from degrecon_core.result.fit import Fit
from degrecon_core.result.provenance import AtEnd

Quantities = Callable[[Fit, Fit | AtEnd], ArrayLike]  # of a subject, at its own rates or at a corner's


def bias_over_ranges(a: Sequence[Fit], b: Sequence[Fit], quantities: Quantities) -> tuple[Floats, Floats]:
    """The least and the most that rates within the ranges would add to B − A, for each quantity."""
    (least_a, most_a), (least_b, most_b) = (
        np.mean([_changes(fit, quantities) for fit in side], axis=0) for side in (a, b)
    )
    return least_b - most_a, most_b - least_a


def _changes(fit: Fit, quantities: Quantities) -> tuple[Floats, Floats]:
    values = np.array([quantities(fit, fit), *(quantities(fit, end) for end in fit.provenance.at_ends)])
    return values.min(axis=0) - values[0], values.max(axis=0) - values[0]


def about_ranges(fits: Sequence[Fit]) -> str:
    """A sentence on the method; empty if no rate is a range."""
    if not any(fit.provenance.ranges for fit in fits):
        return ""
    return (
        "Intervals and p-values hold wherever each side's rates lie in their ranges, even if the two sides' "
        "lie at opposite ends."
    )
