import json
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import differential_evolution
from scipy.special import betaln
from scipy.stats import binom, norm, power_divergence

from degrecon_core import (
    ErrorRates,
    InputError,
    correct,
    perturb,
    rates_from_replicates,
    read_network,
    reconstruct,
)
from degrecon_core.cli import main
from degrecon_core.estimators.bayes.repeated import from_sightings
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import from_links, numbered
from degrecon_core.model.topologies import Random, ScaleFree
from degrecon_core.routes.repeats.selection import fit_even_errors, select_model
from degrecon_core.routes.repeats.shared_rates import SharedRatesDeviance, to_rates
from tests.files import edge_list
from tests.messages import codes, refused, the_warning

RATES = ErrorRates(0.02, 0.3)
TRUE = Random(80, p=0.15).build(1)


def measure(true, rates, times, seed=0):
    return [perturb(true, rates, [seed, run]) for run in range(times)]


def with_sightings(counts, n):
    """Measurements of n nodes in which `counts[t]` pairs are seen t times."""
    rng, runs = np.random.default_rng(0), len(counts) - 1
    source, target = np.triu_indices(n, 1)
    times = rng.permutation(np.repeat(np.arange(runs + 1), counts))
    seen = rng.permuted(np.arange(runs) < times[:, None], axis=1)
    return [from_links(numbered(n), source[column], target[column], False) for column in seen.T]


def without_the_correction(nets, given):
    """The model that `rates_from_replicates` selects, without the time that the degrees take."""
    sides = dict.fromkeys(("out", "in"), nets[0].n_nodes)
    return select_model(*fit_even_errors(nets, given, nets[0].n_pairs), nets[0], sides, "out")


def test_the_check_value():
    found = rates_from_replicates(with_sightings([8439, 164, 142, 166], 134))
    assert [found.rates.alpha, found.rates.beta] == pytest.approx([0.00487, 0.22114], abs=5e-6)
    assert found.density == pytest.approx(0.03943, rel=0.01)  # the posterior's, beside the likeliest
    assert found.fit_test is None and found.warnings == []
    assert json.loads(json.dumps(found.as_dict(), allow_nan=False))["rates"]["beta_se"] > 0


@pytest.mark.parametrize(
    "counts",
    [[900, 70, 12, 10, 8], [10, 30, 200, 800], [500, 300, 100, 20, 30, 50], [501, 210, 137, 98, 890]],
)
def test_the_fit_is_the_global_maximum(counts):
    runs = len(counts) - 1

    def loss(x):
        absent, linked = (binom.pmf(np.arange(runs + 1)[:, None], runs, p) for p in (x[0], 1 - x[1]))
        return -(counts @ np.log((1 - x[2]) * absent + x[2] * linked))

    best = differential_evolution(
        loss, [(1e-6, 1 - 1e-6)] * 3, rng=1, tol=1e-9, vectorized=True, updating="deferred", polish=False
    )
    found = to_rates(SharedRatesDeviance(counts).minimum({})[0])
    assert loss(found[:, None])[0] < best.fun + 1e-4 and found[0] + found[1] < 1


def test_rates_of_a_million_node_network_are_recovered_from_its_expected_counts():
    seen = np.arange(4)
    counts = 5e11 * ((1 - 1e-5) * binom.pmf(seen, 3, 1e-6) + 1e-5 * binom.pmf(seen, 3, 0.2))
    assert to_rates(SharedRatesDeviance(counts.round()).minimum({})[0]) == pytest.approx(
        [1e-6, 0.8, 1e-5], rel=1e-3
    )


@pytest.mark.parametrize(
    ("true", "rates", "times", "known"),
    [
        (ScaleFree(120, links=4).build(1), RATES, 4, {}),
        (TRUE, RATES, 2, {0: 0.02}),
        (Random(60, True).build(1), ErrorRates(0.02, 0.3, alpha_spread=0.1, beta_spread=0.4), 3, {}),
    ],
)
@pytest.mark.slow
def test_intervals_cover_and_independent_errors_rarely_seem_to_recur(true, rates, times, known):
    runs = [without_the_correction(measure(true, rates, times, seed), known) for seed in range(25)]
    intervals = [run.rate_estimate(0.9).intervals for run in runs]
    for name in {"alpha", "beta"} & intervals[0].keys():
        (estimate, low, high), truth = np.array([run[name] for run in intervals]).T, getattr(rates, name)
        assert np.mean((low <= truth) & (truth <= high)) >= 0.8, name
        assert np.median(high - low) < 5 * estimate.std(), name
    assert np.mean([run.scale_bounds is not None for run in runs]) < 0.1
    assert np.mean([run.rates.is_even == rates.is_even for run in runs]) > 0.9


@pytest.mark.parametrize("known", [{"alpha": 0.02}, {"beta": 0.3}])
def test_two_measurements_give_the_other_rate(known):
    found = rates_from_replicates(measure(Random(400).build(1), RATES, 2), **known)
    assert [found.rates.alpha, found.rates.beta] == pytest.approx([0.02, 0.3], rel=0.12)
    ((name, value),) = known.items()
    assert (getattr(found.rates, name), getattr(found.rates, f"{name}_se")) == (value, 0)


def test_a_given_rate_that_the_data_contradict_is_reported():
    warning = rates_from_replicates(measure(TRUE, RATES, 2), alpha=0.2).warnings[0]
    assert warning.code == "errors-recur" and "given rate" in warning


def test_no_false_links_still_leave_an_interval_for_alpha():
    found = rates_from_replicates(measure(TRUE, ErrorRates(0, 0.05), 5))
    assert found.intervals["alpha"][:2] == (0, 0) and 0 < found.intervals["alpha"].high < 0.001


def test_copies_say_that_they_cannot_identify_the_rates():
    found = rates_from_replicates([TRUE] * 3)
    assert (found.rates.alpha, found.rates.beta) == (0, 0) and codes(found.warnings) == [
        "measurements-identical"
    ]


def test_unequal_measurements_and_missing_nodes_are_reported():
    graphs = [nx.Graph(zip(net.source, net.target, strict=True)) for net in measure(TRUE, RATES, 3)]
    graphs[1].remove_nodes_from(range(10))
    found = rates_from_replicates(graphs)
    assert [sorted(labels) for labels in found.missing] == [[], list("0123456789"), []]
    assert "its own rates" in found.source and found.rates.beta > 0.35


def test_even_errors_are_rejected_on_ten_scans_of_one_brain(data):
    scans = [nx.read_edgelist(path, data=False) for path in sorted((data / "retest").iterdir())]
    found = rates_from_replicates(scans)
    assert found.evidence["pairs"].tolist() == [501, 210, 137, 98, 101, 82, 71, 89, 97, 139, 890]
    assert found.fit_test.rejected and found.warnings[0].code == "errors-recur"
    assert [len(labels) for labels in found.missing] == [0, 1] + [0] * 8


@pytest.mark.parametrize(
    ("networks", "known", "code", "options"),
    [
        ([TRUE], {"alpha": 0.1}, "rates-unknown", []),
        ([TRUE] * 2, {}, "rates-unknown", ["alpha", "beta"]),
        ([TRUE] * 2, {"alpha": 0.1, "beta": 0.1}, "options-conflict", ["alpha", "beta"]),
        ([TRUE] * 2, {"beta": 1}, "given-rate-too-high", []),
        ([TRUE] * 2, {"beta": 20}, "invalid-value", ["beta"]),
        ([TRUE] * 3, {"level": 1}, "invalid-value", ["level"]),
        ([TRUE] * 3, {"mode": "both"}, "invalid-value", ["mode"]),
        (measure(Random(150, p=0.1).build(1), RATES, 2), {"alpha": 0.3}, "given-rate-too-high", []),
        ([nx.empty_graph(5)] * 3, {}, "rates-uninformative", ["threshold"]),
        ([Random().build(seed) for seed in range(4)], {}, "measurements-unrelated", []),
        ([Random().build(seed) for seed in range(2)], {"alpha": 0.01}, "measurements-unrelated", []),
    ],
)
def test_measurements_that_cannot_give_rates_are_refused(networks, known, code, options):
    with refused(code, *options):
        rates_from_replicates(networks, **known)


SHARES = st.sampled_from([0, 1e-9, 0.01, 0.3, 0.9, 1])


@given(
    st.integers(2, 30),
    st.tuples(SHARES, SHARES, SHARES),
    st.integers(2, 6),
    st.dictionaries(st.sampled_from(["alpha", "beta"]), SHARES, max_size=1),
)
def test_any_measurements_give_ordered_intervals_or_a_refusal(n, shares, times, known):
    nets = measure(Random(n, p=shares[0]).build(1), ErrorRates(*shares[1:]), times)
    try:
        found = rates_from_replicates(nets, **known)
    except InputError:
        return
    for name, (estimate, low, high) in found.intervals.items():
        assert 0 <= low <= estimate <= high <= 1 and (low < high or name == "density")


def test_correcting_the_retest_scans_together_warns_of_their_misfit(data):
    scans = [read_network(path) for path in sorted((data / "retest").iterdir())]
    rates = rates_from_replicates(scans).rates
    assert the_warning(reconstruct(scans, rates).warnings, "errors-recur")


def test_correcting_even_measurements_together_does_not_warn():
    rates, true = ErrorRates(0.15, 0.06), nx.gnp_random_graph(70, 0.5, seed=1)
    assert reconstruct([perturb(true, rates, run) for run in range(10)], rates).warnings == []


UNEVEN = ErrorRates(0.02, 0.3, alpha_spread=0.03, beta_spread=0.15)
UNEQUAL = [
    perturb(TRUE, rates, run)
    for run, rates in enumerate([RATES, ErrorRates(0.08, 0.6), ErrorRates(0.01, 0.1)])
]


def test_the_function_the_command_and_the_correction_give_one_estimate(tmp_path, capsys):
    paths = [str(tmp_path / f"{run}.csv") for run in range(3)]
    for path, net in zip(paths, UNEQUAL, strict=True):
        Path(path).write_bytes(edge_list(net))
    estimate = rates_from_replicates(map(read_network, paths))
    found = estimate.as_dict()
    assert estimate.warnings[0].code == "measurement-noisy"
    assert found == correct(paths).rate_estimate.as_dict() | {"by_measurement": None}
    assert main(["rates", *paths, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert {name: printed[name] for name in found} == found


def test_the_level_sets_every_interval():
    narrow, wide = (rates_from_replicates(UNEQUAL, level=level) for level in (0.5, 0.9))
    for name in ("alpha", "beta", "density"):
        ratio = np.ptp(wide.intervals[name]) / np.ptp(narrow.intervals[name])
        assert ratio == pytest.approx(norm.ppf(0.95) / norm.ppf(0.75), rel=0.2), name


def test_correcting_at_spreads_that_are_new_each_time_keeps_the_hubs():
    true = ScaleFree(120, links=4).build(1)
    nets = measure(true, UNEVEN, 4)
    rates = rates_from_replicates(nets).rates
    fit = reconstruct(nets, rates)
    assert rates.alpha_spread > 0 and fit.warnings == []
    assert earth_movers(fit.distribution, empirical(true.degrees())) < 0.7


def test_the_likelihood_at_spreads_is_the_beta_binomial_sum_over_sets_of_partners():
    seen = np.repeat([0, 1, 2, 3], [6, 3, 1, 2])

    def log_beta_binomial(errors, trials, rate, spread):
        a, b = rate * (1 / spread - 1), (1 - rate) * (1 / spread - 1)
        return betaln(a + errors, b + trials - errors)

    exact = []
    for k in range(13):
        found = np.array([sum(some) for some in combinations(seen, k)])
        false = log_beta_binomial(seen.sum() - found, 3 * (12 - k), 0.02, 0.03)
        exact.append(np.exp(false + log_beta_binomial(3 * k - found, 3 * k, 0.3, 0.15)).mean())
    likelihood = from_sightings(np.bincount(seen)[None], 12, UNEVEN)
    found = np.bincount(likelihood.cells.start, likelihood.matrix.toarray()[0], 13)
    assert found == pytest.approx(exact / np.max(exact), abs=0.06)


def test_the_test_of_fit_is_scipys_g_test():
    found = without_the_correction(measure(TRUE, RATES, 6), {}).rate_estimate(0.9)
    absent, linked = (binom.pmf(np.arange(7), 6, p) for p in (found.rates.alpha, 1 - found.rates.beta))
    pairs = found.evidence["pairs"].to_numpy()
    density = (pairs @ np.arange(7) / (6 * pairs.sum()) - found.rates.alpha) / found.rates.signal
    expected = pairs.sum() * ((1 - density) * absent + density * linked)
    statistic, p_value = power_divergence(pairs, expected, ddof=3, lambda_="log-likelihood")
    assert found.fit_test == pytest.approx((statistic, 3, p_value), rel=1e-3)


def test_no_missed_links_give_the_binomial_bound_and_half_an_event_of_error():
    selected = without_the_correction(measure(TRUE, ErrorRates(0.002, 0), 5), {})
    found, design_effect = selected.rate_estimate(0.9), selected.shared.design_effects[1]
    trials = 5 * TRUE.n_edges  # with no event among them, the deviance is 2 · trials · β
    bound = design_effect * norm.ppf(0.95) ** 2 / (2 * trials)
    assert found.intervals["beta"] == pytest.approx((0, 0, bound), rel=0.05)
    assert found.rates.beta_se == pytest.approx((design_effect / 2) ** 0.5 / trials, rel=0.05)
