"""Correcting real errors from two numbers: `python -m benchmarks.real_rates [PART…]`, with DEGRECON_DATA set.

Each measurement is corrected at its true false discovery rate and recall. Errors are W1 from the truth.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy import SETTINGS, data_folder, markdown, relative_rates
from benchmarks.links import as_listed
from benchmarks.networks import held_out_networks, training_networks
from benchmarks.real_sets import RealSet, load
from degrecon_core import ErrorRates, InputError, Network, correct, read_network
from degrecon_core.links.independence import extremes_of
from degrecon_core.links.structure import structure_of
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import from_links, keys_of, numbered
from degrecon_core.studies.setups import PAPER_SETUPS

Case = tuple[str, int, str]  # a set, a measurement (or a cut), and the degrees to correct
FIRST_SEED = 5000  # the test of independence was developed on lower ones
_BOTH = ("out", "in")
_ONCE = ("diaries", "fraternity-recall", "technical-recall", "worm-annotations")
_TEN_TIMES = ("office-days", "retest", "brain")

FIRST: list[Case] = [
    *((name, 1, "out") for name in (*_ONCE, *_TEN_TIMES, "managers")),
    ("dream5", 2066, "out"),
    ("dream5-yeast", 3940, "out"),
]
# The constants were fitted to these and to FIRST.
DEVELOPMENT: list[Case] = [
    *((name, number, "out") for name in (*_TEN_TIMES, "managers") for number in (2, 3)),
    *(("managers", number, mode) for number in (4, 5) for mode in _BOTH),
    *((name, 1, "in") for name in ("worm-annotations", "managers")),
    *(("dream5", top, "out") for top in (500, 10_000)),
    *(("dream5", top, "in") for top in (2066, 10_000)),
    ("dream5-yeast", 3940, "in"),
    ("dream5-yeast", 1000, "out"),
]
HELD_BACK: list[Case] = [
    *((name, number, "out") for name in _TEN_TIMES for number in range(4, 11)),
    *(("managers", number, "out") for number in range(6, 22)),
    *((name, top, mode) for name in ("dream5", "dream5-yeast") for top in (1500, 6000) for mode in _BOTH),
]
EVERY = [
    case for case in FIRST + DEVELOPMENT + HELD_BACK if case in FIRST or (case[1] < 100 and case[2] == "out")
]
OTHER_SETS: list[Case] = [
    *(("uk-school", number, "out") for number in range(1, 5)),
    *(("four-worms", number, mode) for number in range(1, 5) for mode in _BOTH),
    *(("netsim", top, "out") for top in (30, 60, 120)),
]


def shares(case: RealSet) -> dict[str, Any]:
    caught = np.isin(keys_of(case.seen), keys_of(case.true)).sum()
    return {"fdr": 1 - caught / case.seen.n_edges, "recall": caught / case.true.n_edges}


def one_case(case: RealSet, listed: bool = False) -> dict[str, float]:
    """With `listed`, the nodes without a detected link are left out, as from an edge list."""
    stated, truth = shares(case), empirical(case.degrees)
    seen = as_listed(case.seen) if listed else case.seen
    fit, paper = (
        correct(seen, **stated, mode=case.mode, errors=errors) for errors in ("auto", "independent")
    )
    divided = seen.degrees(case.mode)[seen.side(case.mode)] * (1 - stated["fdr"]) / stated["recall"]
    curves = {
        "detected": fit.detected,
        "divided": empirical(divided.round().astype(int)),
        "independent": paper.distribution,
        "ours": fit.distribution,
    }
    row = {name: earth_movers(curve, truth) for name, curve in curves.items()}
    (low, high), cdf = fit.cdf_band(), truth.below(fit.degree + 1)
    body, true = (cdf > 0.02) & (cdf < 0.98), pd.Series(case.true.degrees(case.mode), case.true.names)
    return row | {
        "coverage": ((low <= cdf + 1e-9) & (cdf <= high + 1e-9))[body].mean(),
        "width": (high - low)[body].mean(),
        "nodes": true[fit.nodes.index].between(fit.nodes["low"], fit.nodes["high"]).mean(),
        "structured": fit.errors == "structured",
    }


def real(folder: Path, title: str, cases: list[Case], listed: bool = False) -> None:
    rows = {}
    for case in cases:
        try:
            rows[case] = one_case(load(folder, *case), listed)
        except InputError as error:
            print(f"{case} was refused: {error}")
    runs = pd.DataFrame(rows.values(), [case[0] for case in rows])
    print(f"## {title}\n\n{markdown(runs.groupby(level=0, sort=False).mean().rename_axis('set'))}")
    for name in ("divided", "independent", "ours"):
        ratio = runs[name] / runs["detected"]
        print(
            f"{name}: {np.exp(-np.log(ratio).mean()):.2f} times closer than detected in geometric mean; "
            f"further in {(ratio > 1 + 1e-9).sum()} of {len(runs)}; at most {ratio.max():.2f} times as far."
        )
    print(
        runs[["coverage", "width", "nodes", "structured"]].mean().round(2).to_dict(), end="\n\n", flush=True
    )


def simulated(folder: Path, runs: int) -> None:
    """The paper's own errors, where the test should not reject."""

    def measurements() -> Iterator[tuple[str, Network, Network, ErrorRates]]:
        for seed in range(FIRST_SEED, FIRST_SEED + runs):
            for name, setup in PAPER_SETUPS.items():
                true = setup.true_network(seed)
                yield name, true, setup.measure(true, seed), setup.rates
        for true in (training_networks(folder) | held_out_networks(folder)).values():
            for seed in range(
                FIRST_SEED, FIRST_SEED + max(runs // (100 if true.n_edges > 50_000 else 20), 1)
            ):
                for rates in (relative_rates(true, *setting) for setting in SETTINGS):
                    yield "real networks", true, perturb(true, rates, seed), rates

    rows = []
    for name, true, seen, rates in measurements():
        truth = empirical(true.degrees()[true.side()])
        fit = correct(seen, alpha=rates.alpha, beta=rates.beta)
        paper = (
            fit
            if fit.errors == "independent"
            else correct(seen, alpha=rates.alpha, beta=rates.beta, errors="independent")
        )
        ours, independent = (earth_movers(one.distribution, truth) for one in (fit, paper))
        rows.append(
            {
                "network": name,
                "runs": 1,
                "rejected": fit is not paper,
                "independent": independent,
                "ours": ours,
            }
        )
    table = pd.DataFrame(rows).groupby("network", sort=False).sum()
    print(markdown(table[["runs", "rejected"]].assign(ratio=table["ours"] / table["independent"])))


def cost(folder: Path) -> None:
    """Processor seconds. The large network has a power-law tail of exponent 2.5."""

    def seconds(task: Callable[[], object]) -> str:
        start = time.process_time()
        task()
        return f"{time.process_time() - start:.1f} s"

    def in_full(**known: Any) -> None:
        fit = correct(enron, **known)
        _ = fit.cdf_band(), fit.nodes, fit.fit_test

    enron, rng = (
        read_network(folder / "networks/email-Enron.txt.gz", False),
        np.random.default_rng(FIRST_SEED),
    )
    weight = rng.pareto(1.5, 400_000) + 1
    source, target = rng.choice(len(weight), (2, 2_010_000), p=weight / weight.sum())
    for name, net in (("Enron", enron), ("Large", from_links(numbered(len(weight)), source, target, False))):
        time_taken = seconds(partial(extremes_of, net, partial(structure_of, net)))
        print(f"{name}, {net.n_edges:,} links, ranked in {time_taken}")
    for errors in ("auto", "independent"):
        time_taken = seconds(partial(in_full, fdr=0.1, recall=0.8, errors=errors))
        print(f"Enron at another rate, {errors}: {time_taken}")
    print(f"Enron from the recall alone: {seconds(partial(in_full, recall=0.8))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help="first, development, held-back, other, all, lists, simulated or cost"
    )
    parser.add_argument("--runs", type=int, default=100, help="for each of the paper's set-ups")
    args = parser.parse_args()
    if not (folder := data_folder()):
        return
    parts = {
        "first": partial(real, folder, "Each set's first measurement", FIRST),
        "development": partial(real, folder, "The other development cases", DEVELOPMENT),
        "held-back": partial(real, folder, "Measurements held back from development", HELD_BACK),
        "other": partial(real, folder, "Sets held back from development", OTHER_SETS),
        "all": partial(real, folder, "Every measurement that has a reference", EVERY),
        "lists": partial(
            real, folder, "The held-back cases as plain edge lists", HELD_BACK + OTHER_SETS, True
        ),
        "simulated": partial(simulated, folder, args.runs),
        "cost": partial(cost, folder),
    }
    for name in args.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
