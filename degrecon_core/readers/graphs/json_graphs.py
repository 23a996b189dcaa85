"""Networks in JSON: node-link (networkx, D3, vis.js), Cytoscape's cyjs, and NDEx's CX2."""

import json
import re
from typing import Any, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.readers.graphs.collector import Collector
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading

_ABOVE = rb"(?:\s*+(?://|```).*+)*+"  # comments, or the fence of text pasted from Markdown
_ENDS = (("source", "target"), ("from", "to"), ("s", "t"))
_OTHER = (
    "This file is JSON, but not a network as node-link, cyjs or CX2. Export it as one of those, or as a CSV "
    "edge list."
)


class _Graph(NamedTuple):
    """Nodes and links, each a flat dict."""

    nodes: list[dict[str, Any]]
    links: list[dict[str, Any]]
    directed: bool | None = None


def read_json(text: bytes, reading: Reading) -> Listing:
    text = re.sub(_ABOVE, b"", text, count=1).rstrip().removesuffix(b"```")
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)  # numbers stay text
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"Line {getattr(error, 'lineno', 1):,} is not valid JSON. The file may be cut short: export it "
            "again."
        ) from None
    try:
        graph = _cx2(document) if isinstance(document, list) else _node_link(document)
        listing = _collected(graph, reading)
    except (KeyError, TypeError, AttributeError, IndexError, StopIteration, UnicodeError):
        raise InputError(_OTHER) from None
    listing.lists_nodes = bool(graph.nodes)
    return listing


def _node_link(document: dict[str, Any]) -> _Graph:
    """cyjs is node-link with two more levels: "elements" around the lists, and "data" in each item."""
    directed = document.get("directed")
    if "elements" in document:
        lists = document["elements"]
        items = [
            item["data"]
            for item in (lists if isinstance(lists, list) else [*lists["nodes"], *lists["edges"]])
        ]
        nodes, links = [i for i in items if "target" not in i], [i for i in items if "target" in i]
    else:
        nodes = [node if isinstance(node, dict) else {"id": node} for node in document.get("nodes", [])]
        links = document["links"] if "links" in document else document["edges"]
    return _Graph(nodes, links, directed if isinstance(directed, bool) else None)


def _cx2(fragments: list[dict[str, Any]]) -> _Graph:
    """CX2 is a list of fragments, whose attributes may have aliases and defaults. Others list links."""
    if "CXVersion" not in fragments[0]:
        return _Graph([], fragments)
    declarations = [item for fragment in fragments for item in fragment.get("attributeDeclarations", [])]

    def flat(aspect: str) -> list[dict[str, Any]]:
        declared = {name: how for item in declarations for name, how in item.get(aspect, {}).items()}
        names = {how["a"]: name for name, how in declared.items() if "a" in how}
        defaults = {name: how["v"] for name, how in declared.items() if "v" in how}
        return [
            defaults
            | {names.get(key, key): value for key, value in item.get("v", {}).items()}
            | ({"source": item["s"], "target": item["t"]} if aspect == "edges" else {"id": item["id"]})
            for fragment in fragments
            for item in fragment.get(aspect, [])
        ]

    return _Graph(flat("nodes"), flat("edges"))


def _collected(graph: _Graph, reading: Reading) -> Listing:
    found = Collector("json", reading, "Item")
    keys = next(pair for pair in _ENDS if not graph.links or {*pair} <= graph.links[0].keys())
    ends = [[_id(link.get(key)) for key in keys] for link in graph.links]
    ids = [_id(node.get("id", node.get("name", at))) for at, node in enumerate(graph.nodes)]
    named, positions = {end for pair in ends for end in pair}, list(map(str, range(len(ids))))
    by_position = not named <= {*ids} and named <= {*positions}  # as D3 has them
    for at, node in enumerate(graph.nodes):
        label = node.get("label") or node.get("name") or ids[at]
        found.labels[found.node(positions[at] if by_position else ids[at], at + 1)] = _id(label)
    for at, link in enumerate(graph.links):
        found.link(ends[at][0], ends[at][1], None, at + 1)
        for name, value in link.items():
            if name not in keys and isinstance(value, str):
                found.attribute(name, value)
    return found.listing(graph.directed)


def _id(value: Any) -> str:
    """D3 puts the nodes themselves at a link's ends, and networkx writes a tuple as a list."""
    if isinstance(value, dict):
        value = value.get("id", value.get("name"))
    if isinstance(value, list):
        return f"({', '.join(map(str, value))})"
    return "" if value is None else str(value)


JSON = Format(
    "json", "JSON (node-link, cyjs or CX2)", read_json, sign=_ABOVE + rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:'
)
