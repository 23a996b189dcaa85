"""Repeated measurements, real and simulated: `python -m benchmarks.repeats [TABLE ...]`.

The tables are "references" (all repeats against the reference), "left-out" (three repeats against the
majority of the rest) and "simulated". "Model" is the result with ``errors="independent"``.
The real sets are read from the folder in DEGRECON_DATA.
"""

import argparse
import os
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from scipy.stats import gmean

import degrecon_core as dr
from degrecon_core.arrays import Ints
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import from_links
from degrecon_core.model.replicates import align, node_sightings, pair_sightings
from degrecon_core.model.topologies import Random, ScaleFree, SmallWorld, Topology
from degrecon_core.routes.repeats.shared_rates import fit_shared_rates

Rates = list[tuple[float, float]]  # α and β of each measurement

SETS = [
    "retest",
    "brain",
    "office-days",
    "managers",
    "uk-school",
    "four-worms",
    "village-waves",
    "ants",
    "mice",
    "factory-email",
]
DIRECTED = ["managers", "four-worms"]
RANDOM, HUBS, RING = Random(200, p=0.1), ScaleFree(300, links=4), SmallWorld(200, rewiring=0.1)
EVEN = [(0.01, 0.3)]
SIMULATED: dict[str, tuple[Topology, Rates, dict[str, float]]] = {
    "Even, random": (RANDOM, EVEN * 3, {}),
    "Even, scale-free": (HUBS, EVEN * 3, {}),
    "Even, small world": (RING, EVEN * 3, {}),
    "Even, 40 nodes": (Random(40, p=0.15), [(0.03, 0.3)] * 3, {}),
    "Even, directed, 5 repeats": (Random(100, True), EVEN * 5, {}),
    "One bad scan of 4": (HUBS, [*EVEN * 3, (0.05, 0.7)], {}),
    "Uneven nodes, lasting": (RANDOM, EVEN * 3, {"lasting": 0.6}),
    "Uneven nodes, lasting, scale-free": (HUBS, EVEN * 3, {"lasting": 0.6}),
    "Uneven nodes, new each time": (RANDOM, EVEN * 3, {"passing": 0.9}),
    "Uneven nodes, new each time, scale-free": (HUBS, EVEN * 3, {"passing": 0.9}),
    "Uneven nodes, lasting, scale-free, 8 repeats": (HUBS, EVEN * 8, {"lasting": 0.6}),
    "Uneven links": (RANDOM, EVEN * 3, {"by_link": 1.5}),
    "Uneven links, 4 repeats": (RANDOM, EVEN * 4, {"by_link": 1.5}),
}


def measure(
    true: dr.Network,
    rates: Rates,
    rng: np.random.Generator,
    lasting: float = 0,
    passing: float = 0,
    by_link: float = 0,
) -> list[dr.Network]:
    """One measurement for each (α, β). Nodes and links add normal amounts to their log-odds."""
    n = true.n_nodes
    source, target = np.nonzero(~np.eye(n, dtype=bool)) if true.directed else np.triu_indices(n, 1)
    linked = np.isin(source * n + target, true.source * n + true.target)
    of_node, of_link, nets = rng.normal(0, lasting, (2, n)), rng.normal(0, by_link, len(source)), []
    for alpha, beta in rates:
        now = of_node + rng.normal(0, passing, (2, n))
        false, found = now[:, source] + now[:, target]
        chance = expit(np.where(linked, logit(1 - beta) + found + of_link, logit(alpha) + false))
        seen = rng.random(len(source)) < chance
        nets.append(from_links(true.names, source[seen], target[seen], true.directed))
    return nets


def shared(nets: list[dr.Network]) -> dr.Reconstruction:
    """The correction at the best-fitting single α and β."""
    aligned = align(nets)
    return dr.reconstruct(nets, fit_shared_rates(aligned, pair_sightings(aligned).astype(float), {}).rates)


def holds(fit: dr.Reconstruction, mean: float) -> bool:
    return fit.mean_degree().low <= mean <= fit.mean_degree().high


def read_set(name: str) -> tuple[list[dr.Network], Ints | None]:
    """The aligned measurements, and the reference's degrees if there is one."""
    data = Path(os.environ["DEGRECON_DATA"])
    if name == "retest":
        nets = align([dr.read_network(path) for path in sorted((data / name).iterdir())])
        return nets, majority(nets[1:])
    folder = data / "real-errors" / name
    options: dict[str, Any] = {"nodes": folder / "nodes.csv", "directed": name in DIRECTED}
    nets = [dr.read_network(path, **options) for path in sorted(folder.glob("measured-*"))]
    reference = folder / "reference.csv"
    if not reference.exists():
        return align(nets), None
    *nets, true = align([*nets, dr.read_network(reference, **options)])
    return nets, true.degrees()


def majority(nets: list[dr.Network]) -> Ints:
    """The degrees among the pairs that more than half of the aligned measurements saw."""
    return node_sightings(nets)[:, len(nets) // 2 + 1 :].sum(axis=1)


def scores(nets: list[dr.Network], degrees: Ints) -> dict[str, float]:
    """How near the result, and what a user could take instead, come to these true degrees."""
    fit = dr.correct(nets)
    voted = fit.errors == "structured"
    curves = {
        "first": fit.detected,
        "average": fit.solution.baseline,
        "majority": empirical(majority(nets)),
        "model": (dr.correct(nets, errors="independent") if voted else fit).distribution,
        "result": fit.distribution,
    }
    row = {f"W1, {name}": earth_movers(curve, empirical(degrees)) for name, curve in curves.items()}
    return row | {
        "over the worse": row["W1, result"] / max(row["W1, first"], row["W1, majority"]),
        "voted": voted,
        "held": holds(fit, degrees.mean()),
        "nodes held": ((fit.nodes.low <= degrees) & (degrees <= fit.nodes.high)).mean(),
        "warned": bool(fit.warnings),
    }


def averaged(rows: list[dict[str, float]]) -> dict[str, float]:
    """The means over the runs, but the largest ratio to the worse of the first and the majority."""
    table = pd.DataFrame(rows)
    return {**table.mean(), "over the worse": table["over the worse"].max()}


def references(name: str, runs: int, rng: np.random.Generator) -> dict[str, float]:
    nets, reference = read_set(name)
    return {} if reference is None else averaged([scores(nets, reference)])


def left_out(name: str, runs: int, rng: np.random.Generator) -> dict[str, float]:
    nets, rows = read_set(name)[0], []
    for triple in rng.permutation(list(combinations(range(len(nets)), 3)))[:runs]:
        rest = [net for at, net in enumerate(nets) if at not in triple]
        with suppress(dr.InputError):  # they agree no more than unrelated networks would
            rows.append(scores([nets[at] for at in rng.permutation(triple)], majority(rest)))
    return averaged(rows)


def simulated(name: str, runs: int, rng: np.random.Generator) -> dict[str, float]:
    topology, rates, uneven = SIMULATED[name]
    trues = (topology.build(rng) for _ in range(runs))
    return averaged([scores(measure(true, rates, rng, **uneven), true.degrees()) for true in trues])


def main() -> None:
    tables = {
        "references": (references, SETS),
        "left-out": (left_out, SETS),
        "simulated": (simulated, list(SIMULATED)),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--runs", type=int, default=20, help="triples of a set, or simulations of a row")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=[""], help="the rows whose names start like these")
    args = parser.parse_args()
    for title in args.tables:
        row_of, names = tables[title]
        chosen = [name for name in names if name.startswith(tuple(args.only))]
        rows = {name: row_of(name, args.runs, np.random.default_rng(args.seed)) for name in chosen}
        table = pd.DataFrame.from_dict(rows, orient="index").dropna()  # a set may have no reference
        distances = table.filter(like="W1")
        table.loc["times closer than the first"] = distances.rdiv(table["W1, first"], axis=0).apply(gmean)
        print(table.round(2).to_string(na_rep=""), end="\n\n")


if __name__ == "__main__":
    main()
