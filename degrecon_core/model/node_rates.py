"""Rates that differ from node to node, turned into a rate for each pair."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaincinv, expit, logit

from degrecon_core.arrays import Floats, Ints

_GRID = np.linspace(-60, 60, 481)


@dataclass(frozen=True)
class PairRates:
    """The pair (i, j) has the rate whose log-odds are ``start[i] + end[j]``."""

    start: Floats
    end: Floats

    def of(self, source: Ints, target: Ints) -> Floats:
        return expit(self.start[source] + self.end[target])

    def largest(self, sources: Ints, targets: Ints) -> float:
        return float(expit(self.start[sources].max() + self.end[targets].max()))


def draw_pair_rates(n: int, rate: float, spread: float, owner: str, rng: np.random.Generator) -> PairRates:
    """Draw each node's rate from a beta distribution. A pair takes its `owner`'s: "out", "in" or "both"."""
    strength = 1 / max(spread, 1e-9) - 1
    own = np.nan_to_num(betaincinv(rate * strength, (1 - rate) * strength, rng.random(n)), nan=rate)
    own = np.clip(own, 1e-15, 1 - 1e-12)
    if owner == "both":
        shares = _shared_log_odds(own)
        return PairRates(shares, shares)
    return PairRates(logit(own), np.zeros(n)) if owner == "out" else PairRates(np.zeros(n), logit(own))


def _shared_log_odds(own: Floats) -> Floats:
    """Log-odds x such that node i's pairs, at rates expit(x_i + x_j), average its own rate.

    At a very large spread no such x exists (a node cannot be linked to all while another is linked to
    none), and the nodes then differ less than asked. The overall mean is always met.
    """
    wanted, pair_rate = logit(own), expit(np.add.outer(_GRID, _GRID))
    shares = wanted - logit(own.mean()) / 2
    for _ in range(25):
        average = np.clip(pair_rate @ _on_grid(shares), 1e-300, 1 - 1e-16)
        shares = (shares + np.interp(wanted, logit(average), _GRID)) / 2
    weight = _on_grid(shares)
    sums, sum_weight = (
        np.linspace(2 * _GRID[0], 2 * _GRID[-1], 2 * len(_GRID) - 1),
        np.convolve(weight, weight),
    )
    return shares + brentq(lambda shift: sum_weight @ expit(sums + 2 * shift) - own.mean(), -100, 100)


def _on_grid(values: Floats) -> Floats:
    """The distribution of the values, each split between its two neighbours on the grid."""
    cell, part = np.divmod((np.clip(values, _GRID[0], _GRID[-2]) - _GRID[0]) / (_GRID[1] - _GRID[0]), 1)
    below = cell.astype(np.int64)
    return (np.bincount(below, 1 - part, len(_GRID)) + np.bincount(below + 1, part, len(_GRID))) / len(values)
