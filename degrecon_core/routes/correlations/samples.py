"""A table made ready to correlate: its gaps, its runs and its transform; and what is doubtful about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import some
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import SampleTable, SeriesReport
from degrecon_core.routes.correlations.correlations import (
    cosines,
    error_gain,
    partial_correlations,
    unit_columns,
)

TRANSFORMS = {"rank": "ranks", "clr": "centred log-ratios"}
MAX_NODES = {"plain": 50_000, "partial": 5000}  # time and memory grow with the square
_MIN_NODES = 5  # which have the 10 pairs that a fit needs
_MIN_COMPLETE = 0.75  # a judgement: with this share of complete samples, the others are not worth a bias
_MIN_VALUES = 12  # a node with fewer has no correlation to speak of
_TYPICAL_NODES = 300  # so many show what holds for the pairs on average
_SHUFFLED_PAIRS, _MAX_SHUFFLES = 200_000, 200
_RIDGE = 1e-4  # a shuffle can make two rare nodes equal
# The excess kurtosis of a correlation of unrelated nodes is the product of theirs, over the samples. At the
# first value a third more pairs pass |z| = 3.5 than should; at the second, several times as many.
_MAX_KURTOSIS, _GRAVE_KURTOSIS = 0.1, 1.0
# A shift of the means counts if its χ² a node exceeds the first, plus the second times the mean squared
# correlation: nodes that move together are fewer than they seem. Set above what stationary series reach.
_MIN_SHIFT, _MIN_SHARED_SHIFT = 5.0, 25.0
_MIN_SHIFT_SHARE = 0.03  # of the variance; less moves no correlation by more than that
_MEDIAN_CHI_SQUARE = 0.455


@dataclass(frozen=True, eq=False)
class Samples:
    """Samples × nodes as `unit_columns`, 0 in the gaps. `present` is None without gaps, or else 1 and 0.

    `what` says what they are, to follow "correlations of"; `notes` are further sentences.
    """

    unit: Floats
    present: Floats | None
    names: pd.Index
    report: ImportReport
    closed: bool
    what: str
    notes: str

    @cached_property
    def typical(self) -> Ints:
        return typical_nodes(self.unit)

    @cached_property
    def _error_gain(self) -> float:
        return error_gain(cosines(self.unit, present=self.present), self.closed)

    def gap_factors(self, rows: Ints | slice, correlation: str) -> Floats | float:
        """`rows` × nodes: how much the gaps raise each correlation's variance."""
        if (present := self.present) is None:
            return 1.0
        excess = len(present) / np.maximum(present[:, rows].T @ present, 1) - 1
        return 1 + excess * (self._error_gain if correlation == "partial" else 1)


def typical_nodes(unit: Floats, most: int = _TYPICAL_NODES) -> Ints:
    """Some nodes, in an order that depends on their values alone."""
    key = np.random.default_rng(0).standard_normal(len(unit)) @ unit
    order = np.argsort(key.round(12), kind="stable")
    return order[np.linspace(0, len(order) - 1, min(most, len(order))).round().astype(np.int64)]


def null_kurtosis(unit: Floats) -> float:
    """The excess kurtosis of the correlations that these columns would have if they were unrelated."""
    excess = len(unit) * np.square(np.square(unit)).sum(axis=0) - 3
    return float(max(excess.mean(), 0) ** 2 / len(unit))


def shuffled_correlations(unit: Floats, correlation: str) -> Floats | None:
    """The correlations after each column is shuffled by itself: a permutation null.

    None if the columns' tails are so light that the usual null holds.
    """
    if null_kurtosis(unit) < _MAX_KURTOSIS:
        return None
    most = unit.shape[1] if correlation == "partial" else 2 * _TYPICAL_NODES
    rng, unit, found = np.random.default_rng(0), unit[:, typical_nodes(unit, most)], []
    upper = np.triu_indices(unit.shape[1], 1)
    for _ in range(min(_SHUFFLED_PAIRS // len(upper[0]) + 1, _MAX_SHUFFLES)):
        r = cosines(rng.permuted(unit, axis=0))
        found.append(
            (partial_correlations(r + _RIDGE * np.eye(len(r))) if correlation == "partial" else r)[upper]
        )
    return np.concatenate(found)


def prepare(
    table: SampleTable, correlation: str, transform: str | None, run_starts: Sequence[int], reading: Reading
) -> Samples:
    """Leave out what cannot be correlated, transform the rest, and centre each run."""
    run = _runs(len(table.values), run_starts)
    nodes = _measured(table, reading)
    values, names = table.values[:, nodes], table.names[nodes]
    rows = _usable_samples(values, reading)
    values, run = values[rows], run[rows]
    if not rows.all():  # a node may have varied only in the samples that were left out
        nodes = _measured(SampleTable(values, names, []), reading)
        values, names = values[:, nodes], names[nodes]
    _require_size(len(names), correlation)
    gaps, counts = np.isnan(values), not (values < 0).any()
    values = _transformed(values, transform)
    centred = pd.DataFrame(values / np.nanmax(np.abs(values), axis=0).clip(min=1e-300))
    for label in np.unique(run):
        centred.iloc[run == label] -= centred[run == label].mean()
    unit = unit_columns(centred.fillna(0).to_numpy())
    if transform != "rank" and null_kurtosis(unit) > _GRAVE_KURTOSIS:
        ratios = ", or to clr if they are counts of parts of a whole" if counts and not transform else ""
        reading.warn(
            "A few large values dominate these nodes, as in counts with many zeros. That was allowed for, "
            f"but hides links. Set transform to rank{ratios}."
        )
    elif transform is None and counts and np.allclose(values.sum(axis=1), values[0].sum(), rtol=1e-3):
        reading.warn(
            "All samples have one total, which by itself correlates their parts. Set transform to clr."
        )
    if found := _shifts(unit[:, typical_nodes(unit)]):
        starts = sorted({*run_starts, *(np.flatnonzero(rows)[found] + 1).tolist()})
        reading.warn(
            "The nodes' means shift together, which makes unrelated nodes correlate. If runs or batches were "
            f"joined end to end, set run_starts to {','.join(map(str, starts))}; if it is a drift, remove it."
        )
    report = SeriesReport.of(
        reading,
        format="series",
        directed=False,
        n_nodes=len(names),
        n_isolated=0,
        n_added=0,
        unit="samples",
        rows_read=len(rows),
        links_kept=len(unit),
        set_aside={"with gaps": len(rows) - len(unit)},
    )
    what = f"{len(names):,} nodes, such as {some(names[:2])}, in {len(unit):,} samples"
    what += f", as {TRANSFORMS[transform]}" if transform else ""
    notes = f"Left out: {some(table.left_out, 4)}." if table.left_out else ""
    return Samples(unit, 1.0 - gaps if gaps.any() else None, names, report, transform == "clr", what, notes)


def _runs(n_samples: int, starts: Sequence[int]) -> Ints:
    """The number of each sample's run."""
    edges = [1, *sorted({*starts} - {1}), n_samples + 1]
    if starts and any(end - start < 3 for start, end in pairwise(edges)):
        raise InputError(f"run_starts must be samples from 1 to {n_samples:,}, and leave 3 or more a run.")
    return np.repeat(np.arange(len(edges) - 1), np.diff(edges))


def _measured(table: SampleTable, reading: Reading) -> Mask:
    """The nodes that vary, and have enough values. The others are named."""
    frame = pd.DataFrame(table.values)
    count = frame.count().to_numpy()
    measured = (frame.max() > frame.min()).to_numpy() & (count >= min(_MIN_VALUES, count.max(initial=0)))
    if not measured.all():
        finding = (
            f"Left out as empty or constant: {some(table.names[~measured])} ({(~measured).sum():,} in all)."
        )
        reading.guess("unmeasured", "drop", finding)
        if reading.options.unmeasured != "drop":
            reading.warn(f"{finding} Such a node has no correlation with any other.")
    return measured


def _usable_samples(values: Floats, reading: Reading) -> Mask:
    """The complete samples if they are most; or else all that have any value."""
    gaps = np.isnan(values)
    complete, filled = gaps.sum(axis=1) == 0, gaps.sum(axis=1) < values.shape[1]
    if (complete | ~filled).all():
        return complete
    found = f"Missing values: {gaps[filled].sum():,}, in {(filled & ~complete).sum():,} of the samples."
    if complete.sum() >= _MIN_COMPLETE * filled.sum():
        reading.warn(f"{found} Those samples were left out.")
        return complete
    reading.warn(f"{found} Each pair was correlated over the samples that have both.")
    return filled


def _require_size(n: int, correlation: str) -> None:
    if n < _MIN_NODES:
        raise InputError(
            f"The table needs at least {_MIN_NODES} columns of numbers that vary, and has {n}. If it is "
            "split wrongly, set separator; if a row is a pair, give p_values."
        )
    if n > MAX_NODES[correlation]:
        plain = "Set correlation to plain, or keep" if n <= MAX_NODES["plain"] else "Keep"
        raise InputError(
            f"{n:,} nodes are too many for {correlation} correlation. {plain} only the "
            f"{MAX_NODES[correlation]:,} that vary most."
        )


def _transformed(values: Floats, transform: str | None) -> Floats:
    """Ranks, which give Spearman's correlation; or centred log-ratios (Aitchison 1982, JRSS B 44, 139).

    Those are log(x + c) less its mean over the sample's nodes. If there are zeros, c is the smallest value
    above 0: for counts, the customary 1.
    """
    if transform == "rank":
        return pd.DataFrame(values).rank().to_numpy()
    if transform is None:
        return values
    if (values < 0).any():
        raise InputError(
            "Log-ratios need counts or shares, and some values are negative. Set transform to rank."
        )
    logs = np.log(values + (values[values > 0].min() if (values == 0).any() else 0))
    return logs - np.nanmean(logs, axis=1, keepdims=True)


def _shifts(unit: Floats) -> list[int]:
    """The samples at which the means of many nodes shift, by binary segmentation of the CUSUM statistic.

    A split after t of N samples has χ² = (Σ of the first t, centred)² · N / (t · (N − t) · σ²). The long-run
    variance σ² comes from the median step between the means of batches, which a few shifts do not move.
    """
    length = int(len(unit) ** 0.5)
    if length < 6:
        return []
    batches = unit[: len(unit) // length * length].reshape(-1, length, unit.shape[1]).mean(axis=1)
    steps = np.square(np.diff(batches, axis=0))
    own = np.maximum(np.median(steps, axis=0) / _MEDIAN_CHI_SQUARE * length / 2, 0)
    # Each node's own is noisy, and 0 for rare counts; the variance of single steps bounds it from below.
    variance = np.maximum(np.maximum(own, np.median(own)), np.square(np.diff(unit, axis=0)).mean(axis=0) / 2)
    shared = np.square(cosines(unit_columns(np.diff(unit, axis=0)))).mean()
    scaled, least = unit / np.sqrt(variance + 1e-300), _MIN_SHIFT + _MIN_SHARED_SHIFT * shared

    def split(start: int, end: int) -> list[int]:
        part, size = scaled[start:end], end - start
        before = np.arange(length, size - length + 1)
        sums = np.cumsum(part - part.mean(axis=0), axis=0)[before - 1]
        statistic = np.square(sums).mean(axis=1) * size / (before * (size - before))
        if statistic.max(initial=0) < max(least, _MIN_SHIFT_SHARE * np.square(scaled).sum(axis=0).mean()):
            return []
        at = start + int(before[statistic.argmax()])
        return [*split(start, at), at, *split(at, end)]

    return split(0, len(unit))
