"""The priors that are averaged over: what a degree distribution may look like before the data are seen."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.knots import Knots


@dataclass(frozen=True, eq=False)
class Priors:
    """Under prior m, log P is ``offset[m] + features @ (scale[m] * θ)`` plus a constant, with θ ~ N(0, I)."""

    features: Floats
    offset: Floats
    scale: Floats
    log_weight: Floats


def priors_for(knots: Knots, partners: int, typical: float) -> Priors:
    k, n = knots.degree, knots.count.sum()
    waves = np.arange(1, 13 if n < 500 else 25)
    log = np.log1p(k)
    place = (log - log[0]) / max(log[-1] - log[0], 1e-12)
    features = np.cos(np.pi * np.outer(place, waves))
    scales = [size / waves**power for power in (2.0, 3.0) for size in (1, 3, 10, 30)]
    offset = np.log(knots.width) - log + 0 * gammaln(k + 1)
    return Priors(features, np.tile(offset, (len(scales), 1)), np.array(scales), np.zeros(len(scales)))
