"""Comparisons in which the rates are ranges."""

import networkx as nx
import pytest

import degrecon_core as dr


def sides(n_subjects, recall, links_of_b=5):
    """A catches 80 % of its links and B 60 %."""
    return [
        [
            dr.correct(
                dr.perturb(
                    nx.barabasi_albert_graph(150, links, seed=1), dr.ErrorRates(0, beta), [seed, side]
                ),
                fdr=0,
                recall=recall,
            )
            for seed in range(n_subjects)
        ]
        for side, (links, beta) in enumerate([(5, 0.2), (links_of_b, 0.4)])
    ]


@pytest.mark.parametrize("n_subjects", [1, pytest.param(4, marks=pytest.mark.slow)])
def test_recalls_at_opposite_ends_of_one_range_make_no_difference(n_subjects):
    single, ranged = (dr.compare(*sides(n_subjects, recall)) for recall in (0.7, (0.6, 0.8)))
    assert single.p_value < 0.01 and ranged.p_value > 0.05
    assert ranged.difference.low <= 0 <= ranged.difference.high
    assert ranged.difference.estimate == pytest.approx(single.difference.estimate)
    assert (ranged.nodes["q_value"] > 0.05).all()
    assert "0.6 to 0.8" in ranged.tipping_point and "ranges" in ranged.verdict
    widths = [result._sides[0].draws.moments()[0].std() for result in (single, ranged)]
    assert widths[1] > 2 * widths[0]


@pytest.mark.parametrize("n_subjects", [1, 3])
def test_a_difference_beyond_the_ranges_is_found(n_subjects):
    result = dr.compare(*sides(n_subjects, (0.6, 0.8), links_of_b=12))
    assert result.p_value < 0.05 and result.difference.low > 0
