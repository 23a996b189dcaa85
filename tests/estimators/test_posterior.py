"""The sampler against quadrature, and the views of the posterior against each other."""

import networkx as nx
import numpy as np
import pytest
from scipy.special import softmax

from degrecon_core import ErrorRates, perturb, reconstruct
from degrecon_core.estimators.bayes.likelihood import coarsen, from_degrees
from degrecon_core.estimators.bayes.priors import Priors
from degrecon_core.estimators.bayes.sampling import draw_distributions
from degrecon_core.model.degrees import as_degrees

RATES = ErrorRates(0.05, 0.3)


def test_draws_match_quadrature_over_two_priors():
    knots = coarsen(from_degrees(as_degrees([2, 3, 3, 4, 4, 5, 5, 6, 8, 9], partners=30), RATES))
    k, theta = knots.degree, np.linspace(-6, 6, 2001)
    priors = Priors(np.array([-k / 4, -((k - 5) ** 2) / 8]), np.array([[k / 10], [k / 3]]), np.log([4, 1]))
    p = softmax(priors.offset[:, None] + theta[:, None] * priors.basis, axis=2)
    weight = softmax(priors.log_weight[:, None] - theta**2 / 2 + np.log(p @ knots.matrix.T) @ knots.count)
    assert 0.2 < weight[0].sum() < 0.8
    mean = (weight * (p @ k)).sum()
    draws = draw_distributions(knots, priors, np.random.default_rng(1))
    assert draws.mean(axis=0) == pytest.approx(np.einsum("mt,mtk->k", weight, p), abs=0.01)
    assert (draws @ k).std() == pytest.approx((weight * (p @ k - mean) ** 2).sum() ** 0.5, rel=0.15)


@pytest.fixture(scope="module")
def case():
    true = nx.barabasi_albert_graph(600, 4, seed=1)
    return reconstruct(perturb(true, RATES, rng=1), RATES), np.array([d for _, d in true.degree()])


def test_nodes_bands_and_moments_agree(case):
    fit, _ = case
    assert fit.nodes["estimate"].mean() == pytest.approx(fit.mean_degree().estimate, abs=0.15)
    (low,), (high,) = fit.binned_band([15, np.inf], 0.5)
    assert low <= fit.hub_probability(15).mean() <= high < 0.2
    assert np.array_equal(fit.binned_band(np.arange(fit.degree[-1] + 2))[1][fit.degree], fit.band()[1])


def test_hub_probabilities_are_calibrated(case):
    fit, true = case
    chance, hub = fit.hub_probability(15), true >= 15
    assert hub[chance > 0.9].mean() > 0.85 and hub[chance < 0.1].mean() < 0.05
    assert chance.sum() == pytest.approx(hub.sum(), rel=0.3)


def test_directed_networks_get_narrower_intervals_than_bare_degrees():
    seen = perturb(nx.gnp_random_graph(200, 0.1, seed=1, directed=True), RATES, rng=1)
    known, unknown = (reconstruct(data, RATES).mean_degree() for data in (seen, seen.degrees()))
    assert 1.15 < (unknown.high - unknown.low) / (known.high - known.low) < 1.7
