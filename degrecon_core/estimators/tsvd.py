"""The paper's truncated singular value decomposition."""

from degrecon_core.arrays import Floats
from degrecon_core.estimators.result import Reconstruction
from degrecon_core.estimators.truncation import Truncated, solve_truncated
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates


def estimate(data: Degrees, rates: ErrorRates, cutoff: float | None = None) -> Reconstruction:
    """P = A_t⁺·P′, with the singular values above the cut-off. P can be negative and is not rescaled."""
    return solve_truncated("tsvd", _pseudoinverse, data, rates, cutoff)


def _pseudoinverse(problem: Truncated) -> Floats:
    return problem.target / problem.values @ problem.right
