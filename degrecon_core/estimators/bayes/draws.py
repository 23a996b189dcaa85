"""From draws of the degree distribution to every node's true degree, and the histogram that they point to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Likelihood
from degrecon_core.estimators.bayes.truncation import draw_unseen
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.distribution import Distribution

_MAX_LISTED_DEGREES = 30_000  # degrees in a result; beyond this, wide cells list only some of theirs
_NEGLIGIBLE_NODES = 1e-3  # expected nodes, in a tail that is not listed
_CHUNK = 4_000_000  # numbers held at once


@dataclass(frozen=True, eq=False)
class Draws:
    """`mass[s, j]` is the mass that draw s of the degree distribution gives to cell j of the likelihood."""

    observation: Observation
    likelihood: Likelihood
    mass: Floats

    def chunks(self) -> Iterator[tuple[Floats, Floats]]:
        """Pairs of P (cells × draws) and A·P (rows × draws), for a few draws at a time to save memory."""
        matrix = self.likelihood.matrix
        for some in np.array_split(self.mass, 1 + len(self.mass) * matrix.shape[0] // _CHUNK):
            yield some.T, matrix @ some.T

    @cached_property
    def expected(self) -> Floats:
        """Draws × cells: how many nodes each cell is expected to hold, given the draw and the data.

        By Bayes' rule, a node of row r lies in cell j with chance P[j] · A[r, j] / (A·P)[r].
        """
        matrix, count = self.likelihood.matrix, self.likelihood.count[:, None]
        return np.hstack([p * (matrix.T @ (count / chance)) for p, chance in self.chunks()]).T

    @cached_property
    def unseen(self) -> tuple[Ints, Floats]:
        """For an observation that lacks nodes: how many in each draw, and their share in each cell."""
        return draw_unseen(self.observation, self.likelihood.cells.middle, self.mass)

    @cached_property
    def rows(self) -> sparse.csr_array:
        """Rows × cells: a node's posterior, P[j] · A[r, j] / (A·P)[r], averaged over the draws."""
        matrix = self.likelihood.matrix
        row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        weight = np.zeros(matrix.nnz)
        for p, chance in self.chunks():
            for part in np.array_split(np.arange(matrix.nnz), 1 + matrix.nnz * p.shape[1] // _CHUNK):
                weight[part] += (p[matrix.indices[part]] / chance[row[part]]).sum(axis=1)
        return sparse.csr_array((matrix.data * weight / len(self.mass), matrix.indices, matrix.indptr))

    @cached_property
    def listing(self) -> tuple[Ints, Ints, Floats]:
        """The degrees that a result lists, the cell of each, and the share of that cell up to and with it."""
        cells = self.likelihood.cells
        max_parts = (
            max(1, _MAX_LISTED_DEGREES // len(cells.width))
            if cells.width.sum() > _MAX_LISTED_DEGREES
            else _MAX_LISTED_DEGREES
        )
        parts = np.minimum(cells.width, max_parts)
        cell = np.repeat(np.arange(len(parts)), parts)
        share = (np.arange(len(cell)) - (np.cumsum(parts) - parts)[cell] + 1) / parts[cell]
        within = (share - 0.5 / parts[cell]) * cells.width[cell]
        return cells.start[cell] + within.astype(np.int64), cell, share

    def estimate(self) -> Distribution:
        """The histogram whose CDF is the posterior median, which minimises the expected W1.

        W1, the earth mover's distance, is the sum of the absolute errors of the CDF, and a median
        minimises an absolute error.
        """
        degree, cell, share = self.listing
        n, expected = self.observation.filled.n_nodes, self.expected
        if self.observation.unseen is not None:
            counts, shares = self.unseen
            expected = expected + counts[:, None] * shares
            expected *= n / expected.sum(axis=1, keepdims=True)  # the draws differ in their totals
        cumulative = np.cumsum(expected, axis=1)
        median = np.concatenate([[0], np.median(cumulative, axis=0)])
        nodes = np.round(median[cell] + share * np.diff(median)[cell])
        nodes[-1] = n
        probability = np.diff(np.minimum(nodes, n), prepend=0) / n
        # Keep the unlikely ends as far as a band or a node's interval could reach.
        mean = cumulative.mean(axis=0)
        first, last = np.searchsorted(mean, [_NEGLIGIBLE_NODES, mean[-1] - _NEGLIGIBLE_NODES])
        keep = (probability > 0) | ((cell >= first) & (cell <= last))
        return Distribution(degree[keep], probability[keep])
