"""Rows that give a node and any number of its neighbours: Cytoscape's SIF, and adjacency lists."""

from functools import partial

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix
from degrecon_core.readers.graphs.numbered import first_to_rest, joined
from degrecon_core.readers.layers import SIF_TYPES, with_layers
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.numbering import Numbering
from degrecon_core.readers.registry import Format
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.numbers import is_number
from degrecon_core.readers.tables.survey import find_survey, read_survey
from degrecon_core.readers.tables.table import Table

_TYPE = "|".join(SIF_TYPES).encode()
_SIF_ROW = rb"(?:[^\t\n]++\t(?:%s)\t|\S++ ++(?:%s) )[^\n]++" % (_TYPE, _TYPE)


def read_neighbours(format: str, table: Table, reading: Reading) -> Listing:
    """A SIF row has the type of its links between the node and its neighbours."""
    skipped = int(format == "sif")
    header = table.head[0].line if table.head and (reading.options.header or table.named) else 0
    labels, types, counts = Numbering(), Numbering(), []
    for block in table.blocks(lambda share: reading.advance(0.8 * share)):
        block = block.only((block.filled() > 0) & (block.lines > header))
        widths = block.filled()
        if skipped and (widths == 2).any():
            raise InputError.of(
                "file-damaged",
                "{place} {line:,} has two cells, but a SIF row is a node, a link type and its neighbours. "
                "Complete it; if this is a plain edge list, use {format=edges}.",
                place=table.place,
                line=block.lines[widths == 2][0],
                fixes=[Fix("Read as an edge list", {"format": "edges"})],
            )
        taken = np.maximum(widths - skipped, 1)
        within = np.arange(taken.sum()) - np.repeat(np.cumsum(taken) - taken, taken)
        within += skipped * (within > 0)
        labels.add(block.cells.take(np.repeat(block.starts, taken) + within * block.stride))
        counts.append(taken)
        if skipped:
            types.add(block.take([1]))
    names, codes = labels.finish(table.exact)
    taken = joined(counts, np.int64)
    _, source, target = first_to_rest(codes, taken)
    pair = (source >= 0) & (target >= 0)
    listing = Listing(format, names, source[pair], target[pair], unit="entries")
    listing.set_aside = {"lone nodes": int((taken == 1).sum()), "empty cells": int((~pair).sum())}
    linking = mask_of(target, len(names))
    listing.sides = mask_of(source, len(names)) | ~linking, linking
    if skipped:
        kinds, kind = types.finish()
        layer = np.repeat(kind, taken - 1)[pair]
        listing = with_layers(listing, kinds.tolist(), layer, "The links are of the types", reading)
    listing.preview(reading)
    return listing


def _sif_table(text: bytes, reading: Reading) -> Table:
    """Cytoscape's rule: tabs separate the cells if the file has any, and otherwise spaces do."""
    return text_table(text, reading, "\t" if b"\t" in text else " ")


def _read_adjacency(table: Table, reading: Reading) -> Listing:
    """A survey is an adjacency list too, with a header and codes for the empty places."""
    if table.head[1:] and not table.comments and not any(map(is_number, table.head[0].cells)):
        quiet = Reading(reading.options)
        if find_survey(find_layout(table, quiet)) and not quiet.warnings:
            return read_survey(table, reading)
    return read_neighbours("adjlist", table, reading)


def _is_sif(table: Table) -> bool:
    rows = [row.cells for row in table.head if len(row.cells) > 1]
    return bool(rows) and all(len(row) > 2 and row[1] in SIF_TYPES for row in rows)


SIF = Format(
    "sif",
    "SIF",
    open_table=_sif_table,
    read_table=partial(read_neighbours, "sif"),
    sign=rb"(?:%s(?:\n|\Z)|\Z){50}" % _SIF_ROW,
    suffix=".sif",
    fits=_is_sif,
    lists_nodes=False,
)
ADJACENCY_LIST = Format(
    "adjlist",
    "adjacency list",
    read_table=_read_adjacency,
    sign=rb"#.*\n# GMT .*\n#",  # the comments that networkx.write_adjlist starts with
    suffix=".adjlist",
)
