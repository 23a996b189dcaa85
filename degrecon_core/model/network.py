"""A simple network held as arrays."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from degrecon_core.arrays import Floats, Ints, Mask, distinct
from degrecon_core.errors import InputError
from degrecon_core.model.report import ImportReport
from degrecon_core.model.text import quoted
from degrecon_core.model.unmeasured import Unmeasured
from degrecon_core.options.checking import checked
from degrecon_core.options.kinds import invalid


@dataclass(frozen=True, eq=False)
class Scores:
    """The weight of every scored pair that could be a link, including those that a cut left out.

    Attributes
    ----------
    source, target
        Positions in the network's `names`, row by row as listed: a pair can repeat, in either order.
    strength
        The higher, the stronger: the weight, negated if `keep` is "below", or unsigned if "absolute".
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

    Examples
    --------
    >>> from degrecon_core import read_network
    >>> net = read_network([("a", "b"), ("b", "c")])
    >>> net.labels, net.degrees(), net.n_pairs
    (['a', 'b', 'c'], array([1, 2, 1]), 3)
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

    def __post_init__(self) -> None:
        """Check the types only: every step of a correction makes networks, so no link is looked at."""
        if not isinstance(self.names, pd.Index):
            if not pd.api.types.is_list_like(self.names):
                raise invalid("names", "a list of node labels", self.names)
            object.__setattr__(self, "names", pd.Index(map(str, self.names), dtype="str"))
        for name in ("source", "target"):
            ends = _flat_array(name, getattr(self, name), np.integer, "a list of positions in names")
            object.__setattr__(self, name, ends if len(ends) else ends.astype(np.int64))
        for name in ("senders", "receivers"):
            if (side := getattr(self, name)) is not None:
                object.__setattr__(
                    self, name, _flat_array(name, side, np.bool_, "True or False for each node")
                )
        if len(self.source) != len(self.target):
            raise invalid("target", "as long as source", self.target)
        if not isinstance(self.directed, Integral | np.bool_ | None):
            raise invalid("directed", "True or False", self.directed)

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
    return bool(checked("mode", mode) == "out")


def _flat_array(name: str, values: Any, dtype: type, wanted: str) -> NDArray[Any]:
    """`values` as a one-dimensional array of this type, or a refusal."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise invalid(name, wanted, values) from None
    if array.ndim != 1 or (len(array) and not np.issubdtype(array.dtype, dtype)):
        raise invalid(name, wanted, values)
    return array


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
    unknown_out, unknown_in = unmeasured.masks(net.names)
    senders, receivers = net.side("out") & ~unknown_out, net.side("in") & ~unknown_in
    net = _subnetwork(net, np.ones(net.n_nodes, dtype=bool), senders, receivers)
    return replace(net, unmeasured=unmeasured)


def without_nodes(net: Network, gone: Mask) -> Network:
    """The network among the other nodes."""
    return _subnetwork(net, ~gone, net.side("out") & ~gone, net.side("in") & ~gone)


def _subnetwork(net: Network, nodes: Mask, senders: Mask, receivers: Mask) -> Network:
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
    is_networkx = hasattr(data, "is_directed") and hasattr(data, "adj") and not isinstance(data, type)
    return is_networkx or isinstance(data, Network)


def as_network(graph: Any) -> Network:
    """A `Network` less the nodes of which nothing was measured, or a networkx graph converted.

    Labels become text. Every edge is a link, whatever its "weight"; if all have one, they are the scores.
    """
    if isinstance(graph, Network):
        if any(graph.unmeasured) and (idle := ~(graph.side("out") | graph.side("in"))).any():
            return without_nodes(graph, idle)
        return graph
    if not is_graph(graph):
        raise InputError.of(
            "invalid-value",
            "Expected a Network or a networkx graph, not {kind}. Open a file with read_network(path) first.",
            kind=type(graph).__name__,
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
        raise InputError.of(
            "labels-collide",
            "Two nodes of the graph are both written {label} as text. Relabel one of them.",
            label=quoted(names[names.duplicated()][0]),
        )
    ends = np.fromiter((position[node] for link in graph.edges() for node in link), dtype=np.int64)
    return names, ends[0::2], ends[1::2]
