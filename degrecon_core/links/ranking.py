"""Each pair's chance of being a true link: the structure gives a prior, and its own evidence updates that."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.estimators.logistic import regress
from degrecon_core.links.features import Progress
from degrecon_core.links.pair_evidence import PROMISING, PairEvidence
from degrecon_core.links.structure import Structure, structure_of
from degrecon_core.model.network import Network, keys_of

MISSING = (100, 10_000)  # undetected pairs to list: as many as there are detected links, within these
_MIN_LOG_BAYES_FACTOR = 10.0  # a triangle counts at each of its links, so the usual 3 is too little
_SPLINE_KNOTS = np.array([-2.0, 0.0, 2.0])  # log-odds at which π may change its slope
_SPLINE_PRIOR = 0.2
_MIN_USEFUL_AUC = 0.65  # below it, the order is little better than a coin's
_ABOUT_TRIANGLES = (
    "Real false links often close triangles, and then look true: on most real measurements that we tried, "
    "the structure ranked links little better than chance. A high probability does not clear a link."
)


@dataclass(frozen=True, eq=False)
class LinkRanking:
    """The `table` of `Reconstruction.links`, and how far to trust it.

    Attributes
    ----------
    notes
        Sentences on what the probabilities rest on, and what they miss.
    uses_structure
        False if the structure tells nothing, as in a random graph.
    held_out_auc
        With a reference: the chance that a true detected link ranks above a false one, among checked pairs
        that were held out. None without one, or if it has too few of either.
    network
        The detected links, on all nodes.
    """

    table: pd.DataFrame = field(repr=False)
    notes: list[str]
    uses_structure: bool
    held_out_auc: float | None
    network: Network = field(repr=False)


def rank(evidence: PairEvidence, progress: Progress) -> LinkRanking:
    """Each pair's posterior probability, by Bayes' rule: logit P = logit π + log likelihood ratio.

    π comes from the regression in `structure.py`, and the ratio from the pair's own `evidence`.
    """
    listed, evidence = evidence.detected, evidence.with_unseen()
    net, held_out = evidence.detected, None
    if listed.n_pairs == 0:
        raise InputError.of(
            "network-too-small", "The network has no pair of nodes. Give one with at least two nodes."
        )
    progress(0.0)
    structure = structure_of(
        evidence.backbone, _required_pairs(evidence), lambda share: progress(0.3 + 0.4 * share)
    )
    log_ratio, detected = evidence.at(structure.keys), np.isin(structure.keys, keys_of(net))
    prior_odds, informative = _prior_log_odds(structure, log_ratio)
    progress(0.9)
    odds, (source, target) = prior_odds + log_ratio, np.divmod(structure.keys, net.n_nodes)
    if evidence.recalibrate is not None:
        features = structure.design[:, 1 : None if informative else 1]
        odds, held_out = evidence.recalibrate((source, target), structure.weight, detected, odds, features)
    found, others = (
        np.flatnonzero(detected),
        np.flatnonzero(~detected & (np.maximum(source, target) < listed.n_nodes)),
    )
    # A pair that is no likelier than any other is not worth listing. Checked links are listed on top.
    ordinary = odds[others].min(initial=np.inf, where=np.isfinite(odds[others]))
    others = others[(odds[others] == np.inf) | ((odds[others] > ordinary) & (expit(odds[others]) > 1e-9))]
    most = np.clip(len(found), *MISSING) + (odds[others] == np.inf).sum()
    rows = np.r_[
        found[np.argsort(odds[found], kind="stable")], others[np.argsort(-odds[others], kind="stable")[:most]]
    ]
    ends = {"source": net.names[source[rows]], "target": net.names[target[rows]]}
    table = pd.DataFrame(ends | {"detected": detected[rows], "probability": expit(odds[rows])})
    progress(1.0)
    return LinkRanking(table, _notes(evidence, informative, held_out), informative, held_out, listed)


def _required_pairs(evidence: PairEvidence) -> Ints:
    """The pairs that must be in the sample, however far apart their ends are."""
    promising = keys_of(evidence.pairs)[np.argsort(-evidence.log_ratio)[:PROMISING]]
    wanted = np.r_[keys_of(evidence.detected), keys_of(evidence.backbone), promising]
    return wanted if evidence.wanted is None else np.r_[wanted, evidence.wanted]


def _prior_log_odds(structure: Structure, log_ratio: Floats) -> tuple[Floats, bool]:
    """The log-odds of π for each pair, and whether the structure tells anything."""
    # The number of unseen nodes is rough, so pairs that hang on it are not tested, unless they are most.
    tested = structure
    if 2 * structure.anchored[structure.linked].sum() > structure.linked.sum():
        tested = structure.without_loose_ends()
    flat = tested.fit(log_ratio, columns=1)
    full = tested.fit(log_ratio, flat)
    if full.log_evidence - flat.log_evidence < _MIN_LOG_BAYES_FACTOR:
        return np.full(len(log_ratio), flat.coefficients[0]), False
    # A straight line in log-odds is too sure of the closest pairs, so a linear spline recalibrates it.
    odds, rows = structure.design @ structure.fit(log_ratio, full).coefficients, structure.fitted
    design = np.column_stack([np.ones(len(odds)), np.maximum(odds[:, None] - _SPLINE_KNOTS, 0)])
    prior = np.full(design.shape[1], _SPLINE_PRIOR)
    spline = regress(design[rows], prior, log_ratio[rows], structure.weight[rows], 0 * prior, odds[rows])
    return odds + design @ spline.coefficients, True


def _notes(evidence: PairEvidence, informative: bool, held_out: float | None) -> list[str]:
    if informative:
        notes = [f"The probabilities rest on {evidence.basis} and the network's structure.", _ABOUT_TRIANGLES]
    else:
        notes = [
            "The structure tells nothing about which links are true, as in a random graph or a very small "
            f"one, so the probabilities rest only on {evidence.basis}."
        ]
    if held_out is not None:
        notes.append(
            f"Among held-out checked links, the AUC is {held_out:.2f}: that is how often a true one ranks "
            "above a false one."
        )
        if held_out < _MIN_USEFUL_AUC:
            notes[-1] += " A coin would reach 0.5, so the order says little."
    elif evidence.wanted is not None:
        notes.append("Too few detected links were checked, true or false, to test the ranking on them.")
    return [*notes, *evidence.notes]
