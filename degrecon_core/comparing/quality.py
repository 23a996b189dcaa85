"""Differences in the quality of two sides' samples, which matching their number cannot mend."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from degrecon_core.analysis.request import Design
from degrecon_core.arrays import Floats
from degrecon_core.comparing.contrast import t_test
from degrecon_core.comparing.result import possessive
from degrecon_core.errors import InputError
from degrecon_core.estimators.goodness import p_in_words
from degrecon_core.messages import Message
from degrecon_core.model.text import percent
from degrecon_core.routes.correlations import correlations

_SIGNIFICANCE = 0.01  # of each check, so that equal groups are seldom warned by any
# Judgements of the least difference between the sides that is worth a warning.
_MIN_AUTOCORRELATION_GAP = 0.01  # at lag 1
_MIN_BURST_GAP = 0.03  # in the standard deviation of log DVARS²
_MIN_MISSING_GAP = 0.05  # in the share of values that are missing
_MAX_SAMPLE_RATIO = 1.1  # of matrices; the noise in their correlations then differs by 5 %
_MIN_ATTENUATION = 0.05  # the log of a factor that is common to all correlations
_MAX_MISFIT = 1.5  # of a common factor: the residual variance over that of sampling
_MAX_BARTLETT_FACTOR = 1.15  # up to here, a test at 5 % that ignores the autocorrelation alarms 7 % at most
_EXAMINED_NODES = 300
_COMPONENTS = 10
_RISK = "That alone can make or hide a difference in degree."


def windows(table: Floats, length: int) -> list[Floats]:
    """2⌈n/length⌉ − 1 evenly spaced windows of the n samples, which overlap by half or more."""
    starts = np.linspace(0, len(table) - length, 2 * -(-len(table) // length) - 1).round().astype(int)
    return [table[start : start + length] for start in starts]


def correlation_matrix(values: Floats) -> Floats:
    """Of samples × nodes, with NaN in the gaps."""
    gaps = np.isnan(values)
    if not gaps.any():
        return correlations.cosines(correlations.unit_columns(values))
    mean = np.nansum(values, axis=0) / np.maximum((~gaps).sum(axis=0), 1)
    return correlations.cosines(np.where(gaps, 0, values - mean), present=1.0 - gaps)


def _examined(table: Floats) -> Floats:
    return table[:, :: -(-table.shape[1] // _EXAMINED_NODES)]


def _bartlett_factor(table: Floats) -> float:
    autocorrelation = correlations.autocorrelations(np.nan_to_num(_examined(table)))
    return float(correlations.bartlett_factors(autocorrelation.mean(axis=1, keepdims=True))[0, 0])


def require_independent_rows(*tables: Floats) -> None:
    if max(map(_bartlett_factor, tables)) > _MAX_BARTLETT_FACTOR:
        raise InputError.of(
            "single-time-series",
            "These are two single time series: each sample resembles the last. One recording a side cannot "
            "tell a difference from the drift within a recording, and every test that was tried raised false "
            "alarms. Give several recordings a side. If the rows are independent and only sorted, shuffle "
            "them.",
        )


def _indicators(window: Floats) -> tuple[float, float, float]:
    """The lag-1 autocorrelation; how much the size of the steps between samples varies; the share of gaps.

    The size of a step is DVARS, which head motion raises (Power et al. 2012, NeuroImage 59, 2142). It
    is taken over whitened principal components, or else stronger correlations alone would make it vary more.
    """
    unit = correlations.unit_columns(np.nan_to_num(window))
    components = np.linalg.svd(np.diff(unit, axis=0), full_matrices=False)[0]
    steps = np.square(components[:, : min(_COMPONENTS, len(unit) // 4)]).sum(axis=1)
    bursts = np.log(steps + 0.01 * steps.mean() + 1e-300).std()  # the floor is for samples that repeat
    return float((unit[1:] * unit[:-1]).sum(axis=0).mean()), float(bursts), float(np.isnan(window).mean())


def about_quality(
    a: Sequence[Floats], b: Sequence[Floats], design: Design, differs: bool
) -> Iterator[Message]:
    """`differs` says whether the mean degrees did."""
    length = min(map(len, (*a, *b)))
    first, second = (
        np.array([np.mean([*map(_indicators, windows(_examined(t), length)[::2])], axis=0) for t in group])
        for group in (a, b)
    )
    ours, theirs = first.mean(axis=0), second.mean(axis=0)
    p = t_test(first, second, design.paired).p_value if len(a) > 1 else np.array([1.0, 1.0, 0.0])
    least = [_MIN_AUTOCORRELATION_GAP, _MIN_BURST_GAP, _MIN_MISSING_GAP]
    unequal = (p < _SIGNIFICANCE) & (np.abs(theirs - ours) > least)
    higher = [design.names[int(is_b)] for is_b in theirs > ours]
    if unequal[0]:
        yield Message(
            "autocorrelations-differ",
            "The groups differ in autocorrelation ({a:.2f} against {b:.2f} from one sample to the next), as "
            "with unequal noise, filtering or sampling rates. {risk} Process both alike.",
            a=ours[0],
            b=theirs[0],
            risk=_RISK,
        )
    elif unequal[1]:
        yield Message(
            "bursts-differ",
            "{side} has more sudden bursts in all nodes at once, as head motion makes ({p}). "
            "{risk} Compare groups that are matched for motion.",
            side=higher[1],
            p=p_in_words(p[1]),
            risk=_RISK,
        )
    elif differs and (weaker := _attenuated(a, b, design.names)):
        yield Message(
            "correlations-attenuated",
            "{weaker} Noisier measurement would do just that, and these data cannot tell it from a real "
            "difference. Check that both sides were measured equally well.",
            weaker=weaker,
        )
    if unequal[2]:
        yield Message(
            "gaps-differ",
            "{side} has more gaps ({more} of its values, against {fewer}), so the amounts of data are not "
            "matched. {risk} Leave out the nodes or samples with most gaps.",
            side=higher[2],
            more=percent(max(ours[2], theirs[2])),
            fewer=percent(min(ours[2], theirs[2])),
            risk=_RISK,
        )


def _attenuated(a: Sequence[Floats], b: Sequence[Floats], names: Sequence[str]) -> str:
    """A sentence if one side's correlations are the other's times a common factor (Spearman 1904).

    It is for independent samples: in time series, noise shows in the autocorrelation.
    """
    if np.median([*map(_bartlett_factor, (*a, *b))]) > _MAX_BARTLETT_FACTOR:
        return ""
    upper = np.triu_indices(_examined(a[0]).shape[1], 1)
    first, second = (
        np.mean([correlation_matrix(_examined(t))[upper] for t in side], axis=0) for side in (a, b)
    )
    noises = [
        np.square(1 - np.square(r)).mean() * np.mean([1 / len(t) for t in side]) / len(side)
        for r, side in ((first, a), (second, b))
    ]
    signals = [np.square(r).mean() - noise for r, noise in zip((first, second), noises, strict=True)]
    if min(signals) <= 0:
        return ""
    factor = (signals[1] / signals[0]) ** 0.5
    misfit = np.square(second - factor * first).mean() / (noises[1] + factor**2 * noises[0])
    if misfit > _MAX_MISFIT or abs(np.log(factor)) < _MIN_ATTENUATION:
        return ""
    weak, ratio = (names[1], factor) if factor < 1 else (names[0], 1 / factor)
    return f"All of {possessive(weak, 'correlations')} are about {ratio:.2f} times the other side's."


def about_amounts(a: int | None, b: int | None, names: Sequence[str]) -> Iterator[Message]:
    """A warning if the two sides' matrices come from unequal numbers of samples."""
    if a and b and max(a, b) > _MAX_SAMPLE_RATIO * min(a, b):
        yield Message(
            "amounts-not-matched",
            "The matrices of {side} come from fewer samples ({fewer:,} against {more:,}), so sampling noise "
            "adds more links to them. {risk} Compare the series themselves, or compute all matrices from "
            "equally many samples.",
            side=names[int(b < a)],
            fewer=min(a, b),
            more=max(a, b),
            risk=_RISK,
        )


def about_minimum(mean_degree: pd.Series, n_nodes: int) -> Iterator[Message]:
    """A warning if the minimum correlation leaves nothing to compare."""
    few, many = sorted(mean_degree[["a", "b"]])
    if many < 1 / n_nodes or few > n_nodes - 1 - 1 / n_nodes:
        yield Message(
            "minimum-too-extreme",
            "{what} pair is a link at this minimum correlation, so no difference could show. {change} "
            "{min_correlation}.",
            what="Hardly any" if many < 1 else "Nearly every",
            change="Lower" if many < 1 else "Raise",
        )


def about_lengths(names: Sequence[str], a: Sequence[Floats], b: Sequence[Floats]) -> Iterator[Message]:
    """A warning if one short table costs all the others most of their samples."""
    lengths = [len(table) for table in (*a, *b)]
    if min(lengths) < min(np.median([*map(len, side)]) for side in (a, b)) / 2:
        yield Message(
            "short-table",
            "{name} has only {length:,} samples, and all tables are cut to that length, which blurs real "
            "differences. Leave it out.",
            name=names[int(np.argmin(lengths))],
            length=min(lengths),
        )
