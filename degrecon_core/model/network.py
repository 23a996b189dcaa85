"""A simple network held as arrays."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints, Mask, distinct
from degrecon_core.errors import InputError
from degrecon_core.model.report import ImportReport
from degrecon_core.model.unmeasured import Unmeasured


@dataclass(frozen=True, eq=False)
class Scores:
    """The weight of every scored pair that could be a link, including those that a cut left out.

    Attributes
    ----------
    source, target
        Positions in the network's `names`, row by row as listed: a pair can repeat, in either order.
    strength
        The higher, the stronger: the weight, negated if `keep` is "below", or its size if "absolute".
    directed
        Whether the order of a pair matters.
    keep, threshold, top
        The cut that made the network's links, as given to `read_network`.
    """

    source: Ints
    target: Ints
    strength: Floats
    directed: bool
    keep: str = "above"
    threshold: float | None = None
    top: int | None = None

    def strongest(self) -> "Scores":
        """Each distinct pair once with its strongest score, sorted by `link_keys`. This costs a sort."""
        size = int(max(self.source.max(initial=0), self.target.max(initial=0))) + 1
        keys = link_keys(self.source, self.target, size, self.directed)
        order = np.argsort(keys)
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        source, target = np.divmod(keys[order[starts]], size)
        return replace(
            self, source=source, target=target, strength=np.maximum.reduceat(self.strength[order], starts)
        )

    def if_varied(self) -> "Scores | None":
        """These scores, or None if they are all equal and so tell no pair from another."""
        return self if len(self.strength) and self.strength.min() < self.strength.max() else None


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes and links, without self-loops or repeats. Get one from `read_network` or `perturb`.

    Attributes
    ----------
    names
        The node labels as a pandas Index of text; `labels` gives them as a list.
    source, target
        Each link's ends as positions in `names`. Undirected links have ``source < target``.
    senders, receivers
        For a bipartite or regulator → target network (always directed), or one with unmeasured nodes, which
        nodes can start and which can end a link. None when every pair is possible.
    unmeasured
        The nodes whose links are unknown. They are no senders or no receivers, and so have no degree.
    complete
        False where the source lists only links, so that nodes without a detected link may be missing.
    scores
        The source's weights, where it has weights that vary. They play no part in the degrees.
    report
        What the reader guessed and set aside; None for a network that came from no file.
    """

    names: pd.Index
    source: Ints
    target: Ints
    directed: bool
    senders: Mask | None = field(default=None, kw_only=True)
    receivers: Mask | None = field(default=None, kw_only=True)
    complete: bool = field(default=True, kw_only=True)
    scores: Scores | None = field(default=None, kw_only=True)
    report: ImportReport | None = field(default=None, kw_only=True)
    unmeasured: Unmeasured = field(default_factory=Unmeasured, kw_only=True)

    def __repr__(self) -> str:
        return f"Network(n_nodes={self.n_nodes}, n_edges={self.n_edges}, directed={self.directed})"

    @property
    def n_nodes(self) -> int:
        return len(self.names)

    @property
    def n_edges(self) -> int:
        return len(self.source)

    @property
    def n_pairs(self) -> int:
        """How many links there could be."""
        out, into = self.side("out"), self.side("in")
        ordered = int(out.sum()) * int(into.sum()) - int((out & into).sum())
        return ordered if self.directed else ordered // 2

    @cached_property
    def labels(self) -> list[str]:
        return list(self.names.tolist())

    def degrees(self, mode: str = "out") -> Ints:
        """Each node's degree, aligned with `labels`. `mode`, "out" or "in", matters only when directed."""
        own, other = (self.source, self.target) if _is_out(mode) else (self.target, self.source)
        degrees = np.bincount(own, minlength=self.n_nodes)
        return degrees if self.directed else degrees + np.bincount(other, minlength=self.n_nodes)

    def side(self, mode: str = "out") -> Mask:
        """Which nodes can have links in this mode: all of them, unless the network has two sides."""
        mask = self.senders if _is_out(mode) else self.receivers
        return np.ones(self.n_nodes, dtype=bool) if mask is None else mask

    def partners(self, mode: str = "out") -> int:
        """The largest degree possible in this mode: n − 1, unless the network has two sides."""
        own, other = self.side(mode), self.side("in" if _is_out(mode) else "out")
        return max(0, int(other.sum()) - int(bool(other[own].all())))


def _is_out(mode: str) -> bool:
    if mode not in ("out", "in"):
        raise InputError(f'mode must be "out" or "in", not {mode!r}.')
    return mode == "out"


def link_keys(source: Ints, target: Ints, n_nodes: int, directed: bool) -> Ints:
    """One integer for each link, equal exactly when the links are; ``divmod(key, n_nodes)`` undoes it."""
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return source.astype(np.int64) * n_nodes + target


def keys_of(net: Network) -> Ints:
    return link_keys(net.source, net.target, net.n_nodes, net.directed)


def from_links(names: pd.Index, source: Ints, target: Ints, directed: bool) -> Network:
    """A network from raw link ends, with self-loops dropped and repeats merged."""
    keys = distinct(link_keys(source, target, len(names), directed)[source != target])
    start, end = np.divmod(keys, max(len(names), 1))
    return Network(names, start, end, directed)


def with_unmeasured(net: Network, unmeasured: Unmeasured) -> Network:
    """The network without the pairs that these nodes leave unknown."""
    if not any(unmeasured):
        return net
    mute, deaf = unmeasured.masks(net.names)
    senders, receivers = net.side("out") & ~mute, net.side("in") & ~deaf
    net = _only(net, np.ones(net.n_nodes, dtype=bool), senders, receivers)
    return replace(net, unmeasured=unmeasured)


def without_nodes(net: Network, gone: Mask) -> Network:
    """The network among the other nodes."""
    return _only(net, ~gone, net.side("out") & ~gone, net.side("in") & ~gone)


def _only(net: Network, nodes: Mask, senders: Mask, receivers: Mask) -> Network:
    """These nodes, with the links and scores that run from a sender to a receiver."""
    position, scores = np.cumsum(nodes) - 1, net.scores
    if scores is not None:
        stay = senders[scores.source] & receivers[scores.target]
        source, target = position[scores.source[stay]], position[scores.target[stay]]
        scores = replace(scores, source=source, target=target, strength=scores.strength[stay]).if_varied()
    stay, sided = senders[net.source] & receivers[net.target], not (senders & receivers)[nodes].all()
    return replace(
        net,
        names=net.names[nodes],
        source=position[net.source[stay]],
        target=position[net.target[stay]],
        senders=senders[nodes] if sided else None,
        receivers=receivers[nodes] if sided else None,
        scores=scores,
    )


def numbered(n_nodes: int) -> pd.Index:
    """The labels "0", "1", … for nodes that have no others."""
    return pd.RangeIndex(n_nodes).astype("str")


def is_graph(data: object) -> bool:
    """Whether this is a `Network` or a networkx graph."""
    return isinstance(data, Network) or (hasattr(data, "is_directed") and hasattr(data, "adj"))


def as_network(graph: Any) -> Network:
    """A `Network` less the nodes of which nothing was measured, or a networkx graph converted.

    Labels become text. Every edge is a link, whatever its "weight"; if all have one, they are the scores.
    """
    if isinstance(graph, Network):
        if any(graph.unmeasured) and (idle := ~(graph.side("out") | graph.side("in"))).any():
            return without_nodes(graph, idle)
        return graph
    if not is_graph(graph):
        raise InputError(
            f"Expected a Network or a networkx graph, not {type(graph).__name__}. "
            "Open a file with read_network(path) first."
        )
    names, source, target = graph_rows(graph)
    real = detected_edges(graph) & (source != target)
    network = from_links(names, source[real], target[real], graph.is_directed())
    weights = takewhile(
        lambda weight: isinstance(weight, Real), (edge[2] for edge in graph.edges(data="weight"))
    )
    strength = np.fromiter(weights, float)
    if len(strength) < len(source) or np.isnan(strength).any():
        return network
    return replace(
        network, scores=Scores(source[real], target[real], strength[real], network.directed).if_varied()
    )


def detected_edges(graph: Any) -> Mask:
    """All of a networkx graph's edges but those whose `detected` is False, as `to_graphml` marks them."""
    return np.fromiter((edge[2] is not False for edge in graph.edges(data="detected")), dtype=bool)


def graph_rows(graph: Any) -> tuple[pd.Index, Ints, Ints]:
    """A networkx graph's labels, and both ends of each edge in the graph's own order."""
    position = {node: i for i, node in enumerate(graph)}
    names = pd.Index([str(node) for node in position], dtype="str")
    if not names.is_unique:
        twice = names[names.duplicated()][0]
        raise InputError(f"Two nodes of the graph are both written {twice!r} as text. Relabel one of them.")
    ends = np.fromiter((position[node] for link in graph.edges() for node in link), dtype=np.int64)
    return names, ends[0::2], ends[1::2]
