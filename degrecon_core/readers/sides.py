"""Which nodes there are, and which of them could be linked."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Ints, Mask, distinct
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message
from degrecon_core.model.labels import UNNAMED, respelled, spellings, warn_of_spelling
from degrecon_core.model.network import Network, link_keys
from degrecon_core.model.text import count_of, quoted, some
from degrecon_core.model.unmeasured import SECOND_SIDE
from degrecon_core.options.checking import leaving_out
from degrecon_core.readers.listing import Listing, NodeList, mask_of, numbered_from, require_declared
from degrecon_core.readers.node_list import listed_labels
from degrecon_core.readers.numbering import among, positions
from degrecon_core.readers.report import Reading, Undecided

_TWO_SIDES = Fix("Link only across the two sides", {"pairs": "bipartite", "directed": None})


@dataclass(frozen=True)
class Extras:
    """The side files of a read, parsed: the node list and the checked pairs."""

    nodes: NodeList | None = None
    checked: Listing | None = None


def kind_of_pairs(listing: Listing, reading: Reading) -> str:
    options = reading.options
    pairs = options.pairs or ("bipartite" if listing.bipartite and options.directed is not False else "all")
    if pairs != "all" or options.pairs:
        reading.guess("pairs", pairs, "the file has two kinds of node")
    if not options.pairs and not options.checked and listing.format == "edges" and not listing.bipartite:
        first, second = _sides(listing)
        if len(listing.source) >= 10 and min(first.sum(), second.sum()) > 1 and not (first & second).any():
            reading.warn(
                Message(
                    "may-be-bipartite",
                    "No node occurs in both columns. If they hold two kinds of node, use {pairs=bipartite}; "
                    "if not, check the columns, or use {pairs=all}.",
                    fixes=[_TWO_SIDES, Fix("Let any two nodes be linked", {"pairs": "all"})],
                )
            )
    if listing.bipartite and pairs == "all":
        reading.warn(
            Message(
                "sides-ignored",
                "The file has two kinds of node, but every pair is counted as a possible link. To count only "
                "pairs across the sides, use {pairs=bipartite} and leave {directed=False} out.",
                fixes=[_TWO_SIDES],
            )
        )
    return pairs


def place(
    listing: Listing, pairs: str, directed: bool, extras: Extras, reading: Reading
) -> tuple[Network, Mask | None]:
    """All the nodes with their sides, holding the raw rows as links; and which rows are checked pairs."""
    if extras.checked is None:
        frame = frame_of(listing, pairs, directed, reading)
        if extras.nodes is not None:
            frame = _with_listed(frame, listed_labels(extras.nodes, frame.names, reading), pairs, reading)
        elif listing.node_list and not reading.options.n_nodes and reading.options.complete is not False:
            frame = _with_found(frame, listing.node_list, pairs, reading)
        return _with_total(frame, listing, pairs, reading), None
    if extras.nodes is not None or reading.options.n_nodes is not None:
        raise InputError.of(
            "options-conflict",
            "{checked} already says which nodes there are. Leave {nodes} and {n_nodes} out.",
            fixes=[leaving_out("nodes", "n_nodes")],
        )
    return _among_checked(listing, extras.checked, pairs, directed, reading)


def added(frame: Network, listing: Listing, pairs: str) -> int:
    """How many of the nodes the rows did not mention."""
    shared = int(np.logical_and(*_sides(listing)).sum()) if pairs == "bipartite" or listing.bipartite else 0
    return max(0, frame.n_nodes - len(listing.names) - shared)


def _sides(listing: Listing) -> tuple[Mask, Mask]:
    if listing.sides is not None:
        return listing.sides
    first, second = (mask_of(ends, len(listing.names)) for ends in (listing.source, listing.target))
    return first, second | ~first


def frame_of(listing: Listing, pairs: str, directed: bool, reading: Reading) -> Network:
    """The listing's own nodes. In a bipartite one, a label on both sides is two nodes."""
    frame = Network(listing.names, listing.source, listing.target, directed)
    if pairs == "all" and not listing.bipartite:
        return frame
    first, second = _sides(listing)
    if pairs == "regulators" and not listing.bipartite:
        return replace(frame, senders=first, receivers=np.ones(len(first), dtype=bool))
    left, right = listing.names[first], listing.names[second]
    if (first & second).any():
        if listing.sides is None:
            raise InputError.of(
                "sides-unknown",
                "Links both start and end at {names}, so the file does not tell the two sides apart. Save it "
                "as an edge list with one side in each column.",
                names=some(listing.names[first & second], 3),
            )
        right = right + SECOND_SIDE
        while among(right, left).any():
            right = right + "′"
    source, target = (
        (np.cumsum(first) - 1)[listing.source],
        (np.cumsum(second) - 1)[listing.target] + len(left),
    )
    frame = Network(left.append(right), source, target, directed)
    senders = np.arange(frame.n_nodes) < len(left)
    return frame if pairs == "all" else replace(frame, senders=senders, receivers=~senders)


def _extended(frame: Network, names: pd.Index, sending: bool = False) -> Network:
    frame = replace(frame, names=frame.names.append(names))
    if frame.senders is None or frame.receivers is None:
        return frame
    more = np.full(len(names), sending)
    return replace(frame, senders=np.append(frame.senders, more), receivers=np.append(frame.receivers, ~more))


def _with_listed(frame: Network, listed: pd.Index, pairs: str, reading: Reading) -> Network:
    if pairs == "bipartite":
        raise Undecided.of(
            "sides-unknown",
            "A node list does not say which side each node is on. Set {n_nodes} to the sizes of the two "
            "sides instead of giving {nodes}, or add rows with one empty cell to the edge list.",
        )
    unlisted, new = frame.names[~among(frame.names, listed)], listed[~among(listed, frame.names)]
    if len(unlisted) == frame.n_nodes > 0:
        raise InputError.of(
            "no-node-matches",
            "No node of the network ({linked}) is in the node list ({listed}). Use the same ids in both, or "
            "set {n_nodes} instead.",
            linked=some(frame.names[:4], 3),
            listed=some(listed[:4], 3),
        )
    if len(unlisted):
        reading.warn(
            Message(
                "nodes-not-listed",
                "The node list lacks {count} of the network ({names}). Such nodes were kept, so any that the "
                "list spells differently now count twice. Check the spelling.",
                count=count_of(len(unlisted), "node"),
                names=some(unlisted[:4], 3),
            )
        )
    reading.guess("nodes", f"{len(listed):,} listed, {len(new):,} of them added", "")
    return _extended(frame, new)


def _with_found(frame: Network, found: NodeList, pairs: str, reading: Reading) -> Network:
    """A list that lies beside the links counts only if it is theirs."""
    listed = listed_labels(found, frame.names, reading)
    if pairs == "bipartite" or not among(frame.names, listed).all():
        why = "does not say which side each node is on" if pairs == "bipartite" else "lacks some linked nodes"
        warning = Message(
            "node-list-unused",
            "The list of nodes in {name} {why}, so it was not used. Set {n_nodes} to count the nodes without "
            "links.",
            name=quoted(found.name),
            why=why,
        )
        reading.ask("n_nodes", warning)
        return frame
    frame = _with_listed(frame, listed, pairs, reading)
    reading.guess("nodes", reading.guesses["nodes"].value, "from " + quoted(found.name))
    return frame


def _with_total(frame: Network, listing: Listing, pairs: str, reading: Reading) -> Network:
    given = reading.options.n_nodes
    total = given or listing.declared_nodes
    if total is None:
        return frame
    if isinstance(total, tuple) and pairs == "bipartite":
        groups = [
            (total[0], int(frame.side("out").sum()), True),
            (total[1], int(frame.side("in").sum()), False),
        ]
    elif isinstance(total, tuple):
        if given:
            raise Undecided.of(
                "node-count-mismatch",
                "Two counts of nodes suit only a bipartite network. Set {n_nodes} to a single number, or use "
                "{pairs=bipartite}.",
            )
        groups = [(sum(total), frame.n_nodes, False)]
    elif pairs == "bipartite" and total != frame.n_nodes:
        if not given:
            return frame
        raise Undecided.of(
            "node-count-mismatch",
            "A bipartite network needs the size of each side. Set {n_nodes} to two numbers.",
        )
    else:
        groups = [(total, frame.n_nodes, False)]
    before = frame.n_nodes
    for wanted, present, sending in groups:
        if wanted < present and given:
            raise Undecided.of(
                "node-count-mismatch",
                "{n_nodes} is {wanted:,}, but the file names {present:,} nodes. Raise it, or leave it out.",
                wanted=wanted,
                present=present,
                fixes=[leaving_out("n_nodes")],
            )
        if wanted > present:
            require_declared(wanted)
            names = UNNAMED + numbered_from(frame.n_nodes - before + 1, wanted - present)
            while frame.names.str.startswith(UNNAMED).any() and among(names, frame.names).any():
                names = names + "′"
            frame = _extended(frame, names, sending)
    if frame.n_nodes > before:
        reading.guess(
            "n_nodes", f"{frame.n_nodes:,}, so {frame.n_nodes - before:,} added", "declared by the file"
        )
    return frame


def _among_checked(
    listing: Listing, checked: Listing, pairs: str, directed: bool, reading: Reading
) -> tuple[Network, Mask]:
    frame = frame_of(checked, pairs, directed, reading)
    spelling = spellings([checked.names, listing.names])
    for warning in warn_of_spelling(spelling, "the measurement and the checked pairs"):
        reading.warn(warning)
    found = positions(respelled(listing.names, spelling), checked.names)
    if pairs == "bipartite" or checked.bipartite:
        first, second = _sides(checked)
        left = np.where(first, np.cumsum(first) - 1, -1)
        right = np.where(second, np.cumsum(second) - 1 + first.sum(), -1)
        starts, ends = np.append(left, -1)[found], np.append(right, -1)[found]
    else:
        starts = ends = found
        if directed:
            senders, receivers = (mask_of(end, frame.n_nodes) for end in (frame.source, frame.target))
            if (receivers & senders).sum() > senders.sum() / 2:  # regulators are targets too
                receivers |= senders
            frame = replace(frame, senders=senders, receivers=receivers)
    real = frame.source != frame.target
    known = distinct(link_keys(frame.source[real], frame.target[real], frame.n_nodes, directed))
    source, target = starts[listing.source], ends[listing.target]
    possible = (
        (source >= 0) & (target >= 0) & _isin(link_keys(source, target, frame.n_nodes, directed), known)
    )
    if len(source) and not (found >= 0).any():
        raise InputError.of(
            "no-node-matches",
            "No node of the network ({linked}) is among the checked pairs ({listed}). Use the same ids in "
            "both files.",
            linked=some(listing.names[:4], 3),
            listed=some(checked.names[:4], 3),
        )
    if len(known) < 0.99 * frame.n_pairs:
        reading.warn(
            Message(
                "checked-pairs-incomplete",
                "The checked pairs are only {listed:,} of the {possible:,} pairs among their nodes, but "
                "the correction counts them all as possible links. List the checked non-links too, with a 0.",
                listed=len(known),
                possible=frame.n_pairs,
            )
        )
    reading.guess("checked", f"{count_of(len(known), 'pair')} among {count_of(frame.n_nodes, 'node')}", "")
    return replace(frame, source=source, target=target), possible


def _isin(keys: Ints, ordered: Ints) -> Mask:
    return np.append(ordered, np.iinfo(np.int64).max)[np.searchsorted(ordered, keys)] == keys
