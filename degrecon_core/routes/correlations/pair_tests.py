"""A test of every pair, whatever form it came in, as |z|: the normal score of its two-sided p-value."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix
from degrecon_core.model.network import Network, from_links
from degrecon_core.model.text import count_of
from degrecon_core.options.checking import leaving_out
from degrecon_core.options.kinds import invalid
from degrecon_core.routes.correlations.fixes import use_minimum

_DEFAULT_FDR = 0.05  # the conventional level
_BIN_EDGES = np.arange(0, 7.1, 0.25)  # in rough widths of the null. Beyond 7, all pairs are links
_Z_TOLERANCE = 1e-9  # the rounding error of a z-score that was turned into a p-value and back
_MAX_Z = 40.0  # that of the smallest p-value that floating point holds


def z_of(p: ArrayLike) -> Floats:
    """The |z| of a two-sided p-value."""
    return np.minimum(-ndtri(np.asarray(p) / 2), _MAX_Z) + 0.0


def p_of(z: ArrayLike) -> Floats:
    """The two-sided p-value of |z|."""
    return 2 * ndtr(-np.asarray(z))


@dataclass(frozen=True, eq=False)
class PairTests:
    """The links of `pairs` are the pairs that have a test, and `z` holds their results.

    Attributes
    ----------
    description
        What the tests are, in sentences.
    listed_below
        If given, the other pairs were tested too and had a p-value above this. If not, they were not tested.
    resolution
        The step that was added to p-values of which some were 0; see `without_zeros`.
    correlation
        "partial" or "plain", if they are tests of correlations.
    has_every_correlation
        Whether the data give every pair's correlation, so that links could be defined by a minimum instead.
    autocorrelated
        Whether they are tests of series whose autocorrelation was allowed for.
    """

    pairs: Network
    z: Floats
    description: str
    listed_below: float | None = None
    resolution: float = 0.0
    correlation: str | None = None
    has_every_correlation: bool = False
    autocorrelated: bool = False

    @property
    def indirect(self) -> bool:
        """Whether pairs without a link are correlated too, through their neighbours."""
        return self.correlation == "plain"

    def fixes_by_minimum(self, threshold: float | None) -> list[Fix]:
        """The fix that defines links by a minimum correlation, if these data allow it."""
        return (
            [use_minimum(self.correlation, threshold)]
            if self.correlation and self.has_every_correlation
            else []
        )

    @property
    def n_tested(self) -> int:
        return len(self.z) if self.listed_below is None else self.pairs.n_pairs

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.z)

    @property
    def p_value_floor(self) -> float:
        """The smallest p-value if it is tied, as a permutation test's is; otherwise 0."""
        last = self._sorted[-2:]
        return float(p_of(last[0])) if len(last) == 2 and last[0] == last[1] else 0.0

    @cached_property
    def default_threshold(self) -> float:
        """The p-value of a cut at a 5 % false discovery rate, or `p_value_floor` if that is larger.

        It is 0.05 · k / m, for the largest k at which the k-th smallest of m p-values is no larger than that
        (Benjamini and Hochberg 1995, JRSS B 57, 289).
        """
        p = p_of(self._sorted[np.searchsorted(self._sorted, z_of(_DEFAULT_FDR)) :][::-1])
        passing = np.flatnonzero(p <= _DEFAULT_FDR * np.arange(1, len(p) + 1) / self.n_tested)
        level = _DEFAULT_FDR * int(passing.max(initial=0) + 1) / self.n_tested
        return min(max(level, self.p_value_floor), self.listed_below or 1)

    def z_at(self, threshold: float | None) -> float:
        """The |z| that a pair must reach to pass a cut; None is the default one."""
        if threshold is None:
            return float(self._snap_to_ties(z_of([self.default_threshold]))[0])
        if not 0 < threshold < 1 or threshold > (self.listed_below or 1):
            limit = "below 1" if self.listed_below is None else f"at most {self.listed_below:g}"
            raise invalid("threshold", f"a p-value above 0 and {limit}", threshold)
        return float(self._snap_to_ties(z_of([without_zeros(threshold, self.resolution)]))[0])

    def detected(self, threshold: float | None) -> Network:
        """The network that a cut gives."""
        pairs, passed = self.pairs, self.z >= self.z_at(threshold)
        links = from_links(pairs.names, pairs.source[passed], pairs.target[passed], pairs.directed)
        return replace(pairs, source=links.source, target=links.target)

    @cached_property
    def edges(self) -> Floats:
        """The edges of the bins of |z|, from 0 to infinity, scaled to a rough width of the null."""
        ordered = self._sorted
        if self.listed_below is None:  # the lowest quarter of the pairs are nearly all null
            edges = _BIN_EDGES[1:] * max(ordered[len(ordered) // 4] / z_of(0.75), 1)
        else:
            edges = _BIN_EDGES + self.z_at(self.listed_below)
        if self.p_value_floor:
            edges = edges[edges <= ordered[-1]]
        return np.unique([0, *self._snap_to_ties(edges), np.inf])

    def _snap_to_ties(self, cuts: Floats) -> Floats:
        """The cuts, each moved up to the next |z| if that is tied and less than 1 away.

        A permutation test gives few distinct p-values, and P(p ≤ t) = t holds only at those.
        """
        padded = np.append(self._sorted, [np.nan, np.nan])
        at = np.searchsorted(self._sorted, cuts - _Z_TOLERANCE)
        return np.where((padded[at] == padded[at + 1]) & (padded[at] < cuts + 1), padded[at], cuts)

    def counts(self, mode: str, partners: int) -> Floats:
        """Nodes × bins: how many of each node's pairs lie in each. A last column has the untested."""
        pairs, width = self.pairs, len(self.edges)
        bins = np.searchsorted(self.edges, self.z, "right") - 1
        own = pairs.source if mode == "out" else pairs.target
        ends = [own] if pairs.directed else [pairs.source, pairs.target]
        cells = [
            np.bincount(end.astype(np.int64) * width + bins, minlength=pairs.n_nodes * width) for end in ends
        ]
        counts = np.sum(cells, axis=0, dtype=float).reshape(-1, width)[pairs.side(mode)]
        if (most := counts.sum(axis=1).max()) > partners:
            raise InputError.of(
                "options-conflict",
                "A node was tested with {others}, which is more than {partners} allows. Raise that, or leave "
                "it out.",
                others=count_of(most, "other"),
                fixes=[leaving_out("partners")],
            )
        counts[:, -1 if self.listed_below is None else 0] += partners - counts.sum(axis=1)
        return counts


def without_zeros(p: ArrayLike, resolution: float) -> Floats:
    """P-values moved off 0, which means "below the smallest step", `resolution`.

    From B permutations, b / B becomes (b + 1) / (B + 1), which is exact (Phipson and Smyth 2010, Stat. Appl.
    Genet. Mol. Biol. 9, 39).
    """
    return (np.asarray(p) + resolution) / (1 + resolution)
