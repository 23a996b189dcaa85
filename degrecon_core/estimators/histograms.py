"""Whole true histograms drawn from a posterior. Every band and interval is a quantile of these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.distribution import Distribution, central_range

_STEPS = 150  # a distance is summed over this many evenly spaced degrees, and as many spaced by equal factors
_PEAK_SHARE = 0.1  # of the draws `between`, about so many have a narrow peak in any one bin: a round number


@dataclass(frozen=True, eq=False)
class Histograms:
    """In draw s, `running[s, i]` nodes lie below `degree[i]`, before a shift common to all nodes.

    A last column of `running` holds the draw's total. The shift stands for the uncertainty of the rates: it
    takes degree k to ``offset[s] + slope[s] · k``. Shifted counts are rounded to whole nodes, upwards from
    a fraction of ``1 − dither[s]``, so that rounding has no bias. For a group's mean, which has fractions
    of a node, one node counts as `unit`. If rates are ranges, `between` has draws spread evenly over them.
    """

    degree: Ints
    running: Floats
    offset: Floats
    slope: Floats
    dither: Floats
    partners: int
    unit: float = 1
    between: "Histograms | None" = None

    @classmethod
    def unshifted(cls, degree: Ints, running: Floats, partners: int, dither: Floats | float) -> Self:
        """Draws that already carry all the uncertainty, and so get no common shift."""
        size = len(running)
        return cls(
            degree, running, np.zeros(size), np.ones(size), np.full(size, dither, dtype=float), partners
        )

    @property
    def is_certain(self) -> bool:
        """Whether all draws are one histogram, as without errors."""
        return bool(
            (self.running == self.running[0]).all() and (self.slope == 1).all() and not self.offset.any()
        )

    def below(self, edges: Floats | Ints) -> Floats:
        """Draws × edges: the share of nodes with a degree below each edge."""
        edges = np.ceil(edges)
        # Degree k covers k … k + 1. Undo the shift on each edge, and read the running count off there.
        points = np.column_stack([self.degree, self.degree + 1]).ravel()
        unshifted = (edges - 0.5 - self.offset[:, None]) / self.slope[:, None] + 0.5
        place = np.interp(unshifted, points, np.arange(1, len(points) + 1) // 2)
        whole = np.minimum(place.astype(np.int64), len(self.degree) - 1)
        low, high = (np.take_along_axis(self.running, at, axis=1) for at in (whole, whole + 1))
        shares = np.floor(low + (place - whole) * (high - low) + self.dither[:, None]) / self.running[:, -1:]
        shares[:, edges <= 0], shares[:, edges > self.partners] = 0, 1
        return shares

    def band(self, heights: Callable[["Histograms"], Floats], level: float) -> tuple[Floats, Floats]:
        """Bounds on the heights of bins. `heights` gives them as draws × bins.

        A peak moves with the rates, so over their ranges only a few draws have it in any one bin.
        """
        low, high = central_range(heights(self), level)
        if self.between is None:
            return low, high
        return low, np.maximum(
            high, np.quantile(heights(self.between), 1 - _PEAK_SHARE * (1 - level), axis=0)
        )

    def distances(self, *others: Distribution) -> list[float]:
        """How far each distribution is expected to lie from the truth, in W1."""
        degrees = np.unique(np.concatenate([self.degree, *(other.degree for other in others)]))
        ladder = np.concatenate(
            [np.geomspace(1, len(degrees), _STEPS) - 1, np.linspace(0, len(degrees) - 1, _STEPS)]
        )
        steps = degrees[np.unique(ladder.round().astype(np.int64))]
        truths, widths = self.below(steps + 1), np.diff(steps, append=steps[-1])
        cdfs = (_running_share(other)[np.searchsorted(other.degree, steps, "right")] for other in others)
        return [float(np.abs(truths - cdf).mean(axis=0) @ widths) for cdf in cdfs]

    def moments(self) -> tuple[Floats, Floats]:
        """Each draw's mean degree and ⟨k²⟩/⟨k⟩."""
        share = np.diff(self.running, axis=1) / self.running[:, -1:]
        mean = share @ self.degree
        variance = np.maximum(share @ self.degree.astype(float) ** 2 - mean**2, 0) * self.slope**2
        shifted = np.clip(self.offset + self.slope * mean, 0, self.partners)
        # A shift cannot push the empty nodes below 0, so it must not blow the ratio up.
        ratio = shifted + variance / np.maximum(np.maximum(shifted, self.slope * mean / 2), 1e-300)
        return shifted, np.minimum(ratio, self.partners)


def _running_share(distribution: Distribution) -> Floats:
    running = np.cumulative_sum(distribution.probability, include_initial=True)
    return running / (running[-1] or 1)
