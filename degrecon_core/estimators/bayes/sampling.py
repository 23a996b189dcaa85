"""Draws of the degree distribution P from its posterior, over all priors together.

Each prior's posterior is first taken as normal around its mode (the Laplace approximation: Tierney and Kadane
1986, JASA 81, 82). That gives the prior's evidence, and the proposals of short Metropolis chains.
Arrays have a leading axis of priors or of draws, so that all of them advance in one product.
"""

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Knots
from degrecon_core.estimators.bayes.priors import Priors

DRAWS = 256
_RESERVED = 0.25  # the priors with isolated nodes get at least this share of the draws,
_LARGEST_BOOST = 20  # unless their belief would have to grow by more than this factor
_NEWTON_STEPS = 60
_STEP_LENGTHS = np.array([0, 0.02, 0.1, 0.4, 1, 2])[:, None, None]  # tried together; the best is taken
_CONVERGED = 0.01  # a gain in log density too small to change a prior's weight
_HOPELESS = 30  # a prior this far below the best, after as many more steps at its present pace, is dropped
# Metropolis steps, from 1 (a fresh draw from the approximation) down to small moves for where it is poor.
_STRIDES = (1.0, 0.7, 0.3, 0.7, 0.15, 0.7, 0.4, 0.5)
_WIDE_CELLS, _WIDE_ROUNDS = 110, 5  # over so many cells, P has long tails, and the chains need more rounds


class Fitted:
    """Every prior fitted to the data. `log_belief` is the log of its weight times its Laplace evidence."""

    def __init__(self, knots: Knots, priors: Priors) -> None:
        self.knots, self.priors = knots, priors
        self.modes, heights, curvature = _find_modes(knots, priors)
        self.roots = np.linalg.cholesky(curvature)
        # The evidence is the density at the mode over √det(curvature), which is the product of this diagonal.
        self.log_belief = priors.log_weight + heights - np.log(np.einsum("mii->mi", self.roots)).sum(axis=1)

    def draw(self, prior: Ints, rng: np.random.Generator) -> Floats:
        """Draws × knots: one draw of P under each prior whose number is listed."""
        used, which = np.unique(prior, return_inverse=True)
        # Standard normal z gives θ = mode + z @ scales. With these columns, one product gives θ and log P.
        scales = np.linalg.inv(self.roots[used])
        joint = np.concatenate([scales, scales @ self.priors.basis[used]], axis=2)
        centre = np.hstack([self.modes, self.priors.offset + np.vecmat(self.modes, self.priors.basis)])
        return _metropolis(self.knots, centre[prior], joint[which], rng)


def draw_distributions(knots: Knots, priors: Priors, rng: np.random.Generator) -> Floats:
    """Draws × knots. Each prior gets draws in proportion to its weight times its Laplace evidence.

    The one exception is `isolated_boost`.
    """
    fitted = Fitted(knots, priors)
    belief = np.exp(fitted.log_belief - fitted.log_belief.max())
    isolated = belief[priors.isolated].sum()
    belief[priors.isolated] *= isolated_boost(isolated, belief.sum() - isolated)
    # Systematic sampling: evenly spaced points along the running total of the beliefs.
    running = np.cumsum(belief)
    return fitted.draw(np.searchsorted(running, (np.arange(DRAWS) + 0.5) / DRAWS * running[-1]), rng)


def isolated_boost(isolated: Floats, others: Floats) -> Floats:
    """The factor on the belief in the priors with isolated nodes, given that belief and the others'.

    False links hide isolated nodes so well that chance can leave those priors with almost no draws, and the
    band then shuts out a large P(0). A minority of the draws keeps the band open and moves the median little.
    """
    needed = _RESERVED / (1 - _RESERVED) * others / np.maximum(isolated, 1e-30)
    return np.clip(needed, 1, _LARGEST_BOOST)


def _density(knots: Knots, theta: Floats, log_p: Floats) -> tuple[Floats, Floats]:
    """The log posterior density of θ, which is Σ count · log(A·P) − |θ|²/2, and P."""
    p = np.exp(np.maximum(log_p - log_p.max(axis=-1, keepdims=True), -200))  # no chance is exactly 0
    p /= p.sum(axis=-1, keepdims=True)
    return np.log(p @ knots.matrix.T) @ knots.count - np.vecdot(theta, theta) / 2, p


def _derivatives(knots: Knots, theta: Floats, p: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """The gradient, and the curvature with its negative part left out so that every step goes uphill."""
    matrix, count = knots.matrix, knots.count
    centred = basis - np.matvec(basis, p)[:, :, None]  # ∂ log P / ∂θ, as P stays normalised
    chance = p @ matrix.T
    scores = (centred * p[:, None]) @ matrix.T / chance[:, None]  # ∂ log(chance of each row) / ∂θ
    # Minus the Hessian is the scores' outer products, plus a term for each knot: the nodes that P puts
    # there, less those that the data do. Only a surplus is counted.
    surplus = np.maximum(p * (count.sum() - (count / chance) @ matrix), 0)
    curvature = (scores * count) @ scores.mT + (centred * surplus[:, None]) @ centred.mT
    diagonal = np.einsum("mii->mi", curvature)
    diagonal += 1 + 1e-10 * diagonal  # the prior's own curvature, and a guard against rounding
    return scores @ count - theta, curvature


def _find_modes(knots: Knots, priors: Priors) -> tuple[Floats, Floats, Floats]:
    """Newton's method with a line search: each prior's mode, and the log density and curvature there."""
    size = priors.basis.shape[1]
    theta, log_p = np.zeros((len(priors.offset), size)), priors.offset.copy()
    active = np.arange(len(theta))
    heights, p = _density(knots, theta, log_p)
    curvature = np.empty((len(theta), size, size))
    for _ in range(_NEWTON_STEPS):
        basis = priors.basis[active]
        gradient, curvature[active] = _derivatives(knots, theta[active], p, basis)
        step = np.linalg.solve(curvature[active], gradient[:, :, None])[:, :, 0]
        thetas = theta[active] + _STEP_LENGTHS * step
        logs = log_p[active] + _STEP_LENGTHS * np.vecmat(step, basis)
        values, distributions = _density(knots, thetas, logs)
        best = values.argmax(axis=0), np.arange(len(active))
        gain = values[best] - heights[active]
        theta[active], log_p[active], heights[active] = thetas[best], logs[best], values[best]
        going = (gain > _CONVERGED) & (heights[active] + _HOPELESS * gain > heights.max() - _HOPELESS)
        active, p = active[going], distributions[best][going]
        if not len(active):
            break
    return theta, heights, curvature


def _metropolis(knots: Knots, centre: Floats, scales: Floats, rng: np.random.Generator) -> Floats:
    """One short chain a draw, as the Laplace approximation alone would now and then put much mass where the
    data allow none.

    The proposals are preconditioned Crank–Nicolson (Cotter et al. 2013, Statistical Science 28, 424). They
    leave the approximation unchanged, so only the true density's `excess` over it decides acceptance.
    """
    size = scales.shape[1]
    z = np.zeros((len(centre), size))
    excess, p = _density(knots, centre[:, :size], centre[:, size:])
    rounds = _WIDE_ROUNDS if knots.to_cells.shape[0] > _WIDE_CELLS else 1
    for stride in _STRIDES * rounds:
        trial = (1 - stride**2) ** 0.5 * z + stride * rng.standard_normal(z.shape)
        point = centre + np.vecmat(trial, scales)
        value, trial_p = _density(knots, point[:, :size], point[:, size:])
        value += np.vecdot(trial, trial) / 2
        accept = value - excess > -rng.standard_exponential(len(z))  # that is the log of a uniform number
        z[accept], excess[accept], p[accept] = trial[accept], value[accept], trial_p[accept]
    return p
