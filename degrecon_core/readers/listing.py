"""What every format is parsed into: the rows as listed, before any is dropped or merged."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.readers.report import Reading

MAX_DECLARED_NODES = 10_000_000
ZERO = "zero weights"


@dataclass
class Listing:
    """Links as the file lists them, with loops, repeats and weights.

    `source` and `target` are positions in `names`; a missing weight is NaN. `set_aside` counts the rows
    that gave no pair. `directed` is what the file says or shows of its direction, and `why` says how.
    """

    format: str
    names: pd.Index
    source: Ints
    target: Ints
    weight: Floats | None = None
    weight_name: str = "weight"
    weight_unsure: bool = False  # the column was taken only for being the one with numbers
    unit: str = "listed links"
    set_aside: dict[str, int] = field(default_factory=dict)
    directed: bool | None = None
    why: str = "declared by the file"
    loosely_declared: bool = False  # in a comment, which is overruled when every link is listed both ways
    doubt: str = ""  # why undirected may be wrong, to be said unless the user set the direction
    both_ways: Mask | None = None  # the rows that stand for a link in each direction
    sides: tuple[Mask, Mask] | None = None  # which names occur in the first column or rows, and the second
    bipartite: bool = False
    is_matrix: bool = False
    lists_nodes: bool | None = None  # whether nodes without links have a place in it; None: as its format
    declared_nodes: int | tuple[int, int] | None = None

    @cached_property
    def weight_range(self) -> tuple[float, float] | None:
        if self.weight is None or not len(self.weight):
            return None
        return float(np.fmin.reduce(self.weight)), float(np.fmax.reduce(self.weight))

    def preview(self, reading: Reading) -> None:
        """Show the first links, for the formats that have no rows of their own."""
        columns = [self.names[self.source[:6]], self.names[self.target[:6]]]
        if self.weight is not None:
            columns.append([f"{weight:g}" for weight in self.weight[:6]])
        reading.show(["source", "target", self.weight_name][: len(columns)], zip(*columns, strict=True))

    def judge_symmetry(self) -> None:
        """A matrix is undirected if it is symmetric or only one triangle is filled."""
        weight = np.ones(len(self.source)) if self.weight is None else self.weight
        halves = []
        for start, end in ((self.source, self.target), (self.target, self.source)):
            half = (start < end) & (weight != 0)
            keys = start[half].astype(np.int64) * len(self.names) + end[half]
            order = np.argsort(keys, kind="stable")
            halves.append((keys[order], weight[half][order]))
        (upper, above), (lower, below) = halves
        with np.errstate(all="ignore"):
            symmetric = np.array_equal(upper, lower) and np.allclose(above, below, rtol=1e-5, atol=1e-12)
        self.directed = not symmetric and len(upper) > 0 and len(lower) > 0
        self.why = "the matrix is symmetric" if symmetric else "the matrix is not symmetric"
        if not symmetric and not self.directed:
            self.why = "only one triangle of the matrix is filled"
            self.doubt = "Only one triangle of the matrix is filled, as in a directed network without cycles."


def strings(texts: Sequence[str]) -> pa.Array:
    return pa.array(texts, pa.string())


def mask_of(positions: Ints, size: int) -> Mask:
    """True at these positions; −1 is ignored."""
    mask = np.zeros(size + 1, dtype=bool)
    mask[positions] = True
    return mask[:size]


def numbered_from(first: int, count: int) -> pd.Index:
    """Labels for nodes that have only a number."""
    require_declared(count)
    return pd.Index(
        pa.array(np.arange(first, first + count)).cast(pa.large_string()).to_pandas(), dtype="str"
    )


def require_declared(count: int) -> None:
    if not 0 <= count <= MAX_DECLARED_NODES:
        raise InputError(
            f"{count:,} nodes are declared, and the limit is {MAX_DECLARED_NODES:,}. Check the number; "
            "for a network this large, give its degree histogram."
        )
