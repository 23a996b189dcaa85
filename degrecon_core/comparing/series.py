"""Two groups of series or of their correlation matrices, or two tables of independent samples.

A link is a measured |correlation| above a minimum. Sampling noise adds such links, the more the fewer the
samples. It is not removed here, which raised false alarms, but made the same on both sides, by
matching the amounts of data. Matrices cannot be matched, and are compared as they are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from degrecon_core.analysis.request import Design
from degrecon_core.arrays import Floats, Ints
from degrecon_core.comparing import quality
from degrecon_core.comparing.contrast import LEVEL, Contrast, name_of_test, t_test, t_test_of_nodes
from degrecon_core.comparing.matching import about_pairs, require_like_sides
from degrecon_core.comparing.result import Comparison, Side, around, node_table, quantity_table, subject_table
from degrecon_core.comparing.subjects import Subject, on_shared_nodes, reading_warnings
from degrecon_core.errors import InputError
from degrecon_core.model.distribution import Distribution
from degrecon_core.progress import counted
from degrecon_core.routes.correlations import correlations
from degrecon_core.routes.correlations.procedure import Procedure

_QUANTITIES = ["mean_degree", "moment_ratio"]
# Permutations: as many as these multiplications allow, within limits that make 5 % a whole rank.
_PERMUTATION_WORK, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS = 3e11, 199, 999
_OF_MATRICES = (
    "Each subject's matrix was cut as it is. Matrices do not show the autocorrelation, motion, noise or gaps "
    "of their series{amounts}, so those were not checked; a difference in any of them changes degrees."
)


class _Cut(NamedTuple):
    """What makes a link."""

    minimum: float
    correlation: str
    closed: bool

    def of_matrix(self, r: Floats, n_samples: int | None) -> Ints:
        """The degrees. `n_samples` is None for resampled data, which are not checked again."""
        if self.correlation == "partial" and n_samples:
            r = correlations.partial_correlations(r, self.closed, n_samples)
        elif self.correlation == "partial":
            r = correlations.unchecked_partial_correlations(r, self.closed)
        linked = np.abs(r) > self.minimum
        np.fill_diagonal(linked, False)
        return np.count_nonzero(linked, axis=1)

    def of_samples(self, values: Floats, resampled: bool = False) -> Floats:
        """The `_statistics` of samples × nodes, with NaN in the gaps."""
        return _statistics(
            self.of_matrix(quality.correlation_matrix(values), None if resampled else len(values))
        )


class _Outcome(NamedTuple):
    """`detected` and `tested` have subjects × `_statistics` for each side. `method` is in sentences."""

    moments: Contrast
    nodes: Contrast
    sides: tuple[Side, Side]
    detected: list[Floats]
    tested: list[Floats]
    method: str


def _statistics(degrees: Ints) -> Floats:
    """The mean degree and ⟨k²⟩/⟨k⟩; each node's degree; and the share of nodes with each degree."""
    moments = degrees.mean(), np.square(degrees).sum() / max(degrees.sum(), 1)
    return np.concatenate([moments, degrees, np.bincount(degrees, minlength=len(degrees)) / len(degrees)])


def _parts(statistics: Floats) -> list[Floats]:
    """Views of the three parts of `_statistics`."""
    return np.split(statistics, [len(_QUANTITIES), (statistics.shape[-1] + len(_QUANTITIES)) // 2], axis=-1)


def _histogram(statistics: Floats) -> Distribution:
    shares = _parts(statistics)[2]
    return Distribution(np.arange(len(shares)), shares)


def compare_series(
    a: Sequence[Subject], b: Sequence[Subject], procedure: Procedure, design: Design
) -> Comparison:
    """`procedure` has the kind of data, the `correlation` and the `min_correlation`."""
    assert procedure.min_correlation and procedure.correlation
    are_matrices = procedure.holds_correlations
    require_like_sides(len(a), len(b), "table", design)
    if len(a) == 1 and are_matrices:
        raise InputError.of(
            "single-matrices",
            "One matrix a side shows nothing of how much its correlations vary, so no test is possible. Give "
            "a matrix for each of several subjects, or the two tables of samples. If each file is a stack of "
            "matrices, use {layer=each}.",
        )
    if len(a) == 1:
        quality.require_independent_rows(a[0].values, b[0].values)
    tables, names, notes = on_shared_nodes([*a, *b], are_matrices)
    subjects = [each._replace(values=table) for each, table in zip((*a, *b), tables, strict=True)]
    (a, first), (b, second) = ((subjects[at], tables[at]) for at in (slice(len(a)), slice(len(a), None)))
    n, cut = (
        tables[0].shape[1],
        _Cut(procedure.min_correlation, procedure.correlation, a[0].closed and not notes),
    )
    outcome = (
        _two_tables(a[0], b[0], cut) if len(a) == 1 else _two_groups(a, b, cut, are_matrices, design.paired)
    )
    detected, tested = ([_parts(side)[0] for side in rows] for rows in (outcome.detected, outcome.tested))
    table = quantity_table(_QUANTITIES, [side.mean(axis=0) for side in detected], outcome.moments)
    degrees = [_parts(side)[1].mean(axis=0) for side in outcome.detected]
    files = [[each.file for each in side] for side in (a, b)]
    warnings = [*about_pairs(*files)] if design.paired else []
    if are_matrices:
        warnings += quality.about_amounts(a[0].n_samples, b[0].n_samples, design.names)
    else:
        warnings += quality.about_quality(first, second, design, bool(outcome.moments.p_value[0] < 1 - LEVEL))
        warnings += quality.about_lengths([each.title for each in subjects], first, second)
    warnings += [*quality.about_minimum(table.iloc[0], n), *notes, *reading_warnings(subjects)]
    kind = correlations.CORRELATIONS[cut.correlation]
    sizes = {"n_nodes": n, "n_samples": [each.n_samples or np.nan for each in subjects]}
    return Comparison(
        table,
        None if names is None else node_table(names, degrees, outcome.nodes),
        warnings,
        "",
        f"A link was a {kind} beyond ±{cut.minimum:g} among {n:,} nodes. {outcome.method}",
        outcome.sides,
        _procedure=procedure,
        subjects=subject_table(design, files, _QUANTITIES, tested, detected, sizes),
        names=design.names,
        paired=design.paired,
    )


def _measure(subject: Subject, cut: _Cut, length: int | None) -> tuple[Floats, Floats]:
    """The `_statistics` of the whole, and their mean over windows of this `length`, which a matrix lacks."""
    try:
        if length is None:
            whole = _statistics(cut.of_matrix(subject.values, subject.n_samples))
            return whole, whole
        correlations.degrees_of_freedom(len(subject.values), subject.values.shape[1], cut.correlation)
        windows = [cut.of_samples(part) for part in quality.windows(subject.values, length)]
        return cut.of_samples(subject.values), np.mean(windows, axis=0)
    except InputError as error:
        raise InputError(error.message.within(subject.title + ": ")) from None


def _two_groups(
    a: Sequence[Subject], b: Sequence[Subject], cut: _Cut, are_matrices: bool, paired: bool
) -> _Outcome:
    """Each subject's mean over windows of the shortest length, and t-tests."""
    subjects, n = [*a, *b], a[0].values.shape[1]
    shortest = min(subjects, key=lambda each: len(each.values))
    length = None if are_matrices else len(shortest.values)
    _measure(shortest, cut, length)  # first, so that a refusal names the table that made the windows short
    rows = np.array([_measure(each, cut, length) for each in counted(subjects, "Correlating table")])
    detected, tested = (np.split(rows[:, at], [len(a)]) for at in (0, 1))

    def side(group: Sequence[Subject], at: int) -> Side:
        basis = f"{len(group):,} subjects."
        if lengths := sorted({each.n_samples for each in group if each.n_samples}):
            span = f"{lengths[0]:,} to {lengths[-1]:,}" if len(lengths) > 1 else f"{lengths[0]:,}"
            basis = f"{len(group):,} subjects, of {span} samples each."
        return Side.of_subjects([*map(_histogram, detected[at])], [*map(_histogram, tested[at])], n, n, basis)

    if are_matrices:
        are_stated = a[0].n_samples and b[0].n_samples
        how = _OF_MATRICES.format(amounts="" if are_stated else ", nor their number of samples")
    else:
        how = (
            f"Each subject's degrees were averaged over evenly spaced, overlapping windows of {length:,} "
            "samples, the shortest length, so that sampling noise adds as many links on both sides."
        )
    first, second = map(_parts, tested)
    return _Outcome(
        t_test(first[0], second[0], paired, step=2 / n),
        t_test_of_nodes(first[1], second[1], paired),
        (side(a, 0), side(b, 1)),
        detected,
        tested,
        f"{how} The groups were compared by {name_of_test(len(a), len(b), paired)}.",
    )


def _two_tables(a: Subject, b: Subject, cut: _Cut) -> _Outcome:
    """A permutation test that keeps both sizes. Its mean difference is what the sizes alone make."""
    first, second = a.values, b.values
    measured = [_measure(each, cut, len(each.values))[0] for each in (a, b)]
    pooled, rng, n = _in_own_order(np.vstack([first, second])), np.random.default_rng(0), first.shape[1]
    affordable = _PERMUTATION_WORK / (len(pooled) * n * n) // 20 * 20 - 1
    count = int(np.clip(affordable, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS))
    fewer = min(len(first), len(second))
    permuted = np.array(
        [
            [cut.of_samples(part, resampled=True) for part in np.split(rng.permutation(pooled), [fewer])]
            for _ in counted(range(count), "Permutation")
        ]
    )
    usual, larger = permuted.mean(axis=0), int(len(first) == fewer)  # the larger is A (0) or B (1)
    matched = list(measured)
    if len(first) != len(second):
        matched[larger] = measured[larger] + usual[0] - usual[1]
    errors = permuted - usual
    chance, difference = np.abs(errors[:, 1] - errors[:, 0]), matched[1] - matched[0]
    p = (1 + (chance >= np.abs(difference) - 1e-12).sum(axis=0)) / (count + 1)
    # So few permutations cannot give a p-value small enough for one of many nodes, so theirs is normal.
    z = (np.abs(difference) - 0.5).clip(min=0) / (np.sqrt(np.square(chance).mean(axis=0)) + 1e-12)
    _parts(p)[1][:] = 2 * ndtr(-_parts(z)[1])
    margin = np.sort(chance, axis=0)[round(LEVEL * (count + 1))]

    def side(at: int, table: Floats) -> Side:
        own = _histogram(measured[at])
        if at == larger:  # its histogram at the smaller size
            rows = (rng.permutation(_in_own_order(table))[:fewer] for _ in range(_FEWEST_PERMUTATIONS // 10))
            own = _histogram(np.mean([cut.of_samples(part, resampled=True) for part in rows], axis=0))
        draws = around(own, _parts(errors[:, int(at == larger)])[2], n)
        return Side(_histogram(measured[at]), own, draws, n, n, f"{len(table):,} independent samples.")

    how = (
        f"Each table was standardised, and their rows were permuted {count:,} times, keeping both sizes. The "
        "permutations' mean difference, which the sizes alone make, was taken off the larger table, and "
        "their spread gave the interval and the p-value."
    )
    contrast = Contrast(matched[0], matched[1], difference - margin, difference + margin, p)
    moments, nodes = (Contrast(*(_parts(each)[at] for each in contrast)) for at in (0, 1))
    detected, tested = ([row[None] for row in rows] for rows in (measured, matched))
    return _Outcome(moments, nodes, (side(0, first), side(1, second)), detected, tested, how)


def _in_own_order(table: Floats) -> Floats:
    """The rows in an order that depends on their values, and not on how the rows or columns were listed."""
    return table[np.argsort(np.nansum(table + np.square(table), axis=1))]
