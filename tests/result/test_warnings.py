"""The test of fit and the warnings: quiet under the true model, and clear about what is wrong."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from degrecon_core import ErrorRates, perturb, reconstruct
from degrecon_core.estimators.goodness import LEVEL, p_value
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.network import as_network
from degrecon_core.studies.setups import PAPER_SETUPS
from tests.estimators.invariants import check
from tests.messages import codes, the_warning

RATES = ErrorRates(0.05, 0.2)
SPARSE = as_network(nx.barabasi_albert_graph(1000, 2, seed=1))
BOTH_SPREADS = ["alpha_spread", "beta_spread"]


def warnings_for(true, rates, stated=None, **options):
    return reconstruct(perturb(true, rates, rng=1), stated or rates, **options).warnings


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(80), nx.complete_graph(40), nx.random_regular_graph(4, 100, seed=1)], ids=str
)
def test_false_alarms_stay_under_the_level_at_the_edge_of_the_model(graph):
    true = as_network(graph)
    p_values = [p_value(Observation(as_degrees(perturb(true, RATES, seed)), RATES)) for seed in range(100)]
    assert np.mean(np.array(p_values) < LEVEL) <= LEVEL


def test_no_warnings_on_the_paper_setups():
    assert not any(warnings_for(setup.true_network(1), setup.rates) for setup in PAPER_SETUPS.values())


def test_an_impossible_alpha_is_named_with_the_largest_that_fits():
    seen = perturb(SPARSE, ErrorRates(0.002, 0.2), rng=1)
    fit = reconstruct(seen, RATES)
    largest = fit.fit_test.largest_alpha
    warning = the_warning(fit.warnings, "rates-do-not-fit")
    assert " 50," in warning and f" {largest:g}." in warning  # the false links per node, and the limit
    assert 0.002 <= largest <= seen.degrees().mean() / 999
    rejected = [reconstruct(seen, ErrorRates(largest * times, 0.2)).fit_test.rejected for times in (1, 1.2)]
    assert rejected == [False, True]


@pytest.mark.parametrize(
    ("true", "rates", "stated", "code", "options"),
    [
        (nx.complete_graph(50), ErrorRates(0, 0), ErrorRates(0.01, 0.5), "rates-do-not-fit", ["beta_spread"]),
        (
            nx.random_regular_graph(20, 200, seed=1),
            ErrorRates(0, 0.02),
            ErrorRates(0.01, 0.3),
            "rates-do-not-fit",
            BOTH_SPREADS,
        ),
        (SPARSE, ErrorRates(0.05, 0.2, alpha_spread=0.02), RATES, "rates-do-not-fit", BOTH_SPREADS),
        (nx.gnp_random_graph(100, 0.2, seed=1), ErrorRates(0.45, 0.45), None, "rates-near-chance", []),
        (nx.barabasi_albert_graph(60, 2, seed=1), ErrorRates(0.07, 0.8), None, "little-information", []),
        (nx.gnp_random_graph(100, 0.2, seed=1), ErrorRates(0.9, 0.9), None, "rates-worse-than-chance", []),
    ],
)
def test_causes(true, rates, stated, code, options):
    assert list(the_warning(warnings_for(true, rates, stated), code).options) == options


@pytest.mark.parametrize("method", ESTIMATORS)
def test_an_edge_list_without_its_isolated_nodes(method):
    degrees = perturb(nx.random_labeled_tree(3000, seed=1), ErrorRates(1e-5, 0.4), rng=1).degrees()
    listed = degrees[degrees > 0]
    assert "complete" in reconstruct(listed, ErrorRates(1e-5, 0.4), method).warnings[0].options
    absurd = reconstruct(listed, ErrorRates(0.5, 0.4), method)
    check(absurd)
    assert absurd.fit_test.largest_alpha == pytest.approx(listed.mean() / len(listed), rel=0.1)


def test_a_harmful_cutoff_is_called_out():
    true = PAPER_SETUPS["random"].true_network(1)
    assert "method-does-harm" in codes(warnings_for(true, RATES, method="tsvd", cutoff=1e-6))


def test_the_test_allows_for_standard_errors():
    seen, stated = perturb(nx.empty_graph(300), RATES, rng=1), replace(RATES, alpha=0.06)
    assert reconstruct(seen, stated).fit_test.rejected
    assert not reconstruct(seen, replace(stated, alpha_se=0.007)).fit_test.rejected


def test_a_spike_of_empty_nodes_rules_out_an_alpha_that_would_fill_it():
    # At one false link a node, 45 nodes of degree 0 would come with about as many of degree 1.
    degrees = np.concatenate([np.zeros(45), np.random.default_rng(1).poisson(14, 175)])
    assert [reconstruct(degrees, ErrorRates(alpha, 0.2)).fit_test.rejected for alpha in (0.005, 1e-5)] == [
        True,
        False,
    ]
