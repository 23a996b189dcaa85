"""GML: nested lists of keys and values. Repeated links and labels, which networkx refuses, are allowed."""

import html
import re

from degrecon_core.errors import InputError
from degrecon_core.model.text import quoted
from degrecon_core.readers.graphs.collector import Collector
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading

# A closing bracket, a comment, a key with its value or opening bracket, or a stray.
_ITEM = re.compile(r'(\])|#.*|([A-Za-z_][\w.]*+)\s*+("[^"]*+"|\[|[^\s\[\]"]++)|(\S+)')
_ENTITY = re.compile(r"&(#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,10});")


def read_gml(content: bytes, reading: Reading) -> Listing:
    text, found = content.decode(), Collector("gml", reading)
    path: list[str] = []
    values: dict[str, str] = {}
    directed, graphs, line, counted = False, 0, 1, 0
    for item in _ITEM.finditer(text):
        closing, key, value, stray = item.groups()
        if value is not None and value != "[":
            if len(path) == 2:
                values[key] = _text(value)
            elif path == ["graph"] and key.lower() == "directed":
                directed = _text(value).lower() in ("1", "true")
            continue
        line, counted = line + text.count("\n", counted, item.start()), item.start()
        if stray or (closing and not path):
            raise InputError.of(
                "file-damaged",
                "Line {line:,} has {text} where GML has a key and its value. The file may be cut short: "
                "export it again.",
                line=line,
                text=quoted(item[0]),
            )
        if key:
            path.append(key.lower())
            graphs += path == ["graph"]
            if graphs > 1:
                raise InputError.of(
                    "several-networks",
                    "Line {line:,} starts a second graph. Save each graph in a file of its own.",
                    line=line,
                )
        elif closing:
            _close(path, values, found, line)
            if len(path) == 2:
                values = {}
                if not len(found.lines) % 20_000:
                    reading.advance(0.9 * counted / len(text))
            path.pop()
    if path or not graphs:
        cause = f"ends at line {line:,} with a bracket still open" if path else "has no graph"
        raise InputError.of(
            "file-damaged", "The GML file {cause}. It may be cut short: export it again.", cause=cause
        )
    return found.listing(directed)


def _close(path: list[str], values: dict[str, str], found: Collector, line: int) -> None:
    if path == ["graph", "node"]:
        at = found.node(values.get("id", values.get("label")), line)
        found.labels[at] = values.get("label", values.get("name", ""))
    elif path == ["graph", "edge"]:
        found.link(values.pop("source", None), values.pop("target", None), None, line)
        for name, value in values.items():
            found.attribute(name, value)


def _text(value: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1]) if value[0] == '"' else value


GML = Format(
    "gml",
    "GML",
    read_gml,
    sign=rb'(\s*+(#.*+|(?!graph\b)[A-Za-z]\w*+[ \t]++("[^"]*+"|[^\s"]++))){0,100}\s*+graph\s*+\[',
)
