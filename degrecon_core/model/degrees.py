"""Observed degrees, whatever form they came in: the one input of every estimator."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix
from degrecon_core.model.network import as_network, is_graph
from degrecon_core.model.text import count_of
from degrecon_core.options.checking import checked
from degrecon_core.options.kinds import invalid

MAX_NODES = 10**12


@dataclass(frozen=True, eq=False)
class Degrees:
    """Observed degrees: `count[i]` nodes have degree `degree[i]`, in rising order.

    `partners` is the number of possible neighbours per node. `sequence` and `names` give each node's degree
    and label in input order, where they are known.
    """

    degree: Ints
    count: Ints
    partners: int
    sequence: Ints | None = field(default=None, repr=False)
    names: pd.Index | None = field(default=None, repr=False)

    @property
    def n_nodes(self) -> int:
        return int(self.count.sum())

    @property
    def n_zeros(self) -> int:
        """How many nodes have degree 0."""
        return int(self.count[self.degree == 0].sum())

    @property
    def share(self) -> Floats:
        """The histogram scaled to sum 1, aligned with `degree`."""
        return self.count / self.n_nodes

    @property
    def mean(self) -> float:
        return float(self.degree @ self.share)


def histogram(degree: ArrayLike, count: ArrayLike) -> Degrees:
    """A degree histogram to pass to `reconstruct`: ``count[i]`` nodes have degree ``degree[i]``.

    Correcting a histogram costs the same however large the counts are.

    Parameters
    ----------
    degree
        Detected degrees, as whole numbers in any order. Include degree 0 if some nodes showed no link.
    count
        The number of nodes with each of these degrees. The counts of a repeated degree are added up.

    Returns
    -------
    Degrees
        With `degree` in rising order, its `count` and `share`, `n_nodes` and the `mean` degree. `correct`
        and `sensitivity` take it too.

    Examples
    --------
    >>> histogram([0, 1, 2], [500_000, 300_000, 200_000]).n_nodes
    1000000
    """
    degrees, counts = _whole_numbers("Degrees", degree), _whole_numbers("Counts", count)
    if len(degrees) != len(counts):
        raise InputError.of(
            "degrees-invalid",
            "The histogram has {degrees} but {counts}. Give one count for each degree.",
            degrees=count_of(len(degrees), "degree"),
            counts=count_of(len(counts), "count"),
        )
    if not 0 < counts.sum(dtype=float) <= MAX_NODES:
        raise InputError.of(
            "degrees-invalid",
            "The counts must add up to between 1 and {limit:,} nodes. Check the count column.",
            limit=MAX_NODES,
        )
    values, position = np.unique(degrees[counts > 0], return_inverse=True)
    totals = np.bincount(position, counts[counts > 0]).astype(np.int64)
    return Degrees(values, totals, int(totals.sum()) - 1)


def from_sequence(degrees: ArrayLike, names: pd.Index | None = None) -> Degrees:
    """One degree for each node."""
    sequence = _whole_numbers("Degrees", degrees)
    values, counts = np.unique(sequence, return_counts=True)
    return Degrees(values, counts, len(sequence) - 1, sequence, names)


def without_zeros(degrees: Degrees) -> Degrees:
    """The histogram of the nodes that have links, with `partners` unchanged."""
    linked = degrees.degree > 0
    return Degrees(degrees.degree[linked], degrees.count[linked], degrees.partners)


def with_more_zeros(degrees: Degrees, count: int) -> Degrees:
    """The histogram with this many more nodes of degree 0, with `partners` unchanged."""
    filled = histogram(np.append(degrees.degree, 0), np.append(degrees.count, count))
    return replace(filled, partners=degrees.partners)


def as_degrees(data: Any, mode: str = "out", partners: int | None = None) -> Degrees:
    """Validate anything that `reconstruct` accepts as one measurement."""
    degrees = to_degrees(data, mode)
    default_partners = degrees.partners
    if partners is not None:
        degrees = replace(degrees, partners=checked("partners", partners))
    if degrees.partners < 1:
        raise InputError.of(
            "network-too-small",
            "There is only one node, so it has no possible neighbours. Give at least two nodes[[, or set "
            "{partners} to the number of nodes that it could link to]].",
        )
    if degrees.partners > MAX_NODES:
        raise invalid("partners", f"at most {MAX_NODES:,}", degrees.partners)
    if degrees.degree[-1] > degrees.partners:
        default_would_do = degrees.degree[-1] <= default_partners
        raise InputError.of(
            "too-few-partners",
            "A node has degree {degree:,} but only {neighbours}. Include every node[[, or set {partners} to "
            "the number of nodes that each could link to]].",
            degree=degrees.degree[-1],
            neighbours=count_of(degrees.partners, "possible neighbour"),
            fixes=[Fix("Count the possible neighbours from the data", {"partners": None})]
            if default_would_do
            else [],
        )
    return degrees


def to_degrees(data: Any, mode: str = "out") -> Degrees:
    """`as_degrees`, before the degrees are checked against the number of possible neighbours."""
    if isinstance(data, Degrees):
        return data
    if is_graph(data):
        net = as_network(data)
        side = net.side(mode)
        names = net.names if side.all() else net.names[side]
        return replace(from_sequence(net.degrees(mode)[side], names), partners=net.partners(mode))
    if isinstance(data, Counter):
        return histogram(list(data), list(data.values()))
    if isinstance(data, pd.DataFrame) and {"degree", "count"} <= set(data.columns):
        return histogram(data["degree"], data["count"])
    if isinstance(data, pd.Series):
        if data.name == "count":  # the result of value_counts()
            return histogram(data.index, data)
        return from_sequence(data, data.index)
    if isinstance(data, Mapping):
        raise InputError.of(
            "degrees-invalid",
            "A dict could map nodes to degrees or degrees to counts. Pass list(d.values()) for the first "
            "and histogram(list(d), list(d.values())) for the second.",
        )
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise InputError.of(
            "invalid-value",
            "Expected a network or degrees, not a file name. Open it with read_network(path).",
        )
    return from_sequence(data)


def _whole_numbers(what: str, values: Any) -> Ints:
    if isinstance(values, Iterator) or type(values).__name__ == "dict_values":
        values = list(values)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        array = np.empty((0, 0))
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise InputError.of(
            "degrees-invalid",
            "{what} must be a flat sequence of numbers, such as [d for _, d in graph.degree()].",
            what=what,
        )
    if len(array) == 0:
        raise InputError.of("network-too-small", "There are no nodes to correct. Give at least two.")
    bad = ~((array >= 0) & (array <= MAX_NODES) & (array == np.floor(array)))
    if bad.any():
        at = int(bad.argmax())
        raise InputError.of(
            "degrees-invalid",
            "{what} must be whole numbers from 0 to {limit:,}, but entry {position:,} is {value}. "
            "Count links; do not sum weights or give shares.",
            what=what,
            limit=MAX_NODES,
            position=at + 1,
            value=array[at],
        )
    return array.astype(np.int64)
