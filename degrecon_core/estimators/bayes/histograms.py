"""Whole true histograms drawn from the posterior."""

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.histograms import Histograms


def draw_histograms(draws: Draws) -> Histograms:
    """One whole histogram for each draw of P, with every node given a degree from its posterior.

    Each also gets a shift of all its degrees, drawn from the standard errors of α and β.
    """
    rng, observation = np.random.default_rng(1), draws.observation
    degree, cell, _ = draws.listing
    in_cells = np.hstack([_draw_cell_counts(draws, p, chance, rng) for p, chance in draws.chunks()]).T
    if observation.unseen is not None:
        in_cells += rng.multinomial(*draws.unseen)
    # A cell that lists several degrees shares its nodes among them at random.
    parts = np.bincount(cell)
    counts = np.zeros((len(in_cells), len(degree) + 1))
    for size in np.unique(parts):
        split = rng.multinomial(in_cells[:, parts == size], np.full(size, 1 / size))
        counts[:, 1:][:, parts[cell] == size] = split.reshape(len(in_cells), -1)
    # The errors in α and β are antithetic, with a variance of exactly 1, which steadies the bands.
    half = rng.standard_normal((2, len(counts) // 2))
    z = np.hstack([half, -half]) / np.sqrt((half**2).mean(axis=1, keepdims=True))
    by_alpha, by_beta = observation.common_shifts(np.array([0.0, 1.0]))
    # Both shifts are straight lines in the degree. The slope is taken as a log, to keep it positive.
    offset = z[0] * by_alpha[0]
    slope = np.exp(np.clip(z[0] * (by_alpha[1] - by_alpha[0]) + z[1] * by_beta[1], -20, 20))
    dither = rng.uniform(0.01, 0.99, len(counts))
    return Histograms(degree, counts.cumsum(axis=1), offset, slope, dither, observation.degrees.partners)


def _draw_cell_counts(draws: Draws, p: Floats, chance: Floats, rng: np.random.Generator) -> Ints:
    """Cells × draws: how many nodes fall in each cell, by a multinomial draw for every row at once.

    The multinomial is a chain of conditional binomials along the row's cells. `left` holds the nodes not yet
    placed, and `chance` the posterior mass of the cells not yet visited.
    """
    matrix = draws.likelihood.matrix
    filled = np.zeros(p.shape, dtype=np.int64)
    left = np.repeat(draws.likelihood.count[:, None], p.shape[1], axis=1)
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
        unfinished = left.any(axis=1)
        left, chance, entry, end = (
            left[unfinished],
            (chance - mass)[unfinished],
            entry[unfinished] + 1,
            end[unfinished],
        )
    return filled
