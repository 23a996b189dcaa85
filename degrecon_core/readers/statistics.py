"""The result of a test for each pair: a matrix or a table of p-values, z-scores, correlations or the like."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Option, phrase
from degrecon_core.model.network import Network, link_keys, without_nodes
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.binary.arrays import NPY, load_npy
from degrecon_core.readers.formats import binary_format, parse
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.recognition import CORRELATION_FORMS, STATISTICS, Recognised, recognise
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.side_files import read_extras
from degrecon_core.readers.sides import kind_of_pairs, place
from degrecon_core.readers.source import load
from degrecon_core.readers.statistic_text import as_plain_table
from degrecon_core.readers.tables.words import words

_COLUMN_WORDS = {
    "fisher-z": {"fisher", "fisherz"},
    "covariance": {"cov", "covariance"},
    "p": {"p", "pval", "pvals", "pvalue", "pvalues"},
    "z": {"z", "zscore", "zval", "zvalue"},
    "r": {"r", "rho", "cor", "corr", "correlation", "pcor"},
}
_ADJUSTED = re.compile(r"q|qval(ue)?s?|p?adj(ust(ed)?)?|corrected|p?(fdr|fwer?|bh|bonf(erroni)?|holm)")
USE_RAW = (
    "The correction needs the even spread of p-values among pairs without a link, which adjusting erases. "
    "Give the unadjusted p-values."
)
IF_SAMPLES = phrase("If this is a table of samples, give it as {series}, and name no statistic.")
MAX_CELLS = 10**8  # reading takes about 50 bytes a cell
_MIN_ZEROS = 10  # a node with so many p-values, all 0, is no hub by chance
_SAME, _TINY = 1e-4, 1e-12  # what rounding can leave between the halves of a matrix: relative, and absolute

_SCORE_WORDS = {"weight", "score", "importance", "confidence", "strength", "similarity"}
_USUAL_LEVEL = 0.05
_ROUNDED_ONE = 0.02  # by how much rounded covariances can put a correlation above 1


class PairsReport(ImportReport):
    """The account of a file of tests, where `links_kept` counts the pairs."""

    _KEPT = "pairs kept"

    def summary(self) -> str:
        pair = "directed pair" if self.directed else "pair"
        return f"{count_of(self.n_nodes, 'node')}, {count_of(self.links_kept, pair)}"


def read_statistics(
    source: Any, statistic: str, reading: Reading, is_cut: bool = False
) -> tuple[Network, Floats]:
    """A network whose links are the pairs that have a value, each once; and those values.

    Covariances and Fisher z come back as correlations. Nodes without any value are left out, unless the list
    `is_cut` at some p-value.
    """
    listing = _listing(source, statistic, reading)
    statistic = _settled(statistic, recognise(listing), reading)
    pairs = kind_of_pairs(listing, reading)
    frame, _ = place(listing, pairs, True, read_extras(reading.options), reading)
    assert listing.weight is not None
    rows = len(listing.weight)
    if statistic == "covariance":
        listing = replace(listing, weight=_standardised(frame, listing.weight))
    assert listing.weight is not None
    keep = (frame.source != frame.target) & ~np.isnan(listing.weight)
    if listing.is_matrix and pairs == "all":
        keep &= ~_filler(frame, listing.weight, keep)
        if statistic == "p" and not reading.options.directed:
            keep &= ~_adjusted_half(frame, listing.weight, keep, reading)
    frame, values = replace(frame, source=frame.source[keep], target=frame.target[keep]), listing.weight[keep]
    format, unit, empty = listing.format, listing.unit, sum(listing.set_aside.values())
    n_listed = len(listing.names)
    del listing  # it is as large as all that follows
    if statistic == "fisher-z":
        values = np.tanh(values)
    if pairs == "all" and not is_cut:
        frame = _without_unmeasured(frame, n_listed, reading)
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


def refuse_matrix_as_series(source: Any, options: ReadOptions) -> None:
    """Refuse a table that was given as series, if it reads as a matrix of pairs."""
    try:
        found = recognise(_listing(source, "r", Reading(options)))
    except InputError:
        return
    if found is None:
        return
    if found.statistics:
        advice = phrase("{finding} Use {remedy}.", finding=found.finding, remedy=found.remedy)
    else:
        advice = phrase(
            "If it is a network, give it as one, with what you know of its errors. If it holds p-values or "
            "correlations, set {statistic}."
        )
    raise Undecided.of(
        "matrix-as-series",
        "This is a matrix with a value for each pair of nodes, and not a table of samples. {advice}",
        advice=advice,
        fixes=found.fixes(),
    )


def _listing(source: Any, statistic: str, reading: Reading) -> Listing:
    """The rows, with the column that is named for this statistic as their weight."""
    reading.every_cell = True
    if is_file(source):
        source = NamedBytes(*load(source, reading))  # bytes can be parsed twice
    source = _lightened(as_plain_table(source, reading), reading)
    statistic = statistic.removeprefix("1-")
    name, chosen_by_user = reading.name, bool(reading.options.weight)
    try:
        listing = parse(source, reading)
    except Undecided as error:
        if error.code != "matrix-not-square":
            raise
        raise Undecided(error.message.followed_by(IF_SAMPLES)) from None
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
    if held in STATISTICS and held != statistic and (held, statistic) != ("z", "fisher-z"):
        raise InputError.of(
            "column-of-other-statistic",
            "The column {column} holds {values}, by its name. Use {option}, or set {weight} to another "
            "column.",
            column=column,
            values=STATISTICS[held],
            option=Option("statistic", held),
            fixes=[Fix(f"Read them as {STATISTICS[held]}", {"statistic": held})],
        )
    # An object without names for its columns gets a made-up one.
    has_header = is_file(source) or listing.weight_name in getattr(source, "columns", ())
    is_named_score = has_header and _SCORE_WORDS & set(words(listing.weight_name))
    if statistic == "p" and is_named_score and not (held or chosen_by_user or listing.is_matrix):
        _warn_of_scores(listing.weight_name, listing.weight, reading)
    return listing


def _warn_of_scores(column: str, values: Floats, reading: Reading) -> None:
    """Scores from 0 to 1 can pass for p-values that show no link. An excess near 0 lifts that doubt."""
    by_chance = _USUAL_LEVEL * np.count_nonzero(~np.isnan(values))
    if np.count_nonzero(values < _USUAL_LEVEL) <= by_chance + 3 * by_chance**0.5:  # three standard deviations
        reading.warn(
            Message(
                "scores-as-p-values",
                "The column {column} may hold scores, and not p-values: it is named so, and has no more "
                "small values than chance would give. If so, this result means nothing: give the file as a "
                "network, and cut its scores. If they are p-values, use {confirmed}.",
                column=quoted(column),
                confirmed=Option("weight", column),
                fixes=[Fix("They are p-values", {"weight": column})],
            )
        )


def _settled(stated: str, found: Recognised | None, reading: Reading) -> str:
    """The statistic that the file holds: the stated one, or another form of it. Refuses any other."""
    if found is None or not found.statistics or stated in found.statistics:
        return stated
    likeliest = found.statistics[0]
    if stated == "covariance" and found.statistics == ("r",):  # those of standardised series
        return likeliest
    if stated in CORRELATION_FORMS and found.by_diagonal:
        warning = Message(
            "statistic-recognised",
            "The matrix was read as {kind}, and turned into correlations: {evidence}. Use {setting} to "
            "confirm that. If it does hold {stated}, correct its diagonal.",
            kind=STATISTICS[likeliest],
            evidence=found.evidence,
            setting=Option("statistic", likeliest),
            stated=STATISTICS[stated],
            fixes=found.fixes(),
        )
        reading.warn(warning)
        return likeliest
    raise InputError.of(
        "wrong-statistic",
        "The matrix does not seem to hold {stated}. {finding} Use {remedy}.{otherwise}",
        stated=STATISTICS[stated],
        finding=found.finding,
        remedy=found.remedy,
        otherwise=" Or empty its diagonal." if (stated, likeliest) == ("fisher-z", "r") else "",
        fixes=found.fixes(stated),
    )


def _standardised(frame: Network, covariances: Floats) -> Floats:
    """The correlations, cov(x, y) / √(var x · var y). Those of a node that does not vary are NaN."""
    own, variances = frame.source == frame.target, np.full(frame.n_nodes, np.nan)
    variances[frame.source[own]] = covariances[own]
    deviations = np.sqrt(np.where(np.isfinite(variances) & (variances > 0), variances, np.nan))
    scale = deviations[frame.source] * deviations[frame.target]
    if (np.isnan(scale) & ~np.isnan(covariances) & (covariances != 0)).any():
        raise InputError.of(
            "variances-missing",
            "Covariances need each node's variance, and the diagonal lacks that of {names}. Give the whole "
            "matrix with its diagonal, or give the correlations.",
            names=some(frame.names[np.isnan(deviations)], 3),
        )
    r = covariances / scale
    return np.where(np.abs(r) < 1 + _ROUNDED_ONE, r.clip(-1, 1), r)


def _without_unmeasured(frame: Network, n_listed: int, reading: Reading) -> Network:
    """Less those of the file's own `n_listed` nodes that have no value, such as a region outside a scan."""
    empty = ~(mask_of(frame.source, frame.n_nodes) | mask_of(frame.target, frame.n_nodes))
    empty[n_listed:] = False
    if not empty.any() or not len(frame.source) or reading.options.unmeasured in ("keep", "zero"):
        return frame
    warning = Message(
        "nodes-unmeasured",
        "There is no value at all for {count} ({names}). Such a node was left out[[; use {unmeasured=drop} "
        "to confirm that]].",
        count=count_of(int(empty.sum()), "node"),
        names=some(frame.names[empty], 4),
        fixes=[Fix("Leave them out", {"unmeasured": "drop"})],
    )
    reading.ask("unmeasured", warning)
    return without_nodes(frame, empty)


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
