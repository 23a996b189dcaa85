"""Measure each claim of Cecchini and Schelter (2018): ``python -m benchmarks.paper_claims [--seeds N]``.

Every function takes the seeds to use and returns a table. The tests call them with other seeds.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import solve

from degrecon_core import ErrorRates, error_matrix
from degrecon_core.model.distribution import Distribution, earth_movers, total_variation
from degrecon_core.studies.conditioning import conditioning, determinants
from degrecon_core.studies.one_node import CUTOFF, PAPER_DEGREES, PAPER_RATES, Node, recover
from degrecon_core.studies.robustness import PAPER_FIGURES
from degrecon_core.studies.setups import PAPER_SETUPS, Setup
from degrecon_core.studies.sweeps import break_even, run_sweep
from degrecon_core.studies.trial import COMPARED_METHODS, run_trial

Seeds = Sequence[int]
CORNERS = [ErrorRates(alpha, beta) for alpha, beta in product((0.01, 0.1), repeat=2)]
_DEGREES = np.arange(100)


def forward_model(seeds: Seeds) -> pd.DataFrame:
    """Total variation from the mean detected histogram (25 measurements a seed) to A·P, and to P."""
    rows = {}
    for name, setup in PAPER_SETUPS.items():
        trials = [run_trial(setup, seeds[0], run, methods=()) for run in range(25 * len(seeds))]
        mean = Distribution(_DEGREES, np.mean([t.curves["detected"].at(_DEGREES) for t in trials], axis=0))
        curves = run_trial(setup, seeds[0], methods=(), expected=True).curves
        rows[name] = {curve: total_variation(mean, curves[curve]) for curve in ("expected", "true")}
    return pd.DataFrame(rows).T


def determinant(seeds: Seeds) -> pd.DataFrame:
    """log10 det A at n = 100 three ways, and log10 of the condition number."""
    rows = {}
    for rates in (PAPER_RATES, ErrorRates(0.1, 0.1), ErrorRates(0.3, 0.2)):
        found = determinants(100, rates)
        logs = {name: getattr(found, name)[-1] for name in ("theorem", "precise", "floating")}
        rows[rates.alpha, rates.beta] = logs | {"condition": conditioning(100, rates).log_condition}
    return pd.DataFrame(rows).T


def plain_inversion(seeds: Seeds) -> pd.DataFrame:
    """Median W1 of A⁻¹ applied to the exact A·P, and to a measured histogram (random set-up)."""
    setup, rows = PAPER_SETUPS["random"], []
    matrix = error_matrix(100, setup.rates)
    for seed in seeds:
        curves = run_trial(setup, seed, methods=(), expected=True).curves
        solved = {name: solve(matrix, curves[name].at(_DEGREES)) for name in ("expected", "detected")}
        rows.append({k: earth_movers(Distribution(_DEGREES, p), curves["true"]) for k, p in solved.items()})
    return pd.DataFrame(rows).median().map("{:.1e}".format).to_frame("W1")


def _scores(
    setup: Setup, seeds: Seeds, mode: str = "out", methods: tuple[str, ...] = COMPARED_METHODS
) -> pd.Series:
    trials = [run_trial(setup, seed, mode=mode, methods=methods) for seed in seeds]
    w1 = pd.DataFrame([{name: t.distance(name) for name in ("detected", *methods)} for t in trials])
    wins = w1[list(methods)].lt(w1["detected"], axis=0).mean().add_suffix(" wins")
    return pd.concat([w1.mean(), wins])


def topologies(seeds: Seeds) -> pd.DataFrame:
    """Mean W1, the share of seeds in which each method beats detected, and TSVD's mean negative mass."""
    table = pd.DataFrame({name: _scores(setup, seeds) for name, setup in PAPER_SETUPS.items()}).T
    for name, setup in PAPER_SETUPS.items():
        fits = [run_trial(setup, seed, methods=("tsvd",)).curves["tsvd"].probability for seed in seeds]
        table.loc[name, "tsvd negative"] = -np.minimum(fits, 0).sum(axis=1).mean()
    return table


def other_rates(seeds: Seeds) -> pd.DataFrame:
    """The same at the corners of the 1–10 % range, with each set-up's published cut-off."""
    rows = {
        (rates.alpha, rates.beta, name): _scores(replace(setup, rates=rates), seeds)
        for rates, (name, setup) in product(CORNERS, PAPER_SETUPS.items())
    }
    return pd.DataFrame(rows).T


def single_nodes(seeds: Seeds) -> pd.DataFrame:
    """The share of peaks within 1 of the true degree (75, 10 to 90), by α, β, cut-off and measurements."""
    cases = [(PAPER_RATES, cutoff, 100) for cutoff in (0.1, CUTOFF, 0.5)]
    cases += [(rates, CUTOFF, 100) for rates in CORNERS] + [(PAPER_RATES, CUTOFF, 1)]
    rows = {}
    for rates, cutoff, times in cases:
        nodes = tuple(Node(degree, rates=rates) for degree in (75, *PAPER_DEGREES))
        results = [one for seed in seeds for one in recover(nodes, cutoff, times, seed, 0, ("tsvd",))]
        rows[rates.alpha, rates.beta, cutoff, times] = {
            name: np.mean([result.is_close(name) for result in results]) for name in ("detected", "tsvd")
        }
    return pd.DataFrame(rows).T


def hubs(seeds: Seeds) -> pd.DataFrame:
    """Scale-free set-up: how often the true top 1, 5 or 10 nodes are the detected top (10 runs a seed)."""
    setup, rows = PAPER_SETUPS["scale-free"], []
    for seed, run in product(seeds, range(10)):
        true = setup.true_network(seed)
        rng = np.random.default_rng([seed, run])  # breaks ties without favouring the oldest nodes
        before, after = (
            np.argsort(-net.degrees() + rng.random(net.n_nodes))
            for net in (true, setup.measure(true, seed, run))
        )
        rows.append({f"top {k}": np.isin(before[:k], after[:k]).mean() for k in (1, 5, 10)})
    return pd.DataFrame(rows).mean().to_frame("found")


def robustness(seeds: Seeds) -> pd.DataFrame:
    """NNLS: the δ (%) at which the mean W1 meets detected's (NaN: never in the sweep), and W1 at some δ."""
    dense_beta = replace(PAPER_FIGURES["dense-alpha"], rate="beta", reach=250)
    rows = {}
    for name, study in (PAPER_FIGURES | {"dense-beta": dense_beta}).items():
        sweeps = [run_sweep(study.plan(study.deltas(), "nnls", seed)) for seed in seeds]
        detected, nnls = (
            np.mean([s.distances(curve) for s in sweeps], axis=0) for curve in ("detected", "nnls")
        )
        deltas = sweeps[0].values
        low, high = break_even(deltas, nnls - detected, 0) or (0, 0)
        at = {f"δ {d}": np.interp(d, deltas, nnls, right=np.nan) for d in (0, 50, 150, 500, 1000)}
        rows[name] = {"low": low, "high": high, "swept to": deltas[-1], "detected": detected[0]} | at
    return pd.DataFrame(rows, dtype=float).T


def directed(seeds: Seeds) -> pd.DataFrame:
    """The five set-ups with directed links, by in- and out-degree."""
    rows = {
        (name, mode): _scores(replace(setup, topology=replace(setup.topology, directed=True)), seeds, mode)
        for (name, setup), mode in product(PAPER_SETUPS.items(), ("in", "out"))
    }
    return pd.DataFrame(rows).T


CLAIMS = {
    claim.__name__: claim
    for claim in (
        *(forward_model, determinant, plain_inversion, topologies, other_rates),
        *(single_nodes, hubs, robustness, directed),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the paper's claims.")
    parser.add_argument("--only", choices=CLAIMS, help="one table")
    parser.add_argument("--seeds", type=int, default=40, help="use seeds 1 to this (default 40)")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    for name in [options.only] if options.only else CLAIMS:
        table = CLAIMS[name](range(1, options.seeds + 1))
        print(
            f"{name}: {CLAIMS[name].__doc__}\n{table.to_string(float_format='{:.3f}'.format)}\n", flush=True
        )


if __name__ == "__main__":
    main()
