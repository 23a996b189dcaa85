"""Edge lists, which omit the nodes that showed no link."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from benchmarks.edge_lists import as_edge_list, run
from degrecon_core.analysis.analysis import Analysis
from degrecon_core.analysis.inputs import Measured
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.error_rates import chance_of_no_link
from degrecon_core.model.network import as_network
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings
from tests.estimators.invariants import check
from tests.messages import the_warning

TRUE = as_network(nx.barabasi_albert_graph(3000, 2, seed=1))
RATES = dr.ErrorRates(1.3e-4, 0.6)
LISTED = as_edge_list(dr.perturb(TRUE, RATES, 1))


def error(distribution, degrees):
    return earth_movers(distribution, empirical(degrees))


@pytest.mark.parametrize(
    "rates",
    [
        dr.ErrorRates(0.02, 0.6),
        dr.ErrorRates(0, 1),
        dr.ErrorRates(0.02, 0.6, alpha_spread=0.1, beta_spread=0.3),
    ],
)
def test_the_chance_of_no_link_is_the_first_row_of_a(rates):
    np.testing.assert_allclose(chance_of_no_link(np.arange(40.0), 39, rates), dr.error_matrix(40, rates)[0])


def test_a_regular_graph_gets_its_horvitz_thompson_total():
    """Without false links, a node of degree 3 is listed with chance 1 − β³."""
    rates = dr.ErrorRates(0, 0.7)
    fit = dr.reconstruct(as_edge_list(dr.perturb(nx.random_regular_graph(3, 6000, seed=1), rates, 1)), rates)
    assert fit.n_nodes.estimate == pytest.approx(fit.observed.n_nodes / (1 - 0.7**3), rel=0.02)


@pytest.mark.parametrize("given", [{"alpha": RATES.alpha, "beta": 0.6}, {"fdr": 0.195, "recall": 0.4}])
def test_the_total_and_the_histogram_are_recovered(given):
    fit = dr.correct(LISTED, **given)
    check(fit)
    assert LISTED.n_nodes < 2600 < fit.n_nodes.low <= 3000 <= fit.n_nodes.high < 3400
    assert error(fit.distribution, TRUE.degrees()) < error(fit.detected, TRUE.degrees()) / 4
    assert fit.rates.alpha == pytest.approx(RATES.alpha, rel=0.15) and not fit.warnings
    assert earth_movers(fit.fit_test.expected, fit.detected) < 0.05


def test_a_stated_total_or_the_keyword_overrides_the_choice():
    assert dr.correct(LISTED, alpha=RATES.alpha, beta=0.6, n_nodes=3000).n_nodes == (3000, 3000, 3000)
    whole = dr.reconstruct(LISTED, RATES, complete=True)
    assert (
        whole.n_nodes == (LISTED.n_nodes,) * 3
        and "complete" in the_warning(whole.warnings, "rates-do-not-fit").options
    )
    bare = dr.reconstruct(LISTED.degrees(), RATES, complete=False)
    assert bare.n_nodes == dr.reconstruct(LISTED, RATES).n_nodes


def test_nodes_listed_without_a_link_are_not_counted_twice():
    more = replace(LISTED, names=LISTED.names.append(LISTED.names[:200] + "x"))
    assert dr.reconstruct(more, RATES).n_nodes.estimate == pytest.approx(3000, rel=0.04)


@pytest.mark.parametrize("method", ["tsvd", "nnls"])
def test_the_papers_methods_get_the_estimated_zeros(method):
    fit = dr.reconstruct(LISTED, RATES, method, cutoff=0.3)
    filled = dr.reconstruct(dr.read_network(LISTED, n_nodes=fit.n_nodes.estimate), RATES, method, cutoff=0.3)
    np.testing.assert_allclose(fit.probability, filled.probability)


@pytest.mark.parametrize("mode", ["out", "in"])
def test_a_directed_node_is_unseen_only_without_links_either_way(mode):
    true = as_network(nx.gnm_random_graph(3000, 7500, seed=1, directed=True))
    fit = dr.reconstruct(as_edge_list(dr.perturb(true, RATES, 1)), RATES, mode=mode)
    assert fit.observed.n_nodes < 2800 and fit.n_nodes.estimate == pytest.approx(3000, rel=0.03)
    assert error(fit.distribution, true.degrees(mode)) < error(fit.detected, true.degrees(mode)) / 4


@pytest.mark.parametrize("mode", ["out", "in"])
def test_each_side_of_a_bipartite_list_has_its_own_total(mode):
    true = dr.read_network(
        [(f"u{u}", f"v{v}") for u, v in nx.bipartite.gnmk_random_graph(800, 1200, 4000, 1).edges],
        pairs="bipartite",
    )
    rates = dr.ErrorRates(3e-4, 0.6)
    seen = dr.perturb(true, rates, 1)
    listed = dr.read_network(
        list(zip(seen.names[seen.source], seen.names[seen.target], strict=True)), pairs="bipartite"
    )
    total, fit = true.side(mode).sum(), dr.reconstruct(listed, rates, mode=mode)
    assert fit.observed.n_nodes < 0.93 * total and fit.n_nodes.estimate == pytest.approx(total, rel=0.04)


def test_repeats_lack_only_the_nodes_that_none_of_them_saw():
    rates = dr.ErrorRates(3e-5, 0.75)
    fit = dr.reconstruct([as_edge_list(dr.perturb(TRUE, rates, seed)) for seed in (1, 2)], rates)
    assert fit.observed.n_nodes < 2700 and fit.n_nodes.estimate == pytest.approx(3000, rel=0.04)


def test_the_counts_allow_for_the_false_links_of_unseen_nodes():
    rates = dr.ErrorRates(3e-4, 0.7)
    listed = as_edge_list(dr.perturb(TRUE, rates, 1))
    counts, naive = (dr.correct_counts(net, rates) for net in (listed, replace(listed, complete=True)))
    assert counts.links.low < TRUE.n_edges < counts.links.high and naive.links.low > TRUE.n_edges


def test_the_largest_alpha_of_a_warning_is_accepted(data):
    enron = dr.read_network(data / "networks/email-Enron.txt.gz")
    test = dr.reconstruct(enron, dr.ErrorRates(2e-4, 0.1)).fit_test
    assert (
        test.rejected and not dr.reconstruct(enron, dr.ErrorRates(test.largest_alpha, 0.1)).fit_test.rejected
    )


def test_a_false_discovery_rate_that_is_too_high_is_offered_one_that_fits():
    ring = dr.read_network(list(nx.circulant_graph(500, [1, 2]).edges) + [(i, i + 500) for i in range(500)])
    for known in (Knowledge(fdr=0.5, recall=1), Knowledge(precision=0.5, recall=1)):
        analysis = Analysis((Measured("ring", ring, ReadOptions()),), known, Settings(errors="independent"))
        ((_, changes),) = analysis.fit.warnings[0].fixes
        assert analysis.fit.fit_test.rejected and "α" not in analysis.fit.warnings[0]
        assert changes.keys() < known.keywords().keys()
        assert not dr.correct(ring, recall=1, **changes, errors="independent").fit_test.rejected


def test_the_power_grid_is_corrected_and_covered(data):
    true = dr.read_network(data / "networks/power.gml")
    runs = [run(true, 0.6, seed, by_fdr=False) for seed in range(4)]
    assert all(each["corrected"] < each["detected"] / 2 and not each["rejected"] for each in runs)
    assert np.mean([each["CDF"] for each in runs]) > 0.7


@pytest.mark.parametrize(
    "rates",
    [(0, 0), (0, 0.999), (1e-12, 0.5), (0.5, 0), (0.9, 0.9), (1, 1), (0, 0.999999), (0.3, 0.699)],
    ids=str,
)
@pytest.mark.parametrize(
    "links", [[(0, 1)], [(0, 0), (1, 1)], [(2 * i, 2 * i + 1) for i in range(50)]], ids=len
)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_extreme_lists_give_a_valid_result(links, rates, directed):
    check(dr.correct(links, alpha=rates[0], beta=rates[1], directed=directed))
