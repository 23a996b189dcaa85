"""B − A for each of some quantities, and the t-tests that give it for two groups of subjects."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from degrecon_core.arrays import Floats

LEVEL = 0.95  # so that an interval excludes 0 just when the test at the customary 5 % rejects
# A few subjects who agree by chance give Welch's test too many degrees of freedom, if the other group is much
# larger: 2 real scans against 10 raised 16 % of false alarms. Both limits are judgements from simulations.
_FEW_SUBJECTS = 5
_MAX_SIZE_RATIO = 2


class Contrast(NamedTuple):
    """For each of some quantities: its value in A and in B, the interval of B − A, and its p-value."""

    a: Floats
    b: Floats
    low: Floats
    high: Floats
    p_value: Floats


def t_test(
    a: Floats,
    b: Floats,
    paired: bool = False,
    step: Floats | float = 0.0,
    shared_variance: Floats | float = 0.0,
) -> Contrast:
    """Test each column of two arrays of subjects × quantities: Welch's test (1947, Biometrika 34, 28), or the
    paired t-test.

    `step` is by how much one link changes a quantity. Such values tie by chance, so their variance is taken
    to be at least that of a value which falls on either of two neighbouring steps. `shared_variance` is that
    of an error of the difference which does not average out over subjects.
    """
    samples = [b - a] if paired else [a, b]
    variances = [np.maximum(each.var(axis=0, ddof=1), np.square(step) / 4) for each in samples]
    return _from_variances(a, b, variances, shared_variance)


def t_test_of_nodes(a: Floats, b: Floats, paired: bool, step: float = 1.0) -> Contrast:
    """`t_test` on subjects × nodes, with no node's variance taken to be below that of the median node.

    Among many nodes, some hardly vary in a few subjects by mere chance. Their small p-values would come from
    the far tail of the t distribution, which skewed counts do not follow.
    """
    samples = [b - a] if paired else [a, b]
    own = [each.var(axis=0, ddof=1) for each in samples]
    return _from_variances(a, b, [np.maximum(each, max(np.median(each), step**2 / 4)) for each in own])


def with_bias(test: Callable[[Floats], Contrast], least: Floats, most: Floats) -> Contrast:
    """Allow for an error common to all subjects, which adds from `least` to `most` to each B − A.

    `test` adds its argument to B's values. The interval holds those at both ends, and the p-value is the
    largest over the range (Berger and Boos 1994, JASA 89, 1012).
    """
    found = test(np.zeros_like(least))
    nearest_to_no_difference = test(np.clip(found.a - found.b, least, most))
    return found._replace(
        low=found.low + least, high=found.high + most, p_value=nearest_to_no_difference.p_value
    )


def _from_variances(a: Floats, b: Floats, variances: list[Floats], shared: Floats | float = 0.0) -> Contrast:
    """`variances` are those between A's subjects and between B's, or else that of the pairs' differences."""
    counts = [len(a), len(b)][: len(variances)]
    of_means = [each / count for each, count in zip(variances, counts, strict=True)]
    variance = sum(of_means) + shared
    spread = sum(np.square(each) / (count - 1) for each, count in zip(of_means, counts, strict=True))
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.where(spread > 0, np.square(variance) / spread, np.inf)  # Satterthwaite's
        if _is_lopsided(len(a), len(b)):
            freedom = np.minimum(freedom, min(counts) - 1)
        difference = (b.mean(axis=0) - a.mean(axis=0)).round(12)
        t = np.where(difference == 0, 0, np.abs(difference) / np.sqrt(variance))
    margin = stdtrit(freedom, (1 + LEVEL) / 2) * np.sqrt(variance)
    p = 2 * stdtr(freedom, -t)
    return Contrast(a.mean(axis=0), b.mean(axis=0), difference - margin, difference + margin, p)


def _is_lopsided(n_a: int, n_b: int) -> bool:
    few, many = sorted((n_a, n_b))
    return few <= _FEW_SUBJECTS and many > _MAX_SIZE_RATIO * few


def name_of_test(n_a: int, n_b: int, paired: bool) -> str:
    """For a sentence on the method."""
    if paired:
        return "the paired t-test, with the subjects paired in the order given"
    freedom = " and the smaller group's degrees of freedom" if _is_lopsided(n_a, n_b) else ""
    return f"Welch's test, with the subject as the unit{freedom}"
