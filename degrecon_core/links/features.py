"""What the rest of a network says of a pair. No feature depends on whether the pair itself was detected."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.model.network import Network

Progress: TypeAlias = Callable[[float], object]

_CHUNK = 2_000_000  # entries of a sparse product, or look-ups in one: this bounds the memory


class Features(NamedTuple):
    """Pairs × features of their `ends`, whose log degrees come first, and of the `paths` between those."""

    ends: Floats
    paths: Floats
    anchored: Mask  # whether both ends have another link


def adjacency(net: Network) -> sparse.csr_array:
    """A symmetric matrix. If links are directed, node i starts them in row i and ends them in row n + i."""
    shift = net.n_nodes * net.directed
    ends = np.r_[net.source, net.target + shift], np.r_[net.target + shift, net.source]
    return sparse.csr_array((np.ones(2 * net.n_edges), ends), (net.n_nodes + shift,) * 2)


def describe(net: Network, source: Ints, target: Ints, most_paths: int, progress: Progress) -> Features:
    """The features of these pairs: their ends' degrees, and the paths of two and three links between them.

    The paths are counted as in resource allocation (Zhou, Lü and Zhang 2009, Eur. Phys. J. B 71, 623) and
    in L3 (Kovács et al. 2019, Nature Communications 10, 1240).

    If there are over `most_paths` paths of two steps, those of three leave out the largest hubs.
    """
    links, n = adjacency(net), net.n_nodes
    degree = np.diff(links.indptr)
    start, end = source, target + n * net.directed
    own = links[start, end]
    first, second = degree[start] - own, degree[end] - own
    size, others = np.log1p(degree), np.array([first, second])
    # The mean log degree of each end and its other neighbours.
    neighbour_degree = ((links @ size)[[start, end]] - own * size[[end, start]] + np.log1p(others)) / (
        others + 1
    )
    if net.directed:
        ends = np.array([first, second, degree[source + n], degree[target]])
        sided = net.senders is not None or net.receivers is not None
        anchored = np.min(ends[:2] if sided else ends[:2] + ends[2:], axis=0) > 0
        neighbours, through = links[:, :n] + links[:, n:], degree[:n] + degree[n:]
        ways, paths = [(source + i, target + j) for i in (0, n) for j in (0, n)], [links[target, source + n]]
    else:  # the end of lower degree comes first
        ends, swap = np.sort([first, second], axis=0), (1 + np.sign(first - second)) / 2
        neighbour_degree += swap * (neighbour_degree[::-1] - neighbour_degree)
        anchored, neighbours, through, ways, paths = ends[0] > 0, links, degree, [(source, target)], []
    geometric_mean = np.sqrt((1 + first) * (1 + second))
    weights = np.column_stack([np.ones(n), 1 / np.maximum(through, 1)])
    for rows in ways:
        common, shared = _common_neighbours(neighbours, *rows, weights).T
        paths += [np.log1p(common), np.sqrt(shared), np.sqrt(common / geometric_mean)]
    three = _paths_of_three(links, start, end, own, most_paths, progress)
    paths += [np.sqrt(three), np.log1p(three), np.sqrt(three / geometric_mean)]
    return Features(np.vstack([np.log1p(ends), neighbour_degree]).T, np.array(paths).T, anchored)


def _common_neighbours(neighbours: sparse.csr_array, one: Ints, other: Ints, weights: Floats) -> Floats:
    """The summed `weights` of the neighbours that each two rows share."""
    degree = np.diff(neighbours.indptr)
    large, small = _by_degree(degree, one, other)
    order, sums = np.argsort(large, kind="stable"), np.zeros((len(one), weights.shape[1]))
    for part in _slices(degree[small[order]]):
        pairs = order[part]
        nodes, row = np.unique(large[pairs], return_inverse=True)
        sums[pairs] = _entries_at(neighbours[nodes], row, neighbours[small[pairs]]) @ weights
    return sums


def _paths_of_three(
    links: sparse.csr_array, start: Ints, end: Ints, own: Floats, most_paths: int, progress: Progress
) -> Floats:
    """Paths of three links between the ends, each weighted by 1 / √(the degrees of its two inner nodes)."""
    degree = np.diff(links.indptr)
    rising = np.sort(degree).astype(float)
    largest = rising[np.cumsum(rising**2) <= most_paths].max(initial=rising[0])
    weight = (degree <= largest) / np.sqrt(np.maximum(degree, 1))
    step = links @ sparse.diags_array(weight)
    step.eliminate_zeros()
    large, small = _by_degree(degree, start, end)
    order = np.argsort(large, kind="stable")
    # A node's two-step paths are found once for all of its pairs in a slice.
    reach = (links @ (degree * (weight > 0)))[large[order]] * (np.diff(large[order], prepend=-1) > 0)
    walks = np.zeros(len(start))
    for part in _slices(reach + degree[small[order]]):
        pairs = order[part]
        nodes, row = np.unique(large[pairs], return_inverse=True)
        walks[pairs] = _entries_at(step[nodes] @ links, row, links[small[pairs]]) @ weight
        progress(part.stop / len(order))
    around = weight * (links @ weight)
    paths = walks - own * (around[start] + around[end] - weight[start] * weight[end])  # not along the pair
    return np.where(paths > 1e-9, paths, 0)  # or rounding would tell that the pair was detected


def _entries_at(matrix: sparse.csr_array, rows: Ints, pattern: sparse.csr_array) -> sparse.csr_array:
    """`matrix[rows]` at the entries of `pattern`, at a cost in proportion to those."""
    matrix.sort_indices()
    width = np.int64(matrix.shape[1])
    # SciPy's own look-up scans whole rows, which is slow at hubs.
    entries = np.repeat(np.arange(matrix.shape[0]) * width, np.diff(matrix.indptr)) + matrix.indices
    asked = np.repeat(rows * width, np.diff(pattern.indptr)) + pattern.indices
    place = np.searchsorted(entries, asked)
    values = np.append(matrix.data, 0)[place] * (np.append(entries, -1)[place] == asked)
    return sparse.csr_array((values, pattern.indices, pattern.indptr), pattern.shape)


def _by_degree(degree: Ints, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    swap = degree[one] < degree[other]
    return np.where(swap, other, one), np.where(swap, one, other)


def _slices(cost: Floats | Ints) -> Iterator[slice]:
    starts = np.flatnonzero(np.diff(np.cumsum(cost) // _CHUNK, prepend=-1)).tolist()
    return map(slice, starts, [*starts[1:], len(cost)])
