"""The tail's exponent, the two thresholds, and a sample of the nodes."""

import json
import shlex

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import degrecon_core as dr
from benchmarks import tail as benchmark
from degrecon_core.cli import main
from degrecon_core.messages import Option
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import as_network, without_nodes
from degrecon_core.result.binning import view_of
from degrecon_core.result.power_law import fit_power_law, vuong_scores
from tests.dashboard import charts, open_page, rerun
from tests.files import edge_list
from tests.messages import codes, refused, the_warning
from tests.pages.test_knowledge import concludes, says, upload

HUBS = as_network(nx.barabasi_albert_graph(1500, 6, seed=1))
EXACT = {"alpha": 0, "beta": 0}


def sample_of(true, share, seed=1):
    return without_nodes(true, np.random.default_rng(seed).permutation(true.n_nodes) >= share * true.n_nodes)


@pytest.mark.parametrize("exponent", [2.1, 2.8, 3.5])
def test_without_errors_the_fit_is_igraphs(exponent):
    net = benchmark.power_law(2000, exponent, np.random.default_rng(1), lowest=1)
    tail, degrees = dr.correct(net, **EXACT).tail(), net.degrees()
    theirs = igraph.power_law_fit(degrees[degrees > 0].tolist(), method="discrete", p_precision=0.4)
    for ours in ((tail.exponent.estimate, tail.k_min, tail.n_tail), tail.detected):
        assert ours == pytest.approx((theirs.alpha, theirs.xmin, (degrees >= theirs.xmin).sum()), abs=0.005)


def test_errors_bias_the_plain_fit_and_not_ours():
    runs = list(benchmark.tail_runs(range(1), 0, (3000,)))
    plain, ours = (np.mean([run[name] for run in runs]) for name in ("plain", "ours"))
    assert abs(ours) < 0.2 < plain / 2 and sum(run["covered"] for run in runs) >= 3


def test_structured_errors_widen_the_interval():
    paper, structured = (
        dr.correct(HUBS, fdr=0.1, recall=0.9, errors=errors).tail()
        for errors in ("independent", "structured")
    )
    assert np.ptp(structured.exponent) > 1.2 * np.ptp(paper.exponent)


@pytest.mark.parametrize(
    ("degrees", "reason"),
    [
        (np.random.default_rng(1).poisson(8, 2000), "light"),
        (np.full(100, 4), "too few nodes"),
        (np.zeros(100), "too few nodes"),
        (np.repeat([1, 2], [800, 200]), "too short"),
    ],
)
def test_an_exponent_is_withheld_with_its_reason(degrees, reason):
    tail = dr.correct(degrees, **EXACT).tail()
    assert np.isnan(tail.exponent).all() and reason in tail.note and not tail.rivals


def test_rivals_are_told_apart_where_the_data_allow():
    rng = np.random.default_rng(1)
    log_normal = np.unique(rng.lognormal(1, 1.2, 50_000).round().astype(int), return_counts=True)
    law = fit_power_law(*log_normal)._replace(k_min=5, exponent=2.1)
    assert vuong_scores(law, *log_normal)["log-normal"] < -5
    geometric = np.unique(rng.geometric(0.2, 5000), return_counts=True)
    degrees, law = np.repeat(*geometric), law._replace(k_min=1, exponent=1.6)
    each = stats.zipf.logpmf(degrees, 1.6) - stats.geom.logpmf(degrees, 1 / degrees.mean())
    assert vuong_scores(law, *geometric)["exponential"] == pytest.approx(each.sum() / each.std() / 5000**0.5)
    tail = dr.correct(np.minimum(rng.zipf(2.5, 5000), 4999), **EXACT).tail()
    assert tail.rivals == {"exponential": "worse", "log-normal": "undecided"} and "cannot tell" in tail.note


def test_the_thresholds_are_those_of_theory():
    regular = dr.correct(nx.random_regular_graph(5, 100, seed=1), **EXACT)
    assert regular.epidemic_threshold() == pytest.approx([1 / 5] * 3)
    assert regular.critical_fraction() == pytest.approx([1 - 1 / 4] * 3)
    rates = dr.ErrorRates(0.001, 0.4)
    fit = dr.reconstruct(dr.perturb(nx.gnm_random_graph(2000, 8000, seed=1), rates, 1), rates)
    for found, truth in (
        (fit.epidemic_threshold(), 1 / 9),
        (fit.critical_fraction(), 1 - 1 / 8),
    ):  # Poisson's
        assert found.low < truth < found.high < 1.2 * found.low
    pairs = dr.correct(np.ones(10), **EXACT)
    assert (
        pairs.critical_fraction().estimate == 0
        and dr.correct(np.zeros(10), **EXACT).epidemic_threshold().low == np.inf
    )
    directed = dr.correct(nx.gn_graph(50, seed=1), **EXACT)
    assert "critical_fraction" not in directed.summary().index
    with refused("undirected-network-needed"):
        directed.epidemic_threshold()


@pytest.mark.parametrize("kind", ["loglog", "ccdf"])
def test_the_fitted_line_lies_on_the_tail_from_k_min_on(kind):
    fit = dr.correct(HUBS, **EXACT)
    view, k_min = view_of(fit, kind), fit.tail().k_min
    line, start = view.curves["power_law"], view.x if view.edges is None else view.edges[:-1]
    assert np.isnan(line[start < k_min]).all()
    near = (start >= k_min) & (start < 2 * k_min)
    assert line[near] == pytest.approx(view.curves["bayes"][near], rel=0.25)


@pytest.mark.parametrize(
    "known",
    [
        EXACT,
        {"alpha": 0.002, "beta": 0.3},
        {"fdr": 0.1, "recall": 0.7, "errors": "structured"},
        EXACT | {"method": "nnls"},
    ],
)
def test_a_sample_gives_the_whole_networks_degrees(known):
    seen, truth = sample_of(HUBS, 0.4), empirical(HUBS.degrees())
    alpha = known.get("alpha", 0.7 / 9 * seen.n_edges / seen.n_pairs)
    fit = dr.correct(
        dr.perturb(seen, dr.ErrorRates(alpha, known.get("beta", 0.3)), 1), **known, population=1500
    )
    mean, true = fit.mean_degree(), HUBS.degrees()[fit.nodes.index.astype(int)]
    assert mean.estimate == pytest.approx(HUBS.degrees().mean(), rel=0.15)
    assert mean.high < 1.6 * mean.low and fit.n_nodes == (1500,) * 3
    assert earth_movers(fit.distribution, truth) < earth_movers(fit.detected, truth) / 3
    assert ((fit.nodes["low"] <= true) & (true <= fit.nodes["high"])).mean() > 0.85
    assert "random sample" in fit.verdict and fit.probability.sum() == pytest.approx(1)


@pytest.mark.slow
def test_the_interval_holds_the_mean_over_samples_and_the_whole_population_changes_nothing():
    true = as_network(nx.barabasi_albert_graph(300, 4, seed=2))
    runs = [benchmark.sample_run(true, 0.5, seed, "with its size") for seed in range(60)]
    assert np.mean([run["mean held"] for run in runs]) >= 0.85
    whole = dr.correct(true, **EXACT, population=300)
    assert whole.mean_degree() == pytest.approx([true.degrees().mean()] * 3)


def test_a_total_far_above_what_the_rates_explain_is_warned_of_and_the_remedy_works():
    listed = edge_list(sample_of(HUBS, 0.5))
    warning = dr.correct(listed, **EXACT, n_nodes=1500).warnings[0]
    assert warning.code == "many-isolated-nodes" and Option("population", 1500) in warning.parts
    mended = dr.correct(listed, **EXACT, n_nodes=750, population=1500)
    assert not mended.warnings and mended.mean_degree().low < 12 < mended.mean_degree().high
    faint = edge_list(dr.perturb(HUBS, dr.ErrorRates(0, 0.9), 1))
    assert "many-isolated-nodes" not in codes(dr.correct(faint, alpha=0, beta=0.9, n_nodes=1500).warnings)
    small = dr.correct(edge_list(sample_of(HUBS, 0.15)), **EXACT, population=1500)
    assert small.warnings[0].code == "sample-size-estimated"


def test_data_that_no_random_sample_gives_are_told_so_without_reassurance():
    fit = dr.correct(nx.random_labeled_tree(800, seed=1), **EXACT, population=4000)
    warning = the_warning(fit.warnings, "rates-do-not-fit")
    assert "population" in warning.options and "contradict" not in fit.verdict and "lower β" not in warning


@pytest.mark.parametrize(
    ("data", "given", "refusal"),
    [
        (HUBS, EXACT | {"population": 100}, "population-too-small population"),
        (HUBS, EXACT | {"population": 2000.5}, "invalid-value population"),
        (HUBS, {"population": 2000}, "option-needed alpha beta"),
        (HUBS, EXACT | {"population": 2000, "partners": 1999}, "options-conflict partners"),
        ([HUBS, HUBS], EXACT | {"population": 2000}, "option-not-applicable population"),
        (
            [("a", "x"), ("b", "y")],
            EXACT | {"population": 9, "pairs": "bipartite"},
            "option-not-applicable population partners",
        ),
    ],
)
def test_refusals(data, given, refusal):
    with refused(*refusal.split()):
        dr.correct(data, **given)


@pytest.mark.slow
def test_the_command_the_json_the_report_and_the_page_show_one_table(tmp_path, capsys):
    (path := tmp_path / "sample.csv").write_bytes(content := edge_list(sample_of(HUBS, 0.6)))
    fit, report = dr.correct(content, fdr=0.05, recall=0.9, population=1500), tmp_path / "report.html"
    flags = ["--fdr=0.05", "--recall=0.9", "--population=1500", "--report", str(report), "--json"]
    assert main(["correct", str(path), *flags]) == 0
    printed, exponent = capsys.readouterr(), f"{fit.tail().exponent.estimate:.2f}"
    record = json.loads(printed.out)
    assert {name: record[name] for name in fit.summary().index} == fit.summary().to_dict("index")
    assert record["tail"]["k_min"] == fit.tail().k_min and "--population" in shlex.split(record["command"])
    for text in (printed.err, report.read_text(encoding="utf-8")):
        assert exponent in text and fit.tail().note in text and "Critical fraction" in text

    app = upload(open_page("correct", way="guess", fdr=0.05, recall=0.9, view="ccdf"), content)
    app.number_input("correct-population").set_value(1500)
    guessed = dr.correct(content, fdr=0.05, recall=0.9, population=1500, guess=True)
    assert concludes(rerun(app), guessed) and says(app.markdown, "the false discovery rate from")
    own, over_the_guess = (table.value for table in app.table)
    assert own.loc["Exponent of the tail", "Corrected"] == exponent
    low, high = map(float, over_the_guess.loc["Mean degree", "Over the rates' range"].split(" to "))
    assert low < fit.mean_degree().estimate < high
    assert "Power law" in [trace["name"] for trace in charts(app)["corrected-histogram"]["data"]]
