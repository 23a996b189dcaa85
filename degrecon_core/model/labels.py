"""Make one node carry one label in several networks that were read separately.

The reader makes up labels in two cases, and what it makes up depends on the file: it marks the second side
of a bipartite network if a label is on both, and it adds "unnamed" nodes to reach a stated total. And two
files may spell one label differently.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

from degrecon_core.arrays import Mask
from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.network import Network
from degrecon_core.model.text import count_of, quoted
from degrecon_core.model.unmeasured import SECOND_SIDE, Unmeasured

UNNAMED = "unnamed "
_MARKED = r" \(side 2\)′*$"
_UNNAMED = rf"^{UNNAMED}\d+′*$"
_NUMBER = re.compile(r"[+-]?\d{1,20}(\.\d{0,20})?(e[+-]\d\d?)?")  # "1e5" is more likely a name than "1e+05"


def spellings(files: Sequence[pd.Index]) -> dict[str, str]:
    """For each label that an earlier file writes otherwise, that earlier spelling.

    Labels match if they differ only in case, spaces or the way a number is written. Where one file has two
    such labels, it tells them apart, and so they match nothing else.

    >>> spellings([pd.Index(["ash", "7", "a", "A"]), pd.Index(["Ash", "07.0", "a "])])
    {'Ash': 'ash', '07.0': '7'}
    """
    labels = files[0].append(list(files[1:]))
    codes = labels.factorize()[0]
    unshared = np.bincount(codes)[codes] < len(files)
    file = np.repeat(np.arange(len(files)), [len(names) for names in files])[unshared]
    if len(np.unique(file)) < 2:
        return {}
    table = pd.DataFrame({"label": labels[unshared], "file": file})
    table["key"] = list(map(_without_spelling, table["label"].tolist()))
    told_apart = table["key"][table.duplicated(["file", "key"])]
    table = table[table.duplicated("key", keep=False) & ~table["key"].isin(told_apart)]
    first = table.groupby("key")["label"].transform("first")
    differs = table["label"] != first
    return dict(zip(table["label"][differs], first[differs], strict=True))


def _without_spelling(label: str) -> str:
    key = "".join(unicodedata.normalize("NFKC", label).casefold().split())
    if key.isdecimal():
        return key.lstrip("0") or "0"
    return f"{Decimal(key).normalize():f}" if _NUMBER.fullmatch(key) else key


def respelled(names: pd.Index, spelling: Mapping[str, str]) -> pd.Index:
    """The labels, with those in `spelling` replaced."""
    return pd.Index([spelling.get(name, name) for name in names.tolist()], dtype="str") if spelling else names


def with_spelling(net: Network, spelling: Mapping[str, str]) -> Network:
    if not spelling:
        return net
    unmeasured = (frozenset(spelling.get(label, label) for label in labels) for labels in net.unmeasured)
    return replace(net, names=respelled(net.names, spelling), unmeasured=Unmeasured(*unmeasured))


def warn_of_spelling(spelling: Mapping[str, str], files: str) -> list[Message]:
    """The warning that labels were matched, if any were. `files` says between which files."""
    if not spelling:
        return []
    other, first = next(iter(spelling.items()))
    return [
        Message(
            "labels-matched",
            "Between {files}, {count} only in case, spaces or the way a number is written, such as {other} "
            "and {first}. Each such pair was taken as one node. If they are different nodes, rename one.",
            files=files,
            count=count_of(len(spelling), "label differs", "labels differ"),
            other=quoted(other),
            first=quoted(first),
        )
    ]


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


def without_side_marks(names: pd.Index) -> pd.Index:
    """The labels as the user wrote them."""
    return names.str.replace(_MARKED, "", regex=True)


def _marked(names: pd.Index) -> pd.Index:
    return without_side_marks(names) + SECOND_SIDE


def _unnamed(net: Network) -> Mask:
    if net.report is None or net.report.n_added == 0:
        return np.zeros(net.n_nodes, dtype=bool)
    return net.names.str.contains(_UNNAMED) & (net.degrees("out") + net.degrees("in") == 0)


def _joined(indexes: list[pd.Index]) -> pd.Index:
    return indexes[0].append(indexes[1:]).unique()
