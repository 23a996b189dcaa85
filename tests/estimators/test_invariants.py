"""One suite over every registered method, and the default at the extremes of its input."""

import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from degrecon_core import ErrorRates, histogram, perturb, reconstruct
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.distribution import earth_movers, empirical
from tests.estimators.invariants import check
from tests.messages import refused

RATES = ErrorRates(0.05, 0.1)
GRAPHS = {
    "regular": nx.random_regular_graph(6, 80, seed=1),
    "star": nx.star_graph(60),
    "complete": nx.complete_graph(40),
    "empty": nx.empty_graph(50),
    "two nodes": nx.path_graph(2),
    "huge hub": nx.wheel_graph(400),
}
every_method = pytest.mark.parametrize("method", ESTIMATORS)


def degrees(graph):
    return np.array([degree for _, degree in graph.degree()])


@every_method
@pytest.mark.parametrize("rates", [RATES, ErrorRates(0.01, 0.9), ErrorRates(0.8, 0.9)], ids=str)
@pytest.mark.parametrize("name", GRAPHS)
def test_awkward_graphs(name, rates, method):
    fit = reconstruct(perturb(GRAPHS[name], rates, rng=1), rates, method)
    check(fit)
    if method == "bayes" and rates is RATES:
        truth = empirical(degrees(GRAPHS[name]))
        assert earth_movers(fit.distribution, truth) <= max(earth_movers(fit.detected, truth) / 2, 0.5)


@every_method
@pytest.mark.parametrize("name", GRAPHS)
def test_without_errors_the_data_come_back(name, method):
    fit, true = reconstruct(GRAPHS[name], ErrorRates(0, 0), method), degrees(GRAPHS[name])
    assert earth_movers(fit.distribution, empirical(true)) < 1e-9
    assert (fit.nodes.to_numpy() == true[:, None]).all()
    assert np.array_equal(*fit.cdf_band()) and fit.warnings == []
    assert fit.mean_degree() == pytest.approx([true.mean()] * 3)


@every_method
def test_the_form_of_the_input_does_not_matter(method):
    seen = perturb(nx.barabasi_albert_graph(150, 2, seed=1), RATES, rng=1)
    forms = [seen, [seen], seen.degrees(), histogram(*np.unique(seen.degrees(), return_counts=True))]
    first, *others = (reconstruct(form, RATES, method) for form in forms)
    for other in [*others, pickle.loads(pickle.dumps(first))]:
        assert np.array_equal(first.probability, other.probability)
        assert np.array_equal(first.band(), other.band())
    by_degree = others[-1].nodes.set_index("observed")
    assert list(first.nodes.index) == seen.labels
    assert np.array_equal(first.nodes["estimate"], by_degree["estimate"][seen.degrees()])


def test_reporting_the_complement_loses_nothing():
    seen = perturb(nx.gnp_random_graph(100, 0.2, seed=1), RATES, rng=1).degrees()
    flipped = reconstruct(99 - seen, ErrorRates(1 - RATES.alpha, 1 - RATES.beta))
    assert earth_movers(flipped.distribution, reconstruct(seen, RATES).distribution) < 0.05


shares = st.sampled_from([0, 1e-300, 1e-9, 0.5, 1 - 1e-9, 1]) | st.floats(0, 1)
extras = st.sampled_from([0, 0, 0, 1e-9, 0.1, 0.99])


@st.composite
def inputs(draw):
    names = ("alpha_spread", "beta_spread", "alpha_se", "beta_se")
    rates = ErrorRates(draw(shares), draw(shares), **{name: draw(extras) for name in names})
    partners = draw(st.sampled_from([1, 2, 30, 250, 10**5, 10**12][: 6 if rates.is_even else 4]))
    counts = draw(
        st.dictionaries(st.integers(0, partners), st.sampled_from([1, 7, 10**11]), min_size=1, max_size=4)
    )
    return counts, rates, partners


@settings(max_examples=40)
@given(inputs())
@example(({0: 10**10}, ErrorRates(0, 1e-300, beta_spread=0.3), 10**12))
@example(({0: 5, 3: 5}, ErrorRates(1, 0.5), 9))
@pytest.mark.slow
def test_extremes(case):
    counts, rates, partners = case
    assume(abs(rates.signal) >= 1e-12)
    check(reconstruct(histogram(list(counts), list(counts.values())), rates, partners=partners))


@pytest.mark.parametrize(
    ("call", "code", "options"),
    [
        (lambda: reconstruct([1, 1], ErrorRates(0.3, 0.7)), "rates-uninformative", []),
        (lambda: reconstruct([1, 1], (0.1, 0.1)), "invalid-value", []),
        (lambda: reconstruct([1, 1], RATES, "svd"), "invalid-value", ["method"]),
        (lambda: reconstruct([1, 1], RATES, cutoff=0.5), "options-conflict", ["method", "cutoff"]),
        (lambda: reconstruct([1, 1], RATES, mode="all"), "invalid-value", ["mode"]),
        (lambda: reconstruct([GRAPHS["star"]] * 2, RATES, "tsvd"), "option-not-applicable", ["method"]),
        (
            lambda: reconstruct([GRAPHS["empty"], GRAPHS["star"]], RATES, partners=5),
            "too-few-partners",
            ["partners"],
        ),
        (lambda: reconstruct([1, 1], RATES).band(90), "invalid-value", ["level"]),
        (lambda: reconstruct([1, 1], RATES).binned_band([2, 1]), "invalid-value", []),
        (lambda: reconstruct([1, 1], RATES).hub_probability("5"), "invalid-value", []),
    ],
)
def test_refusals(call, code, options):
    with refused(code, *options):
        call()
