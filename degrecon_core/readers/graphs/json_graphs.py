"""Networks in JSON: node-link (networkx, D3, vis.js), Cytoscape's cyjs, and NDEx's CX2."""

import json
import re
from typing import Any, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.readers.graphs.collector import DETECTED, Collector
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading

_ABOVE = rb"(?:\s*+(?://|```).*+)*+"  # comments, or the fence of text pasted from Markdown
_ENDS = (("source", "target"), ("from", "to"), ("s", "t"))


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
        raise InputError.of(
            "file-damaged",
            "Line {line:,} is not valid JSON. The file may be cut short: export it again.",
            line=getattr(error, "lineno", 1),
        ) from None
    try:
        graph = _graph(document)
        listing = _collected(graph, reading)
    except (KeyError, TypeError, AttributeError, IndexError, StopIteration, UnicodeError):
        raise InputError.of(
            "format-unknown",
            "This file is JSON, but not a network as node-link, cyjs or CX2. Export it as one of those, or "
            "as a CSV edge list.",
        ) from None
    listing.lists_nodes = bool(graph.nodes)
    return listing


def _graph(document: Any) -> _Graph:
    """Cytoscape's elements are a flat list or two lists, under "elements" or by themselves."""
    if isinstance(document, list):
        if "CXVersion" in document[0]:
            return _cx2(document)
        document = {"elements" if _is_element(document[0]) else "links": document}
    directed = document["directed"] if isinstance(document.get("directed"), bool) else None
    lists = document.get("elements", document)
    if isinstance(lists, list):
        groups = [(_group(item), item) for item in lists]
    else:
        groups = [(group, item) for group in ("nodes", "edges") for item in lists.get(group) or []]
    bare = groups and "links" not in document and all(_is_element(item) for _, item in groups)
    if "elements" in document or bare:
        nodes, links = ([item["data"] for of, item in groups if of == group] for group in ("nodes", "edges"))
    else:
        nodes = [node if isinstance(node, dict) else {"id": node} for node in document.get("nodes", [])]
        links = document["links"] if "links" in document else document["edges"]
    return _Graph(nodes, links, directed)


def _is_element(item: Any) -> bool:
    return isinstance(item, dict) and "data" in item and not item.keys() & {"id", "source", "from", "s"}


def _group(element: dict[str, Any]) -> str:
    """As stated, or else by Cytoscape's own rule: an edge has both ends."""
    if element.get("group") in ("nodes", "edges"):
        return str(element["group"])
    return "nodes" if None in map(element["data"].get, ("source", "target")) else "edges"


def _cx2(fragments: list[dict[str, Any]]) -> _Graph:
    """CX2 is a list of fragments, whose attributes may have aliases and defaults."""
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
            if name not in keys and isinstance(value, str | bool if name == DETECTED else str):
                found.attribute(name, str(value))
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
