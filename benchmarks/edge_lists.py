"""Real networks measured with errors and saved as plain edge lists: `python -m benchmarks.edge_lists`.

The lists omit the nodes without a detected link, and no total is given. The networks are read from
DEGRECON_DATA.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy import data_folder, markdown, relative_rates
from degrecon_core import Network, correct, perturb, read_network
from degrecon_core.model.distribution import earth_movers, empirical

BETAS = (0.3, 0.6, 0.8)
FALSE_SHARE = 0.1  # false links, as a share of the true ones


def as_edge_list(net: Network) -> Network:
    return read_network(np.column_stack([net.source, net.target]), net.directed, format="edges")


def run(true: Network, beta: float, seed: int, by_fdr: bool) -> dict[str, float]:
    rates, degrees = relative_rates(true, beta, FALSE_SHARE), true.degrees()
    listed = as_edge_list(perturb(true, rates, [seed, 1]))
    if by_fdr:
        fit = correct(listed, fdr=FALSE_SHARE / (FALSE_SHARE + 1 - beta), recall=1 - beta)
    else:
        fit = correct(listed, alpha=rates.alpha, beta=beta)
    truth, (low, high), total = empirical(degrees), fit.cdf_band(), fit.n_nodes
    cdf = np.searchsorted(np.sort(degrees), fit.degree, "right") / len(degrees)
    body = (cdf > 0.02) & (cdf < 0.98)
    traceless = int((degrees + true.degrees("in") == 0).sum())  # these count only if a false link shows them
    return {
        "unseen": 1 - listed.n_nodes / true.n_nodes,
        "detected": earth_movers(fit.detected, truth),
        "corrected": earth_movers(fit.distribution, truth),
        "total / truth": total.estimate / true.n_nodes,
        "total covered": total.low <= true.n_nodes <= total.high + traceless,
        "CDF": ((low <= cdf) & (cdf <= high))[body].mean(),
        "CDF width": (high - low)[body].mean(),
        "rejected": fit.fit_test.rejected,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--fdr", action="store_true", help="give a false discovery rate in place of α")
    options = parser.parse_args()
    if not (folder := data_folder()):
        return
    runs = []
    for name, facts in json.loads((folder / "expected.json").read_text()).items():
        true = read_network(folder / name, facts["directed"])
        for beta in BETAS:
            for seed in range(options.first_seed, options.first_seed + options.runs):
                runs.append(
                    {"network": Path(name).name, "β": f"{beta:g}"} | run(true, beta, seed, options.fdr)
                )
    frame = pd.DataFrame(runs)
    means = frame.groupby(["network", "β"], sort=False).mean()
    closer = means["detected"] / means["corrected"]
    checks = frame.drop(columns=["β", "detected", "corrected"]).groupby("network", sort=False).mean()
    print(markdown(closer.unstack().add_prefix("closer, β ").join(checks)))
    print(
        f"Closer than detected in {(closer > 1).sum()} of {len(closer)} settings, by a median of "
        f"{closer.median():.1f} times, and in {(frame['corrected'] < frame['detected']).mean():.1%} of "
        f"single runs. CDF coverage {frame['CDF'].mean():.2f}; the total is covered in "
        f"{frame['total covered'].mean():.2f}; true rates are rejected in {frame['rejected'].mean():.1%}."
    )


if __name__ == "__main__":
    main()
