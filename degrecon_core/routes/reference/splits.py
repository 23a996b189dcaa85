"""The likelihood of a node's true degree under the error model, when some of its pairs were checked.

Of its k true links, some lie among its checked pairs, some among its unchecked detected pairs and the rest
among its unchecked undetected ones. All sets of k partners are equally likely, and the node's own α and β
are integrated out, as in A. That leaves a factor for the unchecked links that were caught, one for those
that were missed and one for their sum, so the sum over all splits is a convolution.
"""

import numpy as np
from scipy.special import gammaln

from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.error_rates import ErrorRates

_ALMOST_ZERO = 1e-8  # stands in for a rate or a spread of 0, so that one formula serves


def log_chance(counts: Ints, most: int, typical: float, rates: ErrorRates) -> Floats:
    """The log probability of a node's detections and of the truth of its checked pairs.

    `counts` has a row for its detected pairs and one for its undetected: checked, links among those, and
    unchecked. The result is for 0 … `most` links among the unchecked; `typical` is a likely number of them.
    """
    (detected, caught, unchecked_detected), (undetected, missed, unchecked_undetected) = counts
    degree, partners = caught + missed + np.arange(most + 1), counts[:, ::2].sum()
    false_weight, absent_weight = _beta_shapes(rates.alpha, rates.alpha_spread)
    missed_weight, caught_weight = _beta_shapes(rates.beta, rates.beta_spread)

    def factor(links: int, gaps: int, pairs: int, link_weight: float, gap_weight: float) -> Floats:
        more = np.arange(min(pairs, most) + 1)
        return (
            log_choose(pairs, more)
            + _log_rising(link_weight, links + more)
            + _log_rising(gap_weight, gaps + pairs - more)
        )

    by_sum = -(
        log_choose(partners, degree)
        + _log_rising(missed_weight + caught_weight, degree)
        + _log_rising(false_weight + absent_weight, partners - degree)
    )
    factors = [
        factor(caught, detected - caught, unchecked_detected, caught_weight, false_weight),
        factor(missed, undetected - missed, unchecked_undetected, missed_weight, absent_weight),
    ]
    # Moving a straight line from one factor to the others changes nothing, but keeps them from underflowing.
    slope = np.diff(by_sum)[min(int(typical), most - 1)] if most else 0
    factors = [values + slope * np.arange(len(values)) for values in factors]
    summed = np.convolve(*(np.exp(values - values.max()) for values in factors))[: len(by_sum)]
    with np.errstate(divide="ignore"):
        return np.log(summed) + sum(map(np.max, factors)) + by_sum - slope * np.arange(len(by_sum))


def _beta_shapes(rate: float, spread: float) -> tuple[float, float]:
    rate, total = float(np.clip(rate, _ALMOST_ZERO, 1 - _ALMOST_ZERO)), 1 / max(spread, _ALMOST_ZERO) - 1
    return rate * total, (1 - rate) * total


def _log_rising(start: float, steps: Ints) -> Floats:
    return gammaln(start + steps) - gammaln(start)


def log_choose(total: int, chosen: Ints) -> Floats:
    """−∞ where there is no such choice."""
    return gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1)
