"""An order of the nodes that the network itself sets, so that seeded draws do not hang on the input's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Ints
from degrecon_core.model.network import Network, link_keys

_ROUNDS = 3  # nodes are told apart by what lies within so many steps of them


def canonical_order(*aligned: Network) -> Ints:
    """The node positions sorted by colour refinement (Weisfeiler and Leman 1968), and ties by label.

    The networks share their nodes, and their own order does not matter.
    """
    first = aligned[0]
    sides = np.sum([net.side("out") + 2 * net.side("in") for net in aligned], axis=0)
    colour = pd.util.hash_array(sides.astype(np.uint64))
    for _ in range(_ROUNDS):
        refined = colour.copy()
        for net in aligned:
            around = np.zeros(first.n_nodes, dtype=np.uint64)  # sums wrap around, so their order is free
            np.add.at(around, net.source, colour[net.target])
            np.add.at(
                around, net.target, (pd.util.hash_array(colour) if net.directed else colour)[net.source]
            )
            refined += pd.util.hash_array(around)
        colour = pd.util.hash_array(refined)
    by_label = np.asarray(first.names.argsort())
    return by_label[np.argsort(colour[by_label], kind="stable")]


def reordered(net: Network, order: Ints) -> Network:
    """The same network with node ``order[i]`` at position i, and its links sorted."""
    place, scores = np.argsort(order), net.scores
    keys = link_keys(place[net.source], place[net.target], net.n_nodes, net.directed)
    source, target = np.divmod(np.sort(keys), max(net.n_nodes, 1))
    if scores is not None:
        scores = replace(scores, source=place[scores.source], target=place[scores.target])
    senders, receivers = (None if side is None else side[order] for side in (net.senders, net.receivers))
    return replace(
        net,
        names=net.names[order],
        source=source,
        target=target,
        scores=scores,
        senders=senders,
        receivers=receivers,
    )
