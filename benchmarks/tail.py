"""The tail's exponent, and samples of the nodes: `python -m benchmarks.tail [exponent|hubs|light|sample]`."""

import argparse
import time
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown
from benchmarks.links import as_listed
from benchmarks.networks import held_out_networks, training_networks
from degrecon_core import ErrorRates, Network, correct, perturb
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import as_network, from_links, numbered, without_nodes
from degrecon_core.result.power_law import fit_power_law

FIRST_SEED = 500  # the limits for withholding an exponent were chosen on lower ones
EXPONENTS, SIZES = (2.1, 2.5, 3.0, 3.5), (300, 3000, 30_000)
LOWEST = (3, 1, 2, 5)  # the degree at which a power law starts, by turns
FDR, RECALL = 0.3, 0.5
Rows = Iterator[dict[str, Any]]


def power_law(n: int, exponent: float, rng: np.random.Generator, lowest: int = 3) -> Network:
    """A configuration model whose degrees follow k^−exponent from `lowest` on, without loops and repeats."""
    k = np.arange(lowest, n)
    ends = rng.permutation(np.repeat(np.arange(n), rng.choice(k, n, p=k**-exponent / (k**-exponent).sum())))
    half = len(ends) // 2
    return from_links(numbered(n), ends[:half], ends[half : 2 * half], False)


def measured(true: Network, rng: np.random.Generator, preference: float = 0) -> Network:
    """At `FDR` and `RECALL`. A false link's ends are drawn in proportion to degree^`preference`."""
    false = FDR / (1 - FDR) * RECALL * true.n_edges
    if preference == 0:
        return perturb(true, ErrorRates(false / (true.n_pairs - true.n_edges), 1 - RECALL), rng)
    kept, weight = perturb(true, ErrorRates(0, 1 - RECALL), rng), true.degrees() ** preference
    source, target = rng.choice(true.n_nodes, (2, round(false)), p=weight / weight.sum())
    return from_links(true.names, np.r_[kept.source, source], np.r_[kept.target, target], False)


def tail_runs(seeds: range, preference: float, sizes: tuple[int, ...] = SIZES, errors: str = "auto") -> Rows:
    for n, exponent, seed in ((n, exponent, seed) for n in sizes for exponent in EXPONENTS for seed in seeds):
        rng = np.random.default_rng([seed, n, round(10 * exponent)])
        true = power_law(n, exponent, rng, lowest := LOWEST[seed % len(LOWEST)])
        fit = correct(measured(true, rng, preference), fdr=FDR, recall=RECALL, errors=errors)
        fit.mean_degree()  # the draws are there for the bands anyway
        start = time.process_time()
        tail, seconds = fit.tail(), time.process_time() - start
        yield {
            "n": n,
            "lowest": lowest,
            "exponent": exponent,
            "no errors": fit_power_law(*np.unique(true.degrees(), return_counts=True)).exponent - exponent,
            "plain": tail.detected.exponent - exponent,
            "ours": tail.exponent.estimate - exponent,
            "covered": tail.exponent.low <= exponent <= tail.exponent.high if tail.rivals else np.nan,
            "withheld": not tail.rivals,
            "structured": fit.errors == "structured",
            "seconds": seconds,
        }


def scores(runs: pd.DataFrame) -> pd.Series:
    given = runs[~runs["withheld"]]
    row = {f"bias, {name}": given[name].mean() for name in ("no errors", "plain", "ours")}
    row |= {f"RMSE, {name}": np.sqrt(np.square(given[name]).mean()) for name in ("plain", "ours")}
    means = runs[["covered", "withheld", "structured"]].astype(float).mean()
    return pd.Series(row | dict(means) | {"most seconds": runs["seconds"].max()})


def report(runs: pd.DataFrame) -> None:
    groups = ("n", "exponent", "lowest")
    parts = {f"{by} {value}": scores(part) for by in groups for value, part in runs.groupby(by)}
    print(markdown(pd.DataFrame(parts | {"all": scores(runs)}).T))


def exponent(seeds: range) -> None:
    report(pd.DataFrame(tail_runs(seeds, 0)))


def hubs(seeds: range) -> None:
    parts = {
        f"degree^{preference}, {errors}": scores(
            pd.DataFrame(tail_runs(seeds[:4], preference, SIZES[:2], errors))
        )
        for preference in (1, 1.5)
        for errors in ("auto", "structured")
    }
    print(markdown(pd.DataFrame(parts).T))


def light(seeds: range) -> None:
    """The share of runs in which the exponent is withheld, as it should be."""
    graphs = {
        "random": lambda n, seed: nx.fast_gnp_random_graph(n, 8 / n, seed),
        "small world": lambda n, seed: nx.watts_strogatz_graph(n, 8, 0.2, seed),
        "geometric degrees": lambda n, seed: nx.expected_degree_graph(
            list(np.random.default_rng(seed).exponential(8, (n,))), seed, selfloops=False
        ),
    }
    for name, build in graphs.items():
        for n in SIZES[:2]:
            seen = (measured(as_network(build(n, seed)), np.random.default_rng(seed)) for seed in seeds)
            withheld = np.mean([not correct(net, fdr=FDR, recall=RECALL).tail().rivals for net in seen])
            print(f"{name}, {n:,} nodes: withheld in {withheld:.0%}")


def sample_run(true: Network, share: float, seed: int, kind: str) -> dict[str, Any]:
    rng, degrees = np.random.default_rng([seed, round(100 * share)]), true.degrees()
    seen, known = without_nodes(true, rng.permutation(true.n_nodes) >= share * true.n_nodes), (0.0, 0.0)
    if kind == "with errors":
        known = (0.1 * seen.n_edges / (seen.n_pairs - seen.n_edges), 0.2)
        seen = perturb(seen, ErrorRates(*known), rng)
    fit = correct(
        as_listed(seen) if kind == "edge list" else seen,
        alpha=known[0],
        beta=known[1],
        population=true.n_nodes,
    )
    truth, mean, (low, high) = empirical(degrees), fit.mean_degree(), fit.cdf_band()
    cdf = truth.below(fit.degree + 1)
    return {
        "closer": earth_movers(fit.detected, truth) / earth_movers(fit.distribution, truth),
        "mean held": mean.low <= degrees.mean() <= mean.high,
        "band covers": ((low <= cdf) & (cdf <= high))[(cdf > 0.02) & (cdf < 0.98)].mean(),
    }


def sample(seeds: range) -> None:
    if not (folder := data_folder()):
        return
    nets = [
        net for net in (training_networks(folder) | held_out_networks(folder)).values() if net.senders is None
    ]
    runs = pd.DataFrame(
        {"sample": kind, "share": share} | sample_run(true, share, seed, kind)
        for kind in ("with its size", "with errors", "edge list")
        for true in nets
        for share in (0.3, 0.5, 0.7)
        for seed in seeds[: 1 if true.n_nodes > 10_000 else 4]
    )
    summaries = {"closer": "median", "mean held": "mean", "band covers": "mean"}
    print(markdown(runs.groupby(["sample", "share"], sort=False).agg(summaries)))
    print(markdown(runs.groupby("sample", sort=False).agg(summaries)))


def main() -> None:
    parts = {part.__name__: part for part in (exponent, hubs, light, sample)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--seeds", type=int, default=16)
    args = parser.parse_args()
    for name in args.parts:
        parts[name](range(args.first_seed, args.first_seed + args.seeds))


if __name__ == "__main__":
    main()
