"""Correcting real errors from two numbers: `python -m benchmarks.real_rates [PART…]`, with DEGRECON_DATA set.

Each measurement is corrected at its true false discovery rate and recall. Errors are W1 from the truth.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.accuracy import SETTINGS, data_folder, markdown, relative_rates
from benchmarks.links import as_listed
from benchmarks.networks import held_out_networks, training_networks
from benchmarks.real_sets import RealSet, load
from degrecon_core import ErrorRates, InputError, Network, correct, read_network
from degrecon_core.arrays import Floats
from degrecon_core.links.independence import extremes_of
from degrecon_core.links.structure import structure_of
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.measure import perturb
from degrecon_core.model.network import from_links, keys_of, numbered
from degrecon_core.routes.rates import structured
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
_MEASUREMENTS = {
    "village-waves": 4,
    "protein-contacts": 1,
    "calls-and-friends": 1,
    "ants": 5,
    "mice": 4,
    "factory-email": 4,
    "pull-downs": 1,
    "windsurfers": 1,
    "dolphins": 1,
    "relabelled-text": 1,
    "transects": 1,
}
ELEVEN: list[Case] = [
    (name, number, "out") for name, count in _MEASUREMENTS.items() for number in range(1, count + 1)
]
OTHER_SETS: list[Case] = [
    *FIRST,
    *((name, number, "out") for name in (*_TEN_TIMES, "managers") for number in (2, 3, 4)),
    *((name, number, "out") for name in ("uk-school", "four-worms") for number in (1, 2, 3, 4)),
    ("worm-annotations", 1, "in"),
    ("dream5", 2066, "in"),
    *(("netsim", top, "out") for top in (30, 60, 120)),
]
# The values that are tried for each constant of the structured correction. The first leaves its step out.
_TRIED = {
    "random part": (0, 1 / 3, 2 / 3, 1),
    "power by net": (0, 0.15, 0.3, 0.45, 0.6),
    "power by spread": (0, 0.55, 1.1, 1.65),
}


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
    rescaled = seen.degrees(case.mode)[seen.side(case.mode)] * (1 - stated["fdr"]) / stated["recall"]
    curves = {
        "detected": fit.detected,
        "rescaled": empirical(rescaled.round().astype(int)),
        "independent": paper.distribution,
        "ours": fit.distribution,
    }
    row = {name: earth_movers(curve, truth) for name, curve in curves.items()}
    (low, high), cdf = fit.cdf_band(), truth.below(fit.degree + 1)
    body, true = (cdf > 0.02) & (cdf < 0.98), pd.Series(case.true.degrees(case.mode), case.true.names)
    row |= {
        "coverage": ((low <= cdf + 1e-9) & (cdf <= high + 1e-9))[body].mean(),
        "width": (high - low)[body].mean(),
        "nodes": true[fit.nodes.index].between(fit.nodes["low"], fit.nodes["high"]).mean(),
        "structured": fit.errors == "structured",
    }
    if listed:  # a node counts if it has a true or a detected link
        ends = np.sum([net.degrees(mode) for net in (case.true, case.seen) for mode in _BOTH], axis=0)
        linked = int(np.count_nonzero(ends[case.true.side(case.mode)]))
        row["total held"] = fit.n_nodes.low <= linked <= fit.n_nodes.high
    return row


def real(folder: Path, title: str, cases: list[Case], listed: bool = False) -> None:
    """Times closer than detected, in geometric mean. Each set counts once, whatever its number of cases."""
    rows = {}
    for case in cases:
        try:
            rows[case] = one_case(load(folder, *case), listed)
        except InputError as error:
            print(f"{case} was refused: {error}")
    runs = pd.DataFrame(rows.values(), [case[0] for case in rows]).astype(float)
    methods = ["rescaled", "independent", "ours"]
    runs[methods] = np.log(runs[methods].rdiv(runs.pop("detected"), axis=0))
    sets = runs.groupby(level=0, sort=False)
    table = sets.mean().rename_axis("set")
    table.loc["all"], table.loc["first cases"] = table.mean(), sets.first().mean()
    table[methods] = np.exp(table[methods])
    print(f"## {title}\n\n{markdown(table)}")
    for name in methods:
        print(
            f"{name}: further than detected in {(runs[name] < -1e-9).sum()} of {len(runs)} cases; at most "
            f"{np.exp(-runs[name].min()):.2f} times as far.",
            flush=True,
        )


def constants(folder: Path) -> None:
    """Times closer than detected, with the constants chosen on all sets but the one that is corrected."""
    cases, gains = ELEVEN + OTHER_SETS, []
    for case in cases:
        real_set = load(folder, *case)
        gains.append(np.concatenate([_gains(real_set, part) for part in _TRIED["random part"]]))
    tried = pd.MultiIndex.from_product(_TRIED.values(), names=_TRIED)
    by_set = pd.DataFrame(gains, [case[0] for case in cases], tried).groupby(level=0).mean()
    values = tried.to_frame()
    variants = {"all steps": np.full(len(values), True)}
    variants |= {f"{name} = 0": values[name] == 0 for name in _TRIED}
    variants["random part = 1"] = values["random part"] == 1
    rows = {}
    for name, allowed in variants.items():
        some = by_set.loc[:, allowed]
        left_out = pd.Series({each: some.loc[each, some.drop(each).mean().idxmax()] for each in some.index})
        rows[name] = {
            "the eleven": np.exp(left_out[list(_MEASUREMENTS)].mean()),
            "all sets": np.exp(left_out.mean()),
            **dict(zip(_TRIED, some.mean().idxmax(), strict=True)),
        }
    print(markdown(pd.DataFrame(rows).T.rename_axis("constants")))


def _gains(case: RealSet, random_part: float) -> Floats:
    """The log of how many times closer the correction comes, at each pair of the power's constants."""
    with patch.object(structured, "_RANDOM_PART", random_part):
        fit = correct(case.seen, **shares(case), mode=case.mode, errors="structured")
    posterior, truth = fit.solution.posterior, empirical(case.degrees)
    assert isinstance(posterior, structured.StructuredPosterior)
    pairs = np.array(list(product(_TRIED["power by net"], _TRIED["power by spread"])))
    errors = [
        earth_movers(posterior.at_power(power), truth) for power in np.exp(pairs @ posterior.power_terms)
    ]
    return np.log(earth_movers(fit.detected, truth) / np.array(errors))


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
        paper = correct(seen, alpha=rates.alpha, beta=rates.beta, errors="independent")
        ours, independent = (earth_movers(one.distribution, truth) for one in (fit, paper))
        rows.append(
            {
                "network": name,
                "runs": 1,
                "structured": fit.errors == "structured",
                "independent": independent,
                "ours": ours,
            }
        )
    table = pd.DataFrame(rows).groupby("network", sort=False).sum()
    print(markdown(table[["runs", "structured"]].assign(ratio=table["ours"] / table["independent"])))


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
    parser.add_argument("parts", nargs="*", help="eleven, others, lists, constants, simulated or cost")
    parser.add_argument("--runs", type=int, default=100, help="for each of the paper's set-ups")
    args = parser.parse_args()
    if not (folder := data_folder()):
        return
    parts = {
        "eleven": partial(real, folder, "Eleven sets, with the total of nodes", ELEVEN),
        "others": partial(real, folder, "The other sets, with the total of nodes", OTHER_SETS),
        "lists": partial(real, folder, "The eleven sets as bare lists", ELEVEN, True),
        "constants": partial(constants, folder),
        "simulated": partial(simulated, folder, args.runs),
        "cost": partial(cost, folder),
    }
    for name in args.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
