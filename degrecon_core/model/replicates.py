"""Repeated measurements of one network: matched by node label, and counted pair by pair."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.labels import (
    spellings,
    warn_of_spelling,
    with_sides_marked,
    with_spelling,
    with_unnamed_named,
)
from degrecon_core.model.network import Network, as_network, is_graph, link_keys, with_unmeasured
from degrecon_core.model.text import quoted
from degrecon_core.model.unmeasured import Unmeasured


def align(networks: Iterable[Any]) -> list[Network]:
    """Put Networks or networkx graphs on the union of their labels, in order of first appearance.

    A node that a measurement does not mention is isolated there; `missing_nodes` lists such nodes.
    The union is `complete` if any measurement is.

    >>> import networkx as nx
    >>> first, second = align([nx.Graph([("a", "b")]), nx.Graph([("c", "b")])])
    >>> second.labels, second.degrees()
    (['a', 'b', 'c'], array([0, 1, 1]))
    """
    nets = as_measurements(networks)
    names, places = _union(nets)
    senders = receivers = None
    if any(net.senders is not None or net.receivers is not None for net in nets):
        senders, receivers = (_side(nets, places, len(names), mode) for mode in ("out", "in"))
    complete = any(net.complete for net in nets)
    aligned = []
    for net, place in zip(nets, places, strict=True):
        keys = link_keys(place[net.source], place[net.target], len(names), net.directed)
        source, target = np.divmod(np.sort(keys), max(len(names), 1))
        scores = net.scores
        if scores is not None:
            scores = replace(scores, source=place[scores.source], target=place[scores.target])
        moved = replace(net, names=names, source=source, target=target, scores=scores)
        aligned.append(replace(moved, senders=senders, receivers=receivers, complete=complete))
    return aligned


def missing_nodes(networks: Iterable[Any]) -> list[list[str]]:
    """For each measurement (before `align`), the labels that only other measurements have."""
    names, places = _union(as_measurements(networks))
    return [names.delete(place).tolist() for place in places]


def spelling_warnings(nets: Sequence[Network]) -> list[Message]:
    """The warning that `align` matches labels of these measurements that are written differently."""
    return warn_of_spelling(spellings([net.names for net in nets]), "the measurements") if nets[1:] else []


def pair_sightings(aligned: Sequence[Network]) -> Ints:
    """How many possible pairs were seen in 0, 1, … R of R aligned measurements."""
    counts = np.bincount(seen_pairs(aligned)[2], minlength=len(aligned) + 1)
    counts[0] = aligned[0].n_pairs - counts.sum()
    return counts


def node_sightings(aligned: Sequence[Network], mode: str = "out") -> Ints:
    """For each node, how many of its possible neighbours were seen 0, 1, … R times.

    Rows follow the labels. In a two-sided network, rows off ``side(mode)`` are all zero.
    """
    first, width = aligned[0], len(aligned) + 1
    own, other = first.side(mode), first.side("in" if mode == "out" else "out")
    source, target, times = seen_pairs(aligned)
    ends = [source if mode == "out" else target] if first.directed else [source, target]
    cells = np.concatenate([end * width + times for end in ends])
    counts = np.bincount(cells, minlength=first.n_nodes * width).reshape(-1, width)
    counts[:, 0] = own * (other.sum() - other) - counts.sum(axis=1)
    return counts


def seen_pairs(aligned: Sequence[Network]) -> tuple[Ints, Ints, Ints]:
    """Both ends of every pair seen at least once, and how many measurements saw it."""
    n = aligned[0].n_nodes
    keys = np.sort(np.concatenate([link_keys(net.source, net.target, n, net.directed) for net in aligned]))
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    source, target = np.divmod(keys[starts], max(n, 1))
    return source, target, np.diff(starts, append=len(keys))


def listed_measurements(networks: Iterable[Any]) -> list[Network]:
    """Validate a list of measurements of one network."""
    if is_graph(networks) or isinstance(networks, str | bytes) or not isinstance(networks, Iterable):
        raise InputError.of(
            "invalid-value", "Expected a list of measurements, such as [first, second, third]."
        )
    nets = [as_network(net) for net in networks]
    if not nets:
        raise InputError.of("invalid-value", "The list of measurements is empty. Give at least one network.")
    directed = [net.directed for net in nets]
    if len(set(directed)) > 1:
        raise InputError.of(
            "measurements-differ-in-kind",
            "Measurement {one} is directed and measurement {other} is not. Read them all the same way, with "
            "{directed=True} or with {directed=False}.",
            one=directed.index(True) + 1,
            other=directed.index(False) + 1,
        )
    return nets


def as_measurements(networks: Iterable[Any]) -> list[Network]:
    """The measurements with their labels spelled alike. What one of them left unmeasured counts in none."""
    nets = listed_measurements(networks)
    spelling = spellings([net.names for net in nets])
    nets = [with_spelling(net, spelling) for net in nets]
    unmeasured = Unmeasured(
        frozenset().union(*(net.unmeasured.out for net in nets)),
        frozenset().union(*(net.unmeasured.into for net in nets)),
    )
    return [as_network(with_unmeasured(net, unmeasured)) for net in nets]


def _union(nets: list[Network]) -> tuple[pd.Index, list[Ints]]:
    """All labels, and where each network's nodes stand among them."""
    keys = [net.names for net in with_unnamed_named(with_sides_marked(nets))]
    codes, union = keys[0].append(keys[1:]).factorize()
    places = np.split(codes.astype(np.int64), np.cumsum([net.n_nodes for net in nets])[:-1])
    shared = np.bincount(codes, minlength=len(union)) > 1
    for number, place in reversed(list(enumerate(places, 1))):
        if len(nets) > 1 and len(place) and not shared[place].any():
            raise InputError.of(
                "measurements-share-no-nodes",
                "Measurement {number} shares no node label with the others (one of its labels is {label}). "
                "Nodes are matched by label: name them the same way in every file.",
                number=number,
                label=quoted(nets[number - 1].names[0]),
            )
    return union, places


def _side(nets: list[Network], places: list[Ints], n_nodes: int, mode: str) -> Mask:
    """The nodes on one side in any measurement. One read without sides adds only the nodes it uses so."""
    side = np.zeros(n_nodes, dtype=bool)
    for net, place in zip(nets, places, strict=True):
        sided = net.senders is not None or net.receivers is not None
        side[place[net.side(mode) if sided else net.degrees(mode) > 0]] = True
    return side
