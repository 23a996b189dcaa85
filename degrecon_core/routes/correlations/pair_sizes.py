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
from degrecon_core.progress import checkpoint
from degrecon_core.routes.correlations.correlations import cosines
from degrecon_core.routes.correlations.deconvolution import (
    Deconvolved,
    Mixture,
    averaged_with_peak,
    deconvolve,
    refit,
)
from degrecon_core.routes.correlations.samples import typical_nodes

BLOCK_PAIRS = 2**21  # correlated at a time
MAX_LISTED = 4 * 10**6  # pairs that are held one by one
_MAX_R = 0.995  # larger correlations count as this
_BINS_A_SD, _BIN_WIDTHS = 4, (0.005, 0.04)  # bins are a quarter of the noise wide, within these limits
N_REPLICATES = 24  # they give a standard error to within 15 %
PERTURBATION = 0.5  # a replicate's added noise, as a share of the real: more would blur what is to be fitted
_REPLICATED_PAIRS, _MIN_REPLICATED_NODES = 500_000, 100  # of many nodes, only some are replicated
_NOISE_ERROR = 0.03  # the relative standard error of the noise's own size; a judgement


@dataclass(frozen=True, eq=False)
class _Cut(Degrees):
    """The degrees of a network with too many links to hold, and the account of its file."""

    report: ImportReport | None = None


@dataclass(eq=False)
class PairSizes:
    """The correlations among `nodes`, a network without links.

    Attributes
    ----------
    correlation
        "partial" or "plain".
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
    correlation: str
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
            checkpoint()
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
        normals = deconvolve(bins, pairs, noise) if start is None else refit(bins, pairs, noise, start)[0]
        return Deconvolved(bins, counts, averaged_with_peak(bins, pairs, noise, normals), noise, normals)

    def deconvolve(self, advance: Callable[[float], None]) -> None:
        """All the work that does not depend on the minimum correlation. `advance` takes its share done."""
        parts, shuffled = [], typical_nodes(self.unit, self.nodes.n_nodes)
        for rows, r in self._blocks():
            parts.append(self._histograms(rows, fisher(r)).astype(np.int32))
            advance(0.5 * (rows[-1] + 1) / self.nodes.n_nodes)
        self.fit = self._fitted(np.vstack(parts), self.noise)
        self.order = shuffled[np.argsort((self.fit.counts @ self.fit.bins**4)[shuffled], kind="stable")]
        self.replicates = []
        for done, replicate in enumerate(self._bootstrap()):
            self.replicates.append(replicate)
            advance(0.5 + 0.5 * done / N_REPLICATES)

    def _bootstrap(self) -> Iterator[Deconvolved]:
        """The fit for nodes evenly spaced along `order`; and the same again with more noise, many times.

        The noise comes from weighting blocks of samples at random, a multiplier bootstrap. So the errors of
        pairs go together as the real ones do, which is most of the uncertainty.
        """
        n, rng = self.nodes.n_nodes, np.random.default_rng(0)
        size = min(n, max(_REPLICATED_PAIRS // n, _MIN_REPLICATED_NODES))
        rows = self.order[((np.arange(size) + 0.5) * n / size).astype(np.int64)]
        place = np.arange(len(self.unit))
        if self.block == 1:  # independent samples get the same weights in any order
            place = np.argsort(np.argsort(np.square(self.unit).sum(axis=1), kind="stable"))
        blocks = (place + rng.integers(self.block, size=(N_REPLICATES, 1))) // self.block
        signs = np.take_along_axis(rng.choice([-1, 1], (N_REPLICATES, blocks.max() + 1)), blocks, axis=1)

        def errors(rows: Ints) -> Iterator[Floats]:
            before = fisher(cosines(self.unit, rows, self.present))
            for root in np.sqrt(1 + PERTURBATION * signs)[:, :, None]:
                checkpoint()
                unit, present = self.unit * root, self.present
                yield fisher(cosines(unit / np.linalg.norm(unit, axis=0), rows, present)) - before

        few = rows[:: size // 25 + 1]
        spread = np.mean([np.square(error).mean() for error in errors(few)]) * n / (n - 1)
        scale, z = PERTURBATION * self.noise_sd / max(spread**0.5, 1e-9), fisher(self._rows(rows))
        plain = self._fitted(self._histograms(rows, z.copy()), self.noise, self.fit.normals)
        yield plain
        widths = np.exp(PERTURBATION * _NOISE_ERROR * rng.standard_normal(N_REPLICATES))
        for width, error in zip(widths, errors(rows), strict=True):
            weight, mean, variance = self.noise.scaled(width)
            noise = Mixture(weight, mean, variance + (PERTURBATION * self.noise_sd) ** 2)
            yield self._fitted(self._histograms(rows, z + scale * error), noise, plain.normals)

    def at_least(self, minimum: float) -> tuple[Network, Floats]:
        """The pairs whose measured |correlation| exceeds a minimum, and those correlations."""
        parts = []
        for rows, r in self._blocks():
            row, column = np.divmod(np.flatnonzero(np.abs(r) > minimum), r.shape[1])
            row, column = row[rows[row] < column], column[rows[row] < column]
            parts.append((rows[row], column, r[row, column]))
        source, target, r = map(np.concatenate, zip(*parts, strict=True))
        return replace(self.nodes, source=source, target=target), r

    def n_measured(self, minimum: float | Floats) -> Floats:
        """About how many pairs have a measured |correlation| above each minimum."""
        return self.fit.beyond(np.arctanh(minimum) / self.step) @ self.fit.counts.sum(axis=0) / 2

    def detected(self, minimum: float) -> Network | Degrees:
        """The network that a cut of the measured correlations gives; its degrees if it is too large."""
        if self.n_measured(minimum) < MAX_LISTED:
            return self.at_least(minimum)[0]
        degrees = [(np.abs(r) > minimum).sum(axis=1) - 1 for _, r in self._blocks()]
        return _Cut(
            **vars(from_sequence(np.concatenate(degrees), self.nodes.names)), report=self.nodes.report
        )


def fisher(r: Floats) -> Floats:
    """artanh r. It overwrites `r`."""
    return np.arctanh(r.clip(-_MAX_R, _MAX_R, out=r), out=r)
