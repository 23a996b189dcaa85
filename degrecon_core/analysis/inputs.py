"""What a user gave, read once: a path, bytes, a table and a graph all take this one way in."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from degrecon_core.messages import Message
from degrecon_core.model.degrees import Degrees, to_degrees
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.model.report import ImportReport
from degrecon_core.options.checking import not_applicable, refuse_inapplicable, warn_of_ignored
from degrecon_core.options.situations import DEGREES, GRAPH, OBJECT
from degrecon_core.progress import counted
from degrecon_core.readers import (
    NamedBytes,
    ReadOptions,
    holds_links,
    load_degrees,
    read_layers,
    read_network,
)
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.options import DEGREE_FORMATS, EACH
from degrecon_core.readers.tables.degree_columns import NotANetwork


@dataclass(frozen=True, eq=False)
class Measured:
    """One measurement: what the user gave, what it held, and the settings that read it.

    For a network or degrees from memory, `item` is `data` again: the user's object is not kept, since it may
    be large, change, or not pickle. `seen` says that the caller read it, and so has had its report.
    """

    item: Any = field(repr=False)
    data: Network | Degrees
    options: ReadOptions
    seen: bool = field(default=False, kw_only=True)

    @property
    def name(self) -> str:
        return name_of(self.item)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.options.layer})" if self.options.layer else self.name

    @property
    def report(self) -> ImportReport | None:
        return getattr(self.data, "report", None)


def read_measurements(items: Sequence[Any], options: ReadOptions, degrees: bool = False) -> list[Measured]:
    """One for each item, or with the layer "each" one for each layer. `degrees`: the files hold degrees."""
    return [
        measured if is_file(item) else replace(measured, item=measured.data)
        for item in counted(items, "Reading file")
        for measured in _read(item, options, degrees)
    ]


def ignored_settings(items: Sequence[Any], options: ReadOptions) -> tuple[Message, ...]:
    """Warnings about the settings that were given, and that none of these items has a use for."""
    if any(map(is_file, items)):
        return ()
    situations = (OBJECT, GRAPH) if all(map(is_graph, items)) else (OBJECT,)
    return warn_of_ignored(options.as_keywords(), *situations)


def name_of(item: Any) -> str:
    if isinstance(item, os.PathLike) or (isinstance(item, str) and "\n" not in item):
        return os.fsdecode(item)
    return str(getattr(item, "name", "data")) if is_file(item) else "data"


def _read(item: Any, options: ReadOptions, degrees: bool) -> Iterator[Measured]:
    if is_graph(item):
        yield _from_graph(item, options)
    elif not holds_links(item):
        refuse_inapplicable(options.as_keywords(), DEGREES)
        yield Measured(item, to_degrees(item), options, seen=True)
    elif degrees or options.format in DEGREE_FORMATS:
        yield _degree_file(item, options)
    elif options.layer == EACH:
        for layer, net in read_layers(item, **vars(options)).items():
            yield Measured(item, net, replace(options, layer=layer))
    else:
        try:
            yield Measured(item, read_network(item, **vars(options)), options)
        except NotANetwork:
            if not isinstance(item, str | bytes | os.PathLike | NamedBytes):  # a stream is used up
                raise
            yield _degree_file(item, options)


def _degree_file(item: Any, options: ReadOptions) -> Measured:
    options = replace(options, complete=None)  # it is read the same whether complete or not
    return Measured(item, load_degrees(item, options), options)


def _from_graph(graph: Any, options: ReadOptions) -> Measured:
    """Every edge is a link, whatever its weight, unless a cut or `weight` asks for the weights."""
    by_weight = not isinstance(graph, Network) and (options.cuts or options.weight)
    net = graph if by_weight else as_network(graph)
    idle: Any = dict.fromkeys((*not_applicable(OBJECT), *not_applicable(GRAPH), "max_bytes"))
    if not by_weight:
        redundant = {"directed": net.directed, "pairs": "all" if net.senders is None else None}
        idle |= {key: None for key, value in redundant.items() if getattr(options, key) == value}
    wanted = replace(options, **idle)
    if not by_weight and replace(wanted, complete=None) == ReadOptions():
        complete = net.complete if options.complete is None else options.complete
        return Measured(graph, replace(net, complete=complete), options, seen=True)
    return Measured(graph, read_network(net, **vars(wanted)), options)
