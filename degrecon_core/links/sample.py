"""Pairs that stand for all pairs of a network, at a cost in proportion to its links."""

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints, distinct
from degrecon_core.links.features import adjacency
from degrecon_core.model.network import Network, link_keys

_FEW_PAIRS = 25_000  # up to here, all are taken
_PAIRS = (10_000, 200_000)  # near pairs, and random ones: two of each for a link, within these
_WALKS_A_PAIR = 10


def sample_pairs(net: Network, wanted: Ints, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Sorted `link_keys`, and how many pairs each stands for (Horvitz and Thompson 1952, JASA 47, 663).

    The `wanted` pairs, and those that are near each other, stand for themselves.
    """
    n, senders, receivers = net.n_nodes, np.flatnonzero(net.side("out")), np.flatnonzero(net.side("in"))
    if net.n_pairs <= _FEW_PAIRS:
        every = _possible(net, np.repeat(senders, len(receivers)), np.tile(receivers, len(senders)))
        keys = distinct(np.r_[every, wanted])
        return keys, np.ones(len(keys))
    size = int(np.clip(2 * net.n_edges, *_PAIRS))
    certain = distinct(np.r_[wanted, _near(net, size, rng)])
    # Random ends are drawn partly by degree, as pairs of hubs are few and matter much.
    out, into = (net.side(mode) * (net.degrees(mode) + (net.n_edges + 1) / n) for mode in ("out", "in"))
    out, into = out / out.sum(), into / into.sum()
    drawn = _possible(net, rng.choice(n, size, p=out), rng.choice(n, size, p=into))
    keys = distinct(np.r_[certain, drawn])
    chance = out[keys // n] * into[keys % n] * (1 if net.directed else 2)
    chance[np.searchsorted(keys, certain)] = 1
    return keys, 1 / (1 - (1 - chance) ** size)


def _near(net: Network, size: int, rng: np.random.Generator) -> Ints:
    """The pairs that random walks of two or three steps join most often; and the links, reversed."""
    links, n, walks = adjacency(net), net.n_nodes, size * _WALKS_A_PAIR
    if net.n_edges == 0:
        return net.source
    link = rng.integers(net.n_edges, size=walks)
    start, end = net.source[link], net.target[link] + n * net.directed
    three = _possible(net, _step(links, end, rng), _step(links, start, rng) % n)
    undirected = links[:n, n:] + links[n:, :n] if net.directed else links
    middle = np.where(rng.random(walks) < 0.5, start, end % n)
    two = _possible(net, _step(undirected, middle, rng), _step(undirected, middle, rng))
    keys, times = np.unique(np.r_[two, three], return_counts=True)
    most = np.argsort(-(times + rng.random(len(keys))))[: size + net.n_edges]  # the links are among them
    return np.r_[keys[most], _possible(net, net.target, net.source)]


def _step(links: sparse.csr_array, nodes: Ints, rng: np.random.Generator) -> Ints:
    return links.indices[rng.integers(links.indptr[nodes], links.indptr[nodes + 1])]


def _possible(net: Network, source: Ints, target: Ints) -> Ints:
    can = (source != target) & net.side("out")[source] & net.side("in")[target]
    return link_keys(source[can], target[can], net.n_nodes, net.directed)
