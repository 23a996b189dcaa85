"""How much the rates differ between nodes, as variance components by the method of moments.

Under even errors a pair's influence on a fitted rate averages 0, whether it is linked or not. So the
influences of one node's pairs are uncorrelated, whatever its degree, and any covariance measures a spread.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from degrecon_core.arrays import Floats
from degrecon_core.routes.repeats.likelihood import (
    ALPHA,
    BETA,
    DENSITY,
    NORMAL_NODES,
    NORMAL_WEIGHTS,
    SIGNIFICANCE_LEVEL,
    LatentClassModel,
    intercept_for,
)

OPPOSITE_MODE = {"out": "in", "in": "out"}  # that of a pair's other end
_MIN_PERSISTENT_Z = 2  # standard errors, by convention; a persistent spread that is noise would invent links
_MAX_NODE_SD, _MAX_SPREAD = 2.0, 0.9  # beyond these, most nodes would have a rate of nearly 0 or 1
_N_ITERATIONS = 3  # of estimating the spreads and refitting the rates; the third changes little


class NodeSpread(NamedTuple):
    """How much one rate differs between nodes.

    Attributes
    ----------
    value, standard_error
        The spread in one measurement, as in `ErrorRates`.
    average_sd
        The standard deviation of a node's effect on the log-odds, averaged over these measurements.
    persistent_sd
        That of the part of its effect that is the same in every measurement.
    """

    value: float = 0.0
    standard_error: float = 0.0
    average_sd: float = 0.0
    persistent_sd: float = 0.0


Spreads = dict[tuple[str, int], NodeSpread]  # by mode, and ALPHA or BETA


class _VarianceComponent(NamedTuple):
    variance: float
    standard_error: float
    p_value: float  # one-sided, of a variance of 0


def fit_spreads(model: LatentClassModel, n_nodes: dict[str, int]) -> tuple[LatentClassModel, Spreads]:
    """The model refitted with the spreads that are significant, and those. `n_nodes` are of each mode."""
    spreads = {(mode, which): NodeSpread() for mode in OPPOSITE_MODE for which in (ALPHA, BETA)}
    significant = [
        (mode, which)
        for mode, which in spreads
        if _between_nodes(model, mode, which, n_nodes[mode], model.influence[[which]]).p_value
        < SIGNIFICANCE_LEVEL
    ]
    for _ in range(_N_ITERATIONS if significant else 0):
        spreads |= {
            (mode, which): _spread(model, mode, which, n_nodes[mode], spreads[OPPOSITE_MODE[mode], which])
            for mode, which in significant
        }
        # A pair's random effect is the sum of the persistent effects of its two ends.
        false, missed = (
            np.hypot(spreads["out", which].persistent_sd, spreads["in", which].persistent_sd)
            for which in (ALPHA, BETA)
        )
        model = replace(model, random_sd=(false, missed)).fitted()
    return model, spreads


def _spread(model: LatentClassModel, mode: str, which: int, n_nodes: int, partner: NodeSpread) -> NodeSpread:
    """One rate's spread, by an analysis of variance of the nodes' rates over R measurements.

    A node's rate is a persistent part plus a transient one that is new in each measurement. So its average
    has the variance persistent + transient / R, and in one measurement it has persistent + transient.
    """
    rate, repeats = model.rates[which].mean(), model.patterns.repeats
    average, error, _ = _between_nodes(model, mode, which, n_nodes, model.influence[[which]])
    influence = replace(model, separate=True).influence_by_measurement(which)
    within = _between_nodes(model, mode, which, n_nodes, influence - influence.mean(axis=0)).variance
    transient = max(within * repeats / (repeats - 1), 0)
    persistent = average - transient / repeats
    if persistent < _MIN_PERSISTENT_Z * error:
        persistent = 0.0
    value = np.clip((persistent + repeats * (average - persistent)) / (rate * (1 - rate)), 0, _MAX_SPREAD)
    sds = (node_effect_sd(rate, variance, partner.persistent_sd) for variance in (average, persistent))
    return NodeSpread(float(value), float(value * error / abs(average or 1)), *sds)


def node_effect_sd(rate: float, variance: float, partner_sd: float = 0.0) -> float:
    """The standard deviation of a node's normal effect on the log-odds that gives its rate this variance.

    The node's rate is an average over its partners, whose own effects have `partner_sd`.
    """

    def variance_at(sd: float) -> float:
        intercept = intercept_for(rate, np.hypot(sd, partner_sd))
        effects = np.add.outer(sd * NORMAL_NODES, partner_sd * NORMAL_NODES)
        by_node = expit(intercept + effects) @ NORMAL_WEIGHTS
        return float(NORMAL_WEIGHTS @ (by_node - NORMAL_WEIGHTS @ by_node) ** 2)

    target = np.clip(variance, variance_at(0), variance_at(_MAX_NODE_SD))
    return float(brentq(lambda sd: variance_at(sd) - target, 0, _MAX_NODE_SD, xtol=0.01))


def _between_nodes(
    model: LatentClassModel, mode: str, which: int, n_nodes: int, influence: Floats
) -> _VarianceComponent:
    """The variance between nodes of a rate, from the cross-products of the influences of each node's pairs.

    A row of `influence` says how far a pair of each pattern moves an estimate of the rate; rows are averaged.
    If a node's rate is off by δ, each of its pairs in the rate's class moves it by δ / N on average, where N
    counts all pairs of that class. So the product of two such pairs' influences averages (δ / N)².
    """
    patterns, n_pairs = model.patterns, model.patterns.count.sum()
    ends, pattern = patterns.at_nodes(mode)
    node, partners = pd.factorize(ends)[0], n_pairs * (1 if patterns.directed else 2) / n_nodes

    def total(value: Floats) -> Floats:
        """For each node, the sum over all its pairs of a value that is given by pattern."""
        return np.bincount(node, value[pattern] - value[0], n_nodes) + value[0] * partners

    def cross_products(value: Floats) -> Floats:
        """For each node, the sum of value · value over all ordered choices of two of its pairs."""
        return total(value) ** 2 - total(value**2)

    is_link = model.density + n_pairs * model.influence[DENSITY]  # averages 1 for a link, and 0 otherwise
    in_class = is_link if which == BETA else 1 - is_link
    size = total(model.class_probability(which))
    weight = 1 / (size + size.mean())  # so that one hub does not decide
    observed = weight * np.mean([cross_products(row) for row in influence], axis=0)
    per_unit_variance = weight * cross_products(in_class / (patterns.count @ in_class))
    null_sd = np.sqrt(2 * weight**2 @ np.abs(cross_products(np.mean(influence**2, axis=0))))
    if null_sd == 0 or per_unit_variance.sum() <= 0:
        return _VarianceComponent(0.0, 0.0, 1.0)
    variance = observed.sum() / per_unit_variance.sum()
    error = np.linalg.norm(observed - variance * per_unit_variance) / per_unit_variance.sum()
    return _VarianceComponent(variance, error, float(ndtr(-observed.sum() / null_sd)))
