"""The chance π that a pair is linked, given the rest of the network, fitted without knowing any true link.

A pair's own error is independent of its features, so it is detected with chance α + (1 − α − β)·π.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.logistic import INTERCEPT_PRIOR, Regression, regress, standardised
from degrecon_core.links.features import Progress, describe
from degrecon_core.links.sample import sample_pairs
from degrecon_core.model.network import Network, keys_of

# Prior standard deviations in log-odds, chosen on the development networks of benchmarks/links.py.
_SLOPE_PRIOR, _PRODUCT_PRIOR = 0.6, 0.1
_MOST_FITTED = 250_000  # pairs; more would not change a few dozen coefficients


@dataclass(frozen=True, eq=False)
class Structure:
    """A sample of pairs as `link_keys`, each standing for `weight` pairs, and its regression's `design`.

    Its columns are the intercept, features of the ends, features of the `paths`, and products of the two. The
    rows in `fitted` are those to learn from.
    """

    keys: Ints
    weight: Floats
    linked: Mask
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

    def fit(
        self, log_ratio: Floats, start: Regression | None = None, columns: int | None = None
    ) -> Regression:
        """The regression on the first so many `columns`, or on all. `log_ratio` is as in `regress`."""
        rows, prior = self.fitted, self.prior[:columns]
        first = start.coefficients if start else np.array([logit(self.density)])
        first = np.pad(first, (0, len(prior) - len(first)))
        return regress(self.design[rows, :columns], prior, log_ratio[rows], self.weight[rows], first)


def structure_of(net: Network, wanted: Ints, progress: Progress = lambda share: None) -> Structure:
    """The sample holds the links of `net`, and the `wanted` pairs."""
    rng, links = np.random.default_rng(0), keys_of(net)
    keys, weight = sample_pairs(net, np.r_[links, wanted], rng)
    ends, paths, anchored = describe(net, *np.divmod(keys, net.n_nodes), progress)
    linked = np.isin(keys, links)
    balanced = np.where(linked, 1 / max(len(links), 1), weight / max(weight[~linked].sum(), 1))
    ends, paths = standardised(np.c_[ends, anchored], balanced), standardised(paths, balanced)
    first, second = ends[:, :1], ends[:, 1:2]
    blocks = [np.ones_like(first), ends, first**2, second**2, first * second]
    design = np.hstack([*blocks, paths, paths * first, paths * second])
    n_ends, n_paths = sum(block.shape[1] for block in blocks), paths.shape[1]
    prior = np.repeat([INTERCEPT_PRIOR, _SLOPE_PRIOR, _PRODUCT_PRIOR], [1, n_ends - 1 + n_paths, 2 * n_paths])
    fitted = np.sort(rng.permutation(len(keys))[:_MOST_FITTED])
    return Structure(keys, weight, linked, anchored, design, prior, slice(n_ends, n_ends + n_paths), fitted)
