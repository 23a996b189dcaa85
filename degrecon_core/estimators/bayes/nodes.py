"""What the posterior says about each node."""

import numpy as np
from scipy.special import ndtr

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.posterior import NODE_QUANTILES, NodeEstimates

_MIN_SD = 1e-3  # in degrees: avoids a division by 0, and is far too small to move a chance


def node_estimates(draws: Draws) -> NodeEstimates:
    """The posterior mean and interval for each node, or for each distinct degree."""
    row = draws.likelihood.row
    low, high = (_quantile(draws, share) for share in NODE_QUANTILES)
    mean = (draws.rows @ draws.likelihood.cells.middle).round(9)
    return NodeEstimates(mean[row], low[row], high[row])


def at_least(draws: Draws, threshold: Floats | Ints) -> Floats:
    """For each row of the likelihood, the chance of a true degree at or above its `threshold`.

    That is Σ posterior(cell) · Φ((middle − threshold + ½) / sd) over the cells. The sd allows for the
    standard errors of the rates, and for the cell's own width as a uniform distribution.
    """
    rows, cells = draws.rows, draws.likelihood.cells
    by_alpha, by_beta = draws.observation.common_shifts(cells.middle)
    sd = np.sqrt(by_alpha**2 + by_beta**2 + (cells.width.astype(float) ** 2 - 1) / 12) + _MIN_SD
    # The half is a continuity correction: a degree that rounds to the threshold reaches it.
    margin = cells.middle[rows.indices] - np.repeat(threshold, np.diff(rows.indptr)) + 0.5
    chance = np.add.reduceat(rows.data * ndtr(margin / sd[rows.indices]), rows.indptr[:-1])
    possible = threshold <= draws.observation.degrees.partners
    return np.where(threshold <= 0, 1, chance.round(12).clip(0, 1) * possible)


def _quantile(draws: Draws, share: float) -> Ints:
    """For each row, the lowest degree at which its distribution function reaches `share`, by bisection."""
    low = np.zeros(len(draws.likelihood.count), dtype=np.int64)
    high = low + draws.observation.degrees.partners
    while (low < high).any():
        middle = (low + high) // 2
        reached = at_least(draws, middle + 1) <= 1 - share
        low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
    return high
