"""The record that describes a format, and the registry that `formats.py` fills."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from degrecon_core.options.table import FORMATS
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.table import Table


@dataclass(frozen=True)
class Format:
    """How a format is recognised and read. A format sets only what applies to it.

    Attributes
    ----------
    name, title
        What the `format` setting and `Listing.format` call it, and what people do.
    read
        From the content (UTF-8, unless `binary`) to the links, or to a table of them.
    open_table, read_table
        For tables, the two halves of `read`. By default text is split at its separator, and the layout
        tells an edge list from a matrix.
    sign, suffix, fits
        A pattern that the content starts with; failing all signs, how the file's name ends; failing all
        suffixes, a test of the table.
    has_columns
        It still `fits` when the node columns are set, which otherwise makes a table an edge list.
    binary
        The sign is magic bytes. They leave no doubt, so the format is no choice of the setting.
    lists_nodes
        Whether nodes without links have a place in it.
    """

    name: str
    title: str
    read: Callable[[bytes, Reading], Listing | Table] | None = None
    _: KW_ONLY
    open_table: Callable[[bytes, Reading], Table] | None = None
    read_table: Callable[[Table, Reading], Listing] | None = None
    sign: bytes | None = None
    suffix: str | None = None
    fits: Callable[[Table], bool] | None = None
    has_columns: bool = False
    binary: bool = False
    lists_nodes: bool = True


REGISTRY: dict[str, Format] = {}


def register(*formats: Format) -> None:
    """Make these formats known. Their signs are tried in this order."""
    REGISTRY.update({format.name: format for format in formats})
    FORMATS.update({format.name: format.title for format in formats if not format.binary})
