"""From files to networks and degrees, with an account of every row.

A read has two stages. `formats.parse` turns bytes into a `Listing` of the rows as written, and
`build.build` applies direction, threshold and node lists, so that a page can repeat the second alone.
"""

from degrecon_core.model.report import ImportReport
from degrecon_core.options.kinds import NamedBytes
from degrecon_core.readers.degrees import load_degrees, read_degrees
from degrecon_core.readers.memory.kinds import holds_links, is_several, materialized
from degrecon_core.readers.network import read_layers, read_network
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.reference import options_for_reference
from degrecon_core.readers.side_files import CheckedPairs, read_checked_pairs

__all__ = [
    "CheckedPairs",
    "ImportReport",
    "NamedBytes",
    "ReadOptions",
    "holds_links",
    "is_several",
    "load_degrees",
    "materialized",
    "options_for_reference",
    "read_checked_pairs",
    "read_degrees",
    "read_layers",
    "read_network",
]
