"""The chance π that a pair is linked, given the rest of the network, fitted without knowing any true link.

A pair's own error is independent of its features, so it is detected with chance α + (1 − α − β)·π.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.logistic import CERTAIN, INTERCEPT_PRIOR, Regression, regress, standardised
from degrecon_core.links.features import Progress, describe
from degrecon_core.links.sample import is_among, sample_pairs
from degrecon_core.model.network import Network, keys_of, link_keys
from degrecon_core.model.node_order import canonical_order, reordered

# Prior standard deviations in log-odds, chosen on the development networks of benchmarks/links.py.
_SLOPE_PRIOR = 0.6
_PRODUCT_PRIOR = 0.1
# These bound the time: the most links, and random pairs, to draw, and the most paths of two steps to follow.
_LIMITS_FOR_LISTING = 200_000, 200_000_000  # where pairs are listed one by one
_LIMITS_FOR_COUNTING = 30_000, 10_000_000  # where they are only counted
_PATHS_PER_LINK = 20  # more are followed for each link
_MAX_FITTED = 250_000  # pairs; more would not change a few dozen coefficients


@dataclass(frozen=True, eq=False)
class Structure:
    """A sample of pairs as `link_keys`, each standing for `weight` pairs, and its regression's `design`.

    Its columns are the intercept, features of the ends, features of the `paths`, and products of the two. The
    rows in `fitted` are those to learn from. `blind` is as in `PairSample`, and `anchored` as in `Features`.
    """

    keys: Ints
    weight: Floats
    linked: Mask
    blind: Mask
    anchored: Mask
    design: Floats
    prior: Floats
    paths: slice
    fitted: Ints

    @property
    def density(self) -> float:
        """The share of links among the `fitted` pairs."""
        weight = self.weight[self.fitted]
        return float((weight @ self.linked[self.fitted] + 0.5) / (weight.sum() + 1))

    def without_loose_ends(self) -> "Structure":
        """Learn only from pairs whose ends both have another link, which any list of links has all of."""
        return replace(self, fitted=self.fitted[self.anchored[self.fitted]])

    def fit_detected(self, start: Regression | None = None, columns: int | None = None) -> Regression:
        """`fit`, with the detected links taken as the true ones. It needs no rates."""
        return self.fit(np.where(self.linked, CERTAIN, -CERTAIN), start, columns)

    def fit(
        self, log_ratio: Floats, start: Regression | None = None, columns: int | None = None
    ) -> Regression:
        """`regress` on the first so many `columns`, or on all."""
        rows, prior = self.fitted, self.prior[:columns]
        first = start.coefficients if start else np.array([logit(self.density)])
        first = np.pad(first, (0, len(prior) - len(first)))
        return regress(self.design[rows, :columns], prior, log_ratio[rows], self.weight[rows], first)


def structure_of(
    net: Network, wanted: Ints | None = None, progress: Progress = lambda share: None
) -> Structure:
    """The regression's rows, the same whatever the order of the nodes. They hold any `wanted` pairs."""
    rng, n, order = np.random.default_rng(0), net.n_nodes, canonical_order(net)
    net = reordered(net, order)
    most_pairs, most_paths = _LIMITS_FOR_COUNTING if wanted is None else _LIMITS_FOR_LISTING
    most_paths += _PATHS_PER_LINK * net.n_edges

    def renumbered(keys: Ints, place: Ints) -> Ints:
        return link_keys(place[keys // n], place[keys % n], n, net.directed)

    wanted = np.zeros(0, np.int64) if wanted is None else renumbered(wanted, np.argsort(order))
    keys, weight, blind = sample_pairs(net, wanted, most_pairs, rng)
    ends, paths, anchored = describe(net, *np.divmod(keys, n), most_paths, progress)
    linked = is_among(keys, keys_of(net))
    balanced = weight / np.maximum(np.where(linked, weight @ linked, weight @ ~linked), 1)
    ends, paths = standardised(np.c_[ends, anchored], balanced), standardised(paths, balanced)
    first, second = ends[:, :1], ends[:, 1:2]
    blocks = [np.ones_like(first), ends, first**2, second**2, first * second]
    design = np.hstack([*blocks, paths, paths * first, paths * second])
    n_ends, n_paths = sum(block.shape[1] for block in blocks), paths.shape[1]
    prior = np.repeat([INTERCEPT_PRIOR, _SLOPE_PRIOR, _PRODUCT_PRIOR], [1, n_ends - 1 + n_paths, 2 * n_paths])
    fitted = np.sort(rng.permutation(len(keys))[:_MAX_FITTED])
    return Structure(
        renumbered(keys, order),
        weight,
        linked,
        blind,
        anchored,
        design,
        prior,
        slice(n_ends, n_ends + n_paths),
        fitted,
    )
