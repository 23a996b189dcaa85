"""How much weight each finding gives the correction for structured errors, from 0 to 1.

Each rises smoothly with the rates, so that a close choice gives a blend of the two corrections and no cliff.
A test that rejects independent errors gives at least a half.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from degrecon_core.estimators import goodness
from degrecon_core.links import independence
from degrecon_core.links.independence import IndependenceTest
from degrecon_core.model.degrees import Degrees
from degrecon_core.result.solution import Solution

_UNSUSPICIOUS = 0.2  # a p-value that gives no weight; from there it rises to 1 at the test's level
_NEGLIGIBLE = 0.05  # a weight this near to 0 or 1 is not worth a second correction
# In a large network a p-value falls from 1 to 0 within a hundredth of a rate. So each test is repeated with
# the rates lowered by these amounts, in log-odds, and its weights are averaged.
_STRUCTURE_TOLERANCES = np.linspace(0, 2 * independence.TOLERANCE, 9)
_FIT_TOLERANCES = (0.1, 0.2, 0.3)
# The weight falls from 1 to 0 over these ranges. On subgraphs of real sets, the paper's inverse lost below
# about 100 false links among 400 detected, even under independent errors.
_FEW_FALSE_LINKS = (80, 130)
FEW_LINKS = (350, 500)
# It rises from 0 to 1 over these.
_DISPERSION = (0.8, 1.0)  # the variance of the detected degrees, over that of a random graph
_DISCREPANCY = (0.7, 1.3)  # of `LinkCount`, which warns above 1


def for_few_links(seen: Degrees, links: float, false_share: float) -> float:
    """Few links leave the tests no power, and the paper's inverse mostly noise to stretch.

    It has none to stretch if the detected degrees vary less than a random graph's, as those of a lattice do.
    """
    dispersion = (
        seen.share
        @ np.square(seen.degree - seen.mean)
        / max(seen.mean * (1 - seen.mean / seen.partners), 1e-12)
    )
    few = np.interp(links, FEW_LINKS, (1, 0)) * np.interp(links * false_share, _FEW_FALSE_LINKS, (1, 0))
    return float(few * np.interp(dispersion, _DISPERSION, (0, 1)))


def for_structure(test_at: Callable[[float], IndependenceTest]) -> float:
    """`test_at` gives the test of independence at a tolerance."""
    return float(
        np.mean([_for_p_value(test_at(each).p_value, independence.LEVEL) for each in _STRUCTURE_TOLERANCES])
    )


def for_misfit(independent: Solution) -> float:
    """Half rests on the test of fit at the stated rates, as higher ones may rightly be rejected."""
    as_stated = _for_p_value(independent.fit_test.p_value, goodness.LEVEL)
    if as_stated == 0:
        return 0.0
    observation, rates, weights = independent.observation, independent.observation.rates, []
    for tolerance in _FIT_TOLERANCES:
        alpha, beta = expit(logit([rates.alpha, rates.beta]) - tolerance)
        lowered = replace(observation, rates=replace(rates, alpha=alpha, beta=beta))
        weights.append(_for_p_value(goodness.p_value(lowered), goodness.LEVEL))
    return float(as_stated * (1 + np.mean(weights)) / 2)


def for_link_count(discrepancy: float) -> float:
    return float(np.interp(discrepancy, _DISCREPANCY, (0, 1)))


def rounded_off(weight: float) -> float:
    return round(float(np.interp(weight, (_NEGLIGIBLE, 1 - _NEGLIGIBLE), (0, 1))), 9)


def _for_p_value(p_value: float, level: float) -> float:
    return float(np.interp(np.log(max(p_value, level)), np.log([level, _UNSUSPICIOUS]), (1, 0)))
