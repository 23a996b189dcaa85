"""A networkx graph or a `Network` as a `Listing`, so that a read's settings apply to it."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from degrecon_core.messages import Fix
from degrecon_core.model.labels import is_bipartite
from degrecon_core.model.network import Network, detected_edges, graph_rows
from degrecon_core.model.text import quoted
from degrecon_core.readers.listing import Listing
from degrecon_core.readers.report import Reading, Undecided

_WHY = "as the graph has it"


def from_graph(graph: Any, reading: Reading) -> Listing:
    listing = Listing("edges", *graph_rows(graph), directed=graph.is_directed(), why=_WHY, lists_nodes=True)
    given = reading.options.weight
    name = listing.weight_name = str(given or "weight")
    weights = [] if given is False else [edge[2] for edge in graph.edges(data=name)]
    present = [weight for weight in weights if weight is not None]
    if (given and not present) or not all(isinstance(weight, Real | np.bool_) for weight in present):
        raise Undecided.of(
            "weight-not-numeric" if present else "weight-not-found",
            "The graph's edges have no attribute {name} that is a number throughout. Set {weight} to one "
            "that is, or use {weight=False}.",
            name=quoted(name),
            fixes=[Fix("Ignore the weights", {"weight": False})],
        )
    if present:
        listing.weight = np.array(weights, dtype=float)  # None becomes NaN
    listing = _both_ways(listing, reading).without(~detected_edges(graph), "pairs marked undetected")
    listing.preview(reading)
    return listing


def from_network(net: Network, reading: Reading) -> Listing:
    """Its sides and its threshold become the settings of this read, unless others are given."""
    listing = Listing("edges", net.names, net.source, net.target, directed=net.directed, why=_WHY)
    listing.unmeasured = net.unmeasured
    listing.lists_nodes, options, scores = net.complete, reading.options, net.scores
    mute, deaf = net.unmeasured.masks(net.names)
    if any(net.unmeasured):
        options = replace(options, unmeasured=options.unmeasured or "keep")
    if not ((net.side("out") | mute) & (net.side("in") | deaf)).all():
        listing.sides, listing.bipartite = (net.side("out") | mute, net.side("in") | deaf), is_bipartite(net)
        if not listing.bipartite and options.directed is not False:
            options = replace(options, pairs=options.pairs or "regulators")
    if scores is not None and options.weight is not False:
        if not options.cuts:
            options = replace(options, threshold=scores.threshold, top=scores.top)
        if options.cuts or len(scores.strongest().source) == net.n_edges:  # else some links have no score
            options = replace(options, keep=options.keep or scores.keep)
            listing.source, listing.target = scores.source, scores.target
            listing.weight = -scores.strength if scores.keep == "below" else scores.strength
    reading.options, listing.all_links = options, True  # its links were settled when it was made
    listing = _both_ways(listing, reading)
    listing.preview(reading)
    return listing


def _both_ways(listing: Listing, reading: Reading) -> Listing:
    """An undirected graph keeps no order of a link's ends, so read as directed, each link runs both ways."""
    if listing.directed or reading.options.pairs not in (None, "all"):
        return listing
    return replace(listing, both_ways=np.ones(len(listing.source), dtype=bool))
