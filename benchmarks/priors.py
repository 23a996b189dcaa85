"""Chooses the weights of the default method's priors: `python -m benchmarks.priors`.

It prints the weights for `SHAPES`, and ignores those that are there. It needs DEGRECON_DATA.

The training set is `training_set`. The loss is a weighted mean, over its kinds of network, of the log of the
mean W1, plus a penalty wherever the 90 % CDF band covers too seldom, over all degrees or at degree 0. The
paper's set-ups have ceilings on W1, and a slight pull towards equal weights keeps the priors that this set
hardly needs.

Each prior is fitted once to each measurement. Any weights then only mix those fits, which is quick.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from benchmarks.accuracy import SETTINGS, data_folder, markdown, relative_rates
from benchmarks.networks import ExpectedDegrees, training_networks
from benchmarks.uneven import dream5
from degrecon_core import ErrorRates, Network, perturb, rates_from_reference
from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.bayes.histograms import draw_histograms
from degrecon_core.estimators.bayes.likelihood import coarsen, from_degrees
from degrecon_core.estimators.bayes.priors import SHAPES, priors_for
from degrecon_core.estimators.bayes.sampling import LaplaceFits, isolated_boost
from degrecon_core.estimators.observation import Observation
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.network import as_network
from degrecon_core.model.topologies import Communities, Grid, Random, ScaleFree, SmallWorld
from degrecon_core.studies.setups import PAPER_SETUPS

SEED = 20_000  # no table or test uses it

# The loss.
IMPORTANCE = {
    "paper": 4.0,
    "real": 3.0,
    "simulated": 1.0,
    "isolated": 1.0,
    "hardest": 4.0,
}  # of each kind in these groups
EXACT_ENOUGH = 0.05  # added to W1, so that a kind with almost no error cannot rule the logs
WANTED_COVERAGE = 0.92
SHORTFALL_COST = 2.0  # covering 0.01 less than wanted is as bad as a W1 that is 2 % higher
# Isolated nodes are easily bought at the expense of the paper's set-ups, so their W1 has a ceiling.
CEILINGS = {"random": 0.45, "small-world": 0.29, "scale-free": 0.32, "grid": 0.45, "communities": 0.62}
EXCESS_COST = 0.5  # times the log of W1 over its ceiling
PULL = 6e-4  # times the squared log of each weight
FACTORS = (4, 1 / 4, 2, 1 / 2)  # by which the search tries to change a weight

# The fits.
DRAWS_A_PRIOR = 24
LEVELS = 20  # at which the distribution of the draws is kept
IMPLAUSIBLE = 10  # a prior whose log evidence is this far below the best gets no draws
SCORED_DEGREES = np.unique(np.geomspace(1, 1e4, 120).astype(int)) - 1  # all low ones, then steps of 8 %
BAND_TAIL = ndtr(1.15 * ndtri(0.05))  # the share of draws beyond either end of the widened 90 % band

IS_ISOLATED = np.array([shape.isolated for shape in SHAPES.values()])

Mixture = dict[bool, Floats]
Build = Callable[[np.random.Generator], Network]


class Case(NamedTuple):
    """A true network, and its measurement if there is a real one. Otherwise it is measured once."""

    group: str
    kind: str
    true: Network
    rates: ErrorRates
    seen: Network | None = None


def _size(rng: np.random.Generator) -> int:
    return int(rng.choice([50, 100, 100, 200, 500]))


def _chung_lu(rng: np.random.Generator, **settings: bool) -> Network:
    return ExpectedDegrees(
        _size(rng), mean=rng.uniform(1.2, 5), exponent=rng.uniform(2, 3), **settings
    ).build(rng)


def _partly_idle(rng: np.random.Generator, exponent: float) -> Network:
    idle = rng.uniform(0.1, 0.6)
    return ExpectedDegrees(_size(rng), mean=rng.uniform(2, 8), exponent=exponent, idle=idle).build(rng)


def _random(rng: np.random.Generator, lowest_mean: float, highest_mean: float) -> Network:
    n = _size(rng)
    return Random(n, p=rng.uniform(lowest_mean, highest_mean) / n).build(rng)


SIMULATED: dict[str, Build] = {
    "random": partial(_random, lowest_mean=4, highest_mean=30),
    "small-world": lambda rng: SmallWorld(
        _size(rng), degree=2 * int(rng.integers(2, 7)), rewiring=rng.uniform(0.05, 0.6)
    ).build(rng),
    "scale-free": lambda rng: ScaleFree(_size(rng), links=int(rng.integers(1, 7))).build(rng),
    "grid": lambda rng: Grid(_size(rng)).build(rng),
    "communities": lambda rng: Communities(
        _size(rng), within=tuple(rng.uniform(0.05, 0.5, rng.integers(2, 5))), between=0.02
    ).build(rng),
    "regular": lambda rng: as_network(nx.random_regular_graph(int(rng.integers(3, 9)), _size(rng), rng)),
    "geometric": lambda rng: as_network(
        nx.random_geometric_graph(_size(rng), rng.uniform(0.15, 0.3), seed=rng)
    ),
    "dense Chung–Lu": lambda rng: ExpectedDegrees(_size(rng), mean=rng.uniform(8, 20), exponent=3).build(rng),
}
ISOLATED: dict[str, Build] = {
    "Chung–Lu": _chung_lu,
    "Chung–Lu, weights from 0": partial(_chung_lu, to_zero=True),
    "Chung–Lu, directed": partial(_chung_lu, directed=True),
    "sparse random": partial(_random, lowest_mean=0.5, highest_mean=3),
    "idle nodes and a heavy tail": partial(_partly_idle, exponent=2.5),
    "idle nodes and a peak": partial(_partly_idle, exponent=20),
}


def training_set(folder: Path, rng: np.random.Generator) -> Iterator[Case]:
    """The paper's set-ups, the real networks, and simulated ones of many sizes, densities and rates."""
    for name, setup in PAPER_SETUPS.items():
        for _ in range(150 if name == "scale-free" else 50):  # that one is at stake, so it gets more runs
            yield Case("paper", name, setup.topology.build(rng), setup.rates)
    for name, true in training_networks(folder).items():
        for setting in SETTINGS * (1 if true.n_nodes > 4000 else 10):  # large networks vary little
            yield Case("real", name, true, relative_rates(true, *setting))
    for name, build in SIMULATED.items():
        for setting in SETTINGS * 20:
            true = build(rng)
            yield Case("simulated", name, true, relative_rates(true, *setting))
    for name, build in ISOLATED.items():
        for _ in range(20):
            for setting in SETTINGS:
                true = build(rng)
                yield Case("isolated", name, true, relative_rates(true, *setting))
            # Two to eight false links a node hide the low degrees, as in the paper's set-ups.
            for beta in (0.03, 0.2):
                true = build(rng)
                yield Case(
                    "isolated", f"{name}, noisy", true, ErrorRates(rng.uniform(2, 8) / true.n_nodes, beta)
                )
    for _ in range(120):  # these are the hardest to tell from the paper's scale-free set-up
        topology = ExpectedDegrees(
            mean=rng.uniform(1.5, 4), exponent=rng.uniform(2, 3), to_zero=rng.random() < 0.3
        )
        yield Case("hardest", "Chung–Lu, 100 nodes", topology.build(rng), ErrorRates(0.05, 0.03))
    for top in (2066, 10_000):  # uneven errors, so large that the prior decides much
        seen, true = dream5(folder, top)
        rates = rates_from_reference(seen, true).rates
        yield Case("real", f"DREAM5, top {top:,}", true, rates, seen)
        for _ in range(10):
            yield Case("real", "DREAM5, simulated errors", true, rates)


@dataclass(frozen=True, eq=False)
class Fits:
    """What each prior says about the true CDF at some points. A point is one degree of one measurement.

    Attributes
    ----------
    points
        A row a point: its `run`, `group`, `kind` and `degree`, the `width` in degrees that it stands for,
        the number of `nodes`, and the `truth`.
    levels
        Levels × points: rising values of the CDF, the last of which no draw exceeds.
    shares
        Priors × (2 + levels) × points: the prior's evidence times the share of its whole histograms that lie
        below the truth, of those above it, and of its expected CDFs at or below each level.
    """

    points: pd.DataFrame
    levels: Floats
    shares: NDArray[np.float32]  # single precision halves the time of the search


def fit_each_prior(case: Case, run: int) -> Fits:
    rng, true = np.random.default_rng([SEED, run]), case.true
    seen = perturb(true, case.rates, rng) if case.seen is None else case.seen
    observation = Observation(as_degrees(seen), case.rates, not true.directed)
    likelihood = from_degrees(observation.degrees, case.rates)
    knots = coarsen(likelihood)
    fitted = LaplaceFits(knots, priors_for(knots, observation))
    log_evidence = fitted.log_posterior_weight - np.log([shape.weight for shape in SHAPES.values()])
    log_evidence -= log_evidence.max()
    plausible = np.flatnonzero(log_evidence > -IMPLAUSIBLE)
    at_knots = fitted.draw(np.repeat(plausible, DRAWS_A_PRIOR), rng)
    draws = Draws(observation, likelihood, (knots.to_cells @ at_knots.T).T)

    true_degrees = np.sort(true.degrees()[true.side()])
    nodes, cells = len(true_degrees), likelihood.cells
    degree = SCORED_DEGREES[
        : np.searchsorted(SCORED_DEGREES, max(cells.start[-1], true_degrees[-1]), "right")
    ]
    truth = np.searchsorted(true_degrees, degree, "right") / nodes
    whole = draw_histograms(draws).below(degree + 1)
    expected = (
        draws.expected @ np.clip((degree + 1 - cells.start[:, None]) / cells.width[:, None], 0, 1) / nodes
    )
    levels = np.quantile(expected, np.linspace(0, 1, LEVELS), axis=0)
    events = np.concatenate(
        [(whole < truth)[:, None], (whole > truth)[:, None], expected[:, None] <= levels], axis=1
    )
    shares = np.zeros((len(SHAPES), *events.shape[1:]), dtype=np.float32)
    by_prior = events.reshape(len(plausible), DRAWS_A_PRIOR, *events.shape[1:]).mean(axis=1)
    shares[plausible] = by_prior * np.exp(log_evidence[plausible, None, None])
    width = np.gradient(SCORED_DEGREES)[: len(degree)]
    points = {"degree": degree, "width": width, "nodes": nodes, "truth": truth}
    return Fits(pd.DataFrame({"run": run, "group": case.group, "kind": case.kind, **points}), levels, shares)


def fit_all(cases: Iterator[Case]) -> Fits:
    fits = [fit_each_prior(case, run) for run, case in enumerate(cases)]
    return Fits(
        pd.concat([fit.points for fit in fits], ignore_index=True),
        np.hstack([fit.levels for fit in fits], dtype=np.float32),
        np.concatenate([fit.shares for fit in fits], axis=2),
    )


def mix(fits: Fits, weights: Floats) -> Mixture:
    """The sums of weight times `Fits.shares`: over the priors with isolated nodes, and over the others."""
    return {
        isolated: np.tensordot(
            np.where(isolated == IS_ISOLATED, weights, 0).astype(np.float32), fits.shares, 1
        )
        for isolated in (True, False)
    }


class Scorer:
    """Scores the result of `mix`."""

    def __init__(self, fits: Fits) -> None:
        points = fits.points
        self.kind, self.kinds = pd.MultiIndex.from_frame(points[["group", "kind"]]).factorize()
        self.importance = [IMPORTANCE[group] for group, _ in self.kinds]
        self.ceiling = [CEILINGS[kind] if group == "paper" else np.inf for group, kind in self.kinds]
        self.lowest, self.steps = fits.levels[0], np.diff(fits.levels, axis=0)
        self.truth, self.nodes, self.width = points[["truth", "nodes", "width"]].to_numpy().T
        self.at_zero = (points["degree"] == 0).to_numpy()
        self.runs = np.bincount(self.kind, self.at_zero)
        # As in `accuracy.score`, each run's coverage is a mean over the body of its true CDF.
        body = points["truth"].between(0.02, 0.98, inclusive="neither")
        self.in_body = (body / body.groupby(points["run"]).transform("sum")).fillna(0).to_numpy()

    def scores(self, mixture: Mixture) -> dict[str, Floats]:
        """For each kind: the W1 of the median CDF, and how often the band covers."""
        isolated, others = mixture[True], mixture[False]
        total = others + isolated * isolated_boost(isolated[-1], others[-1])  # the last level holds all draws
        shares = total / total[-1]
        too_low, too_high, up_to_level = shares[0], shares[1], shares[2:]
        passed = (0.5 - up_to_level[:-1]) / np.maximum(np.diff(up_to_level, axis=0), 1e-9)
        median = self.lowest + (self.steps * passed.clip(0, 1)).sum(axis=0)
        error = np.abs(np.round(median * self.nodes) / self.nodes - self.truth) * self.width
        # A miss counts by halves at the very end of the band, which smooths the loss for the search.
        beyond_truth = 1 - np.maximum(too_low, too_high)
        missed = np.maximum(1 - beyond_truth / (2 * BAND_TAIL), 0)
        bodies = np.maximum(np.bincount(self.kind, self.in_body), 1)  # a regular network has none
        return {
            "W1": np.bincount(self.kind, error) / self.runs,
            "CDF": 1 - np.bincount(self.kind, missed * self.in_body) / bodies,
            "degree 0": 1 - np.bincount(self.kind, missed * self.at_zero) / self.runs,
        }

    def loss(self, mixture: Mixture, weights: Floats) -> float:
        scores = self.scores(mixture)
        shortfall = sum(np.maximum(WANTED_COVERAGE - scores[name], 0) for name in ("CDF", "degree 0"))
        by_kind = np.log(scores["W1"] + EXACT_ENOUGH) + SHORTFALL_COST * shortfall
        excess = np.log(np.maximum(scores["W1"] / self.ceiling, 1)).sum()
        unevenness = (np.log(weights) ** 2).sum()
        return float(np.average(by_kind, weights=self.importance) + EXCESS_COST * excess + PULL * unevenness)


def choose_weights(fits: Fits) -> Floats:
    """From equal weights, change one at a time by one of `FACTORS`, until no change lowers the loss."""
    scorer, weights = Scorer(fits), np.ones(len(fits.shares))
    mixture = mix(fits, weights)
    best, improved = scorer.loss(mixture, weights), True
    while improved:
        improved = False
        for factor in FACTORS:
            for prior, isolated in enumerate(IS_ISOLATED.tolist()):
                trial = weights.copy()
                trial[prior] *= factor
                change = float(trial[prior] - weights[prior]) * fits.shares[prior]
                mixed = mixture | {isolated: mixture[isolated] + change}
                if (loss := scorer.loss(mixed, trial)) < best - 1e-5:  # a smaller gain may be only rounding
                    weights, mixture, best, improved = trial, mixed, loss, True
    return weights


def main() -> None:
    if not (folder := data_folder()):
        return
    fits = fit_all(training_set(folder, np.random.default_rng(SEED)))
    weights, scorer = choose_weights(fits), Scorer(fits)
    scores = scorer.scores(mix(fits, weights))
    print(markdown(pd.DataFrame(scores, scorer.kinds.set_names(["group", "kind"]))))
    for name, weight in zip(SHAPES, weights, strict=True):
        print(f"{name}: {weight:g}")


if __name__ == "__main__":
    main()
