"""The first stage of a read: recognise the format, by content before name, and parse the file."""

import os
import re

from degrecon_core.errors import InputError
from degrecon_core.readers.binary.arrays import load_npy, read_mat, read_npz
from degrecon_core.readers.binary.parquet import parquet_table
from degrecon_core.readers.binary.workbook import sheet_table
from degrecon_core.readers.graphs.gml import read_gml
from degrecon_core.readers.graphs.matrix_market import read_matrix_market
from degrecon_core.readers.graphs.neighbours import SIF_TYPES, read_neighbours
from degrecon_core.readers.graphs.pajek import read_pajek
from degrecon_core.readers.graphs.xml_graphs import read_xml
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.matrix import from_array
from degrecon_core.readers.options import DEGREE_FORMATS, FORMATS
from degrecon_core.readers.report import Reading, Undecided
from degrecon_core.readers.source import Source, load, zip_kind
from degrecon_core.readers.tables.degree_columns import NotANetwork, refuse_degrees
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.edges import read_edges
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.tables.matrices import SHARED_LABELS, read_matrix, why_matrix
from degrecon_core.readers.tables.table import Table
from degrecon_core.readers.text import to_utf8

_MAGIC = {
    b"PAR1": "parquet",
    b"\x93NUMPY": "npy",
    b"MATLAB 5.0": "mat",
    b"MATLAB 7.3": "mat",
    b"\xd0\xcf\x11\xe0": "xlsx",
}
_UNREADABLE = {
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code and is never loaded",
    rb"\x89HDF": "an HDF5 file",
    rb"RD[XA][23]\n|X\n\0\0\0": "an R data file",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed in a way other than gzip, bzip2, xz, zip or tar",
}
_UNREADABLE_TEXT = {
    rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\{\s*\n)': "JSON",
    rb"(?i)\s*(strict\s+)?(di)?graph\b[^\n\[,]*\s*\{": "a Graphviz drawing",
    rb"(?i)\s*dl[\s,]+n[rm]?\s*=": "a UCINET DL file",
    rb"(?i)\s*nodedef>": "a GDF file",
    rb"(?i)\s*<(!doctype\s+)?html[\s>]": "a web page, perhaps saved in place of the download",
    rb"\{\\rtf": "rich text",
    rb"version https://git-lfs": "a Git LFS pointer to the data, not the data",
}
_SIGNS = {
    "mtx": rb"(?i)\s*%%?\s?MatrixMarket\b",
    "xml": rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)\b)",
    "pajek": rb"(?i)(\s*+(%|/\*).*+)*+\s*+\*(vertices|network)\b",
    "gml": rb'(\s*+(#.*+|(?!graph\b)[A-Za-z]\w*+[ \t]++("[^"]*+"|[^\s"]++))){0,100}\s*+graph\s*+\[',
}
_READERS = {
    "mtx": read_matrix_market,
    "xml": read_xml,
    "graphml": read_xml,
    "gexf": read_xml,
    "pajek": read_pajek,
    "gml": read_gml,
}
_SUFFIXES = {".sif": "sif", ".adjlist": "adjlist"}
_NAMES = FORMATS | {"npy": "NumPy array", "npz": "NumPy archive", "mat": "MATLAB file"}


def parse(source: Source, reading: Reading) -> Listing:
    """The file's rows as listed. What was guessed on the way is left in `reading`, even after a refusal."""
    if reading.options.format in DEGREE_FORMATS:
        raise NotANetwork(reading.options.format)
    name, content = load(source, reading)
    listing, why = _parse(name, content, reading)
    listing.lists_nodes = listing.format not in ("edges", "sif")
    reading.guess("format", _NAMES[listing.format], why)
    reading.guesses = {"format": reading.guesses["format"]} | reading.guesses
    return listing


def binary_kind(content: bytes) -> str | None:
    """The binary format that these bytes are in; None for text."""
    _refuse(_UNREADABLE, content)
    kind = next((kind for magic, kind in _MAGIC.items() if content.startswith(magic)), None)
    if kind == "parquet" and content[4:5] >= b"\t" and content[4:5] != b"\x15":
        return None  # text whose first label is the gene PAR1
    return kind or zip_kind(content)


def open_table(content: bytes, reading: Reading) -> Table:
    """The table in a workbook, a Parquet file or text."""
    kind = binary_kind(content)
    if kind in (None, "xlsx", "parquet"):
        opener = {"xlsx": sheet_table, "parquet": parquet_table}.get(kind or "")
        return opener(content, reading) if opener else text_table(to_utf8(content, reading), reading)
    raise InputError("This file holds arrays, not a table. Save it as CSV.")


def _refuse(kinds: dict[bytes, str], content: bytes) -> None:
    for sign, what in kinds.items():
        if re.match(sign, content[:1000]):
            raise InputError(f"This file is {what}. Save the network as a CSV edge list or as GraphML.")


def _parse(name: str, content: bytes, reading: Reading) -> tuple[Listing, str]:
    kind, format, why = binary_kind(content), reading.options.format, "by its content"
    if kind == "npy":
        return from_array(load_npy(content), "npy", 0, reading), why
    if kind in ("npz", "mat"):
        return (read_npz if kind == "npz" else read_mat)(content, reading), why
    if kind:
        return _parse_table(open_table(content, reading), format, reading)
    text, suffix = to_utf8(content, reading), os.path.splitext(name)[1].lower()
    if re.match(rb"\s*\[\s*[\[(]", text[:1000]):
        text = _unbracketed(text)
    if format is None:
        _refuse(_UNREADABLE_TEXT, text)
        format = next((found for found, sign in _SIGNS.items() if re.match(sign, text[:100_000])), None)
    if format in _READERS:
        return _READERS[format](text, reading), why
    if format is None and re.match(rb"#.*\n# GMT .*\n#", text[:2000]):  # networkx.write_adjlist
        format = "adjlist"
    format = format or _SUFFIXES.get(suffix)
    separator = ("\t" if b"\t" in text else " ") if format == "sif" and b"," not in text[:200] else None
    return _parse_table(text_table(text, reading, separator), format, reading)


def _parse_table(table: Table, format: str | None, reading: Reading) -> tuple[Listing, str]:
    options = reading.options
    if format is None and options.columns is None and _is_sif(table):
        format = "sif"
    if format in ("sif", "adjlist") and options.columns is None:
        return read_neighbours(table, format, reading), "by its name or content"
    if format in _READERS:
        raise Undecided(f"This is a table, not {FORMATS[format]}. Leave format unset.", "format")
    layout = find_layout(table, reading)
    why = None
    if format is None and options.columns is None:
        why = None if options.weight else why_matrix(layout, reading)
        if why != SHARED_LABELS:
            refuse_degrees(layout, reading)
    if format == "matrix" or why:
        reading.guess("format", "matrix", why or "")
        return read_matrix(layout, reading), why or ""
    return read_edges(layout, reading), "a link a row"


def _unbracketed(text: bytes) -> bytes:
    """A list of rows as Python, NumPy or JSON writes it, with one row a line."""
    rows = re.findall(rb"""[\[(]((?:'[^'\n]*+'|"[^"\n]*+"|[^\[\]()'"])*+)[\])]""", text)
    if not text.rstrip().endswith(b"]") or b"..." in text:
        raise InputError("The list is cut short or abridged with dots. Save it in full, or as a CSV file.")
    return re.sub(
        rb"""'([^'\n]*)'|("[^"\n]*")""",
        lambda cell: cell[2] or b'"%s"' % cell[1],
        b"\n".join(row.replace(b"\n", b" ") for row in rows),
    )


def _is_sif(table: Table) -> bool:
    rows = [row.cells for row in table.head if len(row.cells) > 1]
    return bool(rows) and all(len(row) > 2 and row[1] in SIF_TYPES for row in rows)
