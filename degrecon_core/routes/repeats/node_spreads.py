"""How the rates differ between nodes, from repeated measurements and by the method of moments.

Under even errors a pair's influence on a fitted rate averages 0, whether it is linked or not. So those of one
node's pairs are unrelated, whatever its degree, and any agreement between them measures a spread.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr

from degrecon_core.arrays import Floats
from degrecon_core.routes.repeats.mixture import ALPHA, BETA, DENSITY
from degrecon_core.routes.repeats.patterns import EVIDENT, PatternModel, spread_of

OTHER = {"out": "in", "in": "out"}  # the mode of a pair's other end
_CLEAR = 2  # standard errors; a lasting spread that is only noise would invent links
_MOST_SCATTER, _MOST_SPREAD = 2.0, 0.9  # beyond these, most nodes would have a rate of nearly 0 or 1
_ROUNDS = 3  # of measuring the spreads and refitting the rates; the third changes little


class NodeSpread(NamedTuple):
    """How much one rate differs between nodes.

    `value` is the spread of one measurement, as in `ErrorRates`. The last two are standard deviations of
    what a node adds to the log-odds: on average over these measurements, and alike in every one.
    """

    value: float = 0.0
    standard_error: float = 0.0
    overall: float = 0.0
    lasting: float = 0.0


Spreads = dict[tuple[str, int], NodeSpread]  # by mode, and ALPHA or BETA


def with_spreads(model: PatternModel, n_nodes: dict[str, int]) -> tuple[PatternModel, Spreads]:
    """The spreads that are evident, and the model refitted with them. `n_nodes` are those of each mode."""
    spreads = {(mode, which): NodeSpread() for mode in OTHER for which in (ALPHA, BETA)}
    uneven = [
        (mode, which)
        for mode, which in spreads
        if _between_nodes(model, mode, which, n_nodes[mode], model.influence[0][[which]])[2] < EVIDENT
    ]
    for _ in range(_ROUNDS if uneven else 0):
        spreads |= {
            (mode, which): _spread(model, mode, which, n_nodes[mode], spreads[OTHER[mode], which].lasting)
            for mode, which in uneven
        }
        # A pair takes what both of its ends add.
        false, missed = (np.hypot(spreads["out", i].lasting, spreads["in", i].lasting) for i in (ALPHA, BETA))
        model = replace(model, scatter=(false, missed)).fitted()
    return model, spreads


def _spread(model: PatternModel, mode: str, which: int, n_nodes: int, partner: float) -> NodeSpread:
    """An analysis of variance: a node's rate is a lasting part, plus one that is new in each measurement."""
    rate, moves = model.rates[which].mean(), replace(model, separate=True).moves_by_measurement(which)
    overall, error, _ = _between_nodes(model, mode, which, n_nodes, model.influence[0][[which]])
    runs, unit = len(moves), rate * (1 - rate)
    passing = _between_nodes(model, mode, which, n_nodes, moves - moves.mean(axis=0))[0] * runs / (runs - 1)
    lasting = overall - max(passing, 0) / runs
    if lasting < _CLEAR * error:
        lasting = 0.0

    def scatter(variance: float) -> float:
        least, most = (spread_of(rate, own, partner) for own in (0, _MOST_SCATTER))
        spread = np.clip(variance / unit, least, most)
        return float(brentq(lambda own: spread_of(rate, own, partner) - spread, 0, _MOST_SCATTER, xtol=0.01))

    value = np.clip((lasting + runs * (overall - lasting)) / unit, 0, _MOST_SPREAD)
    return NodeSpread(
        float(value), float(value * error / abs(overall or 1)), scatter(overall), scatter(lasting)
    )


def _between_nodes(
    model: PatternModel, mode: str, which: int, n_nodes: int, moves: Floats
) -> tuple[float, float, float]:
    """The variance between nodes of a rate, its standard error, and the p-value of there being none.

    A row of `moves` says how far a pair of each pattern pushes an estimate of the rate; rows are averaged. If
    a node's rate is off by δ, each of its pairs that the rate applies to pushes by δ / N on average, where N
    counts all such pairs. So the product of two of its pairs' pushes averages (δ / N)².
    """
    patterns, pairs = model.patterns, model.patterns.count.sum()
    ends, pattern = patterns.at_nodes(mode)
    node, partners = pd.factorize(ends)[0], pairs * (1 if patterns.directed else 2) / n_nodes

    def total(value: Floats) -> Floats:
        """For each node, the sum over all its pairs of a value that is given by pattern."""
        return np.bincount(node, value[pattern] - value[0], n_nodes) + value[0] * partners

    def products(value: Floats) -> Floats:
        return total(value) ** 2 - total(value**2)

    linked = model.density + pairs * model.influence[0][DENSITY]  # averages 1 for a link, and 0 otherwise
    applies = linked if which == BETA else 1 - linked
    size = total(model.applies(which))
    weight = 1 / (size + size.mean())  # so that one hub does not decide
    excess = weight * np.mean([products(move) for move in moves], axis=0)
    reach = weight * products(applies / (patterns.count @ applies))
    by_chance = np.sqrt(2 * weight**2 @ np.abs(products(np.mean(moves**2, axis=0))))
    if by_chance == 0 or reach.sum() <= 0:
        return 0.0, 0.0, 1.0
    variance = excess.sum() / reach.sum()
    error = np.linalg.norm(excess - variance * reach) / reach.sum()
    return variance, error, float(ndtr(-excess.sum() / by_chance))
