"""`correct` with repeated measurements, against simulated truth and on real repeats."""

import json
from collections import defaultdict
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit, logit

import degrecon_core as dr
from benchmarks.repeats import shared
from degrecon_core import ErrorRates
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import as_network, from_links, numbered
from degrecon_core.model.node_order import reordered
from degrecon_core.model.topologies import Random
from degrecon_core.routes.observing import observe
from degrecon_core.routes.repeats.likelihood import LatentClassModel, detection_patterns
from degrecon_core.routes.repeats.node_spreads import NodeSpread
from degrecon_core.routes.repeats.recurring_errors import proximity_z, short_paths
from degrecon_core.routes.repeats.route import degree_likelihood
from degrecon_core.routes.repeats.selection import fit_even_errors, select_model
from degrecon_core.routes.repeats.warnings import _about_outliers, about_agreement
from degrecon_core.routes.settings import Settings
from tests.messages import codes, refused, the_warning

RATES = ErrorRates(0.01, 0.3)
TRUE = Random(150, p=0.1).build(1)
CLUSTERED = as_network(nx.powerlaw_cluster_graph(150, 4, 0.8, seed=1))


def measure(true, rates, seed=0):
    return [dr.perturb(true, each, [seed, run]) for run, each in enumerate(rates)]


def at_chances(chances, times):
    """Undirected measurements in which each pair keeps its own chance of being reported."""
    source, target = np.triu_indices(len(chances), 1)
    seen = np.random.default_rng(0).random((times, len(source))) < chances[source, target]
    return [from_links(numbered(len(chances)), source[kept], target[kept], False) for kept in seen]


def adjacency(net):
    matrix = np.zeros((net.n_nodes, net.n_nodes))
    matrix[net.source, net.target] = 1
    return matrix + matrix.T


def as_lists(nets):
    return [list(zip(net.source.tolist(), net.target.tolist(), strict=True)) for net in nets]


def error(fit, true, mode="out"):
    return earth_movers(fit.distribution, empirical(true.degrees(mode)[true.side(mode)]))


def two_sided():
    source, target = np.nonzero(np.random.default_rng(0).random((40, 120)) < 0.15)
    net = from_links(numbered(160), source, target + 40, True)
    return replace(net, senders=np.arange(160) < 40, receivers=np.arange(160) >= 40)


@pytest.mark.parametrize("true", [TRUE, CLUSTERED])
def test_even_errors_keep_the_shared_rates_and_say_that_independence_is_assumed(true):
    nets = measure(true, [RATES] * 3)
    fit, plain = dr.correct(nets), shared(nets)
    assert fit.rates == plain.rates and earth_movers(fit.distribution, plain.distribution) == 0
    assert np.ptp(fit.mean_degree()) < 1.5 * np.ptp(plain.mean_degree())
    assert fit.warnings == [] and "assumed" in fit.evidence
    assert fit.rate_estimate.by_measurement["beta"].tolist() == [fit.rates.beta] * 3


def test_many_measurements_test_independence_and_find_every_degree():
    fit = dr.correct(measure(TRUE, [RATES] * 40))
    assert error(fit, TRUE) == 0 and fit.warnings == [] and "assumed" not in fit.evidence


@pytest.mark.parametrize("bad", [ErrorRates(0.06, 0.7), ErrorRates(0, 1)])
def test_a_bad_measurement_gets_its_own_rates_and_is_named(bad):
    nets = measure(TRUE, [bad, RATES, RATES, RATES])
    fit = dr.correct(nets)
    table = fit.rate_estimate.by_measurement
    assert table["links"].tolist() == [net.n_edges for net in nets]
    assert table["alpha"].tolist() == pytest.approx([bad.alpha, 0.01, 0.01, 0.01], abs=0.006)
    assert table["beta"].tolist() == pytest.approx([bad.beta, 0.3, 0.3, 0.3], abs=0.05)
    assert fit.rates.beta == pytest.approx(table["beta"].mean())
    assert error(fit, TRUE) < 1.2 * error(shared(nets[1:]), TRUE)  # as good as leaving it out
    assert codes(fit.warnings) == ["measurement-noisy"] and "Measurement 1 " in fit.warnings[0]
    record = json.loads(json.dumps(fit.rate_estimate.as_dict(), allow_nan=False))
    assert record["by_measurement"][0]["links"] == nets[0].n_edges


def test_the_likelihood_at_separate_rates_is_the_sum_over_sets_of_partners():
    true = Random(300, p=0.1).build(1)
    nets = measure(true, [ErrorRates(0.1, 0.2), ErrorRates(0.02, 0.5), ErrorRates(0.01, 0.05)])
    found = select_model(*fit_even_errors(nets, {}, true.n_pairs), true, {"out": 300, "in": 300}, "out")
    likelihood = degree_likelihood(found, true.side(), "out", 299)
    seen, (alpha, beta) = np.array([adjacency(net)[0, 1:] for net in nets]).T, found.model.rates
    sums = np.ones(1)
    for ratio in np.where(seen, (1 - beta) / alpha, beta / (1 - alpha)).prod(axis=1):
        sums = np.convolve(sums, [1, ratio])
    exact = (sums / np.poly(-np.ones(299)))[likelihood.cells.start]
    assert likelihood.matrix.toarray()[likelihood.row[0]] == pytest.approx(exact / exact.max(), abs=1e-4)


def test_a_lasting_spread_is_measured_and_used():
    own = np.random.default_rng(1).normal(0, 0.8, 150)
    found = expit(logit(0.7) + own + own[:, None])
    nets = at_chances(np.where(adjacency(TRUE), found, 0.01), 4)
    fit, spread = dr.correct(nets), found.mean(axis=0).var() / (found.mean() * (1 - found.mean()))
    assert fit.rates.beta_spread == pytest.approx(spread, rel=0.5) and fit.rates.alpha_spread == 0
    assert error(fit, TRUE) < 0.7 * error(shared(nets), TRUE)


def test_a_spread_that_is_new_each_time_invents_no_links():
    fit = dr.correct(measure(TRUE, [replace(RATES, alpha_spread=0.01, beta_spread=0.15)] * 3))
    assert [fit.rates.alpha_spread, fit.rates.beta_spread] == pytest.approx([0.01, 0.15], rel=0.6)
    assert fit.mean_degree().estimate == pytest.approx(TRUE.degrees().mean(), rel=0.05)


def test_three_repeats_notice_faint_links_and_widen_every_interval():
    place = np.random.default_rng(1).random((100, 2))
    distance = np.linalg.norm(place - place[:, None], axis=2)
    degrees = (distance < 0.25).sum(axis=1) - 1
    nets = at_chances(np.where(distance < 0.25, expit(4.5 - 25 * distance), 0.002), 3)
    fit, plain = dr.correct(nets, errors="independent"), shared(nets)
    assert plain.mean_degree().high < degrees.mean() < fit.mean_degree().high
    assert codes(fit.warnings) == ["errors-recur"]
    low, high = fit.cdf_band()
    truth = empirical(degrees).below(fit.degree + 1)
    assert np.mean((low - 1e-9 <= truth) & (truth <= high + 1e-9)) > 0.85
    assert np.mean((fit.nodes.low <= degrees) & (degrees <= fit.nodes.high)) > 0.85
    assert fit.hub_probability(20).sum() > plain.hub_probability(20).sum()


@pytest.mark.parametrize(("true", "steps"), [(CLUSTERED, 2), (two_sided(), 3)])
def test_short_paths_leave_out_the_pair_itself(true, steps):
    nets = measure(true, [RATES] * 3)
    model = fit_even_errors(nets, {}, true.n_pairs)[1]
    links = np.zeros((true.n_nodes,) * 2)
    links[model.patterns.source, model.patterns.target] = model.terms.link_probability[model.patterns.pattern]
    source, target, pattern, paths = short_paths(model, true)
    for at in np.flatnonzero(pattern)[:20]:
        others = links.copy()
        others[source[at], target[at]] = 0
        walks = np.linalg.matrix_power(others + others.T, steps)
        assert paths[at] == pytest.approx(walks[source[at], target[at]])


@pytest.mark.parametrize(
    ("true", "mode"), list(product([Random(80, True).build(1), two_sided()], ["out", "in"]))
)
def test_directed_and_two_sided_networks(true, mode):
    fit = dr.correct(measure(true, [RATES, ErrorRates(0.01, 0.15), RATES]), mode=mode)
    degrees = true.degrees(mode)[true.side(mode)]
    assert "its own rates" in fit.evidence and error(fit, true, mode) < 0.6
    assert np.mean((fit.nodes.low <= degrees) & (degrees <= fit.nodes.high)) > 0.85


def test_two_measurements_with_one_rate_given():
    fit = dr.correct(measure(TRUE, [RATES, ErrorRates(0.01, 0.45)]), alpha=0.01)
    assert fit.rates.alpha == 0.01 and fit.rates.alpha_se == 0
    assert fit.rate_estimate.by_measurement["beta"].tolist() == pytest.approx([0.3, 0.45], abs=0.05)
    with refused("given-rate-too-high"):
        dr.correct(measure(TRUE, [RATES] * 2), alpha=0.3)


def test_edge_lists_count_the_nodes_never_seen_and_do_not_warn_of_chance_absences():
    true = as_network(nx.barabasi_albert_graph(1500, 1, seed=1))
    fit = dr.correct(as_lists(measure(true, [ErrorRates(1e-4, 0.6)] * 3)))
    assert fit.observed.n_nodes < 1430 and fit.n_nodes.estimate == pytest.approx(1500, rel=0.04)
    assert fit.warnings == [] and all(fit.rate_estimate.missing)
    pairs = fit.rate_estimate.evidence["pairs"].sum()  # those that α is a share of
    assert pairs == pytest.approx(fit.n_nodes.estimate**2 / 2, rel=0.02)


def test_a_hub_that_one_list_lacks_is_named():
    lists, hub = as_lists(measure(CLUSTERED, [RATES] * 3)), CLUSTERED.degrees().argmax()
    lists[1] = [pair for pair in lists[1] if hub not in pair]
    assert f'2 lacks 1 ("{hub}")' in the_warning(dr.correct(lists).warnings, "measurement-lacks-nodes")


@pytest.mark.parametrize("method", ["tsvd", "nnls"])
def test_the_papers_methods_correct_the_first_measurement_at_its_own_rates(method):
    nets = measure(TRUE, [ErrorRates(0.01, 0.1), RATES, RATES])
    fit = dr.correct(nets, method=method)
    first = fit.rate_estimate.by_measurement.iloc[0]
    alone = dr.reconstruct(nets[0], ErrorRates(first["alpha"], first["beta"]), method)
    assert fit.probability == pytest.approx(alone.probability) and "from the first" in fit.evidence


def shuffled(lists, seed):
    """The same edge lists in another order, with their rows, and so their nodes, in another too."""
    rng = np.random.default_rng(seed)
    return [rng.permuted(rng.permutation(rows), axis=1).tolist() for rows in lists[::-1]]


@pytest.mark.parametrize(
    "rates", [[RATES] * 3, [ErrorRates(0.04, 0.5, beta_spread=0.3), RATES, replace(RATES, beta_spread=0.3)]]
)
def test_the_order_of_files_rows_and_nodes_does_not_matter(rates):
    lists = as_lists(measure(Random(70, p=0.2).build(1), rates))
    one, other = dr.correct(lists), dr.correct(shuffled(lists, 0))
    assert one.nodes.index.tolist() != other.nodes.index.tolist()
    assert vars(other.rates) == pytest.approx(vars(one.rates), abs=1e-6)
    for get in (
        lambda fit: fit.rate_estimate.table(),
        lambda fit: [fit.degree, fit.probability, *fit.band(), *fit.cdf_band()],
        lambda fit: fit.nodes.sort_index().drop(columns="observed"),
    ):
        np.testing.assert_allclose(get(other), get(one), atol=1e-6)


def test_the_sample_of_paths_in_a_large_network_does_not_follow_the_order_of_the_nodes(monkeypatch):
    monkeypatch.setattr("degrecon_core.routes.repeats.recurring_errors._MAX_PATHS", 5000)

    def sampled(nets):
        source, target, _, paths = short_paths(fit_even_errors(nets, {}, nets[0].n_pairs)[1], nets[0])
        return dict(
            zip(
                map(frozenset, zip(nets[0].names[source], nets[0].names[target], strict=True)),
                paths,
                strict=True,
            )
        )

    nets, order = measure(CLUSTERED, [RATES] * 3), np.random.default_rng(0).permutation(150)
    paths = sampled(nets)
    assert 100 < len(paths) < 2500
    assert sampled([reordered(net, order) for net in nets]) == pytest.approx(paths, rel=1e-6)


def test_the_density_is_the_mean_degree_over_the_partners_when_errors_recur():
    faint = np.random.default_rng(1).normal(1, 1.5, (150, 150))
    fit = dr.correct(at_chances(np.where(adjacency(TRUE), expit(faint), 0.01), 4), errors="independent")
    estimate, mean = fit.rate_estimate, fit.mean_degree()
    assert fit.warnings[0].code == "errors-recur" and mean.low < TRUE.degrees().mean() < mean.high
    assert np.multiply(estimate.intervals["density"], 149) == pytest.approx(mean)
    assert estimate.density == estimate.intervals["density"].estimate


def test_many_equal_measurements_do_not_get_separate_rates():
    """Chance alone gives a statistic of about 22 here, far beyond the limit for one degree of freedom."""
    models = [fit_even_errors(measure(TRUE, [RATES] * 12, seed), {}, TRUE.n_pairs)[1] for seed in range(3)]
    assert not any(model.separate for model in models)


def test_a_node_is_unseen_only_if_the_best_measurement_missed_it_too():
    true = as_network(nx.barabasi_albert_graph(1500, 1, seed=1))
    fit = dr.correct(as_lists(measure(true, [ErrorRates(1e-4, beta) for beta in (0.8, 0.2, 0.7)])))
    assert "its own rates" in fit.evidence and fit.n_nodes.estimate == pytest.approx(1500, rel=0.03)


def test_the_score_test_is_its_sum_over_all_pairs():
    model = fit_even_errors(measure(CLUSTERED, [RATES] * 3), {}, CLUSTERED.n_pairs)[1]
    pattern = np.zeros((150, 150), dtype=int)
    pattern[model.patterns.source, model.patterns.target] = model.patterns.pattern
    links = model.terms.link_probability[pattern] * (pattern > 0)
    pairs = np.triu_indices(150, 1)
    influence, absent = model.influence[0][pattern[pairs]], model.class_probability(0)[pattern[pairs]]
    proximity = np.sqrt(np.linalg.matrix_power(links + links.T, 2)[pairs])
    proximity -= np.average(proximity, weights=absent)
    variance = max(
        influence**2 @ proximity**2, np.average(influence**2, weights=absent) * absent @ proximity**2
    )
    found = proximity_z(model, defaultdict(NodeSpread), CLUSTERED, {"out": 150, "in": 150})
    assert found == pytest.approx(influence @ proximity / variance**0.5, rel=1e-6)


@pytest.mark.parametrize(("beta", "stands_out"), [(0.45, False), (0.47, True)])
def test_a_measurement_stands_out_at_twice_the_variance_of_the_others(beta, stands_out):
    """Without false links that variance is in proportion to β / (1 − β): here 1.91 and 2.07 times theirs."""
    params = np.r_[-40, 0, -2, np.zeros(3), logit([1 - beta, 0.7, 0.7])]
    model = LatentClassModel(detection_patterns([TRUE] * 3, TRUE.n_pairs), {}, params, separate=True)
    assert bool(list(_about_outliers(model, {}))) == stands_out


def test_given_spreads_excuse_only_the_recurring_errors_that_they_can_cause():
    own = np.random.default_rng(1).normal(0, 0.8, 150)
    nets = at_chances(np.where(adjacency(TRUE), expit(logit(0.7) + own + own[:, None]), 0.01), 5)
    small, right = (observe(nets, replace(RATES, beta_spread=spread), Settings()) for spread in (0.005, 0.1))
    assert codes(about_agreement(small)) == ["errors-recur"] and list(about_agreement(right)) == []


@pytest.mark.parametrize(
    ("stated", "code"),
    [(ErrorRates(0.001, 0.05), "measurements-differ"), (ErrorRates(0.08, 0.5), "measurements-too-alike")],
)
def test_stated_rates_must_explain_how_often_the_measurements_disagree(stated, code):
    assert codes(about_agreement(observe(measure(TRUE, [RATES] * 3), stated, Settings()))) == [code]


def test_measurements_of_two_networks_are_sorted_into_their_groups():
    other = dr.perturb(TRUE, ErrorRates(0.05, 0.5), 1)
    nets = measure(TRUE, [RATES] * 2) + measure(other, [RATES] * 2, 1)
    warning = dr.correct(nets).warnings[0]
    assert warning.code == "measurements-differ" and "(1, 2) and (3, 4)" in warning


def test_progress_rises_through_the_fit():
    shares = []
    dr.correct(measure(TRUE, [RATES] * 3), progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    assert len({share for share in shares if 0.5 <= share < 1}) >= 4  # the first half is for reading


@pytest.mark.slow
def test_many_false_links_that_last_at_a_node_are_not_taken_for_true_ones():
    rng, true = np.random.default_rng(1), Random(n := 2000, True, p=0.005).build(1)
    chance = np.tile(rng.beta(0.65, 32, (n, 1)), n)  # α of 0.02, with a spread of 0.03
    chance[true.source, true.target] = 0.7
    fit = dr.correct(
        [from_links(true.names, *np.nonzero(rng.random((n, n)) < chance), True) for _ in range(3)]
    )
    assert fit.mean_degree().estimate == pytest.approx(true.degrees().mean(), rel=0.25)
