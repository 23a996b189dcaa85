"""Whether values can be the tests that they are said to be. Each refusal names the likely cause."""

from collections.abc import Iterable

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.readers.statistics import STATISTICS, USE_RAW
from degrecon_core.routes.correlations.pair_tests import PairTests, z_of

MIN_TESTED_PAIRS = 10  # a judgement: fewer cannot fit the four parameters of the two-groups model
NO_NULL = (
    "Nearly all pairs are correlated to some degree, so there is no null to tell links from, and a count of "
    "links would measure the number of samples. Set min_correlation to the size that makes a link, such as "
    "0.3 by plain correlation or 0.1 by partial."
)
_MIN_STEPS = 19  # with fewer permutations, no p-value reaches 0.05
_NEAR_THE_END = 0.01


def with_orientation(refusal: str, warnings: Iterable[str]) -> InputError:
    """A refusal of series, with the reader's doubt about which way round they are: a likely cause."""
    return InputError(" ".join([refusal, *(doubt for doubt in warnings if "nodes_in" in doubt)]))


def require_range(values: Floats, statistic: str) -> None:
    """Refuse values that cannot be this statistic, and name the one that they look like."""
    low, high = values.min(initial=0), values.max(initial=0)
    within_one = max(-low, high) <= 1 + 1e-6
    if statistic == "z" and within_one and len(values) >= MIN_TESTED_PAIRS:
        likely = "p" if low == 0 else "r"
        raise InputError(
            f"No z-score exceeds 1: these look like {STATISTICS[likely]}. Set statistic to {likely}."
        )
    if statistic == "z" or (within_one and (low == 0 or statistic == "r")):
        return
    remedy = (
        "If they are correlations, set statistic to r and give n_samples."
        if within_one
        else "If they are z-scores, set statistic to z. Logarithms and covariances must be converted first."
    )
    raise InputError(
        f"Values from {values.min():.3g} to {high:.3g} cannot be {STATISTICS[statistic]}. {remedy}"
    )


def require_flat_null(z: Floats, from_correlations: bool) -> None:
    """Refuse p-values whose upper range is far from flat, as that of null pairs is.

    The top quarter of the range holds at least two thirds as many as the second quarter, however wide the
    null; and twice as many only if it is about half its nominal width.
    """
    top = np.count_nonzero(z < z_of(0.75))
    second = np.count_nonzero((z >= z_of(0.5)) & (z < z_of(0.25)))
    margin = 3 * (top + 1) ** 0.5  # three standard deviations of a Poisson count
    # A null eight times too wide would still put a thirtieth of the pairs in the top quarter.
    if top + margin < max(second / 3, len(z) / 30) or z.min() > z_of(0.5):
        if from_correlations:
            raise InputError(NO_NULL)
        causes = (
            "If the list was cut at a p-value, set listed_below to it. If these are correlations, set "
            "statistic to r. If they are adjusted p-values, give the raw ones."
        )
        raise InputError(f"Too few p-values lie near 1, where pairs without a link would put them. {causes}")
    if top - margin > 2 * second:
        causes = (
            "Check the sample size, or set min_correlation."
            if from_correlations
            else f"They look adjusted for multiple testing. {USE_RAW} If all above some level were set to 1, "
            "set listed_below to it. If they are 1 − p, set statistic to 1-p. Z-scores must have a standard "
            "deviation of 1 where there is no link."
        )
        raise InputError(f"The p-values pile up near 1, where they should be flat. {causes}")


def require_null_in_cut_list(level: float, tests: PairTests) -> None:
    """Refuse a list, cut at `level`, that lacks the null pairs expected between `level` / 2 and `level`."""
    found = np.count_nonzero((tests.z >= z_of(level)) & (tests.z < z_of(level / 2)))
    expected = tests.n_tested * level / 2
    # A null a fifth too narrow would still give a third of that, and chance moves a count of 20 by less.
    if expected > 20 and found < expected / 3:
        raise InputError(
            f"Chance alone would put about {expected:,.0f} p-values between {level / 2:g} and {level:g}, but "
            f"there are {found:,}. Check the level and the number of nodes, and that they are not adjusted."
        )


def require_fine_steps(p: Floats) -> None:
    """Refuse p-values that are all multiples of one large step, as from a handful of permutations."""
    if len(p) <= 2 * _MIN_STEPS or len(np.unique(p[:1000])) > _MIN_STEPS:
        return
    values = np.unique(p)
    for steps in range(2, _MIN_STEPS + 1):
        if len(values) > max(2, steps / 2) and np.allclose(values * steps, (values * steps).round(), 0, 0.02):
            raise InputError(
                f"The p-values are all multiples of 1/{steps}, as from only about {steps} permutations, so "
                "none can be small. Run at least 1,000 permutations, and do not round the p-values."
            )


def doubt_of_spike(p: Floats) -> str | None:
    """A warning if p-values crowd just below 1 and not near 0, by five standard deviations of a count."""
    width = max(_NEAR_THE_END, 1 - p[p < 1].max(initial=0))
    expected = len(p) * width
    top, bottom = np.count_nonzero(p > 1 - width), np.count_nonzero(p < width)
    if top < max(2 * bottom, 1.5 * expected + 5 * (expected + 1) ** 0.5):
        return None
    return (
        f"{top:,} p-values lie at or just below 1, where chance would put {expected:,.0f}. If the values are "
        "1 − p, set statistic to 1-p. If they are one-sided, give z-scores; if 1 marks an untested pair, set "
        "missing to 1."
    )
