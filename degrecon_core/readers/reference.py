"""A reference that lists checked pairs can decide which pairs of a measurement count."""

from dataclasses import replace

import numpy as np

import degrecon_core.readers.sides as sides
from degrecon_core.arrays import Ints
from degrecon_core.errors import InputError
from degrecon_core.model.network import Network, Scores, link_keys
from degrecon_core.readers.build import reaches
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.options import NamedBytes, ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.side_files import CheckedPairs, read_checked_pairs


def options_for_reference(
    options: ReadOptions, reference: str | NamedBytes, only_checked: bool | None = None
) -> ReadOptions:
    """The settings with which to read a measurement, given its reference.

    If the reference marks pairs 1 and 0, it becomes `checked` where a cut is set, or where its pairs run
    from a few nodes to many; `only_checked` forces that either way. Otherwise the measurement stays whole.
    Plainly ordered pairs also set `directed`. What the user set is kept, and a reference that cannot be
    read changes nothing: whoever reads it for its marks reports that.
    """
    try:
        pairs = read_checked_pairs(
            reference, True, pairs=options.for_parsing().pairs, max_bytes=options.max_bytes
        )
    except InputError:
        return options
    if pairs.linked.all():
        return options
    sided = _few_to_many(pairs)
    if options.directed is None and (sided or _differs_by_direction(pairs)):
        options = replace(options, directed=True)
    if only_checked is None:
        wanted = options.cuts or (sided and bool(options.directed) and options.pairs is None)
        only_checked = wanted and not options.nodes_given_by and options.complete is not False
    return replace(options, checked=options.checked or reference) if only_checked else options


def among_checked(network: Network, pairs: CheckedPairs) -> Network:
    """A directed network without sides, as if read with `checked`, if the pairs run from a few nodes to many.

    A `top` cut is made again among the checked pairs, from the scores. Any other network is left as it is.
    """
    if not (network.directed and pairs.directed and network.senders is None and _few_to_many(pairs)):
        return network
    extras, reading = (
        sides.Extras(checked=Listing("edges", pairs.names, pairs.source, pairs.target)),
        Reading(),
    )

    def placed(rows: Network | Scores) -> tuple[Network, np.ndarray]:
        listing = Listing("edges", network.names, rows.source, rows.target)
        frame, inside = sides.place(listing, "all", True, extras, reading)
        assert inside is not None
        return replace(frame, source=frame.source[inside], target=frame.target[inside]), inside

    kept, _ = placed(network)
    keys, scores = link_keys(kept.source, kept.target, kept.n_nodes, True), network.scores
    if scores is not None:
        scored, inside = placed(scores)
        scores = replace(scores, source=scored.source, target=scored.target, strength=scores.strength[inside])
        keys = keys if scores.top is None else _top_keys(scores, kept.n_nodes)
    source, target = np.divmod(np.sort(keys), kept.n_nodes)
    kept = replace(kept, source=source, target=target, scores=scores.if_varied() if scores else None)
    if (report := network.report) is not None:
        reading.guess("complete", "yes", "the checked pairs give the nodes")
        report = replace(
            report,
            n_nodes=kept.n_nodes,
            n_isolated=int((kept.degrees("out") + kept.degrees("in") == 0).sum()),
            n_added=max(0, kept.n_nodes - network.n_nodes),
            links_kept=kept.n_edges,
            set_aside={"unchecked, weak or repeated": report.rows_read - kept.n_edges},
            guesses=tuple(({guess.setting: guess for guess in report.guesses} | reading.guesses).values()),
            warnings=(*report.warnings, *reading.warnings),
        )
    return replace(kept, report=report)


def _top_keys(scores: Scores, n_nodes: int) -> Ints:
    """The links that the scores' own threshold and top keep. Ties go by the order of the rows."""
    order = np.argsort(-scores.strength, kind="stable")
    if scores.threshold is not None:
        order = order[reaches(scores.strength[order], scores.threshold, scores.keep)]
    ranked = link_keys(scores.source[order], scores.target[order], n_nodes, True)
    return ranked[np.sort(np.unique(ranked, return_index=True)[1])[: scores.top]]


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
