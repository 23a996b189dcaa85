"""What the comments above a SNAP or KONECT edge list, or a first line of counts, declare."""

import re

from degrecon_core.readers.listing import Listing
from degrecon_core.readers.report import Reading
from degrecon_core.readers.tables.layout import Layout


def declared(listing: Listing, layout: Layout, reading: Reading) -> Listing:
    """Fill in the direction, sides and node count that the file states, and check its link count."""
    comments = "\n".join(text[:300] for _, text in layout.table.comments[:50])
    counts = layout.counts
    if konect := re.match(
        r"%\s*(sym|asym|bip)\b.*(?:\n%\s*(\d{1,15})\s+(\d{1,15})\s+(\d{1,15})\b)?", comments
    ):
        listing.directed, listing.bipartite = konect[1] != "sym", konect[1] == "bip"
        listing.why = f"declared as {konect[1]}"
        if konect[2]:
            counts = int(konect[3]), int(konect[4]), int(konect[2])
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
                f"The file declares {links:,} links but lists {listed:,}. If it is cut short, download it "
                "again."
            )
    return listing
