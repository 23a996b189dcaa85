"""Changes to the shape of many histograms at once, each held as a row of its CDF."""

from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import expit, logit

from degrecon_core.arrays import Floats, Ints

_SHAPE_TERMS = 8  # cosines in a change of shape
_SHAPE_GRID = 64  # quantiles at which that change is worked out
_SOLVED_AT = 200  # evenly spaced degrees, at most, on which a mean is worked out
_LARGEST_SHIFT = 80.0  # in log-odds; enough to carry any degree across all others


class PowerTransform(NamedTuple):
    """Rows of histograms whose degrees are each raised to a `power` and rescaled.

    In row s, a share `cdf[s, i]` lies below `degree[i]`, and degree k covers k … k + 1. The transform is
    logit u → power · logit u + shift, for u = k / (partners + 1): a power law that stays within the partners.
    """

    degree: Ints
    cdf: Floats
    power: Floats
    partners: int

    def at_mean(self, mean: Floats, listed: Ints) -> Floats:
        """Rows × `listed`: the share at or below each degree, with the shift that gives the `mean`."""
        coarse = degree_grid(self.degree, self.partners, _SOLVED_AT)

        def log_odds(mean: Floats) -> Floats:  # nearly straight in the shift, so that few steps find it
            return logit((mean + 0.5) / (self.partners + 1))

        wanted = log_odds(mean.clip(1e-9, self.partners - 1e-9))

        def excess(shift: Floats, rows: Ints) -> Floats:
            return log_odds(np.diff(self._cdf_at(coarse, shift, rows), prepend=0) @ coarse) - wanted[rows]

        rows, ends = np.arange(len(mean)), (-_LARGEST_SHIFT, _LARGEST_SHIFT)
        shift = find_root(excess, ends, args=(rows,), tolerances={"xatol": 1e-4}).x
        return self._cdf_at(listed, np.nan_to_num(shift), rows)

    def _cdf_at(self, listed: Ints, shift: Floats, rows: Ints) -> Floats:
        """Each listed degree takes the mass up to half-way to the next."""
        edges = logit((listed[:-1] + listed[1:] + 1) / 2 / (self.partners + 1))
        before = expit((edges - shift[:, None]) / self.power[rows, None]) * (self.partners + 1)
        points = np.column_stack([self.degree, self.degree + 1]).ravel()
        place = np.interp(before, points, np.arange(1, len(points) + 1) // 2)
        whole = np.minimum(place.astype(np.int64), len(self.degree) - 1)
        low, high = self.cdf[rows[:, None], whole], self.cdf[rows[:, None], whole + 1]
        return np.pad(low + (place - whole) * (high - low), ((0, 0), (0, 1)), constant_values=1)


def reweighted(cdf: Floats, deviation: float, rng: np.random.Generator) -> Floats:
    """Each row with its nodes reweighted by a smooth random function of their rank.

    To first order this adds `deviation` times a Brownian bridge, which is how a sample's CDF errs.
    """
    ranks = np.linspace(0, 1, _SHAPE_GRID + 1)
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, _SHAPE_TERMS + 1), ranks[:-1] + ranks[1] / 2))
    weights = np.exp(deviation * rng.standard_normal((len(cdf), _SHAPE_TERMS)) @ cosines)
    warps = np.cumulative_sum(weights, axis=1, include_initial=True)
    return np.array([np.interp(row, ranks, warp / warp[-1]) for row, warp in zip(cdf, warps, strict=True)])


def degree_grid(degree: Ints, partners: int, size: int) -> Ints:
    """Up to `size` degrees evenly over twice the range of these, and steps of 2 % from 0 to `partners`."""
    reach = (degree[-1] - degree[0]) // 2 + 1
    low, high = max(degree[0] - reach, 0), min(degree[-1] + reach, partners)
    ladder = np.geomspace(1, partners + 1, 2 + int(50 * np.log(partners + 1))) - 1
    return np.unique(np.r_[np.linspace(low, high, min(size, high - low + 1)), ladder].round()).astype(
        np.int64
    )
