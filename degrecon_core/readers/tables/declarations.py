"""What the comments above a SNAP or KONECT edge list, or a first line of counts, declare."""

import re
from dataclasses import replace

import numpy as np

from degrecon_core.messages import Message
from degrecon_core.model.network import link_keys
from degrecon_core.model.text import count_of
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.layout import Layout
from degrecon_core.readers.tables.numbers import to_numbers

_RATINGS = ("weighted", "multiweighted")  # KONECT's kinds of weight in which 0 is a rating like any other


def declared(listing: Listing, layout: Layout, reading: Reading) -> Listing:
    """Fill in the direction, sides and node count that the file states, and check its link count."""
    comments = "\n".join(text[:300] for _, text in layout.table.comments[:50])
    counts = layout.counts
    if konect := layout.konect:
        listing.directed, listing.bipartite = konect[1] != "sym", konect[1] == "bip"
        listing.why, listing.all_links = f"declared as {konect[1]}", konect[2] in _RATINGS
        if sizes := re.match(r".*\n%\s*(\d{1,15})\s+(\d{1,15})\s+(\d{1,15})\b", comments):
            counts = int(sizes[2]), int(sizes[3]), int(sizes[1])
    elif snap := re.search(r"^[#%]+\s*(un)?directed(\s+(graph|network)\b|\s*$)", comments, re.I | re.M):
        listing.directed, listing.why, listing.loosely_declared = not snap[1], "declared in a comment", True
    if sizes := re.search(r"\bNodes:\s*(\d{1,15}),?\s+Edges:\s*(\d{1,15})\b", comments, re.I):
        counts = int(sizes[1]), int(sizes[2])
    if counts:
        *nodes, links = counts
        listed = len(listing.source)
        if listed in (links, 2 * links):
            listing.declared_nodes = (nodes[0], nodes[-1]) if listing.bipartite else max(nodes)
        elif listed < links and 2 * listed != links:
            reading.warn(
                Message(
                    "fewer-links-than-declared",
                    "The file declares {links} but lists {listed:,}. If it is cut short, download it again.",
                    links=count_of(links, "link"),
                    listed=listed,
                )
            )
    if konect and konect[2] == "dynamic" and listing.weight is not None:
        return _at_the_end(listing, layout, reading)
    return listing


def _at_the_end(events: Listing, layout: Layout, reading: Reading) -> Listing:
    """In a dynamic network +1 adds a link and −1 removes it. A pair's last event decides."""
    blocks = (block.only(block.filled() > 1) for block in layout.blocks(Reading()))
    times = np.concatenate([np.empty(0), *(to_numbers(block.take([3]))[0] for block in blocks)])
    order = (
        np.argsort(times, kind="stable")
        if len(times) == len(events.source)
        else np.arange(len(events.source))
    )
    keys = link_keys(events.source, events.target, len(events.names), bool(events.directed))[order[::-1]]
    last = mask_of(order[::-1][np.unique(keys, return_index=True)[1]], len(keys))
    events = events.without(~last, "earlier events")
    reading.guess("weight", "none", "the network is dynamic, and is read as it is at the end")
    return replace(events.without(np.asarray(events.weight) < 0, "removals"), weight=None)
