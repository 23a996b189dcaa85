"""GraphML and GEXF, streamed through expat with entities refused."""

from typing import NoReturn
from xml.parsers import expat

from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.text import quoted
from degrecon_core.readers.graphs.collector import Collector
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.unread import refuse_unread

_DIRECTED = {
    "directed": True,
    "true": True,
    "1": True,
    "undirected": False,
    "mutual": False,
    "false": False,
    "0": False,
}
_LABELS = ("name", "label", "shared name", "NodeLabel")  # the earlier, the better
_MAX_DEPTH, _CHUNK, _MAX_TAG = 200, 2**20, 2**24


def read_xml(text: bytes, reading: Reading) -> Listing:
    refuse_unread(text, binary=False)
    handler = _Handler(reading)
    text = text.lstrip()
    try:
        for start in range(0, len(text), _CHUNK):
            handler.parser.Parse(text[start : start + _CHUNK], start + _CHUNK >= len(text))
            if (
                start - handler.parser.CurrentByteIndex > _MAX_TAG
            ):  # expat would go over it again with each chunk
                raise InputError.of(
                    "file-too-large",
                    "The XML has a tag or comment of many megabytes. Export the network again.",
                )
            reading.advance(0.9 * start / len(text))
    except expat.ExpatError as error:
        raise InputError.of(
            "file-damaged",
            "Line {line:,} is not valid XML ({cause}). The file may be cut short: export it again.",
            line=error.lineno,
            cause=expat.ErrorString(error.code),
        ) from None
    return handler.found.listing(handler.directed)


class _Handler:
    """The two formats share their skeleton: a graph, nodes with ids, and edges with a source and a target."""

    def __init__(self, reading: Reading) -> None:
        self.found = Collector("", reading)
        self.directed: bool | None = None
        self.graphs = 0
        self.path: list[str] = []
        self.nodes: list[int] = []  # the open node elements
        self.label_rank: dict[int, int] = {}
        self.key_names: dict[tuple[str, str], str] = {}
        self.key = self.key_class = ""
        self.text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self.parser.SkippedEntityHandler = (
            self.refuse
        )

    def refuse(self, *declaration: object) -> NoReturn:
        raise InputError.of(
            "content-unsupported",
            "Line {line:,} uses an XML entity or attribute declaration, and these are never expanded. "
            "Export the network again without a DOCTYPE.",
            line=self.parser.CurrentLineNumber,
        )

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, get, found = tag.rpartition(":")[2], attributes.get, self.found
        line, parent = self.parser.CurrentLineNumber, self.path[-1] if self.path else ""
        if parent == "NodeLabel":  # yEd puts more elements after the label's text
            self.label(parent)
        self.path.append(tag)
        self.text.clear()
        if len(self.path) > _MAX_DEPTH:
            raise InputError.of(
                "content-unsupported",
                "Line {line:,} is nested more than {limit} deep. Export the network again.",
                line=line,
                limit=_MAX_DEPTH,
            )
        if not parent:
            if tag not in ("graphml", "gexf"):
                raise InputError.of(
                    "format-unknown",
                    "This is XML or a web page, starting with {tag}, but not GraphML or GEXF. Export the "
                    "network in one of those; if this was a download, check that it is the file itself.",
                    tag=quoted(tag),
                )
            found.format = tag
        elif tag == "node" and parent in ("graph", "nodes"):
            self.nodes.append(found.node(get("id"), line))
            found.labels[self.nodes[-1]] = get("label", "")
        elif tag == "edge" and parent in ("graph", "edges"):
            found.link(
                get("source"), get("target"), _DIRECTED.get(get("directed", get("type", "")).lower()), line
            )
            if "weight" in attributes:
                found.attribute("weight", attributes["weight"])
        elif tag == "data":
            self.key = get("key", "")
        elif tag == "attvalue" and self.path[-3:-2] == ["edge"]:
            key = get("for", get("id", ""))
            found.attribute(self.key_names.get(("edge", key), key), get("value", ""))
        elif tag == "attributes":
            self.key_class = get("class", "")
        elif tag in ("key", "attribute"):
            self.key, self.key_class = (
                get("id", ""),
                get("for", self.key_class if tag == "attribute" else "all"),
            )
            for owner in ("node", "edge") if self.key_class == "all" else (self.key_class,):
                self.key_names[owner, self.key] = get("attr.name", get("title", self.key))
        elif tag == "graph":
            self.open_graph(get("edgedefault", get("defaultedgetype", "")), parent, line)
        elif tag == "hyperedge":
            raise InputError.of(
                "content-unsupported",
                "Line {line:,} has a hyperedge. Export the network with links between pairs only.",
                line=line,
            )

    def open_graph(self, default: str, parent: str, line: int) -> None:
        if parent not in ("graphml", "gexf"):
            self.found.reading.warn(
                Message(
                    "nested-nodes",
                    "Some nodes contain other nodes. Both the groups and their members count as nodes. If "
                    "the groups are not nodes, export the network without them.",
                )
            )
            return
        self.graphs += 1
        if self.graphs > 1:
            raise InputError.of(
                "several-networks",
                "Line {line:,} starts a second graph. Save each graph in a file of its own.",
                line=line,
            )
        self.directed = _DIRECTED.get(default.lower())
        if self.found.format == "gexf":
            self.found.defaults.setdefault("weight", "1")

    def label(self, name: str) -> None:
        """Take the text just read as the open node's label, unless it has a better one."""
        text, rank = "".join(self.text).strip(), _LABELS.index(name) if name in _LABELS else len(_LABELS)
        if self.nodes and text and rank < self.label_rank.get(self.nodes[-1], len(_LABELS)):
            self.found.labels[self.nodes[-1]], self.label_rank[self.nodes[-1]] = text, rank

    def end(self, _: str) -> None:
        tag = self.path.pop()
        parent = self.path[-1] if self.path else ""
        if tag == "data" and parent == "edge" and self.found.lines:
            self.found.attribute(self.key_names.get(("edge", self.key), self.key), "".join(self.text))
        elif self.nodes and (tag == "NodeLabel" or (tag == "data" and parent == "node")):
            self.label(self.key_names.get(("node", self.key), self.key) if tag == "data" else tag)
        elif tag == "node" and parent in ("graph", "nodes"):
            self.nodes.pop()
        elif tag == "default" and self.key_class in ("edge", "all"):
            self.found.defaults[self.key_names.get(("edge", self.key), self.key)] = "".join(self.text)
        self.text.clear()


# Any XML but a web page. The root element then tells the two formats apart.
_XML = rb"\s*<(\?xml|!--|!DOCTYPE(?!\s+(?i:html)[\s>])|(\w+:)?(graphml|gexf)\b)"
GRAPHML = Format("graphml", "GraphML", read_xml, sign=_XML)
GEXF = Format("gexf", "GEXF", read_xml, sign=_XML)
