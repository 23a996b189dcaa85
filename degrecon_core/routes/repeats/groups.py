"""Whether several files can be measurements of one network at all."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri_exp

from degrecon_core.arrays import Mask
from degrecon_core.messages import Message
from degrecon_core.model.network import Network
from degrecon_core.routes.repeats.likelihood import SIGNIFICANCE_LEVEL

# Agreement within groups over that between them. Real repeats of brains, a school and a worm reach 1.06.
_MIN_RATIO = 1.08
_MIN_AGREEMENT = 0.1  # a judgement: the φ coefficient of two files; those of real repeats are 0.25 to 0.63
_MAX_PAIRS = 20_000  # enough for a standard error


class Disagreement(NamedTuple):
    """Why the files are no repeats. `second` marks one of the two groups, if they fall into two."""

    warning: Message
    second: Mask | None = None


def disagreement(aligned: list[Network], recall_known: bool) -> Disagreement | None:
    """Repeats of one network have covariances λᵢ · λⱼ, whatever each one's quality (Spearman's tetrads).

    So for any two groups, the mean log covariance within them equals that between them. The groups that are
    tested are the signs of the residuals' leading eigenvector, with a Bonferroni correction for all splits.
    """
    count, pairs = len(aligned), aligned[0].n_pairs
    keys = [net.source.astype(np.int64) * net.n_nodes + net.target for net in aligned]
    column = np.unique(np.concatenate(keys), return_inverse=True)[1]
    if min(map(len, keys)) == 0 or max(map(len, keys)) == pairs:
        return None
    rows = np.repeat(np.arange(count), [*map(len, keys)])
    seen = sparse.csc_array((np.ones(len(column)), (rows, column)))
    both = (seen @ seen.T).toarray()
    covariance, others = both - np.outer(both.diagonal(), both.diagonal()) / pairs, ~np.eye(count, dtype=bool)
    scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    if count >= 4:
        covariance_or_least = np.maximum(covariance, scale * _MIN_AGREEMENT / 2)
        logs = np.log(covariance_or_least) * others
        own = (logs.sum(axis=1) - logs.sum() / (2 * count - 2)) / (count - 2)  # least squares for log λ
        second = np.linalg.eigh((logs - own - own[:, None]) * others)[1][:, -1] > 0
        second = second != second[0]
        if 2 <= second.sum() <= count - 2:
            weight = -np.outer(second, ~second).astype(float) / (2 * second.sum() * (~second).sum())
            weight += weight.T
            for group in (second, ~second):
                weight += np.outer(group, group) * others / (2 * group.sum() * (group.sum() - 1))
            stride = -(-seen.shape[1] // _MAX_PAIRS)
            some = seen[:, ::stride].toarray()
            influence = (((weight / covariance_or_least) @ some) * some).sum(axis=0)
            critical = -ndtri_exp(np.log(SIGNIFICANCE_LEVEL) - (count - 1) * np.log(2))
            least = max(np.log(_MIN_RATIO), critical * (stride * influence @ influence) ** 0.5)
            if (weight * logs).sum() > least:
                warning = Message(
                    "measurements-differ",
                    "The measurements fall into two groups, {first} and {second}, and agree more within a "
                    "group than between the groups. Pooled, they describe neither. If they are different "
                    "subjects or conditions, compare them instead.",
                    first=_listed(~second),
                    second=_listed(second),
                )
                return Disagreement(warning, second)
    if not recall_known and np.median((covariance / scale)[others]) < _MIN_AGREEMENT:
        return Disagreement(
            Message(
                "measurements-differ",
                "The measurements share too few links to be repeats of one network. If they are different "
                "subjects or conditions, compare them instead.",
            )
        )
    return None


def _listed(group: Mask, most: int = 6) -> str:
    numbers = [str(at + 1) for at in np.flatnonzero(group)]
    if len(numbers) > most:
        numbers[most:] = ["…"]
    return f"({', '.join(numbers)})"
