"""Files with several relations, waves or matrices: which of them to read."""

from dataclasses import replace

import numpy as np

from degrecon_core.messages import Fix, Message, phrase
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
    remedy = phrase(
        "Set {layer} to one of them, by name or number{merge}; or use {layer=each} to take them as repeated "
        "measurements.",
        merge=phrase("; use {layer=merged} for one network of all") if can_merge else "",
    )
    if wanted is None:
        wanted = layers.by_default or names[0]
        if names[1:] and not any({*map(str.lower, names)} <= kinds for kinds in _ONE_NETWORK):
            done = "They were merged" if layers.by_default else "Only the first was read"
            warning = Message(
                "layer-guessed", "{found} {names}. {done}.", found=layers.found, names=some(names), done=done
            )
            reading.ask("layer", warning.followed_by(remedy))
    if wanted in names:
        at = names.index(wanted)
    elif wanted == MERGED and can_merge:
        at = None
    elif wanted.isascii() and wanted.isdigit() and 0 < int(wanted[:9]) <= len(names):
        at = int(wanted) - 1
    elif wanted == EACH:
        raise Undecided.of(
            "one-layer-needed",
            "{layer=each} gives several networks, where one is needed. Set {layer} to one of {names}. To "
            "take them as repeated measurements, correct the file itself; in Python, read_layers reads all.",
            names=some(names),
        )
    else:
        raise Undecided.of(
            "layer-not-found",
            "There is no layer {wanted} among {names}. {remedy}",
            wanted=quoted(wanted),
            names=some(names),
            remedy=remedy,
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
        raise Undecided.of(
            "no-layers",
            "No relations, waves or stack of matrices were found in the file. Leave {layer} out. If a column "
            'of a table holds them, give it the header "layer".',
            fixes=[Fix("Read the file as one network", {"layer": None})],
        )
    return listing


def with_layers(
    listing: Listing, names: list[str], layer: np.ndarray, found: str, reading: Reading
) -> Listing:
    """Mark the rows, if a column's values make layers: at least two, with more than a row each."""
    if reading.options.layer is None and (np.bincount(layer[layer >= 0]) > 1).sum() < 2:
        return listing
    return replace(listing, layers=Layers(names, found), layer=layer) if names else listing
