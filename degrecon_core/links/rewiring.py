"""A network with the same degrees and no other structure (Maslov and Sneppen 2002, Science 296, 910)."""

from dataclasses import replace

import numpy as np

from degrecon_core.model.network import Network, link_keys

_ROUNDS = 30  # each link is offered so many swaps


def rewired(net: Network, rng: np.random.Generator) -> Network:
    """Links swap their targets in pairs, all at once, unless that would make a self-loop or a repeat."""
    source, target, half = net.source.copy(), net.target.copy(), net.n_edges // 2
    for _ in range(_ROUNDS):
        turn = (rng.random(net.n_edges) < 0.5) & (not net.directed)
        source, target = np.where(turn, target, source), np.where(turn, source, target)
        pairs = rng.permutation(net.n_edges)[: 2 * half].reshape(2, half)
        starts, ends = source[pairs], target[pairs[::-1]]
        keys = link_keys(
            np.r_[starts.ravel(), source], np.r_[ends.ravel(), target], net.n_nodes, net.directed
        )
        _, which, times = np.unique(keys, return_inverse=True, return_counts=True)
        allowed = ((times[which[: 2 * half]] == 1).reshape(2, half) & (starts != ends)).all(axis=0)
        target[pairs[:, allowed]] = ends[:, allowed]
    source, target = np.divmod(np.sort(link_keys(source, target, net.n_nodes, net.directed)), net.n_nodes)
    return replace(net, source=source, target=target, scores=None)
