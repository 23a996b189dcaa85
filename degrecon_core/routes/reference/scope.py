"""Which pairs count: the rest that a reference's checked pairs left out, and how to count that too."""

from typing import NamedTuple

import numpy as np

from degrecon_core.messages import Fix, Message, Option, join
from degrecon_core.model.network import Network
from degrecon_core.model.text import count_of
from degrecon_core.routes.reference.comparison import CheckedErrors

_MAX_REGULATOR_RATIO = 0.5  # of regulators to their targets, as when a reference is read


class Rest(NamedTuple):
    """The number of `rows` on unchecked pairs, and the value of the option `pairs` that keeps both sides."""

    rows: int
    pairs: str | None


def unchecked_rest(net: Network) -> Rest | None:
    """None unless the measurement was read for its checked pairs alone, and had others."""
    if net.report is None or not (rows := net.report.set_aside.get("unchecked pairs", 0)):
        return None
    senders, receivers = net.side("out"), net.side("in")
    if any(guess.setting == "pairs" for guess in net.report.guesses):
        return Rest(rows, None)
    if not (senders & receivers).any():
        return Rest(rows, "bipartite")
    return Rest(rows, "regulators" if senders.sum() <= _MAX_REGULATOR_RATIO * receivers.sum() else None)


def about_scope(net: Network, comparison: CheckedErrors, all_checked: bool) -> list[Message]:
    """A warning if part of the measurement does not count, or if pairs count that seem to be impossible."""
    if all_checked and (rest := unchecked_rest(net)):
        changes = {"only_checked": False, "checked": None} | ({"pairs": rest.pairs} if rest.pairs else {})
        return [
            Message(
                "unchecked-pairs-left-out",
                "Only the checked pairs count, so the measurement's {rows} on other pairs went unused. To "
                "correct that unchecked rest, use {settings}[[, and leave {checked} out if you gave it]].",
                rows=count_of(rest.rows, "row"),
                settings=join(
                    [Option("only_checked", False), Option("pairs", rest.pairs) if rest.pairs else ""],
                    " and ",
                ),
                fixes=[Fix("Correct the unchecked rest", changes)],
            )
        ]
    if all_checked or not net.directed or net.senders is not None:
        return []
    listed, checked = net.scores or net, comparison.gaps or comparison.links
    starts, ends = net.names[np.unique(listed.source)], np.unique(listed.target)
    # Checked nodes that were picked at random would mostly start no pair either.
    picked = checked.names[np.unique(checked.source)].isin(starts).mean() > _MAX_REGULATOR_RATIO
    if comparison.gaps and picked and len(starts) <= _MAX_REGULATOR_RATIO * len(ends):
        return [
            Message(
                "few-nodes-start-links",
                "The measurement's pairs start at only {starts:,} of its {total:,} nodes, but links were "
                "estimated from every node. If the others cannot start a link, the degrees are far too high: "
                "use {pairs=regulators}.",
                starts=len(starts),
                total=net.n_nodes,
                fixes=[Fix("Let only those nodes start links", {"pairs": "regulators"})],
            )
        ]
    return []
