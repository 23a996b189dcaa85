"""A weighted mixture of posteriors."""

import numpy as np
import pytest

import degrecon_core as dr
from degrecon_core.estimators.mixture import MixturePosterior
from degrecon_core.model.distribution import earth_movers

DEGREES = np.random.default_rng(1).poisson(10, 300)
LOW, HIGH = (dr.reconstruct(DEGREES, dr.ErrorRates(0, beta)).solution.posterior for beta in (0.1, 0.5))


def mean_and_deviation(distribution):
    degree, share = distribution
    return share @ degree, np.sqrt(share @ degree**2 - (share @ degree) ** 2)


def test_a_part_with_all_the_weight_is_returned_as_it_is():
    mixed, edges = MixturePosterior([LOW, HIGH], [0, 2]), np.arange(60)
    assert earth_movers(mixed.estimate(), HIGH.estimate()) == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(mixed.histograms().below(edges), HIGH.histograms().below(edges))
    np.testing.assert_allclose(mixed.node_estimates(), HIGH.node_estimates())
    assert mixed.observation is HIGH.observation and mixed.n_nodes() == (300, 300, 300)


def test_the_estimate_lies_between_the_parts_and_is_no_wider():
    parts = np.array([mean_and_deviation(part.estimate()) for part in (LOW, HIGH)])
    mixed = MixturePosterior([LOW, HIGH], [0.75, 0.25]).estimate()
    assert mean_and_deviation(mixed) == pytest.approx([0.75, 0.25] @ parts, rel=0.02)
    np.testing.assert_allclose(mixed.probability * 300, np.round(mixed.probability * 300), atol=1e-9)


def test_the_draws_and_the_nodes_follow_the_weights():
    mixed = MixturePosterior([LOW, HIGH], [0.75, 0.25])
    assert (mixed.histograms().moments()[0] > 15).mean() == 0.25
    _, low, high = mixed.node_estimates()
    below = 1 - np.array([mixed.at_least(degree + 1) for degree in range(60)])
    np.testing.assert_array_equal([low, high], [(below < share).sum(axis=0) for share in (0.05, 0.95)])
