"""Four ways to make the correction mislead, each as a sweep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from degrecon_core.analysis.correct import correct
from degrecon_core.analysis.reconstruct import reconstruct
from degrecon_core.errors import InputError
from degrecon_core.links.independence import LOWEST_SHARES, extremes_of
from degrecon_core.links.structure import structure_of
from degrecon_core.model.distribution import Interval, earth_movers, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import as_network, from_links
from degrecon_core.model.topologies import Random
from degrecon_core.progress import counted
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.sweeps import Plan, Point, Sweep, along, run_sweep
from degrecon_core.studies.trial import Measurement, Trial

RATES = ErrorRates(0.05, 0.03)
UNEVEN_RATES = ErrorRates(0.03, 0.6)  # a β this high is usual in inferred networks that can be checked
_NON_NEGATIVE = ("nnls", "bayes")
PLAUSIBLE_BETA = 0.2
# The clustered network (Holme and Kim 2002).
_NODES = 150
_LINKS_PER_NODE = 3
_TRIANGLE_CHANCE = 0.9
_DENSITY_GAP = 0.3


def wrong_alpha(p: float, assumed: Iterable[float], seed: int = 1) -> Plan:
    """A random network measured at `RATES`, and corrected with each of these values for α."""
    setup = Setup(Random(p=p), RATES)
    return Plan(
        tuple(Point(alpha, setup, replace(RATES, alpha=alpha)) for alpha in assumed), _NON_NEGATIVE, seed
    )


def fading_signal(p: float, sums: Iterable[float], seed: int = 1) -> Plan:
    """A random network measured with α = β and these values of α + β."""
    points = (Point(total, Setup(Random(p=p), ErrorRates(total / 2, total / 2))) for total in sums)
    return Plan(tuple(points), (), seed)


@dataclass(frozen=True, eq=False)
class Twins:
    """A sparser and a denser network under `fading_signal`, and a second measurement of the sparser."""

    plans: list[Plan]
    sweeps: list[Sweep]
    again: Sweep

    def apart(self, total: float, curve: str) -> float:
        """W1 between the two networks' curves, at this α + β."""
        return earth_movers(*(sweep.trials[total].curves[curve] for sweep in self.sweeps))

    def corrected_mean(self, total: float) -> Interval | None:
        """The sparser network's mean degree, corrected with the true rates; None at α + β = 1."""
        seen = self.sweeps[0].trials[total].measurement.detected
        try:
            return reconstruct(seen, self.plans[0].only(total).points[0].setup.rates).mean_degree()
        except InputError:
            return None

    def noise(self, total: float) -> float:
        """W1 between two measurements of one network."""
        return earth_movers(*(s.trials[total].curves["detected"] for s in (self.sweeps[0], self.again)))


def twins(p: float, sums: Sequence[float], seed: int = 1, run: int = 0) -> Twins:
    """One network has density `p`. Each has its own seed, since shared errors would make them look alike."""
    densities = sorted([p, p + _DENSITY_GAP if p <= 0.5 else p - _DENSITY_GAP])
    plans = [fading_signal(density, sums, seed + at) for at, density in enumerate(densities)]
    again = run_sweep(plans[0], run + 1)
    return Twins(plans, [run_sweep(plan, run) for plan in plans], again)


def uneven_errors(p: float, spreads: Iterable[float], told: bool, seed: int = 1) -> Plan:
    """A random network whose nodes differ in α. Unless `told`, the methods know only the average."""
    points = along(Setup(Random(p=p), UNEVEN_RATES), "alpha_spread", spreads)
    return Plan(
        tuple(point._replace(assumed=None if told else UNEVEN_RATES) for point in points), _NON_NEGATIVE, seed
    )


class Plausible(NamedTuple):
    """A sweep of the share of false links that fall on plausible pairs, and what the network shows of it.

    `unlikely` is how often the least likely third of the pairs were detected, as a share of α, and `errors`
    the model that `correct` chose.
    """

    sweep: Sweep
    unlikely: dict[float, float]
    errors: dict[float, str | None]


@lru_cache(maxsize=8)
def plausible_errors(shares: tuple[float, ...], seed: int = 1, run: int = 0) -> Plausible:
    """A clustered network with hubs. A plausible pair is drawn in proportion to its shared neighbours.

    The number of false links, and so α, is the same at every step.
    """
    graph = nx.powerlaw_cluster_graph(_NODES, _LINKS_PER_NODE, _TRIANGLE_CHANCE, seed)
    true, adjacency = as_network(graph), nx.to_numpy_array(graph)
    rng, (source, target) = np.random.default_rng([seed, run]), np.nonzero(np.triu(adjacency == 0, 1))
    kept, n_false = rng.random(true.n_edges) >= PLAUSIBLE_BETA, true.n_edges
    rates = ErrorRates(n_false / len(source), PLAUSIBLE_BETA)
    shared = (adjacency @ adjacency)[source, target]
    plausible = rng.choice(len(source), n_false, replace=False, p=shared / shared.sum())
    at_random, truth = rng.permutation(len(source)), empirical(true.degrees())
    study = Plausible(Sweep({}, ("bayes", "auto")), {}, {})
    for share in counted(shares, "Preparing step"):
        false = pd.unique(np.r_[plausible[: round(share * n_false)], at_random])[:n_false]
        ends = np.r_[true.source[kept], source[false]], np.r_[true.target[kept], target[false]]
        seen = from_links(true.names, *ends, False)
        fit, paper = correct(seen, alpha=rates.alpha, beta=rates.beta), reconstruct(seen, rates)
        curves = {
            "true": truth,
            "detected": fit.detected,
            "bayes": paper.distribution,
            "auto": fit.distribution,
        }
        measurement = Measurement(truth, fit.observed, true.n_edges, int((~kept).sum()), n_false)
        study.sweep.trials[share], study.errors[share] = Trial(measurement, curves, None, []), fit.errors
        pairs, detected = extremes_of(seen, partial(structure_of, seen)).lowest
        third = LOWEST_SHARES.index(1 / 3)
        study.unlikely[share] = float(detected[third] / pairs[third] / rates.alpha)
    return study
