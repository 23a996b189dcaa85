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


def test_a_method_without_a_posterior_is_told_apart_from_the_numbers_beside_it():
    fit = dr.correct(SEEN, alpha=0.002, beta=0.2, method="nnls")
    assert f"by Bayes, the mean degree is {fit.mean_degree().estimate:.2f}" in fit.verdict
    assert f"NNLS histogram has a mean of {fit.degree @ fit.probability:.2f}" in fit.verdict


def test_isolated_nodes_and_evenness_are_told_only_if_the_whole_interval_agrees():
    fit = dr.correct(nx.barabasi_albert_graph(60, 2, seed=1), fdr=0.5, recall=0.6, errors="structured")
    low, _ = fit.binned_band([0, 1])
    assert low[0] < 0.05 <= fit.probability[fit.degree == 0].sum()
    assert "no true link" not in fit.verdict and "even than" not in fit.verdict
