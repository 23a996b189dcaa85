"""The likelihood of repeated measurements: a latent class model of which of them saw each pair.

A pair is a link with probability ρ, the density, and otherwise absent. Measurement r reports a pair of
class c (absent or link) with probability

    p(c, r, z) = expit(intercept[c] + effect[c, r] + σ[c] · z),    z ~ N(0, 1),

independently of the other measurements, given z. So a pair with the detections y has the likelihood

    Σ_c P(c) · E_z Π_r p(c, r, z)^y[r] · (1 − p(c, r, z))^(1 − y[r]).

Without effects and with σ = 0 this is a mixture of Binomial(R, α) and Binomial(R, 1 − β) (Newman 2018, Nature
Physics 14, 542). The effects give each measurement its own rates (Dawid and Skene 1979, Applied Statistics
28, 20). The random effect z makes a pair's errors recur (Qu, Tan and Kutner 1996, Biometrics 52, 797).

An axis of length 2 is over the classes: absent pairs (`ALPHA`), then links (`BETA`).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.special import chdtrc, expit, kl_div, log_expit, softmax

from degrecon_core.arrays import Floats, Ints, Mask
from degrecon_core.model.network import Network, link_keys
from degrecon_core.model.rate_estimate import SightingsTest
from degrecon_core.model.replicates import seen_pairs

ALPHA, BETA, DENSITY = range(3)
NAMES = ("alpha", "beta", "density")
SIGNIFICANCE_LEVEL = 1e-3  # of each test against a simpler model; strict, as one analysis makes several

# Quadrature for the mean over a standard normal: the trapezoidal rule, out to 5 standard deviations.
NORMAL_NODES = np.linspace(-5, 5, 41)
NORMAL_WEIGHTS = softmax(-(NORMAL_NODES**2) / 2)
_EFFECT_PRIOR_SD = 1.5  # in log-odds. Assumed: two of them allow a measurement's odds a factor 20 either way


@dataclass(frozen=True, eq=False)
class DetectionPatterns:
    """The data: `count[p]` pairs were seen by just the measurements marked in `seen[p]`.

    Pattern 0 is "by none". `source`, `target` and `pattern` list the pairs that were seen at all.
    """

    seen: Mask
    count: Floats
    source: Ints
    target: Ints
    pattern: Ints
    directed: bool

    @property
    def repeats(self) -> int:
        return self.seen.shape[1]

    @cached_property
    def sightings(self) -> Ints:
        """How many measurements each pattern marks."""
        return self.seen.sum(axis=1)

    @property
    def count_by_sightings(self) -> Floats:
        """How many pairs were seen 0 … R times."""
        return np.bincount(self.sightings, self.count, self.repeats + 1).astype(float)

    def at_nodes(self, mode: str) -> tuple[Ints, Ints]:
        """The node whose degree each seen pair counts towards, and its pattern: twice if it is undirected."""
        if self.directed:
            return self.source if mode == "out" else self.target, self.pattern
        return np.r_[self.source, self.target], np.tile(self.pattern, 2)


def detection_patterns(aligned: Sequence[Network], n_pairs: int) -> DetectionPatterns:
    """The patterns that occur. `n_pairs` may count the pairs of nodes that were never seen."""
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
    return DetectionPatterns(seen, count, source, target, pattern[1:], aligned[0].directed)


class PatternTerms(NamedTuple):
    """For each pattern: its log-probability, the gradient of that in `params`, and P(link | pattern)."""

    log_probability: Floats
    score: Floats
    link_probability: Floats


@dataclass(frozen=True, eq=False)
class LatentClassModel:
    """The model of this module at one value of its parameters, with the data.

    Attributes
    ----------
    given
        A rate that is known, under `ALPHA` or `BETA`. It holds for every measurement, and is not fitted.
    params
        The two intercepts and the log-odds of the density; then each measurement's effect on absent pairs,
        and its effect on links. The effects are 0 unless the rates are `separate`.
    random_sd
        σ for absent pairs and for links. It is set from outside, and not fitted.
    """

    patterns: DetectionPatterns
    given: dict[int, float]
    params: Floats
    separate: bool = False
    random_sd: tuple[float, float] = (0.0, 0.0)

    @property
    def is_binomial_mixture(self) -> bool:
        """Whether all measurements and pairs share one α and β."""
        return not (self.separate or any(self.random_sd))

    @property
    def density(self) -> float:
        return float(expit(self.params[DENSITY]))

    @property
    def free(self) -> Mask:
        """Which of `params` are fitted."""
        unknown = [which not in self.given for which in (ALPHA, BETA)]
        return np.r_[unknown, True, np.repeat(unknown, self.patterns.repeats) & self.separate]

    @cached_property
    def log_odds(self) -> Floats:
        """2 × measurements: the log-odds of reporting a pair whose z is 0."""
        return self.params[:2, None] + self.params[3:].reshape(2, -1)

    @cached_property
    def _report_probability(self) -> Floats:
        """2 × quadrature nodes × measurements: p(c, r, z)."""
        return expit(self.log_odds[:, None] + np.outer(self.random_sd, NORMAL_NODES)[:, :, None])

    @property
    def rates(self) -> Floats:
        """2 × measurements: α and β, averaged over the pairs."""
        false, found = NORMAL_WEIGHTS @ self._report_probability
        return np.array([false, 1 - found])

    def integrate_random_effect(self, which: int, mean: float, sd: float) -> tuple[Floats, Floats]:
        """The part of a pattern's log-probability in class `which` that depends on its sightings s alone.

        It is log E[e^(s·u) · Π_r (1 − expit(log_odds[r] + u))] for u ~ N(mean, sd²) and s = 0 … R. The rest
        is the sum of `log_odds` over the measurements that saw the pair. Also returns, for each s, the
        posterior weights of the quadrature nodes.
        """
        effect, sightings = mean + sd * NORMAL_NODES, np.arange(self.patterns.repeats + 1)
        never = log_expit(-self.log_odds[which] - effect[:, None]).sum(axis=1)
        if sd == 0:  # exact, which matters when 10¹¹ pairs share a log-probability of nearly 0
            return never[0] + sightings * mean, np.tile(NORMAL_WEIGHTS, (len(sightings), 1))
        joint = np.log(NORMAL_WEIGHTS) + never + np.outer(sightings, effect)
        total = np.logaddexp.reduce(joint, axis=1)
        return total, np.exp(joint - total[:, None])

    @cached_property
    def terms(self) -> PatternTerms:
        """The likelihood, pattern by pattern."""
        seen, sightings = self.patterns.seen, self.patterns.sightings
        joint, residuals = [], []
        for which, sign in ((ALPHA, -1), (BETA, 1)):
            integral, weights = self.integrate_random_effect(which, 0, self.random_sd[which])
            log_prior = log_expit(sign * self.params[DENSITY])
            joint.append(log_prior + seen @ self.log_odds[which] + integral[sightings])
            residuals.append(seen - (weights @ self._report_probability[which])[sightings])
        link = expit(joint[BETA] - joint[ALPHA])
        false, found = (1 - link)[:, None] * residuals[ALPHA], link[:, None] * residuals[BETA]
        score = np.column_stack([false.sum(axis=1), found.sum(axis=1), link - self.density, false, found])
        return PatternTerms(np.logaddexp(*joint), score, link)

    def class_probability(self, which: int) -> Floats:
        """For each pattern, the posterior probability that a pair is absent (`ALPHA`), or a link (`BETA`)."""
        return self.terms.link_probability if which == BETA else 1 - self.terms.link_probability

    def penalised_loss(self) -> tuple[float, Floats]:
        """Minus the log posterior, and its gradient in the free parameters.

        The prior adds half an event each way to α, β and the density, which keeps them off 0 and 1, and is
        normal on the measurements' effects.
        """
        common, effects, count = self.params[:3], self.params[3:], self.patterns.count
        precision = 1 / _EFFECT_PRIOR_SD**2
        log_prior = ((log_expit(common) + log_expit(-common)).sum() - precision * effects @ effects) / 2
        gradient = count @ self.terms.score + np.r_[0.5 - expit(common), -precision * effects]
        return -float(count @ self.terms.log_probability + log_prior), -gradient[self.free]

    def fitted(self) -> "LatentClassModel":
        """The model at the minimum of `penalised_loss` that L-BFGS reaches from the present `params`."""
        start = self.params.copy()
        for which, rate in self.given.items():
            start[which] = intercept_for(rate if which == ALPHA else 1 - rate, self.random_sd[which])

        def at(free_params: Floats) -> LatentClassModel:
            params = start.copy()
            params[self.free] = free_params
            return replace(self, params=params)

        # Steps are measured in standard errors, so that one tolerance serves networks of every size.
        first = start[self.free]
        root = np.linalg.cholesky(at(first).covariance)

        def objective(step: Floats) -> tuple[float, Floats]:
            loss, gradient = at(first + root @ step).penalised_loss()
            return loss, gradient @ root

        found = minimize(objective, 0 * first, jac=True, method="L-BFGS-B", options={"gtol": 1e-2, "ftol": 0})
        return at(first + root @ found.x)

    @cached_property
    def covariance(self) -> Floats:
        """Of the free parameters: the inverse of Σ score · scoreᵀ over the pairs plus a prior precision."""
        score = self.terms.score[:, self.free]
        information = (score.T * self.patterns.count) @ score
        inverse = np.linalg.inv(information + np.diag(1 / _EFFECT_PRIOR_SD**2 + 1e-10 * np.diag(information)))
        return (inverse + inverse.T) / 2

    @property
    def variances(self) -> Floats:
        """Of the average α, the average β and the density, by the delta method."""
        return np.diag(self._jacobian @ self.covariance @ self._jacobian.T)

    @cached_property
    def influence(self) -> Floats:
        """3 × patterns: how far one pair moves the estimates of the average α, β and the density."""
        return self._influence_on(self._jacobian)

    def influence_by_measurement(self, which: int) -> Floats:
        """Measurements × patterns: how far one pair moves each measurement's own α, or β."""
        return self._influence_on(self._rate_jacobian(which))

    def _influence_on(self, jacobian: Floats) -> Floats:
        """The influence function, Jacobian · covariance · score, centred to take out the prior's pull."""
        influence = jacobian @ self.covariance @ self.terms.score[:, self.free].T
        return influence - np.average(influence, axis=1, weights=self.patterns.count)[:, None]

    @cached_property
    def _jacobian(self) -> Floats:
        """3 × free parameters: the gradients of the average α, the average β and the density."""
        of_density = self.density * (1 - self.density) * np.eye(len(self.params))[DENSITY, self.free]
        return np.array([*(self._rate_jacobian(which).mean(axis=0) for which in (ALPHA, BETA)), of_density])

    def _rate_jacobian(self, which: int) -> Floats:
        """Measurements × free parameters: the gradient of each one's α, or β."""
        repeats, p, unit = self.patterns.repeats, self._report_probability[which], np.eye(len(self.params))
        slope = NORMAL_WEIGHTS @ (p * (1 - p)) * (1 if which == ALPHA else -1)
        effects = 3 + which * repeats + np.arange(repeats)
        return slope[:, None] * (unit[which] + unit[effects])[:, self.free]

    def expected_by_sightings(self) -> Floats:
        """How many pairs the model expects to be seen 0 … R times: a mixture of Poisson-binomials."""
        pmf = np.zeros((2, len(NORMAL_NODES), self.patterns.repeats + 1))
        pmf[:, :, 0] = 1
        for p in np.moveaxis(self._report_probability[..., None], 2, 0):  # add one measurement at a time
            pmf = pmf * (1 - p) + np.roll(pmf, 1, axis=2) * p
        return self.patterns.count.sum() * np.array([1 - self.density, self.density]) @ (NORMAL_WEIGHTS @ pmf)

    def g_test(self) -> SightingsTest:
        """The test of fit G = 2 Σ observed · log(observed / expected), over the pairs seen 0 … R times.

        It has R degrees of freedom, less one for each of α, β and the density that was fitted. If that
        leaves none, G is 0 unless no rates at all can give these counts, and one is assumed.
        """
        observed, expected = self.patterns.count_by_sightings, self.expected_by_sightings()
        statistic = max(2 * float(kl_div(observed, expected + 1e-300).sum()), 0.0)
        df = max(self.spare_degrees_of_freedom, 1)
        return SightingsTest(statistic, df, float(chdtrc(df, statistic)))

    @property
    def spare_degrees_of_freedom(self) -> int:
        return self.patterns.repeats - 3 + len(self.given)


def intercept_for(probability: float, sd: float) -> float:
    """The log-odds x for which expit(x + sd · z) averages to `probability`, for a standard normal z."""
    target = float(np.clip(probability, 1e-13, 1 - 1e-13))
    return float(brentq(lambda x: NORMAL_WEIGHTS @ expit(x + sd * NORMAL_NODES) - target, -80, 80))
