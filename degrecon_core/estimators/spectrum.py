"""The singular value decomposition of A, kept so that a new cut-off or new data reuses it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix

# The eigenvectors of AᵀA take a third of the time of an SVD, but squaring hides singular values below
# about 1e-8. They serve for cut-offs down to this one, where the result still has 10 correct digits.
QUICK_CUTOFF = 5e-3


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A matrix, its singular values in falling order, and its right singular vectors as rows."""

    matrix: Floats
    values: Floats
    right: Floats
    left: Floats | None = None

    def rank(self, cutoff: float) -> int:
        """How many singular values lie above the cut-off."""
        return int((self.values > cutoff).sum())

    def left_vectors(self, rows: Ints, rank: int) -> Floats:
        """These rows of the first `rank` left singular vectors."""
        if self.left is not None:
            return self.left[rows, :rank]
        return self.matrix[rows] @ self.right[:rank].T / self.values[:rank]


def decompose(matrix: Floats, precise: bool) -> Spectrum:
    """With `precise`, a full SVD; otherwise only the values down to `QUICK_CUTOFF` and a little below."""
    if precise:
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        return Spectrum(matrix, values, right, left)
    flushed = np.where(matrix < 1e-20, 0, matrix)  # subnormal products are slow
    squares, vectors = np.linalg.eigh(flushed.T @ flushed)
    keep = np.flatnonzero(squares > (QUICK_CUTOFF / 10) ** 2)[::-1]
    return Spectrum(flushed, np.sqrt(squares[keep]), np.ascontiguousarray(vectors[:, keep].T))


def spectrum(n: int, rates: ErrorRates, precise: bool = False) -> Spectrum:
    """The decomposition of the whole of A. Recent ones are kept: under 250 MB in all."""
    return (_small if n <= 200 else _large)(n, rates, precise)


def _whole(n: int, rates: ErrorRates, precise: bool) -> Spectrum:
    return decompose(error_matrix(n, rates), precise)


_small, _large = lru_cache(maxsize=64)(_whole), lru_cache(maxsize=6)(_whole)
