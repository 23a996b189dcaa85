"""The choice between independent and structured errors, and the correction under the second."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import degrecon_core as dr
from benchmarks import real_rates
from benchmarks.links import among
from benchmarks.real_sets import load
from degrecon_core.cli import main
from degrecon_core.estimators.mixture import MixturePosterior
from degrecon_core.links import independence
from degrecon_core.links.independence import Extremes, PairGroups, extremes_of, independence_test
from degrecon_core.links.structure import structure_of
from degrecon_core.model.distribution import Distribution, earth_movers
from degrecon_core.model.network import as_network, from_links, numbered
from degrecon_core.model.node_order import reordered
from degrecon_core.result.binning import view_of
from degrecon_core.result.words import verdict
from degrecon_core.routes.rates.reshaping import PowerTransform, reweighted
from degrecon_core.studies.pitfalls import plausible_errors
from tests.files import edge_list
from tests.messages import codes, refused

CLUSTERED = as_network(nx.powerlaw_cluster_graph(300, 4, 0.9, seed=1))
SEEN = dr.perturb(CLUSTERED, dr.ErrorRates(0.001, 0.1), 1)
CLIQUES = as_network(nx.connected_caveman_graph(12, 6))  # which cannot have lost half their links
NONE = PairGroups(np.zeros(0), np.zeros(0))


def in_groups(rng, directed, sided):
    """Eight groups, linked only within; with sides, from the first 80 nodes to the other 80."""
    group, first = np.arange(160) % 8, np.arange(160) < 80
    linked = (
        (group[:, None] == group)
        & (rng.random((160, 160)) < 0.7)
        & (~first & first[:, None] if sided else True)
    )
    net = from_links(numbered(160), *np.nonzero(linked), directed)
    return replace(net, senders=first, receivers=~first) if sided else net


def test_the_p_value_is_a_binomial_tail_at_a_slightly_milder_rate():
    groups, milder = PairGroups(np.array([20.0, 200]), np.array([19.0, 110])), 1 / (1 + np.exp(0.2))
    test = independence_test(Extremes(NONE, groups), dr.ErrorRates(0, 0.5))
    assert test == pytest.approx((4 * stats.binom.cdf(1, 20, milder), True, 0.95, 0.5))
    low = Extremes(PairGroups(np.array([300.0]), np.array([100.0])), NONE)
    assert independence_test(low, dr.ErrorRates(0.5, 0)).p_value == pytest.approx(
        2 * stats.binom.cdf(100, 300, milder)
    )
    assert not independence_test(low, dr.ErrorRates(0.5, 0, alpha_se=0.1)).rejected
    assert not independence_test(low, dr.ErrorRates(0.5, 0), all_pairs_possible=False).rejected


@pytest.mark.parametrize(("directed", "sided"), [(False, False), (True, False), (True, True)])
def test_independent_errors_pass_and_keep_their_numbers_and_false_links_within_groups_do_not(directed, sided):
    rng, rates = np.random.default_rng(1), dr.ErrorRates(0.02, 0.2)
    true = in_groups(rng, directed, sided)
    for _ in range(4):
        seen = dr.perturb(true, rates, rng)
        fit = dr.correct(seen, alpha=0.02, beta=0.2)
        assert fit.errors == "independent"
        np.testing.assert_array_equal(fit.distribution, dr.reconstruct(seen, rates).distribution)
    assert dr.correct(true, fdr=0.2, recall=0.95, mode="in" if directed else "out").errors == "structured"


def test_plausible_false_links_are_noticed_and_corrected_better():
    study = plausible_errors((0.0, 1.0), seed=7)
    assert list(study.errors.values()) == ["independent", "structured"]
    assert study.unlikely[0] == pytest.approx(1, abs=0.25) and study.unlikely[1] < 0.2
    trial = study.sweep.trials[1]
    assert trial.distance("auto") < min(trial.distance("bayes") / 2, trial.distance("detected") / 3)


def test_the_ranking_is_made_once_whatever_the_rates_and_the_order_of_the_nodes(monkeypatch):
    other = reordered(CLUSTERED, np.random.default_rng(1).permutation(300))
    one, two = (extremes_of(net, lambda net=net: structure_of(net)) for net in (CLUSTERED, other))
    np.testing.assert_allclose(np.hstack([*one.lowest, *one.highest]), np.hstack([*two.lowest, *two.highest]))
    monkeypatch.delattr(independence, "_extremes")
    assert dr.correct(CLUSTERED, fdr=0, recall=1).errors == "independent"
    assert dr.correct(CLUSTERED, fdr=0.4, recall=1).errors == "structured"


@pytest.mark.parametrize(("fdr", "recall"), [(0.3, 0.5), (0.5, 0.9), (0.2, 0.8), (0, 0.6), (0.3, 1)])
def test_everything_agrees_with_the_stated_shares(fdr, recall):
    fit = dr.correct(CLUSTERED, fdr=fdr, recall=recall, errors="structured")
    detected, nodes, links = CLUSTERED.degrees(), fit.nodes, fit.links
    mean = detected.mean() * (1 - fdr) / recall
    assert fit.mean_degree().estimate == pytest.approx(
        mean, rel=0.01
    ) and fit.probability.sum() == pytest.approx(1)
    assert nodes["estimate"].mean() == pytest.approx(mean, rel=0.01)
    assert sum(fit.hub_probability(k).mean() for k in range(1, 300)) == pytest.approx(mean, rel=0.03)
    assert links["probability"][links["detected"]].mean() == pytest.approx(1 - fdr)
    (low, high), cdf = fit.cdf_band(), fit.detected.below(fit.degree + 1)
    if fdr == 0:  # no degree can fall
        assert (nodes["low"] >= detected).all() and (high <= cdf + 1e-9).all()
    if recall == 1:
        assert (nodes["high"] <= detected).all() and (low >= cdf - 1e-9).all()


def test_no_errors_change_nothing_and_equal_shares_change_little():
    exact = dr.correct(CLUSTERED, fdr=0, recall=1, errors="structured")
    assert earth_movers(exact.distribution, exact.detected) == pytest.approx(0, abs=1e-9)
    assert np.array_equal(*exact.cdf_band()) and (exact.nodes["low"] == exact.nodes["high"]).all()
    assert (
        earth_movers(
            dr.correct(CLUSTERED, fdr=0.1, recall=0.9, errors="structured").distribution, exact.detected
        )
        < 0.05 * exact.observed.mean
    )


def test_a_net_gain_is_undone_by_binomial_thinning():
    fit = dr.correct(nx.random_regular_graph(20, 1000, seed=1), fdr=0.5, recall=1, errors="structured")
    thinned = Distribution(np.arange(21), stats.binom.pmf(np.arange(21), 20, 0.5))
    assert earth_movers(fit.solution.posterior.at_power(1), thinned) < 0.03


def test_a_power_changes_the_spread_of_log_degrees_by_that_factor_and_keeps_the_mean():
    degree = np.arange(20_000)
    cdf = np.tile(stats.lognorm.cdf(np.arange(20_001), 0.4, scale=300), (2, 1))
    power, mean = np.array([0.5, 1.5]), np.array([200.0, 400])
    shares = np.diff(PowerTransform(degree, cdf, power, 10**7).at_mean(mean, degree), prepend=0)
    logs = np.log(degree + 0.5)
    assert shares @ degree == pytest.approx(mean, rel=0.01)
    assert np.sqrt(shares @ logs**2 - (shares @ logs) ** 2) == pytest.approx(0.4 * power, rel=0.01)


def test_a_small_change_of_shape_is_a_brownian_bridge():
    cdf = np.array([0, 0.2, 0.5, 1])
    changed = reweighted(np.tile(cdf, (4000, 1)), 0.01, np.random.default_rng(1))
    assert changed.std(axis=0) == pytest.approx(0.01 * np.sqrt(cdf * (1 - cdf)), rel=0.07, abs=1e-12)


def test_a_hub_keeps_its_links_and_the_table_agrees_with_the_histogram_on_the_tail():
    fit = dr.correct(nx.barabasi_albert_graph(3000, 2, seed=1), fdr=0.1, recall=0.1, errors="structured")
    hub, n = fit.nodes.nlargest(1, "observed").iloc[0], fit.n_nodes.estimate
    assert 0.9 * hub["observed"] < hub["low"] < hub["estimate"] <= fit.degree[fit.probability > 0][-1]
    for degree in (50, 150, 400):
        in_histograms = n * (1 - fit.solution.histograms.below(np.array([degree])).mean())
        assert fit.hub_probability(degree).sum() == pytest.approx(in_histograms, rel=0.03)


def test_a_list_allows_for_chaos_bound_and_its_interval_for_whole_nodes_missed():
    """Half the nodes are missed with all their links, which no count of the others can show."""
    seen = among(CLUSTERED, np.random.default_rng(1).random(300) < 0.5)
    one, two = (np.count_nonzero(seen.degrees() == degree) for degree in (1, 2))
    given = {"fdr": 0, "recall": 0.18, "errors": "structured"}
    fit = dr.correct(edge_list(seen), **given)
    assert fit.n_nodes.estimate - fit.observed.n_nodes == round(one * (one - 1) / (2 * (two + 1)))
    assert (
        fit.n_nodes.high == pytest.approx(fit.observed.n_nodes / 0.18**0.5, abs=2) and fit.n_nodes.high > 300
    )
    assert "lower bound" in fit.verdict and codes(fit.warnings) == ["total-unknown"]
    assert not dr.correct(edge_list(seen), **given, n_nodes=300).warnings


def test_few_links_get_the_structured_correction_unless_they_are_exact_or_a_lattice():
    karate, rates = nx.karate_club_graph(), dr.ErrorRates(0.002, 0.1)
    assert dr.correct(karate, fdr=0.05, recall=0.95).errors == "structured"
    assert dr.correct(karate, fdr=0, recall=1).errors == "independent"
    assert (
        dr.correct(dr.perturb(nx.grid_2d_graph(10, 10), rates, 1), alpha=0.002, beta=0.1).errors
        == "independent"
    )


@pytest.mark.slow
def test_the_result_moves_smoothly_from_one_model_to_the_other():
    given = [{"fdr": 0.02, "recall": recall} for recall in np.arange(0.6, 0.9, 0.01)]
    fits = [dr.correct(SEEN, **rates) for rates in given]
    weights = np.array([structured_weight(fit) for fit in fits])
    assert weights[0] == 1 and weights[-1] == 0 and np.abs(np.diff(weights)).max() < 0.3
    assert [fit.errors == "structured" for fit in fits] == list(weights >= 0.5)
    closest = np.abs(weights - 0.5).argmin()
    low, high = fits[closest].moment_ratio()[1:]
    for errors in ("independent", "structured"):
        assert low <= dr.correct(SEEN, **given[closest], errors=errors).moment_ratio().estimate <= high


def structured_weight(fit):
    blend = fit.solution.posterior
    lead = blend.weights[0] if isinstance(blend, MixturePosterior) else 1
    return lead if fit.errors == "structured" else 1 - lead


def test_an_edge_list_counts_its_unseen_nodes_and_a_stated_alpha_gives_the_same():
    fit = dr.correct(
        edge_list(dr.perturb(CLUSTERED, dr.ErrorRates(0, 0.6), 1)), fdr=0.1, recall=0.36, errors="structured"
    )
    assert fit.observed.n_nodes < fit.n_nodes.low <= 300 <= fit.n_nodes.high
    again = dr.correct(
        edge_list(dr.perturb(CLUSTERED, dr.ErrorRates(0, 0.6), 1)),
        alpha=fit.rates.alpha,
        beta=0.64,
        errors="structured",
    )
    assert again.mean_degree().estimate == pytest.approx(fit.mean_degree().estimate, rel=0.02)


def test_degrees_alone_go_by_the_test_of_fit_and_say_what_is_assumed():
    assert "only the links could test it" in dr.correct(SEEN.degrees(), alpha=0.001, beta=0.1).verdict
    fit = dr.correct(dr.histogram([0, 30], [500_000, 500_000]), alpha=5e-6, beta=0.2)
    assert fit.errors == "structured" and "could not give these degrees" in fit.verdict
    assert fit.mean_degree().estimate == pytest.approx((15 - 5) / 0.8, rel=0.01)


@pytest.mark.parametrize("given", [{"errors": "independent"}, {"method": "nnls"}, {"beta_spread": 0.01}])
def test_the_papers_model_is_kept_where_it_is_asked_for_and_never_reassures(given):
    fit = dr.correct(CLIQUES, alpha=0, beta=0.2, **given)
    rates = dr.ErrorRates(0, 0.2, beta_spread=given.get("beta_spread", 0))
    np.testing.assert_array_equal(fit.distribution, dr.reconstruct(CLIQUES, rates, fit.method).distribution)
    assert (
        fit.errors == "independent"
        and "assumed to be independent" in fit.verdict
        and "contradict" not in fit.verdict
    )
    assert fit.warnings or "beta_spread" in given


def test_the_verdict_and_the_methods_quote_the_stated_shares():
    fit = dr.correct(CLIQUES, fdr=0.3, recall=0.5)
    assert "would allow 50 %" in fit.verdict and "40 % more links" in fit.verdict
    assert "30 % of the detected links are false and that 50 %" in fit.provenance.methods


def test_the_verdict_tells_of_the_spread_where_the_mean_stays():
    regular = dr.perturb(nx.random_regular_graph(20, 400, seed=1), rates := dr.ErrorRates(0.021, 0.4), 1)
    assert "more even than they seem" in dr.correct(regular, alpha=rates.alpha, beta=rates.beta).verdict


def test_the_standard_error_of_beta_reaches_the_mean_degree():
    mean = dr.correct(SEEN, alpha=0, beta=0.5, beta_se=0.05, errors="structured").mean_degree()
    assert np.log(mean.high / mean.low) / 2 / 1.645 == pytest.approx(0.05 / 0.5, rel=0.25)


def test_a_refuted_model_is_warned_of_with_a_remedy_that_works():
    groups = in_groups(np.random.default_rng(1), False, False)
    forced = dr.correct(groups, fdr=0.02, recall=0.9, errors="independent")
    assert forced.warnings[0].code == "errors-not-independent"
    assert not dr.correct(groups, fdr=0.02, recall=0.9).warnings


@pytest.mark.parametrize(
    ("data", "given", "code"),
    [
        (CLIQUES, {"errors": "real"}, "invalid-value"),
        (CLIQUES, {"errors": "structured", "method": "tsvd"}, "options-conflict"),
        (CLIQUES, {"errors": "structured", "alpha_spread": 0.1}, "options-conflict"),
        ([CLIQUES, CLIQUES], {"errors": "structured"}, "options-conflict"),
        (CLIQUES, {"errors": "structured", "alpha": 0.5}, "rates-impossible"),
    ],
)
def test_refusals(data, given, code):
    with refused(code, "errors"):
        dr.correct(data, **{"alpha": 0.01, "beta": 0.1} | given)


def test_a_change_at_degree_zero_is_told_and_has_its_own_bin():
    degrees = np.r_[np.full(300, 1), np.random.default_rng(1).integers(20, 200, 300)]
    fit = dr.correct(degrees, alpha=0.04, beta=0, errors="structured")
    view = view_of(fit, "linear")
    assert np.diff(view.edges)[0] == 1 < np.diff(view.edges)[1]
    assert f"{100 * view.curves['bayes'][0]:.0f} % of the nodes have no true link" in fit.verdict


def test_the_command_the_report_and_a_notebook_give_one_verdict(tmp_path, capsys):
    (path := tmp_path / "cliques.csv").write_bytes(edge_list(CLIQUES))
    fit, report = dr.correct(path, fdr=0.8, recall=0.3), tmp_path / "report.html"
    assert main(["correct", str(path), "--fdr=0.8", "--recall=0.3", "--report", str(report), "--json"]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["verdict"], json.loads(printed.out)["errors"]) == (
        fit.verdict,
        "structured",
    )
    for text in (printed.err, report.read_text(encoding="utf-8"), fit._repr_html_()):
        assert all(sentence and sentence in text for sentence in verdict(fit)[:3])


def test_sensitivity_follows_the_model():
    study = dr.sensitivity(CLIQUES, (0.01, 0.5), (0.3, 0.3), steps=(2, 1), errors="structured")
    assert study.table["ruled_out"].tolist() == [False, True]
    own = dr.correct(CLIQUES, alpha=0.01, beta=0.3, errors="structured")
    np.testing.assert_array_equal(study.distributions[0], own.distribution)


@pytest.mark.slow
def test_real_errors_are_corrected_better_than_by_rescaling_and_never_much_worse_than_detected(data):
    names = ("village-waves", "protein-contacts", "ants", "windsurfers", "transects", "uk-school", "brain")
    rows = pd.DataFrame([real_rates.one_case(load(data, name)) for name in names])
    assert rows["structured"].all() and (rows["ours"] < 1.25 * rows["detected"]).all()
    assert stats.gmean(rows["ours"] / rows["rescaled"]) < 0.8
    assert rows["coverage"].mean() > 0.8 and rows["nodes"].mean() > 0.8


def test_string_gets_no_isolated_proteins(data):
    fit = dr.correct(data / "networks/string_interactions.tsv", fdr=0.3, recall=0.5)
    assert fit.distribution.at(np.array([0]))[0] < 0.05 and "more links than detected" in fit.verdict
