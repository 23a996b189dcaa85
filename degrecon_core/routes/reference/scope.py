"""Which pairs count: the rest that a reference's checked pairs left out, and how to count that too."""

from typing import NamedTuple

import numpy as np

from degrecon_core.model.network import Network
from degrecon_core.routes.reference.comparison import CheckedErrors

_FEW = 0.5  # regulators are at most this share of their targets, as when a reference is read


class Rest(NamedTuple):
    """So many `rows` on unchecked pairs were set aside. `pairs` is the setting that keeps the two sides."""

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
    return Rest(rows, "regulators" if senders.sum() <= _FEW * receivers.sum() else None)


def about_scope(net: Network, comparison: CheckedErrors, all_checked: bool) -> list[str]:
    """A warning if part of the measurement does not count, or if pairs count that seem to be impossible."""
    if all_checked and (rest := unchecked_rest(net)):
        sides = f" and set pairs to {rest.pairs}" if rest.pairs else ""
        return [
            f"Only the checked pairs count, so the measurement's {rest.rows:,} rows on other pairs were set "
            f"aside. To correct that unchecked rest, set only_checked to False{sides}."
        ]
    if all_checked or not net.directed or net.senders is not None:
        return []
    listed, checked = net.scores or net, comparison.gaps or comparison.links
    starts, ends = net.names[np.unique(listed.source)], np.unique(listed.target)
    # Checked nodes that were picked at random would mostly start no pair either.
    picked = checked.names[np.unique(checked.source)].isin(starts).mean() > _FEW
    if comparison.gaps and picked and len(starts) <= _FEW * len(ends):
        return [
            f"Only {len(starts):,} of the {net.n_nodes:,} nodes start a pair in the measurement, but links "
            "were estimated from all of them. If the others can start none, the result is far too high: set "
            "pairs to regulators."
        ]
    return []
