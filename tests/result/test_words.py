"""A result in sentences, and as its repr."""

import networkx as nx

import degrecon_core as dr

SEEN = dr.perturb(nx.barabasi_albert_graph(300, 3, seed=1), dr.ErrorRates(0.002, 0.2), 1)


def test_the_repr_shows_every_warning_and_the_verdict_only_points_to_them():
    sound, doubtful = (dr.correct(SEEN, alpha=alpha, beta=0.2) for alpha in (0.002, 0.2))
    assert not sound.warnings and "arning" not in repr(sound) + sound.verdict
    assert f"{sound.mean_degree().estimate:.2f}" in repr(sound)
    assert doubtful.warnings and "warning" in doubtful.verdict
    for warning in doubtful.warnings:
        assert warning in repr(doubtful) and warning.code in repr(doubtful)
        assert warning not in doubtful.verdict


def test_a_mean_that_did_not_change_is_not_set_against_itself():
    verdict = dr.correct(SEEN, alpha=0, beta=0).verdict
    assert verdict.count(f"{SEEN.degrees().mean():.2f}") == 1
