"""Accuracy and cost of `correct_counts`: `python -m benchmarks.counts`.

The peer for time is networkx counting the detected triangles, which corrects nothing.
"""

import argparse
import os
import time
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from degrecon_core import ErrorRates, Network, perturb
from degrecon_core.counts.unbiased import correct_counts
from degrecon_core.model.network import as_network, from_links, numbered
from degrecon_core.model.topologies import Random, ScaleFree, SmallWorld
from degrecon_core.readers import read_network


def accuracy(true: Network, rates: ErrorRates, runs: int) -> pd.DataFrame:
    """Mean detected and corrected figures as multiples of the truth, and the intervals' coverage."""
    truth = pd.Series(correct_counts(true, rates).detected)
    tables = [correct_counts(perturb(true, rates, run), rates).table() for run in range(runs)]
    means = sum(table[["detected", "estimate"]] for table in tables) / runs
    covered = sum((table["low"] <= truth) & (truth <= table["high"]) for table in tables) / runs
    return pd.DataFrame(means).div(truth, axis=0).assign(coverage=covered).drop("density")


def cost(seen: Network, rates: ErrorRates) -> dict[str, float]:
    graph = nx.Graph(zip(seen.source.tolist(), seen.target.tolist(), strict=True))
    start = time.process_time()
    counts = correct_counts(seen, rates)
    middle = time.process_time()
    triangles = sum(nx.triangles(graph).values()) // 3
    ours, peer = middle - start, time.process_time() - middle
    if triangles != counts.detected["triangles"]:
        raise SystemExit(f"networkx counts {triangles} triangles, not {counts.detected['triangles']}.")
    tracemalloc.start()
    correct_counts(seen, rates)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return {"links": seen.n_edges, "CPU s": ours, "× networkx": ours / peer, "peak MB": megabytes}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs = parser.parse_args().runs
    small = {
        "Les Misérables": as_network(nx.les_miserables_graph()),
        "small world, 200": SmallWorld(200, degree=8, rewiring=0.2).build(1),
        "scale-free, 300": ScaleFree(300, links=4).build(1),
        "random, 100": Random().build(1),
    }
    rates = ErrorRates(0.03, 0.25)
    print(pd.concat({name: accuracy(net, rates, runs) for name, net in small.items()}).round(3).to_string())
    n = 200_001
    large = {"a hub of 200,000": from_links(numbered(n), np.zeros(n - 1, dtype=int), np.arange(1, n), False)}
    cases = [("a hub of 200,000", 1e-5)]
    if folder := os.environ.get("DEGRECON_DATA"):
        large["Enron"] = read_network(Path(folder, "networks", "email-Enron.txt.gz"), directed=False)
        cases += [("Enron", 1e-4), ("Enron", 1e-3)]
    costs = {}
    for name, alpha in cases:
        rates = ErrorRates(alpha, 0.1)
        costs[f"{name}, α = {alpha:g}"] = cost(perturb(large[name], rates, 1), rates)
    print(pd.DataFrame(costs).T.round(2).to_string())


if __name__ == "__main__":
    main()
