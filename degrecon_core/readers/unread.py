"""Files that are recognised only to be refused by name. The signs of the formats that are read go first."""

import re

from degrecon_core.errors import InputError

_SAVE = "Save the network as a CSV edge list or as GraphML."
_IGRAPH = "Convert it with igraph: Graph.Read_Lgl(path, directed=False).write_graphml('network.graphml')."
_BINARY = {
    rb"\x80[\x02-\x05]": ("a Python pickle, which could run code and is never loaded", _SAVE),
    rb"\x89HDF": ("an HDF5 file", "Save the matrix with numpy.save, or the network as a CSV edge list."),
    rb"RD[XA][23]\n|X\n\0\0\0": (
        "an R data file (RData or rds)",
        "In R, save the matrix or table with write.csv, or a graph with igraph's write_graph as GraphML.",
    ),
    rb"%PDF-": ("a PDF document", _SAVE),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", _SAVE),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": (
        "packed in a way other than gzip, bzip2, xz, zip or tar",
        "Unpack it and give the network file.",
    ),
}
_TEXT = {
    rb"(?i)(\s++|/\*(?s:.*?)\*/|(//|#).*+)*+(strict\s+)?(di)?graph\b[^\n\[,{]*+\s*\{": (
        "a Graphviz drawing (DOT)",
        "Convert it with Graphviz: gv2gml network.dot > network.gml.",
    ),
    rb"(?i)(\s++|<[?!][^>]*+>)*+<graph\s[^>]*(xgmml|\slabel=)": (
        "XGMML",
        "Open it in Cytoscape and export the network as GraphML, cyjs or CX2.",
    ),
    rb"(?i)\s*nodedef>": ("a GDF file", "Open it in Gephi and export the network as GraphML."),
    rb"(?i)\s*<(!doctype\s+)?html[\s>]": ("a web page, perhaps saved in place of the download", _SAVE),
    rb"\{\\rtf": ("rich text", "Save it as plain text."),
    rb"version https://git-lfs": (
        "a Git LFS pointer to the data, not the data",
        "Fetch it with git lfs pull.",
    ),
}
_START = 20_000  # bytes


def refuse_unread(content: bytes, binary: bool) -> None:
    for sign, (what, remedy) in (_BINARY if binary else _TEXT).items():
        if re.match(sign, content[:_START]):
            raise InputError.of("format-unknown", "This file is {what}. {remedy}", what=what, remedy=remedy)
    if not binary and _is_lgl(content[:_START]):
        raise InputError.of(
            "format-unknown",
            "This file is in the LGL format. {remedy} If it is an edge list, use {format=edges}.",
            remedy=_IGRAPH,
        )
    if not binary and _is_metis(content):
        raise InputError.of(
            "format-unknown",
            "This file is in the METIS format. Convert it with NetworKit, whose readGraph takes Format.METIS "
            "and whose writeGraph takes Format.GraphML. If it is an edge list, use {format=edges}.",
        )


def _is_lgl(start: bytes) -> bool:
    """Each "# node" is followed by its neighbours, one a line, perhaps with a weight."""
    if not re.fullmatch(rb"(# \S++\n([^#\s]\S*+([ \t][-+\d.e]++)?\n)*+)++", start[: start.rfind(b"\n") + 1]):
        return False
    heads = re.findall(rb"(?m)^# (\S+)\n(?!#)", start)
    return bool({*heads} & {*re.findall(rb"(?m)^[^#\s]\S*", start)}) or len(heads) > 3


def _is_metis(content: bytes) -> bool:
    """The numbers of nodes and links, then a line for each node that lists its neighbours."""
    counts = re.match(
        rb"(?:%.*+\n)*+ *(\d{1,9}) +(\d{1,9})(?: +([01]{1,3})(?: +(\d))?)? *\n", content[:_START]
    )
    if not counts or not 0 <= content.count(b"\n", counts.end()) + 1 - int(counts[1]) <= 2:
        return False
    widths = [len(line.split()) for line in content[counts.end() :].split(b"\n")[: int(counts[1])]]
    sized, weighted, link_weights = (digit == ord("1") for digit in (counts[3] or b"").rjust(3, b"0"))
    own = int(counts[1]) * (sized + weighted * int(counts[4] or 1))
    return len({*widths} - {0}) > 1 and sum(widths) == own + 2 * int(counts[2]) * (1 + link_weights)
