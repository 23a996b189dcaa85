"""Pairs that stand for all pairs of a network, at a cost in proportion to its links."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints, Mask, distinct
from degrecon_core.links.features import adjacency
from degrecon_core.model.network import Network, keys_of, link_keys

_FEW_PAIRS = 25_000  # up to here, all are taken
_MIN_DRAWN = 10_000  # near pairs, and random ones; above this there are two of each for a link
_WALKS_PER_PAIR = 10


class PairSample(NamedTuple):
    """Sorted `link_keys`, and how many pairs each stands for.

    The `blind` pairs were picked without regard to whether they are links.
    """

    keys: Ints
    weight: Floats
    blind: Mask


def sample_pairs(net: Network, wanted: Ints, most: int, rng: np.random.Generator) -> PairSample:
    """A stratified sample with the weights of Horvitz and Thompson (1952, JASA 47, 663).

    The `wanted` pairs, and those whose ends are near each other, stand for themselves. Up to `most` links
    stand for the other links, and as many random pairs for the rest.
    """
    n, senders, receivers = net.n_nodes, np.flatnonzero(net.side("out")), np.flatnonzero(net.side("in"))
    links = keys_of(net)
    if net.n_pairs <= _FEW_PAIRS:
        every = _possible(net, np.repeat(senders, len(receivers)), np.tile(receivers, len(senders)))
        keys = distinct(np.r_[every, links, wanted])
        return PairSample(keys, np.ones(len(keys)), np.ones(len(keys), dtype=bool))
    size = int(np.clip(2 * net.n_edges, _MIN_DRAWN, most))
    drawn_links = rng.permutation(links)[:most]
    near = _near_pairs(net, size, rng)
    if net.directed:
        near = np.r_[near, _possible(net, drawn_links % n, drawn_links // n)]
    # Random ends are drawn partly by degree, as pairs of hubs are few and matter much.
    out, into = (net.side(mode) * (net.degrees(mode) + (net.n_edges + 1) / n) for mode in ("out", "in"))
    out, into = out / out.sum(), into / into.sum()
    drawn = _possible(net, rng.choice(n, size, p=out), rng.choice(n, size, p=into))
    keys = distinct(np.r_[wanted, near, drawn_links, drawn[~is_among(drawn, links)]])
    chance = 1 - (1 - out[keys // n] * into[keys % n] * (1 if net.directed else 2)) ** size
    chance[is_among(keys, links)] = len(drawn_links) / max(len(links), 1)
    blind = is_among(keys, near)
    chance[blind | is_among(keys, wanted)] = 1
    return PairSample(keys, 1 / chance, blind)


def is_among(keys: Ints, others: Ints) -> Mask:
    """`np.isin`, several times faster on many scattered integers."""
    ordered = np.append(np.sort(others), -1)
    return ordered[np.searchsorted(ordered[:-1], keys)] == keys


def _near_pairs(net: Network, size: int, rng: np.random.Generator) -> Ints:
    """The pairs that random walks of two or three steps join most often.

    No walk turns back, so none runs along the pair that it joins: being a link does not help a pair in.
    """
    links, n, walks = adjacency(net), net.n_nodes, size * _WALKS_PER_PAIR
    if net.n_edges == 0:
        return net.source
    link = np.sort(rng.integers(net.n_edges, size=walks))
    start, end = net.source[link], net.target[link] + n * net.directed
    before, after = _random_neighbour(links, end, rng), _random_neighbour(links, start, rng)
    onwards = (before != start) & (after != end)
    three = _possible(net, before[onwards], after[onwards] % n)
    undirected = links[:n, n:] + links[n:, :n] if net.directed else links
    middle = np.where(rng.random(walks) < 0.5, start, end % n)
    two = _possible(
        net, _random_neighbour(undirected, middle, rng), _random_neighbour(undirected, middle, rng)
    )
    keys, times = np.unique(np.r_[two, three], return_counts=True)
    return keys[np.argsort(-(times + rng.random(len(keys))))[: size + size // 2]]  # about a third are links


def _random_neighbour(links: sparse.csr_array, nodes: Ints, rng: np.random.Generator) -> Ints:
    return links.indices[rng.integers(links.indptr[nodes], links.indptr[nodes + 1])]


def _possible(net: Network, source: Ints, target: Ints) -> Ints:
    can = (source != target) & net.side("out")[source] & net.side("in")[target]
    return link_keys(source[can], target[can], net.n_nodes, net.directed)
