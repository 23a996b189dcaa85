"""With a reference, the checked pairs correct the model's log-odds, which real errors often belie."""

from dataclasses import replace
from functools import partial

import numpy as np
import scipy  # its sub-packages load on first use, and stats is slow to load
from scipy.special import ndtri

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.estimators.logistic import CERTAIN, regress, standardised
from degrecon_core.links.pair_evidence import PROMISING, PairEvidence, pairs_at_rates
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network, link_keys
from degrecon_core.routes.reference.comparison import Comparison, merge
from degrecon_core.routes.reference.overlay import Overlay, on_shared_nodes, overlay_of

# Prior standard deviations of the corrections, in log-odds; those of slopes are per standard deviation.
_INTERCEPT_PRIOR, _OWN_PRIOR, _FEATURE_PRIOR = 1.0, 1.0, 0.15
_FOLDS = 5
_FEWEST = 10  # checked links of each kind, true and false, for an AUC to mean anything


def auc(score: Floats, true: Mask) -> float:
    """The chance that a true pair scores above a false one, with ties counted as half."""
    n_true, n_false = int(true.sum()), int((~true).sum())
    return float((scipy.stats.rankdata(score)[true].mean() - (n_true + 1) / 2) / n_false)


def pairs_with_reference(nets: list[Network], comparisons: list[Comparison]) -> PairEvidence:
    """The nodes are those of the measurements, and then those that only the reference has."""
    first = comparisons[0]
    overlay = overlay_of(*merge(nets, first), "out")
    aligned = on_shared_nodes(nets, first)[: len(nets)]
    if nets[0].senders is None and nets[0].receivers is None:  # a reference's sides say only what was checked
        aligned = [replace(net, senders=None, receivers=None) for net in aligned]
    # Half an error each way keeps the rates off 0 and 1.
    alpha = (sum(one.false.n_edges for one in comparisons) + 0.5) / (len(nets) * first.n_gaps + 1)
    beta = (sum(one.missed.n_edges for one in comparisons) + 0.5) / (len(nets) * first.links.n_edges + 1)
    basis = "the checked pairs" + (", the scores" if overlay.scores.nnz and len(nets) == 1 else "")
    senders = int((overlay.unseen & overlay.possible.rows).sum())
    unseen = senders, int(overlay.unseen.sum()) - senders
    evidence = pairs_at_rates(aligned, ErrorRates(alpha, beta))
    return replace(
        evidence,
        basis=basis,
        unseen=unseen,
        wanted=_wanted(overlay, evidence.detected),
        recalibrate=partial(recalibrated, overlay),
    )


def _wanted(overlay: Overlay, net: Network) -> Ints:
    """The known links and the best-scored pairs, as `link_keys` once the unseen nodes are counted in."""
    wanted, node = [], np.argsort(overlay.position)
    for matrix, most in ((overlay.known, None), (overlay.scores, net.n_edges * 2 + PROMISING)):
        entries = matrix.tocoo()
        best = np.argsort(-entries.data, kind="stable")[:most]
        wanted.append(link_keys(node[entries.row[best]], node[entries.col[best]], len(node), net.directed))
    return np.concatenate(wanted)


def recalibrated(
    overlay: Overlay, pairs: tuple[Ints, Ints], weight: Floats, detected: Mask, odds: Floats, features: Floats
) -> tuple[Floats, float | None]:
    """The log-odds, infinite for checked pairs; and the AUC among checked detected links, each held out.

    Detected and undetected pairs get a regression each, on the model's `odds`, the scores and the `features`.
    """
    pairs = overlay.position[pairs[0]], overlay.position[pairs[1]]
    checked, true, rank = overlay.checked[pairs] > 0, overlay.known[pairs] > 0, overlay.scores[pairs]
    own = np.column_stack([odds, rank > 0, ndtri(np.where(rank > 0, rank, 0.5))])
    prior = np.repeat([_INTERCEPT_PRIOR, _OWN_PRIOR, _FEATURE_PRIOR], [1, own.shape[1], features.shape[1]])
    design, label = np.hstack([np.ones((len(odds), 1)), own, features]), np.where(true, CERTAIN, -CERTAIN)
    for kind in (detected, ~detected):
        design[kind, 1:] = standardised(design[kind, 1:], np.ones(kind.sum()))

    def predicted(rows: Mask, learned: Mask) -> Floats:
        fit = regress(design[learned], prior, label[learned], weight[learned], 0 * prior, odds[learned])
        return odds[rows] + design[rows] @ fit.coefficients

    result, tested, held_out = odds.copy(), checked & detected, None
    if min(true[tested].sum(), (~true[tested]).sum()) >= _FEWEST:
        # A node's links are held out together, or they would vouch for each other.
        node = pairs[0] if overlay.directed else np.minimum(*pairs)
        fold = np.random.default_rng(0).permutation(len(overlay.unseen))[node] % _FOLDS
        for part in (tested & (fold == number) for number in range(_FOLDS)):
            result[part] = predicted(part, tested & ~part)
        held_out = auc(result[tested], true[tested])
    for kind in (detected, ~detected):
        result[kind] = predicted(kind, kind & checked)
    return np.where(checked, label * np.inf, result), held_out
