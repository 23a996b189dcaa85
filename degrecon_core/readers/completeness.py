"""Whether a read has all the nodes, or may lack those without a detected link."""

from degrecon_core.arrays import distinct
from degrecon_core.messages import Option, phrase
from degrecon_core.model.network import Network, link_keys
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.report import Reading
from degrecon_core.readers.sides import added


def is_complete(frame: Network, listing: Listing, pairs: str, reading: Reading) -> bool:
    """Decide, and record the guess. `frame` has all the nodes, and the rows as its links."""
    complete, why = reading.options.complete, ""
    if complete is None:
        why = _why_complete(frame, listing, pairs, reading)
        complete = bool(why)
    reading.guess("complete", "yes" if complete else "no", why or "only links are listed")
    return complete


def _why_complete(frame: Network, listing: Listing, pairs: str, reading: Reading) -> str:
    if setting := reading.options.nodes_given_by:
        return phrase("{option} is set", option=Option(setting))
    if listing.lists_nodes or "nodes" in reading.guesses:
        return "it lists every node"
    if listing.set_aside.get("lone nodes"):
        return "some rows name a node without links"
    if added(frame, listing, pairs):  # a count that equals the nodes in links says nothing
        return "the file declares more nodes than its rows name"
    if listing.weight is not None and _covers_most_pairs(frame, pairs):
        return "most pairs have a weight"
    return ""


def _covers_most_pairs(frame: Network, pairs: str) -> bool:
    ordered = pairs != "all"  # without sides, a pair is covered by either of its directions
    half = frame.n_pairs / (4 if frame.directed and not ordered else 2)
    if frame.n_edges <= half:  # spares a sparse network the sort
        return False
    keys = link_keys(frame.source, frame.target, frame.n_nodes, ordered)
    return len(distinct(keys[frame.source != frame.target])) > half
