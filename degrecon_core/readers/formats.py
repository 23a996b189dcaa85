"""The first stage of a read: recognise the format, by content before name, and parse the file."""

import os
import re
from dataclasses import replace
from typing import Any

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message
from degrecon_core.model.network import is_graph
from degrecon_core.model.text import quoted
from degrecon_core.readers.binary import arrays, matlab, parquet, workbook
from degrecon_core.readers.codes import without_codes
from degrecon_core.readers.direction import judge_direction
from degrecon_core.readers.graphs import (
    gml,
    json_graphs,
    matrix_market,
    neighbours,
    pajek,
    ucinet,
    xml_graphs,
)
from degrecon_core.readers.layers import in_chosen_layer
from degrecon_core.readers.listing import Listing, NodeList
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.memory.objects import read_object
from degrecon_core.readers.node_list import nodes_from_table
from degrecon_core.readers.options import DEGREE_FORMATS, ReadOptions
from degrecon_core.readers.registry import REGISTRY, Format, register
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.source import Source, load, zip_kind
from degrecon_core.readers.tables import connectogram, mitab, survey
from degrecon_core.readers.tables.degree_columns import NotANetwork, refuse_degrees
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.edges import read_edges
from degrecon_core.readers.tables.kinds import SHARED_LABELS, kind_of_table
from degrecon_core.readers.tables.labels import doubt_labels
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.matrices import read_matrix
from degrecon_core.readers.tables.table import Table
from degrecon_core.readers.text import to_utf8
from degrecon_core.readers.unread import refuse_unread

register(
    Format("edges", "edge list", lists_nodes=False),  # these two are what any other table is
    Format("matrix", "matrix"),
    survey.SURVEY,
    neighbours.ADJACENCY_LIST,
    mitab.MITAB,
    connectogram.CONNECTOGRAM,
    matrix_market.MATRIX_MARKET,
    xml_graphs.GRAPHML,
    gml.GML,
    xml_graphs.GEXF,
    json_graphs.JSON,
    pajek.PAJEK,
    ucinet.DL,
    neighbours.SIF,
    parquet.PARQUET,
    workbook.WORKBOOK,
    arrays.NPY,
    arrays.NPZ,
    matlab.MATLAB,
    Format("histogram", "degree histogram"),  # these two are read by degrees.py
    Format("sequence", "degree sequence"),
)
_SIGN_BYTES = 100_000  # room for the comments that may come before a sign


def parse(source: Any, reading: Reading) -> Listing:
    """The rows of a file or an object, as listed. The guesses are left in `reading`, even after a refusal."""
    if reading.options.format in DEGREE_FORMATS:
        raise NotANetwork(reading.options.format)
    if is_file(source):
        listing, why = _parse(*load(source, reading), reading)
    elif isinstance(found := read_object(source, reading), Table):
        listing, why = _parse_table(found, REGISTRY.get(reading.options.format or ""), reading)
    else:
        listing, why = found, "by its type and shape"
    listing = in_chosen_layer(listing, reading)
    listing = without_codes(listing, reading, guess=not (reading.every_cell or is_graph(source)))
    judge_direction(listing, reading)
    if listing.format in ("edges", "survey") and not is_graph(source):
        doubt_labels(listing.names, reading)
    if reading.node_file:
        listing.node_list = _nodes_beside(reading)
    format = REGISTRY[listing.format]
    if listing.lists_nodes is None:
        listing.lists_nodes = format.lists_nodes
    reading.guess("format", format.title, why)
    reading.guesses = {"format": reading.guesses["format"]} | reading.guesses
    return listing


def binary_format(content: bytes) -> Format | None:
    """The binary format that these bytes are in; None for text."""
    return _by_sign(content, binary=True) or REGISTRY.get(zip_kind(content) or "")


def open_table(content: bytes, reading: Reading) -> Table:
    """The table in a workbook, a Parquet file or text."""
    format = binary_format(content)
    if format is None:
        return text_table(to_utf8(content, reading), reading)
    if format.open_table is None:
        raise InputError.of("not-a-table", "This file holds arrays, not a table. Save it as CSV.")
    return format.open_table(content, reading)


def read_node_list(source: Source, options: ReadOptions) -> NodeList:
    reading = Reading(options)
    _, content = load(source, reading)
    text = None if binary_format(content) else to_utf8(content, reading)
    return nodes_from_table(open_table(content, reading), text, reading)


def _nodes_beside(reading: Reading) -> NodeList | None:
    assert reading.node_file
    file, sheet = reading.node_file
    name = sheet or file.name
    try:
        return replace(
            read_node_list(file, ReadOptions(sheet=sheet, max_bytes=reading.options.max_bytes)), name=name
        )
    except InputError:
        warning = Message(
            "node-list-unused",
            "{name} could not be read as a list of nodes, so it was not used. Set {n_nodes} to count the "
            "nodes without links.",
            name=quoted(name),
        )
        reading.ask("n_nodes", warning)
        return None


def _by_sign(content: bytes, binary: bool) -> Format | None:
    for format in REGISTRY.values():
        if format.binary == binary and format.sign and re.match(format.sign, content[:_SIGN_BYTES]):
            return format
    refuse_unread(content, binary)
    return None


def _parse(name: str, content: bytes, reading: Reading) -> tuple[Listing, str]:
    """A workbook or Parquet file is only the container of a table, which has a format of its own."""
    format, container = REGISTRY.get(reading.options.format or ""), binary_format(content)
    if container is None:
        content, suffix = to_utf8(content, reading), os.path.splitext(name)[1].lower()
        if re.match(rb"\s*\[\s*[\[(]", content[:1000]):
            content = _unbracketed(content)
        named = next((known for known in REGISTRY.values() if known.suffix == suffix), None)
        container = format = format or _by_sign(content, binary=False) or named
    if container and container.read:
        found = container.read(content, reading)
        return _parse_table(found, format, reading) if isinstance(found, Table) else (found, "by its content")
    opener = container.open_table if container and container.open_table else text_table
    return _parse_table(opener(content, reading), format, reading)


def _parse_table(table: Table, format: Format | None, reading: Reading) -> tuple[Listing, str]:
    options = reading.options
    if format and format.read:
        raise Undecided.of(
            "format-mismatch",
            "This is a table, not {title}. Leave {format} out.",
            title=format.title,
            fixes=[Fix("Recognise the format from the file", {"format": None})],
        )
    fitting = (known for known in REGISTRY.values() if known.fits and known.fits(table))
    format = format or next((known for known in fitting if known.has_columns or not options.columns), None)
    if format and format.read_table and (format.has_columns or not options.columns):
        return format.read_table(table, reading), "by its name or content"
    layout = find_layout(table, reading)
    if format is REGISTRY["matrix"]:
        return read_matrix(layout, reading), ""
    if format or options.columns or layout.konect:
        return read_edges(layout, reading), "a link a row"
    if not options.weight and (found := survey.find_survey(layout)):
        return survey.read_nominations(layout, found, reading), "the answers name the respondents"
    rule = None if options.weight else kind_of_table(layout)
    if not rule or rule.reason != SHARED_LABELS:
        refuse_degrees(layout, reading)
    if rule and rule.doubt:
        reading.warn(rule.doubt)
    if rule and rule.verdict == "matrix":
        reading.guess("format", "matrix", rule.reason)  # for the report of a refusal
        return read_matrix(layout, reading), rule.reason
    return read_edges(layout, reading), "a link a row"


def _unbracketed(text: bytes) -> bytes:
    """A list of rows as Python, NumPy or JSON writes it, with one row a line."""
    rows = re.findall(rb"""[\[(]((?:'[^'\n]*+'|"[^"\n]*+"|[^\[\]()'"])*+)[\])]""", text)
    if not text.rstrip().endswith(b"]") or b"..." in text:
        raise InputError.of(
            "file-damaged", "The list is cut short or abridged with dots. Save it in full, or as a CSV file."
        )
    return re.sub(
        rb"""'([^'\n]*)'|("[^"\n]*")""",
        lambda cell: cell[2] or b'"%s"' % cell[1],
        b"\n".join(row.replace(b"\n", b" ") for row in rows),
    )
