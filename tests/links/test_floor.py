"""α from one network."""

import pickle

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from benchmarks.links import rates_for
from degrecon_core.links.floor import Unclear
from degrecon_core.links.rewiring import rewired
from degrecon_core.model.network import as_network, keys_of
from tests.messages import refused

CLUSTERED = as_network(nx.powerlaw_cluster_graph(200, 6, 0.9, seed=1))


def test_the_bound_is_near_alpha_and_widens_the_bands():
    rates = rates_for(CLUSTERED, beta=0.2)
    seen = dr.perturb(CLUSTERED, rates, 1)
    fit = dr.correct(seen, recall=0.8)
    found = fit.rate_estimate.intervals["alpha"]
    assert found.low < rates.alpha < found.high and fit.rates.alpha == pytest.approx(rates.alpha, rel=0.3)
    wide, narrow = fit.mean_degree(), dr.correct(seen, alpha=fit.rates.alpha, beta=0.2).mean_degree()
    assert wide.low < narrow.low < narrow.high < wide.high
    assert "upper bound" in fit.evidence and "at random" in fit.evidence


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (nx.gnm_random_graph(120, 500, seed=1), "random graph"),
        (nx.barabasi_albert_graph(150, 3, seed=1), "random graph"),
        (nx.random_labeled_tree(120, seed=1), "tree"),
        (nx.grid_2d_graph(11, 11), "lattice"),
        (nx.triangular_lattice_graph(10, 20), "lattice"),
        (nx.watts_strogatz_graph(100, 8, 0), "lattice"),
        (nx.path_graph(2), "small"),
    ],
)
@pytest.mark.parametrize("false", [0, 0.3])
def test_where_the_structure_cannot_tell_it_refuses(graph, reason, false):
    true = as_network(graph)
    seen = dr.perturb(true, rates_for(true, false=false), 1) if false and true.n_nodes > 2 else true
    with refused("alpha-not-bounded", "alpha", "fdr") as caught:
        dr.correct(seen, beta=0.3)
    assert reason in caught.value.reason


def test_that_refusal_can_be_passed_between_processes():
    error = Unclear.because("it has no links")
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.message, copy.code, copy.reason) == (error.message, error.code, error.reason)


@pytest.mark.parametrize("directed", [False, True])
def test_rewiring_keeps_the_degrees_and_few_of_the_links(directed):
    net = as_network(nx.gnm_random_graph(60, 300, seed=1, directed=directed))
    null = rewired(net, np.random.default_rng(1))
    assert all((null.degrees(mode) == net.degrees(mode)).all() for mode in ("out", "in"))
    assert len(set(keys_of(null))) == 300 and len({*keys_of(null)} & {*keys_of(net)}) < 100
    assert (null.source != null.target).all()


@pytest.mark.parametrize("given", [{"partners": 50}, {"alpha_se": 0.1}, {"beta": 1}, {"beta": 30}])
def test_settings_that_do_not_go_with_it_are_refused(given):
    with pytest.raises(dr.InputError) as caught:
        dr.correct(CLUSTERED, **{"beta": 0.3} | given)
    assert given.keys() <= set(caught.value.message.options)
