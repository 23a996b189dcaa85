"""The correction with a reference, from end to end. docs/reference.md tells the same story in words.

A node's true degree is its known links plus its links among unchecked pairs. Only those are estimated:

1. `overlay`: the measurement and the reference on the same nodes.
2. `calibration`: each pair's chance of being a link, learned from the checked pairs.
3. `learned`, `modelled`: candidate models, each with draws of every node's unchecked links.
4. `candidate`, `averaging`: weights from how well each predicts held-out checked nodes, and their mixture.

`selection` looks for signs that the checked pairs were not picked at random.
"""

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.sampling import DRAWS
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.model.distribution import Distribution, Interval, central_range
from degrecon_core.routes.reference.averaging import Average
from degrecon_core.routes.reference.overlay import Overlay


class ReferencePosterior(Posterior):
    """Everything is read from the draws of each node's degree. `listed` places the observation's nodes."""

    def __init__(self, observation: Observation, overlay: Overlay, average: Average, listed: Ints) -> None:
        self.observation, self.overlay, self.average, self._listed = observation, overlay, average, listed
        self._unseen = overlay.unseen[overlay.possible.rows]
        self._size = int(max(average.degrees.max(), average.uncorrected.max())) + 1
        truths, uncorrected = self._running(average.degrees), self._running(average.uncorrected[None])[0]
        median = np.median(truths, axis=0)  # of the CDFs, which minimises the expected W1
        # False and missed links often cancel in a histogram, which no score of single nodes can show. So no
        # correction is weighed as a whole: 1 if it is as likely as not to be the closer, 0 if it never is.
        closer = np.abs(truths - uncorrected).sum(axis=1) < np.abs(truths - median).sum(axis=1)
        self.uncorrected_weight = min(2 * float(closer.mean()), 1)
        self._best = np.round(median + self.uncorrected_weight * (uncorrected - median))

    def estimate(self) -> Distribution:
        degree, share = np.arange(self._size), np.diff(self._best, prepend=0) / len(self._unseen)
        lowest = central_range(self.average.degrees.min(axis=1), 0.9)[0]
        highest = central_range(self.average.degrees.max(axis=1), 0.9)[1]
        keep = (share > 0) | ((degree >= lowest) & (degree <= highest))
        return Distribution(degree[keep], share[keep])

    def histograms(self) -> Histograms:
        """The candidates' draws, and the uncorrected histogram once for each draw that it is closer to."""
        copies = round(DRAWS * self.uncorrected_weight / 2)
        uncorrected = np.repeat(self._running(self.average.uncorrected[None]), copies, axis=0)
        return self._as_histograms(np.vstack([self._truths(), uncorrected]))

    def node_table(self) -> pd.DataFrame:
        observed, degrees = self.observation.degrees, self.average.degrees[:, self._listed]
        low, high = np.quantile(degrees, [0.05, 0.95], axis=0, method="inverted_cdf").astype(np.int64)
        estimate = np.clip(degrees.mean(axis=0), low, high)
        columns = {"observed": observed.sequence, "estimate": estimate, "low": low, "high": high}
        return pd.DataFrame(columns, index=observed.names)

    def at_least(self, degree: float) -> Floats:
        return (self.average.degrees >= degree).mean(axis=0)[self._listed]

    def n_nodes(self) -> Interval:
        total, named = len(self._unseen), int((~self._unseen).sum())
        low, high = (named + int(end) for end in central_range(self.overlay.unseen_draws, 0.9))
        return Interval(total, min(low, total), max(high, total))

    def chance_of_loss(self, detected: Distribution, factor: float) -> float:
        """The chance that the estimate is over `factor` times as far from the truth as `detected`, in W1."""
        edges = np.arange(1, max(self._size, detected.degree[-1] + 1) + 1)
        truths = self._as_histograms(self._truths()).below(edges)
        own, other = (
            np.abs(truths - curve.below(edges)).sum(axis=1) for curve in (self.estimate(), detected)
        )
        return float(np.mean(own > factor * other + 1e-9))

    def _truths(self) -> Floats:
        """`_running` of the draws, with the stand-ins scaled to each draw's number of unseen nodes."""
        degrees, unseen = self.average.degrees, self._unseen
        scale = self.overlay.unseen_draws[:, None] / max(unseen.sum(), 1)
        return self._running(degrees[:, ~unseen]) + np.round(scale * self._running(degrees[:, unseen]))

    def _as_histograms(self, running: Floats) -> Histograms:
        partners = max(self._size - 1, self.observation.degrees.partners)
        # These draws already carry all the uncertainty, so they get no common shift.
        offset, slope, dither = (np.full(len(running), value) for value in (0, 1, 0.5))
        return Histograms(
            np.arange(self._size), np.pad(running, ((0, 0), (1, 0))), offset, slope, dither, partners
        )

    def _running(self, degrees: Ints) -> Floats:
        """Draws × degrees: how many nodes have at most each degree."""
        return np.cumsum([np.bincount(draw, minlength=self._size) for draw in degrees], axis=1, dtype=float)
