"""Rates from repeated measurements of one network."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError, require_share
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate, SightingsTest, normal_reach
from degrecon_core.model.replicates import (
    align,
    as_measurements,
    missing_nodes,
    node_sightings,
    pair_sightings,
)
from degrecon_core.model.text import readable, some
from degrecon_core.routes.repeats.mixture import ALPHA, BETA, DENSITY, NAMES, Mixture, as_rates

_SYMBOLS = "αβ"


def rates_from_replicates(
    networks: Iterable[Any], *, alpha: float | None = None, beta: float | None = None, level: float = 0.9
) -> RateEstimate:
    """Estimate α and β from independent measurements of one network, matched by node label.

    A pair's sightings in R measurements are Binomial(R, α) if it is absent and Binomial(R, 1 − β) if it is
    linked (Newman 2018). The mixture is fitted by maximum likelihood, with 1 − β > α. Intervals come from
    the profile likelihood, widened where errors cluster at nodes. An error that every measurement repeats
    cannot be seen. Time and memory grow with the number of links.

    Parameters
    ----------
    networks
        Networks or networkx graphs. Three give both rates; four or more also give a test of fit.
    alpha, beta
        One rate that is already known, as two measurements require.
    level
        The coverage of the intervals.

    Examples
    --------
    >>> import networkx as nx
    >>> from degrecon_core import perturb
    >>> true = nx.gnm_random_graph(300, 6000, seed=1)
    >>> found = rates_from_replicates([perturb(true, ErrorRates(0.02, 0.2), rng) for rng in range(3)])
    >>> round(found.rates.alpha, 2), round(found.rates.beta, 1)
    (0.02, 0.2)
    """
    nets = as_measurements(networks)
    given = given_rates(len(nets), alpha, beta)
    aligned, missing = align(nets), missing_nodes(nets)
    found = shared_rates(aligned, given, aligned[0].n_pairs, level)
    return replace(found, missing=missing, warnings=[*found.warnings, *_absent(missing, aligned[0].n_nodes)])


def shared_rates(
    aligned: list[Network], given: dict[int, float], n_pairs: int, level: float = 0.9
) -> RateEstimate:
    """One α and β for all measurements and nodes. `n_pairs` may count those of nodes that were never seen."""
    counts, reach = pair_sightings(aligned), normal_reach(level)
    counts[0] += n_pairs - counts.sum()
    mixture = _informative(counts)
    odds, deviance = mixture.fit({})
    _require_agreement(mixture, deviance)
    if given:
        odds, deviance = mixture.fit(given)
    free = [i for i in range(3) if i not in given]
    values = [given.get(i, float(value)) for i, value in enumerate(as_rates(odds))]
    moves, variance = mixture.influence(odds, free)
    inflation, uneven = _clustering(aligned, moves)
    intervals = {}
    for i in free:
        low, high = mixture.profile(odds, free, i, reach**2 * inflation[i])
        intervals[NAMES[i]] = Interval(values[i], min(low, values[i]), max(high, values[i]))
    errors = np.minimum(np.sqrt(variance * inflation), 0.5)
    df = len(aligned) - len(free)
    test = SightingsTest(deviance, df, float(chdtrc(df, deviance))) if df else None
    held = "".join(f", with {_SYMBOLS[i]} = {readable(rate, 6)} given" for i, rate in given.items())
    return RateEstimate(
        ErrorRates(values[ALPHA], values[BETA], alpha_se=errors[ALPHA], beta_se=errors[BETA]),
        f"Estimated from {len(aligned)} repeated measurements of {n_pairs:,} pairs{held}.",
        values[DENSITY],
        intervals,
        level,
        test,
        evidence=pd.DataFrame(
            {"pairs": counts, "expected": mixture.pairs * np.exp(mixture.terms(odds)[0])}
        ).rename_axis("sightings"),
        warnings=[
            *about_copies(aligned),
            *_misfit(test, deviance, bool(given)),
            *_unequal(aligned, mixture),
            *uneven,
            *_vague(intervals, 1 - values[ALPHA] - values[BETA]),
        ],
    )


def given_rates(runs: int, alpha: float | None, beta: float | None) -> dict[int, float]:
    """The rate that is known, if any, under ALPHA or BETA. Refuses too few measurements for the rest."""
    given = {i: require_share(NAMES[i], rate) for i, rate in enumerate((alpha, beta)) if rate is not None}
    if len(given) == 2:
        raise InputError("With both α and β given, nothing is left to estimate. Give at most one of them.")
    if 1 in given.values():
        raise InputError("A rate of 1 leaves no trace of the true network. Give a rate below 1.")
    if runs == 1:
        raise InputError(
            "One measurement identifies neither rate. Give three or more, or two and one of the rates."
        )
    if runs == 2 and not given:
        raise InputError("Two measurements identify only one rate. Give α or β, or a third measurement.")
    return given


def _informative(counts: Ints) -> Mixture:
    if counts.sum() in (counts[0], counts[-1]):
        raise InputError(
            "The measurements have no links, or link every pair, so they cannot identify the rates. "
            "If the files hold scores, set a threshold."
        )
    return Mixture(counts)


def _require_agreement(mixture: Mixture, deviance: float) -> None:
    if chdtrc(2, max(mixture.noise_deviance() - deviance, 0)) > 1e-3:
        raise InputError(
            "The measurements agree no more than unrelated networks would, so they cannot identify the "
            "rates. Check that they measure the same network and label its nodes the same way."
        )


def _clustering(aligned: list[Network], moves: Floats) -> tuple[Floats, list[str]]:
    """How much errors that share a node inflate each variance, and a warning if that is beyond chance.

    Under even errors a node's pairs push α and β at random, whatever its degree, so the square of its total
    push averages the sum of the squares. Any excess is covariance between pairs that share the node.
    """
    modes = ["out", "in"] if aligned[0].directed else ["out"]
    inflation, uneven = np.ones(3), set()
    for mode in modes:
        table = node_sightings(aligned, mode).astype(float)
        for i in (ALPHA, BETA):
            pushes, squares = table @ moves[i], table @ moves[i] ** 2
            pushes -= pushes.sum() * table.sum(axis=1) / table.sum()  # not 0 when the best rate is 0
            if squares.sum() > 1e-100:
                ratio, df = pushes @ pushes / squares.sum(), squares.sum() ** 2 / (squares @ squares)
                inflation[i] += max(ratio - 1, 0) * 2 / len(modes)  # every pair stands at two nodes
                if ratio > 1.25 and chdtrc(df, df * ratio) < 1e-4:
                    uneven.add(("False", "Missed")[i])
    inflation[DENSITY] = inflation.max()
    if not uneven:
        return inflation, []
    return inflation, [
        f"{' and '.join(sorted(uneven)).capitalize()} links pile up on some nodes. The intervals are widened "
        "for it, but errors that recur at a node can pass for truth. A reference can measure the spread."
    ]


def about_copies(aligned: list[Network]) -> list[str]:
    for (i, one), (j, other) in combinations(enumerate(aligned, 1), 2):
        if np.array_equal(one.source, other.source) and np.array_equal(one.target, other.target):
            return [
                f"Measurements {i} and {j} are identical. Copies cannot identify the rates and make them "
                "look too low: use only independent measurements."
            ]
    return []


def _misfit(test: SightingsTest | None, deviance: float, held: bool) -> list[str]:
    # With no count to spare the fit is exact, unless no rates at all can give these counts.
    if not (test.rejected if test else chdtrc(1, deviance) < 0.01):
        return []
    finding = str(test) if test else "No even, independent errors can give these counts of sightings."
    return [
        f"{finding} {'The given rate may be wrong, or some' if held else 'Some'} pairs are easier to detect "
        "than others, or the network changed. The rates are rough, and their intervals too narrow."
    ]


def _unequal(aligned: list[Network], mixture: Mixture) -> list[str]:
    """Cochran's Q: do the measurements differ in size by more than their disagreements allow?"""
    sizes = np.array([net.n_edges for net in aligned])
    split = mixture.counts @ (mixture.seen * mixture.unseen)
    q = mixture.runs**2 * (mixture.runs - 1) * sizes.var() / max(split, 1)
    if chdtrc(mixture.runs - 1, q) > 1e-3:
        return []
    return [
        f"The measurements range from {sizes.min():,} to {sizes.max():,} links, more than chance allows, "
        "so they do not share one α and β. The rates here are an average."
    ]


def _vague(intervals: dict[str, Interval], signal: float) -> list[str]:
    width = sum(ends.high - ends.low for name, ends in intervals.items() if name != "density")
    if width < signal:
        return []
    return ["The measurements barely identify the rates: see the intervals. Add more measurements."]


def _absent(missing: list[list[str]], n_nodes: int) -> list[str]:
    lacking = {run: labels for run, labels in enumerate(missing) if labels}
    if not lacking:
        return []
    return [
        f"Of {n_nodes:,} nodes, {who_lacks(lacking)}. A missing node counts as isolated there. "
        "If it was not measured at all, β is overstated: remove it from every file."
    ]


def who_lacks(lacking: dict[int, list[str]]) -> str:
    """In words, the first few of these measurements, counted from 0, and the labels that each lacks."""
    parts = [
        f"measurement {run + 1} lacks {len(labels):,} ({some(labels, 3)})" for run, labels in lacking.items()
    ]
    return "; ".join(parts[:4]) + (f"; {len(parts) - 4} more lack some" if len(parts) > 4 else "")
