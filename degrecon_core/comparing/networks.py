"""Two corrected networks, or two groups of them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from degrecon_core.analysis.inputs import Measured
from degrecon_core.analysis.origin import analysis_of
from degrecon_core.analysis.request import Design
from degrecon_core.arrays import Floats
from degrecon_core.comparing.contrast import LEVEL, Contrast, name_of_test, t_test, with_bias
from degrecon_core.comparing.matching import about_pairs, file_of, require_like_sides, subject_titles
from degrecon_core.comparing.nodes import compare_nodes
from degrecon_core.comparing.ranges import about_ranges, bias_over_ranges
from degrecon_core.comparing.result import Comparison, Side, group_by_file, quantity_table, subject_table
from degrecon_core.comparing.tipping import tipping_point
from degrecon_core.errors import InputError
from degrecon_core.messages import Message, option_list
from degrecon_core.model.distribution import central_range
from degrecon_core.progress import counted
from degrecon_core.result.fit import Fit
from degrecon_core.result.stated_rates import about_stated_rates
from degrecon_core.routes.settings import STRUCTURED

_QUANTITIES = ["mean_degree", "moment_ratio", "exponent"]
_MIN_WITH_EXPONENT = 0.75  # a judgement: of a group's subjects, so that they stand for it
_MAX_SIZE_RATIO = 1.25  # a judgement: beyond it, the number of nodes may explain a difference in degree
# Read settings that decide which rows are links. Others may differ between two files, but not for one file.
_CUTS = ("threshold", "top", "keep", "weight", "pairs", "unmeasured")
_SELECTORS = ("member", "sheet", "variable", "layer", "max_bytes")  # these choose among a file's networks
_OF_TWO = (
    "The two corrected networks were compared by the differences between independent draws from their "
    "posteriors. The intervals are of these two networks' measurement errors, and say nothing of other "
    "subjects."
)
_OF_GROUPS = (
    "Each subject's network was corrected by itself, and the groups' means were compared by {test}. "
    "Each histogram is its group's mean."
)


def compare_fits(a: Sequence[Fit], b: Sequence[Fit], design: Design) -> Comparison:
    """One fit a side, or a fit for each subject."""
    fits = [*a, *b]
    require_like_sides(len(a), len(b), "network", design)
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
        contrast = _by_subjects(a, b, values[0], values[1], design.paired)
    table = quantity_table(_QUANTITIES, [side.mean(axis=0) for side in detected], contrast)
    files = [[file_title(analysis_of(fit).files[0]) for fit in side] for side in (a, b)]
    titles = [title for side in map(subject_titles, design.names, files) for title in side]
    nodes, about_nodes = compare_nodes(a, b, design.paired)
    warnings = [
        *(about_pairs(*files) if design.paired else ()),
        *_about_reading(a, b),
        *_warnings(a, b),
        *about_nodes,
        # No keyword of `compare` can change a fit, so no fix stays.
        *group_by_file([(title, fit.warnings) for title, fit in zip(titles, fits, strict=True)]),
    ]
    method = _OF_TWO if len(a) == 1 else _OF_GROUPS.format(test=name_of_test(len(a), len(b), design.paired))
    sizes = {"n_nodes": [fit.observed.n_nodes for fit in fits]}
    return Comparison(
        table,
        nodes,
        warnings,
        tipping_point(a, b, table.iloc[0], design.names),
        f"{method} {about_ranges(fits)}".strip(),
        (_side(a), _side(b)),
        fits[0].provenance.direction,
        _fits=(a, b),
        subjects=subject_table(design, files, _QUANTITIES, values, detected, sizes),
        names=design.names,
        paired=design.paired,
    )


def file_title(file: Measured) -> str:
    """With its layer; empty for data from memory."""
    return file.title if file_of(file.item) or file.options.layer else ""


def _by_draws(a: Fit, b: Fit, first: Floats, second: Floats) -> Contrast:
    """Every draw of A against every draw of B.

    The p-value is that of a normal distribution with the same interval (Altman and Bland 2011, BMJ 343,
    d2304), since a few hundred draws say nothing of the tails beyond it.
    """
    of_a, of_b = ((*fit.solution.histograms.moments(), fit.solution.tail.exponents) for fit in (a, b))
    ends = [
        central_range(np.subtract.outer(y, x).ravel().round(9), LEVEL)
        for x, y in zip(of_a, of_b, strict=True)
    ]
    estimate, (low, high) = (second - first).round(9), np.transpose(ends)
    low, high = np.minimum(low, estimate), np.maximum(high, estimate)
    z = ndtri((1 + LEVEL) / 2) * np.abs(high + low) / np.maximum(high - low, 1e-12)
    return Contrast(first, second, low, high, 2 * ndtr(-z))


def _by_subjects(a: Sequence[Fit], b: Sequence[Fit], first: Floats, second: Floats, paired: bool) -> Contrast:
    """`first` and `second` are subjects × quantities. The exponent is tested among those that have one."""
    shared = _variance_from_rates(a, first) + _variance_from_rates(b, second)
    step = 2 / np.mean([fit.observed.n_nodes for fit in (*a, *b)])
    bias = bias_over_ranges(a, b, lambda _, at: [at.solution.mean, at.solution.best.moment_ratio(), 0])
    contrast = with_bias(lambda shift: t_test(first, second + shift, paired, step, shared), *bias)
    in_a, in_b = ~np.isnan(first[:, -1]), ~np.isnan(second[:, -1])
    if paired:
        in_a = in_b = in_a & in_b
    if all(having.sum() >= max(2, _MIN_WITH_EXPONENT * len(having)) for having in (in_a, in_b)):
        of_exponent = t_test(first[in_a, -1], second[in_b, -1], paired, step)
        for column, value in zip(contrast, of_exponent, strict=True):
            column[-1] = value
    return contrast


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
    evidence = f"{about_stated_rates(first)} {first.evidence}" if first.provenance.ranges else first.evidence
    if len(fits) == 1:
        reason = None if first.provenance.from_tests else first.provenance.reason  # their evidence has it
        return Side(
            first.detected,
            first.solution.best,
            first.solution.histograms,
            listed,
            total,
            f"{evidence} {reason or ''}".strip(),
        )
    detected, corrected = [fit.detected for fit in fits], [fit.solution.best for fit in fits]
    structured = sum(fit.errors == STRUCTURED for fit in fits)
    basis = (
        f"{len(fits):,} subjects, {structured or 'none'} of them with structured errors. The first: "
        f"{evidence}"
    )
    at_ends = [[end.solution.best for end in fit.provenance.at_ends] for fit in fits]
    return Side.of_subjects(detected, corrected, listed, total, basis, at_ends if all(at_ends) else ())


def _about_reading(a: Sequence[Fit], b: Sequence[Fit]) -> Iterator[Message]:
    if any(fit.provenance.from_tests for fit in (*a, *b)):
        return
    first, second = ([analysis_of(fit).files[0] for fit in side] for side in (a, b))
    same_files = {file_of(file.item) for file in first} == {file_of(file.item) for file in second} != {""}
    of_a, of_b = ([*map(_read_settings, side)] for side in (first, second))
    names = [name for name in of_a[0] if name not in _SELECTORS] if same_files else _CUTS
    if unequal := [name for name in names if {each[name] for each in of_a} != {each[name] for each in of_b}]:
        yield Message(
            "sides-read-differently",
            "The sides were read with different {options}, which by itself can change degrees. Read both "
            "alike, unless each side's error rates are those of its own settings.",
            options=option_list(unequal),
        )


def _read_settings(file: Measured) -> dict[str, Any]:
    """With the cut as it was made, even if that was before the network was given to `correct`."""
    settings = dict(vars(file.options))
    if (scores := getattr(file.data, "scores", None)) and (scores.threshold is not None or scores.top):
        settings |= {"threshold": scores.threshold, "top": scores.top, "keep": scores.keep}
    return settings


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
