"""Building A, against convolving SciPy's binomials column by column: `python -m benchmarks.matrix`."""

from timeit import repeat

import numpy as np
from scipy.stats import binom

from degrecon_core import ErrorRates, error_matrix
from degrecon_core.arrays import Floats
from degrecon_core.model.matrix import _cached_pmf_between

N = 1000


def by_columns(n: int, rates: ErrorRates) -> Floats:
    kept = (binom.pmf(np.arange(k + 1), k, 1 - rates.beta) for k in range(n))
    false = (binom.pmf(np.arange(n - k), n - 1 - k, rates.alpha) for k in range(n))
    return np.array([np.convolve(*pair) for pair in zip(kept, false, strict=True)]).T


def compare(rates: ErrorRates) -> str:
    ours = min(repeat(lambda: error_matrix(N, rates), _cached_pmf_between.cache_clear, number=1, repeat=7))
    peer = min(repeat(lambda: by_columns(N, rates), number=1, repeat=3))
    gap = np.abs(error_matrix(N, rates) - by_columns(N, rates)).max()
    times = f"{ours * 1e3:.1f} ms | {peer * 1e3:.0f} ms | {peer / ours:.0f} ×"
    return f"| {rates.alpha:g}, {rates.beta:g} | {times} | {gap:.0e} |"


def main() -> None:
    print("| α, β | degrecon | SciPy | faster by | largest difference |\n|---|---|---|---|---|")
    for alpha, beta in [(0.05, 0.03), (1e-6, 0.8), (0.4, 0.4)]:
        print(compare(ErrorRates(alpha, beta)))


if __name__ == "__main__":
    main()
