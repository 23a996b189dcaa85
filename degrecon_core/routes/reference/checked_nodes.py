"""Which nodes of a trusted network were checked. A plain edge list omits those that have no true link."""

from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message
from degrecon_core.model.labels import is_bipartite, with_unnamed_named, without_side_marks
from degrecon_core.model.network import Network
from degrecon_core.model.text import count_of, some
from degrecon_core.options.kinds import ALL_NODES, NAMED_NODES, NamedBytes
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.listing import NodeList
from degrecon_core.readers.node_list import listed_labels
from degrecon_core.readers.report import Reading
from degrecon_core.readers.side_files import read_nodes

CheckedNodes = str | NodeList | None  # ALL_NODES, NAMED_NODES or a list; None if the user has not said

_MAX_OMITTED_SHARE = 0.1  # of a reference's nodes; the pairs among the rest are then about a fifth too dense
# A judgement: whole references of 18 real networks name at least three quarters of the nodes.
_MIN_SHARE_OF_WHOLE = 2 / 3
_NEGLIGIBLE_SHARE = 0.01  # of the nodes and of the detected degree; the mean degree moves by about as much


def read_checked_nodes(
    answer: str | NamedBytes | tuple[str, ...] | None, max_bytes: int | None = None
) -> CheckedNodes:
    """From the value of the option `reference_nodes`."""
    if answer is None or answer in (ALL_NODES, NAMED_NODES):
        return answer
    return read_nodes(answer, max_bytes, "checked nodes")


def with_checked_nodes(
    trusted: Network, observed: Network, nodes: CheckedNodes
) -> tuple[Network, list[Message]]:
    """The trusted network with its checked nodes that have no link, and the warnings about their list.

    The two networks' labels must match already.
    """
    if nodes is None:
        return trusted, []
    reading = Reading(ReadOptions())
    measured = with_unnamed_named([observed, replace(trusted, report=None)])[0].names
    added = measured[:0] if nodes == NAMED_NODES else measured.difference(trusted.names)
    if isinstance(nodes, NodeList):
        listed = listed_labels(nodes, without_side_marks(trusted.names.append(added)).unique(), reading)
        _require_listed(without_side_marks(trusted.names), listed)
        in_neither = listed.difference(without_side_marks(trusted.names.append(added)))
        if len(in_neither) and is_bipartite(observed):
            raise InputError.of(
                "checked-nodes-differ",
                "{count} in neither network ({labels}), so their side is not known. Remove them from "
                "{reference_nodes}, or give the measurement as a matrix that has them.",
                count=count_of(len(in_neither), "checked node is", "checked nodes are"),
                labels=some(in_neither, 3),
            )
        added = added[without_side_marks(added).isin(listed)].append(in_neither)
    whole = replace(trusted, names=trusted.names.append(added), complete=True)
    if trusted.senders is not None or trusted.receivers is not None:
        senders, receivers = (
            np.append(trusted.side(mode), added.isin(measured[observed.side(mode)])) for mode in ("out", "in")
        )
        whole = replace(whole, senders=senders, receivers=receivers)
    return whole, reading.warnings


def _require_listed(named: pd.Index, listed: pd.Index) -> None:
    if len(unlisted := named.difference(listed)):
        raise InputError.of(
            "checked-nodes-differ",
            "The reference has {count} that {reference_nodes} lacks ({labels}). List every checked node, "
            "named as in the reference. If only some pairs of those nodes were checked, give the reference "
            "as pairs marked 1 and 0.",
            count=count_of(len(unlisted), "node"),
            labels=some(unlisted, 3),
        )


def ask_which_nodes(trusted: Network, observed: Network) -> list[Message]:
    """The question which nodes were checked, if the reference leaves that open and the answer matters.

    It is open if the reference names so many of the nodes that all may have been checked, or if many of the
    checked ones seem to have no link.
    """
    if trusted.complete:
        return []
    absent = ~observed.names.isin(trusted.names)
    degree = observed.degrees("out") + observed.degrees("in")
    matters = absent.mean() > _NEGLIGIBLE_SHARE or degree[absent].sum() > _NEGLIGIBLE_SHARE * degree.sum()
    n_named, n_absent, omitted = trusted.n_nodes, int(absent.sum()), _estimate_omitted(trusted)
    only_named = Fix("Only the nodes that it names were checked", {"reference_nodes": NAMED_NODES})
    if matters and n_named + omitted > _MIN_SHARE_OF_WHOLE * (n_named + n_absent):
        return [
            Message(
                "reference-omits-nodes",
                "Which nodes were checked? The reference lists only links, and the {absent} that it does not "
                "name ({labels}) counted as unchecked. If they were checked and have no true link, the "
                "corrected degrees are too high. Use {reference_nodes=all} if every node was checked, or "
                "{reference_nodes=named} if only those {named:,} were; or give the list of checked nodes as "
                "{reference_nodes}.",
                absent=count_of(n_absent, "measured node"),
                labels=some(sorted(observed.names[absent]), 3),
                named=n_named,
                fixes=[Fix("Every node was checked", {"reference_nodes": ALL_NODES}), only_named],
            )
        ]
    if (matters or not observed.complete) and omits_many_nodes(trusted):
        return [
            Message(
                "reference-omits-nodes",
                "Which nodes were checked? The reference lists only links, so it omits the checked nodes "
                "that have none, and there seem to be many. The corrected degrees may then be too high. Give "
                "the list of checked nodes as {reference_nodes}, or use {reference_nodes=named} if only the "
                "{named:,} that it names were checked.",
                named=n_named,
                fixes=[only_named],
            )
        ]
    return []


def omits_many_nodes(trusted: Network) -> bool:
    """Whether a reference that was read from a plain list of links seems to lack many checked nodes."""
    return not trusted.complete and _estimate_omitted(trusted) > _MAX_OMITTED_SHARE * trusted.n_nodes


def _estimate_omitted(trusted: Network) -> float:
    """The number of checked nodes without a link: about f₁² / 2f₂, from those with one link and with two.

    It is a lower bound (Chao 1984, Scandinavian Journal of Statistics 11, 265).
    """
    degrees = np.bincount(np.concatenate([trusted.source, trusted.target]))
    once, twice = (int((degrees == count).sum()) for count in (1, 2))
    return once * (once - 1) / (2 * (twice + 1))  # the form that stays finite when f₂ is 0
