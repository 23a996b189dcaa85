"""Two corrected networks, or two groups of them."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import degrecon_core as dr
from degrecon_core import ErrorRates, perturb
from degrecon_core.comparing.tipping import tipping_point
from degrecon_core.comparing.view import comparison_view
from degrecon_core.studies.gaussian import example_file
from tests.messages import codes, refused, the_warning

TRUE = nx.barabasi_albert_graph(300, 4, seed=1)
ALPHA = 0.002


def measured(true, recall, seed, **more):
    return dr.correct(perturb(true, ErrorRates(ALPHA, 1 - recall), seed), alpha=ALPHA, recall=recall, **more)


def with_more_links(count, seed=0):
    return nx.compose(TRUE, nx.gnm_random_graph(300, count, seed=seed))


@pytest.mark.slow
def test_one_network_measured_well_and_badly_does_not_differ():
    results = [dr.compare(measured(TRUE, 0.9, seed), measured(TRUE, 0.6, 100 + seed)) for seed in range(20)]
    assert all(result.table.loc["mean_degree", "detected"] < -2 for result in results)
    assert sum(result.p_value < 0.05 for result in results) <= 2
    assert sum((result.nodes["q_value"] <= 0.05).any() for result in results) <= 3
    assert all((r.p_value < 0.05) == (not r.difference.low <= 0 <= r.difference.high) for r in results)
    estimates, widths = np.array(
        [(r.difference.estimate, r.difference.high - r.difference.low) for r in results]
    ).T
    assert 0.8 < widths.mean() / (2 * 1.96 * estimates.std()) < 2  # draws with one seed would nearly cancel


@pytest.mark.slow
def test_hubs_do_not_differ_just_because_a_poor_measurement_shrinks_them():
    true = nx.barabasi_albert_graph(1500, 2, seed=1)

    def fit(beta, seed):
        return dr.correct(
            perturb(true, ErrorRates(0.0003, beta), seed), alpha=0.0003, beta=beta, errors="independent"
        )

    assert (
        sum(
            dr.compare(fit(0.05, seed), fit(0.6, 50 + seed)).nodes["q_value"].min() <= 0.05
            for seed in range(8)
        )
        <= 1
    )


def test_a_real_difference_is_found_with_its_size_and_its_node():
    other = with_more_links(150)
    other.add_edges_from((299, node) for node in range(100, 140))
    a, b = measured(TRUE, 0.9, 1), measured(other, 0.6, 2)
    result, back = dr.compare(a, b), dr.compare(b, a)
    assert result.difference.low < (other.size() - TRUE.size()) / 150 < result.difference.high
    assert result.p_value < 0.01 and "B's mean degree is higher" in result.verdict and not result.warnings
    assert result.nodes.index[0] == "299" and result.nodes["q_value"].iloc[0] < 0.001
    assert back.difference.estimate == -result.difference.estimate and "lower" in back.verdict
    assert result.table.loc["exponent", "b"] == b.tail().exponent.estimate


@pytest.mark.parametrize(
    "known", [{"fdr": 0.1, "recall": 0.5}, {"alpha": 0.0003, "beta": 0.5, "errors": "independent"}]
)
@pytest.mark.parametrize("complete", [True, False])
@pytest.mark.slow
def test_at_the_tipping_point_the_difference_is_gone(known, complete):
    sparse = nx.barabasi_albert_graph(600, 2, seed=2)
    seen = perturb(sparse, ErrorRates(0.0003, 0.35), 1)
    data = seen if complete else list(zip(seen.source, seen.target, strict=True))
    a = dr.correct(sparse, alpha=0, beta=0)
    result = dr.compare(a, dr.correct(data, **known))
    name, value = re.fullmatch(
        r"The difference vanishes if B's (\w+) is (\S+) rather than 0.50.", result.tipping_point
    ).groups()
    tipped = dr.compare(a, dr.correct(data, **known | {name.replace("β", "beta"): float(value)}))
    assert abs(tipped.difference.estimate) < 0.06 * result.difference.estimate


def test_without_a_difference_the_tipping_points_say_when_one_would_show():
    seen, a = perturb(TRUE, ErrorRates(ALPHA, 0.4), 3), measured(TRUE, 0.9, 4)
    low, high = map(
        float, re.findall(r"0\.\d+", dr.compare(a, dr.correct(seen, fdr=0.11, recall=0.6)).tipping_point)[:2]
    )
    for recall, differs in (
        (low - 0.015, True),
        (low + 0.015, False),
        (high - 0.015, False),
        (high + 0.015, True),
    ):
        assert (dr.compare(a, dr.correct(seen, fdr=0.11, recall=recall)).p_value < 0.05) == differs


@pytest.fixture(scope="module")
def groups():
    a = [measured(with_more_links(40 * seed, seed), 0.9, seed) for seed in range(4)]
    return a, [measured(with_more_links(60 * seed, seed), 0.6, seed) for seed in range(5, 8)]


def test_in_groups_the_subject_is_the_unit(groups):
    means = [[fit.mean_degree().estimate for fit in side] for side in groups]
    expected, result = stats.ttest_ind(means[1], means[0], equal_var=False), dr.compare(*groups)
    assert result.p_value == pytest.approx(expected.pvalue)
    assert result.difference[1:] == pytest.approx(tuple(expected.confidence_interval()))


@pytest.mark.slow
def test_in_groups_unequal_quality_changes_no_node_and_a_new_hub_is_found():
    other = TRUE.copy()
    other.add_edges_from((299, node) for node in range(100, 112))
    a, b = (
        [measured(true, recall, seed + len(true.edges)) for seed in range(12)]
        for true, recall in ((TRUE, 0.95), (other, 0.4))
    )
    nodes = dr.compare(a, b).nodes
    assert nodes.index[0] == "299" and 1 <= (nodes["q_value"] <= 0.05).sum() <= 2
    assert nodes["estimate"].iloc[0] == pytest.approx(12, abs=3)
    assert nodes["q_value"].to_numpy() == pytest.approx(stats.false_discovery_control(nodes["p_value"]))


def test_a_groups_band_is_about_the_t_interval_of_its_subjects(groups):
    view = comparison_view(dr.compare(*groups), "ccdf")
    shares = np.array([1 - fit.distribution.below(view.x) for fit in groups[0]])
    assert view.curves["a"] == pytest.approx(shares.mean(axis=0))
    at = int(np.searchsorted(view.x, 7))
    width = (view.bands["band_a"][1] - view.bands["band_a"][0])[at]
    assert 1 < width / (2 * stats.t.ppf(0.95, 3) * stats.sem(shares[:, at])) < 1.7


@pytest.mark.slow
def test_an_error_of_the_rates_that_all_subjects_share_does_not_average_out():
    def width(**more):
        a, b = ([measured(TRUE, 0.6, seed + side, **more) for seed in range(4)] for side in (0, 10))
        return np.ptp(dr.compare(a, b).difference[1:])

    assert width() < 1 and width(beta_se=0.05) == pytest.approx(2 * 1.96 * 2**0.5 * 7.9 * 0.05 / 0.6, rel=0.1)


def test_a_node_that_an_edge_list_lost_is_among_the_changed():
    lost = [(u, v) for u, v in TRUE.edges if 4 not in (u, v)]
    result = dr.compare(*(dr.correct(links, alpha=0, beta=0.05) for links in (list(TRUE.edges), lost)))
    assert result.nodes.index[0] == "4" and result.nodes.iloc[0]["b_detected"] == 0


def test_other_labels_give_no_node_table_and_other_sizes_a_warning():
    other = nx.relabel_nodes(nx.barabasi_albert_graph(500, 4, seed=1), "x{}".format)
    result = dr.compare(measured(TRUE, 0.9, 1), measured(other, 0.9, 1))
    assert result.nodes is None and result.warnings[0].code == "node-counts-differ"
    assert re.findall(r"\d+", result.warnings[0]) == ["500", "300"]


def test_fits_from_series_are_warned_of():
    fit = dr.correct(series=example_file("series"), min_correlation=0.2, correlation="plain")
    assert dr.compare(fit, fit).warnings[0].code == "amounts-not-matched"


def test_what_cannot_be_compared_is_refused(groups):
    one, directed = groups[0][0], dr.correct(nx.gn_graph(50, seed=1), alpha=0, beta=0.1)
    for arguments, keywords, code, naming in (
        ((one, groups[1]), {}, "one-against-group", "3 networks"),
        ((one, directed), {}, "degrees-of-different-kinds", "directed"),
        ((TRUE, TRUE), {}, "results-needed", "A "),
        ((one, []), {}, "results-needed", "B "),
        ((one, one), {"min_correlation": 0.3}, "option-not-applicable", "min_correlation"),
        ((one, one), {"colour": 1}, "unknown-option", '"colour"'),
        ((one, one), {"progress": 1}, "invalid-value", "progress"),
        ((one,), {"series": (1, 2)}, "two-sides-needed", "series"),
    ):
        with refused(code, naming=naming):
            dr.compare(*arguments, **keywords)


def repeats(*networks):
    return [perturb(true, ErrorRates(ALPHA, 0.1 + 0.07 * at), at) for at, true in enumerate(networks)]


def test_files_that_fall_into_groups_are_not_pooled_silently_nor_blamed():
    other = with_more_links(250)
    other.remove_edges_from(list(TRUE.edges)[::5])
    warnings = dr.correct(repeats(TRUE, other, TRUE, TRUE, other, other)).warnings
    assert warnings[0].code == "measurements-differ" and "(1, 3, 4) and (2, 5, 6)" in warnings[0]
    assert "measurement-noisy" not in codes(warnings)
    assert "measurements-differ" not in codes(dr.correct(repeats(*[TRUE] * 6)).warnings)


def test_a_listener_hears_the_subjects_and_can_cancel(groups):
    heard = []

    def listen(share):
        heard.append(share)
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dr.compare(*groups, progress=listen)
    assert heard == pytest.approx(np.arange(5) / 7)


def test_a_side_that_was_wholly_checked_has_no_recall_to_tip():
    checked = dr.correct(perturb(TRUE, ErrorRates(ALPHA, 0.3), 1), reference=TRUE)
    assert "if A's recall" in dr.compare(measured(TRUE, 0.6, 2), checked).tipping_point


def test_a_sides_warning_keeps_its_code_but_no_fix_and_shows_in_the_repr_but_not_the_verdict():
    a, b = measured(TRUE, 0.9, 1), measured(TRUE, 0.9, 2, mode="in")
    own, result = the_warning(b.warnings, "option-ignored"), dr.compare(a, b)
    shown = the_warning(result.warnings, "option-ignored")
    assert shown == f"B: {own}" and shown.options == own.options and own.fixes and not shown.fixes
    assert shown in repr(result) and str(result.difference) in repr(result) and own not in result.verdict


def test_a_tipping_point_next_to_the_stated_recall_is_told_apart_from_it():
    fit = dr.correct(TRUE, alpha=0, beta=0)
    row = pd.Series({"a": 8.0, "b": 8.0, "estimate": 0.0, "low": -1e-5, "high": 1e-5, "p_value": 1.0})
    assert re.findall(r"\d\.\d+", tipping_point([fit], [fit], row)) == ["0.000001", "0.000000"]
