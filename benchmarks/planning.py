"""Planned measurements against what they give: `python -m benchmarks.planning`, with DEGRECON_DATA set.

Each plan is made at the case's true shares of links false and missed, for a margin of the mean degree. The
table has the median half-width of the 90 % interval, over the true mean, and how often it held that mean.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown
from benchmarks.real_sets import RealSet, load
from degrecon_core import ErrorRates, InputError, correct, perturb
from degrecon_core.model.implied import ErrorShares
from degrecon_core.model.network import as_network, keys_of, without_nodes
from degrecon_core.studies.planning import GOOD, POOR, pick_nodes, plan

RUNS = range(100, 110)  # the plan's allowance was chosen on lower seeds, and on the DEVELOPMENT sets
DEVELOPMENT = {
    **dict.fromkeys(("diaries", "fraternity-recall", "technical-recall", "worm-annotations"), 1),
    **dict.fromkeys(("office-days", "brain", "managers"), 1),
    "dream5": 2066,
}
HELD_BACK = {"retest": 1, "uk-school": 1, "four-worms": 1, "netsim": 60, "dream5-yeast": 3940}
_MEASURED = {"office-days": 10, "brain": 10, "retest": 10, "managers": 21, "uk-school": 4, "four-worms": 4}


def rates_for(true: nx.Graph, shares: ErrorShares) -> ErrorRates:
    density = nx.density(true)
    return ErrorRates(shares.false * shares.net_ratio * density / (1 - density), shares.missed)


def shares_of(case: RealSet) -> ErrorShares:
    found = len(np.intersect1d(keys_of(case.seen), keys_of(case.true)))
    return ErrorShares(1 - found / case.seen.n_edges, 1 - found / case.true.n_edges)


def outcome(case: RealSet, data: object, **known: Any) -> tuple[float, bool]:
    """The relative half-width, and whether the truth lies within. A refusal counts as a miss."""
    truth = case.degrees.mean()
    try:
        _, low, high = correct(data, **known).mean_degree()
    except InputError:
        return np.inf, False
    return (high - low) / 2 / truth, low <= truth <= high


def by_nodes(case: RealSet, nodes: int, seed: int) -> tuple[float, bool]:
    picked = pick_nodes(case.seen, nodes, np.random.default_rng(seed))
    checked = without_nodes(case.true, ~picked)
    if case.true.senders is None:
        checked = replace(checked, senders=None, receivers=None)
    return outcome(case, case.seen, reference=checked)


def _row(name: str, measure: str, margin: float, outcomes: list[tuple[float, bool]]) -> dict[str, object]:
    widths, held = zip(*outcomes, strict=True)
    found = {"found": np.median(widths), "coverage": np.mean(held)}
    return {"case": name, "measure": measure, "planned": margin} | found


def simulated() -> Iterator[dict[str, object]]:
    graphs = {
        "random": nx.gnm_random_graph(150, 450, seed=2),
        "scale-free": nx.powerlaw_cluster_graph(1000, 3, 0.3, seed=2),
    }
    for name, graph in graphs.items():
        for title, shares, margin in (("poor", POOR, 0.2), ("poor", POOR, 0.05), ("good", GOOD, 0.05)):
            true, rates, rng = as_network(graph), rates_for(graph, shares), np.random.default_rng(RUNS[0])
            cases = {seed: RealSet(perturb(true, rates, seed), true) for seed in RUNS}
            nodes, repeats = plan(cases[RUNS[0]].seen, margin, shares)
            checks = [by_nodes(case, nodes, seed) for seed, case in cases.items()]
            yield _row(f"{name}, {title}", f"{nodes} of {true.n_nodes} nodes", margin, checks)
            again = [
                outcome(case, [perturb(true, rates, rng) for _ in range(repeats or 0)])
                for case in cases.values()
            ]
            yield _row(f"{name}, {title}", f"{repeats} repeats", margin, again)


def real(folder: Path, sets: dict[str, int]) -> Iterator[dict[str, object]]:
    for name, number in sets.items():
        case = load(folder, name, number)
        for margin in (0.1, 0.2):
            nodes, repeats = plan(case.seen, margin, shares_of(case))
            checks = [by_nodes(case, nodes, seed) for seed in RUNS]
            yield _row(name, f"{nodes} of {case.seen.n_nodes} nodes", margin, checks)
        if repeats and repeats <= _MEASURED.get(name, 0):
            scans = [load(folder, name, number + 1).seen for number in range(repeats)]
            yield _row(name, f"{repeats} repeats", margin, [outcome(case, scans)])


if __name__ == "__main__":
    parts = {"Simulated": simulated()}
    if folder := data_folder():
        parts |= {"Development": real(folder, DEVELOPMENT), "Held back": real(folder, HELD_BACK)}
    for heading, rows in parts.items():
        print(heading, markdown(pd.DataFrame(rows).set_index("case")), sep="\n\n", flush=True)
