"""The paper's non-negative least squares on the truncated matrix."""

from dataclasses import replace

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.contract import Estimate, Estimator
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.paper.truncation import Truncated, solve_truncated
from degrecon_core.model.degrees import Degrees, histogram
from degrecon_core.model.error_rates import ErrorRates, detected_mean, detected_variance

RIDGE = 0.01  # a fifth of the lowest automatic cut-off, so it shrinks what is kept by 4 % at most
_RIDGE_PATH = (RIDGE * 30, RIDGE * 5, RIDGE)  # each solution is a close start for the next
_SUPPORT_SDS = 5  # a column of A has next to no mass further than this from its mean
# Guards against an endless loop.
_MAX_NEWTON_STEPS = 200
_MIN_STEP_LENGTH = 1e-8
_TOLERANCE = 1e-13  # a relative gain in the objective that is near rounding error


class Nnls(Estimator):
    """The P ≥ 0 that minimises ‖A_t·P − P′‖² + RIDGE²·‖P‖², scaled to sum 1.

    The truncated problem has many near-equal solutions. The ridge breaks the tie in favour of the
    smooth one; without it an active-set solver returns a comb of spikes.
    """

    name = "nnls"
    title = "NNLS"
    remark = "the paper"
    description = (
        "The true histogram was estimated by non-negative least squares on that model's matrix, truncated "
        "to singular values above {cutoff:g}, with a small ridge to break ties."
    )
    takes_cutoff = True

    def _solve(self, observation: Observation, cutoff: float | None) -> Estimate:
        data = _clipped_to_support(observation.filled, observation.rates)
        return solve_truncated(_non_negative, data, observation.rates, cutoff, keep_mass=True)


def _clipped_to_support(data: Degrees, rates: ErrorRates) -> Degrees:
    """The degrees, clipped to the range that the columns of A cover. Nodes outside it would be lost."""
    ends = [0, data.partners]
    mean = detected_mean(ends, data.partners, rates)
    margin = _SUPPORT_SDS * np.sqrt(detected_variance(ends, data.partners, rates))
    moved = np.clip(data.degree, np.ceil((mean - margin).min() - 1), np.floor((mean + margin).max() + 1))
    return replace(histogram(moved, data.count), partners=data.partners)


def _non_negative(problem: Truncated) -> Floats:
    """The P ≥ 0 of `Nnls`, found through the dual problem, which has an unknown for each singular value.

    With B = W_t·Vᵀ, the solution is P = max(0, Bᵀy) for the y that minimises
    ½‖P‖² + ½·RIDGE²·‖y‖² − target·y.
    """
    matrix, target = problem.values[:, None] * problem.right, problem.target
    dual = target / (problem.values**2 + 1)
    for ridge in _RIDGE_PATH:
        dual = _newton(matrix, target, ridge**2, dual)
    return np.maximum(dual @ matrix, 0)


def _newton(matrix: Floats, target: Floats, penalty: float, dual: Floats) -> Floats:
    """The y that minimises the dual objective, by Newton's method with step halving from `dual`."""

    def objective(y: Floats, primal: Floats) -> float:
        positive = np.maximum(primal, 0)
        return float(positive @ positive / 2 + penalty * (y @ y) / 2 - target @ y)

    primal = dual @ matrix
    for _ in range(_MAX_NEWTON_STEPS):
        free = matrix[:, primal > 0]
        if free.shape[1] < len(target):  # the same step through the smaller system
            inner = np.linalg.solve(free.T @ free + penalty * np.eye(free.shape[1]), target @ free)
            newton_point: Floats = (target - free @ inner) / penalty
        else:
            newton_point = np.linalg.solve(free @ free.T + penalty * np.eye(len(target)), target).astype(
                float
            )
        change = newton_point - dual
        primal_change = change @ matrix
        before, step = objective(dual, primal), 1.0
        while (
            step > _MIN_STEP_LENGTH
            and objective(dual + step * change, primal + step * primal_change) > before
        ):
            step /= 2
        dual, primal = dual + step * change, primal + step * primal_change
        if before - objective(dual, primal) <= _TOLERANCE * abs(before):
            break
    return dual
