"""Series and tables at matched amounts of data."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import degrecon_core as dr
from tests.messages import refused, the_warning

LOADINGS = np.random.default_rng(0).normal(0, 0.45, (3, 20))
needs_data = pytest.mark.skipif(not os.environ.get("DEGRECON_DATA"), reason="DEGRECON_DATA is not set")


def table(rng, length, memory=0.0, loadings=LOADINGS):
    samples = rng.standard_normal((length, 3)) @ loadings + rng.standard_normal((length, 20))
    return signal.lfilter([1], [1, -memory], samples, axis=0)


def group(rng, length, subjects=8, memory=0.5):
    return [table(rng, length, memory) for _ in range(subjects)]


def mean_degree(samples, size=0.3):
    return (np.abs(np.corrcoef(samples.T)) > size).sum() / samples.shape[1] - 1


def test_groups_are_compared_in_windows_of_the_shortest_length_by_welchs_test():
    rng = np.random.default_rng(1)
    a, b = group(rng, 120), group(rng, 60, 6)
    result = dr.compare(series=(a, b), min_correlation=0.3)
    windowed = [np.mean([mean_degree(scan[start : start + 60]) for start in (0, 30, 60)]) for scan in a]
    expected = stats.ttest_ind([*map(mean_degree, b)], windowed, equal_var=False)
    assert (result.p_value, *result.difference[1:]) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval())
    )
    assert result.table.loc["mean_degree", "a_detected"] == pytest.approx(np.mean([*map(mean_degree, a)]))
    assert dr.compare(series=(np.array(a), iter(b)), min_correlation=0.3).difference == result.difference


def test_unequal_lengths_make_a_measured_difference_and_no_finding():
    rng = np.random.default_rng(2)
    results = [
        dr.compare(series=(group(rng, 160, 5), group(rng, 40, 5)), min_correlation=0.3) for _ in range(15)
    ]
    assert all(result.table.loc["mean_degree", "detected"] > 0.5 for result in results)
    assert sum(r.p_value < 0.05 for r in results) <= 2 and sum(bool(r.warnings) for r in results) <= 2


@pytest.mark.slow
def test_two_tables_of_unequal_size_differ_only_if_their_correlations_do():
    rng = np.random.default_rng(3)
    equal = [dr.compare(series=(table(rng, 400), table(rng, 50)), min_correlation=0.3) for _ in range(12)]
    detected, matched = np.mean(
        [result.table.loc["mean_degree", ["detected", "estimate"]] for result in equal], axis=0
    )
    assert detected > 1 and abs(matched) < 0.5 and sum(result.p_value < 0.05 for result in equal) <= 2
    changed = LOADINGS.copy()
    changed[0, :10] = 1.5
    a, b = table(rng, 600), table(rng, 200, loadings=changed)
    result = dr.compare(series=(a, b), min_correlation=0.3)
    assert result.p_value < 0.01 and result.difference.low > 0 and not result.warnings
    assert int(result.nodes.index[0]) < 10 and result.nodes["q_value"].iloc[0] < 0.05
    rescaled = dr.compare(series=(10 + 3 * rng.permutation(a), b), min_correlation=0.3)
    assert rescaled.difference == pytest.approx(result.difference)


def test_nodes_are_matched_by_name_and_a_short_table_follows_the_others_orientation():
    rng, names = np.random.default_rng(4), [f"x{at}" for at in range(20)]
    a, b = group(rng, 100, 3), group(rng, 18, 3)
    plain = dr.compare(series=(a, b), min_correlation=0.3)
    first = [pd.DataFrame(scan, columns=names) for scan in a]
    second = [pd.DataFrame(scan, columns=names).iloc[:, ::-1].assign(more=rng.random(18)) for scan in b]
    named = dr.compare(series=(first, second), min_correlation=0.3)
    assert named.difference == pytest.approx(plain.difference)
    assert '"more"' in the_warning(named.warnings, "unshared-nodes-left-out")
    assert named.nodes.loc["x3"].tolist() == pytest.approx(plain.nodes.loc["3"].tolist())


def bursts(rng, scan):
    return scan + 6 * (rng.random((len(scan), 1)) < 0.04)


def gaps(rng, scan):
    return np.where(rng.random(scan.shape) < 0.15, np.nan, scan)


@pytest.mark.parametrize(
    ("spoil", "code", "side"),
    [
        (lambda rng, scan: scan + rng.standard_normal(scan.shape), "autocorrelations-differ", ""),
        (
            lambda rng, scan: signal.lfilter([1], [1, -0.5], bursts(rng, table(rng, 200)), axis=0),
            "bursts-differ",
            "B",
        ),
        (gaps, "gaps-differ", "B"),
    ],
)
def test_unequal_quality_is_warned_of(spoil, code, side):
    rng = np.random.default_rng(5)
    spoiled = [spoil(rng, scan) for scan in group(rng, 200)]
    result = dr.compare(series=(group(rng, 200), spoiled), min_correlation=0.3)
    assert the_warning(result.warnings, code).startswith(side)


def test_noise_in_one_table_is_named_as_a_possible_cause():
    rng = np.random.default_rng(6)
    noisy = stats.zscore(table(rng, 800)) + 0.7 * rng.standard_normal((800, 20))
    (warning,) = dr.compare(series=(table(rng, 800), noisy), min_correlation=0.2).warnings
    assert warning.code == "correlations-attenuated"
    assert float(re.search(r"0\.\d+", warning)[0]) == pytest.approx(1 / 1.49, abs=0.07)


def test_what_cannot_be_compared_is_refused_and_a_sorted_table_can_be_shuffled():
    rng = np.random.default_rng(7)
    scans, size = group(rng, 200, 3), {"min_correlation": 0.3}
    for series, keywords, code, naming in (
        (scans[:2], size, "single-time-series", None),
        ((scans, scans[0]), size, "one-against-group", "3 tables"),
        ((scans, scans), {}, "option-needed", "min_correlation"),
        ((scans, []), size, "two-sides-needed", "B "),
        (
            (scans, [scan[:25] for scan in scans]),
            size | {"correlation": "partial"},
            "too-few-samples",
            "B 1: ",
        ),
        ((scans, [scans[0], b"a,b\n1,2\n"]), size, "too-few-series", "B 2: "),
    ):
        with refused(code, naming=naming):
            dr.compare(series=series, **keywords)
    assert dr.compare(series=[rng.permutation(scan) for scan in scans[:2]], **size).p_value > 0


def test_a_fix_for_one_table_is_not_offered_for_all():
    rng = np.random.default_rng(8)
    a, b = group(rng, 150, 3, memory=0), group(rng, 150, 3, memory=0)
    b[1] = b[1] + np.repeat(2 * rng.standard_normal((3, 20)), 50, axis=0)
    alone = dr.correct(series=b[1], correlation="plain", min_correlation=0.3)
    warning = the_warning(dr.compare(series=(a, b), min_correlation=0.3).warnings, "means-shift")
    assert warning.startswith("B 2: ") and "run_starts" in warning.options and not warning.fixes
    assert the_warning(alone.warnings, "means-shift").fixes


@needs_data
@pytest.mark.slow
def test_real_scans_cut_short_do_not_differ_and_those_with_more_motion_are_warned_of():
    folder = Path(os.environ["DEGRECON_DATA"], "series", "abide")
    scans = [
        np.load(folder / name)
        for name in pd.read_csv(folder / "motion.csv").sort_values("mean_head_motion_mm")["file"]
    ]
    same = dr.compare(
        series=(scans[::2], [part for scan in scans[::2] for part in np.split(scan, 4)]), min_correlation=0.4
    )
    assert abs(same.difference.estimate) < same.table.loc["mean_degree", "detected"] / 2
    assert (
        dr.compare(series=(scans[:20], scans[20:]), min_correlation=0.4).warnings[0].code == "bursts-differ"
    )
