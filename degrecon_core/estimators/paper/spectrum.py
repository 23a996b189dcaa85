"""The singular value decomposition of A, kept so that a new cut-off or new data reuses it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix

# The eigenvectors of AᵀA take a third of the time of an SVD, but squaring hides singular values below
# about 1e-8. They serve for cut-offs down to this one, where the result still has about 8 correct digits.
QUICK_CUTOFF = 5e-3
_BASIS_ANGLE = 0.3  # radians between the columns that make up a reduced basis
_MAX_BASIS_LOSS = 1e-11  # of A's squared norm: far below the square of `QUICK_CUTOFF`
# Beyond these limits a reduced basis saves too little.
_MIN_COLUMNS_TO_REDUCE = 300
_MAX_BASIS_SHARE = 0.6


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
    """The SVD: all of it if `precise`, or else the values down to a tenth of `QUICK_CUTOFF`."""
    if precise:
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        return Spectrum(matrix, values, right, left)
    flushed = np.where(matrix < 1e-20, 0, matrix)  # subnormal products are slow
    reduced, basis = _in_reduced_basis(flushed)
    squares, vectors = np.linalg.eigh(reduced.T @ reduced)
    keep = np.flatnonzero(squares > (QUICK_CUTOFF / 10) ** 2)[::-1]
    right = vectors[:, keep].T if basis is None else vectors[:, keep].T @ basis.T
    return Spectrum(flushed, np.sqrt(squares[keep]), np.ascontiguousarray(right))


def _in_reduced_basis(matrix: Floats) -> tuple[Floats, Floats | None]:
    """The rows in a small orthonormal basis that holds all but a negligible part of them, and that basis.

    Noise makes neighbouring columns alike, so it is enough to keep those that lie a set angle apart. What
    the basis misses is measured, and if that is too much the matrix comes back as it is, with no basis.
    """
    size = matrix.shape[1]
    if size < _MIN_COLUMNS_TO_REDUCE:
        return matrix, None
    squared_norms = np.einsum("ij,ij->j", matrix, matrix)
    cosines = np.einsum("ij,ij->j", matrix[:, 1:], matrix[:, :-1]) / np.sqrt(
        squared_norms[1:] * squared_norms[:-1] + 1e-300
    )
    turn = np.cumsum(np.arccos(np.minimum(cosines, 1))) // _BASIS_ANGLE
    chosen = np.union1d(np.flatnonzero(np.diff(turn)) + 1, np.linspace(0, size - 1, 12).astype(int))
    if len(chosen) > _MAX_BASIS_SHARE * size:
        return matrix, None
    basis = np.linalg.qr(matrix.T @ matrix[:, chosen])[0]
    reduced = matrix @ basis
    return (
        (reduced, basis)
        if squared_norms.sum() - np.square(reduced).sum() < _MAX_BASIS_LOSS
        else (matrix, None)
    )


def spectrum(n: int, rates: ErrorRates, precise: bool = False) -> Spectrum:
    """The decomposition of the whole of A. Recent ones are kept: under 250 MB in all."""
    return (_cached_small if n <= 200 else _cached_large)(n, rates, precise)


def _whole(n: int, rates: ErrorRates, precise: bool) -> Spectrum:
    return decompose(error_matrix(n, rates), precise)


_cached_small, _cached_large = lru_cache(maxsize=64)(_whole), lru_cache(maxsize=6)(_whole)
