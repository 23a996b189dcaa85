"""One set of p-values cut at many levels, beside the correction that needs no cut."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from degrecon_core.model.distribution import Distribution, earth_movers, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import link_keys
from degrecon_core.model.topologies import Random
from degrecon_core.progress import step
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.correlations.route import with_tests
from degrecon_core.routes.settings import Settings
from degrecon_core.studies.gaussian import gaussian_series, unequal_weights

LEVELS = (1e-5, 3e-5, 1e-4, 3e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2)
NETWORK = Random(100, p=0.06)


@dataclass(frozen=True, eq=False)
class Thresholds:
    """For each level, the detected histogram and the rates of error, counted against the true network."""

    true: Distribution
    corrected: Distribution
    detected: dict[float, Distribution]
    rates: dict[float, ErrorRates]

    def distance(self, level: float | None = None) -> float:
        """From the truth: of the cut at this level, or else of the correction."""
        return earth_movers(self.corrected if level is None else self.detected[level], self.true)

    @property
    def best(self) -> float:
        """The level whose histogram is closest. Finding it takes the truth."""
        return min(self.detected, key=self.distance)


@lru_cache(maxsize=32)
def thresholds(n_samples: int, levels: tuple[float, ...] = LEVELS, seed: int = 1, run: int = 0) -> Thresholds:
    step("Testing every pair", 0.0)
    true = NETWORK.build(seed)
    weights = unequal_weights(true, np.random.default_rng([seed, 0]))
    series = gaussian_series(true, weights, n_samples, np.random.default_rng([seed, 1 + run]))
    tests, n = Procedure("series").read(series, ReadOptions()), true.n_nodes
    links = link_keys(true.source, true.target, n, False)
    detected, rates = {}, {}
    for level in levels:
        cut = tests.detected(level)
        found = np.isin(link_keys(cut.source, cut.target, n, False), links).sum()
        detected[level] = empirical(cut.degrees())
        rates[level] = ErrorRates(
            (cut.n_edges - found) / (true.n_pairs - true.n_edges), 1 - found / true.n_edges
        )
    return Thresholds(
        empirical(true.degrees()),
        with_tests(tests, None, Settings()).distribution,
        detected,
        rates,
    )
