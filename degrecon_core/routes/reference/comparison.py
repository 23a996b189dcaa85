"""A measurement set against a reference: which checked pairs it got wrong, counted at each node."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from degrecon_core.arrays import Ints, distinct
from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.model.labels import is_bipartite, spellings, with_sides_marked, with_spelling
from degrecon_core.model.network import Network, Scores, keys_of, link_keys
from degrecon_core.model.replicates import seen_pairs
from degrecon_core.readers import CheckedPairs
from degrecon_core.routes.reference.checked_nodes import CheckedNodes, ask_which_nodes, with_checked_nodes


@dataclass(frozen=True, eq=False)
class CheckedErrors:
    """A measurement's errors on the checked pairs. All networks here are on the reference's nodes.

    Attributes
    ----------
    links, gaps
        The checked links and non-links. `gaps` is None if every other possible pair of `links` is one.
    missed, false
        The links that were not detected, and the non-links that were.
    missing
        The labels of the reference's nodes that the measurement lacks.
    spelling
        The measurement's spelling of the labels that the reference writes otherwise.
    n_added
        How many of the nodes were checked, and are not named by the reference itself.
    warnings
        About which nodes were checked.
    """

    links: Network
    gaps: Network | None
    missed: Network
    false: Network
    missing: list[str]
    spelling: dict[str, str] = field(default_factory=dict)
    n_added: int = 0
    warnings: tuple[Message, ...] = ()

    @property
    def n_gaps(self) -> int:
        return self.gaps.n_edges if self.gaps else self.links.n_pairs - self.links.n_edges

    def by_node(self, mode: str) -> pd.DataFrame:
        """For each node with a checked pair: its links, missed, non_links and false."""
        links, other = self.links.degrees(mode), self.links.side("in" if mode == "out" else "out")
        gaps = self.gaps.degrees(mode) if self.gaps else self.links.side(mode) * (other.sum() - other) - links
        missed, false = self.missed.degrees(mode), self.false.degrees(mode)
        table = pd.DataFrame(
            {"links": links, "missed": missed, "non_links": gaps, "false": false}, self.links.names
        )
        return table[links + gaps > 0].rename_axis("node")


def against_network(observed: Network, named: Network, nodes: CheckedNodes = None) -> CheckedErrors:
    """The comparison on every possible pair among the nodes of a trusted network, and any other `nodes`."""
    observed, named, spelling = _with_matching_labels(observed, named)
    reference, warnings = with_checked_nodes(named, observed, nodes)
    if _has_sides(observed) and not _has_sides(reference):  # pairs that could not be reported are not checked
        senders, receivers = (
            (_positions(observed, reference.names, mode) >= 0) | (reference.degrees(mode) > 0)
            for mode in ("out", "in")
        )
        reference = replace(reference, senders=senders, receivers=receivers)
    return replace(
        _compare(observed, reference, None),
        missing=_missing(observed, named),
        spelling=spelling,
        n_added=reference.n_nodes - named.n_nodes,
        warnings=(*warnings, *ask_which_nodes(reference, observed)),
    )


def against_pairs(observed: Network, pairs: CheckedPairs) -> CheckedErrors:
    """The comparison on the listed pairs."""
    listed = Network(pairs.names, pairs.source, pairs.target, pairs.directed)
    if is_bipartite(observed):
        listed = replace(listed, senders=listed.degrees("out") > 0, receivers=listed.degrees("in") > 0)
    observed, listed, spelling = _with_matching_labels(observed, listed)
    links, gaps = (
        replace(listed, source=pairs.source[kind], target=pairs.target[kind])
        for kind in (pairs.linked, ~pairs.linked)
    )
    return replace(_compare(observed, links, gaps), spelling=spelling)


def merge(nets: list[Network], comparison: CheckedErrors) -> tuple[Network, CheckedErrors]:
    """Aligned measurements as one network, and its comparison with the reference of `comparison`.

    It has the pairs seen at least t times, for the t that makes the fewest errors on the checked pairs (the
    lowest, in a tie). Its scores are the numbers of sightings. A single measurement comes back as it is.
    """
    if len(nets) == 1:
        return nets[0], comparison
    source, target, times = seen_pairs(nets)
    # Only a network whose report tells of added nodes lets its unnamed ones stand for the reference's.
    frame = max(nets, key=lambda net: net.report.n_added if net.report else 0)
    frame = replace(frame, scores=Scores(source, target, times.astype(float), frame.directed))
    cuts = (
        replace(frame, source=source[times >= t], target=target[times >= t]) for t in range(1, len(nets) + 1)
    )
    compared = (
        (cut, _compare(with_sides_marked([cut, comparison.links])[0], comparison.links, comparison.gaps))
        for cut in cuts
    )
    return min(compared, key=lambda pair: pair[1].missed.n_edges + pair[1].false.n_edges)


def _with_matching_labels(observed: Network, reference: Network) -> tuple[Network, Network, dict[str, str]]:
    """Both networks, labelled so that a node has the same label in each; and the spellings that changed."""
    if observed.directed != reference.directed:
        one, other = ("measurement", "reference") if observed.directed else ("reference", "measurement")
        raise InputError.of(
            "reference-direction-differs",
            "The {one} is directed and the {other} is not. Read both with the same value of {directed}.",
            one=one,
            other=other,
        )
    observed, reference = with_sides_marked([observed, reference])
    spelling = spellings([observed.names, reference.names])
    return observed, with_spelling(reference, spelling), spelling


def _compare(observed: Network, links: Network, gaps: Network | None) -> CheckedErrors:
    source = _positions(links, observed.names, "out")[observed.source]
    target = _positions(links, observed.names, "in")[observed.target]
    inside = (source >= 0) & (target >= 0) & (source != target)
    seen = distinct(link_keys(source[inside], target[inside], links.n_nodes, links.directed))
    false = np.setdiff1d(seen, keys_of(links), assume_unique=True)
    if gaps:
        false = np.intersect1d(false, keys_of(gaps), assume_unique=True)

    def network(keys: Ints) -> Network:
        start, end = np.divmod(keys, max(links.n_nodes, 1))
        return replace(links, source=start, target=end)

    missed = np.setdiff1d(keys_of(links), seen, assume_unique=True)
    return CheckedErrors(links, gaps, network(missed), network(false), _missing(observed, links))


def _missing(observed: Network, reference: Network) -> list[str]:
    return reference.names[observed.names.get_indexer(reference.names) < 0].tolist()


def _positions(net: Network, labels: pd.Index, mode: str) -> Ints:
    """Where these labels stand among one side of the network; −1 for those that are not on it."""
    side = np.flatnonzero(net.side(mode))
    return np.append(side, -1)[net.names[side].get_indexer(labels)]


def _has_sides(net: Network) -> bool:
    return net.senders is not None or net.receivers is not None
