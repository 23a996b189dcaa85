"""Correlations between series, plain and partial, and how much chance alone makes them vary."""

from typing import NamedTuple

import numpy as np
import scipy  # its sub-packages load on first use, and stats is slow to load
from scipy import fft
from scipy.linalg import solve_triangular

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.messages import phrase
from degrecon_core.routes.correlations.fixes import USE_PLAIN

CORRELATIONS = {"partial": "partial correlation", "plain": "plain correlation"}
_MIN_DEGREES_OF_FREEDOM = 10  # a judgement: tests with fewer have almost no power
_MIN_TOLERANCE = 1e-6  # 1 − R² of a node on all others; below this it is collinear, up to rounding
_MAX_WHITE_NOISE_RATIO = 2  # squared autocorrelations up to twice those of white noise would change no test
_MIN_VARIANCE_FACTOR = 0.5  # Bartlett's sum is cut short and noisy, so without a floor it could fall to 0
# With fewer degrees of freedom for each node, the ends of filtered series decide the partial correlations,
# and `partial_freedom` is far off. A judgement, checked by the noise table of benchmarks/series.py.
_MIN_FREE_SHARE = 0.5
# A node's squared partial correlations add up to under 1 unless some nodes nearly cancel each other, and
# sampling adds (n − 1) / df. The allowance for that is a judgement: twice its expected value.
_MAX_SUM_OF_SQUARES = 1.0
_SAMPLING_ALLOWANCE = 2.0
# If true partial correlations scatter with the variance v, their matrix has eigenvalues within
# 1 ± 2·√(n·v), by Wigner's semicircle law. So it is positive definite only if n·v < 1/4.
_MAX_SCATTER = 0.25
_SCATTER_ALLOWANCE = 1.5  # a judgement, like the last: times the scatter that sampling is expected to add
_MIN_SCATTER_NODES = 20  # the law is one of large matrices
_TINY = 1e-300
ALL = slice(None)


class Prewhitened(NamedTuple):
    """Series after an AR(1) filter, and the autocorrelations that remain in each."""

    samples: Floats
    autocorrelation: Floats  # lags × nodes; no lags if the samples were independent to begin with


def prewhiten(samples: Floats, closed: bool = False) -> Prewhitened:
    """The residuals x[t] − φ · x[t − 1] of each series, for its lag-1 autocorrelation φ.

    That restores the power that autocorrelation takes from a test. A longer filter is not used, because in
    smooth signals such as fMRI it would mostly amplify the noise of measurement. Series that look like white
    noise as a whole are not filtered. `closed` series all get their mean φ, and so still add up to 0.
    """
    samples = samples / np.abs(samples).max(axis=0)
    samples -= samples.mean(axis=0)
    if not len(autocorrelation := autocorrelations(samples)):
        return Prewhitened(samples, autocorrelation)
    samples = samples[1:] - (autocorrelation[0].mean() if closed else autocorrelation[0]) * samples[:-1]
    return Prewhitened(samples, _autocorrelation(samples - samples.mean(axis=0), len(autocorrelation)))


def autocorrelations(centred: Floats) -> Floats:
    """Lags × series, up to the root of their length; no lags if they look like white noise as a whole."""
    found = _autocorrelation(centred, int(len(centred) ** 0.5))
    white = len(centred) * np.square(found).mean(axis=1).max() < _MAX_WHITE_NOISE_RATIO
    return found[:0] if white else found


def _autocorrelation(centred: Floats, lags: int) -> Floats:
    """Lags × series: the sample autocorrelation at lags 1 … `lags`."""
    products = [
        np.einsum("ti,ti->i", centred[lag:], centred[: len(centred) - lag]) for lag in range(lags + 1)
    ]
    return np.array(products[1:]) / products[0]


def plain_correlations(samples: Floats) -> Floats:
    """The matrix of Pearson correlations between the columns."""
    return np.atleast_2d(np.corrcoef(samples, rowvar=False))


def unit_columns(samples: Floats) -> Floats:
    """Each column centred, and scaled to length 1."""
    centred = samples - samples.mean(axis=0)
    return centred / np.maximum(np.linalg.norm(centred, axis=0), _TINY)


def cosines(unit: Floats, rows: Ints | slice = ALL, present: Floats | None = None) -> Floats:
    """`rows` × nodes: the correlations of `unit_columns`.

    With gaps, `present` is 1 where there is a value, and each pair has the samples in which both are present.
    """
    products = unit[:, rows].T @ unit
    if present is not None:
        squares = np.square(unit)
        products /= np.sqrt((squares[:, rows].T @ present) * (present[:, rows].T @ squares)) + _TINY
    return products


def bartlett_factors(autocorrelation: Floats, rows: Ints | slice = ALL) -> Floats:
    """`rows` × nodes: how much autocorrelation raises the variance of a correlation of unrelated series.

    For series i and j it is 1 + 2 Σ_lag ρ_i(lag) · ρ_j(lag) (Bartlett 1935, JRSS 98, 536).
    """
    return np.maximum(1 + 2 * autocorrelation[:, rows].T @ autocorrelation, _MIN_VARIANCE_FACTOR)


def partial_correlations(correlations: Floats, closed: bool = False, n_samples: int | None = None) -> Floats:
    """Each pair's correlation with all other nodes held fixed: −Ω_ij / √(Ω_ii · Ω_jj), for the inverse Ω.

    `closed` is for centred log-ratios, which add up to 0. Ω is then the pseudo-inverse of their covariance
    (Erb 2019, arXiv:1904.09480).

    Refuses a nearly singular matrix: one whose partial correlations are larger throughout than `n_samples`
    independent samples could make them. Without that number, the fewest that are allowed are assumed.
    """
    n, partial = len(correlations), unchecked_partial_correlations(correlations, closed)
    freedom = _MIN_DEGREES_OF_FREEDOM if n_samples is None else degrees_of_freedom(n_samples, n, "partial")
    sum_of_squares = np.median(np.einsum("ij,ij->i", partial, partial)) - 1
    if sum_of_squares > _MAX_SUM_OF_SQUARES + _SAMPLING_ALLOWANCE * (n - 1) / freedom:
        raise InputError.of(
            "nearly-singular",
            "The correlation matrix is nearly singular, so its partial correlations would be mostly noise. "
            "That happens when smooth series, as after a band-pass filter, hold too few independent samples "
            "for {n:,} nodes, or when the nodes add up to a nearly constant total. Use {correlation=plain}.",
            n=n,
            fixes=[USE_PLAIN],
        )
    return partial


def unchecked_partial_correlations(correlations: Floats, closed: bool = False) -> Floats:
    """`partial_correlations` for resampled data, of which a few draws are nearly singular by chance."""
    root = _inverse_root(correlations, closed)
    root /= np.linalg.norm(root, axis=0)
    return -(root.T @ root)


def scatter_too_widely(partial: Floats, n_samples: int) -> bool:
    """Whether the bulk of a matrix of partial correlations is wider than true ones and sampling explain."""
    n = len(partial)
    variance = scipy.stats.median_abs_deviation(partial[np.triu_indices(n, 1)], scale="normal") ** 2
    freedom = degrees_of_freedom(n_samples, n, "partial")
    allowance = _SCATTER_ALLOWANCE + _MIN_DEGREES_OF_FREEDOM / freedom  # with few, the scatter itself varies
    return n >= _MIN_SCATTER_NODES and bool(variance > _MAX_SCATTER / n + allowance / freedom)


def residuals(unit: Floats, correlations: Floats, closed: bool = False) -> Floats:
    """What is left of each series after its regression on all others, as `unit_columns`."""
    root = _inverse_root(correlations, closed)
    return unit_columns(unit @ root.T @ root)


def error_gain(correlations: Floats, closed: bool = False) -> float:
    """How much of the variance of independent errors in the correlations reaches a partial correlation.

    To first order it is aᵢ · aⱼ, with aᵢ = Σₖ Ωᵢₖ² / Ωᵢᵢ. This is its mean.
    """
    root = _inverse_root(correlations, closed)
    inverse = root.T @ root
    return float((np.square(inverse).sum(axis=0) / inverse.diagonal()).mean() ** 2)


def _inverse_root(correlations: Floats, closed: bool) -> Floats:
    """A matrix W for which WᵀW is the inverse."""
    try:
        if closed:
            root = _pseudo_inverse_root(correlations)
        else:
            root = solve_triangular(np.linalg.cholesky(correlations), np.eye(len(correlations)), lower=True)
    except np.linalg.LinAlgError:
        root = None
    if root is None or np.square(root).sum(axis=0).max() > 1 / _MIN_TOLERANCE:
        raise InputError.of(
            "collinear-nodes",
            "Some node is a combination of others, so there are no partial correlations. If it is a copy or "
            "a mean of others, leave it out. With shares that add up to 1, many gaps, or band-passed series "
            "of many nodes, use {correlation=plain}.",
            fixes=[USE_PLAIN],
        )
    return root


def _pseudo_inverse_root(correlations: Floats) -> Floats:
    """`_inverse_root` for variables that add up to 0: WᵀW = D·Σ⁺·D, for their covariance Σ = D·R·D.

    Σ·1 = 0, so the null vector of R holds the standard deviations D, up to a factor. Any generalised inverse
    of Σ, such as D⁻¹·R⁺·D⁻¹, becomes Σ⁺ when its rows and columns are centred.
    """
    values, vectors = np.linalg.eigh(correlations)
    if values[1] < _MIN_TOLERANCE:
        raise np.linalg.LinAlgError
    sd = np.maximum(np.abs(vectors[:, 0]), _MIN_TOLERANCE)
    root = (vectors[:, 1:] / np.sqrt(values[1:])).T / sd
    return (root - root.mean(axis=1, keepdims=True)) * sd


def partial_freedom(unit: Floats, closed: bool = False) -> float:
    """The degrees of freedom that autocorrelated series leave to a partial correlation: 1 / its variance.

    A partial correlation is one of residuals, so it is their spectrum that counts. Where slow signals are
    shared and each node's own noise is fast, or the other way round, that is not the spectrum of the series.
    The residuals' power at a frequency of leverage h is in proportion to h · (1 − h) if all spectra are
    alike, and so gives the leverages that stand for them. Refuses series that are too smooth.
    """
    leverage = require_frequencies(unit, closed)
    power = _power(residuals(unit, cosines(unit), closed)) / np.maximum(1 - leverage, _MIN_TOLERANCE)
    freedom = _freedom_of_leverages(power * leverage.sum() / power.sum())
    _require_freedom(freedom, *unit.shape)
    return freedom


def _power(columns: Floats) -> Floats:
    """The sum of the columns' squares at each frequency of the cosine transform."""
    return np.square(fft.dct(columns, axis=0, norm="ortho")).sum(axis=1)


def _freedom_of_leverages(leverage: Floats) -> float:
    """The degrees of freedom of a partial correlation, if all n series have one spectrum.

    Each node held fixed uses up one of the frequencies that have power, of which filtered series have few.
    If frequency f has the leverage h_f in a regression on all n series, and S = Σ h_f², the variance is
    S / (n · (n − S)), by the Marchenko–Pastur equation. That is 1 / (samples − n) for white noise, and
    Bartlett's formula for few nodes. Products of neighbours stand for the squares, which noise would inflate.
    """
    n, squares = leverage.sum(), leverage[1:] @ leverage[:-1]
    return float(n * (n - squares) / squares)


def require_frequencies(unit: Floats, closed: bool = False) -> Floats:
    """The leverage of each frequency. Refuses series that are too smooth for partial correlations."""
    n_samples, n = unit.shape
    independent = unit[:, 1:] if closed else unit  # any one log-ratio follows from the others
    leverage = _power(np.linalg.qr(independent)[0])
    _require_freedom(_freedom_of_leverages(leverage), n_samples, n)
    return leverage


def _require_freedom(freedom: float, n_samples: int, n: int) -> None:
    if freedom < max(_MIN_DEGREES_OF_FREEDOM, _MIN_FREE_SHARE * min(n, n_samples - n)):
        raise InputError.of(
            "series-too-smooth",
            "These series are so smooth, as after a band-pass filter, that they hold too few independent "
            "samples for partial correlations of {n:,} nodes. Use {correlation=plain}, or choose far fewer "
            "nodes with {nodes}.",
            n=n,
            fixes=[USE_PLAIN],
        )


def degrees_of_freedom(n_samples: int, n_nodes: int, correlation: str) -> int:
    """Those of the t test: the samples less 2, and less one for each node held fixed. Refuses too few."""
    lost = n_nodes if correlation == "partial" else 2
    if n_samples - lost < _MIN_DEGREES_OF_FREEDOM:
        plain_would_do = n_samples - 2 >= _MIN_DEGREES_OF_FREEDOM
        raise InputError.of(
            "too-few-samples",
            "Too few samples: {kind} of {n:,} nodes needs more than {fewest:,}. Give more samples{other}.",
            kind=CORRELATIONS[correlation],
            n=n_nodes,
            fewest=lost + _MIN_DEGREES_OF_FREEDOM,
            other=phrase(", or use {correlation=plain}") if plain_would_do else "",
            fixes=[USE_PLAIN] if plain_would_do else [],
        )
    return n_samples - lost


def z_of_correlation(r: Floats, freedom: int) -> Floats:
    """|z| = √(−(df − ½) · log(1 − r²)), which has nearly the p-value of the t test.

    The approximation is one of those in Wallace (1959, Ann. Math. Statist. 30, 1121).

    >>> float(z_of_correlation(np.array(0.1946), 100).round(2))  # the critical value at 5 %
    1.96
    """
    return np.sqrt((0.5 - freedom) * np.log1p(-np.minimum(r**2, 1 - 1e-16)))
