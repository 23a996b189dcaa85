"""What each kind of evidence says of single pairs, apart from the structure around them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import logit

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.reference.overlay import Overlay, overlay_of
from degrecon_core.evidence.checked import Comparison
from degrecon_core.evidence.pair_tests import PairTests
from degrecon_core.evidence.pattern_rates import Findings
from degrecon_core.evidence.two_groups import TwoGroups
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network, keys_of, numbered
from degrecon_core.model.replicates import align, seen_pairs

CERTAIN = 50.0  # a log-likelihood ratio that no structure can overturn
_UNEVEN = "Errors pile up on some nodes, which these probabilities leave out: they are too sure there."
_RECURRING = "Errors recur on the same pairs, which these probabilities leave out: they are too sure."


@dataclass(frozen=True, eq=False)
class PairEvidence:
    """For each link of `pairs`, the log of how much likelier what was measured is if it is a true link.

    Attributes
    ----------
    otherwise
        The same for every other pair.
    detected, backbone
        The links that count as detected, and those whose structure is read.
    basis, doubts
        What the evidence is, to follow "rest on"; and sentences on what is doubtful.
    unseen
        How many nodes a list of links omits on each side; both are the same nodes if it has no sides.
    """

    pairs: Network
    log_ratio: Floats
    otherwise: float
    detected: Network
    backbone: Network
    basis: str
    doubts: tuple[str, ...] = ()
    reference: Overlay | None = None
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
        """The log ratios of pairs given as sorted `link_keys`."""
        own, values = keys_of(self.pairs), np.full(len(keys), self.otherwise)
        place = np.searchsorted(keys, own).clip(max=len(keys) - 1)
        found = keys[place] == own
        values[place[found]] = self.log_ratio[found]
        return values.clip(-CERTAIN, CERTAIN)


def log_ratio_at(times: Ints | Mask, repeats: int, rates: ErrorRates) -> Floats:
    """The log ratio of pairs that were seen so many `times`."""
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
        _only(seen, often),
        "the error rates" if repeats == 1 else "how often each pair was seen",
        () if rates.is_even else (_UNEVEN,),
    )


def pairs_from_repeats(first: Network, found: Findings) -> PairEvidence:
    model, patterns = found.model, found.model.patterns
    seen = replace(first, source=patterns.source, target=patterns.target)
    log_ratio = logit(model.linked) - logit(model.density)
    return PairEvidence(
        seen,
        log_ratio[patterns.pattern],
        log_ratio[0],
        seen,
        _only(seen, model.linked[patterns.pattern] > 0.5),
        "which measurements saw each pair",
        (_RECURRING,) if found.stretch else () if found.estimate.rates.is_even else (_UNEVEN,),
    )


def pairs_from_tests(tests: PairTests, groups: TwoGroups, threshold: float | None) -> PairEvidence:
    """The ratio of each bin of |z| stands at the mean of its pairs, and is interpolated between those."""
    null, link = (expected.mean(axis=0) for expected in groups.expected)
    by_bin = np.log(np.maximum(link / max(link.sum(), 1e-300), 1e-300)) - np.log(null / null.sum())
    bins = np.searchsorted(groups.edges, tests.z, "right") - 1
    count = np.bincount(bins)
    used = np.flatnonzero(count)
    log_ratio = np.interp(tests.z, np.bincount(bins, tests.z)[used] / count[used], by_bin[used])
    likely = log_ratio + np.log(max(link.sum(), 1e-300) / null.sum()) > 0
    otherwise = 0.0 if tests.listed_below is None else by_bin[0]
    detected = tests.detected(threshold)
    return PairEvidence(
        tests.pairs, log_ratio, otherwise, detected, _only(tests.pairs, likely), "each pair's test"
    )


def pairs_with_reference(nets: list[Network], comparison: Comparison) -> PairEvidence:
    """The nodes are those of the measurements, and then those that only the reference has."""
    overlay = overlay_of(nets, comparison, "out")
    parts = [replace(net, report=None) for net in (comparison.links, comparison.gaps) if net is not None]
    aligned = align([*nets, *parts])[: len(nets)]
    if nets[0].senders is None and nets[0].receivers is None:  # a reference's sides say only what was checked
        aligned = [replace(net, senders=None, receivers=None) for net in aligned]
    # Half an error each way keeps the rates off 0 and 1.
    alpha = (comparison.false.n_edges + 0.5) / (comparison.n_gaps + 1)
    beta = (comparison.missed.n_edges + 0.5) / (comparison.links.n_edges + 1)
    basis = "the checked pairs" + (", the scores" if overlay.scores.nnz and len(nets) == 1 else "")
    senders = int((overlay.unseen & overlay.possible.rows).sum())
    unseen = senders, int(overlay.unseen.sum()) - senders
    evidence = pairs_at_rates(aligned, ErrorRates(alpha, beta))
    return replace(evidence, basis=basis, reference=overlay, unseen=unseen)


def _only(net: Network, kept: Mask) -> Network:
    return replace(net, source=net.source[kept], target=net.target[kept])
