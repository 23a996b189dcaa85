"""Rates that are ranges: the intervals hold wherever in them the truth lies."""

import json
from itertools import product

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from degrecon_core.export.summary import counts
from degrecon_core.model.network import as_network
from degrecon_core.result.stated_rates import about_stated_rates, means_if_a_tenth_off
from degrecon_core.routes.knowledge import Knowledge
from tests.messages import codes, refused, the_warning

TRUE = as_network(nx.barabasi_albert_graph(400, 3, seed=1))
SCANS = [dr.perturb(TRUE, dr.ErrorRates(0.002, 0.4), seed) for seed in range(3)]
SEEN, MEAN = SCANS[0], TRUE.degrees().mean()
LISTED = list(zip(SEEN.source, SEEN.target, strict=True))
CLUSTERED = dr.perturb(nx.les_miserables_graph(), dr.ErrorRates(0.02, 0.2), 1)
DENSE = nx.gnp_random_graph(40, 0.5, seed=1)


def holds(interval, value):
    return interval.low <= value <= interval.high


@pytest.mark.parametrize(
    ("alpha", "beta"), [*product([(0.001, 0.002), (0.002, 0.003)], [(0.2, 0.4), (0.4, 0.6)])]
)
def test_the_intervals_hold_a_truth_at_a_corner(alpha, beta):
    fit, degrees = dr.correct(SEEN, alpha=alpha, beta=beta), TRUE.degrees()
    assert holds(fit.mean_degree(), MEAN) and holds(fit.moment_ratio(), degrees @ degrees / degrees.sum())
    (low, high), cdf = fit.cdf_band(), (degrees <= fit.degree[:, None]).mean(axis=1)
    assert np.mean((low <= cdf) & (cdf <= high)) > 0.85
    assert np.mean((fit.nodes["low"] <= degrees) & (degrees <= fit.nodes["high"])) > 0.9
    single = dr.correct(SEEN, alpha=sum(alpha) / 2, beta=sum(beta) / 2)
    assert not holds(single.mean_degree(), MEAN)


def test_the_band_holds_a_narrow_peak_between_the_corners():
    true = nx.watts_strogatz_graph(300, 20, 0.05, seed=1)
    fit = dr.correct(dr.perturb(true, dr.ErrorRates(0.01, 0.2), 1), alpha=(0.005, 0.015), beta=(0.1, 0.3))
    assert fit.binned_band([20, 21])[1] >= nx.degree_histogram(true)[20] / 300 > 0.4


@pytest.mark.parametrize(
    ("data", "ranged", "others"),
    [
        (LISTED, {"fdr": (0.1, 0.3), "recall": (0.5, 0.7)}, {}),
        (SEEN, {"precision": (0.7, 0.9)}, {"sensitivity": 0.6, "errors": "structured"}),
        (SEEN.degrees(), {"specificity": (0.997, 0.999)}, {"beta": 0.4}),
        (SEEN, {"recall": (0.5, 0.7)}, {"fdr": 0.2, "population": 1000}),
        (SEEN, {"beta": (0.3, 0.5)}, {"alpha": 0.002, "method": "tsvd"}),
        (SEEN, {"beta": (0.3, 0.5)}, {"alpha": 0.002, "beta_spread": 0.05, "alpha_se": 0.0001}),
        (SCANS[:2], {"beta": (0.3, 0.5)}, {}),
        (SCANS, {"beta": (0.3, 0.5)}, {"alpha": 0.002}),
        (CLUSTERED, {"recall": (0.6, 1.0)}, {}),
    ],
)
def test_the_estimate_is_the_middles_and_the_intervals_hold_the_ends(data, ranged, others):
    def at(place):
        return dr.correct(data, **{name: place(ends) for name, ends in ranged.items()}, **others)

    fit, middle = at(tuple), at(lambda ends: round(sum(ends) / 2, 9))
    assert fit.distribution.at(middle.degree) == pytest.approx(middle.probability)
    assert fit.nodes["estimate"].equals(middle.nodes["estimate"]) and codes(fit.warnings) == codes(
        middle.warnings
    )
    for end in (at(min), at(max)):
        assert holds(fit.mean_degree(), end.mean_degree().estimate)
        assert fit.n_nodes.low <= end.n_nodes.low and end.n_nodes.high <= fit.n_nodes.high
        assert (fit.nodes["low"] <= end.nodes["low"]).all() and (end.nodes["high"] <= fit.nodes["high"]).all()
    assert about_stated_rates(fit) in fit.verdict
    json.dumps(fit.rate_estimate.as_dict(), allow_nan=False)


def test_the_exponent_is_the_middles_with_a_wider_interval():
    ranged, single = (dr.correct(SEEN, fdr=0.2, recall=at).tail().exponent for at in ((0.4, 0.8), 0.6))
    assert ranged.estimate == single.estimate and ranged.high - ranged.low > single.high - single.low


def test_counts_hold_a_truth_at_the_end_of_a_range():
    true = nx.powerlaw_cluster_graph(300, 6, 0.6, seed=1)
    seen = dr.perturb(true, dr.ErrorRates(0.002, 0.3), 1)
    table, _, _ = counts(dr.correct(seen, alpha=0.002, beta=(0.1, 0.3), errors="independent"), seen)
    assert holds(table.loc["triangles"], sum(nx.triangles(true).values()) / 3)
    assert holds(table.loc["links"], true.number_of_edges())


def test_equal_ends_are_one_value_and_a_list_or_array_is_a_range():
    assert Knowledge(fdr=(0.2, 0.2), recall=0.5) == Knowledge(fdr=0.2, recall=0.5)
    assert (
        Knowledge(recall=[0.4, 0.6]) == Knowledge(recall=np.array([0.4, 0.6])) == Knowledge(recall=(0.4, 0.6))
    )


@pytest.mark.parametrize(
    "recall", [(0.6, 0.4), (40, 60), (0.4,), (0.1, 0.2, 0.3), "0.4:0.6", (0.4, None), (0.4, np.nan)]
)
def test_a_malformed_range_is_refused(recall):
    with refused("invalid-value", "recall"):
        dr.correct(SEEN, fdr=0.2, recall=recall)


def test_what_takes_only_single_values_refuses_a_range():
    with refused("invalid-value", "beta"):
        dr.ErrorRates(0.01, (0.1, 0.2))
    with refused("invalid-value", "recall"):
        dr.rates_from_reported(SEEN, fdr=0.2, recall=(0.4, 0.6))


def test_a_range_is_followed_as_far_as_it_is_possible():
    fit = dr.correct(DENSE, fdr=0, recall=(0.3, 0.9))  # below 0.49, there would be more links than pairs
    assert "range-partly-impossible" in codes(fit.warnings) and fit.mean_degree().high > 37
    for ranges in ({"alpha": (0.001, 0.012), "beta": 0.4}, {"alpha": 0.002, "beta": (0.2, 1)}):
        assert "range-partly-impossible" in codes(dr.correct(SEEN, **ranges).warnings)
    with refused("rates-impossible", "recall"):
        dr.correct(DENSE, fdr=0, recall=(0.1, 0.6))


def test_a_fix_keeps_a_range_a_range():
    warning = the_warning(dr.correct(SEEN, alpha=(0.001, 0.1), beta=0.4).warnings, "rates-do-not-fit")
    as_fdr, shorter = (fix.changes for fix in warning.fixes)
    assert as_fdr["fdr"] == (0.001, 0.1) and shorter["alpha"][0] == 0.001 and shorter["alpha"][1] < 0.012


def test_a_guess_is_the_estimate_and_stands_for_a_range():
    fit, single = (dr.correct(SEEN, fdr=0.2, recall=0.5, guess=guess) for guess in (True, False))
    assert fit.provenance.ranges == {"fdr": (0.11, 0.33), "recall": (0.33, 0.67)}
    assert fit.mean_degree().estimate == pytest.approx(single.mean_degree().estimate)
    assert holds(fit.mean_degree(), MEAN) and not holds(single.mean_degree(), MEAN)
    assert "only a guess" in fit.verdict and dr.to_html(fit).count("only a guess") >= 2
    assert Knowledge(fdr=0, recall=1, guess=True).ranges == {"fdr": (0, 0.1), "recall": (0.9, 1)}
    assert Knowledge(specificity=0.999, beta=(0.1, 0.2), guess=True).ranges == {
        "specificity": (0.998, 0.9995),
        "beta": (0.1, 0.2),
    }


@pytest.mark.parametrize(
    "rates", [{"fdr": 0.2, "recall": 0.6}, {"precision": 0.8, "beta": 0.4}, {"alpha": 0.002, "beta": 0.4}]
)
def test_a_tenth_off_is_what_refits_would_give(rates):
    means = [
        dr.correct(SEEN, **dict(zip(rates, np.multiply([*rates.values()], by), strict=True))).solution.mean
        for by in product((0.9, 1.1), repeat=2)
    ]
    fit = dr.correct(SEEN, **rates)
    assert means_if_a_tenth_off(fit, [*rates]) == pytest.approx((min(means), max(means)), rel=0.05)
    assert "exact" in fit.verdict
