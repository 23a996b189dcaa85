"""A table made ready to correlate: its gaps, its runs and its transform; and what is doubtful about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, Option, phrase
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import count_of, some
from degrecon_core.options.kinds import invalid
from degrecon_core.progress import checkpoint
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import SampleTable, SeriesReport
from degrecon_core.routes.correlations.correlations import (
    CORRELATIONS,
    cosines,
    degrees_of_freedom,
    error_gain,
    prewhiten,
    require_frequencies,
    unchecked_partial_correlations,
    unit_columns,
)
from degrecon_core.routes.correlations.fixes import USE_PLAIN, USE_RANKS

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

    def describe(self, correlation: str, autocorrelated: bool) -> str:
        """What was correlated, in sentences."""
        allowance = ", allowing for autocorrelation" if autocorrelated else ""
        return f"From the {CORRELATIONS[correlation]}s of {self.what}{allowance}. {self.notes}".strip()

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
        checkpoint()
        r = cosines(rng.permuted(unit, axis=0))
        if correlation == "partial":
            r = unchecked_partial_correlations(r + _RIDGE * np.eye(len(r)))
        found.append(r[upper])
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
    unit = _centred_by_run(values, run)
    if correlation == "partial":
        _require_independent_samples(unit, transform == "clr")
    if transform != "rank" and null_kurtosis(unit) > _GRAVE_KURTOSIS:
        ratios = phrase(", or {transform=clr} if they are counts of parts of a whole")
        reading.warn(
            Message(
                "heavy-tails",
                "A few large values dominate these nodes, as in counts with many zeros. That was allowed "
                "for, but hides links. Use {transform=rank}{ratios}.",
                ratios=ratios if counts and not transform else "",
                fixes=[USE_RANKS],
            )
        )
    elif transform is None and counts and np.allclose(values.sum(axis=1), values[0].sum(), rtol=1e-3):
        reading.warn(
            Message(
                "constant-total",
                "Every sample adds up to the same total, which by itself correlates its parts. Use "
                "{transform=clr}.",
                fixes=[Fix("Correlate log-ratios", {"transform": "clr"})],
            )
        )
    if found := _shifts(unit):
        starts = tuple(sorted({*run_starts, *(np.flatnonzero(rows)[found] + 1).tolist()}))
        fix = Fix("Centre each run by itself", {"run_starts": starts})
        reading.warn(
            Message(
                "means-shift",
                "The nodes' means shift together, which makes unrelated nodes correlate. If runs or batches "
                "were joined end to end, use {starts}. If it is a drift, remove it from the data.",
                starts=Option("run_starts", starts),
                fixes=[fix] if _removes_shifts(starts, values, rows) else [],
            )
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
        raise invalid("run_starts", f"samples from 1 to {n_samples:,} that leave each run 3 or more", starts)
    return np.repeat(np.arange(len(edges) - 1), np.diff(edges))


def _centred_by_run(values: Floats, run: Ints) -> Floats:
    """As `unit_columns`, with each run centred by itself and 0 in the gaps."""
    centred = pd.DataFrame(values / np.nanmax(np.abs(values), axis=0).clip(min=1e-300))
    for label in np.unique(run):
        centred.iloc[run == label] -= centred[run == label].mean()
    return unit_columns(centred.fillna(0).to_numpy())


def _removes_shifts(starts: Sequence[int], values: Floats, rows: Mask) -> bool:
    """Whether runs that start at these samples leave no shift in `values`, which are the table's `rows`."""
    try:
        return not _shifts(_centred_by_run(values, _runs(len(rows), starts)[rows]))
    except InputError:
        return False


def _measured(table: SampleTable, reading: Reading) -> Mask:
    """The nodes that vary, and have enough values. The others are named."""
    frame = pd.DataFrame(table.values)
    count = frame.count().to_numpy()
    measured = (frame.max() > frame.min()).to_numpy() & (count >= min(_MIN_VALUES, count.max(initial=0)))
    if not measured.all():
        finding = phrase(
            "Left out as empty or constant: {names} ({count:,} in all).",
            names=some(table.names[~measured]),
            count=(~measured).sum(),
        )
        reading.guess("unmeasured", "drop", finding)
        if reading.options.unmeasured != "drop":
            reading.warn(
                Message(
                    "constant-nodes",
                    "{finding} Such a node has no correlation with any other. If it should vary, check "
                    "the data.",
                    finding=finding,
                )
            )
    return measured


def _usable_samples(values: Floats, reading: Reading) -> Mask:
    """The complete samples if they are most; or else all that have any value."""
    gaps = np.isnan(values)
    complete, filled = gaps.sum(axis=1) == 0, gaps.sum(axis=1) < values.shape[1]
    if (complete | ~filled).all():
        return complete
    enough = complete.sum() >= _MIN_COMPLETE * filled.sum()
    reading.warn(
        Message(
            "samples-with-gaps",
            "{values} missing, in {samples}. {treatment} That can bias the correlations unless the gaps "
            "fall at random.",
            values=count_of(gaps[filled].sum(), "value is", "values are"),
            samples=count_of((filled & ~complete).sum(), "sample"),
            treatment="Samples with a gap were left out."
            if enough
            else "Each pair was correlated over the samples that have both.",
        )
    )
    return complete if enough else filled


def _require_size(n: int, correlation: str) -> None:
    if n < _MIN_NODES:
        raise InputError.of(
            "too-few-series",
            "The table needs at least {fewest} columns of numbers that vary, and has {n}. If it is split "
            "wrongly, set {separator}[[; if each row is a pair, give it as {p_values}]].",
            fewest=_MIN_NODES,
            n=n,
        )
    if n > MAX_NODES[correlation]:
        plain_would_do = n <= MAX_NODES["plain"]
        raise InputError.of(
            "too-many-nodes",
            "{n:,} nodes are too many for {kind}. Keep only the {most:,} that vary most{other}.",
            n=n,
            kind=CORRELATIONS[correlation],
            most=MAX_NODES[correlation],
            other=phrase(", or use {correlation=plain}") if plain_would_do else "",
            fixes=[USE_PLAIN] if plain_would_do else [],
        )


def _require_independent_samples(unit: Floats, closed: bool) -> None:
    """Refuse series that are too short for partial correlations, or too smooth even when prewhitened."""
    degrees_of_freedom(len(unit), unit.shape[1], "partial")
    filtered, autocorrelation = prewhiten(unit, closed)
    if len(autocorrelation):
        require_frequencies(unit_columns(filtered), closed)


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
        raise InputError.of(
            "negative-counts",
            "Log-ratios need counts or shares, and some values are negative. Use {transform=rank}.",
            fixes=[USE_RANKS],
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
    unit = unit[:, typical_nodes(unit)]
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
