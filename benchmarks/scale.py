"""Time and memory of a correction, with bands and node table: `python -m benchmarks.scale`."""

import time
import tracemalloc
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown, relative_rates
from degrecon_core import ErrorRates, Network, histogram, perturb, read_network, reconstruct
from degrecon_core.model.matrix import _cached_pmf_between
from degrecon_core.model.network import from_links, numbered
from degrecon_core.model.topologies import Random


def heavy_tailed(n: int, hub: int) -> Network:
    """About 5·n links whose ends follow a power law of exponent 2.4, and a node of degree about `hub`."""
    rng = np.random.default_rng(1)
    weight = np.minimum(rng.pareto(1.4, n) + 1, hub / 6)
    source, target = rng.choice(n, (2, 5 * n), p=weight / weight.sum())
    source[:hub], target[:hub] = weight.argmin(), rng.choice(n, hub, replace=False)
    return from_links(numbered(n), source, target, False)


def cost(data: Any, rates: ErrorRates, method: str = "bayes") -> dict[str, object]:
    """The quickest of three runs, in CPU time summed from step to step; and the peak memory of a fourth."""

    def run() -> list[float]:
        _cached_pmf_between.cache_clear()  # no run may profit from the one before
        start = time.process_time()
        fit = reconstruct(data, rates, method)
        estimated = time.process_time()
        _ = fit.cdf_band(), fit.band(), fit.mean_degree(), fit.moment_ratio(), fit.nodes
        banded = time.process_time()
        _ = fit.warnings, fit.fit_test.expected
        return [estimated - start, banded - start, time.process_time() - start]

    times = np.min([run() for _ in range(3)], axis=0)
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    steps = ("estimate", "with bands and nodes", "with test and warnings")
    cells: dict[str, object] = {step: f"{1e3 * t:,.0f} ms" for step, t in zip(steps, times, strict=True)}
    return cells | {"peak memory": f"{peak / 1e6:,.0f} MB"}


def main() -> None:
    rows, rates = {}, ErrorRates(0.05, 0.03)
    for n in (100, 1000):
        rows[f"random, {n:,} nodes"] = cost(perturb(Random(n).build(1), rates, 1), rates)
    nets = {}
    if folder := data_folder():
        nets["Enron, 36,692 nodes"] = read_network(folder / "networks/email-Enron.txt.gz")
    nets |= {f"heavy tail, {n:,} nodes": heavy_tailed(n, n // 50) for n in (10**5, 10**6)}
    for name, true in nets.items():
        rates = relative_rates(true, 0.1, 0.5)
        seen = perturb(true, rates, 1)
        rows[name] = cost(seen, rates)
        if name.startswith("Enron"):
            rows |= {f"Enron, by {method}": cost(seen, rates, method) for method in ("tsvd", "nnls")}
    degree, count = np.unique(seen.degrees(), return_counts=True)
    for times in (1, 10**6):
        rows[f"its histogram, counts × {times:,}"] = cost(
            histogram(degree, count * times), ErrorRates(rates.alpha / times, rates.beta)
        )
    uneven = ErrorRates(rates.alpha, rates.beta, alpha_spread=1e-6, beta_spread=0.1)
    rows["1,000,000 nodes, uneven errors"] = cost(perturb(true, uneven, 1), uneven)
    print(markdown(pd.DataFrame(rows).T.rename_axis("input")))


if __name__ == "__main__":
    main()
