"""The correction from p-values and series: `python -m benchmarks.p_values TABLE`.

The series are Gaussian graphical models. The rival is the usual practice: nominal p-values of partial
correlations, cut at a 5 % false discovery rate by Benjamini and Hochberg's rule.
"""

import argparse
import resource
import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.accuracy import data_folder, markdown
from degrecon_core import Network, Reconstruction, correct, read_network
from degrecon_core.arrays import Floats
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import as_network
from degrecon_core.studies.gaussian import gaussian_series

DEVELOPMENT: dict[str, Callable[[int], nx.Graph]] = {
    "random": lambda seed: nx.gnp_random_graph(100, 0.06, seed),
    "scale-free": lambda seed: nx.barabasi_albert_graph(100, 3, seed),
    "small world": lambda seed: nx.watts_strogatz_graph(100, 4, 0.2, seed),
    "Les Misérables": lambda seed: nx.les_miserables_graph(),
}
UNSEEN: dict[str, Callable[[int], nx.Graph]] = {  # these had no part in choosing the priors
    "communities": lambda seed: nx.planted_partition_graph(4, 30, 0.15, 0.01, seed),
    "geometric": lambda seed: nx.random_geometric_graph(80, 0.15, seed=seed),
    "clustered power law": lambda seed: nx.powerlaw_cluster_graph(120, 2, 0.5, seed),
    "lattice": lambda seed: nx.grid_2d_graph(9, 10),
}
STRENGTHS = ("uniform", "log-normal", "positive", "shared by node")
SAMPLES = (300, 600, 1500)
MEMORIES = {"0.3": (0.3, 0.3), "0.6": (0.6, 0.6), "0.2 to 0.7": (0.2, 0.7)}  # the range over the nodes
Row = dict[str, Any]


def simulate(true: Network, strengths: str, samples: int, seed: int, memory: tuple = (0, 0)) -> Floats:
    rng, links = np.random.default_rng([seed, samples]), true.n_edges
    weights = rng.lognormal(0, 0.5, links) if strengths == "log-normal" else rng.uniform(0.5, 1, links)
    if strengths != "positive":
        weights *= rng.choice([-1, 1], links)
    kept = rng.uniform(memory[0], memory[1], true.n_nodes)
    return gaussian_series(true, weights, samples, rng, kept, strengths == "shared by node")


def nominal_p_values(series: Floats, partial: bool = True) -> Floats:
    """The textbook t test, written apart from the package's own."""
    (samples, n), r = series.shape, np.atleast_2d(np.corrcoef(series.T))
    if partial:
        precision = np.linalg.inv(r)
        r = -precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
    np.fill_diagonal(r, 0)
    freedom = samples - (n if partial else 2)
    return 2 * stats.t.sf(np.abs(r) * np.sqrt(freedom / (1 - r**2)), freedom)


def error_of_the_cut(p: Floats, true: Network) -> float:
    ends = np.array(np.triu_indices(len(p), 1))
    passed = stats.false_discovery_control(p[*ends]) <= 0.05
    degrees = np.bincount(ends[:, passed].ravel(), minlength=len(p))
    return earth_movers(empirical(degrees), empirical(true.degrees()))


def score(fit: Reconstruction, true: Network) -> dict[str, float]:
    degrees, (low, high) = true.degrees(), fit.cdf_band()
    cdf = np.searchsorted(np.sort(degrees), fit.degree, "right") / len(degrees)
    body = (cdf > 0.02) & (cdf < 0.98)
    return {
        "corrected": earth_movers(fit.distribution, empirical(degrees)),
        "CDF": ((low <= cdf) & (cdf <= high))[body].mean() if body.any() else 0.0,
        "nodes": ((fit.nodes["low"] <= degrees) & (degrees <= fit.nodes["high"])).mean(),
        "warned": bool(fit.warnings),
    }


def independent(seeds: range) -> Iterator[Row]:
    for (name, build), samples, seed in product((DEVELOPMENT | UNSEEN).items(), SAMPLES, seeds):
        true, strengths = as_network(build(seed)), STRENGTHS[seed % len(STRENGTHS)]
        p = nominal_p_values(simulate(true, strengths, samples, seed))
        setting: Row = {"setting": f"{name}, {samples}", "strengths": strengths}
        yield setting | {"cut": error_of_the_cut(p, true)} | score(correct(p_values=p), true)


def autocorrelated(seeds: range) -> Iterator[Row]:
    for (name, memory), samples, seed in product(MEMORIES.items(), SAMPLES, seeds):
        true = as_network(list(UNSEEN.values())[seed % len(UNSEEN)](seed))
        series = simulate(
            true, STRENGTHS[(seed + seed // len(UNSEEN)) % len(STRENGTHS)], samples, seed, memory
        )
        p = nominal_p_values(series)
        alone = score(correct(p_values=p), true)["corrected"]
        setting: Row = {"setting": f"{name}, {samples}", "cut": error_of_the_cut(p, true)}
        yield setting | {"p-values alone": alone} | score(correct(series=series), true)


def report(runs: Iterator[Row]) -> None:
    frame = pd.DataFrame(runs)
    means = frame.groupby("setting", sort=False).mean(numeric_only=True)
    print(markdown(means))
    if "strengths" in frame:
        print(markdown(frame.groupby("strengths").mean(numeric_only=True)))
    for name in means.columns.intersection(["corrected", "p-values alone"]):
        closer = means["cut"] / means[name]
        print(
            f"{name}: {stats.gmean(closer):.2f} times closer than the cut in geometric mean, and closer in "
            f"{(closer > 1).sum()} of {len(closer)} settings."
        )
        unseen = closer[closer.index.str.startswith(tuple(UNSEEN))]
        if len(unseen):
            print(f"On the topologies kept out of development: {stats.gmean(unseen):.2f} times.")
    print(f"The CDF band covers {frame['CDF'].mean():.2f}, and nodes' intervals {frame['nodes'].mean():.2f}.")


def no_links(seeds: range) -> None:
    for name, memory in {"independent": (0, 0), "autocorrelated": MEMORIES["0.6"]}.items():
        empty = as_network(nx.empty_graph(100))
        runs = [simulate(empty, "uniform", SAMPLES[seed % len(SAMPLES)], seed, memory) for seed in seeds]
        from_series = np.mean([correct(series=run).mean_degree().low == 0 for run in runs])
        alone = np.mean([correct(p_values=nominal_p_values(run)).mean_degree().low == 0 for run in runs])
        print(f"{name}: the interval reaches 0 in {from_series:.0%} of runs, and {alone:.0%} from p-values.")


def netsim(seeds: range) -> None:
    if not (folder := data_folder()):
        return
    series = pd.read_csv(folder / "real-errors/netsim/series.csv").to_numpy()
    true = read_network(folder / "real-errors/netsim/reference.csv", nodes=map(str, range(series.shape[1])))
    for correlation in ("partial", "plain"):
        p = nominal_p_values(series, correlation == "partial")
        fits = correct(series=series, correlation=correlation), correct(p_values=p)
        errors = [earth_movers(fit.distribution, empirical(true.degrees())) for fit in fits]
        print(
            f"{correlation}: cut {error_of_the_cut(p, true):.2f}, from the series {errors[0]:.2f}, from "
            f"nominal p-values {errors[1]:.2f}"
        )


def speed(seeds: range) -> None:
    for n in (1000, 5000):
        rng, true = np.random.default_rng(seeds[0]), as_network(nx.barabasi_albert_graph(n, 3, seeds[0]))
        p = np.triu(rng.random((n, n)), 1)
        p[true.source, true.target] = 2 * stats.norm.sf(np.abs(rng.normal(4, 1.3, true.n_edges)))
        p += p.T
        start = time.process_time()
        found = score(fit := correct(p_values=p), true)
        seconds, peak = (
            time.process_time() - start,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
        )
        print(f"{n:,} nodes: {seconds:.1f} s, {peak:.2f} GB at the peak, distance {found['corrected']:.2f}")
        print(
            "Mean degree {:.2f} ({:.2f} to {:.2f}); true {:.2f}.".format(
                *fit.mean_degree(), 2 * true.n_edges / n
            )
        )


TABLES: dict[str, Callable[[range], None]] = {
    "independent": lambda seeds: report(independent(seeds)),
    "autocorrelated": lambda seeds: report(autocorrelated(seeds)),
    "no-links": no_links,
    "netsim": netsim,
    "speed": speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--runs", type=int, default=4, help="for each setting")
    parser.add_argument("--first-seed", type=int, default=20_000)
    options = parser.parse_args()
    TABLES[options.table](range(options.first_seed, options.first_seed + options.runs))


if __name__ == "__main__":
    main()
