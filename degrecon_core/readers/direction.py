"""Whether links have a direction: as set, else as the file declares, else as its numbers show."""

from dataclasses import replace

import numpy as np

from degrecon_core.arrays import Floats, Ints, Mask, distinct
from degrecon_core.messages import Fix, Message
from degrecon_core.model.network import link_keys
from degrecon_core.model.text import count_of
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.report import Reading

_SAMPLE_NODES, _SAMPLE_ROWS = 200, 1000  # enough to see a pattern, at a cost that a large file does not feel
_FEW_PAIRS = 3  # fewer pairs than this show no pattern


def judge_direction(listing: Listing, reading: Reading) -> None:
    """Fill in what the weights show, where the file declares nothing."""
    if listing.directed is None and listing.is_matrix:
        _judge_symmetry(listing)
    elif listing.directed is None and listing.weight is not None and not reading.every_cell:
        _judge_scores(listing, listing.weight)


def _halves(source: Ints, target: Ints, weight: Floats, size: int) -> list[tuple[Ints, Floats]]:
    """The rows that run to a later node and to an earlier one: their pairs' sorted keys, and weights."""
    halves: list[tuple[Ints, Floats]] = []
    for start, end in ((source, target), (target, source)):
        half = start < end
        keys = start[half].astype(np.int64) * size + end[half]
        order = np.argsort(keys, kind="stable")
        halves.append((keys[order], weight[half][order]))
    return halves


def _judge_symmetry(listing: Listing) -> None:
    """A matrix is undirected if it is symmetric or only one triangle is filled."""
    weight, size = (
        np.ones(len(listing.source)) if listing.weight is None else listing.weight,
        len(listing.names),
    )
    filled = slice(None) if weight.all() else weight != 0
    (upper, above), (lower, below) = _halves(
        listing.source[filled], listing.target[filled], weight[filled], size
    )
    mutual = np.array_equal(upper, lower)
    with np.errstate(all="ignore"):
        symmetric = mutual and np.allclose(above, below, rtol=1e-5, atol=1e-12)
    listing.directed = not symmetric and len(upper) > 0 and len(lower) > 0
    listing.why = "the matrix is symmetric" if symmetric else "the matrix is not symmetric"
    if not symmetric and not listing.directed:
        listing.why = "only one triangle of the matrix is filled"
        listing.doubt = "Only one triangle of the matrix is filled, as in a directed network without cycles."
    elif (
        not symmetric
        and mutual
        and _FEW_PAIRS <= len(upper) < _n_pairs(size - len(listing.unmeasured.labels))
    ):
        listing.unequal_weights = True  # as in tractography: one link, counted from each end


def _judge_scores(listing: Listing, weight: Floats) -> None:
    """A list that ranks or covers the ordered pairs, and scores a pair's two ways apart, is directed."""
    size, top = len(listing.names), weight[:_SAMPLE_ROWS]
    sample = np.flatnonzero((listing.source < _SAMPLE_NODES) | (listing.target < _SAMPLE_NODES))
    (upper, above), (lower, below) = _halves(
        listing.source[sample], listing.target[sample], weight[sample], size
    )
    if not (np.diff(upper).all() and np.diff(lower).all()):
        return  # pairs repeat, so the rows are events
    _, up, down = np.intersect1d(upper, lower, assume_unique=True, return_indices=True)
    with np.errstate(all="ignore"):
        unequal = ~np.isclose(above[up], below[down], rtol=1e-3, atol=0, equal_nan=True)
    if unequal.sum() < max(_FEW_PAIRS, ((above[up] != 0) | (below[down] != 0)).sum() / 10):
        return
    ranked = (top[1:] <= top[:-1]).all() and len(np.unique(top)) > len(top) / 2
    if ranked or len(weight) > 1.5 * _n_pairs(size):
        listing.directed, listing.why = True, "the two ways of a pair have different weights"
    elif len(up) == len(upper) == len(lower):
        listing.unequal_weights = True


def _n_pairs(n_nodes: int) -> int:
    return n_nodes * (n_nodes - 1) // 2


def direction(listing: Listing, pairs: str, reading: Reading) -> bool:
    """Whether the network is directed: as set, else as the file says, else not."""
    directed, why = reading.options.directed, listing.why
    if pairs != "all":
        directed, why = True, "links run from the first side to the second"
    elif directed is not None:
        if directed and listing.directed is False and listing.both_ways is None and not listing.is_matrix:
            reading.warn(
                Message(
                    "direction-imposed",
                    "The file says that it is undirected, but with {directed=True} each link was given the "
                    "direction in which it is written. Leave that out unless the order means something.",
                    fixes=[Fix("Read it as undirected", {"directed": False})],
                )
            )
    elif listing.directed is None:
        directed, why = False, "the file does not say"
    elif listing.directed and listing.loosely_declared and _all_mutual(listing):
        directed, why = False, "every link is listed both ways"
    else:
        directed = listing.directed
    reading.guess("directed", "yes" if directed else "no", why)
    return directed


def _all_mutual(listing: Listing) -> bool:
    size = len(listing.names)
    forward = distinct(link_keys(listing.source, listing.target, size, True))
    return np.array_equal(forward, distinct(link_keys(listing.target, listing.source, size, True)))


def mirrored(listing: Listing, both_ways: Mask, reading: Reading) -> Listing:
    """The listing with these rows once in each direction."""
    extra = both_ways & (listing.source != listing.target)
    if extra.any():
        reading.warn(
            Message(
                "links-mirrored",
                "The file gives no direction for {links}, and each such link was read once each way. To "
                "count every link once, use {directed=False}.",
                links=count_of(int(extra.sum()), "link"),
            )
        )
    return replace(
        listing,
        source=np.concatenate([listing.source, listing.target[extra]]),
        target=np.concatenate([listing.target, listing.source[extra]]),
        weight=None if listing.weight is None else np.concatenate([listing.weight, listing.weight[extra]]),
    )
