"""Corrected counts of links, two-stars and triangles (Chang, Kolaczyk and Yao 2020).

With Y the detected adjacency matrix, Z = (Y − α)/(1 − α − β) is unbiased for the true one, and so is any
product of Z over distinct pairs. Z takes two values, so every sum below reduces to counts of subgraphs of Y.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.counts.limits import count_warnings
from degrecon_core.counts.motifs import shared_neighbours
from degrecon_core.errors import InputError
from degrecon_core.estimators.unseen import estimate_totals
from degrecon_core.messages import Message
from degrecon_core.model.distribution import Interval, central_range
from degrecon_core.model.error_rates import ErrorRates, require_rates, require_signal
from degrecon_core.model.implied import impossible_density, widened
from degrecon_core.model.network import Network, as_network
from degrecon_core.model.rate_estimate import normal_reach

COUNT_NAMES = {
    "links": "Links",
    "density": "Density",
    "two_stars": "Two-stars",
    "triangles": "Triangles",
    "clustering": "Global clustering",
}


@dataclass(frozen=True, eq=False)
class Counts:
    """Corrected statistics of the whole network, each as (estimate, low, high) at `level`.

    Estimates of counts are unbiased, so noise can make them negative; the intervals stay within what is
    possible. `clustering` is 3 · triangles / two-stars, held within 0…1, and NaN without two-stars.
    `detected` has the uncorrected values under the same names. `warnings` is empty when nothing is doubtful.
    """

    links: Interval
    density: Interval
    two_stars: Interval
    triangles: Interval
    clustering: Interval
    detected: dict[str, float]
    level: float
    warnings: list[Message]

    def table(self) -> pd.DataFrame:
        """One row a statistic: detected, estimate, low and high."""
        rows = [(self.detected[name], *getattr(self, name)) for name in COUNT_NAMES]
        index = pd.Index(list(COUNT_NAMES), name="quantity")
        return pd.DataFrame(rows, index, ["detected", *Interval._fields])


def correct_counts(network: Any, rates: ErrorRates, *, level: float = 0.9) -> Counts:
    """Correct the links, density, two-stars, triangles and global clustering of an undirected network.

    A two-star is a pair of links that share a node. Intervals come from an unbiased estimate of the exact
    variance, widened by the standard errors of the rates. The time is Σ min(degree of the two ends) over
    links, and memory grows with the number of links.

    Parameters
    ----------
    network
        The measured network: a `Network` or a networkx graph. If it is not `complete`, its unseen nodes are
        estimated and counted in.
    rates
        The `ErrorRates`. They must be the same at every node, with no spread.
    level
        The coverage of the intervals.

    Returns
    -------
    Counts
        `links`, `density`, `two_stars`, `triangles` and `clustering`, each as (estimate, low, high); their
        `detected` values; and `warnings`. `table()` gives the numbers as a DataFrame.

    References
    ----------
    J. Chang, E. D. Kolaczyk and Q. Yao (2020). Estimation of subgraph densities in noisy networks.
    J. Am. Stat. Assoc.

    Examples
    --------
    >>> import networkx as nx
    >>> from degrecon_core import perturb
    >>> rates = ErrorRates(0.02, 0.2)
    >>> counts = correct_counts(perturb(nx.les_miserables_graph(), rates, rng=1), rates)
    >>> counts.detected["triangles"] < counts.triangles.low < 467 < counts.triangles.high
    True
    """
    net, rates, reach = as_network(network), require_rates(rates), normal_reach(level)
    _require_supported(net, rates)
    unseen = estimate_totals([net], lambda _: rates).unseen["out"]
    motifs = shared_neighbours(net)
    census = _Census(net, motifs, unseen.count)
    # More nodes mean more pairs, and so more false links: the total's own interval widens the others.
    ends = [] if unseen.draws is None else central_range(unseen.draws, level)
    others = [_Census(net, motifs, int(count)) for count in ends]
    pairs = comb(census.n, 2)
    covariance, least = census.covariance(rates)
    # One more true link, two-star or triangle adds at least this much variance. Without it, a count of 0
    # would be certain however many links were missed.
    growth = (1 + rates.beta * (1 - rates.beta) / rates.signal**2) ** np.arange(1, 4) - 1

    def interval(
        statistic: Callable[[_Census, float, float], float], weights: Floats, top: float
    ) -> Interval:
        estimate = statistic(census, rates.alpha, rates.beta)
        down = reach * np.sqrt(np.max([weights @ covariance @ weights, weights**2 @ least, 0]))
        extra = reach**2 * (weights * growth).max() / 2
        moves = np.array([statistic(other, rates.alpha, rates.beta) for other in others]) - estimate
        down, up = np.hypot(
            [down, extra + np.hypot(extra, down)], [moves.min(initial=0), moves.max(initial=0)]
        )
        noisy = Interval(estimate, estimate - down, estimate + up)
        return Interval(
            estimate, *np.clip(widened(noisy, partial(statistic, census), rates, reach)[1:], 0, top).tolist()
        )

    def count(i: int) -> Interval:
        return interval(lambda of, a, b: float(of.corrected(a, b)[i]), np.eye(3)[i], census.most[i])

    links, stars, triangles = count(0), count(1), count(2)
    clustering = Interval(np.nan, 0.0, 1.0)
    if stars.estimate > 1e-6:
        ratio = census.clustering(rates.alpha, rates.beta)
        clustering = Interval(ratio, 0.0, 1.0)
        if stars.low > 0:
            clustering = interval(_Census.clustering, np.array([0, -ratio, 3]) / stars.estimate, 1)
    seen_links, seen_stars, seen_triangles = census.corrected(0, 0).tolist()
    seen_clustering = 3 * seen_triangles / seen_stars if seen_stars else np.nan
    detected = (seen_links, seen_links / net.n_pairs, seen_stars, seen_triangles, seen_clustering)
    return Counts(
        links,
        Interval(*(value / pairs for value in links)),
        stars,
        triangles,
        clustering,
        dict(zip(COUNT_NAMES, detected, strict=True)),
        level,
        impossible_density(net.n_edges, pairs, rates)
        or count_warnings(links, stars, triangles, census.n, rates),
    )


def _require_supported(net: Network, rates: ErrorRates) -> None:
    if net.directed:
        raise InputError.of(
            "undirected-network-needed",
            "Two-stars and triangles are corrected only for undirected networks, and this one is directed "
            "or bipartite. If direction means nothing here, read it with {directed=False}.",
        )
    if not rates.is_even:
        raise InputError.of(
            "option-not-applicable",
            "Two-stars and triangles are corrected only if all nodes have the same error rates: false links "
            "that pile up on a node would pass for true two-stars. To assume equal rates all the same, set "
            "{alpha_spread} and {beta_spread} to 0.",
        )
    if net.n_nodes < 3:
        raise InputError.of(
            "network-too-small",
            "A triangle needs three nodes, and this network has {count}. Give a larger network.",
            count=net.n_nodes,
        )
    require_signal(rates)


class _Census:
    """All that the estimates and their variances need to know of the detected network."""

    def __init__(self, net: Network, motifs: tuple[Floats, float], unseen: int = 0) -> None:
        n, m, degrees = net.n_nodes + unseen, net.n_edges, net.degrees().astype(float)
        shared, cycles = motifs
        stars, triangles = int(degrees @ (degrees - 1)) // 2, int(shared.sum()) // 3
        self.n, self.most = n, np.array([comb(n, 2), 3 * comb(n, 3), comb(n, 3)], dtype=float)
        self.pairs = np.array([comb(n, 2) - m, m], dtype=float)
        one, two = m * (n - 2) - 2 * stars + 3 * triangles, stars - 3 * triangles
        self.triples = np.array([comb(n, 3) - one - two - triangles, one, two, triangles], dtype=float)
        # Sums over pairs of all products of (1, the ends' other links, their shared neighbours).
        ends = degrees[net.source] + degrees[net.target]
        features = np.array([np.ones(m), ends, shared])
        squares, linked = degrees @ degrees, features @ features.T
        mixed = 2 * degrees[net.source] @ degrees[net.target] - squares
        every = [
            [comb(n, 2), (n - 1) * 2 * m, stars],
            [(n - 1) * 2 * m, (n - 2) * squares + 4 * m * m, mixed],
            [stars, mixed, stars + 4 * cycles],
        ]
        features[1] -= 2
        self.moments = (np.array(every, dtype=float) - linked, features @ features.T)

    def corrected(self, alpha: float, beta: float) -> Floats:
        """Unbiased links, two-stars and triangles."""
        z = np.array([-alpha, 1 - alpha]) / (1 - alpha - beta)
        return np.array([self.pairs @ z, self._over_triples(z, np.ones(2)), self._over_triples(z, z) / 3])

    def clustering(self, alpha: float, beta: float) -> float:
        _, stars, triangles = self.corrected(alpha, beta)
        return float(np.clip(3 * triangles / max(stars, 1e-6), 0, 1))

    def covariance(self, rates: ErrorRates) -> tuple[Floats, Floats]:
        """The unbiased covariance of `corrected`, and a part of each variance that is never negative.

        U = Z² − Z is unbiased for a pair's variance. For sums f and g of products of Z, the covariance is
        estimated by Σ ± ∂f · ∂g · ΠU over sets of one (+), two (−) and three (+) pairs, where ∂ is the
        derivative by all pairs of the set.
        """
        a, s, others = rates.alpha, rates.signal, self.n - 2
        z = np.array([-a, 1 - a]) / s
        u = np.array([a * (1 - rates.beta), (1 - a) * rates.beta]) / s**2
        slopes = np.array([[s * s, 0, 0], [-2 * a * others * s, s, 0], [a * a * others, -a, 1]]) / s**2
        covariance = slopes @ (u[0] * self.moments[0] + u[1] * self.moments[1]) @ slopes.T
        stars, mixed, squared = (self._over_triples(u, z**power) for power in range(3))
        triangles = self._over_triples(u, u) / 3
        covariance[1:, 1:] -= [[stars, mixed], [mixed, squared - triangles]]
        return covariance, np.array([self.pairs @ u, stars, triangles])

    def _over_triples(self, sides: Floats, base: Floats) -> float:
        """Σ side · side · base over node triples and choices of base; values are [absent, linked]."""
        (p, q), (r, s) = sides, base
        by_links = [3 * p * p * r, p * p * s + 2 * p * q * r, q * q * r + 2 * p * q * s, 3 * q * q * s]
        return float(self.triples @ by_links)
