"""Draws of the degree distribution P from its posterior, over all priors together."""

from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.knots import Knots
from degrecon_core.estimators.bayes.priors import Priors

DRAWS = 256
_STEP_LENGTHS = np.array([0, 0.02, 0.1, 0.4, 1, 2])
_NEWTON_STEPS = 60
_CHAIN_STEPS = (0.7, 0.3, 0.7, 0.15, 0.7, 0.4)


@dataclass(frozen=True, eq=False)
class _Target:
    knots: Knots
    priors: Priors

    def at(self, theta: Floats, prior: Ints) -> tuple[Floats, Floats]:
        """The log posterior density and P, where the last axis but one of `theta` runs over `prior`."""
        priors = self.priors
        log_p = priors.offset[prior] + (theta * priors.scale[prior]) @ priors.features.T
        log_p -= log_p.max(axis=-1, keepdims=True)
        p = np.exp(np.maximum(log_p, -200))
        p /= p.sum(axis=-1, keepdims=True)
        return np.log(p @ self.knots.matrix.T) @ self.knots.count - (theta**2).sum(axis=-1) / 2, p

    def slopes(self, theta: Floats, p: Floats, prior: Ints) -> tuple[Floats, Floats]:
        """The gradient, and the curvature with its negative part left out so that every step goes uphill."""
        matrix, count, features = self.knots.matrix, self.knots.count, self.priors.features
        centred = (features - (p @ features)[:, None]) * self.priors.scale[prior, None]
        chance = p @ matrix.T
        scores = matrix @ (p[:, :, None] * centred) / chance[:, :, None]
        surplus = np.maximum(p * (count.sum() - (count / chance) @ matrix), 0)
        curvature = (scores.mT * count) @ scores + (centred.mT * surplus[:, None]) @ centred
        diagonal = np.einsum("mii->mi", curvature)
        diagonal += 1 + 1e-10 * diagonal
        return count @ scores - theta, curvature


def draw_distributions(knots: Knots, priors: Priors, rng: np.random.Generator) -> Floats:
    """Draws × knots. Each prior gets draws in proportion to its weight times its Laplace evidence."""
    target = _Target(knots, priors)
    modes, heights, curvature = _climb(target)
    roots = np.linalg.cholesky(curvature)
    evidence = priors.log_weight + heights - np.log(np.einsum("mii->mi", roots)).sum(axis=1)
    weight = np.cumsum(np.exp(evidence - evidence.max()))
    prior = np.searchsorted(weight, (np.arange(DRAWS) + 0.5) / DRAWS * weight[-1])
    used, which = np.unique(prior, return_inverse=True)
    return _wander(target, prior, modes[prior], np.linalg.inv(roots[used])[which], rng)


def _climb(target: _Target) -> tuple[Floats, Floats, Floats]:
    """Newton's method for all priors at once: each one's mode, and the height and curvature there."""
    theta = np.zeros_like(target.priors.scale)
    active = np.arange(len(theta))
    heights, p = target.at(theta, active)
    curvature = np.empty((*theta.shape, theta.shape[1]))
    for _ in range(_NEWTON_STEPS):
        gradient, curvature[active] = target.slopes(theta[active], p, active)
        step = np.linalg.solve(curvature[active], gradient[:, :, None])[:, :, 0]
        trials = theta[active] + _STEP_LENGTHS[:, None, None] * step
        values, distributions = target.at(trials, active)
        best = values.argmax(axis=0), np.arange(len(active))
        gain = values[best] - heights[active]
        theta[active], heights[active] = trials[best], values[best]
        going = (gain > 0.01) & (heights[active] + 30 * gain > heights.max() - 30)
        active, p = active[going], distributions[best][going]
        if not len(active):
            break
    return theta, heights, curvature


def _wander(target: _Target, prior: Ints, modes: Floats, spreads: Floats, rng: np.random.Generator) -> Floats:
    """Short Metropolis chains, one a draw, whose proposals keep the Laplace approximation unchanged.

    That approximation alone would now and then put much mass where the data allow none.
    """
    z = np.zeros_like(modes)
    excess, p = target.at(modes, prior)
    for stride in (1.0, *_CHAIN_STEPS):
        trial = (1 - stride**2) ** 0.5 * z + stride * rng.standard_normal(z.shape)
        value, trial_p = target.at(modes + (trial[:, None] @ spreads)[:, 0], prior)
        value += (trial**2).sum(axis=1) / 2
        accept = value - excess > -rng.standard_exponential(len(z))
        z[accept], excess[accept], p[accept] = trial[accept], value[accept], trial_p[accept]
    return p
