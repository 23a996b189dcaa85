"""The result of a test for each pair: a matrix or a table of p-values, z-scores or correlations."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Option
from degrecon_core.model.network import Network, link_keys, without_nodes
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.binary.arrays import NPY, load_npy
from degrecon_core.readers.formats import binary_format, parse
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.report import Reading
from degrecon_core.readers.side_files import read_extras
from degrecon_core.readers.sides import kind_of_pairs, place
from degrecon_core.readers.source import load
from degrecon_core.readers.statistic_text import as_plain_table
from degrecon_core.readers.tables.words import words

STATISTICS = {"p": "p-values", "z": "z-scores", "r": "correlations", "1-p": "values of 1 − p"}
_COLUMN_WORDS = {
    "p": {"p", "pval", "pvals", "pvalue", "pvalues"},
    "z": {"z", "zscore", "zval", "zvalue"},
    "r": {"r", "rho", "cor", "corr", "correlation", "pcor"},
}
_ADJUSTED = re.compile(r"q|qval(ue)?s?|p?adj(ust(ed)?)?|corrected|p?(fdr|fwer?|bh|bonf(erroni)?|holm)")
USE_RAW = (
    "The correction needs the even spread of p-values among pairs without a link, which adjusting erases. "
    "Give the unadjusted p-values."
)
MAX_CELLS = 10**8  # reading takes about 50 bytes a cell
_MIN_ZEROS = 10  # a node with so many p-values, all 0, is no hub by chance
_SAME, _TINY = 1e-4, 1e-12  # what rounding can leave between the halves of a matrix: relative, and absolute


class PairsReport(ImportReport):
    """The account of a file of tests, where `links_kept` counts the pairs."""

    _KEPT = "pairs kept"

    def summary(self) -> str:
        pair = "directed pair" if self.directed else "pair"
        return f"{count_of(self.n_nodes, 'node')}, {count_of(self.links_kept, pair)}"


def read_statistics(source: Any, statistic: str, reading: Reading) -> tuple[Network, Floats]:
    """A network whose links are the pairs that have a value, each once; and those values."""
    listing = _listing(source, statistic, reading)
    pairs = kind_of_pairs(listing, reading)
    frame, _ = place(listing, pairs, True, read_extras(reading.options), reading)
    assert listing.weight is not None
    rows = len(listing.weight)
    keep = (frame.source != frame.target) & ~np.isnan(listing.weight)
    if listing.is_matrix and pairs == "all":
        keep &= ~_filler(frame, listing.weight, keep)
        if statistic == "p" and not reading.options.directed:
            keep &= ~_adjusted_half(frame, listing.weight, keep, reading)
    frame, values = replace(frame, source=frame.source[keep], target=frame.target[keep]), listing.weight[keep]
    format, unit, empty = listing.format, listing.unit, sum(listing.set_aside.values())
    del listing  # it is as large as all that follows
    if statistic == "p" and reading.options.missing is None:
        frame, values = _without_empty_nodes(frame, values, reading)
    directed = pairs != "all" or reading.options.directed is True
    first = _each_once(frame, values, directed)
    if first is None and not directed and reading.options.directed is None:
        directed, first = True, _each_once(frame, values, True)
    if first is None:
        raise InputError.of(
            "pairs-listed-twice",
            "Some pairs are listed twice with different values. Keep one test for each pair; if the two "
            "directions were tested separately, use {directed=True}.",
        )
    why = "the two directions differ" if directed else "no pair has a different value each way"
    reading.guess("directed", "yes" if directed else "no", why)
    kept = int(first.sum())
    report = PairsReport.of(
        reading,
        format=format,
        directed=directed,
        n_nodes=frame.n_nodes,
        n_isolated=0,
        n_added=0,
        unit=unit,
        rows_read=rows + empty,
        links_kept=kept,
        set_aside={
            "without a test, or mirrored": rows + empty - len(values),
            "listed twice": len(values) - kept,
        },
    )
    frame = replace(frame, source=frame.source[first], target=frame.target[first])
    return replace(frame, directed=directed, complete=True, report=report), values[first]


def _listing(source: Any, statistic: str, reading: Reading) -> Listing:
    """The rows, with the column that is named for this statistic as their weight."""
    reading.every_cell = True
    if is_file(source):
        source = NamedBytes(*load(source, reading))  # bytes can be parsed twice
    source = _lightened(as_plain_table(source, reading), reading)
    statistic = statistic.removeprefix("1-")
    name, listing = reading.name, parse(source, reading)
    columns = reading.choices.get("weight", [])
    fitting = [name for name in columns if _holds(name) == statistic]
    if not reading.options.weight and fitting and listing.weight_name != fitting[0]:
        reading.options = replace(reading.options, weight=fitting[0])
        listing = parse(source, reading)
    reading.name = name or reading.name
    if listing.weight is None:
        raise InputError.of(
            "weights-needed",
            "The pairs have no {values}. Add a column of them, or set {weight} to that column.",
            values=STATISTICS[statistic],
        )
    column, held = quoted(listing.weight_name), _holds(listing.weight_name)
    if held == "adjusted":
        raise InputError.of(
            "p-values-adjusted",
            "The column {column} holds adjusted p-values, by its name. {remedy}",
            column=column,
            remedy=USE_RAW,
        )
    if held in STATISTICS and held != statistic:
        raise InputError.of(
            "column-of-other-statistic",
            "The column {column} holds {values}, by its name. Use {option}, or set {weight} to another "
            "column.",
            column=column,
            values=STATISTICS[held],
            option=Option("statistic", held),
            fixes=[Fix(f"Read them as {STATISTICS[held]}", {"statistic": held})],
        )
    return listing


def _lightened(source: Any, reading: Reading) -> Any:
    """Of a symmetric array only half, which spares memory. Refuses a matrix that is too large even so."""
    if isinstance(source, NamedBytes) and binary_format(source.content) is NPY:
        source = load_npy(source.content)
    if getattr(source, "ndim", 0) == 2 and (n := min(source.shape)) ** 2 > MAX_CELLS:
        raise InputError.of(
            "too-many-nodes",
            "A matrix of {n:,} nodes is too large: the limit is {limit:,.0f}. Give the series from which it "
            "was computed; or list the pairs with p below 0.001, and set {listed_below} and {n_nodes}.",
            n=n,
            limit=MAX_CELLS**0.5,
        )
    if not isinstance(source, np.ndarray | pd.DataFrame) or reading.options.directed or reading.options.pairs:
        return source
    values = np.asanyarray(source)
    if (
        values.ndim != 2
        or values.dtype.kind != "f"
        or values.shape != values.T.shape
        or np.ma.is_masked(values)
    ):
        return source
    if not np.allclose(values, values.T, rtol=_SAME, atol=_TINY, equal_nan=True):
        return source
    lower = np.tri(len(values), k=-1, dtype=bool)
    return source.mask(lower) if isinstance(source, pd.DataFrame) else np.where(lower, np.nan, values)


def _holds(column: str) -> str | None:
    found = set(words(column))
    if any(map(_ADJUSTED.fullmatch, found)):
        return "adjusted"
    if any("log" in word for word in found):
        return None
    return next((statistic for statistic, names in _COLUMN_WORDS.items() if found & names), None)


def _filler(frame: Network, values: Floats, filled: Mask) -> Mask:
    """The half of a matrix that is all 0 or all 1, where only the other half was written."""
    for half in (filled & (frame.source > frame.target), filled & (frame.source < frame.target)):
        if half.any() and (filled & ~half).any() and any((values[half] == blank).all() for blank in (0, 1)):
            return half
    return np.zeros_like(filled)


def _adjusted_half(frame: Network, p: Floats, filled: Mask, reading: Reading) -> Mask:
    """The half of a matrix that holds the other half's p-values adjusted, as R's psych::corr.test writes it.

    Adjusting never lowers a p-value, and keeps their order.
    """
    above, below = filled & (frame.source < frame.target), filled & (frame.source > frame.target)
    keys = [
        link_keys(frame.source[half], frame.target[half], frame.n_nodes, False) for half in (above, below)
    ]
    both, in_above, in_below = np.intersect1d(keys[0], keys[1], return_indices=True)
    if len(both) > _MIN_ZEROS:
        upper, lower = p[above][in_above], p[below][in_below]
        for half, side, adjusted, raw in ((above, "above", upper, lower), (below, "below", lower, upper)):
            raised = (adjusted >= raw).all() and (adjusted > raw * (1 + _SAME) + _TINY).any()
            if raised and (np.diff(adjusted[np.lexsort((adjusted, raw))]) >= 0).all():
                reading.guess("left out", f"the half {side} the diagonal", "it is the other half, adjusted")
                return half
    return np.zeros_like(filled)


def _without_empty_nodes(frame: Network, p: Floats, reading: Reading) -> tuple[Network, Floats]:
    """Less the nodes whose p-values are all 0, as FastSpar writes those of a taxon that was never seen."""
    tests, positive = (
        sum(np.bincount(end[rows], minlength=frame.n_nodes) for end in (frame.source, frame.target))
        for rows in (slice(None), p != 0)
    )
    empty = np.asarray((tests >= _MIN_ZEROS) & (positive == 0))
    if not empty.any() or empty.all():
        return frame, p
    warning = Message(
        "p-values-all-zero",
        "Every p-value of {names} is 0, as for a node without data, so it was left out. If it is truly "
        "linked to all others, use {missing=none}.",
        names=some(frame.names[empty]),
        fixes=[Fix("Keep those nodes", {"missing": "none"})],
    )
    reading.ask("missing", warning)
    return without_nodes(frame, empty), p[~empty[frame.source] & ~empty[frame.target]]


def _each_once(frame: Network, values: Floats, directed: bool) -> Mask | None:
    """The first row of each pair; None if its other rows disagree."""
    keys = link_keys(frame.source, frame.target, frame.n_nodes, directed)
    order = np.argsort(keys, kind="stable")
    keys.sort()
    again = np.flatnonzero(keys[1:] == keys[:-1])
    del keys
    if not np.allclose(values[order[again]], values[order[again + 1]], rtol=_SAME, atol=_TINY):
        return None
    first = np.ones(len(values), dtype=bool)
    first[order[again + 1]] = False
    return first
