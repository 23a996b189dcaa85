"""Repeated measurements, real and simulated: `python -m benchmarks.repeats [TABLE ...]`.

The tables are "real", "simulated" and "alternatives". "Shared" is `reconstruct` at the best-fitting single α
and β. "Rates only" is `reconstruct` at the rates and spreads of `rates_from_replicates`.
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
from scipy.stats import binom

import degrecon_core as dr
from degrecon_core.arrays import Floats, Ints
from degrecon_core.model.distribution import Distribution, earth_movers, empirical
from degrecon_core.model.network import from_links
from degrecon_core.model.replicates import align, node_sightings, pair_sightings
from degrecon_core.model.topologies import Random, ScaleFree, SmallWorld, Topology
from degrecon_core.routes.repeats.shared_rates import fit_shared_rates

Rates = list[tuple[float, float]]  # α and β of each measurement

SETS = ["retest", "office-days", "managers", "uk-school", "brain", "four-worms"]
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
    aligned = align(nets)
    return dr.reconstruct(nets, fit_shared_rates(aligned, pair_sightings(aligned).astype(float), {}).rates)


def holds(fit: dr.Reconstruction, mean: float) -> bool:
    return fit.mean_degree().low <= mean <= fit.mean_degree().high


def width(fit: dr.Reconstruction) -> float:
    return fit.mean_degree().high - fit.mean_degree().low


def read_set(name: str) -> tuple[list[dr.Network], Ints | None]:
    """The measurements, and the reference's degrees if there is one."""
    data = Path(os.environ["DEGRECON_DATA"])
    if name == "retest":
        nets = [dr.read_network(path) for path in sorted((data / name).iterdir())]
        return nets, node_sightings(align(nets[1:]))[:, 5:].sum(axis=1)  # seen in most of the other nine
    folder = data / "real-errors" / name
    options: dict[str, Any] = {"nodes": folder / "nodes.csv", "directed": name in DIRECTED}
    nets = [dr.read_network(path, **options) for path in sorted(folder.glob("measured-*"))]
    reference = folder / "reference.csv"
    return nets, dr.read_network(reference, **options).degrees() if reference.exists() else None


def real(name: str, runs: int, rng: np.random.Generator) -> dict[str, object]:
    nets, reference = read_set(name)
    ours, plain = dr.correct(nets), shared(nets)
    rows = []
    for triple in rng.permutation(list(combinations(range(len(nets)), 3)))[:runs]:
        with suppress(dr.InputError):  # they agree no more than unrelated networks would
            fit, before = dr.correct([nets[i] for i in triple]), shared([nets[i] for i in triple])
            held = holds(fit, ours.mean_degree().estimate)
            rows.append(
                {
                    "held, shared": holds(before, plain.mean_degree().estimate),
                    "held": held,
                    "warned": bool(fit.warnings),
                    "silent misses": not (held or fit.warnings),
                    "width, shared": width(before),
                    "width": width(fit),
                }
            )
    table = pd.DataFrame(rows)
    row: dict[str, object] = {"triples": len(table), **table.iloc[:, :4].sum(), **table.iloc[:, 4:].median()}
    row["mean degree"] = "{:.1f} ({:.1f} to {:.1f})".format(*ours.mean_degree())
    if reference is not None:
        curves = {"W1, detected": ours.detected, "W1, shared": plain.distribution, "W1": ours.distribution}
        row["reference"] = reference.mean()
        row |= {title: earth_movers(curve, empirical(reference)) for title, curve in curves.items()}
    return row


def simulated(name: str, runs: int, rng: np.random.Generator) -> dict[str, object]:
    topology, rates, uneven = SIMULATED[name]
    rows = []
    for _ in range(runs):
        true = topology.build(rng)
        nets, degrees = measure(true, rates, rng, **uneven), true.degrees()
        fit, before = dr.correct(nets), shared(nets)
        at_rates = dr.reconstruct(nets, fit.rates)
        rows.append(
            {
                "W1, shared": earth_movers(before.distribution, empirical(degrees)),
                "W1": earth_movers(fit.distribution, empirical(degrees)),
                "W1, rates only": earth_movers(at_rates.distribution, empirical(degrees)),
                "held, rates only": holds(at_rates, degrees.mean()),
                "warned, rates only": bool(at_rates.warnings),
                "held, shared": holds(before, degrees.mean()),
                "held": holds(fit, degrees.mean()),
                "nodes held": ((fit.nodes.low <= degrees) & (degrees <= fit.nodes.high)).mean(),
                "nodes held, shared": ((before.nodes.low <= degrees) & (degrees <= before.nodes.high)).mean(),
                "growth": width(fit) / width(before),
                "warned": bool(fit.warnings),
            }
        )
    return dict(pd.DataFrame(rows).mean())


def other_estimates(nets: list[dr.Network], degrees: Ints) -> dict[str, float]:
    """The W1 from `degrees` of the correction, and of what could stand in its place where errors recur."""
    fit, nets = dr.correct(nets), align(nets)
    n, mean = nets[0].n_nodes, fit.mean_degree().estimate
    k, scans = np.arange(n), [np.bincount(net.degrees(), minlength=n) / n for net in nets]

    def error(shares: Floats) -> float:
        return earth_movers(Distribution(k, shares), empirical(degrees))

    def net_correction(net: dr.Network, shares: Floats) -> Floats:
        gain = net.degrees().mean() / mean
        if gain >= 1:
            return binom.pmf(k[:, None], k, 1 / gain) @ shares
        return dr.reconstruct(net.degrees(), dr.ErrorRates(0, 1 - gain)).distribution.at(k)

    majority = node_sightings(nets)[:, len(nets) // 2 + 1 :].sum(axis=1)
    return {
        "corrected": error(fit.distribution.at(k)),
        "error of its mean": abs(mean - degrees.mean()),
        "first scan": error(scans[0]),
        "average scan": float(np.mean([error(scan) for scan in scans])),
        "net correction": error(np.mean(list(map(net_correction, nets, scans)), axis=0)),
        "average histogram": error(np.mean(scans, axis=0)),
        "majority network": error(empirical(majority).at(k)),
    }


def alternatives(name: str, runs: int, rng: np.random.Generator) -> dict[str, object]:
    if name in SETS:
        nets, reference = read_set(name)
        assert reference is not None
        return dict(other_estimates(nets, reference))
    topology, rates, uneven = SIMULATED[name]
    trues = (topology.build(rng) for _ in range(runs))
    rows = [other_estimates(measure(true, rates, rng, **uneven), true.degrees()) for true in trues]
    return dict(pd.DataFrame(rows).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["real", "simulated", "alternatives"])
    parser.add_argument("--runs", type=int, default=20, help="triples of a set, or simulations of a row")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=[""], help="the rows whose names start like these")
    args = parser.parse_args()
    recurring = ["retest", "office-days", "managers", "brain", "Uneven links", "Uneven links, 4 repeats"]
    tables = {
        "real": (real, SETS),
        "simulated": (simulated, list(SIMULATED)),
        "alternatives": (alternatives, recurring),
    }
    for table in args.tables:
        row_of, names = tables[table]
        chosen = [name for name in names if name.startswith(tuple(args.only))]
        rows = {name: row_of(name, args.runs, np.random.default_rng(args.seed)) for name in chosen}
        print(pd.DataFrame.from_dict(rows, orient="index").round(2).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
