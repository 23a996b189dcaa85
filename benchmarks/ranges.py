"""Coverage when the rates are ranges: `python -m benchmarks.ranges [PART…]`, with DEGRECON_DATA set.

The ranges are placed so that the true rates lie at their middle, halfway out, or at one of their corners.
Each figure is the share of cases, degrees or nodes in which a 90 % interval held the truth.
"""

import argparse
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown
from benchmarks.links import as_listed
from benchmarks.real_rates import ELEVEN, shares
from benchmarks.real_sets import load
from degrecon_core import ErrorRates, InputError, Network, Reconstruction, compare, correct, perturb
from degrecon_core.model.distribution import empirical
from degrecon_core.model.network import as_network
from degrecon_core.result.power_law import fit_power_law

FIRST_SEED = 7000
WIDTH = 0.2  # of the range of a share of links
# Where the true rates of false and of missed links lie, from 0 at a range's low end to 1 at its high end.
PLACES: dict[str, list[tuple[float, ...]]] = {
    "middle": [(0.5, 0.5)],
    "halfway": [(0.25, 0.25), (0.75, 0.75)],
    "corners": [*product((0, 1), (0, 1))],
}
Row = dict[str, Any]


def placed(value: float, place: float, width: float) -> tuple[float, float]:
    """A range with `value` at this place, narrowed where it would come near 0 or pass 1."""
    width = min(width, 0.8 * value / max(place, 1e-9), (1 - value) / max(1 - place, 1e-9))
    return value - place * width, min(value + (1 - place) * width, 1)


def held(fit: Reconstruction, true: Network, seen: Network, mode: str = "out") -> Row:
    """Without `seen.complete`, a node counts if it has a true or a detected link."""
    degrees = pd.Series(true.degrees(mode), true.names)[true.side(mode)]
    if not seen.complete:
        degrees = degrees[(degrees > 0) | degrees.index.isin(seen.names)]
    truth, mean = empirical(degrees.to_numpy()), fit.mean_degree()
    cdf = truth.below(fit.degree + 1)
    body = (cdf > 0.02) & (cdf < 0.98)

    def within(value: Any, low: Any, high: Any) -> Any:
        return (low <= value + 1e-9) & (value <= high + 1e-9)

    row = {
        "mean": within(degrees.mean(), *mean[1:]),
        "⟨k²⟩/⟨k⟩": within(truth.moment_ratio(), *fit.moment_ratio()[1:]),
        "CDF": within(cdf, *fit.cdf_band())[body].mean(),
        "histogram": within(truth.at(fit.degree), *fit.band())[body].mean(),
        "nodes": within(degrees[fit.nodes.index], fit.nodes["low"], fit.nodes["high"]).mean(),
        "mean's width": (mean.high - mean.low) / degrees.mean(),
    }
    exponent = fit_power_law(truth.degree, truth.probability * len(degrees)).exponent
    if (tail := fit.tail()).rivals and np.isfinite(exponent):
        row["exponent"] = within(exponent, *tail.exponent[1:])
    return row if seen.complete else row | {"total": within(len(degrees), *fit.n_nodes[1:])}


def trials(name: str, true: Network, seen: Network, rates: dict[str, float]) -> Iterator[Row]:
    """A range of α is as wide as α itself. "exact" is at the middle of the corners' ranges, for contrast."""
    for where, places in PLACES.items():
        for place in places:
            ranges: Row = {
                rate: placed(value, at, value if rate == "alpha" else WIDTH)
                for (rate, value), at in zip(rates.items(), place, strict=True)
            }
            try:
                fit = correct(seen, **ranges)
            except InputError as error:
                print(f"{name} at {place} was refused: {error.code}")
                continue
            yield {"name": name, "truth at": where} | held(fit, true, seen)
            if where == "corners":
                middles: Row = {rate: sum(ends) / 2 for rate, ends in ranges.items()}
                single = correct(seen, **middles)
                yield {"name": name, "truth at": "corners, single values"} | held(single, true, seen)


def show(title: str, rows: Iterable[Row]) -> None:
    table = pd.DataFrame(rows).set_index(["truth at", "name"]).astype(float)
    by_name = table.groupby(level=[0, 1], sort=False).mean()
    print(f"## {title}\n\n{markdown(by_name.groupby(level=0, sort=False).mean())}")
    worst = by_name.loc[list(PLACES)].drop(columns="mean's width").groupby(level=1, sort=False).min()
    print(f"At the worst of those places, with ranges:\n\n{markdown(worst)}", flush=True)


def real(folder: Path, listed: bool) -> Iterator[Row]:
    for name in dict.fromkeys(case[0] for case in ELEVEN):
        case = load(folder, name, 1, "out")
        yield from trials(name, case.true, as_listed(case.seen) if listed else case.seen, shares(case))


def simulated(runs: int) -> Iterator[Row]:
    for seed in range(FIRST_SEED, FIRST_SEED + runs):
        cases = {
            "random": (nx.gnp_random_graph(100, 0.2, seed=seed), ErrorRates(0.05, 0.15)),
            "scale-free": (nx.barabasi_albert_graph(1000, 3, seed=seed), ErrorRates(0.001, 0.4)),
            "small world": (nx.watts_strogatz_graph(300, 20, 0.05, seed=seed), ErrorRates(0.01, 0.2)),
        }
        for name, (graph, rates) in cases.items():
            true = as_network(graph)
            yield from trials(
                name, true, perturb(true, rates, seed), {"alpha": rates.alpha, "beta": rates.beta}
            )


def compared(runs: int) -> None:
    """One network measured on both sides, with the true recalls at opposite ends of their ranges."""
    recalls: Row = {"ranges": (0.6, 0.8), "single values": 0.7}
    for subjects, repeats in ((1, 10 * runs), (4, 5 * runs)):
        alarms = dict.fromkeys(recalls, 0)
        for seed in range(FIRST_SEED, FIRST_SEED + repeats):
            true, rng = nx.barabasi_albert_graph(300, 4, seed=seed), np.random.default_rng(seed)
            sides = [
                [perturb(true, ErrorRates(0, beta), rng) for _ in range(subjects)] for beta in (0.2, 0.4)
            ]
            for name, recall in recalls.items():
                fits = ([correct(net, fdr=0, recall=recall) for net in side] for side in sides)
                alarms[name] += compare(*fits).p_value < 0.05
        print(f"{subjects} a side: false alarms in {repeats} comparisons: {alarms}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="eleven, lists, simulated or compared")
    parser.add_argument("--runs", type=int, default=4, help="for each simulated network")
    args = parser.parse_args()
    if not (folder := data_folder()):
        return
    parts = {
        "eleven": lambda: show("Eleven sets, with the total of nodes", real(folder, False)),
        "lists": lambda: show("The eleven sets as bare lists", real(folder, True)),
        "simulated": lambda: show("Simulated independent errors", simulated(args.runs)),
        "compared": lambda: compared(args.runs),
    }
    for name in args.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
