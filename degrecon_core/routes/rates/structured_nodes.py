"""Each node's true degree under structured errors, in agreement with the corrected histogram.

A node keeps its true detected links and gains its missed ones. Draws of those two only rank the nodes: each
draw then gets the degree that the corrected histogram has at its rank (quantile mapping). So the nodes expect
as many hubs as the histogram does.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtri

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.posterior import NODE_QUANTILES
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.implied import ErrorShares

# Both were set for the coverage of the nodes' intervals on the real sets of benchmarks/real_rates.py.
_FALSE_SPREAD = 0.15  # the correlation between two of a node's detected links in being false
_MISSED_DISPERSION = 1.0  # of a node's missed links: their squared coefficient of variation, beyond Poisson's


class NodeDraws(NamedTuple):
    """Distinct detected degrees × draws of the true degree, before they are mapped to a histogram.

    `above` is the number of nodes that rank above each draw. No draw may leave `lowest` … `highest`.
    """

    above: Floats
    lowest: Floats
    highest: Floats | int

    def mapped_to(self, degree: Ints, running: Floats) -> Ints:
        """The draws at their ranks in the mean of these histograms, which are given as in `Histograms`."""
        expected_above = (running[:, -1:] - running[:, 1:]).mean(axis=0)
        mapped = degree[np.searchsorted(-expected_above, -self.above)]
        return np.clip(mapped, self.lowest, self.highest).astype(np.int64)


def draw_nodes(seen: Degrees, shares: ErrorShares, agreement: float, links_error: float) -> NodeDraws:
    """Missed links follow the detected degree as far as the `agreement` of the detected and the true network.

    `links_error` is the standard error of the log of the number of true links.
    """
    (false, missed), degree = shares, seen.degree[:, None].astype(float)
    # All degrees share the same evenly spread chances, so that the draws rise with the detected degree.
    chances = np.random.default_rng(2).permuted(np.tile((np.arange(DRAWS) + 0.5) / DRAWS, (5, 1)), axis=1)

    def shared_out(total: float, propensity: Floats) -> Floats:
        return total * propensity / max(float(seen.share @ propensity[:, 0]), 1e-300)

    # Both kinds of error need room: a node that is linked to nearly all can have few of either.
    room, kept = seen.partners - degree, degree
    if false > 0:  # beta-binomial
        size = 1 / _FALSE_SPREAD - 1
        added = shared_out(false * seen.mean, degree * (seen.partners - (1 - false) * degree))
        added = added * betaincinv(size * false, size * (1 - false), chances[0]) / false
        noise = np.sqrt(added * np.maximum(1 - added / np.maximum(degree, 1), 0)) * ndtri(chances[1])
        kept = np.clip(degree - added + noise, 0, degree)
    # Negative binomial.
    lost = shared_out(
        missed * seen.mean / shares.net_ratio, (agreement * degree / seen.mean + 1 - agreement) * room
    )
    lost = lost * gammaincinv(1 / _MISSED_DISPERSION, chances[2]) * _MISSED_DISPERSION
    lost = np.minimum(lost + np.sqrt(lost) * ndtri(chances[3]), room)
    rough = (kept + lost) * np.exp(links_error * ndtri(chances[4]))
    surely_kept = np.quantile(kept, NODE_QUANTILES[0], axis=1, keepdims=True).round()
    return NodeDraws(_nodes_above(rough, seen.count), surely_kept, degree if missed == 0 else seen.partners)


def _nodes_above(values: Floats, count: Ints) -> Floats:
    """The expected number of nodes above each value, where a row holds the draws for `count` nodes."""
    order = np.argsort(values, axis=None, kind="stable")
    nodes = count[order // values.shape[1]] / values.shape[1]
    above = np.empty(values.size)
    above[order] = nodes.sum() - np.cumsum(nodes) + nodes / 2
    return above.reshape(values.shape)
