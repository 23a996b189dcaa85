"""What becomes of the nodes whose links are all missing. They have degree 0 only if the user says so."""

import numpy as np

from degrecon_core.arrays import Mask
from degrecon_core.messages import Fix, Message
from degrecon_core.model.network import Network
from degrecon_core.model.text import count_of, some
from degrecon_core.model.unmeasured import Unmeasured
from degrecon_core.readers.listing import Listing, mask_of
from degrecon_core.readers.report import Reading


def settle_unmeasured(listing: Listing, frame: Network, reading: Reading) -> tuple[Unmeasured, Mask]:
    """Those to keep as unmeasured, and the nodes of `frame` to drop."""
    unmeasured, nobody = listing.unmeasured, np.zeros(frame.n_nodes, dtype=bool)
    if any(unmeasured) and not frame.directed:  # a link that either end reports is measured
        real, size = listing.source != listing.target, len(listing.names)
        named = listing.names[mask_of(listing.source[real], size) | mask_of(listing.target[real], size)]
        unknown = frozenset(unmeasured.labels) - frozenset(named)
        unmeasured = Unmeasured(unknown, unknown)
    if not any(unmeasured):
        return unmeasured, nobody
    fate, labels = reading.options.unmeasured or "keep", unmeasured.labels
    reading.guess("unmeasured", fate, f"{len(labels):,} with no answer or value")
    warning = Message(
        "nodes-unmeasured",
        "There is no answer or value at all for {count} ({names}). Such a node was read as unmeasured, and "
        "not as having degree 0. Use {unmeasured=keep} to confirm that, {unmeasured=drop} to leave it out "
        "with the links to it, or {unmeasured=zero} if it truly has no links.",
        count=count_of(len(labels), "node"),
        names=some(labels, 4),
        fixes=[
            Fix("Keep them, with no degree", {"unmeasured": "keep"}),
            Fix("Drop them, with their links", {"unmeasured": "drop"}),
            Fix("Give them degree 0", {"unmeasured": "zero"}),
        ],
    )
    reading.ask("unmeasured", warning)
    if fate == "keep":
        return unmeasured, nobody
    if fate == "zero":
        return Unmeasured(), nobody
    no_out, no_in = unmeasured.masks(frame.names)
    return Unmeasured(), (no_out & frame.side("out")) | (no_in & frame.side("in"))
