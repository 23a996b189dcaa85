"""What kind of thing a caller passed: one network, several, or degrees."""

import io
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from degrecon_core.model.network import is_graph
from degrecon_core.options.kinds import NamedBytes

COLLECTIONS = (list, tuple, set, frozenset)


def is_file(data: object) -> bool:
    """Whether this is a path, bytes or an open file."""
    if isinstance(data, str | bytes | bytearray | memoryview | os.PathLike | NamedBytes | io.IOBase):
        return True
    return callable(getattr(data, "read", None))


def is_edge_view(data: object) -> bool:
    """Whether this is a networkx graph's `edges`, called or not."""
    return type(data).__name__.endswith(("EdgeView", "EdgeDataView"))


def is_row(item: object) -> bool:
    return isinstance(item, COLLECTIONS) or (isinstance(item, np.ndarray) and item.ndim == 1)


def materialized(data: Any) -> Any:
    """A generator's items as a list, which can be looked at more than once; anything else as it is."""
    return list(data) if isinstance(data, Iterator) and not is_file(data) else data


def holds_links(data: object) -> bool:
    """Whether this is one network for `read_network`, and neither degrees nor several measurements.

    A generator could yield any of them, and is never consumed here: pass it through `materialized` first.

    >>> holds_links([("a", "b"), ("b", "c")]), holds_links([1, 2, 1]), holds_links(["a.csv", "b.csv"])
    (True, False, False)
    """
    if isinstance(data, pd.DataFrame):
        return not {"degree", "count"} <= set(data.columns)
    if isinstance(data, np.ndarray) or sparse.issparse(data):
        return np.ndim(data) > 1  # type: ignore[arg-type]
    if isinstance(data, COLLECTIONS):
        return is_row(next(iter(data), None)) and not is_several(data)
    return is_file(data) or is_graph(data) or is_edge_view(data)


def is_several(data: object) -> bool:
    """Whether this is a list or tuple of measurements, each for `read_network`, even if it has only one.

    >>> is_several(["a.csv", "b.csv"]), is_several([("a", "b")]), is_several([[("a", "b")], [("a", "c")]])
    (True, False, True)
    """
    if not isinstance(data, list | tuple):
        return False
    first = next((item for item in data if not (isinstance(item, COLLECTIONS) and not item)), None)
    if isinstance(first, tuple) and len(first) in (2, 3):
        return False  # a link, even if its nodes are tuples, as in a grid graph
    return holds_links(first)
