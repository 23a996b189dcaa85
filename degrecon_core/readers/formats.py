"""The first stage of a read: recognise the format and parse the file."""

from degrecon_core.readers.listing import Listing
from degrecon_core.readers.report import Reading
from degrecon_core.readers.source import Source, load
from degrecon_core.readers.tables.delimited import text_table
from degrecon_core.readers.tables.edges import read_edges
from degrecon_core.readers.tables.layout import find_layout
from degrecon_core.readers.text import to_utf8


def parse(source: Source, reading: Reading) -> Listing:
    _, content = load(source, reading)
    return read_edges(find_layout(text_table(to_utf8(content, reading), reading), reading), reading)
