"""The evidence on single pairs, given a reference: the checked pairs recalibrate the model's log-odds."""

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
from degrecon_core.routes.reference.comparison import CheckedErrors, merge
from degrecon_core.routes.reference.overlay import Overlay, on_shared_nodes, overlay_of

# Prior standard deviations in log-odds, those of slopes per standard deviation: of the intercept, of the
# pair's own evidence (the model's log-odds and the score), and of the features of the structure.
_INTERCEPT_PRIOR, _EVIDENCE_PRIOR, _FEATURE_PRIOR = 1.0, 1.0, 0.15
_FOLDS = 5  # of the cross-validation behind the AUC
_MIN_CASES = 10  # checked links of each kind, true and false, for an AUC to mean anything


def auc(score: Floats, true: Mask) -> float:
    """The area under the ROC curve: the chance that a true pair outscores a false one. Ties count half."""
    n_true, n_false = int(true.sum()), int((~true).sum())
    return float((scipy.stats.rankdata(score)[true].mean() - (n_true + 1) / 2) / n_false)


def pairs_with_reference(nets: list[Network], comparisons: list[CheckedErrors]) -> PairEvidence:
    """What the aligned measurements, and their comparisons with one reference, say of each pair.

    The nodes are those of the measurements in their own order, and then those that only the reference has.
    """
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
        wanted=_pairs_to_rank(overlay, evidence.detected),
        recalibrate=partial(_recalibrate, overlay),
    )


def _pairs_to_rank(overlay: Overlay, net: Network) -> Ints:
    """The known links and the best-scored pairs, as `link_keys` once the unseen nodes are counted in."""
    wanted, node = [], np.argsort(overlay.position)
    for matrix, most in ((overlay.known, None), (overlay.scores, net.n_edges * 2 + PROMISING)):
        entries = matrix.tocoo()
        best = np.argsort(-entries.data, kind="stable")[:most]
        wanted.append(link_keys(node[entries.row[best]], node[entries.col[best]], len(node), net.directed))
    return np.concatenate(wanted)


def _recalibrate(
    overlay: Overlay,
    pairs: tuple[Ints, Ints],
    weight: Floats,
    detected: Mask,
    log_odds: Floats,
    features: Floats,
) -> tuple[Floats, float | None]:
    """The log-odds, infinite for checked pairs; and the AUC among checked detected links, each held out.

    Detected and undetected pairs get a logistic regression each, fitted to the checked pairs. The model's
    `log_odds` are its offset, and its covariates are those again, the scores and the `features`.
    """
    pairs = overlay.position[pairs[0]], overlay.position[pairs[1]]
    checked, true, rank = overlay.checked[pairs] > 0, overlay.known[pairs] > 0, overlay.scores[pairs]
    evidence = np.column_stack([log_odds, rank > 0, ndtri(np.where(rank > 0, rank, 0.5))])
    prior = np.repeat(
        [_INTERCEPT_PRIOR, _EVIDENCE_PRIOR, _FEATURE_PRIOR], [1, evidence.shape[1], features.shape[1]]
    )
    design, label = (
        np.hstack([np.ones((len(log_odds), 1)), evidence, features]),
        np.where(true, CERTAIN, -CERTAIN),
    )
    for kind in (detected, ~detected):
        design[kind, 1:] = standardised(design[kind, 1:], np.ones(kind.sum()))

    def predicted(rows: Mask, training: Mask) -> Floats:
        fit = regress(
            design[training], prior, label[training], weight[training], 0 * prior, log_odds[training]
        )
        return log_odds[rows] + design[rows] @ fit.coefficients

    result, tested, held_out = log_odds.copy(), checked & detected, None
    if min(true[tested].sum(), (~true[tested]).sum()) >= _MIN_CASES:
        # A node's links are held out together, or they would vouch for each other.
        node = pairs[0] if overlay.directed else np.minimum(*pairs)
        fold = np.random.default_rng(0).permutation(len(overlay.unseen))[node] % _FOLDS
        for part in (tested & (fold == number) for number in range(_FOLDS)):
            result[part] = predicted(part, tested & ~part)
        held_out = auc(result[tested], true[tested])
    for kind in (detected, ~detected):
        result[kind] = predicted(kind, kind & checked)
    return np.where(checked, label * np.inf, result), held_out
