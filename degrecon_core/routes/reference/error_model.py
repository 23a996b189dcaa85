"""The candidate that keeps to the error model of `reconstruct`, and adds what the reference knows.

Each node's likelihood (`splits.py`) goes through the priors of the default method, in place of its row of A.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood, tidied
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.error_rates import ErrorRates, noise, shifted_degree
from degrecon_core.routes.reference.candidate import Candidate, Stratum, leave_one_out
from degrecon_core.routes.reference.overlay import Overlay

_FLOOR = 1e-300  # keeps logarithms and ratios finite

_ALMOST_ZERO = 1e-8  # stands in for a rate or a spread of 0, so that one formula serves


def modelled(
    overlay: Overlay,
    strata: list[Stratum],
    rates: ErrorRates,
    guesses: Ints,
    rng: np.random.Generator,
    enrichment: float = 1.0,
) -> Candidate:
    """Draws at these rates, taken as exact.

    `guesses` (draws × nodes) are rough draws of the unchecked links, which say what degrees to consider.
    `enrichment` is how many times likelier a checked pair is to be a link than its nodes suggest.
    """
    counts = np.array([(part.checked, part.links, part.unchecked) for part in strata])
    checked, known, unchecked = counts.sum(axis=0)
    partners, detected = checked + unchecked, strata[0].checked + strata[0].unchecked
    # Checked partners that are hubs hold more of a node's links, as a larger number of average ones would.
    worth = np.round(partners * _checked_share(overlay, rates, enrichment)).astype(np.int64)
    worth = np.where(unchecked > 0, np.clip(worth, known, partners - 1), checked)
    guess = guesses.mean(axis=0)
    most = np.minimum(2 * (guess + 4 * guesses.std(axis=0)) + 10, unchecked)  # twice what is at all likely

    # Nodes with the same counts share a row, which is worked out for the first of them.
    data = np.vstack([counts.reshape(-1, len(known)), worth]).T
    _, first, row, sizes = np.unique(data, axis=0, return_index=True, return_inverse=True, return_counts=True)
    reach = np.zeros(len(first), dtype=np.int64)
    np.maximum.at(reach, row, most.astype(np.int64))
    joint, weighted = [], []
    for node, extra in zip(first, reach.tolist(), strict=True):
        joint.append(log_chance(counts[:, :, node], extra, guess[node], rates))
        # Count the ways to place the other links as if `worth` pairs had been checked.
        more = np.arange(extra + 1)
        ways = log_choose(partners[node] - worth[node], more) - log_choose(unchecked[node], more)
        weighted.append(joint[-1] + ways)
    width = int((known[first] + reach).max()) + 1
    matrix, _ = _rows(weighted, known[first], width)
    likelihood = tidied(matrix, single_degrees(np.arange(width)), sizes, row, known[first])
    degrees = replace(from_sequence(detected), partners=int(partners.max()))
    posterior = BayesPosterior(Observation(degrees, rates, not overlay.directed), likelihood)
    mass = rng.permutation(posterior.draws.mass) + _FLOOR

    def under_draws(logs: list[Floats], start: Ints) -> Floats:
        scaled, peaks = _rows(logs, start, width)
        return np.log(scaled[:, likelihood.cells.start] @ mass.T + _FLOOR).T + peaks

    # P(checked pairs | measurement) = P(both) / P(measurement), and the last is P(both) with nothing checked.
    scored = np.flatnonzero(checked)
    strata_sizes = np.array([detected, partners - detected]).T[scored]
    kinds, example, kind = np.unique(strata_sizes, axis=0, return_index=True, return_inverse=True)
    measured = [
        log_chance(np.pad(pairs[:, None], ((0, 0), (2, 0))), min(width - 1, pairs.sum()), typical, rates)
        for pairs, typical in zip(kinds, (known + guess)[scored[example]], strict=True)
    ]
    both = under_draws(joint, known[first])[:, row[scored]]
    held_out = leave_one_out(both - under_draws(measured, np.zeros_like(example))[:, kind])
    # The rates were fitted to the same nodes. As in Akaike's criterion, each costs 1.
    n_fitted = 2 + np.count_nonzero([rates.alpha_spread, rates.beta_spread])
    links = _draw_degrees(likelihood, mass, rng) - known.astype(np.int32)
    return Candidate(links, held_out - n_fitted / len(scored))


def _checked_share(overlay: Overlay, rates: ErrorRates, enrichment: float) -> Floats:
    """The share of each node's links expected among its checked pairs, if partners draw links by degree."""
    columns, partners = overlay.possible.columns, int(overlay.possible.rows.sum())
    degree = np.maximum(shifted_degree(overlay.partner_degree, partners, rates), 0)
    mean, variance = degree[columns].mean(), degree[columns].var()
    # Of the differences between partners, keep the share that is not the measurement's noise.
    reliability = max(variance - float(noise(min(mean, partners), partners, rates)) ** 2, 0) / (variance or 1)
    pull = mean + reliability * (degree - mean)
    inside, everywhere = (
        (pairs @ pull)[overlay.possible.rows] for pairs in (overlay.checked, overlay.possible)
    )
    return enrichment * inside / np.maximum(everywhere + (enrichment - 1) * inside, _FLOOR)


def _rows(logs: list[Floats], start: Ints, width: int) -> tuple[sparse.csr_array, Floats]:
    """A matrix with these logarithms from column `start` on and rows that peak at 1; and the log peaks."""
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
        running = np.cumsum(mass[:, cells] * matrix.data[part], axis=1)
        # The CDF of draw s is laid over s … s + 1, so that one search serves all draws.
        laid_out = (draw + running / running[:, -1:]).ravel()
        found = np.searchsorted(laid_out, draw + rng.random((len(mass), len(nodes)))) - draw * len(cells)
        degrees[:, nodes] = likelihood.cells.start[cells[np.clip(found, 0, len(cells) - 1)]]
    return degrees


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
