"""Uneven errors, estimated rates and repeated measurements: `python -m benchmarks.uneven`.

The DREAM5 files are read from DEGRECON_DATA, and left out without it. Every figure is a mean W1.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown, score
from degrecon_core import ErrorRates, Network, perturb, rates_from_reference, read_network, reconstruct
from degrecon_core.arrays import Mask
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import from_links
from degrecon_core.model.replicates import align, seen_pairs
from degrecon_core.model.topologies import ScaleFree
from degrecon_core.studies.setups import PAPER_SETUPS

RUNS = 40


def error(seen: Network | list[Network], rates: ErrorRates, true: Network, mode: str = "out") -> float:
    truth = empirical(true.degrees(mode)[true.side(mode)])
    return earth_movers(reconstruct(seen, rates, mode=mode).distribution, truth)


def compare(seen: Network, rates: ErrorRates, true: Network, mode: str = "out") -> dict[str, float]:
    """The even and the uneven model, and how often the latter says that it cannot help or is imprecise."""
    fit = reconstruct(seen, rates, mode=mode)
    scores = score(fit, true.degrees(mode)[true.side(mode)])
    return {
        "detected": scores["detected"],
        "even": error(seen, rates.evened(), true, mode),
        "uneven": scores["bayes"],
        "CDF coverage": scores["CDF"],
        "warned": any("too little information" in warning for warning in fit.warnings),
    }


def dream5(folder: Path, top: int) -> list[Network]:
    """The top of the community prediction, and the gold standard, on the same nodes and checked pairs."""
    stem = folder / "dream5/DREAM5_NetworkInference"
    gold = Path(f"{stem}_GoldStandard_Network3.tsv.gz")
    seen = read_network(f"{stem}_Community_Network3.txt.gz", directed=True, checked=gold, top=top)
    return align([seen, read_network(gold, directed=True, checked=gold)])


def only_from(net: Network, senders: Mask) -> Network:
    keep = senders[net.source]
    return replace(net, source=net.source[keep], target=net.target[keep], senders=senders, scores=None)


def on_half(seen: Network, true: Network, seed: int) -> dict[str, float]:
    """Rates from a random half of the regulators, scored on the others."""
    regulators = np.random.default_rng(seed).permutation(np.flatnonzero(true.side()))
    known = np.isin(np.arange(true.n_nodes), regulators[: len(regulators) // 2])
    rates = rates_from_reference(only_from(seen, known), only_from(true, known)).rates
    return compare(only_from(seen, true.side() & ~known), rates, only_from(true, true.side() & ~known))


def dream5_table(folder: Path) -> pd.DataFrame:
    rows = {}
    for top in (2066, 10_000):
        seen, true = dream5(folder, top)
        for mode in ("out", "in"):
            rates = rates_from_reference(seen, true, mode=mode).rates
            rows[mode, "all", top] = compare(seen, rates, true, mode)
        halves = pd.DataFrame([on_half(seen, true, seed) for seed in range(100, 100 + RUNS)])
        rows["out", "half", top] = halves.mean().to_dict()
    table = pd.DataFrame(rows).T.astype(float).rename_axis(["degrees", "regulators for rates", "top"])
    return table.sort_index(ascending=[False, True, True])


def simulated(spread: float, seed: int) -> dict[str, float]:
    """A scale-free network of 500 nodes, with rates known or estimated on 200 of them."""
    true = ScaleFree(500, links=3).build(seed)
    rates = ErrorRates(0.01, 0.3, alpha_spread=spread / 10, beta_spread=spread)
    seen = perturb(true, rates, [seed, 1])
    known = np.random.default_rng(seed).random(true.n_nodes) < 0.4
    inside, place = known[true.source] & known[true.target], np.cumsum(known) - 1
    reference = from_links(true.names[known], place[true.source[inside]], place[true.target[inside]], False)
    found = compare(seen, rates_from_reference(seen, reference).rates, true)
    del found["warned"]
    return found | {"true rates": error(seen, rates, true)}


def repeated(name: str, seed: int) -> dict[str, float]:
    setup = PAPER_SETUPS[name]
    true = setup.true_network(seed)
    seen = [setup.measure(true, seed, run) for run in range(5)]
    source, target, times = seen_pairs(seen[:3])
    vote = replace(true, source=source[times > 1], target=target[times > 1], scores=None)
    row = {str(count): error(seen[:count], setup.rates, true) for count in (1, 2, 3, 5)}
    return row | {"majority of 3": earth_movers(empirical(vote.degrees()), empirical(true.degrees()))}


def main() -> None:
    seeds = range(10_000, 10_000 + RUNS)
    spreads = {f"{s:g}": pd.DataFrame(simulated(s, seed) for seed in seeds).mean() for s in (0, 0.1)}
    print(markdown(pd.DataFrame(spreads).T.rename_axis("spread of β")))
    repeats = {name: pd.DataFrame(repeated(name, seed) for seed in seeds).mean() for name in PAPER_SETUPS}
    print(markdown(pd.DataFrame(repeats).T.rename_axis("set-up")))
    if folder := data_folder():
        print(markdown(dream5_table(folder)))


if __name__ == "__main__":
    main()
