import networkx as nx
import numpy as np
import pytest

from degrecon_core.model.topologies import Communities, Grid, Random, ScaleFree, SmallWorld
from tests.messages import refused


def graph_of(net):
    return nx.Graph(zip(net.source.tolist(), net.target.tolist(), strict=True))


def test_the_grid_of_100_nodes_is_the_papers():
    assert nx.is_isomorphic(graph_of(Grid(100).build(1)), nx.grid_graph([4, 5, 5]))


@pytest.mark.parametrize("directed", [False, True])
def test_random_degrees_are_binomial(directed):
    degrees = Random(1000, directed, p=0.2).build(1).degrees()
    assert (degrees.mean(), degrees.var()) == (pytest.approx(199.8, abs=2), pytest.approx(159.84, rel=0.15))


def test_small_world_keeps_its_links_and_scale_free_is_a_tree():
    assert set(SmallWorld(50, rewiring=0).build(1).degrees()) == {4}
    assert SmallWorld(50, directed=True).build(1).n_edges == 100
    assert nx.is_tree(graph_of(ScaleFree(200).build(1)))
    assert ScaleFree(200, directed=True).build(1).degrees("out").max() == 1


def test_communities_have_their_densities():
    means = Communities(301).build(1).degrees().reshape(3, 100).mean(axis=1)
    np.testing.assert_allclose(means, np.array([0.3, 0.6, 0.9]) * 99 + 20, atol=2)


@pytest.mark.parametrize("n", [10, 11, 57, 333, 1000])
def test_sizes_stay_close_to_the_one_asked(n):
    assert Grid(n).build(1).n_nodes == pytest.approx(n, rel=0.21)
    assert Communities(n).build(1).n_nodes == n - n % 3


@pytest.mark.parametrize(
    "recipe", [SmallWorld(10, degree=10), ScaleFree(10, links=10), Grid(sides=(1, 1, 1))]
)
def test_impossible_shapes_are_refused(recipe):
    with refused("invalid-value"):
        recipe.build(1)
