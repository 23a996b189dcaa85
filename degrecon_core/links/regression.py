"""Logistic regression on labels that are uncertain: each pair has only a likelihood as a link and as none."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_expit

from degrecon_core.arrays import Floats

INTERCEPT_PRIOR = 10.0  # a standard deviation in log-odds: as good as flat


class Regression(NamedTuple):
    """`log_evidence` is less than `log_posterior` by the price of the coefficients, after Laplace."""

    coefficients: Floats
    log_posterior: float
    log_evidence: float


def standardised(features: Floats, weight: Floats) -> Floats:
    """Columns of weighted mean 0 and variance 1. One that does not vary becomes 0."""
    share = weight / max(weight.sum(), 1e-300)
    centred = features - share @ features
    deviation = np.sqrt(share @ centred**2)
    return centred / np.where(deviation > 1e-9, deviation, np.inf)


def regress(
    design: Floats,
    prior: Floats,
    log_ratio: Floats,
    weight: Floats,
    start: Floats,
    offset: Floats | float = 0,
) -> Regression:
    """Maximise Σ weight · log(π·ratio + 1 − π), with logit π = offset + design @ coefficients.

    `ratio` is how much likelier a pair's own evidence is if it is a link. The coefficients have normal priors
    around 0, whose standard deviations are `prior`.
    """
    precision = prior**-2.0

    def loss(coefficients: Floats) -> tuple[float, Floats]:
        odds = offset + design @ coefficients
        before, after = log_expit(-odds), log_expit(-odds - log_ratio)  # the log chances of no link
        slope = design.T @ (weight * (np.exp(after) - np.exp(before))) + precision * coefficients
        return float(weight @ (after - before) + precision @ coefficients**2 / 2), slope

    def curvature(coefficients: Floats) -> Floats:
        odds = offset + design @ coefficients
        before, after = (np.exp(log_expit(x) + log_expit(-x)) for x in (odds, odds + log_ratio))
        return (design.T * (weight * (before - after))) @ design + np.diag(precision)

    found = minimize(loss, start, jac=True, hess=curvature, method="trust-exact", options={"gtol": 0.1})
    price = np.linalg.slogdet(curvature(found.x) * np.outer(prior, prior))[1] / 2
    return Regression(found.x, -found.fun, -found.fun - price)
