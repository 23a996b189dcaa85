"""Draws of the degree distribution P from its posterior, over all priors together.

Each prior's posterior is first taken as normal around its mode (the Laplace approximation: Tierney and Kadane
1986, JASA 81, 82). That gives the prior's evidence, and the proposals of short Metropolis chains.
Arrays have a leading axis of priors or of draws, so that all of them advance in one product.
"""

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Knots
from degrecon_core.estimators.bayes.priors import Priors

DRAWS = 256  # leaves about 13 draws beyond each end of a 90 % band
# The priors with isolated nodes get this share of the draws, if raising their odds by this factor suffices.
_MIN_ISOLATED_SHARE = 0.25
_MAX_ISOLATED_BOOST = 20
_MAX_NEWTON_STEPS = 60
_STEP_LENGTHS = np.array([0, 0.02, 0.1, 0.4, 1, 2])[:, None, None]  # the line search tries all at once
_TOLERANCE = 0.01  # a gain in log density too small to change a prior's weight
# A prior's fit stops if so many more steps at its present pace would leave its log density so far below the
# best. A weight of e⁻³⁰ never gets a draw.
_LOOKAHEAD_STEPS = 30
_MAX_LOG_DEFICIT = 30
# Metropolis step sizes, from 1 (a fresh draw from the approximation) down to small moves where it is poor.
_STEP_SIZES = (1.0, 0.7, 0.3, 0.7, 0.15, 0.7, 0.4, 0.5)
# Over so many cells P has long tails, and the chains go through the step sizes several times.
_LONG_TAIL_CELLS = 110
_LONG_TAIL_ROUNDS = 5


class LaplaceFits:
    """The Laplace approximation to the posterior under each prior.

    Attributes
    ----------
    modes, cholesky
        Each prior's posterior mode of θ, and the Cholesky factor of the curvature there.
    log_posterior_weight
        The log of each prior's weight times its evidence (marginal likelihood), up to a constant.
    """

    def __init__(self, knots: Knots, priors: Priors) -> None:
        self.knots, self.priors = knots, priors
        self.modes, log_density, curvature = _find_modes(knots, priors)
        self.cholesky = np.linalg.cholesky(curvature)
        # The evidence is the density at the mode over √det(curvature), which is the product of this diagonal.
        self.log_posterior_weight = (
            priors.log_weight + log_density - np.log(np.einsum("mii->mi", self.cholesky)).sum(axis=1)
        )

    def draw(self, prior: Ints, rng: np.random.Generator) -> Floats:
        """Draws × knots: one draw of P under each prior whose number is listed."""
        used, which = np.unique(prior, return_inverse=True)
        # Standard normal z gives θ = mode + z @ scales. With these columns, one product gives θ and log P.
        scales = np.linalg.inv(self.cholesky[used])
        joint = np.concatenate([scales, scales @ self.priors.basis[used]], axis=2)
        centre = np.hstack([self.modes, self.priors.offset + np.vecmat(self.modes, self.priors.basis)])
        return _metropolis(self.knots, centre[prior], joint[which], rng)


def draw_distributions(knots: Knots, priors: Priors, rng: np.random.Generator) -> Floats:
    """Draws × knots of P. Each prior gets draws in proportion to its weight times its evidence.

    The one exception is `isolated_boost`.
    """
    fitted = LaplaceFits(knots, priors)
    weight = np.exp(fitted.log_posterior_weight - fitted.log_posterior_weight.max())
    isolated = weight[priors.isolated].sum()
    weight[priors.isolated] *= isolated_boost(isolated, weight.sum() - isolated)
    # Systematic sampling: evenly spaced points along the running total of the weights.
    cumulative = np.cumsum(weight)
    return fitted.draw(np.searchsorted(cumulative, (np.arange(DRAWS) + 0.5) / DRAWS * cumulative[-1]), rng)


def isolated_boost(isolated: Floats, others: Floats) -> Floats:
    """The factor on the posterior weight of the priors with isolated nodes, given theirs and the others'.

    False links hide isolated nodes so well that chance can leave those priors with almost no draws, and the
    band then shuts out a large P(0). A minority of the draws keeps the band open and moves the median little.
    """
    needed = _MIN_ISOLATED_SHARE / (1 - _MIN_ISOLATED_SHARE) * others / np.maximum(isolated, 1e-30)
    return np.clip(needed, 1, _MAX_ISOLATED_BOOST)


def _log_posterior(knots: Knots, theta: Floats, log_p: Floats) -> tuple[Floats, Floats]:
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
    """Each prior's mode, and the log density and curvature there, by Newton's method with a line search."""
    size = priors.basis.shape[1]
    theta, log_p = np.zeros((len(priors.offset), size)), priors.offset.copy()
    active = np.arange(len(theta))
    log_density, p = _log_posterior(knots, theta, log_p)
    curvature = np.empty((len(theta), size, size))
    for _ in range(_MAX_NEWTON_STEPS):
        basis = priors.basis[active]
        gradient, curvature[active] = _derivatives(knots, theta[active], p, basis)
        step = np.linalg.solve(curvature[active], gradient[:, :, None])[:, :, 0]
        thetas = theta[active] + _STEP_LENGTHS * step
        logs = log_p[active] + _STEP_LENGTHS * np.vecmat(step, basis)
        values, distributions = _log_posterior(knots, thetas, logs)
        best = values.argmax(axis=0), np.arange(len(active))
        gain = values[best] - log_density[active]
        theta[active], log_p[active], log_density[active] = thetas[best], logs[best], values[best]
        unconverged = (gain > _TOLERANCE) & (
            log_density[active] + _LOOKAHEAD_STEPS * gain > log_density.max() - _MAX_LOG_DEFICIT
        )
        active, p = active[unconverged], distributions[best][unconverged]
        if not len(active):
            break
    return theta, log_density, curvature


def _metropolis(knots: Knots, centre: Floats, scales: Floats, rng: np.random.Generator) -> Floats:
    """Draws × knots of P, each the end of a short Metropolis chain that starts at its prior's mode.

    The Laplace approximation alone would now and then put much mass where the data allow none. The proposals
    are preconditioned Crank–Nicolson, z′ = √(1 − s²)·z + s·noise for a step size s (Cotter et al. 2013,
    Statistical Science 28, 424). They leave the approximation unchanged, so only the `excess` of the true log
    density over it decides acceptance.
    """
    size = scales.shape[1]
    z = np.zeros((len(centre), size))
    excess, p = _log_posterior(knots, centre[:, :size], centre[:, size:])
    rounds = _LONG_TAIL_ROUNDS if knots.to_cells.shape[0] > _LONG_TAIL_CELLS else 1
    for step_size in _STEP_SIZES * rounds:
        proposal = (1 - step_size**2) ** 0.5 * z + step_size * rng.standard_normal(z.shape)
        point = centre + np.vecmat(proposal, scales)
        value, proposed_p = _log_posterior(knots, point[:, :size], point[:, size:])
        value += np.vecdot(proposal, proposal) / 2
        accept = value - excess > -rng.standard_exponential(len(z))  # that is the log of a uniform number
        z[accept], excess[accept], p[accept] = proposal[accept], value[accept], proposed_p[accept]
    return p
