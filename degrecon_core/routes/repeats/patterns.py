"""Which measurements saw each pair, explained by rates that may differ between measurements and pairs.

Each measurement has its own log-odds of reporting an absent pair, and of reporting a link (Dawid and Skene
1979, Applied Statistics 28, 20). A pair may add a normal amount to them, the same in every measurement (Qu,
Tan and Kutner 1996, Biometrics 52, 797). An axis of length 2 is for absent pairs (ALPHA) and links (BETA).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.special import expit, log_expit, softmax

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.model.network import Network, link_keys
from degrecon_core.model.replicates import seen_pairs
from degrecon_core.routes.repeats.mixture import ALPHA, BETA, DENSITY

EVIDENT = 1e-3  # the p-value below which a simpler model is given up
_Z = np.linspace(-5, 5, 41)  # a standard normal as points and weights, for averaging over it
_WEIGHT = softmax(-(_Z**2) / 2)
_APART = 1.5  # the prior standard deviation of a measurement's log-odds: a factor 20 either way is plausible


@dataclass(frozen=True, eq=False)
class Patterns:
    """`count[p]` pairs were seen by just the measurements marked in `seen[p]`. Pattern 0 is "by none".

    `source`, `target` and `pattern` list the pairs that were seen at all.
    """

    seen: Mask
    count: Floats
    source: Ints
    target: Ints
    pattern: Ints
    directed: bool

    @cached_property
    def times(self) -> Ints:
        return self.seen.sum(axis=1)

    def at_nodes(self, mode: str) -> tuple[Ints, Ints]:
        """The node whose degree each seen pair counts towards, and its pattern: twice if it is undirected."""
        if self.directed:
            return self.source if mode == "out" else self.target, self.pattern
        return np.r_[self.source, self.target], np.tile(self.pattern, 2)


def patterns_of(aligned: Sequence[Network], n_pairs: int) -> Patterns:
    source, target, _ = seen_pairs(aligned)
    n = aligned[0].n_nodes
    keys, pattern = link_keys(source, target, n, True), np.zeros(len(source) + 1, dtype=np.int64)
    # Place 0 stands for the pairs never seen. Each measurement splits the patterns so far in two.
    places = [
        1 + np.searchsorted(keys, link_keys(net.source, net.target, n, net.directed)) for net in aligned
    ]
    for place in places:
        pattern *= 2
        pattern[place] += 1
        pattern = pd.factorize(pattern)[0]
    count = np.bincount(pattern).astype(float)
    count[0] = n_pairs - len(source)
    seen = np.zeros((len(count), len(aligned)), dtype=bool)
    for run, place in enumerate(places):
        seen[pattern[place], run] = True
    return Patterns(seen, count, source, target, pattern[1:], aligned[0].directed)


@dataclass(frozen=True, eq=False)
class PatternModel:
    """A model of `patterns`, with the rates in `given` held for every measurement.

    Attributes
    ----------
    odds
        The log-odds of reporting an absent pair, of reporting a link, and of a pair being linked. Then what
        each measurement adds to the first, and to the second: nothing, unless they are `separate`.
    scatter
        The standard deviation of what a pair adds, for absent pairs and for links.
    """

    patterns: Patterns
    given: dict[int, float]
    odds: Floats
    separate: bool = False
    scatter: tuple[float, float] = (0.0, 0.0)

    @property
    def is_plain(self) -> bool:
        """Whether all measurements and pairs share one α and β."""
        return not (self.separate or any(self.scatter))

    @property
    def density(self) -> float:
        return float(expit(self.odds[DENSITY]))

    @property
    def free(self) -> Mask:
        common = [which not in self.given for which in (ALPHA, BETA)]
        return np.r_[common, True, np.repeat(common, self.patterns.seen.shape[1]) & self.separate]

    @cached_property
    def log_odds(self) -> Floats:
        """2 × measurements."""
        return self.odds[:2, None] + self.odds[3:].reshape(2, -1)

    @cached_property
    def _chances(self) -> Floats:
        """2 × points of the normal × measurements: the chance that such a pair is reported."""
        return expit(self.log_odds[:, None] + np.outer(self.scatter, _Z)[:, :, None])

    @property
    def rates(self) -> Floats:
        """2 × measurements: α and β, averaged over the pairs."""
        false, found = _WEIGHT @ self._chances
        return np.array([false, 1 - found])

    def by_times(self, which: int, shift: float, scatter: float) -> tuple[Floats, Floats]:
        """The part of a pattern's log-chance that depends only on its number of sightings, 0 … R.

        The rest is the sum of `log_odds` over the measurements that saw it. The pair adds `shift` ±
        `scatter`. Also returns, for each number, the posterior weights of the points of the normal.
        """
        added, times = shift + scatter * _Z, np.arange(self.log_odds.shape[1] + 1)
        never = log_expit(-self.log_odds[which] - added[:, None]).sum(axis=1)
        joint = np.log(_WEIGHT) + never + np.outer(times, added)
        total = np.logaddexp.reduce(joint, axis=1)
        return total, np.exp(joint - total[:, None])

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """For each pattern: its log-chance, its chance of being a link, and the first's gradient."""
        seen, times = self.patterns.seen, self.patterns.times
        joint, surprise = [], []
        for which, sign in ((ALPHA, -1), (BETA, 1)):
            rest, weights = self.by_times(which, 0, self.scatter[which])
            joint.append(log_expit(sign * self.odds[DENSITY]) + seen @ self.log_odds[which] + rest[times])
            surprise.append(seen - (weights @ self._chances[which])[times])
        linked = expit(joint[BETA] - joint[ALPHA])
        false, found = (1 - linked)[:, None] * surprise[ALPHA], linked[:, None] * surprise[BETA]
        score = np.column_stack([false.sum(axis=1), found.sum(axis=1), linked - self.density, false, found])
        return np.logaddexp(*joint), linked, score

    @property
    def linked(self) -> Floats:
        return self._terms[1]

    def applies(self, which: int) -> Floats:
        """For each pattern, the chance that α applies to a pair, as it is absent; or β, as it is linked."""
        return self.linked if which == BETA else 1 - self.linked

    def loss(self) -> tuple[float, Floats]:
        """Minus the log posterior, and its gradient. Half an event each way keeps rates off 0 and 1."""
        log_chance, _, score = self._terms
        common, own, count = self.odds[:3], self.odds[3:], self.patterns.count
        prior = (log_expit(common) + log_expit(-common)).sum() / 2 - own @ own / _APART**2 / 2
        gradient = count @ score + np.r_[0.5 - expit(common), -own / _APART**2]
        return -float(count @ log_chance + prior), -gradient[self.free]

    @cached_property
    def covariance(self) -> Floats:
        """Of the free `odds`, were pairs independent: the inverse of the information in data and prior."""
        score = self._terms[2][:, self.free]
        information = (score.T * self.patterns.count) @ score
        inverse = np.linalg.inv(information + np.diag(1 / _APART**2 + 1e-10 * np.diag(information)))
        return (inverse + inverse.T) / 2

    @cached_property
    def influence(self) -> tuple[Floats, Floats]:
        """How far one pair of each pattern moves the average α, β and the density; and their variances."""
        of_density = self.density * (1 - self.density) * np.eye(len(self.odds))[DENSITY, self.free]
        slopes = np.array([self._slopes(ALPHA).mean(axis=0), self._slopes(BETA).mean(axis=0), of_density])
        return self._moves(slopes), np.diag(slopes @ self.covariance @ slopes.T)

    def moves_by_measurement(self, which: int) -> Floats:
        """Measurements × patterns: how far one pair moves each measurement's own α, or β."""
        return self._moves(self._slopes(which))

    def _slopes(self, which: int) -> Floats:
        """Measurements × free `odds`: the gradient of each one's α, or β."""
        runs, chances, unit = self.log_odds.shape[1], self._chances[which], np.eye(len(self.odds))
        slope = _WEIGHT @ (chances * (1 - chances)) * (1 if which == ALPHA else -1)
        own = 3 + which * runs + np.arange(runs)
        return slope[:, None] * (unit[which] + unit[own])[:, self.free]

    def _moves(self, slopes: Floats) -> Floats:
        moves = slopes @ self.covariance @ self._terms[2][:, self.free].T
        prior_pull = np.average(moves, axis=1, weights=self.patterns.count)
        return moves - prior_pull[:, None]

    def expected(self) -> Floats:
        """How many pairs should be seen 0 … R times."""
        shares = np.zeros((2, len(_Z), self.log_odds.shape[1] + 1))
        shares[:, :, 0] = 1
        for chance in np.moveaxis(self._chances[..., None], 2, 0):  # add one measurement at a time
            shares = shares * (1 - chance) + np.roll(shares, 1, axis=2) * chance
        return self.patterns.count.sum() * (np.array([1 - self.density, self.density]) @ (_WEIGHT @ shares))

    def fitted(self) -> "PatternModel":
        """The likeliest `odds`, searched for from the present ones."""
        start = self.odds.copy()
        for which, rate in self.given.items():
            start[which] = _centre_for(rate if which == ALPHA else 1 - rate, self.scatter[which])

        def moved(free: Floats) -> PatternModel:
            odds = start.copy()
            odds[self.free] = free
            return replace(self, odds=odds)

        # Steps are measured in standard errors, so that one tolerance serves networks of every size.
        first = start[self.free]
        root = np.linalg.cholesky(moved(first).covariance)

        def objective(step: Floats) -> tuple[float, Floats]:
            loss, gradient = moved(first + root @ step).loss()
            return loss, gradient @ root

        found = minimize(objective, 0 * first, jac=True, method="L-BFGS-B", options={"gtol": 1e-2, "ftol": 0})
        return moved(first + root @ found.x)


def _centre_for(chance: float, scatter: float) -> float:
    """The log-odds that average to this chance, once a normal amount is added to them."""
    chance = float(np.clip(chance, 1e-13, 1 - 1e-13))
    return float(brentq(lambda centre: _WEIGHT @ expit(centre + scatter * _Z) - chance, -80, 80))


def spread_of(rate: float, own: float, partner: float) -> float:
    """The spread, as in `ErrorRates`, if a node and its partner add these standard deviations to log-odds."""
    centre = _centre_for(rate, np.hypot(own, partner))
    by_node = expit(centre + np.add.outer(own * _Z, partner * _Z)) @ _WEIGHT
    return float(_WEIGHT @ (by_node - _WEIGHT @ by_node) ** 2 / (rate * (1 - rate)))
