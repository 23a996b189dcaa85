"""The measured correlation of every pair, and the distribution of the true ones behind them.

All is on Fisher's scale, z = artanh r, where the sampling noise does not depend on the correlation. Only a
histogram for each node is kept, made in blocks, so the matrix of many nodes is never held.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.degrees import Degrees, from_sequence
from degrecon_core.model.network import Network
from degrecon_core.model.report import ImportReport
from degrecon_core.routes.correlations import correlations
from degrecon_core.routes.correlations.correlations import cosines, unit_columns
from degrecon_core.routes.correlations.deconvolution import Deconvolved, Mixture, deconvolve, normal, refit
from degrecon_core.routes.correlations.samples import Samples, shuffled_correlations, typical_nodes

BLOCK_PAIRS = 2**21  # correlated at a time
MAX_LISTED = 4 * 10**6  # pairs that are held one by one
_MAX_R = 0.995  # larger correlations count as this
_BINS_A_SD, _BIN_WIDTHS = 4, (0.005, 0.04)  # bins are a quarter of the noise wide, within these limits
N_REPLICATES = 24  # they give a standard error to within 15 %
PERTURBATION = 0.5  # a replicate's added noise, as a share of the real: more would blur what is to be fitted
_REPLICATED_PAIRS, _MIN_REPLICATED_NODES = 500_000, 100  # of many nodes, only some are replicated
_NOISE_ERROR = 0.03  # the relative standard error of the noise's own size; a judgement
_MIN_BARTLETT_CHANGE = 0.05  # a smaller change in the variance comes by chance, in independent samples too
_SIMULATED_SAMPLES = 300  # stand for those behind a matrix: enough to show which errors go together


@dataclass(frozen=True, eq=False)
class _Cut(Degrees):
    """The degrees of a network with too many links to hold, and the account of its file."""

    report: ImportReport | None = None


@dataclass(eq=False)
class PairSizes:
    """The correlations among `nodes`, a network without links.

    Attributes
    ----------
    unit, present
        Series whose correlations err as these do, as for `cosines`.
    matrix
        The correlations, unless they are those of `unit`.
    noise
        The sampling error of a pair's z.
    block
        So many samples in a row depend on each other.
    fit, order, replicates
        Set by `deconvolve`: each node's histogram, with the distribution of the true z of all pairs; the
        nodes from the least correlated to the most, whatever their order in the data; and the bootstrap.
    """

    nodes: Network
    description: str
    unit: Floats
    present: Floats | None
    matrix: Floats | None
    noise: Mixture
    block: int = 1
    fit: Deconvolved = field(init=False)
    order: Ints = field(init=False)
    replicates: list[Deconvolved] = field(init=False)

    @property
    def noise_sd(self) -> float:
        return float(self.noise.weight @ (self.noise.variance + self.noise.mean**2)) ** 0.5

    @property
    def step(self) -> float:
        """The width of a bin of z."""
        return float(np.clip(self.noise_sd / _BINS_A_SD, *_BIN_WIDTHS))

    @property
    def n_blocks(self) -> int:
        return len(self.unit) // self.block

    def _rows(self, rows: Ints) -> Floats:
        return cosines(self.unit, rows, self.present) if self.matrix is None else self.matrix[rows]

    def _blocks(self) -> Iterator[tuple[Ints, Floats]]:
        n = self.nodes.n_nodes
        for rows in np.array_split(np.arange(n), n * n // BLOCK_PAIRS + 1):
            yield rows, self._rows(rows)

    def _histograms(self, rows: Ints, z: Floats) -> Ints:
        """Rows × bins, without each node's pair with itself. It overwrites `z`."""
        half = int(np.arctanh(_MAX_R) / self.step) + 1
        z /= self.step
        z += half + 0.5
        bins, width = z.astype(np.int32).clip(0, 2 * half), 2 * half + 2
        bins[np.arange(len(rows)), rows] = width - 1
        bins += width * np.arange(len(rows), dtype=np.int32)[:, None]
        return np.bincount(bins.ravel(), minlength=width * len(rows)).reshape(-1, width)[:, :-1]

    def _fitted(self, histograms: Ints, noise: Mixture, start: Mixture | None = None) -> Deconvolved:
        used, half = np.flatnonzero(histograms.any(axis=0)), histograms.shape[1] // 2
        span = np.arange(min(used[0], half), max(used[-1], half) + 1)
        bins, counts, noise = (
            span - float(half),
            histograms[:, span].astype(float),
            noise.scaled(1 / self.step),
        )
        pairs = counts.sum(axis=0) / 2
        prior = deconvolve(bins, pairs, noise) if start is None else refit(bins, pairs, noise, start)[0]
        return Deconvolved(bins, counts, prior, noise)

    def deconvolve(self, advance: Callable[[float], None]) -> None:
        """All the work that does not depend on the size of a link."""
        parts, shuffled = [], typical_nodes(self.unit, self.nodes.n_nodes)
        for rows, r in self._blocks():
            parts.append(self._histograms(rows, _fisher(r)).astype(np.int32))
            advance(0.3 + 0.4 * (rows[-1] + 1) / self.nodes.n_nodes)
        self.fit = self._fitted(np.vstack(parts), self.noise)
        self.order = shuffled[np.argsort((self.fit.counts @ self.fit.bins**4)[shuffled], kind="stable")]
        self.replicates = []
        for done, replicate in enumerate(self._bootstrap()):
            self.replicates.append(replicate)
            advance(0.7 + 0.3 * done / N_REPLICATES)

    def _bootstrap(self) -> Iterator[Deconvolved]:
        """The fit for nodes evenly spaced along `order`; and the same again with more noise, many times.

        The noise comes from weighting blocks of samples at random, a multiplier bootstrap. So the errors of
        pairs go together as the real ones do, which is most of the uncertainty.
        """
        n, rng = self.nodes.n_nodes, np.random.default_rng(0)
        size = min(n, max(_REPLICATED_PAIRS // n, _MIN_REPLICATED_NODES))
        rows = self.order[((np.arange(size) + 0.5) * n / size).astype(np.int64)]
        blocks = (np.arange(len(self.unit)) + rng.integers(self.block, size=(N_REPLICATES, 1))) // self.block
        signs = np.take_along_axis(rng.choice([-1, 1], (N_REPLICATES, blocks.max() + 1)), blocks, axis=1)

        def errors(rows: Ints) -> Iterator[Floats]:
            before = _fisher(cosines(self.unit, rows, self.present))
            for root in np.sqrt(1 + PERTURBATION * signs)[:, :, None]:
                unit, present = self.unit * root, self.present
                yield _fisher(cosines(unit / np.linalg.norm(unit, axis=0), rows, present)) - before

        few = rows[:: size // 25 + 1]
        spread = np.mean([np.square(error).mean() for error in errors(few)]) * n / (n - 1)
        scale, z = PERTURBATION * self.noise_sd / max(spread**0.5, 1e-9), _fisher(self._rows(rows))
        plain = self._fitted(self._histograms(rows, z.copy()), self.noise, self.fit.prior)
        yield plain
        widths = np.exp(PERTURBATION * _NOISE_ERROR * rng.standard_normal(N_REPLICATES))
        for width, error in zip(widths, errors(rows), strict=True):
            weight, mean, variance = self.noise.scaled(width)
            noise = Mixture(weight, mean, variance + (PERTURBATION * self.noise_sd) ** 2)
            yield self._fitted(self._histograms(rows, z + scale * error), noise, plain.prior)

    def at_least(self, size: float) -> tuple[Network, Floats]:
        """The pairs whose measured |correlation| exceeds a size, and those correlations."""
        parts = []
        for rows, r in self._blocks():
            row, column = np.divmod(np.flatnonzero(np.abs(r) > size), r.shape[1])
            row, column = row[rows[row] < column], column[rows[row] < column]
            parts.append((rows[row], column, r[row, column]))
        source, target, r = map(np.concatenate, zip(*parts, strict=True))
        return replace(self.nodes, source=source, target=target), r

    def n_measured(self, size: float | Floats) -> Floats:
        """About how many pairs have a measured |correlation| above each size."""
        return self.fit.beyond(np.arctanh(size) / self.step) @ self.fit.counts.sum(axis=0) / 2

    def detected(self, size: float) -> Network | Degrees:
        """The network that a cut of the measured correlations gives; its degrees if it is too large."""
        if self.n_measured(size) < MAX_LISTED:
            return self.at_least(size)[0]
        degrees = [(np.abs(r) > size).sum(axis=1) - 1 for _, r in self._blocks()]
        return _Cut(
            **vars(from_sequence(np.concatenate(degrees), self.nodes.names)), report=self.nodes.report
        )


def _fisher(r: Floats) -> Floats:
    return np.arctanh(r.clip(-_MAX_R, _MAX_R, out=r), out=r)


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
        freedom = min(freedom, correlations.require_frequencies(unit)) if len(autocorrelation) else freedom
        plain = cosines(unit, present=present)
        matrix = correlations.partial_correlations(plain, samples.closed)
        unit, present = correlations.residuals(unit, plain, samples.closed), None
    factors = factors[:, typical][upper]
    freedom = max(freedom / factors.mean() / _kurtosis_factor(unit[:, typical], present is None), 3)
    noise = _fisher_noise(freedom, factors.var() / factors.mean() ** 2)
    if (shuffled := shuffled_correlations(samples.unit, correlation)) is not None:
        z = _fisher(shuffled)
        bins, counts = np.unique((z / z.std() * 2 * _BINS_A_SD).round(), return_counts=True)
        width = z.std() * (nominal / freedom) ** 0.5
        noise = deconvolve(bins, counts.astype(float), normal(0)).scaled(width / (2 * _BINS_A_SD))
    description = f"From the {correlations.CORRELATIONS[correlation]}s of {samples.what}"
    description += f"{', allowing for autocorrelation' * bool(len(autocorrelation))}. {samples.notes}"
    if n * n > 4 * MAX_LISTED and matrix is None:
        unit = unit.astype(np.float32)  # which halves the time, and is exact enough for bins
    nodes = Network(samples.names, typical[:0], typical[:0], False, report=samples.report)
    return PairSizes(nodes, description.strip(), unit, present, matrix, noise, max(len(autocorrelation), 1))


def _kurtosis_factor(unit: Floats, complete: bool) -> float:
    """How much more the z of these series vary than those of normal ones, as when all are loud at once.

    It is the mean square of the influence function, (x·y − r·(x² + y²)/2) / (1 − r²), and at least 1.
    """
    r, squares, upper = cosines(unit), np.square(unit), np.triu_indices(unit.shape[1], 1)
    both, cubed, fourth = squares.T @ squares, (squares * unit).T @ unit, np.square(squares).sum(axis=0)
    influence = both * (1 + r**2 / 2) - r * (cubed + cubed.T) + r**2 * (fourth + fourth[:, None]) / 4
    ratio = len(unit) * influence[upper].sum() / max(np.square(1 - r[upper] ** 2).sum(), 1e-9)
    return max(float(ratio), 1.0) if complete else 1.0


def sizes_of_matrix(nodes: Network, matrix: Floats, n_samples: int, correlation: str) -> PairSizes:
    """The samples are taken to be independent and normal, and such are simulated for the bootstrap."""
    n = nodes.n_nodes
    noise = _fisher_noise(correlations.degrees_of_freedom(n_samples, n, correlation))
    errs_like = matrix
    if correlation == "partial":
        matrix = correlations.partial_correlations(matrix)
        errs_like = -matrix
    order = np.argsort(np.square(matrix).sum(axis=0).round(9), kind="stable")
    values, vectors = np.linalg.eigh(errs_like[np.ix_(order, order)])
    shocks = np.random.default_rng(0).standard_normal((_SIMULATED_SAMPLES, n))
    unit = unit_columns((shocks @ vectors * np.sqrt(values.clip(min=0))) @ vectors.T)[:, np.argsort(order)]
    description = (
        f"From the {correlations.CORRELATIONS[correlation]}s of {n:,} nodes in {n_samples:,} samples."
    )
    return PairSizes(nodes, description, unit, None, matrix, noise)
