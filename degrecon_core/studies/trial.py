"""One simulated measurement, corrected by each method and scored against the truth."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from degrecon_core.analysis.reconstruct import reconstruct
from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.messages import Message
from degrecon_core.model.degrees import Degrees, as_degrees
from degrecon_core.model.distribution import (
    Distribution,
    earth_movers,
    empirical,
    span_of_mass,
    total_variation,
)
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix
from degrecon_core.model.network import Network, link_keys
from degrecon_core.model.topologies import Topology
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.studies.setups import Setup

COMPARED_METHODS = ("tsvd", "nnls", "bayes")  # those that Explore and the experiments draw, in this order


@dataclass(frozen=True, eq=False)
class Measurement:
    """The true and detected degrees of one simulated network, and what the errors did to its links."""

    true: Distribution
    detected: Degrees
    links: int
    lost: int
    added: int


@dataclass(frozen=True, eq=False)
class Trial:
    """`curves` holds "true", "detected" and each method that ran; `refusals` says why any did not."""

    measurement: Measurement
    curves: dict[str, Distribution]
    cutoff: float | None
    refusals: list[Message]

    @property
    def span(self) -> tuple[float, float]:
        """Where the mass is. TSVD does not count: it ripples over every degree."""
        return span_of_mass(curve for name, curve in self.curves.items() if name != "tsvd")

    def distance(self, curve: str) -> float:
        """W1 from the truth, in degrees."""
        return earth_movers(self.curves[curve], self.curves["true"])

    def variation(self, curve: str) -> float:
        """Total variation from the truth."""
        return total_variation(self.curves[curve], self.curves["true"])


def run_trial(
    setup: Setup,
    seed: int,
    run: int = 0,
    mode: str = "out",
    *,
    methods: tuple[str, ...] = COMPARED_METHODS,
    assumed: ErrorRates | None = None,
    expected: bool = False,
) -> Trial:
    """Measure with the set-up's rates and correct with the `assumed` ones (by default the same).

    Each stage is cached, so a new cut-off repeats neither the measurement nor the Bayes fit.
    """
    seen = _measure(replace(setup, cutoff=None), seed, run, mode)
    curves = {"true": seen.true, "detected": Distribution(seen.detected.degree, seen.detected.share)}
    if expected:
        degrees = np.arange(seen.detected.partners + 1)
        curves["expected"] = Distribution(
            degrees, error_matrix(len(degrees), setup.rates) @ seen.true.at(degrees)
        )
    cutoff, refusals = setup.cutoff, []
    for method in methods:
        try:
            own_cutoff = cutoff if ESTIMATORS[method].takes_cutoff else None
            fit = _correct(seen, assumed or setup.rates, method, own_cutoff)
        except InputError as error:
            refusals.append(error.message)
        else:
            curves[method], cutoff = fit.distribution, fit.cutoff or cutoff
    return Trial(seen, curves, cutoff, list(dict.fromkeys(refusals)))


@lru_cache(maxsize=8)
def true_network(topology: Topology, seed: int) -> Network:
    """The network that a recipe and a seed give. Recent ones are kept."""
    return Setup(topology, ErrorRates(0, 0)).true_network(seed)


@lru_cache(maxsize=256)
def _measure(setup: Setup, seed: int, run: int, mode: str) -> Measurement:
    true = true_network(setup.topology, seed)
    seen = setup.measure(true, seed, run, mode)
    before, after = (link_keys(net.source, net.target, net.n_nodes, True) for net in (true, seen))
    kept = int(np.isin(before, after, assume_unique=True).sum())
    lost, added = true.n_edges - kept, seen.n_edges - kept
    return Measurement(empirical(true.degrees(mode)), as_degrees(seen, mode), true.n_edges, lost, added)


@lru_cache(maxsize=32)
def _correct(seen: Measurement, rates: ErrorRates, method: str, cutoff: float | None) -> Reconstruction:
    return reconstruct(seen.detected, rates, method, cutoff=cutoff)
