"""Files with several relations, waves or matrices: which of them to read."""

from dataclasses import replace

import numpy as np

from degrecon_core.model.text import quoted, some
from degrecon_core.readers.listing import Layers, Listing
from degrecon_core.readers.options import EACH, MERGED
from degrecon_core.readers.report import Reading, Undecided

# Kinds of link that their fields count together: Cytoscape's SIF types, and a connectome's synapses.
SIF_TYPES = ("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp")
_ONE_NETWORK = ({*SIF_TYPES}, {"chemical", "electrical"})


def choose_layer(layers: Layers, reading: Reading, can_merge: bool = True) -> int | None:
    """The position of the layer to read; None for all of them together."""
    names, wanted = layers.names, reading.options.layer
    if len(set(names)) < len(names):
        names = [f"{name} ({at})" for at, name in enumerate(names, 1)]
    reading.choices["layer"], reading.choices["layer modes"] = names, [EACH, MERGED][: 1 + can_merge]
    remedy = f"to one of them, by name or number; {f'to {MERGED}; ' if can_merge else ''}or to {EACH}"
    remedy += ", which takes them as repeated measurements"
    if wanted is None:
        wanted = layers.by_default or names[0]
        if names[1:] and not any({*map(str.lower, names)} <= kinds for kinds in _ONE_NETWORK):
            done = "They were merged" if layers.by_default else "Only the first was read"
            reading.ask("layer", f"{layers.found} {some(names)}. {done}.", remedy)
    if wanted in names:
        at = names.index(wanted)
    elif wanted == MERGED and can_merge:
        at = None
    elif wanted.isascii() and wanted.isdigit() and 0 < int(wanted[:9]) <= len(names):
        at = int(wanted) - 1
    elif wanted == EACH:
        raise Undecided(
            f"With layer set to {EACH} there are several networks. Give the file to correct or to "
            f"read_layers, or set layer to one of {some(names)}.",
            "layer",
        )
    else:
        raise Undecided(
            f"There is no layer {quoted(wanted)} among {some(names)}. Set layer {remedy}.", "layer"
        )
    if names[1:]:
        reading.guess("layer", MERGED if at is None else names[at], f"the file has {len(names):,}")
    return at


def in_chosen_layer(listing: Listing, reading: Reading) -> Listing:
    """The rows of that layer, where a format marks each row with its own."""
    if listing.layers and listing.layer is not None:
        if (at := choose_layer(listing.layers, reading)) is not None:
            listing = listing.without(listing.layer != at, "rows of other layers")
        return replace(listing, layer=None)
    if reading.options.layer not in (None, MERGED) and "layer" not in reading.choices:
        raise Undecided(
            "No relations, waves or stack of matrices were found in the file. Leave layer unset. In a table, "
            "name their column layer.",
            "layer",
        )
    return listing


def with_layers(
    listing: Listing, names: list[str], layer: np.ndarray, found: str, reading: Reading
) -> Listing:
    """Mark the rows, if a column's values make layers: at least two, with more than a row each."""
    if reading.options.layer is None and (np.bincount(layer[layer >= 0]) > 1).sum() < 2:
        return listing
    return replace(listing, layers=Layers(names, found), layer=layer) if names else listing
