"""The vote that replaces the model where errors recur, against counting by hand and on real repeats."""

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import gmean

import degrecon_core as dr
from benchmarks import repeats as benchmark
from degrecon_core.export.summary import quantities
from degrecon_core.export.tables import node_table
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.topologies import Random
from degrecon_core.result.binning import view_of
from degrecon_core.studies.sensitivity import sensitivity_of
from tests.messages import codes
from tests.routes.repeats.test_route import (
    RATES,
    TRUE,
    adjacency,
    as_lists,
    at_chances,
    measure,
    shuffled,
    two_sided,
)

PLACE = np.random.default_rng(1).random((100, 2))
# The chance of being seen falls smoothly with distance, so there are no two classes of pairs.
CHANCES = expit(4.5 - 25 * np.linalg.norm(PLACE - PLACE[:, None], axis=2)) * (1 - np.eye(100))


def sightings(nets):
    return sum(map(adjacency, nets))


def test_an_odd_number_of_repeats_gives_their_majority_without_a_warning():
    nets = at_chances(CHANCES, 3)
    fit, degrees = dr.correct(nets), (sightings(nets) >= 2).sum(axis=1)
    assert fit.errors == "structured" and fit.warnings == []
    assert earth_movers(fit.distribution, empirical(degrees)) == 0
    assert fit.nodes["estimate"].tolist() == degrees.tolist()


def test_a_tie_counts_as_half_a_link():
    nets = at_chances(CHANCES, 4)
    fit, seen = dr.correct(nets), sightings(nets)
    assert fit.mean_degree().estimate == pytest.approx(((seen > 2).sum() + (seen == 2).sum() / 2) / 100)
    assert fit.probability * 100 == pytest.approx((fit.probability * 100).round())


@pytest.mark.parametrize("times", [3, 4, 9])
def test_the_intervals_hold_the_pairs_that_are_seen_more_often_than_not(times):
    fit, degrees = dr.correct(at_chances(CHANCES, times)), (CHANCES > 0.5).sum(axis=1)
    (low, high), truth = fit.cdf_band(), empirical(degrees).below(fit.degree + 1)
    assert benchmark.holds(fit, degrees.mean())
    assert np.mean((low - 1e-9 <= truth) & (truth <= high + 1e-9)) > 0.85
    assert np.mean((fit.nodes.low <= degrees) & (degrees <= fit.nodes.high)) > 0.85
    assert fit.hub_probability(12).sum() == pytest.approx((degrees >= 12).sum(), abs=10)


def test_the_rates_of_a_vote_turn_it_into_each_measurement():
    nets = at_chances(CHANCES, 4)
    fit = dr.correct(nets)
    table, links = fit.rate_estimate.by_measurement, 50 * fit.mean_degree().estimate
    measured = links * (1 - table["beta"]) + (4950 - links) * table["alpha"]
    assert measured.tolist() == pytest.approx([net.n_edges for net in nets], abs=1)
    assert dr.rates_from_replicates(nets).rates == dr.correct(nets, errors="independent").rates != fit.rates


@pytest.mark.parametrize(
    ("nets", "question"),
    [(at_chances(CHANCES, 4), "seen more often than not"), (measure(TRUE, [RATES] * 4), "ever present")],
)
def test_a_result_names_its_question_and_is_shown_against_the_average_measurement(nets, question):
    fit, seen, n = dr.correct(nets), sightings(nets), nets[0].n_nodes
    means = {
        "average": seen.sum() / 4 / n,
        "majority": (seen > 2).sum() / n,
        "majority_with_ties": (seen >= 2).sum() / n,
        "union": (seen > 0).sum() / n,
    }
    record = dr.to_dict(fit)
    assert record["repeats"] == pytest.approx({"question": question, **means})
    assert question in fit.verdict and all(f"{mean:.2f}" in fit.verdict for mean in means.values())
    assert quantities(fit).iloc[0, 0] == f"{means['average']:.2f}"
    assert view_of(fit, "ccdf").curves["detected"][4] == pytest.approx(
        np.mean([net.degrees() >= 5 for net in nets])
    )
    table = dr.to_frame(fit)
    assert table["degree"] @ table["detected_average"] == pytest.approx(means["average"])
    assert node_table(fit, 10)["observed_average"].tolist() == pytest.approx(seen.sum(axis=1) / 4)
    first = nets[0].degrees().mean()  # which the released fields keep
    assert [fit.observed.mean, record["mean_degree"]["detected"]] == pytest.approx([first, first])
    assert table["degree"] @ table["detected"] == pytest.approx(first)


@pytest.mark.parametrize("options", [{"errors": "independent"}, {"method": "nnls"}, {"beta": 0.3}])
def test_what_needs_the_model_gets_it_with_its_warning(options):
    fit = dr.correct(at_chances(CHANCES, 4), **options)
    assert fit.errors == "independent" and codes(fit.warnings) == ["errors-recur"]


@pytest.mark.parametrize("mode", ["out", "in"])
def test_a_vote_can_be_asked_for(mode):
    true = two_sided()
    nets = measure(true, [RATES] * 3)
    fit = dr.correct(nets, errors="structured", mode=mode)
    assert fit.nodes["estimate"].tolist() == majority_by_hand(nets, mode)[true.side(mode)].tolist()
    assert fit.warnings == []


def majority_by_hand(nets, mode):
    seen = np.zeros((nets[0].n_nodes,) * 2)
    for net in nets:
        seen[net.source, net.target] += 1
    return (seen > len(nets) / 2).sum(axis=1 if mode == "out" else 0)


def test_a_majority_that_leaves_out_most_links_says_so():
    fit = dr.correct(measure(TRUE, [dr.ErrorRates(0, 0.8)] * 5), errors="structured")
    assert codes(fit.warnings) == ["errors-recur"]


@pytest.mark.parametrize("first", [RATES, dr.ErrorRates(0, 1), dr.ErrorRates(1, 0)])
def test_a_vote_survives_a_useless_measurement(first):
    fit = dr.correct(measure(TRUE, [first, RATES, RATES, RATES]), errors="structured")
    assert dr.to_dict(fit)["errors"] == "structured" and len(fit.links) > 0
    assert ("measurement-noisy" in codes(fit.warnings)) == (first != RATES)


def test_a_slight_misfit_in_a_large_network_keeps_the_model():
    rng = np.random.default_rng(1)
    true = Random(600, p=0.05).build(rng)
    fit = dr.correct(benchmark.measure(true, [(0.005, 0.5)] * 6, rng, by_link=0.4))
    assert fit.errors == "independent" and codes(fit.warnings) == ["errors-recur"]
    assert fit.mean_degree().estimate == pytest.approx(true.degrees().mean(), rel=0.1)


def test_few_links_that_barely_identify_the_rates_get_a_vote():
    nets = measure(nx.gnm_random_graph(25, 30, seed=1), [dr.ErrorRates(0.03, 0.5)] * 3)
    assert codes(dr.correct(nets, errors="independent").warnings) == ["rates-barely-identified"]
    assert dr.correct(nets).errors == "structured"


def test_the_order_of_files_rows_and_nodes_does_not_matter_to_a_vote():
    lists = as_lists(at_chances(CHANCES, 4))
    one, other = dr.correct(lists), dr.correct(shuffled(lists, 0))
    assert one.verdict == other.verdict
    np.testing.assert_allclose(one.band(), other.band())
    assert one.nodes.sort_index().iloc[:, 1:].equals(other.nodes.sort_index().iloc[:, 1:])


@pytest.mark.parametrize("errors", ["auto", pytest.param("independent", marks=pytest.mark.slow)])
def test_the_sensitivity_range_holds_the_result(errors):
    fit = dr.correct(at_chances(CHANCES, 8), errors=errors)
    study = sensitivity_of(fit.origin)
    assert study.allowed["mean_degree"].min() <= fit.solution.mean <= study.allowed["mean_degree"].max()
    means = [curve.degree @ curve.probability for curve in study.distributions]
    assert means == pytest.approx(study.table["mean_degree"].tolist())


@pytest.mark.slow
def test_real_repeats_do_not_lose_to_their_majority(data):
    rows = []
    for name in benchmark.SETS:
        nets, reference = benchmark.read_set(name)
        if reference is not None:
            fit, truth = dr.correct(nets), empirical(reference)
            curves = fit.distribution, fit.detected, empirical(benchmark.majority(nets))
            rows.append([*(earth_movers(curve, truth) for curve in curves), len(fit.warnings)])
            assert fit.solution.mean < fit.rate_estimate.repeats.union
    result, first, majority, warnings = np.transpose(rows)
    assert gmean(result) < gmean(majority) and (result < 1.5 * np.maximum(first, majority)).all()
    assert np.mean(warnings > 0) < 0.5
