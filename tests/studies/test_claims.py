"""The paper's claims over many seeds, none of them those behind docs/paper-claims.md."""

import pytest

from benchmarks import paper_claims as claims

SEEDS = range(101, 121)


def test_the_mean_detected_histogram_is_a_times_p():
    table = claims.forward_model(SEEDS[:8])
    assert (table["expected"] < 0.025).all()
    assert (table["true"] > 0.15).all()


def test_noise_and_not_rounding_ruins_plain_inversion():
    w1 = claims.plain_inversion(SEEDS)["W1"].astype(float)
    assert w1["expected"] < 1e-9
    assert w1["detected"] > 100


def test_every_method_beats_detected_on_the_five_topologies():
    table = claims.topologies(SEEDS)
    assert (table.filter(like="wins") >= 0.95).all(axis=None)
    assert table[["tsvd", "nnls", "bayes"]].lt(0.65 * table["detected"], axis=0).all(axis=None)
    assert table.loc["scale-free", "tsvd negative"] > 0.3


def test_tsvd_harms_sparse_networks_when_few_links_are_false():
    table = claims.other_rates(SEEDS[:6]).sort_index()
    assert (table.loc[0.1, ["tsvd wins", "nnls wins"]] == 1).all(axis=None)
    for name in ("small-world", "grid"):
        assert table.loc[(0.01, 0.1, name), "tsvd"] > table.loc[(0.01, 0.1, name), "detected"]


def test_a_single_node_is_recovered_from_100_measurements_but_not_from_one():
    table = claims.single_nodes(SEEDS)
    assert (table.xs(100, level=3)["tsvd"] >= 0.99).all()
    assert table.loc[(0.05, 0.03, 0.3, 100), "detected"] < 0.6
    assert table.xs(1, level=3)["tsvd"].item() < 0.7


def test_the_largest_hub_usually_stands_out_and_lesser_ones_often_do_not():
    found = claims.hubs(SEEDS)["found"]
    assert 0.5 < found["top 1"] < 0.95
    assert 0.3 < found["top 10"] < 0.6


@pytest.mark.slow
def test_break_even_with_wrong_rates():
    table = claims.robustness(SEEDS[:12])
    assert table.loc["scale-free-beta", "high"] > 1000
    assert table.loc["random-beta", "high"] == pytest.approx(420, abs=70)
    assert table.loc["sparse-alpha", ["low", "high"]].tolist() == pytest.approx([-80, 75], abs=10)
    assert table.loc["dense-alpha", "high"] == pytest.approx(110, abs=25)
    assert table.loc["dense-beta", "high"] < table.loc["dense-alpha", "high"]


def test_directed_networks_are_corrected_by_in_and_out_degree():
    table = claims.directed(SEEDS[:8])
    assert len(table) == 10
    assert (table.filter(like="wins") == 1).all(axis=None)
