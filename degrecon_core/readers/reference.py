"""A reference that lists checked pairs can decide which pairs of a measurement count."""

from dataclasses import replace
from typing import Any

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.model.network import Network, link_keys
from degrecon_core.options.checking import leaving_out
from degrecon_core.options.kinds import InMemory
from degrecon_core.readers.listing import mask_of
from degrecon_core.readers.memory.kinds import is_file
from degrecon_core.readers.options import ReadOptions
from degrecon_core.readers.side_files import CheckedPairs, read_checked_pairs


def options_for_reference(
    options: ReadOptions, reference: Any, only_checked: bool | None = None, graph: Network | None = None
) -> ReadOptions:
    """The settings with which to read a measurement, given its reference; None stands for a trusted network.

    A reference that marks pairs 1 and 0 becomes `checked` if its pairs run from a few nodes to many, and the
    measurement is directed and has no sides of its own; `only_checked` forces that either way. Plainly
    ordered pairs also set `directed`, unless the measurement is a `graph`, which has its own direction.
    """
    pairs = _marked_pairs(reference, options)
    if pairs is None:
        if only_checked and options.checked is None:
            raise InputError.of(
                "checked-pairs-needed",
                "{only_checked=True} needs a reference of pairs marked 1 and 0. Leave it out.",
                fixes=[leaving_out("only_checked")],
            )
        return options
    sided = _few_to_many(pairs)
    if options.directed is None and graph is None and (sided or _differs_by_direction(pairs)):
        options = replace(options, directed=True)
    if only_checked is None:
        directed = graph.directed if graph and options.directed is None else options.directed
        has_sides = options.pairs in ("bipartite", "regulators") or (graph and graph.senders is not None)
        only_checked = sided and bool(directed) and not has_sides
    if not only_checked or options.checked is not None:
        return options
    checked = reference if is_file(reference) else InMemory(reference)
    return replace(options, checked=checked, nodes=None, n_nodes=None, complete=options.complete or None)


def _marked_pairs(reference: Any, options: ReadOptions) -> CheckedPairs | None:
    """None unless some pair is marked 0. Whoever reads the reference for its marks reports what is wrong."""
    if reference is None:
        return None
    try:
        pairs = read_checked_pairs(
            reference, True, pairs=options.for_parsing().pairs, max_bytes=options.max_bytes
        )
    except InputError:
        return None
    return None if pairs.linked.all() else pairs


def _few_to_many(pairs: CheckedPairs) -> bool:
    """Whether the pairs are most of a block of regulators × targets, or of one kind of node × another.

    The pairs among a sample of nodes are not, as nearly all its nodes start some. Nor are scattered pairs.
    """
    starts, ends = (mask_of(end, len(pairs.names)) for end in (pairs.source, pairs.target))
    n_starts, n_ends, n_both = int(starts.sum()), int(ends.sum()), int((starts & ends).sum())
    two_sides = n_starts > 1 and (n_both == 0 or 2 * n_starts <= n_ends)
    return two_sides and 2 * len(pairs.source) > n_starts * n_ends - n_both


def _differs_by_direction(pairs: CheckedPairs) -> bool:
    keys = link_keys(pairs.source, pairs.target, len(pairs.names), False)
    return bool(np.isin(keys[pairs.linked], keys[~pairs.linked]).any())
