"""The parts of A that the data can have come from, each small enough to decompose.

Degrees far apart share no column of A, so each cluster of observed degrees (a lone hub is one) gets a
window of its own. In a wide window, neighbouring degrees that the errors blur together anyway are pooled
into bins, scaled so that the singular values stay those of A. A window still too wide is halved.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.estimators.cells import likeliest
from degrecon_core.estimators.contract import USE_BAYES
from degrecon_core.estimators.paper.spectrum import Spectrum, decompose
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates, detected_variance, shifted_degree
from degrecon_core.model.matrix import detected_pmf

MAX_COLUMNS = 1200  # of one window: bounds the time of its decomposition
_MAX_WINDOW_DEGREES = 200_000  # bounds the time and memory that a window's columns take to build
_MARGIN_SDS = 6  # a window extends so many standard deviations of the noise beyond its observed degrees
_BINS_PER_SD = 4  # a bin this narrow adds 0.5 % to the variance of the noise
_BINS_TO_THE_END = 40  # near degree 0 or the highest, a bin is this many times narrower than the gap


@dataclass(frozen=True, eq=False)
class Window:
    """A decomposed block of A, and the nodes it has to explain.

    Column c pools the true degrees from `edges[c]` up to `edges[c + 1]`. A `share` of all nodes was seen
    in each of `rows`, which pool `row_widths` detected degrees.
    """

    spectrum: Spectrum
    edges: Ints
    rows: Ints
    row_widths: Ints
    share: Floats

    def left_vectors(self, rank: int) -> Floats:
        """The first `rank` left singular vectors at the observed degrees."""
        return self.spectrum.left_vectors(self.rows, rank) / np.sqrt(self.row_widths)[:, None]

    def by_degree(self, solution: Floats) -> tuple[Ints, Floats]:
        """A solution by column, as degrees and their probabilities."""
        widths = np.diff(self.edges)
        return np.arange(self.edges[0], self.edges[-1]), np.repeat(solution / np.sqrt(widths), widths)


def whole(spectrum: Spectrum, data: Degrees) -> Window:
    """All of A as one window."""
    return Window(spectrum, np.arange(data.partners + 2), data.degree, np.ones_like(data.degree), data.share)


def windows(data: Degrees, rates: ErrorRates, precise: bool) -> list[Window]:
    """Windows that between them hold every observed degree once."""
    order = slice(None, None, 1 if rates.signal > 0 else -1)
    detected, share = data.degree[order], data.share[order]

    def noise_sd(true: Floats | float) -> Floats:
        return np.sqrt(detected_variance(np.clip(true, 0, data.partners), data.partners, rates))

    centre = likeliest(data, rates)[order]
    margin = np.zeros(len(centre))
    for _ in range(2):  # the noise grows with the degree, so take it again at the window's ends
        margin = (
            _MARGIN_SDS
            * (np.maximum(noise_sd(centre - margin), noise_sd(centre + margin)) + _MARGIN_SDS)
            / abs(rates.signal)
        )
    low = np.maximum(centre - margin, 0).astype(np.int64)
    high = np.minimum(centre + margin, data.partners).astype(np.int64) + 1
    if max((high - low).max(), noise_sd(centre).max()) > _MAX_WINDOW_DEGREES:
        raise InputError.of(
            "too-large-to-compute",
            "At these rates one detected degree could come from any of over {limit:,} true degrees, which "
            "is too many for the singular value decomposition. Use {method=bayes}.",
            limit=_MAX_WINDOW_DEGREES,
            fixes=[USE_BAYES],
        )

    def true_width(true: int) -> float:
        return min(
            float(noise_sd(true)) / abs(rates.signal) / _BINS_PER_SD,
            min(true, data.partners - true) / _BINS_TO_THE_END,
        )

    def detected_width(degree: int) -> float:
        true = np.clip(shifted_degree(degree, data.partners, rates), 0, data.partners)
        return min(
            float(noise_sd(true)) / _BINS_PER_SD, min(degree, data.partners - degree) / _BINS_TO_THE_END
        )

    def cover(members: Ints) -> Iterator[Window]:
        edges = _bin_edges(int(low[members].min()), int(high[members].max()), true_width)
        if len(edges) > MAX_COLUMNS + 1 and len(members) > 1:
            for half in np.array_split(members, 2):
                yield from cover(half)
            return
        columns = [(int(k), data.partners, rates) for k in (edges[:-1] + edges[1:] - 1) // 2]
        ends = [
            end
            for start, pmf in (detected_pmf(*columns[i]) for i in (0, -1))
            for end in (start, start + len(pmf))
        ]
        row_edges = _bin_edges(min(ends), max(ends), detected_width)
        matrix = np.array([_binned_pmf(*detected_pmf(*column), row_edges) for column in columns]).T
        matrix *= np.sqrt(np.diff(edges) / np.diff(row_edges)[:, None])
        possible = members[(detected[members] >= row_edges[0]) & (detected[members] < row_edges[-1])]
        rows = np.searchsorted(row_edges, detected[possible], side="right") - 1
        yield Window(decompose(matrix, precise), edges, rows, np.diff(row_edges)[rows], share[possible])

    gaps = np.flatnonzero(low[1:] > np.maximum.accumulate(high)[:-1]) + 1
    return [window for cluster in np.split(np.arange(len(low)), gaps) for window in cover(cluster)]


def _bin_edges(start: int, stop: int, width: Callable[[int], float]) -> Ints:
    """Edges from `start` to `stop`: of single degrees if they are few, or else of bins of this `width`."""
    if stop - start <= MAX_COLUMNS:
        return np.arange(start, stop + 1)
    edges = [start]
    while edges[-1] < stop:
        edges.append(min(stop, edges[-1] + max(1, int(width(edges[-1])))))
    return np.array(edges)


def _binned_pmf(start: int, pmf: Floats, edges: Ints) -> Floats:
    """The mass in each bin of a distribution whose `pmf` begins at degree `start`."""
    return np.diff(np.concatenate([[0], np.cumsum(pmf)])[np.clip(edges - start, 0, len(pmf))])
