"""Exact small-subgraph counts of an undirected network, without ever forming its squared matrix."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats
from degrecon_core.model.network import Network, link_keys

_STEPS_AT_ONCE = 1_000_000
_DENSE_NODES = 4_000


def shared_neighbours(network: Network) -> tuple[Floats, float]:
    """How many neighbours the ends of each link share, and how many four-cycles the network has.

    Each link is followed only onwards from its end of lower degree, so the time is Σ min(degree of the two
    ends) over links, and a hub costs no more than its links.

    >>> import networkx as nx
    >>> from degrecon_core.model.network import as_network
    >>> shared_neighbours(as_network(nx.complete_graph(4)))
    (array([2., 2., 2., 2., 2., 2.]), 3.0)
    """
    n, degrees = network.n_nodes, network.degrees()
    steps = np.minimum(degrees[network.source], degrees[network.target]).sum()
    if n <= _DENSE_NODES and steps > n**3 / 1000:
        return _dense(network)
    rank = np.argsort(np.argsort(degrees, kind="stable"))
    keys = link_keys(n - 1 - rank[network.source], n - 1 - rank[network.target], n, False)
    order = np.argsort(keys)
    hub, minor = np.divmod(keys[order], n)  # nodes now run from the highest degree down
    down = sparse.csr_array((np.ones(len(keys), dtype=np.int32), (hub, minor)), shape=(n, n))
    whole = (down + down.T).tocsr().sorted_indices()
    work = np.cumsum(down @ np.diff(whole.indptr).astype(np.int64))
    cuts = np.searchsorted(work, np.arange(0, steps, _STEPS_AT_ONCE), side="right")
    shared, cycles = np.zeros(len(keys)), 0.0
    for first, last in pairwise(np.unique([*cuts, n])):
        links = slice(down.indptr[first], down.indptr[last])
        onwards = whole[minor[links]]
        link = np.repeat(np.arange(onwards.shape[0]), np.diff(onwards.indptr))
        start = hub[links][link]
        ends = start * n + onwards.indices  # of each path hub → minor → further
        own = whole[first:last].tocoo()
        closing = np.append((own.row.astype(np.int64) + first) * n + own.col, n * n)
        closed = closing[np.searchsorted(closing, ends)] == ends
        shared[order[links]] = np.bincount(link[closed], minlength=onwards.shape[0])
        # A four-cycle is two such paths from its first node to the opposite corner.
        paths = np.diff(
            np.flatnonzero(np.diff(np.sort(ends[onwards.indices > start]), prepend=-1, append=-1))
        )
        cycles += float(paths @ (paths - 1.0)) / 2
    return shared, cycles


def _dense(network: Network) -> tuple[Floats, float]:
    matrix = np.zeros((network.n_nodes,) * 2, dtype=np.float32)
    matrix[network.source, network.target] = matrix[network.target, network.source] = 1
    paths = matrix @ matrix.T
    np.fill_diagonal(paths, 0)
    # A four-cycle is two paths between opposite corners: it has two such pairs, each listed twice.
    cycles = np.einsum("ij,ij->", paths, paths - 1, dtype=float) / 8
    return paths[network.source, network.target].astype(float), float(cycles)
