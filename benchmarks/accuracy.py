"""Accuracy and coverage of the default method: `python -m benchmarks.accuracy`.

The real networks are read from DEGRECON_DATA, and left out without it.
"""

import argparse
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.networks import ExpectedDegrees, held_out_networks, training_networks
from degrecon_core import ErrorRates, Network, Reconstruction, perturb, reconstruct
from degrecon_core.arrays import Ints
from degrecon_core.estimators.cells import likeliest
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import as_network
from degrecon_core.model.topologies import Random
from degrecon_core.studies.setups import PAPER_SETUPS, Setup

SETTINGS = ((0.1, 0.5), (0.6, 0.2))  # β, and false links as a share of the true ones
ERRORS = ["detected", "shifted", "bayes"]
COVERAGE = ["nodes", "node width", "CDF", "CDF width", "mean", "ratio", "rejected"]
Generators = dict[str, Callable[[int], nx.Graph]]
# No prior has the shape of these, and the weights were not fitted to them.
OTHER_KINDS: Generators = {
    "duplication, 500": lambda seed: nx.duplication_divergence_graph(500, 0.5, seed),
    "relaxed caves, 160": lambda seed: nx.relaxed_caveman_graph(20, 8, 0.2, seed),
    "Internet-like, 1,000": lambda seed: nx.random_internet_as_graph(1000, seed),
    "triangular lattice, 231": lambda seed: nx.triangular_lattice_graph(20, 20),
    "two-sided, 30 + 170": lambda seed: nx.bipartite.random_graph(30, 170, 0.2, seed),
}
# A prior has the shape of each of these.
ENCODED: Generators = {
    "clustered power law, 300": lambda seed: nx.powerlaw_cluster_graph(300, 4, 0.5, seed),
    "random, 5,000": lambda seed: nx.fast_gnp_random_graph(5000, 0.006, seed),
}
NOISY = ErrorRates(0.05, 0.03)
ISOLATED = {
    "Chung–Lu, exponent 2.1, mean 1.5": Setup(ExpectedDegrees(exponent=2.1, mean=1.5), NOISY),
    "Chung–Lu, exponent 2.5, mean 2": Setup(ExpectedDegrees(), NOISY),
    "Chung–Lu, exponent 3, mean 4": Setup(ExpectedDegrees(exponent=3, mean=4), NOISY),
    "Chung–Lu, weights from 0, mean 3": Setup(ExpectedDegrees(mean=3, to_zero=True), NOISY),
    "Chung–Lu, directed": Setup(ExpectedDegrees(directed=True), NOISY),
    "Chung–Lu, 1,000 nodes, α 0.002, β 0.3": Setup(ExpectedDegrees(1000), ErrorRates(0.002, 0.3)),
    "Chung–Lu, mean 4, 40 % idle": Setup(ExpectedDegrees(mean=4, idle=0.4), NOISY),
    "nearly even weights, mean 4, 40 % idle": Setup(ExpectedDegrees(exponent=20, mean=4, idle=0.4), NOISY),
    "random, mean 1": Setup(Random(p=0.01), NOISY),
}


def score(fit: Reconstruction, true: Ints) -> dict[str, float]:
    """W1 to the true degrees of three histograms, and whether the 90 % bands and intervals hold them."""
    truth, nodes, (low, high) = empirical(true), fit.nodes, fit.cdf_band()
    shifted = np.repeat(likeliest(fit.observed, fit.rates).round().astype(int), fit.observed.count)
    cdf = np.searchsorted(np.sort(true), fit.degree, "right") / len(true)
    body = (cdf > 0.02) & (cdf < 0.98)
    mean, ratio = fit.mean_degree(), fit.moment_ratio()
    return {
        "detected": earth_movers(fit.detected, truth),
        "shifted": earth_movers(empirical(shifted), truth),
        "bayes": earth_movers(fit.distribution, truth),
        "nodes": ((nodes["low"] <= true) & (true <= nodes["high"])).mean(),
        "node width": (nodes["high"] - nodes["low"]).mean(),
        "CDF": ((low <= cdf) & (cdf <= high))[body].mean() if body.any() else np.nan,
        "CDF width": (high - low)[body].mean() if body.any() else np.nan,
        "mean": mean.low <= true.mean() <= mean.high,
        "ratio": ratio.low <= (true**2).sum() / true.sum() <= ratio.high,
        "rejected": fit.fit_test.rejected,
    }


def relative_rates(true: Network, beta: float, false_share: float) -> ErrorRates:
    """The rates at which false links number `false_share` of the true ones."""
    return ErrorRates(false_share * true.n_edges / (true.n_pairs - true.n_edges), beta)


def markdown(table: pd.DataFrame) -> str:
    flat = table.reset_index()
    rows = [
        [f"{cell:.{3 if 0 < cell < 0.01 else 2}f}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in flat.itertuples(index=False)
    ]
    lines = [list(flat.columns), ["---"] * flat.shape[1], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def data_folder() -> Path | None:
    folder = os.environ.get("DEGRECON_DATA")
    if not folder:
        print("Set DEGRECON_DATA to the folder of public networks to include them.")
    return Path(folder) if folder else None


def paper_runs(seeds: range) -> Iterator[dict[str, object]]:
    for name, setup in PAPER_SETUPS.items():
        for seed in seeds:
            true = setup.true_network(seed)
            seen = setup.measure(true, seed)
            others = {
                method: earth_movers(
                    reconstruct(seen, setup.rates, method, cutoff=setup.cutoff).distribution,
                    empirical(true.degrees()),
                )
                for method in ("tsvd", "nnls")
            }
            yield {"set-up": name, **others, **score(reconstruct(seen, setup.rates), true.degrees())}


def isolated_run(setup: Setup, seed: int) -> dict[str, float]:
    """The true and estimated share of isolated nodes, whether its band holds the truth, and `score`."""
    true = setup.true_network(seed)
    fit = reconstruct(setup.measure(true, seed), setup.rates)
    share = float((true.degrees() == 0).mean())
    (low,), (high,) = fit.binned_band([0, 1])
    return {
        "true P(0)": share,
        "estimated P(0)": float(fit.probability[fit.degree == 0].sum()),
        "P(0) covered": low <= share <= high,
        "P(0) width": high - low,
        **score(fit, true.degrees()),
    }


def isolated_table(seeds: range) -> pd.DataFrame:
    runs = [
        {"network": name, **isolated_run(setup, seed)} for name, setup in ISOLATED.items() for seed in seeds
    ]
    means = pd.DataFrame(runs).groupby("network", sort=False).mean()
    return means[["detected", "bayes", "CDF", "true P(0)", "estimated P(0)", "P(0) covered", "P(0) width"]]


def runs_on(name: str, true: Network, seed: int) -> Iterator[dict[str, object]]:
    for beta, false_share in SETTINGS:
        rates = relative_rates(true, beta, false_share)
        fit = reconstruct(perturb(true, rates, [seed, 1]), rates)
        yield {"network": name, "β": f"{beta:g}", **score(fit, true.degrees()[true.side()])}


def report(runs: list[dict[str, object]]) -> None:
    frame = pd.DataFrame(runs)
    errors = frame.groupby(["network", "β"], sort=False)[ERRORS].mean()
    errors["closer"] = errors["detected"] / errors["bayes"]
    wide = pd.concat([errors.xs(f"{beta:g}", level="β") for beta, _ in SETTINGS], axis=1)
    wide.columns = [f"{column}, β {beta:g}" for beta, _ in SETTINGS for column in errors]
    print(markdown(wide))
    best = (errors["bayes"] < errors[["detected", "shifted"]].min(axis=1)).sum()
    print(f"Best in {best} of {len(errors)}; a median of {errors['closer'].median():.1f} times closer.\n")
    print(markdown(frame.groupby("network", sort=False)[COVERAGE].mean()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="for each set-up; a fifth for the rest")
    parser.add_argument("--first-seed", type=int, default=10_000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.runs)
    few = seeds[: max(options.runs // 5, 1)]
    paper = pd.DataFrame(paper_runs(seeds)).groupby("set-up", sort=False).mean()
    print(markdown(paper[["detected", "shifted", "tsvd", "nnls", "bayes"]]))
    print(markdown(paper[COVERAGE]))
    print(markdown(isolated_table(seeds)))
    for generators in (OTHER_KINDS, ENCODED):
        built = ((name, as_network(build(seed)), seed) for name, build in generators.items() for seed in few)
        report([run for name, true, seed in built for run in runs_on(name, true, seed)])
    if folder := data_folder():
        for nets in (training_networks(folder), held_out_networks(folder)):
            report([run for name, true in nets.items() for seed in few for run in runs_on(name, true, seed)])


if __name__ == "__main__":
    main()
