"""`fit.links`, and α from one network: `python -m benchmarks.links [TABLE…]`, with DEGRECON_DATA set.

The constants were chosen on the training networks with seeds below 300, and on the real sets in `_TUNED_ON`.
"""

import argparse
import os
import resource
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import degrecon_core as dr
from benchmarks import real_sets
from benchmarks.networks import held_out_networks, training_networks
from degrecon_core.links.floor import alpha_from_structure
from degrecon_core.model.network import Network, as_network
from degrecon_core.routes.reference.links import auc
from degrecon_core.studies.simulated_files import among

Rows = Iterator[dict[str, Any]]

_TARGETS = {"USAir97.net": 0.94, "celegans.gexf": 0.84, "workplace_InVS_tij.dat.zip": 0.76}
_ENRON = "email-Enron.txt.gz"
_TUNED_ON = ("diaries", "retest", "dream5", "dream5-yeast")
_REAL = ("fraternity-recall", "technical-recall", "managers", "worm-annotations", "brain")
_TOP = {"dream5": 2066, "dream5-yeast": 3940}
_CLUSTERED = 0.2  # the least average clustering coefficient


def rates_for(true: Network, beta: float = 0.3, false: float = 0.3) -> dr.ErrorRates:
    """The false links number this share of the true ones."""
    return dr.ErrorRates(false * true.n_edges / (true.n_pairs - true.n_edges), beta)


def as_listed(net: Network) -> Network:
    """Without the nodes that an edge list would omit."""
    kept = net.degrees("out") + net.degrees("in") > 0
    senders, receivers = (None if side is None else side[kept] for side in (net.senders, net.receivers))
    return replace(among(net, kept), complete=False, senders=senders, receivers=receivers)


def is_in(links: pd.DataFrame, net: Network) -> np.ndarray:
    pairs = set(zip(net.names[net.source], net.names[net.target], strict=True))
    rows = zip(links["source"], links["target"], strict=True)
    return np.array([(u, v) in pairs or (not net.directed and (v, u) in pairs) for u, v in rows], dtype=bool)


def scored(runs: list[pd.DataFrame]) -> dict[str, Any]:
    """The mean AUC among detected links; and the mean gap over five equal bins, of all runs together."""

    def gap(rows: pd.DataFrame) -> float:
        rows = rows.sample(frac=1, random_state=0).sort_values("probability", kind="stable")
        errors = (rows["probability"] - rows["true"]).to_numpy()
        return np.mean([abs(part.mean()) for part in np.array_split(errors, 5)]) if len(rows) > 4 else np.nan

    found, rows = [run[run["detected"]] for run in runs], pd.concat(runs)
    mixed = [run for run in found if run["true"].nunique() == 2]
    return {
        "AUC": np.mean(
            [auc(run["probability"].to_numpy(), run["true"].to_numpy()) for run in mixed] or np.nan
        ),
        "gap": gap(rows[rows["detected"]]),
        "gap of one run": np.mean([gap(run) for run in found]),
        "gap, undetected": gap(rows[~rows["detected"]]),
    }


def marked(fit: dr.Reconstruction, true: Network) -> pd.DataFrame:
    return fit.links.assign(true=is_in(fit.links, true))


def real_networks(folder: Path) -> Iterator[tuple[str, str, Network]]:
    for role, nets in (("development", training_networks(folder)), ("held out", held_out_networks(folder))):
        for name, net in nets.items():
            if name != _ENRON and rates_for(net).alpha < 0.35:
                yield role, name, net


def simulated(folder: Path, seeds: range) -> Rows:
    """One measurement as an edge list, at the true rates."""
    for role, name, true in real_networks(folder):
        rates = rates_for(true)
        fits = (dr.reconstruct(as_listed(dr.perturb(true, rates, seed)), rates) for seed in seeds)
        row = {"role": role, "network": name, "target": _TARGETS.get(name)}
        yield row | scored([marked(fit, true) for fit in fits])


def evidence(folder: Path, seeds: range) -> Rows:
    """Calibration by kind of evidence, on networks that had no part in choosing the constants."""
    nets = {name: held_out_networks(folder)[name] for name in ("diaries", "uk-school", "dream5-yeast")}
    nets["random"] = as_network(nx.gnm_random_graph(300, 1200, seed=1))
    nets["scale-free"] = as_network(nx.barabasi_albert_graph(300, 3, seed=1))
    for name, true in nets.items():
        runs: dict[str, list[pd.DataFrame]] = {}
        for seed in seeds[:3]:
            rng = np.random.default_rng(seed)
            scans = [dr.perturb(true, rates_for(true), rng) for _ in range(3)]
            case = real_sets.RealSet(scans[0], true)
            reference = real_sets.truth_on(true, real_sets.pick_nodes(case, 0.5, False, rng))
            runs.setdefault("repeats", []).append(marked(dr.correct(scans), true))
            runs.setdefault("reference", []).append(
                _unchecked(dr.correct(scans[0], reference=reference), true)
            )
            if not true.directed:
                z = rng.standard_normal((true.n_nodes,) * 2)
                z[true.source, true.target] += 3
                z = pd.DataFrame(np.triu(z, 1) + np.triu(z, 1).T, true.names, true.names)
                fit = dr.correct(p_values=z, statistic="z", threshold=0.01)
                runs.setdefault("p-values", []).append(marked(fit, true))
        yield from ({"network": name, "evidence": kind} | scored(tables) for kind, tables in runs.items())


def _unchecked(fit: dr.Reconstruction, true: Network) -> pd.DataFrame:
    return marked(fit, true).query("0 < probability < 1")


def real(folder: Path, seeds: range) -> Rows:
    """Real errors: at their true rates; and with half the nodes checked, scored on the other pairs."""
    for name in (*_TUNED_ON, *_REAL):
        case = real_sets.load(folder, name, _TOP.get(name, 1))
        found = dr.rates_from_reference(case.seen, case.true).rates
        rates = dr.ErrorRates(found.alpha, found.beta)
        alone = scored([marked(dr.correct(case.seen, alpha=rates.alpha, beta=rates.beta), case.true)])
        picks = (real_sets.pick_nodes(case, 0.5, False, np.random.default_rng(seed)) for seed in seeds[:5])
        fits = [dr.correct(case.seen, reference=real_sets.truth_on(case.true, picked)) for picked in picks]
        checked = scored([_unchecked(fit, case.true) for fit in fits])
        try:
            bound = alpha_from_structure(case.seen, rates.beta).rates.alpha / (rates.alpha or np.nan)
        except dr.InputError:
            bound = np.nan
        yield {
            "role": "development" if name in _TUNED_ON else "held out",
            "set": name,
            "AUC, rates": alone["AUC"],
            "gap, rates": alone["gap"],
            "AUC, reference": checked["AUC"],
            "gap, reference": checked["gap"],
            "AUC, reported": pd.Series([fit.rank_links().held_out_auc for fit in fits], dtype=float).mean(),
            "α from structure / α": bound,
        }


def _bounds(true: Network, rates: dr.ErrorRates, seeds: range) -> Iterator[Any]:
    """The intervals of the runs that were not refused."""
    for seed in seeds:
        try:
            yield alpha_from_structure(as_listed(dr.perturb(true, rates, seed)), rates.beta).intervals[
                "alpha"
            ]
        except dr.InputError:
            continue


def alpha(folder: Path, seeds: range) -> Rows:
    """The median estimate as a multiple of α, and the shares of runs."""
    for role, name, true in real_networks(folder):
        clustering = nx.average_clustering(nx.Graph(zip(true.source, true.target, strict=True)))
        row = {"role": role, "network": name, "clustered": clustering >= _CLUSTERED}
        for title, rates in (("", rates_for(true)), (", at 0.1", rates_for(true, 0.1, 0.1))):
            found = (
                pd.DataFrame(_bounds(true, rates, seeds), columns=["estimate", "low", "high"]) / rates.alpha
            )
            row[f"answered{title}"], row[f"ratio{title}"] = (
                len(found) / len(seeds),
                found["estimate"].median(),
            )
            row[f"within 30 %{title}"] = found["estimate"].between(0.7, 1.3).sum() / len(seeds)
            row[f"covered{title}"] = ((found["low"] <= 1) & (found["high"] >= 1)).mean()
        yield row


def _heavy_tailed(n: int, seed: int) -> nx.Graph:
    degree = (2 + 2 * np.random.default_rng(seed).pareto(1.5, n)).clip(max=n / 3).astype(int)
    degree[0] += degree.sum() % 2
    return nx.Graph(nx.configuration_model(degree.tolist(), seed=seed))


_UNCLUSTERED: dict[str, Callable[[int, int], nx.Graph]] = {
    "Erdős–Rényi": lambda n, seed: nx.gnm_random_graph(n, (2 + seed % 7) * n, seed, directed=seed % 3 == 0),
    "configuration model": _heavy_tailed,
    "preferential attachment": lambda n, seed: nx.barabasi_albert_graph(n, 2 + seed % 5, seed),
    "random tree": lambda n, seed: nx.random_labeled_tree(n, seed=seed),
    "scale-free tree": lambda n, seed: nx.barabasi_albert_graph(n, 1, seed),
    "balanced tree": lambda n, seed: nx.full_rary_tree(2 + seed % 4, n),
    "square": lambda n, seed: nx.grid_2d_graph(int(n**0.5), int(n**0.5), periodic=seed % 2),
    "hexagonal": lambda n, seed: nx.hexagonal_lattice_graph(int(n**0.5 / 1.5), int(n**0.5 / 1.5)),
    "triangular": lambda n, seed: nx.triangular_lattice_graph(int(n**0.5), 2 * int(n**0.5)),
    "ring": lambda n, seed: nx.watts_strogatz_graph(n, 2 + 2 * (seed % 5), 0),
}


def refusals(folder: Path, seeds: range) -> Rows:
    """Each run should be refused. The last setting states a β of 0.3 for a network without any error."""
    for name, make in _UNCLUSTERED.items():
        answered: list[object] = []
        for n, seed in ((n, seed) for n in (50, 150, 500, 2000) for seed in seeds[:5]):
            true = as_network(make(n, seed))
            for beta, false, stated in ((0.3, 0.3, 0.3), (0.3, 0, 0.3), (0.1, 0.1, 0.1), (0, 0, 0.3)):
                seen = dr.perturb(true, rates_for(true, beta, false), seed)
                try:
                    alpha_from_structure(as_listed(seen) if seed % 2 else seen, stated)
                    answered.append((n, seed, beta, false))
                except dr.InputError:
                    answered.append(None)
        yield {"graph": name, "runs": len(answered), "answered": list(filter(None, answered))}


def enron(folder: Path, seeds: range) -> Rows:
    """Run it alone: the memory is the peak of the whole process."""
    true = dr.read_network(folder / "networks" / _ENRON, directed=False)
    rates = rates_for(true)
    seen = as_listed(dr.perturb(true, rates, seeds[0]))
    fit, start = dr.reconstruct(seen, rates), time.process_time()
    fit.rank_links()
    middle = time.process_time()
    ratio = alpha_from_structure(seen, rates.beta).rates.alpha / rates.alpha
    cost = {"links, s": middle - start, "α, s": time.process_time() - middle, "α ratio": ratio}
    yield (
        cost | {"MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024} | scored([marked(fit, true)])
    )


def main() -> None:
    tables = {table.__name__: table for table in (enron, simulated, evidence, real, alpha, refusals)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(tables)}; default all")
    parser.add_argument("--first-seed", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=10)
    args = parser.parse_args()
    folder, seeds = Path(os.environ["DEGRECON_DATA"]), range(args.first_seed, args.first_seed + args.seeds)
    for name in args.tables or tables:
        table = pd.DataFrame(tables[name](folder, seeds))
        print(f"\n{name}: {tables[name].__doc__}\n{table.round(3).to_string(index=False)}", flush=True)


if __name__ == "__main__":
    main()
