"""The candidate that keeps to the error model of `reconstruct`, and adds what the reference knows.

A node's likelihood, `log_likelihood`, takes in its checked pairs. It replaces the node's row of A, and goes
through the priors of the default method.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood, likelihood_from_rows
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.error_rates import ErrorRates, noise, shifted_degree
from degrecon_core.routes.reference.candidate import Candidate, Stratum, loo_log_density
from degrecon_core.routes.reference.overlay import Overlay

_TINY = 1e-300  # keeps logarithms and ratios finite

_ALMOST_ZERO = 1e-8  # stands in for a rate or a spread of 0, so that one formula serves


def fit_error_model(
    overlay: Overlay,
    strata: list[Stratum],
    rates: ErrorRates,
    pilot_draws: Ints,
    rng: np.random.Generator,
    enrichment: float = 1.0,
) -> Candidate:
    """Posterior draws of the unchecked links under the error model, at `rates` that are taken as exact.

    `pilot_draws` (draws × nodes) are rough draws of the same links, which say what degrees to consider.
    `enrichment` is how many times likelier a checked pair is to be a link than its nodes suggest.
    """
    counts = np.array([(part.checked, part.links, part.unchecked) for part in strata])
    checked, known, unchecked = counts.sum(axis=0)
    partners, detected = checked + unchecked, strata[0].checked + strata[0].unchecked
    # Checked partners that are hubs hold more of a node's links, as a larger number of average ones would.
    effective_checked = np.round(partners * _expected_checked_share(overlay, rates, enrichment)).astype(
        np.int64
    )
    effective_checked = np.where(unchecked > 0, np.clip(effective_checked, known, partners - 1), checked)
    pilot_mean = pilot_draws.mean(axis=0)
    # Consider up to twice as many unchecked links as are at all likely.
    max_links = np.minimum(2 * (pilot_mean + 4 * pilot_draws.std(axis=0)) + 10, unchecked)

    # Nodes with the same counts share a row, which is worked out for the first of them.
    data = np.vstack([counts.reshape(-1, len(known)), effective_checked]).T
    _, first, row, sizes = np.unique(data, axis=0, return_index=True, return_inverse=True, return_counts=True)
    row_max_links = np.zeros(len(first), dtype=np.int64)
    np.maximum.at(row_max_links, row, max_links.astype(np.int64))
    joint, weighted = [], []
    for node, extra in zip(first, row_max_links.tolist(), strict=True):
        joint.append(log_likelihood(counts[:, :, node], extra, pilot_mean[node], rates))
        # Count the ways to place the other links as if `effective_checked` pairs had been checked.
        more = np.arange(extra + 1)
        ways = _log_binomial(partners[node] - effective_checked[node], more) - _log_binomial(
            unchecked[node], more
        )
        weighted.append(joint[-1] + ways)
    width = int((known[first] + row_max_links).max()) + 1
    matrix, _ = _scaled_rows(weighted, known[first], width)
    likelihood = likelihood_from_rows(matrix, single_degrees(np.arange(width)), sizes, row, known[first])
    degrees = replace(from_sequence(detected), partners=int(partners.max()))
    posterior = BayesPosterior(Observation(degrees, rates, not overlay.directed), likelihood)
    mass = rng.permutation(posterior.draws.mass) + _TINY

    def log_marginal(logs: list[Floats], start: Ints) -> Floats:
        scaled, peaks = _scaled_rows(logs, start, width)
        return np.log(scaled[:, likelihood.cells.start] @ mass.T + _TINY).T + peaks

    # P(checked pairs | measurement) = P(both) / P(measurement), and the last is P(both) with nothing checked.
    scored = np.flatnonzero(checked)
    strata_sizes = np.array([detected, partners - detected]).T[scored]
    kinds, example, kind = np.unique(strata_sizes, axis=0, return_index=True, return_inverse=True)
    measured = [
        log_likelihood(np.pad(pairs[:, None], ((0, 0), (2, 0))), min(width - 1, pairs.sum()), typical, rates)
        for pairs, typical in zip(kinds, (known + pilot_mean)[scored[example]], strict=True)
    ]
    both = log_marginal(joint, known[first])[:, row[scored]]
    held_out = loo_log_density(both - log_marginal(measured, np.zeros_like(example))[:, kind])
    # The rates were fitted to the same nodes. As in Akaike's criterion, each costs 1.
    n_fitted = 2 + np.count_nonzero([rates.alpha_spread, rates.beta_spread])
    links = _draw_degrees(likelihood, mass, rng) - known.astype(np.int32)
    return Candidate(links, held_out - n_fitted / len(scored))


def _expected_checked_share(overlay: Overlay, rates: ErrorRates, enrichment: float) -> Floats:
    """The share of each node's links expected among its checked pairs, if partners draw links by degree.

    A partner's degree is estimated by moments, and shrunk towards the mean by its reliability: the share of
    the variance between partners that is not the measurement's noise.
    """
    columns, partners = overlay.possible.columns, int(overlay.possible.rows.sum())
    degree = np.maximum(shifted_degree(overlay.partner_degree, partners, rates), 0)
    mean, variance = degree[columns].mean(), degree[columns].var()
    reliability = max(variance - float(noise(min(mean, partners), partners, rates)) ** 2, 0) / (variance or 1)
    expected_degree = mean + reliability * (degree - mean)
    inside, everywhere = (
        (pairs @ expected_degree)[overlay.possible.rows] for pairs in (overlay.checked, overlay.possible)
    )
    return enrichment * inside / np.maximum(everywhere + (enrichment - 1) * inside, _TINY)


def _scaled_rows(logs: list[Floats], start: Ints, width: int) -> tuple[sparse.csr_array, Floats]:
    """A matrix with exp(logs[i] − its maximum) in row i from column start[i] on; and those maxima."""
    peaks = np.array([values.max() if np.isfinite(values).any() else 0 for values in logs])
    lengths = list(map(len, logs))
    values = np.exp(np.concatenate(logs) - np.repeat(peaks, lengths))
    ends = np.cumsum([0, *lengths])
    columns = np.arange(ends[-1]) + np.repeat(start - ends[:-1], lengths)
    return sparse.csr_array((values, columns, ends), (len(logs), width)), peaks


def _draw_degrees(likelihood: Likelihood, mass: Floats, rng: np.random.Generator) -> Ints:
    """Draws × nodes: each node's degree by Bayes' rule, under each draw of the degree distribution."""
    matrix, draw = likelihood.matrix, np.arange(len(mass))[:, None]
    degrees = np.empty((len(mass), len(likelihood.row)), dtype=np.int32)
    for row, nodes in enumerate(np.split(np.argsort(likelihood.row), np.cumsum(likelihood.count)[:-1])):
        part = slice(matrix.indptr[row], matrix.indptr[row + 1])
        cells = matrix.indices[part]
        cumulative = np.cumsum(mass[:, cells] * matrix.data[part], axis=1)
        # The CDF of draw s is laid over s … s + 1, so that one search serves all draws.
        laid_out = (draw + cumulative / cumulative[:, -1:]).ravel()
        found = np.searchsorted(laid_out, draw + rng.random((len(mass), len(nodes)))) - draw * len(cells)
        degrees[:, nodes] = likelihood.cells.start[cells[np.clip(found, 0, len(cells) - 1)]]
    return degrees


def log_likelihood(counts: Ints, max_links: int, typical: float, rates: ErrorRates) -> Floats:
    """log P(a node's detections, and which checked pairs are links), for 0 … `max_links` unchecked links.

    `counts` has a row for its detected pairs and one for its undetected: checked, links among those, and
    unchecked. `typical` is a likely number of unchecked links, around which the result is most precise.

    Say that the node has k links among n partners, of which c lie among its D unchecked detected pairs and m
    among its U unchecked undetected ones. All sets of k partners are equally likely, so the likelihood is

        Σ C(D, c) · C(U, m) / C(n, k) · E[β^missed · (1 − β)^caught] · E[α^false · (1 − α)^absent]

    over all c and m with the right sum. The node's own α and β have beta distributions, as in A, so each mean
    is a ratio of rising factorials. That leaves a factor in c, one in m and one in c + m: the sum is a
    convolution.
    """
    (detected, caught, unchecked_detected), (undetected, missed, unchecked_undetected) = counts
    degree, partners = caught + missed + np.arange(max_links + 1), counts[:, ::2].sum()
    false_shape, absent_shape = _beta_shapes(rates.alpha, rates.alpha_spread)
    missed_shape, caught_shape = _beta_shapes(rates.beta, rates.beta_spread)

    def factor(links: int, gaps: int, pairs: int, link_shape: float, gap_shape: float) -> Floats:
        more = np.arange(min(pairs, max_links) + 1)
        return (
            _log_binomial(pairs, more)
            + _log_rising_factorial(link_shape, links + more)
            + _log_rising_factorial(gap_shape, gaps + pairs - more)
        )

    by_sum = -(
        _log_binomial(partners, degree)
        + _log_rising_factorial(missed_shape + caught_shape, degree)
        + _log_rising_factorial(false_shape + absent_shape, partners - degree)
    )
    factors = [
        factor(caught, detected - caught, unchecked_detected, caught_shape, false_shape),
        factor(missed, undetected - missed, unchecked_undetected, missed_shape, absent_shape),
    ]
    # Exponential tilting: moving a line from one log factor to the others keeps them from underflowing.
    slope = np.diff(by_sum)[min(int(typical), max_links - 1)] if max_links else 0
    factors = [values + slope * np.arange(len(values)) for values in factors]
    summed = np.convolve(*(np.exp(values - values.max()) for values in factors))[: len(by_sum)]
    with np.errstate(divide="ignore"):
        return np.log(summed) + sum(map(np.max, factors)) + by_sum - slope * np.arange(len(by_sum))


def _beta_shapes(rate: float, spread: float) -> tuple[float, float]:
    """The shapes a and b of the beta distribution with mean `rate` and 1 / (a + b + 1) = `spread`."""
    rate, total = float(np.clip(rate, _ALMOST_ZERO, 1 - _ALMOST_ZERO)), 1 / max(spread, _ALMOST_ZERO) - 1
    return rate * total, (1 - rate) * total


def _log_rising_factorial(start: float, steps: Ints) -> Floats:
    """log(start · (start + 1) ⋯ (start + steps − 1))."""
    return gammaln(start + steps) - gammaln(start)


def _log_binomial(total: int, chosen: Ints) -> Floats:
    """log C(total, chosen); −∞ where there is no such choice."""
    return gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1)
