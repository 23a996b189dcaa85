"""Penalised logistic regression. A label may be uncertain: known only by its likelihood ratio."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.special import expit

from degrecon_core.arrays import Floats
from degrecon_core.progress import checkpoint

CERTAIN = 50.0  # a log-likelihood ratio that stands for a known label: no covariate can overturn it
INTERCEPT_PRIOR = 10.0  # a standard deviation in log-odds: as good as flat
_MAX_STEPS = 100
_MAX_HALVINGS = 30
_LONGEST_STEP = 8.0  # in any row's log-odds; a longer Newton step overshoots where links are rare
_TOLERANCE = 1e-4  # the gain in log posterior that a further Newton step would bring


class Regression(NamedTuple):
    """The posterior mode, the log posterior there, and Laplace's approximation around it."""

    coefficients: Floats
    log_posterior: float
    log_evidence: float
    covariance: Floats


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

    `ratio` is how much likelier a row's own data are if its label is 1 (Magder and Hughes 1997, Am. J.
    Epidemiol. 146, 195). With a `log_ratio` of ±`CERTAIN` this is the ordinary logistic regression. The
    coefficients have normal priors around 0, whose standard deviations are `prior`. The method is Newton's,
    with step halving.
    """
    precision = prior**-2.0

    def log_posterior(coefficients: Floats, odds: Floats) -> float:
        likelihood = weight @ (_softplus(odds + log_ratio) - _softplus(odds))
        return float(likelihood - precision @ coefficients**2 / 2)

    coefficients = np.asarray(start, dtype=float)
    odds = offset + design @ coefficients
    height = log_posterior(coefficients, odds)
    for _ in range(_MAX_STEPS):
        checkpoint()
        before, after = (
            expit(odds),
            expit(odds + log_ratio),
        )  # the chance of label 1, without and with its data
        gradient = design.T @ (weight * (after - before)) - precision * coefficients
        factor = _information(design, weight * (before * (1 - before) - after * (1 - after)), precision)
        step = cho_solve(factor, gradient)
        if gradient @ step < 2 * _TOLERANCE:
            coefficients = coefficients + step
            break
        change = design @ step
        length = 1 / max(1, np.abs(change).max(initial=0) / _LONGEST_STEP)
        for _ in range(_MAX_HALVINGS):
            if (reached := log_posterior(coefficients + length * step, odds + length * change)) > height:
                break
            length /= 2
        else:
            break  # rounding hides any further gain
        coefficients, odds, height = coefficients + length * step, odds + length * change, reached
    occam_penalty = float(np.log(np.diag(factor[0]) * prior).sum())
    return Regression(coefficients, height, height - occam_penalty, cho_solve(factor, np.eye(len(prior))))


def _softplus(x: Floats) -> Floats:
    """log(1 + eˣ), several times faster than `np.logaddexp`."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def _information(design: Floats, curvature: Floats, precision: Floats) -> tuple[Floats, bool]:
    """The Cholesky factor of the observed information.

    Uncertain labels can make that indefinite far from the mode. Its eigenvalues are then taken by their size.
    """
    information = (design.T * curvature) @ design + np.diag(precision)
    try:
        return cho_factor(information)
    except LinAlgError:
        values, vectors = np.linalg.eigh(information)
        return cho_factor(vectors * np.maximum(np.abs(values), precision.min()) @ vectors.T)
