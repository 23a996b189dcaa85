"""What each kind of evidence says of single pairs, apart from the structure around them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.logistic import CERTAIN
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network, keys_of, numbered
from degrecon_core.model.replicates import seen_pairs

PROMISING = 30_000  # pairs that are looked at for their own evidence alone
# From the pairs' ends, weights, detection, log-odds and features to new log-odds and a held-out AUC.
Recalibration = Callable[[tuple[Ints, Ints], Floats, Mask, Floats, Floats], tuple[Floats, float | None]]
UNEVEN = "Errors pile up on some nodes, which these probabilities leave out: they are too sure there."


@dataclass(frozen=True, eq=False)
class PairEvidence:
    """For each link of `pairs`, the log of how much likelier what was measured is if it is a true link.

    Attributes
    ----------
    otherwise
        The same for every other pair.
    detected, backbone
        The links that count as detected, and those whose structure is read.
    basis, notes
        What the evidence is, to follow "rest on"; and sentences on its limits, for `LinkRanking.notes`.
    wanted
        With a reference: further pairs to rank, as `link_keys`.
    recalibrate
        A last step for the log-odds, where the errors are not independent.
    unseen
        How many nodes a list of links omits on each side; both are the same nodes if it has no sides.
    """

    pairs: Network
    log_ratio: Floats
    otherwise: float
    detected: Network
    backbone: Network
    basis: str
    notes: tuple[str, ...] = ()
    wanted: Ints | None = None
    recalibrate: Recalibration | None = None
    unseen: tuple[int, int] = (0, 0)

    def with_unseen(self) -> "PairEvidence":
        """With the unseen nodes put last. Without them, a node's only link would seem sure to be detected."""
        net, first = self.detected, np.repeat([True, False], self.unseen)
        nodes: dict[str, Any] = {}
        if net.senders is None and net.receivers is None:
            first = first[first]
        else:
            nodes = {"senders": np.r_[net.side("out"), first], "receivers": np.r_[net.side("in"), ~first]}
        nodes["names"] = net.names.append(numbered(len(first)))
        pairs, detected, backbone = (replace(one, **nodes) for one in (self.pairs, net, self.backbone))
        return replace(self, pairs=pairs, detected=detected, backbone=backbone, unseen=(0, 0))

    def at(self, keys: Ints) -> Floats:
        """The log ratios of pairs given as `link_keys`."""
        own, values = keys_of(self.pairs), np.full(len(keys), self.otherwise)
        order = np.argsort(keys)
        place = order[np.searchsorted(keys[order], own).clip(max=len(keys) - 1)]
        found = keys[place] == own
        values[place[found]] = self.log_ratio[found]
        return values.clip(-CERTAIN, CERTAIN)


def log_ratio_at(times: Ints | Mask, repeats: int, rates: ErrorRates) -> Floats:
    """t·log((1 − β)/α) + (R − t)·log(β/(1 − α)), for pairs seen t `times` in R `repeats`."""
    chances = np.array([[1 - rates.beta, rates.beta], [rates.alpha, 1 - rates.alpha]])
    link, gap = np.log(np.maximum(chances, np.exp(-CERTAIN)))
    seen, unseen = link - gap
    return times * seen + (repeats - times) * unseen


def pairs_at_rates(aligned: list[Network], rates: ErrorRates) -> PairEvidence:
    source, target, times = seen_pairs(aligned)
    seen, repeats = replace(aligned[0], source=source, target=target), len(aligned)
    log_ratio = log_ratio_at(np.r_[times, 0], repeats, rates)
    often = 2 * times >= repeats
    return PairEvidence(
        seen,
        log_ratio[:-1],
        log_ratio[-1],
        seen,
        only_links(seen, often),
        "the error rates" if repeats == 1 else "how often each pair was seen",
        () if rates.is_even else (UNEVEN,),
    )


def only_links(net: Network, kept: Mask) -> Network:
    return replace(net, source=net.source[kept], target=net.target[kept])
