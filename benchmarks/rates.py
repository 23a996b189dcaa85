"""How well the rates are found: `python -m benchmarks.rates`.

Prints the coverage of the 90 % intervals, and what estimating a spread costs when there is none.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from degrecon_core import (
    ErrorRates,
    InputError,
    Network,
    RateEstimate,
    perturb,
    rates_from_reference,
    rates_from_replicates,
)
from degrecon_core.analysis.reconstruct import reconstruct
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.topologies import Random, ScaleFree, Topology
from degrecon_core.studies.setups import PAPER_SETUPS
from degrecon_core.studies.simulated_files import among

Way = Callable[[Network, ErrorRates, np.random.Generator], RateEstimate]

EVEN = ErrorRates(0.02, 0.3)
UNEVEN = replace(EVEN, alpha_spread=0.03, beta_spread=0.15)


def reference(nodes: int) -> Way:
    return lambda true, rates, rng: rates_from_reference(
        perturb(true, rates, rng), among(true, rng.permutation(true.n_nodes) < nodes)
    )


def replicates(times: int, alpha: float | None = None) -> Way:
    return lambda true, rates, rng: rates_from_replicates(
        [perturb(true, rates, rng) for _ in range(times)], alpha=alpha
    )


CASES: dict[str, tuple[Topology, ErrorRates, Way]] = {
    "reference on 60, even": (Random(200, p=0.1), EVEN, reference(60)),
    "reference on 60, uneven": (Random(200, p=0.1), UNEVEN, reference(60)),
    "reference on 60, uneven, directed": (Random(200, True, p=0.1), UNEVEN, reference(60)),
    "reference on 20, uneven, directed": (Random(200, True, p=0.1), UNEVEN, reference(20)),
    "reference on 100, uneven, scale-free": (ScaleFree(200, links=4), UNEVEN, reference(100)),
    "2 measurements, α given": (Random(200, p=0.1), EVEN, replicates(2, EVEN.alpha)),
    "3 measurements, even": (Random(200, p=0.1), EVEN, replicates(3)),
    "5 measurements, even, scale-free": (ScaleFree(200, links=4), EVEN, replicates(5)),
    "4 measurements, uneven, directed": (Random(200, True, p=0.1), UNEVEN, replicates(4)),
}


def coverage(topology: Topology, rates: ErrorRates, way: Way, runs: int) -> pd.Series:
    rows = []
    for seed in range(runs):
        true = topology.build([seed, 0])
        found = way(true, rates, np.random.default_rng([seed, 1]))
        truth = vars(rates) | {"density": true.n_edges / true.n_pairs}
        row = {name: low <= truth[name] <= high for name, (_, low, high) in found.intervals.items()}
        rows.append(row | ({"fit rejected": found.fit_test.rejected} if found.fit_test else {}))
    return pd.DataFrame(rows, dtype=float).mean()


def cost_of_spread(name: str, runs: int) -> pd.Series:
    """Mean W1 under even errors, with rates from a reference on half the nodes."""
    setup, rows = PAPER_SETUPS[name], []
    for seed in range(runs):
        true = setup.true_network(seed)
        seen, half = setup.measure(true, seed), np.random.default_rng(seed).random(true.n_nodes) < 0.5
        try:
            rates = rates_from_reference(seen, among(true, half)).rates
        except InputError:
            continue
        choices = {"spread set to 0": rates.evened(), "spread estimated": rates}
        truth = empirical(true.degrees())
        row = {key: earth_movers(reconstruct(seen, r).distribution, truth) for key, r in choices.items()}
        rows.append(row | {"share with a spread": not rates.is_even})
    return pd.DataFrame(rows, dtype=float).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    runs = parser.parse_args().runs
    print(pd.DataFrame({name: coverage(*case, runs) for name, case in CASES.items()}).T.round(2).to_string())
    print(pd.DataFrame({name: cost_of_spread(name, runs) for name in PAPER_SETUPS}).T.round(3).to_string())


if __name__ == "__main__":
    main()
