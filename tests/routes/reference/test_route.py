"""`correct(data, reference=…)`, against true networks that the method sees only in part."""

from dataclasses import replace
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from scipy import integrate, special, stats

import degrecon_core as dr
from benchmarks.real_sets import RealSet, load, pick_nodes, truth_on
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import Scores, as_network
from degrecon_core.model.node_order import reordered
from degrecon_core.routes.reference import candidate, error_model, learned
from tests.messages import codes, refused, the_warning

RATES = dr.ErrorRates(0.03, 0.3)
TRUE = as_network(nx.barabasi_albert_graph(120, 4, seed=1))
SEEN = dr.perturb(TRUE, RATES, rng=1)
HALF = np.arange(120) % 2 == 0


def error(curve, true, mode="out"):
    return earth_movers(curve, empirical(true.degrees(mode)[true.side(mode)]))


def marked(true, pairs):
    links = {frozenset(link) for link in zip(true.source.tolist(), true.target.tolist(), strict=True)}
    return [(true.names[u], true.names[v], int({u, v} in links)) for u, v in pairs if u != v]


def edge_list(net):
    return replace(truth_on(net, net.degrees() > 0), complete=False)


@pytest.fixture(scope="module")
def fit():
    return dr.correct(SEEN, reference=truth_on(TRUE, HALF))


def test_a_sound_result_is_close_and_carries_no_warning(fit):
    assert error(fit.distribution, TRUE) < error(fit.detected, TRUE) / 2
    assert fit.mean_degree().low <= TRUE.degrees().mean() <= fit.mean_degree().high
    assert fit.warnings == []
    assert fit.rates == dr.rates_from_reference(SEEN, truth_on(TRUE, HALF)).rates
    assert fit.evidence.startswith("Based on 1,770 checked pairs")


def test_known_links_are_kept_and_node_intervals_hold(fit):
    known, nodes, true = truth_on(TRUE, HALF).degrees(), fit.nodes, TRUE.degrees()
    assert all((fit.hub_probability(count)[HALF][known >= count] == 1).all() for count in set(known))
    assert ((nodes["low"] <= true) & (true <= nodes["high"])).mean() > 0.85


def test_the_same_input_gives_the_same_numbers_as_a_network_or_as_pairs(fit):
    again = dr.correct(SEEN, reference=marked(TRUE, combinations(np.flatnonzero(HALF), 2)))
    assert np.array_equal(again.probability, fit.probability)
    assert again.nodes.equals(fit.nodes)


@pytest.mark.parametrize(("directed", "mode"), [(False, "out"), (True, "out"), (True, "in")])
def test_a_fully_checked_network_gives_the_reference(directed, mode):
    true = as_network(nx.gnm_random_graph(40, 120, seed=2, directed=directed))
    fit = dr.correct(dr.perturb(true, RATES, rng=2), reference=true, mode=mode)
    assert error(fit.distribution, true, mode) == pytest.approx(0)
    assert np.array_equal(fit.nodes["low"], true.degrees(mode))
    assert np.allclose(*fit.cdf_band())
    assert fit.warnings == []


@pytest.mark.parametrize("mode", ["out", "in"])
@pytest.mark.parametrize("first_target", [0, 40], ids=["regulators", "bipartite"])
def test_some_senders_checked_against_all_receivers(first_target, mode):
    rng, nodes = np.random.default_rng(3), np.arange(140)
    chance = rng.uniform(0.02, 0.2, 40)
    links = [(u, v) for u, v in product(range(40), range(first_target, 140)) if rng.random() < chance[u]]
    graph = nx.empty_graph(140, nx.DiGraph)
    graph.add_edges_from(links)
    true = replace(as_network(graph), senders=nodes < 40, receivers=nodes >= first_target)
    fit = dr.correct(
        dr.perturb(true, dr.ErrorRates(0.12, 0.2), rng), reference=truth_on(true, nodes < 20), mode=mode
    )
    assert error(fit.distribution, true, mode) < error(fit.detected, true, mode) / 3
    assert len(fit.nodes) == fit.n_nodes.estimate == true.side(mode).sum()


def test_errors_that_depend_on_degree_are_learned():
    """Everyone can name only four contacts, so hubs lose most, and no single β describes that."""
    rng = np.random.default_rng(4)
    graph = nx.expected_degree_graph(rng.uniform(4, 30, 150), seed=4, selfloops=False).to_directed()
    named = nx.empty_graph(150, nx.DiGraph)
    named.add_edges_from((u, v) for u in graph for v in rng.permutation(list(graph[u]))[:4].tolist())
    true, fit = as_network(graph), dr.correct(named, reference=graph.subgraph(range(75)))
    assert error(fit.distribution, true) < error(dr.reconstruct(named, fit.rates).distribution, true) / 2


def test_scores_sharpen_each_nodes_degree():
    seen, truth = dr.perturb(TRUE, dr.ErrorRates(0.15, 0.05), rng=5), truth_on(TRUE, HALF)
    real = np.isin(seen.source * 120 + seen.target, TRUE.source * 120 + TRUE.target)
    strength = np.random.default_rng(5).normal(4.0 * real)
    scored = replace(seen, scores=Scores(seen.source, seen.target, strength, False))
    without, with_scores = (
        np.abs(dr.correct(net, reference=truth).nodes["estimate"] - TRUE.degrees()).mean()
        for net in (seen, scored)
    )
    assert with_scores < 0.7 * without


def test_several_measurements_beat_one(fit):
    scans = [dr.perturb(TRUE, RATES, rng=run) for run in range(1, 6)]
    together = dr.correct(scans, reference=truth_on(TRUE, HALF))
    one, five = (np.abs(result.nodes["estimate"] - TRUE.degrees()).mean() for result in (fit, together))
    assert five < 0.7 * one


def numbers(fit):
    """Everything in a result that must not depend on the order of files, rows or nodes."""
    arrays = fit.degree, fit.probability, *fit.cdf_band(), fit.nodes.drop(columns="observed").sort_index()
    return (
        [np.asarray(array).tolist() for array in arrays],
        fit.rates,
        fit.n_nodes,
        fit.warnings,
        fit.evidence,
    )


UNLIKE = [dr.ErrorRates(0.005, 0.05), dr.ErrorRates(0.06, 0.5), dr.ErrorRates(0.01, 0.4)]


@pytest.mark.parametrize(
    "settings", [{}, {"partners": 120}, {"method": "nnls"}, {"method": "tsvd", "cutoff": 0.5}]
)
def test_measurements_with_unlike_rates_give_one_result_in_any_order(settings):
    scans, reference = (
        [dr.perturb(TRUE, rates, rng=run) for run, rates in enumerate(UNLIKE)],
        truth_on(TRUE, HALF),
    )
    orders = list(permutations(scans))[::2]  # each comes first once
    fits = [dr.correct(list(order), reference=reference, **settings) for order in orders]
    assert numbers(fits[0]) == numbers(fits[1]) == numbers(fits[2])
    assert fits[0].mean_degree().estimate == pytest.approx(TRUE.degrees().mean(), rel=0.1)
    assert fits[0].mean_degree().low <= TRUE.degrees().mean() <= fits[0].mean_degree().high
    for fit, order in zip(fits, orders, strict=True):
        assert fit.nodes["observed"].tolist() == fit.observed.sequence.tolist() == order[0].degrees().tolist()
        assert not fit.fit_test.rejected
    each = [dr.rates_from_reference(scan, reference).rates for scan in scans]
    own = np.array([(rates.alpha, rates.beta) for rates in each])
    assert fits[0].rate_estimate.by_measurement[["alpha", "beta"]].to_numpy() == pytest.approx(own)
    assert [fits[0].rates.alpha, fits[0].rates.beta] == pytest.approx(own.mean(axis=0))


def test_a_stated_total_of_nodes_holds_whichever_measurement_states_it():
    """Node 7 has no detected link. The reference names it, and it is the one that the total adds."""
    links = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (0, 2)]
    scans, reference = [dr.read_network(links, n_nodes=8), nx.Graph(links[:-1])], nx.path_graph([0, 1, 2, 7])
    assert [dr.correct(order, reference=reference).n_nodes.estimate for order in (scans, scans[::-1])] == [
        8,
        8,
    ]


def test_measurements_are_merged_at_the_cut_that_errs_least():
    """Each false link is seen once and each true link twice, so only a cut at two gives the truth."""
    true = nx.gnm_random_graph(40, 120, seed=13)
    links, gaps, scans = list(true.edges), list(nx.non_edges(true)), [true.copy() for _ in range(3)]
    for run, scan in enumerate(scans):
        scan.remove_edges_from(links[run::3])
        scan.add_edges_from(gaps[run::12])
    fit = dr.correct(scans, reference=true.subgraph(range(20)), partners=40)
    assert error(fit.distribution, as_network(true)) == pytest.approx(0)


def shuffled(net, rng):
    net = reordered(net, rng.permutation(net.n_nodes))
    rows = rng.permutation(net.n_edges)
    return replace(net, source=net.source[rows], target=net.target[rows])


@pytest.mark.parametrize("kind", ["edge list", "scores", "pairs", "two sides"])
def test_the_order_of_rows_and_nodes_does_not_matter(kind):
    rng, nodes = np.random.default_rng(11), np.arange(60)
    true = as_network(nx.gnm_random_graph(60, 120, seed=11))
    if kind == "two sides":
        graph = nx.bipartite.random_graph(30, 30, 0.2, seed=11)
        true = replace(as_network(graph), directed=True, senders=nodes < 30, receivers=nodes >= 30)
    seen, reference = (
        dr.perturb(true, dr.ErrorRates(0.01, 0.5), rng),
        truth_on(true, (nodes % 2 == 0) & true.side()),
    )
    if kind == "edge list":
        seen = edge_list(seen)
    if kind == "scores":
        seen = replace(
            seen, scores=Scores(seen.source, seen.target, rng.random(seen.n_edges).round(1), False)
        )
    other_seen, other_reference = shuffled(seen, rng), shuffled(reference, rng)
    if kind == "pairs":
        reference = marked(true, rng.integers(60, size=(900, 2)).tolist())
        other_reference = [(v, u, mark) for u, v, mark in reversed(reference)]
    one, other = dr.correct(seen, reference=reference), dr.correct(other_seen, reference=other_reference)
    assert numbers(one) == numbers(other)
    assert other.nodes.index.equals(other_seen.names[other_seen.side()])


def test_partners_that_the_network_has_anyway_change_nothing(fit):
    assert numbers(dr.correct(SEEN, reference=truth_on(TRUE, HALF), partners=119)) == numbers(fit)
    listed = edge_list(dr.perturb(TRUE, dr.ErrorRates(0.001, 0.7), rng=12))
    without = dr.correct(listed, reference=truth_on(TRUE, HALF))
    assert without.observed.partners > listed.n_nodes - 1
    for partners in (listed.n_nodes - 1, without.observed.partners):
        assert numbers(dr.correct(listed, reference=truth_on(TRUE, HALF), partners=partners)) == numbers(
            without
        )


@pytest.fixture(scope="module")
def sparse():
    true = as_network(nx.gnm_random_graph(600, 900, seed=6))
    return RealSet(dr.perturb(true, dr.ErrorRates(3e-4, 0.5), rng=6), true)


def test_checked_nodes_that_an_edge_list_lacks_tell_how_many_are_missing(sparse):
    fit = dr.correct(edge_list(sparse.seen), reference=truth_on(sparse.true, np.arange(600) < 300))
    assert fit.observed.n_nodes == len(fit.nodes) < fit.n_nodes.low <= 600 <= fit.n_nodes.high
    assert error(fit.distribution, sparse.true) < error(fit.detected, sparse.true) / 3
    listed = sparse.seen.degrees() > 0
    assert fit.n_nodes.estimate == round(300 * listed.sum() / listed[:300].sum())  # Lincoln–Petersen
    assert fit.solution.observation.n_nodes() == fit.n_nodes


def test_an_edge_list_that_hardly_matches_the_reference_is_refused():
    with refused("reference-labels-differ", "nodes", naming="2 of 60"):
        dr.correct([("0", "2"), ("a", "b"), ("b", "c")], reference=truth_on(TRUE, HALF))


def test_a_reference_that_omits_its_isolated_nodes_says_so_once(sparse):
    fit = dr.correct(sparse.seen, reference=edge_list(truth_on(sparse.true, np.arange(600) < 200)))
    assert the_warning(fit.warnings, "reference-omits-nodes") and "reference-not-random" not in codes(
        fit.warnings
    )
    assert error(fit.distribution, sparse.true) < error(fit.detected, sparse.true) / 2


@pytest.mark.parametrize("picked_from", [None, "true", "seen"])
def test_scattered_pairs_even_if_picked_for_their_truth_or_their_detection(sparse, picked_from):
    pairs = np.random.default_rng(7).integers(600, size=(10_000 if picked_from else 40_000, 2)).tolist()
    if picked_from:
        net = getattr(sparse, picked_from)
        pairs += list(zip(net.source[::3].tolist(), net.target[::3].tolist(), strict=True))
    fit = dr.correct(sparse.seen, reference=marked(sparse.true, pairs))
    assert error(fit.distribution, sparse.true) < error(fit.detected, sparse.true) / 2
    assert codes(fit.warnings).count("reference-not-random") == (picked_from is not None)


def test_checked_hubs_are_pointed_out_and_allowed_for():
    picked = pick_nodes(RealSet(SEEN, TRUE), 0.5, True, np.random.default_rng(8))
    fit = dr.correct(SEEN, reference=truth_on(TRUE, picked))
    assert f"{SEEN.degrees()[picked].mean():.3g}" in the_warning(fit.warnings, "reference-not-random")
    assert error(fit.distribution, TRUE) < error(fit.detected, TRUE) / 2


def test_a_tiny_reference_is_doubted():
    true = nx.gnm_random_graph(60, 300, seed=9)
    fit = dr.correct(dr.perturb(true, dr.ErrorRates(0.08, 0.4), rng=9), reference=true.subgraph(range(8)))
    assert the_warning(fit.warnings, "reference-too-small")


def test_a_reference_that_shares_no_link_gives_a_result_or_its_own_message():
    true, seen = nx.gnm_random_graph(60, 300, seed=10), nx.empty_graph(60)
    seen.add_edge(58, 59)
    fit = dr.correct(seen, reference=true.subgraph(range(30)))
    assert fit.mean_degree().low <= 10 <= fit.mean_degree().high
    assert the_warning(fit.warnings, "reference-links-undetected")
    with refused("rates-uninformative", "method"):
        dr.correct(seen, reference=true.subgraph(range(30)), method="tsvd")


@pytest.mark.parametrize(
    "settings", [{"method": "tsvd", "cutoff": 0.3}, {"method": "nnls"}, {"partners": 150}]
)
def test_other_settings_go_through_the_estimated_rates(fit, settings):
    through = dr.correct(SEEN, reference=truth_on(TRUE, HALF), **settings)
    assert np.array_equal(through.probability, dr.reconstruct(SEEN, fit.rates, **settings).probability)


@pytest.mark.parametrize(("settings", "n_steps"), [({}, 6), ({"method": "nnls"}, 2)])
def test_progress_rises_through_the_fit(settings, n_steps):
    shares = []
    dr.correct(SEEN, reference=truth_on(TRUE, HALF), progress=shares.append, **settings)
    assert shares == sorted(shares) and shares[-1] == 1
    assert len({share for share in shares if 0.5 <= share < 1}) >= n_steps  # the first half is for reading


@pytest.mark.parametrize("spread", [0, 0.2])
def test_the_likelihood_sums_over_every_split_of_a_degree(spread):
    def pattern(errors, trials, rate):
        if spread == 0:
            return rate**errors * (1 - rate) ** (trials - errors)
        total = 1 / spread - 1
        return stats.betabinom.pmf(errors, trials, rate * total, (1 - rate) * total) / special.comb(
            trials, errors
        )

    # Checked: 3 detected pairs with 2 links, 5 undetected with 1. Unchecked: 4 detected and 8 undetected.
    expected = np.zeros(13)
    for caught, missed in product(range(5), range(9)):
        degree = 3 + caught + missed
        ways = special.comb(4, caught) * special.comb(8, missed) / special.comb(20, degree)
        expected[degree - 3] += (
            ways * pattern(1 + missed, degree, 0.3) * pattern(5 - caught, 20 - degree, 0.1)
        )
    rates = dr.ErrorRates(0.1, 0.3, alpha_spread=spread, beta_spread=spread)
    found = error_model.log_likelihood(np.array([[3, 2, 4], [5, 1, 8]]), 12, 4, rates)
    assert np.exp(found) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("links", "pairs"), [(0, 0), (0, 40), (3, 10), (250, 1000)])
def test_a_nodes_effect_is_integrated_out(links, pairs):
    def density(effect):
        return stats.binom.pmf(links, pairs, special.expit(-3 + 1.2 * effect)) * stats.norm.pdf(effect)

    grid = np.linspace(-8, 8, 4001)
    expected = np.log(integrate.trapezoid(density(grid), grid) / special.comb(pairs, links))
    found = learned._integrate_effects(
        np.array([[-3.0]]), np.array([[1.2]]), np.array([links]), np.array([pairs])
    )
    assert found[0].item() == pytest.approx(expected, abs=0.01)


def test_leave_one_out_agrees_with_refitting_a_normal_mean():
    rng, n = np.random.default_rng(14), 12
    y = rng.standard_normal(n)
    means = rng.normal(y.mean(), n**-0.5, (20_000, 1))  # the posterior under a flat prior
    exact = stats.norm.logpdf(y, (y.sum() - y) / (n - 1), (n / (n - 1)) ** 0.5)
    assert candidate.loo_log_density(stats.norm.logpdf(y, means)) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("name", ["office-days", "brain"])
def test_real_errors_are_corrected_better_than_by_rates_alone(data, name):
    case, ours, by_rates = load(data, name), 0, 0
    for seed in range(4):
        picked = pick_nodes(case, 0.5, False, np.random.default_rng(seed))
        fit = dr.correct(case.seen, reference=truth_on(case.true, picked))
        ours += error(fit.distribution, case.true)
        by_rates += error(dr.reconstruct(case.seen, fit.rates).distribution, case.true)
    assert ours < by_rates / 1.5
