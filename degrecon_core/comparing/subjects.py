"""Each subject's table of samples or matrix of correlations: read, and put on the nodes that all share."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.analysis.request import Request
from degrecon_core.arrays import Floats
from degrecon_core.comparing.matching import file_of, first_position, numbers_in, renumbered, subject_titles
from degrecon_core.comparing.result import group_by_file
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, phrase
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import count_of, some
from degrecon_core.progress import counted
from degrecon_core.readers.options import EACH, ReadOptions
from degrecon_core.readers.recognition import CORRELATION_FORMS
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.series import read_series
from degrecon_core.routes.correlations.procedure import Procedure

_CONSULTED = 3  # tables of each side, on the orientation of the others
_MAX_NODES = 5000  # each window or permutation takes a whole matrix
_MIN_NODES = 5  # as for one table


class Subject(NamedTuple):
    """A table or matrix that was read.

    `values` are standardised samples × `nodes`, with NaN in the gaps; or the nodes' correlations. `listed`
    has the nodes that were left out too. `closed` is for log-ratios.
    """

    title: str
    file: str
    values: Floats
    nodes: pd.Index
    listed: pd.Index
    warnings: Sequence[Message]
    n_samples: int | None
    closed: bool = False


def read_subjects(request: Request, side: str, orientation: Callable[[], str | None]) -> list[Subject]:
    """`orientation` gives `nodes_in` for a table that leaves it open. A refusal names its file."""
    procedure, subjects = request.procedure, []
    assert procedure

    def read(item: Any, title: str) -> list[Subject]:
        if procedure.holds_correlations:
            return _read_matrices(item, title, procedure, request.options)
        try:
            return [_read_table(item, title, procedure, request.options)]
        except Undecided as error:
            if error.setting != "nodes_in" or not orientation():
                raise
        return [_read_table(item, title, replace(procedure, nodes_in=orientation()), request.options)]

    titles = subject_titles(side, [*map(file_of, request.items)])
    for item, title in zip(counted(request.items, "Reading table"), titles, strict=True):
        try:
            subjects += read(item, title)
        except InputError as error:
            fixes = filter(_suits_a_comparison, error.fixes)
            raise InputError.of(
                error.code, "{title}: {text}", title=title, text=error.message, fixes=fixes
            ) from None
    return subjects


def _suits_a_comparison(fix: Fix) -> bool:
    statistic = fix.changes.get("statistic")
    return statistic in (None, *CORRELATION_FORMS) and not fix.changes.keys() & {"min_correlation", "pairs"}


def _read_table(item: Any, title: str, procedure: Procedure, options: ReadOptions) -> Subject:
    samples = procedure.samples(item, reading := Reading(options))
    present = np.ones_like(samples.unit) if samples.present is None else samples.present
    values = np.where(present > 0, samples.unit * np.sqrt(present.sum(axis=0)), np.nan)
    # Where the user chose the nodes, their numbers are meant as labels.
    listed = pd.Index(() if options.nodes else reading.choices["nodes"], dtype="str")
    warnings = samples.report.warnings
    return Subject(title, file_of(item), values, samples.names, listed, warnings, len(values), samples.closed)


def _read_matrices(item: Any, title: str, procedure: Procedure, options: ReadOptions) -> list[Subject]:
    """One subject; or with the layer "each", one for each matrix of a stack."""

    def read(reading: Reading, suffix: str = "") -> Subject:
        nodes, matrix = procedure.correlation_matrix(item, reading)
        assert nodes.report
        file, listed = (file_of(item) + suffix).strip(), _with_unmeasured(nodes.names, nodes.report)
        return Subject(
            title + suffix, file, matrix, nodes.names, listed, nodes.report.warnings, procedure.n_samples
        )

    if options.layer != EACH:
        return [read(Reading(options))]
    read(first := Reading(replace(options, layer="1")))
    return [
        read(Reading(replace(options, layer=layer), loaded=first.loaded), f" ({layer})")
        for layer in first.choices["layer"]
    ]


def _with_unmeasured(names: pd.Index, report: ImportReport) -> pd.Index:
    """All the positions of a matrix without labels, of which the reader left out those that have no value."""
    numbers, width = numbers_in(names), math.isqrt(report.rows_read)
    if numbers is None or not numbers.is_monotonic_increasing or width**2 != report.rows_read:
        return names
    first = int(numbers[0] > 0 and (numbers[-1] == width or report.format in ("mat", "mtx")))
    if width <= len(names) or numbers[-1] >= first + width:
        return names
    return pd.RangeIndex(first, first + width).astype("str")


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


def reading_warnings(subjects: Sequence[Subject]) -> list[Message]:
    """With only the fixes that every table's warnings offer, since a keyword holds for all the tables."""
    first, *others = ([fix for warning in each.warnings for fix in warning.fixes] for each in subjects)
    shared = [fix for fix in first if all(fix in offered for offered in others)]
    return group_by_file([(each.title, each.warnings) for each in subjects], shared)


def on_shared_nodes(
    subjects: Sequence[Subject], are_matrices: bool
) -> tuple[list[Floats], list[str] | None, list[Message]]:
    """Each subject's values for the same nodes; the nodes' names, if they match; and warnings."""
    labels = _labels(subjects, are_matrices)
    shared, every = reduce(pd.Index.intersection, labels).sort_values(), reduce(pd.Index.union, labels)
    by_name, notes = len(shared) >= max(_MIN_NODES, min(map(len, labels)) / 2), []
    if not by_name and len({*map(len, labels)}) > 1:
        raise InputError.of(
            "nodes-not-shared",
            "The tables have only {names} in common, and from {fewest:,} to {most:,} nodes. Name the nodes "
            "alike in all{orientation}.",
            names=count_of(len(shared), "node name"),
            fewest=min(map(len, labels)),
            most=max(map(len, labels)),
            orientation="" if are_matrices else phrase(", and check {nodes_in}"),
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
            "More than {most:,} nodes are too many to compare. Keep fewer{how}.",
            most=_MAX_NODES,
            how="" if are_matrices else phrase(", with {nodes}"),
        )
    if not by_name:
        return [each.values for each in subjects], None, notes
    tables = []
    for each, own in zip(subjects, labels, strict=True):
        at = own.get_indexer(shared)
        tables.append(each.values[np.ix_(at, at)] if are_matrices else each.values[:, at])
    return tables, list(shared), notes


def _labels(subjects: Sequence[Subject], are_matrices: bool) -> list[pd.Index]:
    """Each subject's nodes, with positions counted alike. Refuses positions that cannot be the same nodes."""
    firsts = [first_position(each.listed) for each in subjects]
    unnamed = [each for each, first in zip(subjects, firsts, strict=True) if first is not None]
    for other in unnamed[1:]:
        if len(other.listed) != len(unnamed[0].listed):
            raise InputError.of(
                "nodes-not-shared",
                "{one} has {count:,} nodes and {other} has {other_count:,}. They are only numbered, so "
                "nothing says which are missing. Name the nodes in every table, or give all tables the same "
                "nodes, with {filler} for any that was not measured.",
                filler="NaN" if are_matrices else "a column of zeros",
                one=unnamed[0].title,
                count=len(unnamed[0].listed),
                other=other.title,
                other_count=len(other.listed),
            )
    if len({each.listed[0] for each in unnamed}) < 2:
        return [each.nodes for each in subjects]
    return [
        each.nodes if first is None else renumbered(each.nodes, -first)
        for each, first in zip(subjects, firsts, strict=True)
    ]
