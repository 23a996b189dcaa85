"""Correcting with a reference, on real errors: `python -m benchmarks.real_errors`.

The real sets are read from DEGRECON_DATA, and left out without it. Errors are W1 from the true histogram of
all nodes, as means over random choices of the checked nodes.
"""

import argparse
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown
from benchmarks.real_sets import RealSet, load, pick_nodes, truth_on
from degrecon_core import ErrorRates, InputError, Network, correct, perturb, reconstruct
from degrecon_core.model.distribution import Distribution, earth_movers, empirical
from degrecon_core.model.topologies import ScaleFree
from degrecon_core.routes.reference.warnings import CLEARLY_WORSE
from degrecon_core.studies.setups import PAPER_SETUPS

FIRST_SEED = 1000  # the method was developed on lower ones
# Each case is a set, a measurement (for DREAM5, a cut) and the degrees to correct.
MAIN = [
    *((name, 1, "out") for name in ("diaries", "office-days", "fraternity-recall", "technical-recall")),
    *((name, 1, "out") for name in ("worm-annotations", "retest", "brain")),
    ("dream5", 2066, "out"),
    ("dream5-yeast", 3940, "out"),
]
# The hardest of the cases used in development: their detected histograms are nearly right.
HARDEST = [("dream5", 2066, "in"), ("brain", 2, "out"), ("managers", 1, "out")]
# None of these had a part in developing the method.
HELD_BACK = [
    *((name, number, "out") for name in ("office-days", "retest", "brain") for number in (5, 8)),
    *(("managers", number, "out") for number in (10, 15, 20)),
    ("managers", 12, "in"),
    ("worm-annotations", 1, "in"),
    ("dream5", 500, "out"),
    ("dream5", 10_000, "out"),
    ("dream5-yeast", 1000, "out"),
    ("dream5-yeast", 3940, "in"),
]
COLUMNS = ["detected", "reference alone", "rates only", "ours", "coverage", "width", "warned"]
Cases = dict[str, Callable[[int], RealSet]]


def reference_alone(case: RealSet, reference: Network) -> Distribution:
    """The reference as a measurement that has no false links, and misses those to unchecked partners."""
    partners = case.true.partners(case.mode)
    rates = ErrorRates(0, 1 - reference.partners(case.mode) / partners)
    return reconstruct(reference, rates, mode=case.mode, partners=partners).distribution


def one_split(case: RealSet, share: float, by_degree: bool, seed: int) -> dict[str, float] | None:
    """None if the reference is refused, for having no link."""
    reference = truth_on(case.true, pick_nodes(case, share, by_degree, np.random.default_rng(seed)))
    if reference.n_edges == 0:
        return None
    truth, fit = empirical(case.degrees), correct(case.seen, reference=reference, mode=case.mode)
    try:
        by_rates = reconstruct(case.seen, fit.rates, mode=case.mode).distribution
    except InputError:  # α + β = 1 leaves the user with the detected histogram
        by_rates = fit.detected
    curves = fit.detected, reference_alone(case, reference), by_rates, fit.distribution
    (low, high), cdf = fit.cdf_band(), truth.below(fit.degree + 1)
    body = (cdf > 0.02) & (cdf < 0.98)
    covered = (low <= cdf + 1e-9) & (cdf <= high + 1e-9)
    bands = [covered[body].mean(), (high - low)[body].mean()] if body.any() else [np.nan, np.nan]
    figures = [*(earth_movers(curve, truth) for curve in curves), *bands, float(bool(fit.warnings))]
    unlike = any("unlike the rest" in warning for warning in fit.warnings)
    return dict(zip(COLUMNS, figures, strict=True)) | {"unlike": float(unlike)}


def report(title: str, cases: Cases, splits: int, share: float = 0.5, by_degree: bool = False) -> None:
    rows = (
        (name, one_split(case(seed), share, by_degree, seed))
        for name, case in cases.items()
        for seed in range(FIRST_SEED, FIRST_SEED + splits)
    )
    runs = pd.DataFrame([{"set": name, **row} for name, row in rows if row])
    table = runs.groupby("set", sort=False)[COLUMNS].mean()
    gain, loss = table["rates only"] / table["ours"], table["ours"] / table["detected"]
    worse, warned = runs["ours"] > CLEARLY_WORSE * runs["detected"], runs["warned"] > 0
    improved = runs["ours"] < runs["detected"]
    print(f"## {title}\n\n{markdown(table)}")
    print(f"Closer than rates only: median {gain.median():.2f} times, least {gain.min():.2f}.")
    print(f"Against detected: at most {loss.max():.2f} times as far.")
    print(f"Coverage: mean {table['coverage'].mean():.2f}, least {table['coverage'].min():.2f}.")
    print(
        f"Of {len(runs)} runs, {worse.sum()} were clearly worse than detected, {(worse & ~warned).sum()} of "
        f"them without a warning. {warned.sum()} were warned, of which {(warned & improved).sum()} still "
        f"improved. {runs['unlike'].sum():.0f} were told that what was checked is unlike the rest.\n",
        flush=True,
    )


def real(folder: Path, cases: list[tuple[str, int, str]]) -> Cases:
    def same(case: RealSet, seed: int) -> RealSet:
        return case

    return {
        f"{name} {number:,}{', in' if mode == 'in' else ''}": partial(same, load(folder, name, number, mode))
        for name, number, mode in cases
    }


def simulated(name: str, seed: int) -> RealSet:
    true = PAPER_SETUPS[name].true_network(seed)
    return RealSet(PAPER_SETUPS[name].measure(true, seed), true)


def cost() -> str:
    """Run this in a process of its own, so that the peak memory is this correction's."""
    true = ScaleFree(20_000, links=5).build(FIRST_SEED)
    case = RealSet(perturb(true, ErrorRates(1e-4, 0.3), FIRST_SEED), true)
    reference = truth_on(true, pick_nodes(case, 0.05, False, np.random.default_rng(FIRST_SEED)))
    clock, processor = time.perf_counter(), time.process_time()
    fit = correct(case.seen, reference=reference)
    _ = fit.warnings, fit.cdf_band(), fit.nodes
    return (
        f"20,000 nodes, 1,000 checked, with bands, nodes and warnings: {time.perf_counter() - clock:.1f} s "
        f"({time.process_time() - processor:.1f} s of processor time), "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB.\n"
    )


def print_cost() -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        print(pool.submit(cost).result())


def parts(splits: int) -> Iterator[tuple[str, Callable[[], None]]]:
    yield "cost", print_cost
    if folder := data_folder():
        first = real(folder, MAIN)
        yield "half", partial(report, "Half the nodes checked", first, splits)
        yield (
            "held-back",
            partial(report, "Cases held back from development", real(folder, HELD_BACK), splits),
        )
        yield "hardest", partial(report, "Detected is nearly right", real(folder, HARDEST), splits)
        yield "fifth", partial(report, "A fifth checked", first, splits, 0.2)
        yield "by-degree", partial(report, "Half, in proportion to detected degree", first, splits, 0.5, True)
    even: Cases = {name: partial(simulated, name) for name in PAPER_SETUPS}
    yield "even", partial(report, "Simulated even errors, half checked", even, splits)
    yield "even-fifth", partial(report, "Simulated even errors, a fifth checked", even, splits, 0.2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--splits", type=int, default=20, help="random choices of the checked nodes a set")
    parser.add_argument(
        "--only", nargs="+", help="cost, half, held-back, hardest, fifth, by-degree, even or even-fifth"
    )
    args = parser.parse_args()
    for name, run in parts(args.splits):
        if args.only is None or name in args.only:
            run()


if __name__ == "__main__":
    main()
