"""The likelihood of repeated measurements of one network."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import betaln, expit, log_expit, softmax

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Likelihood, from_degrees, tidied
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import count_pmf

_FLOOR = 1e-100  # smaller chances are dropped, so that their products stay within floating point
_FEW = 100  # trials, for which a binomial is quickest worked out whole
_PICKS = 6  # sets of rates tried for a node; the time grows in proportion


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
    alpha, beta = np.clip([rates.alpha, rates.beta], 1e-30, 1 - 1e-16)
    # How much likelier r sightings are for a link than for an absent pair.
    log_ratio = times * np.log((1 - beta) / alpha) + (repeats - times) * np.log(beta / (1 - alpha))
    return from_classes(sightings, log_ratio[None], np.zeros((1, repeats + 1)), np.zeros(1))


def from_classes(table: Ints, log_ratio: Floats, log_absent: Floats, log_prior: Floats) -> Likelihood:
    """`table[i, c]` of node i's possible partners gave data of class c. Its rates are one of several sets.

    Under set s, which has `log_prior[s]`, data of class c have the log-chance `log_absent[s, c]` for an
    absent pair, but for an amount that all sets share, and `log_ratio[s, c]` more for a link.
    """
    # Nodes with the same counts share a row.
    row = pd.DataFrame(table).groupby(list(range(table.shape[1]))).ngroup().to_numpy()
    patterns = table[np.unique(row, return_index=True)[1]]
    # How well each set explains each row, at the row's likeliest share of links.
    tilts = np.column_stack([_link_log_odds(patterns, ratio) for ratio in log_ratio])
    fits = log_prior + patterns @ log_absent.T
    for which, ratio in enumerate(log_ratio):
        tilt = tilts[:, [which]]
        fits[:, which] += np.vecdot(patterns, np.logaddexp(log_expit(-tilt), log_expit(tilt) + ratio))

    @cache
    def binomial(trials: int, log_odds: float) -> tuple[int, Floats]:
        if trials <= _FEW:
            return 0, np.exp(
                _log_ways(trials) + log_odds * np.arange(trials + 1) + trials * log_expit(-log_odds)
            )
        start, pmf = count_pmf(trials, expit(-abs(log_odds)), 0, _FLOOR)
        return (start, pmf) if log_odds <= 0 else (trials - start - len(pmf) + 1, pmf[::-1])

    degrees, values = [], []
    for pattern, tilt, picks in zip(patterns.tolist(), tilts.tolist(), _picks(fits, tilts), strict=True):
        parts = {s: _one_row(pattern, log_ratio[s], tilt[s], binomial) for s in set(picks)}
        degrees.append(np.concatenate([parts[s][0] for s in parts]))
        values.append(np.concatenate([parts[s][1] * picks.count(s) for s in parts]))
    true, columns = np.unique(np.concatenate(degrees), return_inverse=True)
    starts = np.cumsum([0, *map(len, degrees)])
    nearest = columns[starts[:-1]]
    matrix = sparse.csr_array((np.concatenate(values), columns, starts), (len(patterns), len(true)))
    matrix.sum_duplicates()
    return tidied(matrix, single_degrees(true), np.bincount(row), row, nearest)


@cache
def _log_ways(trials: int) -> Floats:
    successes = np.arange(trials + 1)
    return -np.log(trials + 1) - betaln(successes + 1, trials - successes + 1)


def _picks(fits: Floats, tilts: Floats) -> list[list[int]]:
    """For each row, a few sets of rates to stand for all: even quantiles of the degree that they imply."""
    order = np.argsort(tilts, axis=1, kind="stable")
    running = np.take_along_axis(softmax(fits, axis=1), order, axis=1).cumsum(axis=1)
    places = [(running < (pick + 0.5) / _PICKS).sum(axis=1) for pick in range(_PICKS)]
    return list(np.take_along_axis(order, np.column_stack(places), axis=1).tolist())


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
    degree = degree[prior[degree - first] > _FLOOR]
    values = posterior[degree - start] / prior[degree - first]
    keep = values > 1e-9 * values.max()
    return degree[keep], values[keep]
