"""Each checked node's share of errors, worked out for a funnel plot."""

from typing import NamedTuple

import numpy as np
import scipy  # its sub-packages load on first use, and stats is slow to load

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.rate_estimate import RateEstimate

_MAX_NODES = 2000  # more points than this would only slow the plot
_CURVE_POINTS = 80  # enough for the limits to look smooth


class Funnel(NamedTuple):
    """Each node's `share` of errors in its `trials`, and the 95 % range of even errors at some `sizes`."""

    rate: str
    labels: list[str]
    trials: Ints
    share: Floats
    sizes: Ints
    low: Floats
    high: Floats


def funnel(estimate: RateEstimate, rate: str) -> Funnel:
    """Each checked node's own "alpha" or "beta", with the binomial limits around the pooled rate.

    If there are many nodes, an even sample of them is taken.
    """
    assert estimate.evidence is not None
    table = estimate.evidence[["false", "non_links"] if rate == "alpha" else ["missed", "links"]]
    table = table[table.iloc[:, 1] > 0]
    table = table.iloc[:: 1 + len(table) // _MAX_NODES]
    errors, trials = table.to_numpy().T
    sizes = np.unique(
        np.geomspace(max(trials.min() - 1, 1), trials.max() + 1, _CURVE_POINTS).round().astype(int)
    )
    low, high = scipy.stats.binom.ppf([[0.025], [0.975]], sizes, getattr(estimate.rates, rate)) / sizes
    return Funnel(rate, table.index.tolist(), trials, errors / trials, sizes, low, high)
