"""Could independent errors at these rates have given this network?

Under independent errors a pair is detected with a chance between α and 1 − β, whatever the rest of the
network looks like. So pairs are ranked by the rest of the network alone, and the test asks whether the
least likely are detected less often than α, or the likeliest more often than 1 − β.
"""

import hashlib
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betainc, expit, logit

from degrecon_core.arrays import Floats
from degrecon_core.links.structure import Structure
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network

LEVEL = 0.04  # with the test of fit beside it, under 5 % of independent measurements are rejected
LOWEST_SHARES = (1 / 20, 1 / 8, 1 / 3, 2 / 3)  # of all pairs: the groups at the bottom
_MIN_TOP_GROUP = 12  # pairs in the smallest group at the top
_GROWTH = 2.5  # the factor from one such group to the next
TOLERANCE = 0.2  # in log-odds: rates are rounded, and α rests on an estimated number of nodes
_STANDARD_ERRORS = 2.0  # of estimated rates, allowed beyond that
_CACHE_SIZE = 64  # networks


class PairGroups(NamedTuple):
    """Nested groups at one end of the ranking: in each, so many `pairs`, of which so many were `detected`."""

    pairs: Floats
    detected: Floats


class Extremes(NamedTuple):
    """The pairs that the structure makes least likely, and likeliest. They do not depend on the rates."""

    lowest: PairGroups
    highest: PairGroups


class IndependenceTest(NamedTuple):
    """The `p_value`, and the group that speaks most against independent errors.

    It lies `at_the_top` of the ranking or at the bottom. A share `seen` of its pairs were detected, where
    independent errors allow at most, or at least, `allowed`.
    """

    p_value: float
    at_the_top: bool = True
    seen: float = 0.0
    allowed: float = 0.0

    @property
    def rejected(self) -> bool:
        return self.p_value < LEVEL


def independence_test(
    extremes: Extremes, rates: ErrorRates, all_pairs_possible: bool = True, tolerance: float = TOLERANCE
) -> IndependenceTest:
    """The smallest binomial tail of an end's groups, times their number and the two ends (Bonferroni).

    Unless `all_pairs_possible`, the least likely pairs may be impossible ones, and are not tested. Each rate
    may be lower than stated by the `tolerance`, in log-odds.
    """
    tests = [IndependenceTest(1.0)]
    ends = [(True, extremes.highest, rates.beta, rates.beta_se)]
    if all_pairs_possible:
        ends.append((False, extremes.lowest, rates.alpha, rates.alpha_se))
    for at_the_top, (pairs, detected), rate, error in ends:
        if not len(pairs):
            continue
        # A pair at the top is missed with a chance of at least β; one at the bottom is seen with at least α.
        count = pairs - detected if at_the_top else detected
        least = expit(logit(max(rate - _STANDARD_ERRORS * error, 0)) - tolerance)
        tails = np.where(count < pairs, betainc(np.maximum(pairs - count, 1e-9), count + 1, 1 - least), 1)
        worst = int(np.argmin(tails))
        p_value, seen = min(1.0, 2 * len(pairs) * float(tails[worst])), detected[worst] / pairs[worst]
        tests.append(IndependenceTest(p_value, at_the_top, float(seen), 1 - rate if at_the_top else rate))
    return min(tests, key=lambda test: test.p_value)


def extremes_of(net: Network, structure: Callable[[], Structure]) -> Extremes:
    """Rank the pairs of `net`, whose `structure` is asked for only if this network was not ranked lately."""
    slot = _slot(_digest(net))
    if not slot:
        slot.append(_extremes(structure().without_loose_ends()))
    return slot[0]


@lru_cache(_CACHE_SIZE)
def _slot(digest: bytes) -> list[Extremes]:
    """Where a network's few dozen counts are kept. Neither its labels nor its links are."""
    return []


def _digest(net: Network) -> bytes:
    digest = hashlib.sha256(repr((net.n_nodes, net.directed)).encode())
    labels = pd.util.hash_array(net.names.to_numpy(), categorize=False)  # they break ties in the nodes' order
    for part in (net.source, net.target, net.side("out"), net.side("in"), labels):
        digest.update(np.ascontiguousarray(part).data)
    return digest.digest()


def _extremes(structure: Structure) -> Extremes:
    rows = structure.fitted
    if not structure.linked[rows].any():
        return Extremes(*[PairGroups(np.zeros(0), np.zeros(0))] * 2)
    rows = rows[np.argsort(_left_out_odds(structure), kind="stable")]
    linked, weight = structure.linked[rows], structure.weight[rows]
    # Where only a share of the links was drawn, the pairs are thinned alike, to keep the count binomial.
    pairs = np.cumsum(weight) / weight[linked].max()
    last = np.searchsorted(pairs, np.array(LOWEST_SHARES) * pairs[-1])
    lowest = PairGroups(pairs[last], np.cumsum(weight * linked)[last] / weight[linked].max())
    # The few likeliest non-links that a sample misses would weigh much, so only blind pairs count at the top.
    from_the_top = np.cumsum(linked[structure.blind[rows]][::-1])
    sizes = np.unique((_MIN_TOP_GROUP * _GROWTH ** np.arange(12)).astype(np.int64))
    sizes = sizes[sizes <= min(len(from_the_top), max(linked.sum(), _MIN_TOP_GROUP))]
    return Extremes(lowest, PairGroups(sizes.astype(float), from_the_top[sizes - 1].astype(float)))


def _left_out_odds(structure: Structure) -> Floats:
    """Each fitted pair's log-odds of being detected, by a regression that has not seen that pair.

    One Newton step stands for each refit (Pregibon 1981, Ann. Statist. 9, 705).
    """
    fit, design = structure.fit_detected(), structure.design[structure.fitted]
    odds = design @ fit.coefficients
    chance, variance = expit(odds), np.vecdot(design @ fit.covariance, design)
    leverage = np.minimum(variance * chance * (1 - chance), 0.9)
    return odds - variance * (structure.linked[structure.fitted] - chance) / (1 - leverage)
