"""The posterior of the degrees, where a link is a true |correlation| above a minimum."""

from functools import cached_property

import numpy as np
from scipy.special import logit, stdtrit

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import SampledPosterior
from degrecon_core.model.distribution import Distribution
from degrecon_core.progress import step
from degrecon_core.routes.correlations.deconvolution import Deconvolved
from degrecon_core.routes.correlations.pair_sizes import N_REPLICATES, PERTURBATION, PairSizes

_N_DRAWS = 400  # the ends of a 90 % band then rest on 20 each
_N_SCALINGS, _SURE = 8, 1e-12  # steps that bring a draw to its density; and the least share, for finite odds


def _angle(share: Floats) -> Floats:
    """arcsin √share, on which a share's error depends little on the share."""
    return np.arcsin(np.sqrt(np.clip(share, 0, 1)))


def _share(angle: Floats) -> Floats:
    return np.square(np.sin(np.clip(angle, 0, np.pi / 2)))


def density_draws(sizes: PairSizes, minimum: Floats) -> tuple[Floats, Floats]:
    """For each minimum, the share of pairs that are links; and draws × minima, its quantiles at even steps.

    The share is the mean of the pairs' chances. Its error is Student's t with the bootstrap's variance.
    """
    edge = np.arctanh(minimum) / sizes.step

    def density(fit: Deconvolved) -> Floats:
        return fit.chance(edge) @ fit.counts.sum(axis=0) / fit.counts.sum()

    estimate, (plain, *replicates) = density(sizes.fit), sizes.replicates
    errors = (_angle(np.array([density(fit) for fit in replicates])) - _angle(density(plain))) / PERTURBATION
    freedom = max(min(N_REPLICATES, sizes.n_blocks - 1), 2)
    t = stdtrit(freedom, (np.arange(_N_DRAWS) + 0.5) / _N_DRAWS)
    return estimate, _share(_angle(estimate) + np.outer(t, np.sqrt(np.square(errors).mean(axis=0))))


class SizePosterior(SampledPosterior):
    """Draws of every node's true degree. `observation` is the cut at the minimum, and only names the nodes.

    A node's expected degree is the sum of its pairs' chances. Those errors that its pairs share spread these
    sums too far, so they are shrunk by the bootstrap's variance (Efron and Morris 1975, JASA 70, 311). Each
    draw adds such errors afresh, is scaled to a draw of the density, and then settles the doubtful pairs.
    """

    def __init__(self, observation: Observation, sizes: PairSizes, minimum: float) -> None:
        self.observation = observation
        n, edge, rng = sizes.nodes.n_nodes, np.arctanh(minimum) / sizes.step, np.random.default_rng(0)
        expected, variance = (part[sizes.order] for part in sizes.fit.by_group(edge))
        replicated = []
        for done, fit in enumerate(sizes.replicates, 1):
            replicated.append(fit.by_group(edge)[0])
            step("Weighing every pair", done / (len(sizes.replicates) + 1))
        angles = _angle(np.array(replicated) / (n - 1))
        errors = (angles[1:] - angles[0]) / PERTURBATION
        errors -= errors.mean(axis=1, keepdims=True)  # what all nodes share is in the density
        errors = (errors - errors.mean(axis=0))[:, np.arange(n) * errors.shape[1] // n]
        angle, noise = _angle(expected / (n - 1)), np.square(errors).mean(axis=0) + 1e-300
        signal = max(angle.var() - noise.mean(), noise.mean() * (2 / n) ** 0.5)
        trust = signal / (signal + noise)
        fresh = rng.standard_normal((_N_DRAWS, N_REPLICATES)) @ errors / N_REPLICATES**0.5
        angles = angle.mean() + trust * (angle - angle.mean()) + np.sqrt(trust) * fresh
        mean = (n - 1) * _at_density(angles, density_draws(sizes, np.array([minimum]))[1][:, 0])
        # A binomial with this mean and the pairs' own variance: chance 1 if all are sure, and small if none.
        chance = np.maximum(1 - (variance + 1e-9) / (expected + 1e-9), mean / (n - 1)).clip(1e-6, 1)
        trials = np.floor(mean / chance + rng.random(mean.shape)).astype(np.int64).clip(max=n - 1)
        self._draws: Ints = rng.binomial(trials, chance)[:, np.argsort(sizes.order)]
        self.degree = np.arange(self._draws.min(), self._draws.max() + 1)

    @cached_property
    def _running(self) -> Floats:
        """Draws × degrees: how many nodes lie below each, and lastly all."""
        counts = [np.bincount(draw - self.degree[0], minlength=len(self.degree)) for draw in self._draws]
        return np.cumulative_sum(np.array(counts, dtype=float), axis=1, include_initial=True)

    def estimate(self) -> Distribution:
        """The histogram whose CDF is the posterior median."""
        nodes = np.diff(np.median(self._running, axis=0).round())
        return Distribution(self.degree, nodes / nodes.sum())

    def histograms(self) -> Histograms:
        return Histograms.unshifted(self.degree, self._running, self.observation.degrees.partners, dither=0)

    @property
    def node_draws(self) -> Ints:
        return self._draws


def _at_density(angles: Floats, density: Floats) -> Floats:
    """Draws × nodes: the shares at these angles, with each draw's odds scaled to give its density."""
    shares, wanted = _share(angles), logit(density.clip(_SURE, 1 - _SURE))
    for _ in range(_N_SCALINGS):
        shares = shares.clip(_SURE, 1 - _SURE)
        factor = np.exp(wanted - logit(shares.mean(axis=1)))[:, None]
        shares = shares * factor / (1 - shares + shares * factor)
    return shares
