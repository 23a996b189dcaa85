"""A test of every pair of series, or of every entry of a correlation matrix."""

from collections.abc import Callable

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, phrase
from degrecon_core.model.network import Network
from degrecon_core.routes.correlations import correlations
from degrecon_core.routes.correlations.checks import no_null, require_flat_null
from degrecon_core.routes.correlations.correlations import z_of_correlation
from degrecon_core.routes.correlations.fixes import USE_PLAIN, use_minimum
from degrecon_core.routes.correlations.matrices import describe_matrix, partials_of_matrix
from degrecon_core.routes.correlations.pair_sizes import BLOCK_PAIRS, MAX_LISTED
from degrecon_core.routes.correlations.pair_tests import PairTests, p_of, z_of
from degrecon_core.routes.correlations.samples import Samples, shuffled_correlations

_MAX_PAIRS = 13 * 10**6  # those of 5,000 nodes. Of more, only the strongest are held, as in a cut list
_MAX_CUT_WIDTH = 1.1  # such a list cannot show a null that is wider than this
_MAX_EXCESS = 1.1  # of the variance of partial correlations over Bartlett's; less is within its own error
_TAIL_PAIRS = 10  # a permutation null is trusted as far out as it has so many


def from_series(
    samples: Samples, correlation: str, threshold: float | None, advance: Callable[[float], None]
) -> PairTests:
    """Tests of the correlations of prewhitened series, each z over the root of its variance factor.

    `threshold` is only for the fix of a refusal, and `advance` takes the share done.
    """
    n_samples, n = samples.unit.shape
    correlations.degrees_of_freedom(n_samples - 1, n, correlation)
    filtered, autocorrelation = correlations.prewhiten(samples.unit, samples.closed)
    advance(0.1)
    present = None if samples.present is None else samples.present[-len(filtered) :]
    unit = correlations.unit_columns(filtered if present is None else filtered * present)
    freedom, matrix, excess = correlations.degrees_of_freedom(len(unit), n, correlation), None, 1.0
    if correlation == "partial":
        if len(autocorrelation):
            marginal = correlations.bartlett_factors(autocorrelation)[np.triu_indices(n, 1)].mean()
            excess = freedom / correlations.partial_freedom(unit, samples.closed) / marginal
        matrix = correlations.partial_correlations(
            correlations.cosines(unit, present=present), samples.closed
        )
    advance(0.3)
    calibrated = _calibration(unit, correlation, freedom)

    def scores(rows: Ints) -> Floats:
        r = correlations.cosines(unit, rows, present) if matrix is None else matrix[rows]
        factors = samples.gap_factors(rows, correlation) * (excess if excess > _MAX_EXCESS else 1)
        if len(autocorrelation):
            factors = factors * correlations.bartlett_factors(autocorrelation, rows)
        return calibrated(z_of_correlation(r, freedom) / np.sqrt(factors))

    least, parts = _least_listed(scores, samples.typical, n, use_minimum(correlation, threshold)), []
    for rows in np.array_split(np.arange(n), n * n // BLOCK_PAIRS + 1):
        z = scores(rows)
        row, column = np.nonzero((z >= least) & (rows[:, None] < np.arange(n)))
        parts.append((rows[row].astype(np.int32), column.astype(np.int32), z[row, column]))
        advance(0.4 + 0.6 * (rows[-1] + 1) / n)
    source, target, z = map(np.concatenate, zip(*parts, strict=True))
    autocorrelated = bool(len(autocorrelation))
    description = samples.describe(correlation, autocorrelated=autocorrelated)
    pairs = Network(samples.names, source, target, False, report=samples.report)
    level = float(p_of(least)) if least else None
    return PairTests(
        pairs,
        z,
        description,
        level,
        correlation=correlation,
        has_every_correlation=True,
        autocorrelated=autocorrelated,
    )


def _least_listed(scores: Callable[[Ints], Floats], typical: Ints, n: int, fix: Fix) -> float:
    """The |z| from which pairs are held: 0 unless there are too many. Some nodes then stand for all."""
    if (n_pairs := n * (n - 1) // 2) <= _MAX_PAIRS:
        return 0.0
    z = scores(typical)[typical[:, None] != np.arange(n)]
    require_flat_null(z, True, [fix])
    if np.median(z) > _MAX_CUT_WIDTH * z_of(0.5):
        raise InputError(no_null([fix]))
    return float(np.quantile(z, 1 - MAX_LISTED / n_pairs).round(2))


def _calibration(unit: Floats, correlation: str, freedom: int) -> Callable[[Floats], Floats]:
    """From a nominal |z| to that of its p-value among shuffled series, if heavy tails make the two differ."""
    if (shuffled := shuffled_correlations(unit, correlation)) is None:
        return lambda z: z
    null = np.sort(z_of_correlation(shuffled, freedom))
    wanted = np.linspace(0, z_of(_TAIL_PAIRS / len(null)), 40)
    nominal = np.append(0, np.quantile(null, 1 - p_of(wanted[1:])))
    return lambda z: np.where(z < nominal[-1], np.interp(z, nominal, wanted), z * wanted[-1] / nominal[-1])


def _is_whole(pairs: Network, r: Floats) -> bool:
    return not pairs.directed and len(r) >= pairs.n_pairs


def whole_matrix(pairs: Network, r: Floats, needed_by: str, remedy: str, fix: Fix) -> Floats:
    """The symmetric matrix of the correlations `r` of `pairs`. Refuses any that lack a pair."""
    if not _is_whole(pairs, r):
        raise InputError.of(
            "correlations-incomplete",
            "{needed_by} one correlation for every pair. Give the whole symmetric matrix, or {remedy}.",
            needed_by=needed_by,
            remedy=remedy,
            fixes=[fix],
        )
    matrix = np.eye(pairs.n_nodes)
    matrix[pairs.source, pairs.target] = matrix[pairs.target, pairs.source] = r
    return matrix


def from_correlations(pairs: Network, r: Floats, n_samples: int, correlation: str) -> PairTests:
    """Tests of the plain correlations `r` of `pairs`, or of the partial correlations that they imply."""
    n = pairs.n_nodes
    freedom = correlations.degrees_of_freedom(n_samples, n, correlation)
    if correlation == "partial":
        matrix = whole_matrix(
            pairs, r, "Partial correlations need", phrase("use {correlation=plain}"), USE_PLAIN
        )
        pairs, matrix = partials_of_matrix(pairs, matrix, n_samples)
        r = matrix[pairs.source, pairs.target]
    description = describe_matrix(n, n_samples, correlation)
    return PairTests(
        pairs,
        z_of_correlation(r, freedom),
        description,
        correlation=correlation,
        has_every_correlation=_is_whole(pairs, r),
    )
