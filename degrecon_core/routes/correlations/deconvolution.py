"""The distribution of true values, from a histogram of values measured with known noise.

The true values are a mixture of normals, fitted by maximum likelihood (Bovy, Hogg and Roweis 2011, Ann. Appl.
Stat. 5, 1657). With it as the prior, Bayes' rule gives each measured value's true one: empirical Bayes.

Under much noise, a few normals leave a gap between the peak and the tail, and one heavy-tailed peak fills it
too well, while the data hardly tell the two apart. So the prior is their average, weighted by their BIC
(Hoeting et al. 1999, Statist. Sci. 14, 382).
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.special import expit, ndtr, softmax

from degrecon_core.arrays import Floats
from degrecon_core.progress import checkpoint

_MAX_COMPONENTS = 4  # a peak, a shoulder and two tails
_STRAY_VALUES = 0.1  # so many are expected anywhere in the range, so that none is impossible
# A group's own distribution starts from that of all, which counts as so many of its values. Both were checked
# on the development seeds of benchmarks/series.py.
_PRIOR_VALUES, _N_EM_STEPS = 5, 20
# The values are not independent, and neither shape is the true one, so the likelihood overstates the evidence
# between the shapes. A judgement, checked on the real and simulated tables of benchmarks/series.py.
_LIKELIHOOD_POWER = 0.5
_SCORES = np.linspace(-3, 4.2, 13)  # stand for a standard normal; further on the side that makes the tail
_PEAK_START = (0.0, -1.0, 0.5, 0.0)
_PEAK_BOUNDS = ((None, None), (-7, 2), (0, 2), (-5, 5))  # far beyond any fit; they only prevent overflow
_BIN_VARIANCE = 1 / 12  # Sheppard's correction
_LIMITS = {"gtol": 0.02, "ftol": 1e-14, "maxiter": 200}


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
    """The mixture that, with `noise` added, best explains the counts.

    A second normal must lower the BIC, so that noise alone seldom gets one. Any more must lower the AIC,
    since too few miss the shoulder of the peak.
    """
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
        penalty = np.log(total) / 2 if len(best.weight) == 1 else 1
        if reached - likelihood < 3 * penalty:  # for three more parameters
            break
        best, likelihood = larger, reached
    return best


def _log_likelihood(bins: Floats, counts: Floats, noise: Mixture, true: Mixture) -> tuple[float, Floats]:
    """Σ counts · log (true ∗ noise)(bin); and its gradient by each normal's logit, mean and sd, in rows."""
    stray = _STRAY_VALUES / len(bins) / counts.sum()
    bins, counts = bins[counts > 0], counts[counts > 0]
    variance = true.variance[:, None] + noise.variance + _BIN_VARIANCE
    slope = (bins[:, None, None] - true.mean[:, None] - noise.mean) / variance  # bins × true × noise
    parts = np.outer(true.weight, noise.weight) / np.sqrt(2 * np.pi * variance)
    parts = parts * np.exp(-np.square(slope) * variance / 2)
    density = parts.sum(axis=(1, 2)) + stray
    parts *= (counts / density)[:, None, None]
    gradient = [
        parts.sum(axis=(0, 2)) - true.weight * parts.sum(),
        (parts * slope).sum(axis=(0, 2)),
        (parts * (np.square(slope) - 1 / variance)).sum(axis=(0, 2)) * np.sqrt(true.variance),
    ]
    return float(counts @ np.log(density)), np.array(gradient)


def refit(bins: Floats, counts: Floats, noise: Mixture, start: Mixture) -> tuple[Mixture, float]:
    """The mixture at the maximum of the likelihood that is nearest to `start`, and its log-likelihood."""
    checkpoint()
    # Each parameter is in units of roughly its standard error, or rare components would not move.
    error = 1 / np.sqrt(start.weight * counts.sum() + 1)
    width = np.sqrt(start.variance + noise.weight @ noise.variance + _BIN_VARIANCE)
    units = np.array([error, error * width, error * width])

    def loss(scaled: Floats) -> tuple[float, Floats]:
        logit, mean, sd = scaled.reshape(3, -1) * units
        value, gradient = _log_likelihood(bins, counts, noise, Mixture(softmax(logit), mean, np.square(sd)))
        gradient[2] *= np.sign(sd)
        return -value, -(gradient * units).ravel()

    sd = np.maximum(np.sqrt(start.variance), width / 10)  # at 0 the gradient vanishes
    first = np.array([np.log(start.weight + 1e-300), start.mean, sd]) / units
    found = minimize(loss, first.ravel(), jac=True, method="L-BFGS-B", options=_LIMITS)
    logit, mean, sd = found.x.reshape(3, -1) * units
    return Mixture(softmax(logit), mean, np.square(sd)), -float(found.fun)


def fit_peak(bins: Floats, counts: Floats, noise: Mixture) -> tuple[Mixture, float]:
    """The likeliest single peak with heavy, unequal tails, and its log-likelihood.

    It is a continuous mixture of normals: their sd is log-normal, and their mean is centre + skew · sd.
    """
    checkpoint()
    mean = bins @ counts / counts.sum()
    unit = max(np.square(bins - mean) @ counts / counts.sum(), 1.0) ** 0.5
    weight = softmax(-np.square(_SCORES) / 2)

    def peak(parameters: Floats) -> Mixture:
        centre, log_width, tail, skew = parameters
        sd = unit * np.exp(log_width + tail * _SCORES)
        return Mixture(weight, mean + unit * centre + skew * sd, np.square(sd))

    def loss(parameters: Floats) -> tuple[float, Floats]:
        true, skew = peak(parameters), parameters[-1]
        value, (_, by_mean, by_sd) = _log_likelihood(bins, counts, noise, true)
        sd = np.sqrt(true.variance)
        by_log_sd = (by_sd + skew * by_mean) * sd
        return -value, -np.array([unit * by_mean.sum(), by_log_sd.sum(), by_log_sd @ _SCORES, by_mean @ sd])

    found = minimize(loss, _PEAK_START, jac=True, method="L-BFGS-B", bounds=_PEAK_BOUNDS, options=_LIMITS)
    return peak(found.x), -float(found.fun)


def averaged_with_peak(bins: Floats, counts: Floats, noise: Mixture, normals: Mixture) -> Mixture:
    """The average of the fitted `normals` and of `fit_peak`. One normal has no tail to doubt, and stays."""
    if len(normals.weight) == 1:
        return normals
    peak, likelihood = fit_peak(bins, counts, noise)
    fewer_parameters = 3 * len(normals.weight) - 1 - len(_PEAK_START)
    log_ratio = likelihood - _log_likelihood(bins, counts, noise, normals)[0]
    share = expit(_LIKELIHOOD_POWER * (log_ratio + fewer_parameters * np.log(counts.sum()) / 2))
    return Mixture(
        np.append(share * peak.weight, (1 - share) * normals.weight),
        np.append(peak.mean, normals.mean),
        np.append(peak.variance, normals.variance),
    )


class Deconvolved(NamedTuple):
    """Histograms of groups of values over `bins`, with the fitted `prior` of all true values.

    `normals` is the part of the prior that `refit` can start from.
    """

    bins: Floats
    counts: Floats
    prior: Mixture
    noise: Mixture
    normals: Mixture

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
