"""The sampling noise of correlations on Fisher's scale, from series or from a matrix: `PairSizes`."""

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.model.network import Network
from degrecon_core.progress import checkpoint
from degrecon_core.routes.correlations import correlations
from degrecon_core.routes.correlations.correlations import cosines, unit_columns
from degrecon_core.routes.correlations.deconvolution import Mixture, deconvolve, normal
from degrecon_core.routes.correlations.matrices import describe_matrix, partials_of_matrix
from degrecon_core.routes.correlations.pair_sizes import MAX_LISTED, PairSizes, fisher
from degrecon_core.routes.correlations.samples import Samples, shuffled_correlations

_NULL_BINS_A_SD = 8  # in the histogram of shuffled correlations
_MIN_BARTLETT_CHANGE = 0.05  # a smaller change in the variance comes by chance, in independent samples too
_SIMULATED_SAMPLES = 300  # stand for those behind a matrix: enough to show which errors go together


def _fisher_noise(freedom: float, unevenness: float = 0.0) -> Mixture:
    """The error of z with so many degrees of freedom: variance 1 / (df − 1), excess kurtosis 2 / df.

    Two normals match both. `unevenness` is the squared coefficient of variation of the pairs' variances.
    """
    apart = min((2 / (3 * freedom) + unevenness) ** 0.5, 0.9)
    return Mixture(np.full(2, 0.5), np.zeros(2), np.array([1 - apart, 1 + apart]) / (freedom - 1))


def sizes_of_series(samples: Samples, correlation: str) -> PairSizes:
    """The series are not prewhitened, which would change their true correlations."""
    unit, present, typical, matrix = samples.unit, samples.present, samples.typical, None
    n_samples, n = unit.shape
    freedom = nominal = float(correlations.degrees_of_freedom(n_samples, n, correlation))
    autocorrelation = correlations.autocorrelations(unit)
    upper = np.triu_indices(len(typical), 1)
    if (
        abs(correlations.bartlett_factors(autocorrelation[:, typical])[upper].mean() - 1)
        < _MIN_BARTLETT_CHANGE
    ):
        autocorrelation = autocorrelation[:0]
    factors = np.ones((len(typical), n)) * samples.gap_factors(typical, correlation)
    if correlation == "plain":
        factors *= correlations.bartlett_factors(autocorrelation, typical)
    else:
        if len(autocorrelation):
            freedom = min(freedom, correlations.partial_freedom(unit, samples.closed))
        plain = cosines(unit, present=present)
        matrix = correlations.partial_correlations(plain, samples.closed)
        unit, present = correlations.residuals(unit, plain, samples.closed), None
    factors = factors[:, typical][upper]
    freedom = max(freedom / factors.mean() / _kurtosis_factor(unit[:, typical], present is None), 3)
    if len(autocorrelation) and correlation == "plain":
        freedom = max(min(freedom, 1 + 1 / _variance_by_blocks(unit[:, typical], len(autocorrelation))), 3)
    noise = _fisher_noise(freedom, factors.var() / factors.mean() ** 2)
    if (shuffled := shuffled_correlations(samples.unit, correlation)) is not None:
        z = fisher(shuffled)
        bins, counts = np.unique((z / z.std() * _NULL_BINS_A_SD).round(), return_counts=True)
        width = z.std() * (nominal / freedom) ** 0.5
        noise = deconvolve(bins, counts.astype(float), normal(0)).scaled(width / _NULL_BINS_A_SD)
    description = samples.describe(correlation, autocorrelated=bool(len(autocorrelation)))
    if n * n > 4 * MAX_LISTED and matrix is None:
        unit = unit.astype(np.float32)  # which halves the time, and is exact enough for bins
    nodes = Network(samples.names, typical[:0], typical[:0], False, report=samples.report)
    return PairSizes(
        nodes, description, correlation, unit, present, matrix, noise, max(len(autocorrelation), 1)
    )


def _kurtosis_factor(unit: Floats, complete: bool) -> float:
    """How much more the z of these series vary than those of normal ones, as when all are loud at once.

    It is the mean square of the influence function, (x·y − r·(x² + y²)/2) / (1 − r²), and at least 1.
    """
    r, squares, upper = cosines(unit), np.square(unit), np.triu_indices(unit.shape[1], 1)
    both, cubed, fourth = squares.T @ squares, (squares * unit).T @ unit, np.square(squares).sum(axis=0)
    influence = both * (1 + r**2 / 2) - r * (cubed + cubed.T) + r**2 * (fourth + fourth[:, None]) / 4
    ratio = len(unit) * influence[upper].sum() / max(np.square(1 - r[upper] ** 2).sum(), 1e-9)
    return max(float(ratio), 1.0) if complete else 1.0


def _variance_by_blocks(unit: Floats, length: int) -> float:
    """The mean variance of z, from the sums of its influence function over blocks of samples.

    Short blocks make it too small. But unlike Bartlett's formula it sees slow swings that come to all series
    at once, as at the ends of filtered ones.
    """
    r, upper = cosines(unit), np.triu_indices(unit.shape[1], 1)
    blocks, total = np.array_split(unit, len(unit) // length), 0.0
    for block in blocks:
        checkpoint()
        products = cosines(block)
        total += np.square(products - r * (products.diagonal() + products.diagonal()[:, None]) / 2)[
            upper
        ].sum()
    return float(max(total, 1e-300) / (np.square(1 - r[upper] ** 2).sum() + 1e-9) / (1 - 1 / len(blocks)))


def sizes_of_matrix(nodes: Network, matrix: Floats, n_samples: int, correlation: str) -> PairSizes:
    """The samples are taken to be independent and normal, and such are simulated for the bootstrap."""
    n = nodes.n_nodes
    noise = _fisher_noise(correlations.degrees_of_freedom(n_samples, n, correlation))
    errs_like = matrix
    if correlation == "partial":
        nodes, matrix = partials_of_matrix(nodes, matrix, n_samples)
        errs_like = -matrix
    order = np.argsort(np.square(matrix).sum(axis=0).round(9), kind="stable")
    values, vectors = np.linalg.eigh(errs_like[np.ix_(order, order)])
    shocks = np.random.default_rng(0).standard_normal((_SIMULATED_SAMPLES, n))
    unit = unit_columns((shocks @ vectors * np.sqrt(values.clip(min=0))) @ vectors.T)[:, np.argsort(order)]
    description = describe_matrix(n, n_samples, correlation)
    return PairSizes(nodes, description, correlation, unit, None, matrix, noise)
