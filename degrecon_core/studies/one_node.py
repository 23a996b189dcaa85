"""One node of known degree: the distribution of its detected degree, and the way back."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from degrecon_core.analysis.reconstruct import reconstruct
from degrecon_core.arrays import Ints
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.distribution import Distribution, empirical
from degrecon_core.model.error_rates import ErrorRates, detected_mean, detected_variance
from degrecon_core.model.matrix import count_pmf, detected_pmf
from degrecon_core.options.kinds import invalid
from degrecon_core.progress import counted
from degrecon_core.studies.trial import COMPARED_METHODS

PAPER_RATES = ErrorRates(0.05, 0.03)
PAPER_DEGREES = tuple(range(10, 100, 10))
CUTOFF = 0.3  # the paper states none
_VISIBLE = 1e-6


@dataclass(frozen=True)
class Node:
    """A node of true degree `degree` in a network of `n` nodes, measured with even errors."""

    degree: int
    n: int = 100
    rates: ErrorRates = PAPER_RATES

    def __post_init__(self) -> None:
        if not 0 <= self.degree < self.n:
            raise invalid("The true degree", f"from 0 to {self.n - 1:,} among {self.n:,} nodes", self.degree)

    @property
    def absent(self) -> int:
        return self.n - 1 - self.degree

    @property
    def mean(self) -> float:
        """The mean detected degree."""
        return float(detected_mean(self.degree, self.n - 1, self.rates))

    @property
    def deviation(self) -> float:
        """The standard deviation of the detected degree."""
        return float(np.sqrt(detected_variance(self.degree, self.n - 1, self.rates)))

    def parts(self) -> list[Distribution]:
        """The distributions of its kept links, of its false links, and of their sum: a column of A."""
        pieces = [
            count_pmf(self.degree, 1 - self.rates.beta, 0, _VISIBLE),
            count_pmf(self.absent, self.rates.alpha, 0, _VISIBLE),
            detected_pmf(self.degree, self.n - 1, self.rates, _VISIBLE),
        ]
        return [Distribution(start + np.arange(len(pmf)), pmf) for start, pmf in pieces]

    def measure(self, times: int, seed: int, run: int = 0) -> tuple[Ints, Ints]:
        """The kept and the false links in each of `times` measurements, drawn pair by pair."""
        draws = np.random.default_rng([seed, run, self.degree]).random((times, self.n - 1))
        linked, unlinked = draws[:, : self.degree], draws[:, self.degree :]
        return (linked >= self.rates.beta).sum(axis=1), (unlinked < self.rates.alpha).sum(axis=1)

    def sampled_parts(self, times: int, seed: int, run: int = 0) -> list[Distribution]:
        """`parts`, as histograms of `times` measurements."""
        kept, false = self.measure(times, seed, run)
        return [empirical(counts) for counts in (kept, false, kept + false)]


def unbiased_degree(n: int, rates: ErrorRates) -> float | None:
    """The true degree at which false and missed links cancel on average; None without errors.

    >>> unbiased_degree(101, ErrorRates(0.25, 0.25))
    50.0
    """
    errors = rates.alpha + rates.beta
    return rates.alpha / errors * (n - 1) if errors else None


@dataclass(frozen=True, eq=False)
class Recovery:
    """The histogram of one node's repeated measurements, and each method's correction of it."""

    node: Node
    curves: dict[str, Distribution]

    def peak(self, curve: str) -> int:
        degree, probability = self.curves[curve]
        return int(degree[probability.argmax()])

    def is_close(self, curve: str) -> bool:
        """Whether the curve peaks within 1 of the true degree."""
        return abs(self.peak(curve) - self.node.degree) <= 1


@lru_cache(maxsize=32)
def recover(
    nodes: tuple[Node, ...],
    cutoff: float = CUTOFF,
    times: int = 100,
    seed: int = 1,
    run: int = 0,
    methods: tuple[str, ...] = COMPARED_METHODS,
) -> list[Recovery]:
    """The paper's single-node experiment: correct the histogram of `times` measurements of each node."""
    results = []
    for node in counted(nodes, "Correcting node"):
        detected = np.add(*node.measure(times, seed, run))
        curves = {"detected": empirical(detected)}
        for method in methods:
            chosen = cutoff if ESTIMATORS[method].takes_cutoff else None
            fit = reconstruct(detected, node.rates, method, cutoff=chosen, partners=node.n - 1)
            curves[method] = fit.distribution
        results.append(Recovery(node, curves))
    return results
