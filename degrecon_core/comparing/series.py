"""Two groups of series, or two tables of independent samples, at matched amounts of data.

A link is a measured |correlation| above a minimum. Sampling noise adds such links, the more the fewer the
samples. It is not removed here, which raised false alarms, but made the same on both sides.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from degrecon_core.analysis.inputs import name_of
from degrecon_core.analysis.request import Request
from degrecon_core.arrays import Floats, Ints
from degrecon_core.comparing import quality
from degrecon_core.comparing.result import (
    LEVEL,
    Comparison,
    Contrast,
    Side,
    around,
    group_by_file,
    node_table,
    quantity_table,
    require_like_sides,
    welch,
)
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Text
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.progress import counted
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.series import read_series
from degrecon_core.routes.correlations import correlations
from degrecon_core.routes.correlations.samples import Samples

_QUANTITIES = ["mean_degree", "moment_ratio"]
_CONSULTED = 3  # tables of each side, on the orientation of the others
_MAX_NODES, _MIN_NODES = 5000, 5  # each window or permutation takes a whole matrix; and as for one table
# Permutations: as many as these multiplications allow, within limits that make 5 % a whole rank.
_PERMUTATION_WORK, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS = 3e11, 199, 999


class Subject(NamedTuple):
    """A table that was read, and its name."""

    name: str
    samples: Samples


def read_subjects(request: Request, letter: str, orientation: Callable[[], str | None]) -> list[Subject]:
    """`orientation` gives `nodes_in` for a table that leaves it open. A refusal names its file."""
    procedure, subjects = request.procedure, []
    assert procedure

    def read(item: Any) -> Samples:
        try:
            return procedure.samples(item, Reading(request.options))
        except Undecided as error:
            if error.setting != "nodes_in" or not orientation():
                raise
        return replace(procedure, nodes_in=orientation()).samples(item, Reading(request.options))

    for at, item in enumerate(counted(request.items, f"Reading {letter}'s table"), 1):
        given = name_of(item)
        name = (
            letter
            if len(request.items) == 1
            else Text(letter, " ", str(at) if given == "data" else quoted(given))
        )
        try:
            subjects.append(Subject(name, read(item)))
        except InputError as error:
            raise InputError(error.message.within(name + ": ")) from None
    return subjects


def shared_orientation(*requests: Request) -> str | None:
    """`nodes_in` as any table shows it. A short scan has more nodes than samples, and so does not."""
    for request in requests:
        for item in request.items[:_CONSULTED]:
            reading = Reading(request.options)
            with suppress(InputError):
                read_series(item, reading)
            if "nodes_in" in reading.guesses:
                return reading.guesses["nodes_in"].value
    return None


class _Cut(NamedTuple):
    """What makes a link."""

    minimum: float
    correlation: str
    closed: bool

    def degrees(self, values: Floats) -> Ints:
        """Of samples × nodes, with NaN in the gaps."""
        r = quality.correlation_matrix(values)
        if self.correlation == "partial":
            r = correlations.partial_correlations(r, self.closed)
        np.fill_diagonal(r, 0)
        return np.count_nonzero(np.abs(r) > self.minimum, axis=1)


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
    a: Sequence[Subject], b: Sequence[Subject], minimum: float, correlation: str
) -> Comparison:
    subjects = [*a, *b]
    require_like_sides(len(a), len(b), "table")
    if len(a) == 1:
        quality.require_independent_rows(a[0].samples.unit, b[0].samples.unit)
    tables, names, notes = _on_shared_nodes(subjects)
    n, shortest = tables[0].shape[1], min(map(len, tables))
    try:
        correlations.degrees_of_freedom(shortest, n, correlation)
    except InputError as error:
        name = subjects[[*map(len, tables)].index(shortest)].name
        raise InputError(error.message.within(name + ": ")) from None
    cut = _Cut(minimum, correlation, subjects[0].samples.closed and not notes)
    first, second = tables[: len(a)], tables[len(a) :]
    contrast, sides, measured, how = (_two_tables if len(a) == 1 else _two_groups)(first, second, cut)
    moments, by_node = (Contrast(*(_parts(each)[at] for each in contrast)) for at in (0, 1))
    table = quantity_table(_QUANTITIES, [_parts(each)[0] for each in measured], moments)
    nodes = None if names is None else node_table(names, [_parts(each)[1] for each in measured], by_node)
    read = [(each.name, each.samples.report.warnings) for each in subjects]
    warnings = [
        *quality.about_quality(first, second, differs=bool(moments.p_value[0] < 1 - LEVEL)),
        *quality.about_minimum(table.iloc[0], n),
        *quality.about_lengths([each.name for each in subjects], first, second),
        *notes,
        *group_by_file(read, _shared_fixes(subjects)),
    ]
    what = f"A link was a {correlations.CORRELATIONS[correlation]} beyond ±{minimum:g} among {n:,} nodes."
    return Comparison(table, nodes, warnings, "", f"{what} {how}", sides, _matched=True)


def _shared_fixes(subjects: Sequence[Subject]) -> list[Fix]:
    """The fixes that every table's warnings offer. A keyword of `compare` holds for all the tables."""
    first, *others = (
        [fix for warning in each.samples.report.warnings for fix in warning.fixes] for each in subjects
    )
    return [fix for fix in first if all(fix in offered for offered in others)]


def _on_shared_nodes(subjects: Sequence[Subject]) -> tuple[list[Floats], list[str] | None, list[Message]]:
    """The tables, standardised and with NaN in the gaps; the nodes' names, if they match; and warnings."""
    labels = [each.samples.names for each in subjects]
    shared, every = reduce(pd.Index.intersection, labels).sort_values(), reduce(pd.Index.union, labels)
    by_name, notes = len(shared) >= max(_MIN_NODES, min(map(len, labels)) / 2), []
    if not by_name and len({*map(len, labels)}) > 1:
        raise InputError.of(
            "nodes-not-shared",
            "The tables have only {names} in common, and from {fewest:,} to {most:,} nodes. Name the nodes "
            "alike in all, and check {nodes_in}.",
            names=count_of(len(shared), "node name"),
            fewest=min(map(len, labels)),
            most=max(map(len, labels)),
        )
    if not by_name:
        notes = [
            Message(
                "nodes-matched-by-order",
                "The tables name their nodes differently, so the nodes were matched in the order given. If "
                "that order differs, name them alike in all.",
            )
        ]
    elif len(lost := every.difference(shared)):
        notes = [
            Message(
                "unshared-nodes-left-out",
                "Nodes that some tables lack were left out of every table: {names} ({count:,} in all). If "
                "they are only named differently, name them alike.",
                names=some(lost, 4),
                count=len(lost),
            )
        ]
    if len(shared if by_name else labels[0]) > _MAX_NODES:
        raise InputError.of(
            "too-many-nodes",
            "More than {most:,} nodes are too many to compare. Choose fewer with {nodes}.",
            most=_MAX_NODES,
        )
    tables = []
    for _, samples in subjects:
        present = np.ones_like(samples.unit) if samples.present is None else samples.present
        values = np.where(present > 0, samples.unit * np.sqrt(present.sum(axis=0)), np.nan)
        tables.append(values[:, samples.names.get_indexer(shared)] if by_name else values)
    return tables, list(shared) if by_name else None, notes


_Outcome = tuple[Contrast, tuple[Side, Side], list[Floats], str]


def _two_groups(a: Sequence[Floats], b: Sequence[Floats], cut: _Cut) -> _Outcome:
    """Each subject's mean over windows of the shortest length, and Welch's test."""
    tables, length = [*a, *b], min(map(len, (*a, *b)))
    whole, matched = [], []
    for table in counted(tables, "Correlating table"):
        whole.append(_statistics(cut.degrees(table)))
        parts = quality.windows(table, length)
        matched.append(np.mean([_statistics(cut.degrees(part)) for part in parts], axis=0))
    measured, values = (np.split(np.array(rows), [len(a)]) for rows in (whole, matched))

    def side(group: Sequence[Floats], at: int) -> Side:
        lengths, n = sorted({*map(len, group)}), group[0].shape[1]
        span = f"{lengths[0]:,} to {lengths[-1]:,}" if len(lengths) > 1 else f"{lengths[0]:,}"
        detected, windowed = ([*map(_histogram, rows[at])] for rows in (measured, values))
        return Side.of_subjects(
            detected, windowed, n, n, basis=f"{len(group):,} subjects, of {span} samples each."
        )

    how = (
        f"Each subject's degrees were averaged over evenly spaced, overlapping windows of {length:,} "
        "samples, the shortest length, so that sampling noise adds as many links on both sides. The groups "
        "were compared by Welch's test, with the subject as the unit."
    )
    return welch(*values), (side(a, 0), side(b, 1)), [rows.mean(axis=0) for rows in measured], how


def _two_tables(a: Sequence[Floats], b: Sequence[Floats], cut: _Cut) -> _Outcome:
    """A permutation test that keeps both sizes. Its mean difference is what the sizes alone make."""
    (first,), (second,) = a, b
    pooled, rng, n = np.vstack([first, second]), np.random.default_rng(0), first.shape[1]
    pooled = pooled[np.argsort(np.nan_to_num(pooled) @ rng.standard_normal(n))]  # whatever the rows' order
    affordable = _PERMUTATION_WORK / (len(pooled) * n * n) // 20 * 20 - 1
    count = int(np.clip(affordable, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS))
    fewer = min(len(first), len(second))
    permuted = np.array(
        [
            [_statistics(cut.degrees(part)) for part in np.split(rng.permutation(pooled), [fewer])]
            for _ in counted(range(count), "Permutation")
        ]
    )
    measured = [_statistics(cut.degrees(table)) for table in (first, second)]
    usual, larger = permuted.mean(axis=0), int(len(first) == fewer)  # the larger is A (0) or B (1)
    matched = [own + (at == larger) * (usual[0] - usual[1]) for at, own in enumerate(measured)]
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
            rows = (rng.permutation(table)[:fewer] for _ in range(_FEWEST_PERMUTATIONS // 10))
            own = _histogram(np.mean([_statistics(cut.degrees(part)) for part in rows], axis=0))
        draws = around(own, _parts(errors[:, int(at == larger)])[2], n)
        return Side(_histogram(measured[at]), own, draws, n, n, f"{len(table):,} independent samples.")

    how = (
        f"Each table was standardised, and their rows were permuted {count:,} times, keeping both sizes. The "
        "permutations' mean difference, which the sizes alone make, was taken off the larger table, and "
        "their spread gave the interval and the p-value."
    )
    contrast = Contrast(matched[0], matched[1], difference - margin, difference + margin, p)
    return contrast, (side(0, first), side(1, second)), measured, how
