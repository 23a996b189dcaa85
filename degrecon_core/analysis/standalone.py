"""The request that repeats an analysis from files alone, which is what a saved analysis holds.

Files stay as the user gave them. Data from memory are written as files, and these are read back and held
against what was analysed, so that a saved analysis never differs from it unnoticed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.analysis import writing
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.pinning import as_analysed, digest_of
from degrecon_core.analysis.request import Request
from degrecon_core.analysis.writing import Rows
from degrecon_core.errors import InputError
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.labels import is_bipartite
from degrecon_core.model.network import Network, as_network, keys_of
from degrecon_core.options.checking import not_applicable
from degrecon_core.options.kinds import NAMED_NODES, InMemory
from degrecon_core.options.situations import OBJECT
from degrecon_core.readers import CheckedPairs
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series_cells import read_cells
from degrecon_core.routes.observing import aligned


def joint_request(analyses: Sequence[Analysis]) -> Request | None:
    """That of one analysis, or of several as the subjects of a group. None if they were not read alike."""
    first, *others = requests = list(map(Request.of, analyses))
    if any(_reading(other) != _reading(first) for other in others):
        return None
    return replace(
        first, items=tuple(item for each in requests for item in each.items), subjects=bool(others)
    )


def why_no_side(analyses: Sequence[Analysis]) -> str | None:
    """Why these cannot be one side of a saved comparison, if they cannot. It is a clause."""
    if any(analysis.procedure for analysis in analyses):
        return "its networks were corrected from p-values or series"
    if len(analyses) == 1:
        return None
    if any(len(analysis.files) > 1 or analysis.known.reference is not None for analysis in analyses):
        return "the subjects of a group have repeated measurements or a reference"
    kinds = {(each.known, each.settings, each.complete, each.network is None) for each in analyses}
    return "the subjects of a group have different rates or settings" if len(kinds) > 1 else None


def standalone(analyses: Sequence[Analysis]) -> Request:
    """For one analysis, or for the subjects of a group, against which `why_no_side` has nothing."""
    first, joint = analyses[0], joint_request(analyses)
    if joint and joint.procedure:
        return standalone_tables(joint)
    request = joint or replace(Request.of(first), subjects=True)
    has_files = joint is not None and all(map(is_file, joint.items))
    reference_has_file = first.known.reference is None or is_file(first.known.reference)
    request = _with_contents(request, has_files)
    if has_files and reference_has_file:
        return request
    data = _measurements(first) if len(analyses) == 1 else [_measurements(each)[0] for each in analyses]
    with_data = [request] if has_files else _with_data_written(request, data)
    references = [None] if reference_has_file else list(_reference_files(first))
    candidates = (
        each if file is None else _with_reference(each, file, first)
        for each in with_data
        for file in references
    )

    def is_faithful(candidate: Request) -> bool:
        read = candidate.read()
        again = _measurements(read) if len(analyses) == 1 else [file.data for file in read.files]
        same_data = len(again) == len(data) and all(map(_same_data, data, again))
        return same_data and (first.reference is None or _same_evidence(first, read))

    return _first(candidates, is_faithful)


def standalone_tables(request: Request) -> Request:
    """For p-values or series: one file's, or one side's of a comparison."""
    request = _with_contents(request, True)
    assert request.procedure
    if all(map(is_file, request.items)):
        return request
    is_series = request.procedure.given == "series"
    values_of = _cells if is_series else _statistics
    wanted = [values_of(item, request) for item in request.items]

    def is_faithful(candidate: Request) -> bool:
        return all(map(_same, wanted, (values_of(item, candidate) for item in candidate.items)))

    return _first(_series_files(request) if is_series else _statistic_files(request), is_faithful)


def _first(candidates: Iterable[Request], is_faithful: Callable[[Request], bool]) -> Request:
    for candidate in candidates:
        with suppress(InputError):
            if is_faithful(candidate):
                return candidate
    raise InputError.of(
        "analysis-not-savable",
        "These data cannot be written as files that read back the same, so nothing was saved. The usual "
        "causes are a node label that is empty, and a group whose networks "
        "differ in {complete} or {pairs}. Relabel the nodes, or make the networks alike; or write the data "
        "to files yourself, and analyse those.",
    )


def _reading(request: Request) -> tuple[Any, ...]:
    """What decides how a request's files are read. Two side files of one name may differ."""
    digests = [digest_of(file, request.options) for file in request.side_files.values()]
    return request.options, request.degrees, digests


def _with_contents(request: Request, items_too: bool) -> Request:
    """With the content of each file that is still needed in place of its path."""
    options, known = request.options, request.known
    needed = {name: file for name, file in request.side_files.items() if items_too or name != "nodes"}
    files: Any = {name: as_analysed(file, options) for name, file in needed.items()}
    known = replace(known, **{name: files.pop(name) for name in needed if name in vars(known)})
    items = (as_analysed(item, options) if items_too and is_file(item) else item for item in request.items)
    return replace(request, items=tuple(items), options=replace(options, **files), known=known)


def _measurements(analysis: Analysis) -> list[Any]:
    """As the routes see them: repeats on the same nodes, and without nodes of which nothing is known."""
    return [analysis.data] if isinstance(analysis.data, Degrees) else aligned(analysis.data)


def _with_data_written(request: Request, data: list[Any]) -> Iterator[Request]:
    options, settings = request.options, request.settings
    if isinstance(data[0], Degrees):
        files, reading = writing.degree_files(data)
        if settings.partners is None and any(each.partners != each.n_nodes - 1 for each in data):
            if options.complete is False or len({each.partners for each in data}) > 1:
                return  # a file cannot give the number of possible neighbours, and here no setting can
            settings = replace(settings, partners=data[0].partners)
        reading = replace(reading, complete=options.complete, max_bytes=options.max_bytes)
        yield replace(request, items=files, options=reading, settings=settings)
        return
    known = request.known
    if known.reference is not None:  # decided already, and by data that are now written otherwise
        known = replace(known, only_checked=options.checked is not None and known.only_checked is not False)
    checked = None if request.subjects else options.checked
    for files, reading in writing.network_files(data, checked, options.pairs):
        yield replace(
            request, items=files, options=replace(reading, max_bytes=options.max_bytes), known=known
        )


def _reference_files(analysis: Analysis) -> Iterator[Any]:
    reference, net = analysis.reference, analysis.network
    assert reference is not None and net is not None
    if isinstance(reference, CheckedPairs):
        pairs = Network(reference.names, reference.source, reference.target, reference.directed)
        if is_bipartite(net):  # it was then read with its first side first
            at, is_sender = np.arange(pairs.n_nodes), pairs.names.isin(net.names[net.side("out")])
            starts = (at <= pairs.source.max()) | (is_sender & (at < pairs.target.min()))
            pairs = replace(pairs, senders=starts, receivers=~starts)
        rows = Rows(pairs, reference.linked.astype(float), "linked")
    else:
        rows = Rows(replace(reference, report=None))
    return (written.files[0] for written in writing.pair_files([rows], "reference"))


def _with_reference(request: Request, file: Any, analysis: Analysis) -> Request:
    """The settings that the reference in memory decided are stated, since its rows are now reordered."""
    options, is_pairs = request.options, isinstance(analysis.reference, CheckedPairs)
    only_checked = isinstance(options.checked, InMemory)
    nodes = request.known.reference_nodes
    if nodes is None and isinstance(analysis.reference, Network) and analysis.reference.complete:
        nodes = NAMED_NODES  # which its file cannot show, unless one of them has no link
    known = replace(
        request.known,
        reference_nodes=nodes,
        reference=file,
        reference_kind="pairs" if is_pairs else "network",
        only_checked=only_checked if is_pairs else None,
    )
    directed = _measurements(analysis)[0].directed
    options = replace(options, checked=file if only_checked else options.checked, directed=directed)
    return replace(request, known=known, options=options)


def _series_files(request: Request) -> Iterator[Request]:
    files = tuple(
        item
        if is_file(item)
        else writing.series_file(item, f"series-{at}" if request.items[1:] else "series")
        for at, item in enumerate(request.items, 1)
    )
    unused: Any = {} if any(map(is_file, request.items)) else dict.fromkeys(not_applicable(OBJECT))
    options = replace(request.options, **unused)
    for header, comments in product((options.header, True, False), (options.comments, "none")):
        yield replace(request, items=files, options=replace(options, header=header, comments=comments))


def _statistic_files(request: Request) -> Iterator[Request]:
    tables, options, procedure = request.items, request.options, request.procedure
    assert procedure
    if all(type(table) is np.ndarray and table.dtype.kind == "f" for table in tables):
        stems = [f"tests-{at}" for at in range(1, len(tables) + 1)] if tables[1:] else ["tests"]
        yield replace(request, items=tuple(map(writing.array_file, tables, stems)))
    read = [procedure.statistics(table, Reading(options)) for table in tables]
    if procedure.holds_correlations:  # covariances and Fisher z are correlations by now
        procedure = replace(procedure, statistic="r")
    column, pairs = (procedure.statistic or "p").removeprefix("1-"), read[0][0]
    sides = (int(pairs.side("out").sum()), int(pairs.side("in").sum()))
    for files, reading in writing.pair_files([Rows(*each, column) for each in read], "tests"):
        total = None
        if procedure.listed_below:  # a list that was cut must state its number of nodes
            total = sides if reading.pairs == "bipartite" else pairs.n_nodes
        kept: Any = {"threshold": options.threshold, "max_bytes": options.max_bytes, "n_nodes": total}
        kept["unmeasured"] = options.unmeasured
        yield replace(
            request, items=files, options=replace(reading, complete=None, **kept), procedure=procedure
        )


def _cells(table: Any, request: Request) -> tuple[Any, ...]:
    cells = read_cells(table, Reading(request.options))
    labels = [texts for at, texts in cells.written.items() if cells.is_text[:, at].any()]
    return cells.values, cells.is_text, cells.header, cells.has_index, labels


def _statistics(table: Any, request: Request) -> tuple[Any, ...]:
    assert request.procedure
    pairs, values = request.procedure.statistics(table, Reading(request.options))
    return *_nodes(pairs), pairs.source, pairs.target, values


def _nodes(net: Network) -> tuple[Any, ...]:
    return net.labels, net.directed, net.side("out"), net.side("in")


def _same(first: Iterable[Any], second: Iterable[Any]) -> bool:
    """Whether each value or array equals its counterpart, with NaN equal to itself."""
    return all(
        np.array_equal(a, b, equal_nan=a.dtype.kind == "f") if isinstance(a, np.ndarray) else a == b
        for a, b in zip(first, second, strict=True)
    )


def _same_data(first: Network | Degrees, second: Network | Degrees) -> bool:
    def essence(data: Network | Degrees) -> tuple[Any, ...]:
        if isinstance(data, Degrees):
            labels = None if data.names is None else list(map(str, data.names))
            return data.degree, data.count, np.asarray(() if data.sequence is None else data.sequence), labels
        net = as_network(data)
        return *_nodes(net), np.sort(keys_of(net)), net.complete

    return _same(essence(first), essence(second))


def _same_evidence(first: Analysis, second: Analysis) -> bool:
    """The reference, and what only a correction by a reference uses: scores, and nodes without names."""

    def essence(analysis: Analysis) -> tuple[Any, ...]:
        reference, nets = analysis.reference, _measurements(analysis)
        assert reference is not None
        ends = list(reference.names), reference.directed, reference.source, reference.target
        scores = nets[0].scores.strongest() if nets[0].scores and len(nets) == 1 else None
        order = pd.Series(scores.strength if scores else (), dtype=float).rank().to_numpy()
        unnamed = any(writing.unnamed(net).any() for net in nets)
        if isinstance(reference, CheckedPairs):
            return *ends, order, unnamed, reference.linked
        return *ends, order, unnamed, np.array([reference.side("out"), reference.side("in")])

    return _same(essence(first), essence(second))
