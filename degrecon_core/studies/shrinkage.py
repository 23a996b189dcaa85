"""The default method node by node: each one's likelihood, the prior learned from all, and its posterior."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from degrecon_core.arrays import Floats, Ints
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.distribution import Distribution, empirical
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.matrix import error_matrix
from degrecon_core.model.topologies import Random
from degrecon_core.studies.setups import Setup

NETWORK = Random(p=0.1)  # small enough that the estimator keeps a column for every single degree
BETA = 0.1


@dataclass(frozen=True, eq=False)
class Shrinkage:
    """The nodes in rising order of detected degree.

    `likelihood` and `posterior` have a row a node and a column a true degree from 0, and each row sums to 1.
    `prior` is the degree distribution, averaged over the estimator's draws. `curves` are the histograms.
    """

    true: Ints
    detected: Ints
    likelihood: Floats
    prior: Floats
    posterior: Floats
    curves: dict[str, Distribution]

    @property
    def alone(self) -> Ints:
        """Each node's maximum-likelihood degree, which takes no notice of the others."""
        return self.likelihood.argmax(axis=1)

    @property
    def pooled(self) -> Floats:
        """Each node's posterior mean degree."""
        return self.posterior @ np.arange(len(self.prior))

    def mean_error(self, degrees: Floats | Ints) -> float:
        """The mean absolute error of an estimate of every node's degree."""
        return float(np.abs(degrees - self.true).mean())


@lru_cache(maxsize=32)
def shrinkage(alpha: float, seed: int = 1, run: int = 0) -> Shrinkage:
    """One measurement of `NETWORK`, and the parts of its empirical-Bayes correction (Efron 2016)."""
    setup = Setup(NETWORK, ErrorRates(alpha, BETA))
    true = setup.true_network(seed)
    seen = setup.measure(true, seed, run)
    order = np.argsort(seen.degrees(), kind="stable")
    before, after = true.degrees()[order], seen.degrees()[order]
    draws = BayesPosterior(Observation(as_degrees(after), setup.rates)).draws
    to_degrees = np.eye(NETWORK.n)[draws.likelihood.cells.start]
    likelihood = error_matrix(NETWORK.n, setup.rates)[after]
    return Shrinkage(
        before,
        after,
        likelihood / likelihood.sum(axis=1, keepdims=True),
        draws.mass.mean(axis=0) @ to_degrees,
        (draws.rows @ to_degrees)[draws.likelihood.row],
        {"true": empirical(before), "detected": empirical(after), "bayes": draws.estimate()},
    )
