"""Series with a continuum of correlations, real and simulated: `python -m benchmarks.series TABLE`.

The rival is a cut of the measured correlations at the size. The method was developed on the odd-numbered
scans and on seeds below 100; `--develop` runs those, and the default the others.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal

from benchmarks.accuracy import data_folder, markdown
from benchmarks.p_values import score
from degrecon_core import InputError, Network, correct
from degrecon_core.arrays import Floats
from degrecon_core.model.distribution import earth_movers, empirical
from degrecon_core.model.network import numbered

Row = dict[str, Any]
STRUCTURES = ("factors", "shared signal", "distance", "modules")


def true_correlations(structure: str, n: int, rng: np.random.Generator) -> Floats:
    """Matrices in which no correlation is exactly 0."""
    if structure == "distance":
        places = rng.random((n, 2)) ** 1.5
        covariance = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 0.25) + 0.3 * np.eye(n)
    else:
        loadings = rng.normal(0, 0.15 if structure == "modules" else 0.35, (n, 6)) * rng.uniform(
            0.4, 1.6, (n, 1)
        )
        if structure == "shared signal":
            loadings[:, 0] = rng.uniform(0.2, 1.3, n)
        if structure == "modules":
            loadings[np.arange(n), rng.choice(6, n, p=np.arange(1, 7) / 21)] += rng.uniform(0.4, 1.2, n)
        covariance = loadings @ loadings.T + np.eye(n)
    return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))


def band_passed(noise: Floats) -> Floats:
    """0.01 to 0.1 Hz at a sample every 2 s, as resting fMRI is."""
    return signal.filtfilt(*signal.butter(2, [0.04, 0.4], "bandpass"), noise, axis=0)


def continuum(
    structure: str, n: int, samples: int, smooth: bool, size: float, seed: int, partial: bool = False
) -> tuple[Floats, Network]:
    """Series, and the network of their true correlations above the size."""
    rng = np.random.default_rng([seed, samples])
    r, noise = true_correlations(structure, n, rng), rng.standard_normal((samples + 100, n))
    series = (band_passed(noise) if smooth else noise)[50:-50] @ np.linalg.cholesky(r).T
    if partial:
        precision = np.linalg.inv(r)
        r = precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
    source, target = np.nonzero(np.triu(np.abs(r) > size, 1))
    return series, Network(numbered(n), source, target, False)


def simulated(develop: bool) -> None:
    designs = {
        "100 nodes, 100 samples": (100, 100, False, 0.25, "plain"),
        "100 nodes, 300 band-passed": (100, 300, True, 0.25, "plain"),
        "40 nodes, 1,000 samples": (40, 1000, False, 0.2, "plain"),
        "25 nodes, 600 samples, partial": (25, 600, False, 0.1, "partial"),
    }
    rows = []
    for (name, design), structure, seed in product(
        designs.items(), STRUCTURES, range(3) if develop else range(100, 106)
    ):
        n, samples, smooth, size, correlation = design
        series, true = continuum(structure, n, samples, smooth, size, seed, correlation == "partial")
        fit = correct(series=series, correlation=correlation, min_correlation=size, nodes_in="columns")
        mean, truth = fit.mean_degree(), true.degrees().mean()
        cut = earth_movers(fit.detected, empirical(true.degrees()))
        row = {"design": name, "structure": structure, "true mean": truth, "ratio": mean.estimate / truth}
        rows.append(row | {"cut": cut} | score(fit, true) | {"mean": mean.low <= truth <= mean.high})
    frame = pd.DataFrame(rows)
    for by in ("design", "structure"):
        print(markdown(frame.groupby(by, sort=False).mean(numeric_only=True)))
    print(frame.mean(numeric_only=True).round(2).to_dict())


def _real_cases(folder: Path, develop: bool) -> Iterator[tuple[str, Floats, list[Floats], Row]]:
    """A name, all the data, parts of it, and keywords."""
    rng = np.random.default_rng(0 if develop else 100)

    def parts(table: Floats, count: int, times: int) -> list[Floats]:
        return [
            table[rows] for _ in range(times) for rows in np.array_split(rng.permutation(len(table)), count)
        ]

    bfi = pd.read_csv(folder / "bfi.csv", index_col=0).iloc[:, :25].to_numpy()
    for correlation, size in (("partial", 0.1), ("plain", 0.2)):
        keywords = {"correlation": correlation, "min_correlation": size}
        yield f"bfi, a quarter, {correlation}, {size}", bfi, parts(bfi, 4, 3), keywords
    gut = pd.read_csv(folder / "american-gut.tsv", sep="\t", index_col=0).to_numpy().T
    common = gut[:, np.argsort(-(gut > 0).sum(axis=0), kind="stable")[:50]]
    for name, table, transform in (("50 taxa", common, "clr"), ("all", gut, "clr"), ("all", gut, "rank")):
        keywords = {"correlation": "plain", "min_correlation": 0.2, "transform": transform}
        yield f"american-gut, half, {name}, {transform}, 0.2", table, parts(table, 2, 5), keywords
    for path in sorted(folder.glob("hcp/scan-*.npy")):
        scan = np.load(path).astype(float)
        yield f"hcp {path.stem}, a quarter, partial, 0.1", scan, np.split(scan, 4), {"min_correlation": 0.1}
    for path in sorted(folder.glob("abide/scan-*.npy"))[0 if develop else 1 :: 2]:
        scan = np.load(path).astype(float)
        yield (
            "abide, half, plain, 0.4",
            scan,
            np.array_split(scan, 2),
            {"correlation": "plain", "min_correlation": 0.4},
        )
        few = scan[:, ::4]
        yield "abide, half, 28 regions, partial, 0.2", few, np.array_split(few, 2), {"min_correlation": 0.2}


def real(develop: bool) -> None:
    """Less of the same data has the same true network, so the answer should not move."""
    if not (folder := data_folder()):
        return
    rows: list[Row] = []
    for name, table, parts, keywords in _real_cases(folder / "series", develop):
        whole = correct(series=table, nodes_in="columns", **keywords)
        target = whole.mean_degree().estimate
        for part in parts:
            try:
                fit = correct(series=part, nodes_in="columns", **keywords)
            except InputError:
                rows.append({"data": name, "refused": 1})
                continue
            mean = fit.mean_degree()
            ratios = {
                "cut": fit.observed.mean / whole.observed.mean,
                "corrected": mean.estimate / max(target, 0.01),
            }
            shares = {"holds": float(mean.low <= target <= mean.high), "warned": float(len(fit.warnings) > 0)}
            rows.append(
                {"data": name, "refused": 0, "width": (mean.high - mean.low) / max(target, 0.01)}
                | ratios
                | shares
            )
    summary = dict.fromkeys(("cut", "corrected", "width"), "median") | dict.fromkeys(
        ("holds", "warned", "refused"), "mean"
    )
    print(markdown(pd.DataFrame(rows).groupby("data", sort=False).agg(summary)))


def sparse_counts(rng: np.random.Generator, samples: int = 200, n: int = 40) -> Floats:
    """Independent, with 50 to 95 % zeros."""
    return np.ceil(rng.lognormal(2, 1.2, (samples, n))) * (
        rng.random((samples, n)) < rng.uniform(0.05, 0.5, n)
    )


def noise(develop: bool) -> None:
    """The mean degree of independent series, which should be 0."""
    tables: dict[str, Callable[[np.random.Generator], Floats]] = {
        "band-passed, 200 × 100": lambda rng: band_passed(rng.standard_normal((200, 100))),
        "band-passed, 200 × 40": lambda rng: band_passed(rng.standard_normal((200, 40))),
        "band-passed, 600 × 100": lambda rng: band_passed(rng.standard_normal((600, 100))),
        "sparse counts, 200 × 40": sparse_counts,
    }
    rows: list[Row] = []
    for (name, make), correlation, size in product(tables.items(), ("partial", "plain"), (None, 0.2)):
        for seed in range(2) if develop else range(100, 104):
            row = {"table": f"{name}, {correlation}, size {size}"}
            try:
                fit = correct(
                    series=make(np.random.default_rng(seed)), correlation=correlation, min_correlation=size
                )
            except InputError:
                rows.append(row | {"refused": 1})
                continue
            mean = fit.mean_degree()
            rows.append(
                row | {"refused": 0, "cut": fit.observed.mean, "corrected": mean.estimate, "low": mean.low}
            )
    print(markdown(pd.DataFrame(rows).groupby("table", sort=False).mean()))


def speed(develop: bool) -> None:
    """20,000 genes in rows by 100 samples, from text. A tenth of them lie in modules of 50."""
    rng = np.random.default_rng(0)
    genes = rng.standard_normal((20_000, 100))
    genes[:2000] += np.repeat(rng.standard_normal((40, 100)), 50, axis=0)
    table = pd.DataFrame(genes + rng.normal(8, 2, (20_000, 1))).rename(index="gene{}".format).add_prefix("s")
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder) / "genes.csv", float_format="%.3f")
        for size in (0.3, None):
            start = time.process_time()
            fit = correct(series=path, correlation="plain", min_correlation=size)
            mean, seconds = fit.mean_degree(), time.process_time() - start
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            print(
                f"min_correlation {size}: {seconds:.0f} s, {peak:.2f} GB at the peak. Mean degree "
                f"{mean.estimate:.2f} ({mean.low:.2f} to {mean.high:.2f}); true 4.90, "
                f"cut {fit.observed.mean:.2f}."
            )


TABLES = {"real": real, "simulated": simulated, "noise": noise, "speed": speed}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--develop", action="store_true", help="use the scans and seeds of development")
    options = parser.parse_args()
    TABLES[options.table](options.develop)


if __name__ == "__main__":
    main()
