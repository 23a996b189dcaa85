"""The candidate that keeps to the error model of `reconstruct`, and adds what the reference knows.

Each node's likelihood (`splits.py`) goes through the priors of the default method, in place of its row of A.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.likelihood import Likelihood, tidied
from degrecon_core.estimators.cells import single_degrees
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.error_rates import ErrorRates, noise, shifted_degree
from degrecon_core.routes.reference.calibration import Stratum
from degrecon_core.routes.reference.candidate import Candidate, leave_one_out
from degrecon_core.routes.reference.overlay import Overlay
from degrecon_core.routes.reference.splits import log_chance, log_choose

_FLOOR = 1e-300  # keeps logarithms and ratios finite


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
