"""The paper's truncated singular value decomposition."""

from degrecon_core.arrays import Floats
from degrecon_core.estimators.contract import Estimate, Estimator
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.paper.truncation import Truncated, solve_truncated


class Tsvd(Estimator):
    """P = A_t⁺·P′, with the singular values above the cut-off. P can be negative and is not rescaled."""

    name = "tsvd"
    title = "TSVD"
    remark = "the paper"
    description = (
        "The true histogram was estimated by truncated singular value decomposition of that model's matrix, "
        "keeping singular values above {cutoff:g}."
    )
    takes_cutoff = True
    can_be_negative = True

    def _solve(self, observation: Observation, cutoff: float | None) -> Estimate:
        return solve_truncated(_pseudoinverse, observation.filled, observation.rates, cutoff)


def _pseudoinverse(problem: Truncated) -> Floats:
    """P = V·W_t⁻¹·Uᵀ·P′, the least-squares solution of least norm."""
    return problem.target / problem.values @ problem.right
