"""Keep what a user gave as it was when it was analysed, so that a later report or saved analysis is true."""

import copy
import hashlib
import os
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from degrecon_core.errors import InputError
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.model.text import quoted
from degrecon_core.readers import NamedBytes, ReadOptions
from degrecon_core.readers.memory.kinds import is_edge_view, is_file
from degrecon_core.readers.source import MAX_BYTES, held
from degrecon_core.readers.statistics import MAX_CELLS


class PinnedPath(str):
    """A path as the user wrote it, with where it led and what the file held at the time."""

    absolute: str
    sha256: str


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def pinned_file(item: Any, options: ReadOptions) -> Any:
    """A path with its file's hash, or the content of whatever can be read only once. Objects pass."""
    if not is_file(item) or isinstance(item, PinnedPath | NamedBytes):
        return item
    if not isinstance(item, str | os.PathLike) or "\n" in os.fsdecode(item):
        return held(item, options)
    name = PinnedPath(os.fsdecode(item))
    with suppress(OSError, ValueError):  # the reader says why a file cannot be read
        name.absolute = os.path.realpath(os.path.expanduser(name))
        if not os.path.isfile(os.path.expanduser(name)):  # a pipe, if it is anything
            return held(item, options)
        if os.path.getsize(name.absolute) <= (options.max_bytes or MAX_BYTES):
            with open(name.absolute, "rb") as file:
                name.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            return name
    return item


def pinned_reference(reference: Any, options: ReadOptions) -> Any:
    """Without a networkx graph or a view of one, which is large and may not pickle."""
    if is_graph(reference):
        return as_network(reference)
    return _listed(reference) if is_edge_view(reference) else pinned_file(reference, options)


def pinned_table(table: Any, options: ReadOptions) -> Any:
    """P-values or series that later changes to the user's object do not reach. A fit holds no other copy."""
    if is_file(table) or isinstance(table, Network):
        return pinned_file(table, options)
    if isinstance(table, pd.DataFrame):
        return table.copy(deep=False)  # pandas copies on the first write
    if isinstance(table, np.ndarray):
        could_change = table.flags.writeable or not table.flags.owndata
        if (
            could_change and table.size <= MAX_CELLS
        ):  # a larger one is about to be refused, or too heavy to copy
            table = table.copy(order="K")
            table.flags.writeable = False
        return table
    if sparse.issparse(table) or is_graph(table):
        return table.copy()
    if isinstance(table, list | tuple):
        return [copy.copy(row) for row in table]
    if isinstance(table, set | dict):
        return copy.deepcopy(table)
    if is_edge_view(table):
        return _listed(table)
    with suppress(TypeError, ValueError):  # the reader says why it is not a table
        return pd.DataFrame(table, copy=True) if np.ndim(table) == 2 else table
    return table


def digest_of(file: Any, options: ReadOptions) -> str:
    """The SHA-256 of a file as it was analysed."""
    return file.sha256 if isinstance(file, PinnedPath) else sha256(held(file, options).content)


def as_analysed(file: Any, options: ReadOptions) -> NamedBytes:
    """A file's content. Refuses a file that is no longer what was analysed."""
    if not isinstance(file, PinnedPath):
        return held(file, options)
    with suppress(InputError):
        if sha256(content := held(file.absolute, options).content) == file.sha256:
            return NamedBytes(os.path.basename(file), content)
    raise InputError.of(
        "input-changed",
        "{file} was changed, moved or deleted after it was analysed, so nothing was saved. Put it back as it "
        "was, or repeat the analysis and save that.",
        file=quoted(os.path.basename(file)),
    )


def _listed(edges: Any) -> list[Any]:
    return [tuple(map(copy.copy, edge)) for edge in (edges() if callable(edges) else edges)]
