"""A simple network held as arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from degrecon_core.arrays import Ints, Mask, distinct
from degrecon_core.errors import InputError
from degrecon_core.model.report import ImportReport


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes and links, without self-loops, repeats or weights. Get one from `read_network` or `perturb`.

    Attributes
    ----------
    names
        The node labels as a pandas Index of text; `labels` gives them as a list.
    source, target
        Each link's ends as positions in `names`. Undirected links have ``source < target``.
    senders, receivers
        For a bipartite or regulator → target network (always directed), which nodes can start and which
        can end a link. None when every pair is possible.
    complete
        False where the source lists only links, so that nodes without a detected link may be missing.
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
    report: ImportReport | None = field(default=None, kw_only=True)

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


def from_links(names: pd.Index, source: Ints, target: Ints, directed: bool) -> Network:
    """A network from raw link ends, with self-loops dropped and repeats merged."""
    keys = distinct(link_keys(source, target, len(names), directed)[source != target])
    start, end = np.divmod(keys, max(len(names), 1))
    return Network(names, start, end, directed)


def numbered(n_nodes: int) -> pd.Index:
    """The labels "0", "1", … for nodes that have no others."""
    return pd.RangeIndex(n_nodes).astype("str")


def is_graph(data: object) -> bool:
    """Whether this is a `Network` or a networkx graph."""
    return isinstance(data, Network) or (hasattr(data, "is_directed") and hasattr(data, "adj"))


def as_network(graph: Any) -> Network:
    """A `Network` as it is, or a networkx graph converted (labels become text; weights are ignored)."""
    if isinstance(graph, Network):
        return graph
    if not is_graph(graph):
        raise InputError(
            f"Expected a Network or a networkx graph, not {type(graph).__name__}. "
            "Open a file with read_network(path) first."
        )
    position = {node: i for i, node in enumerate(graph)}
    names = pd.Index([str(node) for node in position], dtype="str")
    if not names.is_unique:
        twice = names[names.duplicated()][0]
        raise InputError(f"Two nodes of the graph are both written {twice!r} as text. Relabel one of them.")
    ends = np.fromiter((position[node] for link in graph.edges() for node in link), dtype=np.int64)
    return from_links(names, ends[0::2], ends[1::2], graph.is_directed())
