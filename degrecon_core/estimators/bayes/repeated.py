"""The likelihood of repeated measurements of one network."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Likelihood, from_degrees, tidied
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import count_pmf

_FLOOR = 1e-100  # smaller chances are dropped, so that their products stay within floating point


def from_sightings(sightings: Ints, partners: int, rates: ErrorRates) -> Likelihood:
    """`sightings[i, r]` of node i's possible partners were seen in r of R measurements.

    With even errors the likelihood is exact: the mean, over all sets of k partners, of the product of
    their likelihood ratios. With a spread, a node keeps its own rates in every measurement, and only
    its total number of sightings is used.
    """
    repeats = sightings.shape[1] - 1
    times = np.arange(repeats + 1)
    if not rates.is_even:
        return from_degrees(
            replace(from_sequence(sightings @ times), partners=partners * repeats), rates, repeats
        )
    # Nodes with the same counts of sightings share a row.
    row = pd.DataFrame(sightings).groupby(times.tolist()).ngroup().to_numpy()
    patterns = sightings[np.unique(row, return_index=True)[1]]
    alpha, beta = np.clip([rates.alpha, rates.beta], 1e-30, 1 - 1e-16)
    # How much likelier r sightings are for a link than for an absent pair.
    log_ratio = times * np.log((1 - beta) / alpha) + (repeats - times) * np.log(beta / (1 - alpha))

    @cache
    def binomial(trials: int, log_odds: float) -> tuple[int, Floats]:
        start, pmf = count_pmf(trials, expit(-abs(log_odds)), 0, _FLOOR)
        return (start, pmf) if log_odds <= 0 else (trials - start - len(pmf) + 1, pmf[::-1])

    tilts = _link_log_odds(patterns, log_ratio).tolist()
    degrees, values = zip(
        *(
            _one_row(pattern, log_ratio, tilt, binomial)
            for pattern, tilt in zip(patterns.tolist(), tilts, strict=True)
        ),
        strict=True,
    )
    true, columns = np.unique(np.concatenate(degrees), return_inverse=True)
    starts = np.cumsum([0, *map(len, degrees)])
    matrix = sparse.csr_array((np.concatenate(values), columns, starts), (len(patterns), len(true)))
    return tidied(matrix, single_degrees(true), np.bincount(row), row, columns[starts[:-1]])


def _link_log_odds(patterns: Ints, log_ratio: Floats) -> Floats:
    """Roughly the likeliest log-odds that a partner is linked; rounded, so that rows share their work."""
    partners = patterns.sum(axis=1)
    log_odds, step = np.zeros(len(patterns)), 16.0
    while step >= 1 / 64:  # bisection on: links expected after the data = links expected before
        linked = (patterns * expit(log_odds[:, None] + log_ratio)).sum(axis=1)
        log_odds += np.where(linked + 0.5 > (partners + 1) * expit(log_odds), step, -step)
        step /= 2
    return log_odds


def _one_row(
    pattern: list[int], log_ratio: Floats, tilt: float, binomial: Callable[[int, float], tuple[int, Floats]]
) -> tuple[Ints, Floats]:
    """Bayes' rule backwards: were links independent with log-odds `tilt`, the posterior of the degree
    would be a sum of binomials and its prior one binomial. Their ratio is the likelihood."""
    start, posterior = 0, np.ones(1)
    for trials, ratio in zip(pattern, log_ratio.tolist(), strict=True):
        if trials:
            first, pmf = binomial(trials, tilt + ratio)
            start, posterior = start + first, np.convolve(posterior, pmf)
            posterior[posterior < _FLOOR] = 0
    first, prior = binomial(sum(pattern), tilt)
    degree = np.arange(max(start, first), min(start + len(posterior), first + len(prior)))
    values = posterior[degree - start] / prior[degree - first]
    keep = values > 1e-9 * values.max()
    return degree[keep], values[keep]
