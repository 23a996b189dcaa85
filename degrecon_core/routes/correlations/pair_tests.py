"""A test of every pair, whatever form it came in, as |z|: the normal score of its two-sided p-value."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.model.network import Network, from_links

USUAL_FDR = 0.05
_EDGES = np.arange(0, 7.1, 0.25)  # of the bins, in rough widths of the null. Beyond them all pairs are links
_ROUNDING = 1e-9  # of a z-score that was turned into a p-value and back
_LARGEST_Z = 40.0  # that of the smallest p-value that floating point holds


def z_of(p: ArrayLike) -> Floats:
    return np.minimum(-ndtri(np.asarray(p) / 2), _LARGEST_Z) + 0.0


def p_of(z: ArrayLike) -> Floats:
    return 2 * ndtr(-np.asarray(z))


@dataclass(frozen=True, eq=False)
class PairTests:
    """The links of `pairs` are the pairs that have a test, and `z` holds their results.

    Attributes
    ----------
    account
        What the tests are, in sentences.
    listed_below
        If given, the other pairs were tested too and had a p-value above this. If not, they were not tested.
    resolution
        The step that was added to p-values of which some were 0; see `without_zeros`.
    indirect
        Whether pairs without a link are correlated too, through their neighbours.
    """

    pairs: Network
    z: Floats
    account: str
    listed_below: float | None = None
    resolution: float = 0.0
    indirect: bool = False

    @property
    def n_tested(self) -> int:
        return len(self.z) if self.listed_below is None else self.pairs.n_pairs

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.z)

    @property
    def smallest_possible(self) -> float:
        """The smallest p-value if it is tied, as a permutation test's is; otherwise 0."""
        last = self._sorted[-2:]
        return float(p_of(last[0])) if len(last) == 2 and last[0] == last[1] else 0.0

    @cached_property
    def usual_threshold(self) -> float:
        """The p-value at which Benjamini and Hochberg (1995, JRSS B 57, 289) cut, at a 5 % FDR; or the
        smallest that the test can give, if it cannot reach that."""
        p = p_of(self._sorted[np.searchsorted(self._sorted, z_of(USUAL_FDR)) :][::-1])
        passing = np.flatnonzero(p <= USUAL_FDR * np.arange(1, len(p) + 1) / self.n_tested)
        level = USUAL_FDR * int(passing.max(initial=0) + 1) / self.n_tested
        return min(max(level, self.smallest_possible), self.listed_below or 1)

    def z_at(self, threshold: float | None) -> float:
        """The |z| that a pair must reach to pass a cut; None is the usual one."""
        if threshold is None:
            return float(self._at_ties(z_of([self.usual_threshold]))[0])
        if not 0 < threshold < 1 or threshold > (self.listed_below or 1):
            limit = "below 1" if self.listed_below is None else f"at most {self.listed_below:g}"
            raise InputError(f"threshold must be a p-value above 0 and {limit}, not {threshold:g}.")
        return float(self._at_ties(z_of([without_zeros(threshold, self.resolution)]))[0])

    def detected(self, threshold: float | None) -> Network:
        """The network that a cut gives."""
        pairs, passed = self.pairs, self.z >= self.z_at(threshold)
        links = from_links(pairs.names, pairs.source[passed], pairs.target[passed], pairs.directed)
        return replace(pairs, source=links.source, target=links.target)

    @cached_property
    def edges(self) -> Floats:
        """Of bins of |z| that the data can tell apart, from 0 to infinity."""
        ordered = self._sorted
        if self.listed_below is None:  # the lowest quarter of the pairs are nearly all null
            edges = _EDGES[1:] * max(ordered[len(ordered) // 4] / z_of(0.75), 1)
        else:
            edges = _EDGES + self.z_at(self.listed_below)
        if self.smallest_possible:
            edges = edges[edges <= ordered[-1]]
        return np.unique([0, *self._at_ties(edges), np.inf])

    def _at_ties(self, cuts: Floats) -> Floats:
        """Move each cut up to the next value, if that is tied and near.

        A permutation test gives few distinct p-values, and P(p ≤ t) = t holds only at those.
        """
        padded = np.append(self._sorted, [np.nan, np.nan])
        at = np.searchsorted(self._sorted, cuts - _ROUNDING)
        return np.where((padded[at] == padded[at + 1]) & (padded[at] < cuts + 1), padded[at], cuts)

    def counts(self, mode: str, partners: int) -> Floats:
        """Nodes × bins: how many of each node's partners lie in each. A last column has the untested."""
        pairs, width = self.pairs, len(self.edges)
        bins = np.searchsorted(self.edges, self.z, "right") - 1
        own = pairs.source if mode == "out" else pairs.target
        ends = [own] if pairs.directed else [pairs.source, pairs.target]
        cells = [
            np.bincount(end.astype(np.int64) * width + bins, minlength=pairs.n_nodes * width) for end in ends
        ]
        counts = np.sum(cells, axis=0, dtype=float).reshape(-1, width)[pairs.side(mode)]
        if (most := counts.sum(axis=1).max()) > partners:
            raise InputError(f"A node was tested with {most:,.0f} others. Raise partners, or leave it out.")
        counts[:, -1 if self.listed_below is None else 0] += partners - counts.sum(axis=1)
        return counts


def without_zeros(p: ArrayLike, resolution: float) -> Floats:
    """A p-value of 0 means "below the smallest step". From B permutations, b / B becomes (b + 1) / (B + 1),
    which is exact (Phipson and Smyth 2010, Stat. Appl. Genet. Mol. Biol. 9, 39)."""
    return (np.asarray(p) + resolution) / (1 + resolution)
