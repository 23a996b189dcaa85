"""What becomes of the nodes whose links are all missing. They have degree 0 only if the user says so."""

import numpy as np

from degrecon_core.arrays import Mask
from degrecon_core.model.network import Network
from degrecon_core.model.text import some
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
    who = f"{len(labels):,} nodes ({some(labels, 4)}) have" if labels[1:] else f"The node {some(labels)} has"
    reading.ask(
        "unmeasured",
        f"{who} no answer or value at all, which was read as unmeasured and not as degree 0.",
        "to keep, to drop, or to zero if there truly are no links",
    )
    if fate == "keep":
        return unmeasured, nobody
    if fate == "zero":
        return Unmeasured(), nobody
    mute, deaf = unmeasured.masks(frame.names)
    return Unmeasured(), (mute & frame.side("out")) | (deaf & frame.side("in"))
