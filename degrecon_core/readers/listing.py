"""What every format is parsed into: the rows as listed, before any is dropped or merged."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.errors import InputError
from degrecon_core.model.unmeasured import Unmeasured
from degrecon_core.readers.options import MERGED
from degrecon_core.readers.report import Reading

MAX_DECLARED_NODES = 10_000_000
ZERO, MISSING_WEIGHTS = "zero weights", "missing weights"


@dataclass(frozen=True)
class NodeList:
    """Each way to read a list of nodes. `node_list.listed_labels` decides among them."""

    candidates: list[pd.Index]
    exact: bool = False  # given as labels, so there is no header to find
    name: str = ""  # of the file or sheet, if it was found beside the links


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
    loosely_declared: bool = False  # directed, unless every link is listed both ways
    unequal_weights: bool = False  # every link runs both ways, but with different weights
    doubt: str = ""  # why the direction may be wrong, to be said unless the user set the direction
    both_ways: Mask | None = None  # the rows that stand for a link in each direction
    sides: tuple[Mask, Mask] | None = None  # which names occur in the first column or rows, and the second
    bipartite: bool = False
    is_matrix: bool = False
    lists_nodes: bool | None = None  # whether nodes without links have a place in it; None: as its format
    declared_nodes: int | tuple[int, int] | None = None
    all_links: bool = False  # every row is a link, even if its weight is zero, negative or absent
    rivals: list[str] = field(default_factory=list)  # other columns that could be the weight
    layers: "Layers | None" = None
    layer: Ints | None = None  # each row's position among the layers
    unmeasured: Unmeasured = field(default_factory=Unmeasured)
    node_list: NodeList | None = None  # found beside the links, in their archive or workbook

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

    def taking(self, rows: Mask | Ints) -> "Listing":
        columns = {name: getattr(self, name) for name in ("source", "target", "weight", "both_ways", "layer")}
        return replace(self, **{name: values[rows] for name, values in columns.items() if values is not None})

    def without(self, rows: Mask, kind: str) -> "Listing":
        """The listing less these rows, which are counted as set aside. Their nodes stay."""
        if not rows.any():
            return self
        count = self.set_aside.get(kind, 0) + int(rows.sum())
        return replace(self.taking(~rows), set_aside=self.set_aside | {kind: count})

    def without_names(self, gone: Mask) -> "Listing":
        """The listing less these labels, which are in none of its rows."""
        position = np.cumsum(~gone) - 1
        return replace(
            self,
            names=self.names[~gone],
            source=position[self.source],
            target=position[self.target],
            sides=self.sides and (self.sides[0][~gone], self.sides[1][~gone]),
        )


class Layers(NamedTuple):
    """The relations or waves of a file, and a sentence's start that says where they are."""

    names: list[str]
    found: str
    by_default: str | None = MERGED  # None: the first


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
        raise InputError.of(
            "too-many-nodes",
            "{count:,} nodes are declared, and the limit is {limit:,}. Check the number; for a network this "
            "large, give its degree histogram.",
            count=count,
            limit=MAX_DECLARED_NODES,
        )
