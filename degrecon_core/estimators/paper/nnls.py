"""The paper's non-negative least squares on the truncated matrix."""

from dataclasses import replace

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.contract import Estimate, Estimator
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.paper.truncation import Truncated, solve_truncated
from degrecon_core.model.degrees import Degrees, histogram
from degrecon_core.model.error_rates import ErrorRates, detected_mean, detected_variance

RIDGE = 0.01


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
        data = _within_reach(observation.filled, observation.rates)
        return solve_truncated(_non_negative, data, observation.rates, cutoff, keep_mass=True)


def _within_reach(data: Degrees, rates: ErrorRates) -> Degrees:
    """Degrees that no column of A reaches, moved to the nearest that one does. Their nodes would be lost."""
    ends = [0, data.partners]
    mean = detected_mean(ends, data.partners, rates)
    reach = 5 * np.sqrt(detected_variance(ends, data.partners, rates))
    moved = np.clip(data.degree, np.ceil((mean - reach).min() - 1), np.floor((mean + reach).max() + 1))
    return replace(histogram(moved, data.count), partners=data.partners)


def _non_negative(problem: Truncated) -> Floats:
    """Newton's method on the dual, which has one unknown for each singular value kept.

    With B = W_t·Vᵀ, the solution is P = max(0, Bᵀy) for the y that minimises
    ½‖P‖² + ½·RIDGE²·‖y‖² − target·y. Lowering the ridge in steps gives each stage a close start.
    """
    matrix, target = problem.values[:, None] * problem.right, problem.target
    dual = target / (problem.values**2 + 1)
    for ridge in (RIDGE * 30, RIDGE * 5, RIDGE):
        dual = _newton(matrix, target, ridge**2, dual)
    return np.maximum(dual @ matrix, 0)


def _newton(matrix: Floats, target: Floats, penalty: float, dual: Floats) -> Floats:
    def objective(y: Floats, primal: Floats) -> float:
        positive = np.maximum(primal, 0)
        return float(positive @ positive / 2 + penalty * (y @ y) / 2 - target @ y)

    primal = dual @ matrix
    for _ in range(200):
        free = matrix[:, primal > 0]
        if free.shape[1] < len(target):  # the same step through the smaller system
            inner = np.linalg.solve(free.T @ free + penalty * np.eye(free.shape[1]), target @ free)
            goal: Floats = (target - free @ inner) / penalty
        else:
            goal = np.linalg.solve(free @ free.T + penalty * np.eye(len(target)), target).astype(float)
        change = goal - dual
        primal_change = change @ matrix
        before, step = objective(dual, primal), 1.0
        while step > 1e-8 and objective(dual + step * change, primal + step * primal_change) > before:
            step /= 2
        dual, primal = dual + step * change, primal + step * primal_change
        if before - objective(dual, primal) <= 1e-13 * abs(before):
            break
    return dual
