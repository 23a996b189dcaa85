"""The distribution of true values, from a histogram of values measured with known noise.

The true values are a mixture of normals, fitted by maximum likelihood (Bovy, Hogg and Roweis 2011, Ann. Appl.
Stat. 5, 1657). With it as the prior, Bayes' rule gives each measured value's true one: empirical Bayes.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.special import ndtr, softmax

from degrecon_core.arrays import Floats
from degrecon_core.progress import checkpoint

_MAX_COMPONENTS = 4  # a peak, a shoulder and two tails
_STRAY_VALUES = 0.1  # so many are expected anywhere in the range, so that none is impossible
# A group's own distribution starts from that of all, which counts as so many of its values. Both were checked
# on the development seeds of benchmarks/series.py.
_PRIOR_VALUES, _N_EM_STEPS = 5, 20


class Mixture(NamedTuple):
    """Normals, in units of a bin's width. A variance can be 0."""

    weight: Floats
    mean: Floats
    variance: Floats

    def scaled(self, factor: float) -> "Mixture":
        return Mixture(self.weight, self.mean * factor, self.variance * factor**2)

    def at(self, bins: Floats) -> Floats:
        """The probability of the bins that are centred on these whole numbers."""
        centred, sd = bins[:, None] - self.mean, np.sqrt(self.variance) + 1e-9
        return (ndtr((0.5 - np.abs(centred)) / sd) - ndtr((-0.5 - np.abs(centred)) / sd)) @ self.weight


def normal(variance: float) -> Mixture:
    return Mixture(np.ones(1), np.zeros(1), np.array([variance]))


def deconvolve(bins: Floats, counts: Floats, noise: Mixture) -> Mixture:
    """The mixture that, with `noise` added, best explains the counts. BIC chooses its number of normals."""
    total = counts.sum()
    mean = bins @ counts / total
    spread = max(np.square(bins - mean) @ counts / total, 1.0)
    start = Mixture(np.ones(1), np.array([mean]), np.array([spread / 2]))
    best, likelihood = refit(bins, counts, noise, start)
    ends = bins[np.searchsorted(np.cumsum(counts), [0.001 * total, 0.999 * total])]
    for _ in range(_MAX_COMPONENTS - 1):
        newcomers = [(0.2, mean, 3 * spread), *((0.02, end, spread / 2) for end in ends)]
        starts = (Mixture(*map(np.append, best, new)) for new in newcomers)
        larger, reached = max((refit(bins, counts, noise, start) for start in starts), key=lambda fit: fit[1])
        if reached - likelihood < 1.5 * np.log(total):  # for three more parameters
            break
        best, likelihood = larger, reached
    return best


def refit(bins: Floats, counts: Floats, noise: Mixture, start: Mixture) -> tuple[Mixture, float]:
    """The nearest maximum of Σ counts · log (mixture ∗ noise)(bin), and that log-likelihood."""
    checkpoint()
    stray = _STRAY_VALUES / len(bins) / counts.sum()
    bins, counts = bins[counts > 0], counts[counts > 0]
    noise_variance = noise.variance + 1 / 12  # Sheppard's correction for the bins
    # Each parameter is in units of roughly its standard error, or rare components would not move.
    error = 1 / np.sqrt(start.weight * counts.sum() + 1)
    width = np.sqrt(start.variance + noise.weight @ noise_variance)
    units = np.array([error, error * width, error * width])

    def loss(scaled: Floats) -> tuple[float, Floats]:
        logit, mean, sd = scaled.reshape(3, -1) * units
        weight, variance = softmax(logit), np.square(sd)[:, None] + noise_variance
        slope = (bins[:, None, None] - mean[:, None] - noise.mean) / variance  # bins × true × noise
        parts = np.outer(weight, noise.weight) / np.sqrt(2 * np.pi * variance)
        parts = parts * np.exp(-np.square(slope) * variance / 2)
        density = parts.sum(axis=(1, 2)) + stray
        parts *= (counts / density)[:, None, None]
        gradient = [
            parts.sum(axis=(0, 2)) - weight * parts.sum(),
            (parts * slope).sum(axis=(0, 2)),
            (parts * (np.square(slope) - 1 / variance)).sum(axis=(0, 2)) * sd,
        ]
        return -float(counts @ np.log(density)), -(np.array(gradient) * units).ravel()

    sd = np.maximum(np.sqrt(start.variance), width / 10)  # at 0 the gradient vanishes
    first = np.array([np.log(start.weight + 1e-300), start.mean, sd]) / units
    limits = {"gtol": 0.02, "ftol": 1e-14, "maxiter": 200}
    found = minimize(loss, first.ravel(), jac=True, method="L-BFGS-B", options=limits)
    logit, mean, sd = found.x.reshape(3, -1) * units
    return Mixture(softmax(logit), mean, np.square(sd)), -float(found.fun)


class Deconvolved(NamedTuple):
    """Histograms of groups of values over `bins`, with the fitted `prior` of all true values."""

    bins: Floats
    counts: Floats
    prior: Mixture
    noise: Mixture

    def beyond(self, size: float | Floats) -> Floats:
        """(Sizes ×) bins: the share of each bin that lies further from 0 than the size."""
        edge = np.asarray(size)[..., None]
        return np.clip(self.bins + 0.5 - edge, 0, 1) + np.clip(0.5 - self.bins - edge, 0, 1)

    def _model(self) -> tuple[Floats, Floats]:
        """The prior of each bin; and true × measured bins, the chance of each measurement."""
        steps = np.arange(len(self.bins), dtype=float)
        prior = self.prior.at(self.bins) + _STRAY_VALUES / len(self.bins) / self.counts.sum()
        return prior / prior.sum(), toeplitz(self.noise.at(-steps), self.noise.at(steps)) + 1e-30

    def chance(self, size: float | Floats) -> Floats:
        """(Sizes ×) measured bins: the chance that the true value lies beyond the size."""
        prior, kernel = self._model()
        return ((self.beyond(size) * prior) @ kernel / (prior @ kernel)).clip(0, 1)

    def by_group(self, size: float) -> tuple[Floats, Floats]:
        """The mean and variance of each group's number of true values beyond the size.

        A hub's values are larger throughout, so each group has a prior of its own: steps of EM from the
        common one, which a Dirichlet prior pulls it back to.
        """
        common, kernel = self._model()
        prior = np.tile(common, (len(self.counts), 1))
        for _ in range(_N_EM_STEPS):
            prior = prior * ((self.counts / (prior @ kernel)) @ kernel.T) + _PRIOR_VALUES * common
        chance = ((prior * self.beyond(size)) @ kernel / (prior @ kernel)).clip(0, 1)
        return np.vecdot(self.counts, chance), np.vecdot(self.counts, chance * (1 - chance))
