"""Rates that differ from node to node, turned into a rate for each pair."""

from dataclasses import dataclass

import numpy as np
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
    """Draw each node's rate from a beta distribution. `owner` of a pair's rate: "out", "in" or "both" ends."""
    strength = 1 / max(spread, 1e-9) - 1
    own = np.nan_to_num(betaincinv(rate * strength, (1 - rate) * strength, rng.random(n)), nan=rate)
    own = np.clip(own, 1e-15, 1 - 1e-15)
    if owner == "both":
        shares = _shared_log_odds(own)
        return PairRates(shares, shares)
    return PairRates(logit(own), np.zeros(n)) if owner == "out" else PairRates(np.zeros(n), logit(own))


def _shared_log_odds(own: Floats) -> Floats:
    """Log-odds x such that node i's pairs, at rates expit(x_i + x_j), average its own rate.

    At a very large spread no such x exists (a node cannot be linked to all while another is linked to
    none), and the iteration stops near the closest that can be had.
    """
    wanted, step = logit(own), _GRID[1] - _GRID[0]
    pair_rate = expit(np.add.outer(_GRID, _GRID))
    shares = wanted - logit(own.mean()) / 2
    for _ in range(25):
        cell, part = np.divmod((np.clip(shares, _GRID[0], _GRID[-2]) - _GRID[0]) / step, 1)
        below = cell.astype(np.int64)
        weight = np.bincount(below, 1 - part, len(_GRID)) + np.bincount(below + 1, part, len(_GRID))
        average = np.clip(pair_rate @ weight / len(own), 1e-300, 1 - 1e-16)
        shares = (shares + np.interp(wanted, logit(average), _GRID)) / 2
    return shares
