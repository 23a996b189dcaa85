"""Pairs, small groups, positions and matrices; and what must not change a comparison."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, stats

import degrecon_core as dr
from degrecon_core.comparing.contrast import t_test, t_test_of_nodes
from tests.comparing.test_series import LOADINGS, table
from tests.messages import codes, refused, the_warning

CUT = {"min_correlation": 0.3}
RATES = {"alpha": 0.005, "beta": 0.15}
TRUE = nx.barabasi_albert_graph(60, 3, seed=1)
LABELS = [f"n{at}" for at in range(20)]


def scans(seed, count=3, length=80):
    rng = np.random.default_rng(seed)
    return [pd.DataFrame(table(rng, length), columns=LABELS) for _ in range(count)]


def networks(seed, count):
    """Labelled matrices of measurements of one network."""
    rng, true, labels = np.random.default_rng(seed), nx.to_numpy_array(TRUE), [f"n{at}" for at in TRUE]
    chance = np.where(true, 1 - RATES["beta"], RATES["alpha"])
    halves = np.triu(rng.random((count, *true.shape)) < chance, 1).astype(int)
    return [pd.DataFrame(half + half.T, labels, labels) for half in halves]


def of_networks(a, b, **design):
    return dr.compare(*([dr.correct(net, **RATES) for net in side] for side in (a, b)), **design)


def of_series(a, b, **design):
    return dr.compare(series=(a, b), **CUT, **design)


def of_matrices(a, b, **design):
    return dr.compare(series=(a, b), statistic="r", **CUT, **design)


KINDS = {
    "two networks": (of_networks, lambda: (networks(0, 1), networks(5, 1))),
    "groups of networks": (of_networks, lambda: (networks(0, 2), networks(5, 2))),
    "two tables": (of_series, lambda: (scans(0, 1), scans(1, 1))),
    "groups of series": (of_series, lambda: (scans(0), scans(1, length=50))),
    "groups of matrices": (of_matrices, lambda: [[scan.corr() for scan in scans(seed)] for seed in (0, 1)]),
}
DESIGNS = [(kind, False) for kind in KINDS] + [(kind, True) for kind in KINDS if "groups" in kind]


def with_other_nodes(frame):
    """In reverse order, and under labels that sort otherwise."""
    frame = frame.iloc[:, ::-1].rename(columns=lambda label: label[::-1] + "x")
    is_square = frame.shape[0] == frame.shape[1]
    return frame.iloc[::-1].set_axis(frame.columns) if is_square else frame


@pytest.mark.parametrize(("kind", "paired"), DESIGNS)
def test_a_thing_does_not_differ_from_itself(kind, paired):
    compare, sides = KINDS[kind]
    a, _ = sides()
    result = compare(a, a, paired=paired)
    assert result.difference.estimate == 0 and result.p_value == 1 and not result.warnings
    assert (result.nodes["q_value"] > 0.999).all()


@pytest.mark.parametrize(("kind", "paired"), DESIGNS)
def test_other_orders_and_labels_change_nothing_but_the_sign(kind, paired):
    compare, sides = KINDS[kind]
    a, b = sides()
    result = compare(a, b, paired=paired)
    back = compare(*([*map(with_other_nodes, side[::-1])] for side in (b, a)), paired=paired)
    assert back.difference == pytest.approx([-result.difference[at] for at in (0, 2, 1)])
    assert back.p_value == pytest.approx(result.p_value) and codes(back.warnings) == codes(result.warnings)
    nodes = back.nodes.rename(lambda label: label[-2::-1]).loc[result.nodes.index]
    assert list(nodes["q_value"]) == pytest.approx(list(result.nodes["q_value"]))
    assert list(-nodes["estimate"]) == pytest.approx(list(result.nodes["estimate"]))


def test_pairing_finds_what_the_subjects_spread_hides_and_their_table_gives_both_tests():
    rng, strengths = np.random.default_rng(1), np.linspace(0.7, 1.6, 8)
    sides = [[table(rng, 300, loadings=gain * own * LOADINGS) for own in strengths] for gain in (1, 1.1)]
    paired, apart = (of_series(*sides, paired=each, names=("before", "after")) for each in (True, False))
    wide = paired.subjects.pivot_table("mean_degree", "subject", "side")
    expected = stats.ttest_rel(wide["after"], wide["before"])
    assert (paired.p_value, *paired.difference[1:]) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval())
    )
    assert apart.p_value == pytest.approx(
        stats.ttest_ind(wide["after"], wide["before"], equal_var=False).pvalue
    )
    assert paired.p_value < 0.05 < apart.p_value and apart.subjects["subject"].is_unique
    assert "after − before" in paired.verdict and "correlation of 0.3" in paired.verdict


def test_pairs_are_made_in_order_and_shown_and_unequal_groups_are_refused(tmp_path):
    a, b = ([tmp_path / f"sub-{at}_ses-{session}.csv" for at in range(3)] for session in (1, 2))
    for path, scan in zip(a + b, scans(0, 6), strict=True):
        scan.to_csv(path, index=False)
    assert not of_series(a, b, paired=True).warnings
    crossed = of_series(a, b[::-1], paired=True)
    assert codes(crossed.warnings) == ["pairs-out-of-order"]
    assert list(crossed.subjects["paired_with"]) == list(map(str, b[::-1] + a))
    for sides in ((a, b[:2]), (a[:1], b[:1])):
        with refused("sides-not-paired", "paired"):
            of_series(*sides, paired=True)


@pytest.mark.parametrize(
    "names", ["one", ("a", "a "), ("a", ""), ("a", "b\x1b"), ("a", "b", "c"), {"a", "b"}], ids=range(6)
)
def test_names_must_be_two_that_differ(names):
    with refused("invalid-value", "names"):
        of_series(scans(0), scans(1), names=names)


@pytest.mark.parametrize(
    ("n_a", "n_b", "paired"),
    [*((n, n, paired) for n in (2, 3, 5) for paired in (False, True)), (2, 10, False)],
)
def test_counts_that_tie_by_chance_raise_few_false_alarms(n_a, n_b, paired):
    rng, flagged = np.random.default_rng(2), 0
    usual = rng.gamma(1, 2, 100)
    for _ in range(100):
        a, b = (rng.poisson(usual, (n, 100)).astype(float) for n in (n_a, n_b))
        flagged += stats.false_discovery_control(t_test_of_nodes(a, b, paired).p_value).min() <= 0.05
    a, b = (rng.poisson(2, (n, 4000)).astype(float) for n in (n_a, n_b))
    assert flagged <= 5 and (t_test(a, b, paired, step=1).p_value < 0.05).mean() < 0.06


def test_three_subjects_a_side_still_show_a_new_hub():
    hubs = networks(5, 3)
    for net in hubs:
        net.iloc[59, :40] = net.iloc[:40, 59] = 1
    nodes = of_networks(networks(0, 3), hubs).nodes
    assert list(nodes.index[nodes["q_value"] <= 0.05]) == ["n59"]


def test_the_p_value_of_two_networks_is_that_of_their_interval():
    a, b = (dr.correct(TRUE, fdr=0.1, recall=recall, errors="structured") for recall in (0.9, 0.7))
    _, low, high = (result := dr.compare(a, b)).difference
    assert result.p_value == pytest.approx(2 * stats.norm.sf(abs(high + low) / (high - low) * 1.959964))


def test_a_network_that_was_cut_otherwise_is_warned_of():
    links = pd.DataFrame(list(TRUE.edges), columns=["source", "target"]).assign(
        weight=range(1, TRUE.size() + 1)
    )
    cut, read_first, whole = (
        dr.correct(data, **RATES, **more)
        for data, more in ((links, {"top": 90}), (dr.read_network(links, top=90), {}), (links, {}))
    )
    assert "top" in the_warning(dr.compare(read_first, whole).warnings, "sides-read-differently").options
    assert "sides-read-differently" not in codes(dr.compare(cut, read_first).warnings)


@pytest.mark.slow
def test_positions_are_matched_however_a_format_counts_them(tmp_path):
    matrix = nx.to_numpy_array(TRUE)
    io.savemat(tmp_path / "a.mat", {"A": matrix})
    from_one = [(u + 1, v + 1) for u, v in TRUE.edges]
    for sides in ((matrix, tmp_path / "a.mat"), (matrix, from_one), (list(TRUE.edges), tmp_path / "a.mat")):
        nodes = dr.compare(*(dr.correct(data, **RATES) for data in sides)).nodes
        assert len(nodes) == 60 and not nodes["detected"].any()
    result = dr.compare(*(dr.correct(data, **RATES) for data in (matrix, matrix[3:, 3:])))
    assert result.nodes is None and "positions-not-matched" in codes(result.warnings)


def test_unnamed_tables_are_matched_by_position_only_if_equally_wide():
    a, b = ([scan.to_numpy() for scan in scans(seed)] for seed in (0, 1))
    with refused("nodes-not-shared", naming="17"):
        of_series(a, [scan[:, 3:] for scan in b])
    from_one = [pd.DataFrame(scan, columns=[f"V{at}" for at in range(1, 21)]) for scan in b]
    pd.testing.assert_frame_equal(of_series(a, from_one).nodes, of_series(a, b).nodes)
    gapped = [np.where(np.arange(20) < 3, 0, scan) for scan in b]  # as the refusal advises
    assert (
        of_series(a, gapped).difference
        == of_series(*([s[:, 3:] for s in side] for side in (a, b))).difference
    )


@pytest.mark.slow
def test_matrices_in_any_form_agree_with_their_series(tmp_path):
    sides = scans(0), scans(1)
    matrices = [[scan.corr().to_numpy() for scan in side] for side in sides]
    for name, side in zip("ab", matrices, strict=True):
        io.savemat(tmp_path / f"{name}.mat", {"R": np.dstack(side)})
    covariances = [[scan.cov() for scan in side] for side in sides]
    expected = of_series(*sides).difference
    for result in (
        of_matrices(*matrices),
        of_matrices(tmp_path / "a.mat", tmp_path / "b.mat", layer="each"),
        dr.compare(p_values=covariances, statistic="covariance", **CUT),
    ):
        assert result.difference == pytest.approx(expected) and not result.warnings
        dr.save(result, tmp_path / "work.degrecon")
        assert dr.compare(tmp_path / "work.degrecon").verdict == result.verdict
    partial = of_matrices(*matrices, correlation="partial", n_samples=80)
    assert partial.difference == pytest.approx(of_series(*sides, correlation="partial").difference)
    assert codes(of_matrices(*matrices, n_samples=(80, 200)).warnings) == ["amounts-not-matched"]
    with refused("single-matrices"):
        of_matrices(matrices[0][0], matrices[1][0])


@pytest.mark.parametrize("unmeasured", [0, 19])
def test_an_unnamed_matrix_keeps_its_positions_without_a_node(unmeasured):
    a, b = ([np.corrcoef(scan.T) for scan in scans(seed)] for seed in (0, 1))
    without = [[np.delete(np.delete(r, unmeasured, 0), unmeasured, 1) for r in side] for side in (a, b)]
    a[0][unmeasured] = a[0][:, unmeasured] = np.nan
    assert of_matrices(a, b).difference == of_matrices(*without).difference


@pytest.mark.slow
def test_partial_correlations_of_band_passed_scans_are_refused_even_if_only_their_windows_are_too_short(data):
    every = [np.load(path) for path in sorted((data / "series" / "abide").glob("scan-*.npy"))[:8]]
    few = [scan[:, :20] for scan in every]
    assert of_series(few[:4], few[4:], correlation="partial").p_value > 0
    with refused("series-too-smooth"):
        of_series(every[:4], every[4:], correlation="partial")
    with refused("nearly-singular"):
        of_series(few[:4], [scan[:100] for scan in few[4:]], correlation="partial")


@pytest.mark.parametrize("as_file", [False, True])
def test_unnamed_tables_that_each_lack_another_node_stay_aligned(as_file):
    a, b = ([scan.to_numpy().copy() for scan in scans(seed)] for seed in (0, 1))
    without = of_series(*([np.delete(scan, [0, 7], axis=1) for scan in side] for side in (a, b)))
    for side, lacking in ((a, 0), (b, 7)):
        for at, scan in enumerate(side):
            scan[:, lacking] = np.nan
            if as_file:
                side[at] = pd.DataFrame(scan).to_csv(index=False, header=False, na_rep="NaN").encode()
    assert of_series(a, b).difference == pytest.approx(without.difference)
