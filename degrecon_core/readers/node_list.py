"""A list of nodes: one label a line, or a table with the labels in some column."""

import re

import pandas as pd
import pyarrow as pa

from degrecon_core.messages import Message
from degrecon_core.model.labels import respelled, spellings, warn_of_spelling
from degrecon_core.model.text import quoted
from degrecon_core.readers.listing import NodeList, strings
from degrecon_core.readers.numbering import among, tidy
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables import words
from degrecon_core.readers.tables.header import ABOVE_NUMBERS, EMPTY_CORNER, shape_of
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.table import Table

_MAX_COLUMNS, _MAX_TITLE_ROWS = 8, 5


def listed_labels(nodes: NodeList, network: pd.Index, reading: Reading) -> pd.Index:
    """The list's labels, read in the way that holds most of the network's nodes, and spelled as those."""
    ways = [(labels, spellings([network, labels.unique()])) for labels in nodes.candidates]
    listed, spelling = max(ways, key=lambda way: int(among(network, way[0]).sum()) + len(way[1]))
    listed = respelled(listed, spelling)
    for warning in warn_of_spelling(spelling, "the node list and the data"):
        reading.warn(warning)
    if not nodes.exact:
        listed = _below_header(listed, network, reading)
    return listed.unique()


def nodes_from_labels(labels: tuple[str, ...]) -> NodeList:
    return NodeList(
        [_index(strings([label.encode(errors="replace").decode() for label in labels]))], exact=True
    )


def nodes_from_table(table: Table, text: bytes | None, reading: Reading) -> NodeList:
    """`text` is the table's own, where it has one: a label with spaces or commas may fill a whole line."""
    layout = find_layout(table, reading)
    has_header = table.named or reading.guesses["header"].reason in (ABOVE_NUMBERS, EMPTY_CORNER)
    first_line, blocks = layout.first_line if has_header else 0, list(table.scan())
    candidates = [
        _index(pa.concat_arrays([block.only(block.lines >= first_line).take([at]) for block in blocks]))
        for at in layout.used[:_MAX_COLUMNS]
    ]
    if len(table.head) == 1:
        candidates.append(_index(strings(table.head[0].cells)))
    if text is not None and len(layout.used) > 1:
        lines = [line for line in text.decode().split("\n") if not line.startswith(("# ", "% "))]
        whole = _index(strings([re.sub(r'^\s*"([^"]*)"\s*$', r"\1", line) for line in lines]))
        candidates.insert(0 if table.separator == " " else len(candidates), whole)
    return NodeList(candidates)


def _index(labels: pa.Array) -> pd.Index:
    index = pd.Index(tidy(labels).to_pandas(), dtype="str")
    return index[index != ""]


def _below_header(listed: pd.Index, network: pd.Index, reading: Reading) -> pd.Index:
    """Drop a title and a header, which are in no link and look unlike the labels."""
    top = listed[:_MAX_TITLE_ROWS]
    unlinked = top[: [*among(top, network), True].index(True)]
    shapes = set(map(shape_of, [*network[:2000], *listed[_MAX_TITLE_ROWS:2000]]))
    for at in reversed(range(len(unlinked))):
        if words.is_plain_name(unlinked[at]) or (
            at == 0 and unlinked[at] in ("x", "0", "V1") and shape_of(unlinked[at]) not in shapes
        ):
            return listed[at + 1 :]
    if len(unlinked) and shape_of(unlinked[0]) not in shapes and len(shapes) < len(network) / 3:
        reading.warn(
            Message(
                "node-list-header",
                "{label}, first in the node list, counts as a node. If it is a header, remove it.",
                label=quoted(unlinked[0]),
            )
        )
    return listed
