"""Whole true histograms drawn from the posterior. Every band and interval is a quantile of these."""

from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.posterior import Posterior
from degrecon_core.model.distribution import Distribution


@dataclass(frozen=True, eq=False)
class Histograms:
    """In draw s, `running[s, i]` nodes lie below `degree[i]`, before a shift common to all nodes.

    The shift stands for the uncertainty of the rates: it takes degree k to ``offset[s] + slope[s] · k``.
    """

    degree: Ints
    running: Floats
    offset: Floats
    slope: Floats
    dither: Floats
    partners: int

    def below(self, edges: Floats | Ints) -> Floats:
        """Draws × edges: the share of nodes with a degree below each edge."""
        edges = np.ceil(edges)
        points = np.column_stack([self.degree, self.degree + 1]).ravel()
        unshifted = (edges - 0.5 - self.offset[:, None]) / self.slope[:, None] + 0.5
        place = np.interp(unshifted, points, np.arange(1, len(points) + 1) // 2)
        whole = np.minimum(place.astype(np.int64), len(self.degree) - 1)
        low, high = (np.take_along_axis(self.running, at, axis=1) for at in (whole, whole + 1))
        shares = np.floor(low + (place - whole) * (high - low) + self.dither[:, None]) / self.running[:, -1:]
        shares[:, edges <= 0], shares[:, edges > self.partners] = 0, 1
        return shares

    def distances(self, *others: Distribution) -> list[float]:
        """How far each distribution is expected to lie from the truth, in W1."""
        degrees = np.unique(np.concatenate([self.degree, *(other.degree for other in others)]))
        ladder = np.concatenate(
            [np.geomspace(1, len(degrees), 150) - 1, np.linspace(0, len(degrees) - 1, 150)]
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


def draw_histograms(posterior: Posterior) -> Histograms:
    """For each draw of the degree distribution, give every node a degree from its posterior."""
    rng, measurement = np.random.default_rng(1), posterior.measurement
    degree, cell, _ = posterior.listing
    in_cells = np.hstack([_fill_cells(posterior, p, chance, rng) for p, chance in posterior.chunks()]).T
    parts = np.bincount(cell)
    counts = np.zeros((len(in_cells), len(degree) + 1))
    for size in np.unique(parts):
        split = rng.multinomial(in_cells[:, parts == size], np.full(size, 1 / size))
        counts[:, 1:][:, parts[cell] == size] = split.reshape(len(in_cells), -1)
    half = rng.standard_normal((2, len(counts) // 2))
    z = np.hstack([half, -half]) / np.sqrt((half**2).mean(axis=1, keepdims=True))
    by_alpha, by_beta = measurement.common_shifts(np.array([0.0, 1.0]))
    offset = z[0] * by_alpha[0]
    slope = np.exp(np.clip(z[0] * (by_alpha[1] - by_alpha[0]) + z[1] * by_beta[1], -20, 20))
    dither = rng.uniform(0.01, 0.99, len(counts))
    return Histograms(degree, counts.cumsum(axis=1), offset, slope, dither, measurement.degrees.partners)


def _fill_cells(posterior: Posterior, p: Floats, chance: Floats, rng: np.random.Generator) -> Ints:
    """Cells × draws. Each row's nodes are dealt out along its cells, one binomial split at a time."""
    matrix = posterior.likelihood.matrix
    filled = np.zeros(p.shape, dtype=np.int64)
    left = np.repeat(posterior.likelihood.count[:, None], p.shape[1], axis=1)
    entry, end = matrix.indptr[:-1], matrix.indptr[1:]
    while len(entry):
        cell = matrix.indices[entry]
        mass = matrix.data[entry, None] * p[cell]
        part = mass / np.maximum(chance, mass)
        part[entry + 1 == end] = 1
        placed = left * (rng.random(part.shape) < part)  # right for a single node, and far quicker
        several = left > 1
        placed[several] = rng.binomial(left[several], part[several])
        somewhere = np.flatnonzero(placed)  # few are, and flat indices take NumPy's quick path
        row, draw = np.divmod(somewhere, p.shape[1])
        np.add.at(filled.reshape(-1), cell[row] * p.shape[1] + draw, placed.reshape(-1)[somewhere])
        left -= placed
        going = left.any(axis=1)
        left, chance, entry, end = left[going], (chance - mass)[going], entry[going] + 1, end[going]
    return filled


def _running_share(distribution: Distribution) -> Floats:
    running = np.cumulative_sum(distribution.probability, include_initial=True)
    return running / (running[-1] or 1)
