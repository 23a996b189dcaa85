"""What the posterior says about each node."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.posterior import Posterior


def node_table(posterior: Posterior) -> pd.DataFrame:
    """Observed degree, posterior mean and central 90 % interval: a row a node, or a distinct degree."""
    data, row = posterior.measurement.degrees, posterior.likelihood.row
    low, high = _quantile(posterior, 0.05), _quantile(posterior, 0.95)
    mean = np.clip((posterior.rows @ posterior.likelihood.cells.middle).round(9), low, high)
    columns = {"estimate": mean[row], "low": low[row], "high": high[row]}
    if data.sequence is None:
        return pd.DataFrame({"observed": data.degree, **columns, "count": data.count})
    return pd.DataFrame({"observed": data.sequence, **columns}, index=data.names)


def at_least(posterior: Posterior, threshold: Floats | Ints) -> Floats:
    """For each row of the likelihood, the chance of a true degree at or above its whole `threshold`."""
    rows, cells = posterior.rows, posterior.likelihood.cells
    by_alpha, by_beta = posterior.measurement.common_shifts(cells.middle)
    blur = np.sqrt(by_alpha**2 + by_beta**2 + (cells.width.astype(float) ** 2 - 1) / 12) + 1e-3
    margin = cells.middle[rows.indices] - np.repeat(threshold, np.diff(rows.indptr)) + 0.5
    chance = np.add.reduceat(rows.data * ndtr(margin / blur[rows.indices]), rows.indptr[:-1])
    possible = threshold <= posterior.measurement.degrees.partners
    return np.where(threshold <= 0, 1, chance.round(12).clip(0, 1) * possible)


def _quantile(posterior: Posterior, share: float) -> Ints:
    """For each row, the lowest degree at which its distribution function reaches `share`, by bisection."""
    low = np.zeros(len(posterior.likelihood.count), dtype=np.int64)
    high = low + posterior.measurement.degrees.partners
    while (low < high).any():
        middle = (low + high) // 2
        reached = at_least(posterior, middle + 1) <= 1 - share
        low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
    return high
