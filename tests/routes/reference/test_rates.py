import io
import json
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import betabinom

from degrecon_core import ErrorRates, perturb, rates_from_reference
from degrecon_core.messages import Fix, Message
from degrecon_core.model.topologies import Random
from degrecon_core.readers import read_network
from degrecon_core.routes.reference.rates import _in_reference, compare, estimate_rates, read_reference
from degrecon_core.routes.reference.spread import NodeErrors
from tests.files import listing
from tests.messages import codes, refused, the_warning

EVEN = ErrorRates(0.02, 0.3)
UNEVEN = ErrorRates(0.02, 0.3, alpha_spread=0.03, beta_spread=0.15)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("as_file", [False, True])
def test_only_checked_pairs_count(directed, as_file):
    true, seen = (nx.gnp_random_graph(40, 0.3, seed=seed, directed=directed) for seed in (1, 2))
    seen.remove_node(12)
    nodes = list(range(30, 9, -1))
    pairs = [(u, v) for u in nodes for v in nodes if u > v or (directed and u < v)][:: 1 + as_file]
    file = io.BytesIO(listing((u, v, true.has_edge(u, v)) for u, v in pairs))
    found = rates_from_reference(seen, file if as_file else true.subgraph(nodes))
    linked, detected = np.array([(true.has_edge(*pair), seen.has_edge(*pair)) for pair in pairs]).T
    assert found.rates.alpha == pytest.approx(detected[~linked].mean())
    assert found.rates.beta == pytest.approx(1 - detected[linked].mean())
    assert found.missing == [["12"]] and found.warnings[-1].code == "no-better-than-chance"


@pytest.mark.parametrize("rates", [EVEN, UNEVEN])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.slow
def test_intervals_cover_and_the_spread_is_found(rates, directed):
    true = nx.gnp_random_graph(120, 0.15, seed=1, directed=directed)
    reference = nx.Graph(true.subgraph(range(60))) if not directed else nx.DiGraph(true.subgraph(range(60)))
    runs = [rates_from_reference(perturb(true, rates, seed), reference) for seed in range(100)]
    for name in ("alpha", "beta", "alpha_spread", "beta_spread"):
        estimate, low, high = np.array([run.intervals[name] for run in runs]).T
        true_value = getattr(rates, name)
        assert np.mean((low <= true_value) & (true_value <= high)) >= 0.8, name
        if true_value:
            assert estimate.mean() == pytest.approx(true_value, rel=0.2), name
        else:
            assert np.mean(estimate == 0) >= 0.88, name
    for name in ("alpha", "beta"):
        estimate, error = np.array([[getattr(r.rates, name), getattr(r.rates, f"{name}_se")] for r in runs]).T
        assert 0.8 < error.mean() / estimate.std() < 1.7


def test_the_spread_maximises_scipys_beta_binomial_likelihood():
    rng = np.random.default_rng(1)
    trials = rng.integers(1, 200, 80)
    errors = rng.binomial(trials, rng.beta(2, 18, 80))
    rate = errors.sum() / trials.sum()

    def loss(spread):
        return -betabinom.logpmf(errors, trials, rate * (1 / spread - 1), (1 - rate) * (1 / spread - 1)).sum()

    best = minimize_scalar(loss, bounds=(1e-4, 0.9)).x
    assert NodeErrors(errors, trials).spread == pytest.approx(best, rel=1e-3)


def test_mode_chooses_whose_spread_is_measured():
    true = Random(150, True).build(1)
    seen = perturb(true, UNEVEN, 1, mode="in")
    out, into = (rates_from_reference(seen, true, mode=mode).rates for mode in ("out", "in"))
    assert out.is_even and into.beta_spread == pytest.approx(0.15, rel=0.3)
    assert out.alpha_se == pytest.approx(into.alpha_se)


def test_a_flawless_measurement_still_leaves_intervals():
    graph = nx.karate_club_graph()
    found = rates_from_reference(graph, graph)
    assert (found.rates.alpha, found.rates.beta, found.warnings) == (0, 0, [])
    assert 0.01 < found.intervals["beta"].high < 3 / 78 and found.rates.alpha_se > 0
    assert json.loads(json.dumps(found.as_dict(), allow_nan=False))["density"] == pytest.approx(78 / 561)


@pytest.mark.parametrize("repeats", [1, 3])
def test_a_fully_checked_network_has_an_exact_density(repeats):
    true = Random(40, p=0.2).build(1)
    scans = [perturb(true, EVEN, seed) for seed in range(repeats)]
    found = estimate_rates(scans, [compare(scan, true)[0] for scan in scans], [], "out")
    assert found.density == true.n_edges / 780 and "density" not in found.intervals


def test_only_independent_measurements_narrow_the_average_rates():
    true = Random(100, p=0.1).build(1)
    scans = [perturb(true, EVEN, seed) for seed in range(4)]
    one, copies, independent = (
        estimate_rates(nets, [compare(net, true)[0] for net in nets], [], "out").rates.beta_se
        for nets in (scans[:1], scans[:1] * 4, scans)
    )
    binomial = (0.3 * 0.7 / true.n_edges) ** 0.5
    assert one == pytest.approx(binomial, rel=0.25) and copies > 0.9 * binomial
    assert independent == pytest.approx(binomial / 2, rel=0.25)


def test_a_reference_of_200_000_nodes_lists_no_pairs():
    true = Random(200_000, p=2e-5).build(1)
    found = rates_from_reference(perturb(true, ErrorRates(1e-6, 0.6), 1), true)
    assert [found.rates.alpha, found.rates.beta] == pytest.approx([1e-6, 0.6], rel=0.03)


@pytest.mark.parametrize("kind", ["pairs", "network"])
def test_bipartite_sides_that_share_labels_are_kept_apart(kind):
    seen = read_network(b"1,1\n1,3\n2,3\n2,2\n", pairs="bipartite", header=False)
    file = listing([(1, 3, 1), (1, 4, 1), (2, 3, 0), (2, 4, 0)])
    found = rates_from_reference(seen, read_reference(file, seen, kind, header=False))
    assert (found.rates.alpha, found.rates.beta) == (0.5, 0.5)


def test_pairs_that_a_regulator_network_cannot_report_are_not_checked():
    seen = read_network(b"r,a\nr,b\ns,c\n", pairs="regulators", header=False)
    found = rates_from_reference(seen, nx.DiGraph([("r", "a"), ("r", "c"), ("s", "c"), ("s", "b")]))
    assert (found.rates.alpha, found.rates.beta) == (1 / 4, 2 / 4)


def test_doubtful_references_say_so():
    graph = nx.karate_club_graph()
    renamed = nx.relabel_nodes(graph, {node: f"n{node}" for node in range(5, 34)})
    unmatched = the_warning(rates_from_reference(graph, renamed).warnings, "reference-nodes-unmatched")
    assert all(part in unmatched for part in ("29", "34", '"n10"'))
    some = listing((u, v, graph.has_edge(u, v)) for u, v in list(combinations(graph, 2))[::3])
    assert rates_from_reference(graph, read_network(some)).warnings[0].code == "reference-zeros-ignored"
    mostly_detected = listing(
        [(*link, i % 5 > 0) for i, link in enumerate(graph.edges)] + [(0, 9, 0), (0, 14, 0)]
    )
    assert "few-checked-pairs" in codes(rates_from_reference(graph, mostly_detected).warnings)


@pytest.mark.parametrize(
    ("reference", "code", "naming"),
    [
        (nx.path_graph("abc"), "reference-labels-differ", '"a"'),
        (nx.path_graph(4, nx.DiGraph), "reference-direction-differs", "reference is directed"),
        (nx.empty_graph(4), "reference-incomplete", "β"),
        (b"0,1,1\n1,2,1\n", "reference-incomplete", "α"),
        (b"0,1\n1,2\n", "checked-pairs-unmarked", 'reference_kind="network"'),
        (b"0,1,1\n1,2,0\n2,3,1\n", "reference-all-detected", "0.667"),
        (b"source,target,link\n0,1,1\n1,0,0\n", "checked-pairs-conflict", '"0"'),
        ("no-such-file.csv", "file-unreadable", "In the reference"),
        (42, "format-unknown", "In the reference"),
    ],
)
def test_references_that_cannot_give_rates_are_refused(reference, code, naming):
    with refused(code, naming=naming):
        rates_from_reference(nx.path_graph(6), reference)


def test_a_fault_in_the_reference_offers_no_fix_that_would_reread_the_measurement():
    fixes = [Fix("Skip the first row", {"header": True}), Fix("Read it all", {"max_bytes": 99})]
    message = _in_reference(Message("file-damaged", "It is odd.", fixes=fixes))
    assert (message.code, message.fixes) == ("file-damaged", (fixes[1],))


def test_the_rates_of_the_dream5_community_prediction(data):
    gold = data / "dream5" / "DREAM5_NetworkInference_GoldStandard_Network3.tsv.gz"
    prediction = data / "dream5" / "DREAM5_NetworkInference_Community_Network3.txt.gz"
    found = rates_from_reference(read_network(prediction, True, checked=gold, top=2066), gold)
    assert (found.rates.alpha, found.rates.beta) == (1765 / 150_214, 1765 / 2066)
    assert found.intervals["alpha_spread"].low > 0.005 and found.intervals["beta_spread"].low > 0.01
    assert found.density == pytest.approx(2066 / 152_280)
