"""Draws of the degree distribution P from its posterior, over all priors together."""

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.knots import Knots
from degrecon_core.estimators.bayes.priors import Priors

DRAWS = 256
_STEP_LENGTHS = np.array([0, 0.02, 0.1, 0.4, 1, 2])[:, None, None]
_NEWTON_STEPS = 60
_STRIDES = (1.0, 0.7, 0.3, 0.7, 0.15, 0.7, 0.4, 0.5)


def draw_distributions(knots: Knots, priors: Priors, rng: np.random.Generator) -> Floats:
    """Draws × knots. Each prior gets draws in proportion to its weight times its Laplace evidence."""
    modes, heights, curvature = _climb(knots, priors)
    roots = np.linalg.cholesky(curvature)
    evidence = priors.log_weight + heights - np.log(np.einsum("mii->mi", roots)).sum(axis=1)
    weight = np.cumsum(np.exp(evidence - evidence.max()))
    prior = np.searchsorted(weight, (np.arange(DRAWS) + 0.5) / DRAWS * weight[-1])
    used, which = np.unique(prior, return_inverse=True)
    spreads = np.linalg.inv(roots[used])
    # One product with this gives both θ and log P.
    joint = np.concatenate([spreads, spreads @ priors.basis[used]], axis=2)
    centre = np.hstack([modes, priors.offset + np.vecmat(modes, priors.basis)])
    return _wander(knots, centre[prior], joint[which], rng)


def _density(knots: Knots, theta: Floats, log_p: Floats) -> tuple[Floats, Floats]:
    """The log posterior density of θ, and P."""
    p = np.exp(np.maximum(log_p - log_p.max(axis=-1, keepdims=True), -200))
    p /= p.sum(axis=-1, keepdims=True)
    return np.log(p @ knots.matrix.T) @ knots.count - np.vecdot(theta, theta) / 2, p


def _slopes(knots: Knots, theta: Floats, p: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """The gradient, and the curvature with its negative part left out so that every step goes uphill."""
    matrix, count = knots.matrix, knots.count
    centred = basis - np.matvec(basis, p)[:, :, None]
    chance = p @ matrix.T
    scores = (centred * p[:, None]) @ matrix.T / chance[:, None]
    surplus = np.maximum(p * (count.sum() - (count / chance) @ matrix), 0)
    curvature = (scores * count) @ scores.mT + (centred * surplus[:, None]) @ centred.mT
    diagonal = np.einsum("mii->mi", curvature)
    diagonal += 1 + 1e-10 * diagonal
    return scores @ count - theta, curvature


def _climb(knots: Knots, priors: Priors) -> tuple[Floats, Floats, Floats]:
    """Newton's method for all priors at once: each one's mode, and the height and curvature there."""
    size = priors.basis.shape[1]
    theta, log_p = np.zeros((len(priors.offset), size)), priors.offset.copy()
    active = np.arange(len(theta))
    heights, p = _density(knots, theta, log_p)
    curvature = np.empty((len(theta), size, size))
    for _ in range(_NEWTON_STEPS):
        basis = priors.basis[active]
        gradient, curvature[active] = _slopes(knots, theta[active], p, basis)
        step = np.linalg.solve(curvature[active], gradient[:, :, None])[:, :, 0]
        thetas = theta[active] + _STEP_LENGTHS * step
        logs = log_p[active] + _STEP_LENGTHS * np.vecmat(step, basis)
        values, distributions = _density(knots, thetas, logs)
        best = values.argmax(axis=0), np.arange(len(active))
        gain = values[best] - heights[active]
        theta[active], log_p[active], heights[active] = thetas[best], logs[best], values[best]
        going = (gain > 0.01) & (heights[active] + 30 * gain > heights.max() - 30)
        active, p = active[going], distributions[best][going]
        if not len(active):
            break
    return theta, heights, curvature


def _wander(knots: Knots, centre: Floats, spread: Floats, rng: np.random.Generator) -> Floats:
    """Short Metropolis chains, one a draw, whose proposals keep the Laplace approximation unchanged.

    That approximation alone would now and then put much mass where the data allow none.
    """
    size = spread.shape[1]
    z = np.zeros((len(centre), size))
    excess, p = _density(knots, centre[:, :size], centre[:, size:])
    rounds = 5 if knots.to_cells.shape[0] > 110 else 1  # a wide range of degrees has long tails to explore
    for stride in _STRIDES * rounds:
        trial = (1 - stride**2) ** 0.5 * z + stride * rng.standard_normal(z.shape)
        point = centre + np.vecmat(trial, spread)
        value, trial_p = _density(knots, point[:, :size], point[:, size:])
        value += np.vecdot(trial, trial) / 2
        accept = value - excess > -rng.standard_exponential(len(z))
        z[accept], excess[accept], p[accept] = trial[accept], value[accept], trial_p[accept]
    return p
