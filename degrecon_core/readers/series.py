"""A table of samples and nodes, such as time series, answers or counts: which way round, and which nodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Option, phrase
from degrecon_core.model.report import AS_SET, ImportReport
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.codes import CODES, ask_for_codes
from degrecon_core.readers.formats import binary_format, open_table, read_node_list
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.node_list import listed_labels
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.series_cells import CellGrid, read_cells, series_layout
from degrecon_core.readers.source import load
from degrecon_core.readers.statistics import refuse_matrix_as_series
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.header import labels_match, numeric_columns
from degrecon_core.readers.tables.numbers import is_number, rough

_OF_NODES = (words.NODE - {"id", "ids", "name", "names", "label", "labels"}) | words.word_set(
    "roi parcel channel probe geneid ensg ensmusg transcript feature otu asv taxon taxa taxonomy"
)
_OF_SAMPLES = words.word_set(
    "sample samples subject sub subj participant respondent patient case obs volume vol tr scan run "
    "session trial timepoint week sec secs seconds ms minutes gsm srr"
)
_IDS = words.word_set("id index unnamed no nr row")
_COVARIATES = words.word_set("age sex gender education group site batch condition diagnosis time day year")
_DATE = re.compile(r"\d{1,4}[-/.:]\d{1,2}[-/.:]\d{1,4}.*")
_ANNOTATIONS = words.word_set("chr chrom chromosome start end strand length entrez mean pos position")
_WORDS_A_NUMBER = 9  # a column with fewer is one of numbers, some of which cannot be read
_REGULAR = 0.9  # a column that rises by the same step in this share of rows counts time, run after run
# Genes differ so much in level that all samples of them correlate, but so do the items of one scale.
# Judgements: the mean rank correlation between columns that gives a warning; and the correlation, or the
# number of rows, from which the table is refused instead.
_ALIKE, _NEARLY_EQUAL, _MANY_ROWS = 0.7, 0.85, 1000
_SERIAL = 0.3  # rows whose means have this lag-1 autocorrelation are times
_EXAMINED = 2000  # so many rows and columns are enough for those two
_NEARLY_SQUARE = 1.2  # labels and empty nodes keep the numbers of a matrix from being exactly square
_SET_ORIENTATION = phrase(
    "Use {nodes_in=rows} if each row is a node, such as a gene, or else {nodes_in=columns}."
)
_ORIENTATIONS = (
    Fix("Each row is a node", {"nodes_in": "rows"}),
    Fix("Each column is a node", {"nodes_in": "columns"}),
)


class SeriesReport(ImportReport):
    """The account of a table of samples, where `links_kept` counts them."""

    _KEPT = "samples"

    def summary(self) -> str:
        return f"{count_of(self.links_kept, 'sample')} of {count_of(self.n_nodes, 'node')}"


@dataclass(frozen=True, eq=False)
class SampleTable:
    """Samples × nodes, NaN in the gaps. `left_out` names what was no node."""

    values: Floats
    names: pd.Index
    left_out: list[str]


class _Oriented(NamedTuple):
    """`is_text` marks the columns that hold words or dates, and `ignored` names the rows that did."""

    values: Floats
    names: list[str]
    is_text: Mask
    ignored: list[str]


def read_series(
    source: Any, reading: Reading, nodes_in: str | None = None, leave_out: Sequence[str] = ()
) -> SampleTable:
    """The nodes of a table. `reading.choices["nodes"]` lists all that could be, even after a refusal."""
    cells = _cells_of_samples(source, reading)
    n_words, n_numbers = cells.is_text.sum(axis=0), np.isfinite(cells.values).sum(axis=0)
    is_text = n_words > _WORDS_A_NUMBER * n_numbers
    is_text[0] = n_words[0] > n_numbers[0]
    reason = AS_SET
    if nodes_in is None:
        nodes_in, reason = _orientation(cells, is_text, reading)
    reading.guess("nodes_in", nodes_in, reason)
    if nodes_in == "rows":
        is_text = _annotations(cells, is_text, leave_out)
        table = _by_rows(cells, is_text)
        leave_out = [name for name in leave_out if name not in (cells.header or ())]
    else:
        table = _Oriented(cells.values, cells.header or list(map(str, range(len(is_text)))), is_text, [])
    names = _distinct(table.names, reading)
    reading.choices["nodes"] = names[~table.is_text].tolist()
    listed = _listed_nodes(names, reading)
    wanted = ~table.is_text & ~_among(names, [*leave_out], "leave_out")
    if nodes_in == "columns" and cells.has_index:
        wanted[0] = False
    if listed is None:
        wanted &= ~_labels_the_samples(table, wanted, nodes_in == "columns", leave_out, reading)
    else:
        wanted &= _among(names, listed, "nodes")
    for at in np.flatnonzero(cells.is_text.any(axis=0) & (~is_text if nodes_in == "rows" else wanted))[:1]:
        name = cells.header[at] if cells.header else at
        raise Undecided.of(
            "cell-not-numeric",
            "The column {column} is not all numbers: it has {cell}. Correct that; or set {missing} to it, if "
            "it means a missing value; or set {leave_out} to the column.",
            column=quoted(name),
            cell=quoted(cells.first_text[int(at)]),
        )
    left_out = [*table.ignored, *(name or "column 1" for name in names[~wanted])]
    if left_out:
        reading.guess("left out", some(left_out), "ids, times or text, or as set")
    return SampleTable(_without_codes(table.values[:, wanted], reading), names[wanted], left_out)


def _cells_of_samples(source: Any, reading: Reading) -> CellGrid:
    """The cells, unless they are a matrix of pairs."""
    if is_file(source):
        source = NamedBytes(*load(source, reading))  # bytes can be parsed twice
    try:
        cells = read_cells(source, reading)
    except InputError as error:
        if error.code == "uneven-rows":  # as those of a triangle are
            refuse_matrix_as_series(source, reading.options)
        raise
    filled = ~np.isnan(cells.values)
    shorter, longer = sorted(int(filled.any(axis=axis).sum()) for axis in (0, 1))
    if longer <= _NEARLY_SQUARE * (shorter + 2):
        refuse_matrix_as_series(source, reading.options)
    return cells


def _says(labels: Sequence[str], vocabulary: frozenset[str]) -> bool:
    """Whether most of the first labels have one of these words."""
    return 2 * sum(bool(vocabulary & {*words.words(label)}) for label in labels[:50]) > len(labels[:50])


def _orientation(cells: CellGrid, is_text: Mask, reading: Reading) -> tuple[str, str]:
    """Where the nodes are, and the evidence. If that is weak it warns, and if there is none it asks."""
    header, at = cells.header or [], _label_column(cells, is_text)
    named, corner, others = bool(is_text[at]), header[at : at + 1], header[:at] + header[at + 1 :]
    labels = cells.written.get(at, []) if named else []
    ids = named or cells.has_index or _are_ids(cells.values[:, :1])[0]
    if ids and not _says(others, _OF_NODES) and (_says(corner, _OF_NODES) or _says(labels, _OF_NODES)):
        return "rows", "the rows are labelled as nodes"
    dated = any(map(_DATE.fullmatch, cells.first_text.values()))
    timed = any(texts and all(map(words.is_time, texts)) for texts in (corner, labels[:5]))
    if dated or (ids and (timed or _says(corner, _OF_SAMPLES) or _says(labels, _OF_SAMPLES))):
        return "columns", "the rows are labelled as samples"
    if cells.heads_regions or _says(header, _OF_NODES):
        return "columns", "the columns are labelled as nodes"
    numbers = cells.values[:, ~is_text][:, int(ids and not named) :]
    (height, width), likeness = numbers.shape, _likeness(numbers)
    named = named and len(set(labels)) > height / 2
    wide = height <= width and (named or not header or all(map(is_number, others)))
    if wide or _says(others, _OF_SAMPLES) or likeness > (_ALIKE if height > _MANY_ROWS else _NEARLY_EQUAL):
        raise Undecided.of(
            "orientation-unknown",
            "The table has {height} and {width} of numbers, and may be transposed: nothing says which are "
            "the nodes. {remedy}",
            height=count_of(height, "row"),
            width=count_of(width, "column"),
            remedy=_SET_ORIENTATION,
            fixes=_ORIENTATIONS,
        )
    if named:
        reading.warn(
            Message(
                "orientation-guessed",
                "The rows, such as {labels}, were read as samples. {remedy}",
                labels=some(labels[:2]),
                remedy=_SET_ORIENTATION,
                fixes=_ORIENTATIONS,
            )
        )
    elif likeness > _ALIKE:
        reading.warn(
            Message(
                "orientation-guessed",
                "The rows were read as samples, though the columns correlate as strongly as samples usually "
                "do. {remedy}",
                remedy=_SET_ORIENTATION,
                fixes=_ORIENTATIONS,
            )
        )
    return "columns", "the usual way"


def _likeness(values: Floats) -> float:
    """The mean rank correlation between the columns; 0 if the rows follow each other as times do."""
    if min(values.shape) < 3:
        return 0.0
    ranks = pd.DataFrame(values[:_EXAMINED, :_EXAMINED]).rank()
    level = ((ranks - ranks.mean()) / ranks.std()).fillna(0).mean(axis=1).to_numpy()
    serial = level[1:] @ level[:-1] > _SERIAL * (level @ level)
    return 0.0 if serial else float((level.var() * ranks.shape[1] - 1) / (ranks.shape[1] - 1))


def _label_column(cells: CellGrid, is_text: Mask) -> int:
    """The first column of text that labels each row differently; or else the first column."""
    distinct = (
        at for at, labels in cells.written.items() if is_text[at] and 2 * len({*labels}) > len(labels)
    )
    return 0 if _are_ids(cells.values[:, :1])[0] else min(distinct, default=0)


def _annotations(cells: CellGrid, is_text: Mask, leave_out: Sequence[str]) -> Mask:
    """Where each row is a node, the columns that are no samples: text, ids, a gene's length."""
    if not cells.header:
        return is_text
    vocabulary = _OF_NODES | _IDS | words.NODE | _ANNOTATIONS
    spare = is_text | [name in leave_out or {*words.words(name)} <= vocabulary for name in cells.header]
    spare[0] |= cells.has_index
    spare[0] |= _says(cells.header[:1], vocabulary) and not _says(cells.header, vocabulary)
    return spare


def _by_rows(cells: CellGrid, spare: Mask) -> _Oriented:
    label, numbers = _label_column(cells, spare), list(map(str, range(len(cells.values))))
    names = np.array(cells.written.get(label, numbers) if spare[label] else numbers)
    ignored = [cells.header[at] if cells.header else str(at) for at in np.flatnonzero(spare) if at != label]
    filled = ~np.isnan(cells.values).all(axis=1) | (names != "")
    values = np.ascontiguousarray(cells.values[np.ix_(filled, ~spare)].T)
    return _Oriented(values, names[filled].tolist(), np.zeros(len(values.T), dtype=bool), ignored)


def _distinct(labels: list[str], reading: Reading) -> pd.Index:
    names = pd.Series(labels, dtype="str")
    if (again := names.duplicated()).any():
        reading.warn(
            Message(
                "node-names-repeated",
                "Several nodes are named {names}. They were kept apart, with a number after the name. If "
                "they are the same node, keep only one.",
                names=some(names[again].unique(), 3),
            )
        )
        names[again] += " (" + (names.groupby(names).cumcount()[again] + 1).astype("str") + ")"
    return pd.Index(names)


def _listed_nodes(names: pd.Index, reading: Reading) -> list[str] | None:
    nodes = reading.options.nodes
    if nodes is None or isinstance(nodes, tuple):
        return None if nodes is None else list(nodes)
    listed = read_node_list(nodes, ReadOptions(max_bytes=reading.options.max_bytes))
    return list(listed_labels(listed, names, reading))


def _among(names: pd.Index, labels: list[str], setting: str) -> Mask:
    if unknown := [label for label in labels if label not in names]:
        raise InputError.of(
            "node-not-found",
            "The table has no node {unknown}. Set {option} by name: {names}.",
            unknown=some(unknown, 3),
            option=Option(setting),
            names=some(names),
        )
    return np.asarray(names.isin(labels))


def _are_ids(values: Floats) -> Mask:
    """The columns of whole numbers that all differ."""
    ordered = np.sort(values, axis=0)
    return np.asarray((np.diff(ordered, axis=0) > 0).all(axis=0) & (ordered == ordered.round()).all(axis=0))


def _labels_the_samples(
    table: _Oriented, wanted: Mask, by_columns: bool, leave_out: Sequence[str], reading: Reading
) -> Mask:
    """The columns of ids and times. Where only their values say so, or only their names, it warns."""
    values, names = table.values, np.array(table.names)
    if len(values) < 3 or not by_columns:
        return np.zeros(len(names), dtype=bool)
    with np.errstate(invalid="ignore"):
        steps = np.diff(values[~np.isnan(values).all(axis=1)], axis=0)
        usual = np.median(steps, axis=0)
    rising = (steps >= 0).all(axis=0) & (steps > 0).any(axis=0)
    regular = (usual != 0) & (np.isclose(steps, usual, 0.01, 0).mean(axis=0) > _REGULAR)
    parts = [{*words.words(name)} for name in names]
    # "t3" and "ID2" are nodes, where "t" and "subject_id" are not.
    plain = np.array([not any(map(str.isdigit, found)) or "unnamed" in found for found in parts])
    labelling = plain & [not found or bool(found & (_IDS | _OF_SAMPLES)) for found in parts]
    labelling |= plain & list(map(words.is_time, names))
    sure = wanted & labelling & (rising | regular | _are_ids(values))
    leading = np.arange(len(names)) == wanted.argmax()
    unsure = wanted & ~sure & (regular | (leading & (steps > 0).all(axis=0)))
    if unsure.any():
        reading.warn(
            Message(
                "column-read-as-time",
                "Left out for rising steadily, as a time does: {names}. To keep such a column, set {nodes} "
                "to the names of all the nodes.",
                names=some(names[unsure]),
            )
        )
    vocabulary = _COVARIATES | _OF_SAMPLES | _IDS
    describing = np.array([bool(found) and found <= vocabulary for found in parts])
    kept = wanted & ~sure & ~unsure & steps.any(axis=0) & ~np.isnan(values).all(axis=0)
    if (odd := kept & (describing | (rising & (usual > 0)))).any():
        reading.warn(
            Message(
                "column-may-be-covariate",
                "{names} may describe the samples, but counted among the nodes. If that is wrong, set "
                "{leave_out}; if it is right, set {nodes} to the names of all the nodes.",
                names=some(names[odd]),
                fixes=[Fix("Leave those columns out", {"leave_out": (*leave_out, *names[odd].tolist())})],
            )
        )
    return sure | unsure


def _without_codes(values: Floats, reading: Reading) -> Floats:
    """NaN for infinities and missing codes: those set, or else customary ones far from all other values."""
    values, given = np.where(np.isfinite(values), values, np.nan), reading.options.missing
    if given is not None:
        return np.where(np.isin(values, list(map(rough, given))), np.nan, values)
    coded = np.isin(values, [rough(code) for code in CODES])
    others = pd.DataFrame(np.where(coded, np.nan, values))
    low, high, codes = others.min().to_numpy(), others.max().to_numpy(), []
    for code in np.unique(values[coded]):
        counts = (values == code).sum(axis=0)
        apart = (np.maximum(low - code, code - high) > high - low) & (high > low)
        # A lone 88 among small counts is no code, and neither is the -1 of answers from -1 to 1.
        if counts[apart].sum() > _REGULAR * counts.sum() and (counts.sum() > 2 or not -2 < code < 999):
            codes.append(code)
    if codes:
        listed = ", ".join(f"{code:g}" for code in codes)
        ask_for_codes(f"Read as missing, for lying far from all other values: {listed}.", reading)
    return np.where(np.isin(values, codes), np.nan, values)


def looks_like_series(file: NamedBytes, max_bytes: int) -> bool:
    """Whether a file starts as a block of measurements does, and as neither a matrix nor a list of links."""
    reading = Reading(ReadOptions(max_bytes=max_bytes))
    try:
        content = load(file, reading)[1]
        if (format := binary_format(content)) and not format.open_table:
            values = read_cells(file, reading).values
            return values.shape != values.T.shape and min(values.shape) > 4 and len(np.unique(values)) > 2
        layout = series_layout(open_table(content, reading), reading)
    except InputError:
        return False
    header, numeric = layout.header or [], numeric_columns(layout.body)
    ends, height = words.end_columns(header), layout.table.count_after(layout.first_line - 1)
    square = labels_match(layout.column(0), header) or layout.width - height in (0, 1)
    varied = len({row.cell(at) for row in layout.body[:50] for at in numeric[1:]}) > 3
    links = ends is not None and (ends[2] or not {*ends[:2]} & {*numeric})  # as STRING's, with many scores
    return len(numeric) > 7 and height > 11 and varied and not square and not links
