"""False alarms and power of `compare`, beside the naive tests: `python -m benchmarks.compare TABLE`.

The tables are networks, real, scans, tables, small_groups, pairing and speed. Rates are shares of runs with
p < 0.05, or percentages for small_groups. The checks of quality were chosen on these scans, and on seeds
below 100.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.accuracy import data_folder, markdown
from benchmarks.planning import shares_of
from benchmarks.real_sets import load
from degrecon_core import ErrorRates, Network, compare, correct, perturb
from degrecon_core.arrays import Floats, Ints
from degrecon_core.comparing.contrast import t_test, t_test_of_nodes
from degrecon_core.model.network import as_network

Row = dict[str, Any]
SCAN_SIZE, ITEM_SIZE = 0.4, 0.2
GROUP_SIZES = (2, 3, 4, 5, 10)


def _row(case: str, runs: int, trial: Callable[[], Row]) -> Row:
    return {"case": case, "runs": runs, **pd.DataFrame([trial() for _ in range(runs)]).mean().round(3)}


def _alarm(a: Any, b: Any) -> bool:
    return bool(stats.ttest_ind(a, b, equal_var=False).pvalue < 0.05)


def networks(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    """A is measured at a recall of 0.9 and B at 0.6. The naive test is a t-test on the detected degrees."""

    def measured(true: Network, recall: float, stated: float) -> Any:
        alpha = 0.1 * true.n_edges / true.n_pairs
        return correct(perturb(true, ErrorRates(alpha, 1 - recall), rng), alpha=alpha, recall=stated)

    def graph(extra: float = 0.0) -> tuple[Network, Network]:
        true = nx.barabasi_albert_graph(300, 4, seed=int(rng.integers(2**31)))
        more = true.copy()
        more.add_edges_from(nx.gnm_random_graph(300, round(extra * true.size()), seed=rng).edges)
        return as_network(true), as_network(more)

    def trial(subjects: int, extra: float, stated: float) -> Row:
        pairs = [graph(extra + rng.uniform(0, 0.1) * (subjects > 1)) for _ in range(subjects)]
        first = [graph(rng.uniform(0, 0.1))[1] for _ in pairs] if subjects > 1 else [pairs[0][0]]
        a, b = [measured(net, 0.9, 0.9) for net in first], [measured(net, 0.6, stated) for _, net in pairs]
        result = compare(a, b)
        units = [
            [fit.observed.mean for fit in side] if subjects > 1 else side[0].observed.sequence
            for side in (a, b)
        ]
        assert result.nodes is not None
        return {
            "compare": result.p_value < 0.05,
            "naive": _alarm(*units),
            "any node": (result.nodes["q_value"] <= 0.05).any(),
        }

    yield _row("two networks, equal", runs, lambda: trial(1, 0, 0.6))
    yield _row("equal, B's recall stated 10 % high", runs // 4, lambda: trial(1, 0, 0.66))
    yield _row("B has 10 % more links", runs // 4, lambda: trial(1, 0.1, 0.6))
    yield _row("groups of 5, equal", runs // 2, lambda: trial(5, 0, 0.6))
    yield _row("groups of 5, B has 10 % more links", runs // 10, lambda: trial(5, 0.1, 0.6))


def real(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    """Two real measurements of one network, each corrected at its true shares of links false and missed."""

    def trial(name: str, count: int) -> Row:
        cases = [
            load(_series_folder().parent, name, int(at) + 1) for at in rng.choice(count, 2, replace=False)
        ]
        a, b = (correct(case.seen, fdr=shares_of(case).false, beta=shares_of(case).missed) for case in cases)
        result = compare(a, b)
        assert result.nodes is not None
        changed = (result.nodes["q_value"] <= 0.05).any()
        return {
            "compare": result.p_value < 0.05,
            "naive": _alarm(a.observed.sequence, b.observed.sequence),
            "any node": changed,
        }

    for name, count in {"brain": 10, "retest": 10, "office-days": 10, "managers": 21}.items():
        yield _row(name, runs // 8, partial(trial, name, count))


def _cut_degrees(table: Floats, size: float | None) -> Ints:
    """At a size, or else at p < 0.05."""
    size = size or float(np.tanh(1.96 / np.sqrt(len(table) - 3)))
    return (np.abs(np.corrcoef(table.T)) > size).sum(axis=1) - 1


def _outcome(a: Any, b: Any, size: float) -> Row:
    """The naive tests are t-tests on the subjects' mean degrees; for two tables, on the nodes' degrees."""
    result = compare(series=(a, b), min_correlation=size)
    assert result.nodes is not None

    def naive(cut: float | None) -> bool:
        if isinstance(a, list):
            return _alarm(*([_cut_degrees(table, cut).mean() for table in side] for side in (a, b)))
        return _alarm(_cut_degrees(a, cut), _cut_degrees(b, cut))

    return {
        "compare": result.p_value < 0.05,
        "naive, at p < 0.05": naive(None),
        "naive, at the size": naive(size),
        "any node": (result.nodes["q_value"] <= 0.05).any(),
        "warned of quality": any("alone can" in w or "Noisier" in w for w in result.warnings),
    }


def _series_folder() -> Path:
    if (folder := data_folder()) is None:
        raise SystemExit(1)
    return folder / "series"


def _scans() -> list[Floats]:
    return [np.load(path).astype(float) for path in sorted(_series_folder().glob("abide/scan-*.npy"))]


def _coupled(table: Floats, strength: float, nodes: slice = slice(None)) -> Floats:
    """With more of their common signal added to some nodes."""
    table = stats.zscore(table)
    table[:, nodes] += strength * stats.zscore(table[:, nodes].mean(axis=1, keepdims=True))
    return table


def scans(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    every = _scans()
    motion = pd.read_csv(_series_folder() / "abide/motion.csv").iloc[:, 1].to_numpy()

    def trial(
        share: float, change: Callable[[Floats], Floats] = lambda scan: scan, order: Ints | None = None
    ) -> Row:
        first, second = np.split(rng.permutation(len(every)) if order is None else order, 2)
        shortened = [change(every[at])[: round(share * len(every[at]))] for at in second]
        return _outcome([every[at] for at in first], shortened, SCAN_SIZE)

    def noisier(scan: Floats) -> Floats:
        return stats.zscore(scan) + 0.5 * rng.standard_normal(scan.shape)

    for share in (0.5, 0.25):
        yield _row(f"random halves, B cut to {share:.0%}", runs, partial(trial, share))
    for strength in (0.15, 0.3):
        case = f"B cut to 50%, {strength} SD more common signal"
        yield _row(case, runs // 4, partial(trial, 0.5, partial(_coupled, strength=strength)))
    yield _row("B noisier", runs // 10, lambda: trial(1, noisier))
    yield _row("low against high motion", 1, lambda: trial(1, order=np.argsort(motion)))


def tables(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    items = pd.read_csv(_series_folder() / "bfi.csv", index_col=0).iloc[:, :25].dropna().to_numpy()

    def trial(sizes: tuple[int, int], change: Callable[[Floats], Floats] = lambda table: table) -> Row:
        a, b, _ = np.split(rng.permutation(items), np.cumsum(sizes))
        return _outcome(a, change(b), ITEM_SIZE)

    def noisier(table: Floats) -> Floats:
        return stats.zscore(table) + 0.6 * rng.standard_normal(table.shape)

    for sizes in ((1800, 600), (2200, 150)):
        yield _row(f"{sizes[0]} against {sizes[1]} people", runs, partial(trial, sizes))
    coupled = partial(_coupled, strength=0.5, nodes=slice(None, None, 2))
    yield _row(
        "1800 against 600, 0.5 SD more common signal in half the items",
        runs // 4,
        lambda: trial((1800, 600), coupled),
    )
    yield _row("1800 against 600, B noisier", runs // 10, lambda: trial((1800, 600), noisier))


def small_groups(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    """Equal groups, drawn from 40 subjects who were each measured twice.

    The networks share most links, and are measured at recalls of 0.9 and 0.7. The series are the halves of
    the real scans. Each subject's values are worked out once, and given to the tests of `compare`.
    """
    shared, of_networks = nx.barabasi_albert_graph(100, 3, seed=rng), []
    rates = ErrorRates(0.005, 0.1), ErrorRates(0.005, 0.3)
    for _ in range(40):
        true = nx.compose(shared, nx.gnm_random_graph(100, int(rng.integers(30)), seed=rng))
        for each in rates:
            fit = correct(perturb(true, each, rng), alpha=each.alpha, beta=each.beta)
            seen = fit.nodes["observed"].to_numpy()
            of_networks.append(fit.mean_degree().estimate + (seen - seen.mean()) / each.signal)
    of_scans = [_cut_degrees(half, SCAN_SIZE) for scan in _scans() for half in np.split(scan, 2)]
    pools = {  # subjects × measurements × nodes, and the step that one link makes
        "networks": (
            np.reshape(of_networks, (40, 2, -1)),
            float(np.mean([1 / each.signal for each in rates])),
        ),
        "scans": (np.reshape(of_scans, (40, 2, -1)), 1.0),
    }

    def trial(n_a: int, n_b: int, paired: bool) -> Row:
        order, first = rng.permutation(40), rng.integers(2, size=40)  # which of its measurements is in A
        in_a, in_b = order[:n_a], order[:n_a] if paired else order[n_a : n_a + n_b]
        row: Row = {}
        for name, (pool, step) in pools.items():
            a, b = pool[in_a, first[in_a]], pool[in_b, 1 - first[in_b]]
            of_nodes = stats.false_discovery_control(t_test_of_nodes(a, b, paired, step).p_value)
            of_mean = t_test(a.mean(axis=1), b.mean(axis=1), paired, 2 / a.shape[1]).p_value
            row |= {
                f"{name}, mean": 100 * (of_mean < 0.05),
                f"{name}, any node": 100 * (of_nodes.min() <= 0.05),
            }
        return row

    for paired in (False, True):
        for size in GROUP_SIZES:
            yield _row(
                f"{size} {'pairs' if paired else 'a side'}", 5 * runs, partial(trial, size, size, paired)
            )
    for size in GROUP_SIZES[:2]:
        yield _row(f"{size} against 10", 5 * runs, partial(trial, size, 10, False))


def pairing(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    """The halves of 20 real scans, with more common signal added to one half."""
    every = _scans()

    def trial(strength: float) -> Row:
        halves = [rng.permutation(np.split(every[at], 2)) for at in rng.permutation(len(every))[:20]]
        sides = [first for first, _ in halves], [_coupled(second, strength) for _, second in halves]
        return {
            name: compare(series=sides, min_correlation=SCAN_SIZE, paired=paired).p_value < 0.05
            for name, paired in (("paired", True), ("not paired", False))
        }

    yield _row("0.1 SD more common signal", runs // 4, partial(trial, 0.1))


def speed(runs: int, rng: np.random.Generator) -> Iterator[Row]:
    """Two groups of 100 text files, against only reading them with NumPy."""
    every = _scans()
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{at}.csv") for at in range(200)]
        for at, path in enumerate(paths):
            scan = every[at % len(every)][: 296 if at < 100 else 74]
            pd.DataFrame(scan).add_prefix("region").to_csv(path, index=False, float_format="%.6g")
        began = time.process_time()
        compare(series=(paths[:100], paths[100:]), min_correlation=SCAN_SIZE)
        middle = time.process_time()
        for path in paths:
            np.loadtxt(path, delimiter=",", skiprows=1)
        yield {
            "case": "100 scans a side",
            "compare, s": round(middle - began, 1),
            "numpy.loadtxt alone, s": round(time.process_time() - middle, 1),
        }


if __name__ == "__main__":
    every_table = networks, real, scans, tables, small_groups, pairing, speed
    chosen = {table.__name__: table for table in every_table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=chosen)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=100)
    args = parser.parse_args()
    rows = chosen[args.table](args.runs, np.random.default_rng(args.seed))
    print(markdown(pd.DataFrame(rows).set_index("case")))
