"""Whether values can be the tests that they are said to be. Each refusal names the likely cause."""

from collections.abc import Iterable, Sequence

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Option, phrase
from degrecon_core.model.text import count_of, told_apart
from degrecon_core.readers.recognition import STATISTICS
from degrecon_core.readers.statistics import IF_SAMPLES, USE_RAW
from degrecon_core.routes.correlations.fixes import USUAL_MIN_CORRELATION
from degrecon_core.routes.correlations.pair_tests import PairTests, z_of

_MIN_PAIRS = 10  # a judgement: fewer cannot fit the four parameters of the two-groups model
_MIN_STEPS = 19  # with fewer permutations, no p-value reaches 0.05
_MIN_DISTINCT = 5  # a judgement: p-values that are rounded to one decimal still take more values
_HIGHEST_CUT = 0.25  # a list that was cut lower may have only the few smallest p-values of permutations
_NEAR_THE_END = 0.01


def no_null(fixes: Sequence[Fix]) -> Message:
    """A refusal, or a warning if some links stand out all the same."""
    return Message(
        "no-null",
        "Nearly all pairs are correlated to some degree, so there are no uncorrelated pairs to tell links "
        "from, and a count of links would only measure the number of samples. Set {min_correlation} to the "
        "correlation that makes a link, such as {plain} for plain correlations or {partial} for partial.",
        plain=USUAL_MIN_CORRELATION["plain"],
        partial=USUAL_MIN_CORRELATION["partial"],
        fixes=fixes,
    )


def with_orientation(refusal: Message, warnings: Iterable[Message]) -> InputError:
    """A refusal of series, with the reader's warning that they may be the other way round: a likely cause."""
    for warning in warnings:
        if warning.code == "orientation-guessed":
            transposing = (fix for fix in warning.fixes if fix.changes.get("nodes_in") == "rows")
            refusal = refusal.followed_by(warning).with_fixes(*transposing)
    return InputError(refusal)


def require_enough_pairs(n_pairs: int) -> None:
    if n_pairs < _MIN_PAIRS:
        raise InputError.of(
            "too-few-pairs",
            "Only {pairs_have} a value. Give at least {fewest}.",
            pairs_have=count_of(n_pairs, "pair has", "pairs have"),
            fewest=_MIN_PAIRS,
        )


def require_range(values: Floats, statistic: str) -> None:
    """Refuse values that cannot be this statistic, and name the one that they look like."""
    low, high = values.min(initial=0), values.max(initial=0)
    within_one = max(-low, high) <= 1 + 1e-6
    if statistic == "z" and within_one and len(values) >= _MIN_PAIRS:
        likely = "p" if low == 0 else "r"
        raise InputError.of(
            "wrong-statistic",
            "No z-score exceeds 1: these look like {kind}. Use {remedy}.",
            kind=STATISTICS[likely],
            remedy=Option("statistic", likely),
            fixes=[Fix(f"Read as {STATISTICS[likely]}", {"statistic": likely})],
        )
    if statistic == "z" or (within_one and (low == 0 or statistic == "r")):
        return
    remedy = phrase(
        "If they are correlations, use {statistic=r} and give {n_samples}."
        if within_one
        else "Use {statistic=z} for z-scores, {statistic=fisher-z} for Fisher z or {statistic=covariance} "
        "for covariances. Logarithms must be converted first."
    )
    raise InputError.of(
        "wrong-statistic",
        "Values from {low} to {high} cannot be {kind}. {remedy} {if_samples}",
        if_samples=IF_SAMPLES,
        low=told_apart(values.min(), -1)[0],
        high=told_apart(high, 1)[0],
        kind=STATISTICS[statistic],
        remedy=remedy,
    )


def require_flat_null(z: Floats, from_correlations: bool, fixes: Sequence[Fix]) -> None:
    """Refuse p-values whose upper range is far from flat, as that of null pairs is.

    The top quarter of the range holds at least two thirds as many as the second quarter, however wide the
    null; and twice as many only if it is about half its nominal width. `fixes` are for correlations.
    """
    top = np.count_nonzero(z < z_of(0.75))
    second = np.count_nonzero((z >= z_of(0.5)) & (z < z_of(0.25)))
    margin = 3 * (top + 1) ** 0.5  # three standard deviations of a Poisson count
    # A null eight times too wide would still put a thirtieth of the pairs in the top quarter.
    if top + margin < max(second / 3, len(z) / 30) or z.min() > z_of(0.5):
        if from_correlations:
            raise InputError(no_null(fixes))
        raise InputError.of(
            "null-pairs-missing",
            "Too few p-values lie near 1, where pairs without a link would put them. If the list was cut at "
            "a p-value, set {listed_below} to it. If these are correlations, use {statistic=r}. If they are "
            "adjusted p-values, give the raw ones.",
        )
    if top - margin > 2 * second:
        if from_correlations:
            raise InputError.of(
                "too-many-large-p-values",
                "The correlations lie closer to 0 than chance would put them with this number of samples. "
                "Check that number, or set {min_correlation}.",
                fixes=fixes,
            )
        raise InputError.of(
            "too-many-large-p-values",
            "The p-values pile up near 1, where they should be spread evenly. They look adjusted for "
            "multiple testing. {use_raw} If all above some level were set to 1, set {listed_below} to that "
            "level. If they are 1 − p, use {statistic=1-p}. Z-scores must have a standard deviation of 1 "
            "where there is no link.",
            use_raw=USE_RAW,
        )


def require_null_in_cut_list(level: float, tests: PairTests) -> None:
    """Refuse a list, cut at `level`, that lacks the null pairs expected between `level` / 2 and `level`."""
    found = np.count_nonzero((tests.z >= z_of(level)) & (tests.z < z_of(level / 2)))
    expected = tests.n_tested * level / 2
    # A null a fifth too narrow would still give a third of that, and chance moves a count of 20 by less.
    if expected > 20 and found < expected / 3:
        raise InputError.of(
            "null-pairs-missing",
            "Chance alone would put about {expected:,.0f} p-values between {half:g} and {cut:g}, but the "
            "list has {found:,}. Check {listed_below} and {n_nodes}, and that the p-values are not adjusted.",
            expected=expected,
            half=level / 2,
            cut=level,
            found=found,
        )


def require_fine_steps(p: Floats) -> None:
    """Refuse p-values that are all multiples of one large step, as from few permutations, or hardly vary."""
    if len(p) <= 2 * _MIN_STEPS or len(np.unique(p[:1000])) > _MIN_STEPS:
        return
    values = np.unique(p)
    for steps in range(2, _MIN_STEPS + 1):
        if len(values) > max(2, steps / 2) and np.allclose(values * steps, (values * steps).round(), 0, 0.02):
            raise InputError.of(
                "p-values-too-coarse",
                "The p-values are all multiples of 1/{steps}, as from only about {steps} permutations, so "
                "none can be small. Run at least 1,000 permutations, and do not round the p-values.",
                steps=steps,
            )
    if len(values) < _MIN_DISTINCT and _HIGHEST_CUT < values[-1] < 1:
        raise InputError.of(
            "wrong-statistic",
            "The {pairs:,} pairs have only {count}, which p-values would not. If they are the weights of "
            "links, give the file as a network. If they are correlations, use {statistic=r} and give "
            "{n_samples}.",
            pairs=len(p),
            count=count_of(len(values), "distinct value"),
        )


def warn_of_spike(p: Floats) -> Message | None:
    """A warning if p-values crowd just below 1 and not near 0, by five standard deviations of a count."""
    width = max(_NEAR_THE_END, 1 - p[p < 1].max(initial=0))
    expected = len(p) * width
    top, bottom = np.count_nonzero(p > 1 - width), np.count_nonzero(p < width)
    if top < max(2 * bottom, 1.5 * expected + 5 * (expected + 1) ** 0.5):
        return None
    return Message(
        "p-values-near-one",
        "{found:,} p-values lie at or just below 1, where chance would put {expected:,.0f}. If the values "
        "are 1 − p, use {statistic=1-p}. If they are one-sided, give z-scores. If 1 marks an untested pair, "
        "use {missing=1}.",
        found=top,
        expected=expected,
    )
