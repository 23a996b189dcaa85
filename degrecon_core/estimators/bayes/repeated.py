"""The likelihood of a node's degree, from repeated measurements of its pairs.

If pair j has the likelihood ratio r[j] of link to no link, the likelihood of degree k is the mean of Π r[j]
over all sets of k partners. That is an elementary symmetric polynomial over C(partners, k), and would
overflow if it were summed as it stands. So it is found by exponential tilting: were links independent with
log-odds t, the degree's prior would be binomial and its posterior Poisson-binomial, and their ratio is the
likelihood for any t. With t near its best value, floating point holds both where they matter.
"""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import betainc, betaincinv, betaln, expit, log_expit, softmax

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.likelihood import Likelihood, likelihood_from_rows
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import count_pmf

_MIN_PROBABILITY = 1e-100  # smaller ones are dropped, so that products stay within floating point
_MAX_DIRECT_TRIALS = 100  # up to here, a binomial is quickest to compute over its whole range
_MIN_SPREAD = 1e-12  # a smaller one is taken as 0, as in `chance_of_no_link`
_TAIL = 1e-4  # of the prior of a node's own rate, at each end: it joins the outermost cell
_N_CELLS = (11, 150)  # the least and the most for that prior; the time grows in proportion
_N_RATE_QUANTILES = 24  # stand for the posterior of a node's own rates; 200 gave intervals no better


def from_sightings(sightings: Ints, partners: int, rates: ErrorRates) -> Likelihood:
    """The likelihood at known rates. `sightings[i, s]` of node i's pairs were seen in s of R measurements.

    Such a pair has the ratio ((1 − β) / α)^s · (β / (1 − α))^(R − s), and with even errors the likelihood
    is exact. With a spread it is averaged over the beta distribution of the node's own rates. They are taken
    to be the same in every measurement. That does little harm if they are not, because how often each
    partner was seen shows a node's average rates.
    """
    seen = np.arange(sightings.shape[1])
    unseen = seen[::-1]
    # α needs the finer cells: false links that it leaves unexplained would be taken for true ones.
    alphas = _own_rates(rates.alpha, rates.alpha_spread, partners * int(seen[-1]))
    grid = product(alphas, _own_rates(rates.beta, rates.beta_spread))
    alpha, beta, log_prior = np.array([(a, b, u + v) for (a, u), (b, v) in grid]).T
    log_ratio = np.outer(np.log((1 - beta) / alpha), seen) + np.outer(np.log(beta / (1 - alpha)), unseen)
    log_absent = np.outer(np.log(alpha), seen) + np.outer(np.log1p(-alpha), unseen)
    return from_categories(sightings, log_ratio, log_absent, log_prior, _N_RATE_QUANTILES)


def _own_rates(rate: float, spread: float, trials: int = 0) -> list[tuple[float, float]]:
    """Quadrature for a node's own rate: its mean in each cell of a beta distribution, and the log weight.

    The cells are equally wide in arcsin √rate, where a share of `trials` has the standard error
    1 / (2·√trials), and are at most about two such errors wide.
    """
    own, weight = np.array([rate]), np.ones(1)
    if spread > _MIN_SPREAD and 0 < rate < 1:
        a, b = rate * (1 / spread - 1), (1 - rate) * (1 / spread - 1)
        low, high = np.arcsin(np.sqrt(betaincinv(a, b, [_TAIL, 1 - _TAIL])))
        n_cells = int(np.clip((high - low) * trials**0.5, *_N_CELLS))
        edges = np.r_[0, np.sin(np.linspace(low, high, n_cells + 1)[1:-1]) ** 2, 1]
        mass, moment = np.diff(betainc(a, b, edges)), rate * np.diff(betainc(a + 1, b, edges))
        own, weight = moment[mass > 0] / mass[mass > 0], mass[mass > 0]
    return list(zip(own.clip(1e-30, 1 - 1e-16), np.log(weight), strict=True))


def from_categories(
    table: Ints, log_ratio: Floats, log_absent: Floats, log_prior: Floats, n_quantiles: int
) -> Likelihood:
    """The likelihood, averaged over each node's own rates. `table[i, c]` of i's pairs are in category c.

    A node's rates are one of several sets, and set s has `log_prior[s]`. Under it, an absent pair falls in
    category c with the log-probability `log_absent[s, c]`, up to a term that all sets share. For a link it is
    `log_ratio[s, c]` more. The sets at `n_quantiles` quantiles of a node's posterior stand for all.
    """
    # Nodes with the same counts share a row.
    row = pd.DataFrame(table).groupby(list(range(table.shape[1]))).ngroup().to_numpy()
    rows = table[np.unique(row, return_index=True)[1]]
    # Each set's posterior for each row, with the row's share of links profiled out.
    tilts = np.column_stack([_saddlepoint_tilts(rows, ratio) for ratio in log_ratio])
    log_posterior = log_prior + rows @ log_absent.T
    for which, ratio in enumerate(log_ratio):
        tilt = tilts[:, [which]]
        log_posterior[:, which] += np.vecdot(rows, np.logaddexp(log_expit(-tilt), log_expit(tilt) + ratio))

    @cache
    def binomial(trials: int, log_odds: float) -> tuple[int, Floats]:
        """The first count that is not negligible, and the binomial probabilities from there on."""
        if trials <= _MAX_DIRECT_TRIALS:
            return 0, np.exp(
                _log_binomial_coefficients(trials)
                + log_odds * np.arange(trials + 1)
                + trials * log_expit(-log_odds)
            )
        start, pmf = count_pmf(trials, expit(-abs(log_odds)), 0, _MIN_PROBABILITY)
        return (start, pmf) if log_odds <= 0 else (trials - start - len(pmf) + 1, pmf[::-1])

    degrees, values = [], []
    for counts, tilt, chosen in zip(
        rows.tolist(), tilts.tolist(), _representative_rates(log_posterior, tilts, n_quantiles), strict=True
    ):
        parts = {s: _row_likelihood(counts, log_ratio[s], tilt[s], binomial) for s in set(chosen)}
        degrees.append(np.concatenate([parts[s][0] for s in parts]))
        values.append(np.concatenate([parts[s][1] * chosen.count(s) for s in parts]))
    true, columns = np.unique(np.concatenate(degrees), return_inverse=True)
    starts = np.cumsum([0, *map(len, degrees)])
    nearest = columns[starts[:-1]]
    matrix = sparse.csr_array((np.concatenate(values), columns, starts), (len(rows), len(true)))
    matrix.sum_duplicates()
    return likelihood_from_rows(matrix, single_degrees(true), np.bincount(row), row, nearest)


@cache
def _log_binomial_coefficients(trials: int) -> Floats:
    successes = np.arange(trials + 1)
    return -np.log(trials + 1) - betaln(successes + 1, trials - successes + 1)


def _representative_rates(log_posterior: Floats, tilts: Floats, n_quantiles: int) -> list[list[int]]:
    """For each row, the sets of rates at evenly spaced posterior quantiles of the degree they imply."""
    order = np.argsort(tilts, axis=1, kind="stable")
    running = np.take_along_axis(softmax(log_posterior, axis=1), order, axis=1).cumsum(axis=1)
    places = [(running < (i + 0.5) / n_quantiles).sum(axis=1) for i in range(n_quantiles)]
    return list(np.take_along_axis(order, np.column_stack(places), axis=1).tolist())


def _saddlepoint_tilts(rows: Ints, log_ratio: Floats) -> Floats:
    """For each row, about the likeliest log-odds that a pair is linked; on a grid, to share binomials."""
    partners = rows.sum(axis=1)
    log_odds, step = np.zeros(len(rows)), 16.0
    while step >= 1 / 64:  # bisection on: links expected after the data = links expected before
        linked = (rows * expit(log_odds[:, None] + log_ratio)).sum(axis=1)
        log_odds += np.where(linked + 0.5 > (partners + 1) * expit(log_odds), step, -step)
        step /= 2
    return log_odds


def _row_likelihood(
    counts: list[int], log_ratio: Floats, tilt: float, binomial: Callable[[int, float], tuple[int, Floats]]
) -> tuple[Ints, Floats]:
    """One row's plausible degrees, and their likelihood: the tilted posterior over the tilted prior."""
    start, posterior = 0, np.ones(1)
    for trials, ratio in zip(counts, log_ratio.tolist(), strict=True):
        if trials:
            first, pmf = binomial(trials, tilt + ratio)
            start, posterior = start + first, np.convolve(posterior, pmf)
            posterior[posterior < _MIN_PROBABILITY] = 0
    first, prior = binomial(sum(counts), tilt)
    degree = np.arange(max(start, first), min(start + len(posterior), first + len(prior)))
    degree = degree[prior[degree - first] > _MIN_PROBABILITY]
    values = posterior[degree - start] / prior[degree - first]
    keep = values > 1e-9 * values.max()
    return degree[keep], values[keep]
