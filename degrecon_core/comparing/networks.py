"""Two corrected networks, or two groups of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.comparing.nodes import compare_nodes
from degrecon_core.comparing.result import (
    LEVEL,
    Comparison,
    Contrast,
    Side,
    group_by_file,
    quantity_table,
    require_like_sides,
    welch,
)
from degrecon_core.comparing.tipping import tipping_point
from degrecon_core.errors import InputError
from degrecon_core.messages import Message, Text
from degrecon_core.model.distribution import central_range, two_sided_p
from degrecon_core.progress import counted
from degrecon_core.result.fit import Fit
from degrecon_core.routes.settings import STRUCTURED

_QUANTITIES = ["mean_degree", "moment_ratio", "exponent"]
_N_PAIRINGS = 20_000  # of a draw of A with a draw of B
_MIN_WITH_EXPONENT = 0.75  # a judgement: of a group's subjects, so that they stand for it
_MAX_SIZE_RATIO = 1.25  # a judgement: beyond it, the number of nodes may explain a difference in degree
_OF_TWO = (
    "The two corrected networks were compared by the differences between independent draws from their "
    "posteriors. The intervals are of these two networks' measurement errors, and say nothing of other "
    "subjects."
)
_OF_GROUPS = (
    "Each subject's network was corrected by itself, and the groups' means were compared by Welch's test, "
    "with the subject as the unit. Each histogram is its group's mean."
)


def compare_fits(a: Sequence[Fit], b: Sequence[Fit], names: Sequence[Sequence[str]] = ((), ())) -> Comparison:
    """One fit a side, or a fit for each subject. `names` are those of the subjects."""
    fits = [*a, *b]
    require_like_sides(len(a), len(b), "network")
    if len({fit.provenance.direction for fit in fits}) > 1:
        raise InputError.of(
            "degrees-of-different-kinds",
            "These are not degrees of one kind: undirected, out or in. Correct every network with the same "
            "{directed} and {mode}.",
        )
    summaries = np.array([fit.summary().loc[_QUANTITIES] for fit in counted(fits, "Summarising network")])
    detected, values = (np.split(summaries[:, :, column], [len(a)]) for column in (0, 1))
    if len(a) == 1:
        contrast = _by_draws(a[0], b[0], values[0][0], values[1][0])
    else:
        shared = _variance_from_rates(a, values[0]) + _variance_from_rates(b, values[1])
        contrast = welch(values[0], values[1], shared)
        having = [side[~np.isnan(side[:, -1]), -1] for side in values]  # the subjects with an exponent
        if all(
            len(some) >= max(2, _MIN_WITH_EXPONENT * len(side))
            for some, side in zip(having, values, strict=True)
        ):
            for column, value in zip(contrast, welch(having[0], having[1]), strict=True):
                column[-1] = value
    table = quantity_table(_QUANTITIES, [side.mean(axis=0) for side in detected], contrast)
    titles = [
        letter if len(side) == 1 else Text(letter, " ", name)
        for letter, side, given in zip("AB", (a, b), names, strict=True)
        for name in given or map(str, range(1, len(side) + 1))
    ]
    own = [(title, fit.warnings) for title, fit in zip(titles, fits, strict=True)]
    return Comparison(
        table,
        compare_nodes(a, b),
        [*_warnings(a, b), *group_by_file(own)],  # no keyword of `compare` can change a fit, so no fix stays
        tipping_point(a, b, table.iloc[0]),
        _OF_TWO if len(a) == 1 else _OF_GROUPS,
        (_side(a), _side(b)),
        fits[0].provenance.direction,
        _fits=(a, b),
    )


def _by_draws(a: Fit, b: Fit, first: Floats, second: Floats) -> Contrast:
    """The draws are paired at random, since both posteriors have the same seed."""
    rng = np.random.default_rng(0)
    of_a, of_b = (
        np.array(
            [
                rng.choice(each, _N_PAIRINGS)
                for each in (*fit.solution.histograms.moments(), fit.solution.tail.exponents)
            ]
        ).T
        for fit in (a, b)
    )
    differences, estimate = (of_b - of_a).round(9), (second - first).round(9)
    low, high = central_range(differences, LEVEL)
    p = np.where(np.isnan(estimate), np.nan, two_sided_p(differences))
    return Contrast(first, second, np.minimum(low, estimate), np.maximum(high, estimate), p)


def _variance_from_rates(fits: Sequence[Fit], values: Floats) -> Floats:
    """What the standard errors of rates that all subjects share add to a group's means: the delta method."""
    errors = {(fit.rates.alpha_se, fit.rates.beta_se) for fit in fits}
    if len(errors) > 1:  # each subject's rates were estimated from its own data, so their errors average out
        return np.zeros(len(_QUANTITIES))
    (alpha_se, beta_se), (mean, ratio, _) = errors.pop(), values.mean(axis=0)
    partners, signal = np.mean([(fit.observed.partners, fit.rates.signal) for fit in fits], axis=0)
    errors_of_moments = np.hypot(alpha_se * (partners - mean), beta_se * np.array([mean, ratio])) / signal
    return np.append(np.square(errors_of_moments), 0)  # the exponent does not depend on the scale


def _side(fits: Sequence[Fit]) -> Side:
    listed, total = np.mean([(fit.observed.n_nodes, fit.n_nodes.estimate) for fit in fits], axis=0)
    first = fits[0]
    if len(fits) == 1:
        reason = None if first.provenance.from_tests else first.provenance.reason  # their evidence has it
        return Side(
            first.detected,
            first.solution.best,
            first.solution.histograms,
            listed,
            total,
            f"{first.evidence} {reason or ''}".strip(),
        )
    detected, corrected = [fit.detected for fit in fits], [fit.solution.best for fit in fits]
    structured = sum(fit.errors == STRUCTURED for fit in fits)
    basis = (
        f"{len(fits):,} subjects, {structured or 'none'} of them with structured errors. The first: "
        f"{first.evidence}"
    )
    return Side.of_subjects(detected, corrected, listed, total, basis=basis)


def _warnings(a: Sequence[Fit], b: Sequence[Fit]) -> Iterator[Message]:
    if any(fit.provenance.from_tests for fit in (*a, *b)):
        yield Message(
            "amounts-not-matched",
            "Networks that were corrected from series or p-values still differ with the amount of data, so "
            "this comparison raises false alarms. Compare the series themselves, at matched amounts of "
            "data[[: give both sides as {series}]].",
        )
    few, many = sorted(np.mean([fit.n_nodes.estimate for fit in side]) for side in (a, b))
    if many > _MAX_SIZE_RATIO * few:
        yield Message(
            "node-counts-differ",
            "One side has {many:,.0f} nodes and the other {few:,.0f}, which by itself can change degrees. "
            "If they are the same nodes, correct both with the same {nodes} or {n_nodes}.",
            many=many,
            few=few,
        )
