"""Make one node carry one label in several networks that were read separately.

The reader makes up labels in two cases, and what it makes up depends on the file: it marks the second side
of a bipartite network if a label is on both, and it adds "unnamed" nodes to reach a stated total.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Mask
from degrecon_core.errors import InputError
from degrecon_core.model.network import Network
from degrecon_core.model.unmeasured import SECOND_SIDE

UNNAMED = "unnamed "
_MARKED = r" \(side 2\)′*$"
_UNNAMED = rf"^{UNNAMED}\d+′*$"


def is_bipartite(net: Network) -> bool:
    """Whether no node can both start and end a link."""
    return net.senders is not None and not (net.side("out") & net.side("in")).any()


def with_sides_marked(nets: list[Network]) -> list[Network]:
    """Mark the second side of all the networks, if a label is on both sides in one or across them."""
    two_sided = [net for net in nets if is_bipartite(net)]
    if not two_sided:
        return nets
    first, second = (_joined([net.names[net.side(mode)] for net in two_sided]) for mode in ("out", "in"))
    if not (second.isin(first[~first.str.contains(_UNNAMED)]) | second.str.contains(_MARKED)).any():
        return nets
    if len(two_sided) < len(nets):
        raise InputError.of(
            "measurements-differ-in-kind",
            "Only some of the networks were read as bipartite. Read them all with {pairs=bipartite}.",
        )
    return [
        replace(net, names=net.names.where(net.side("out") | _unnamed(net), _marked(net.names)))
        for net in nets
    ]


def with_unnamed_named(nets: list[Network]) -> list[Network]:
    """Let a network's unnamed nodes stand for the nodes that only the others name, so that totals hold."""
    spare = [_unnamed(net) for net in nets]
    if not any(mask.any() for mask in spare):
        return nets
    names = [net.names.to_numpy(copy=True) for net in nets]
    for mode in ("out", "in") if all(map(is_bipartite, nets)) else ("in",):
        named = _joined([net.names[net.side(mode) & ~mask] for net, mask in zip(nets, spare, strict=True)])
        for net, mask, labels in zip(nets, spare, names, strict=True):
            places = np.flatnonzero(mask & net.side(mode))
            fresh = UNNAMED + pd.RangeIndex(1, len(places) + 1).astype("str")
            if mode == "out":  # the two sides' unnamed nodes must differ
                fresh += "′"
            labels[places] = named[net.names.get_indexer(named) < 0].append(fresh)[: len(places)]
    return [
        replace(net, names=pd.Index(labels, dtype="str")) for net, labels in zip(nets, names, strict=True)
    ]


def _marked(names: pd.Index) -> pd.Index:
    return names.str.replace(_MARKED, "", regex=True) + SECOND_SIDE


def _unnamed(net: Network) -> Mask:
    if net.report is None or net.report.n_added == 0:
        return np.zeros(net.n_nodes, dtype=bool)
    return net.names.str.contains(_UNNAMED) & (net.degrees("out") + net.degrees("in") == 0)


def _joined(indexes: list[pd.Index]) -> pd.Index:
    return indexes[0].append(indexes[1:]).unique()
