"""One α and one β for all measurements and pairs, by maximum likelihood.

This is `LatentClassModel` without its effects and its prior. Its global maximum is the start of every richer
fit, and is the reported estimate if no richer one is called for. It may lie at a rate of exactly 0, so the
intervals come from the profile likelihood.

`params` here are the model's first three: the log-odds of α, of 1 − β and of the density.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import chdtrc, expit, gammaln, logit, xlogy

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import normal_reach
from degrecon_core.model.replicates import node_sightings
from degrecon_core.routes.repeats.likelihood import (
    ALPHA,
    BETA,
    DENSITY,
    NAMES,
    SIGNIFICANCE_LEVEL,
    DetectionPatterns,
    LatentClassModel,
)

_MAX_LOG_ODDS = 40.0  # stands for a probability of 1, which expit(40) is in floating point
_SIGN = np.array([1, -1, 1])  # times `params`: the log-odds of α, β and the density
_N_STARTS = 4  # of the search, since a mixture's likelihood can have several maxima
_FIT_TOLERANCE, _PROFILE_TOLERANCE = 1e-10, 1e-5  # of the deviance; an interval's end needs fewer digits


class SharedRatesDeviance:
    """The deviance of shared rates on `counts`, the numbers of pairs seen 0 … R times, and its minima."""

    def __init__(self, counts: Floats | Ints) -> None:
        self.counts = np.asarray(counts, dtype=float)
        self.repeats, self.n_pairs = len(counts) - 1, float(self.counts.sum())
        self.sightings = np.arange(self.repeats + 1.0)
        self.detected_share = float(self.counts @ self.sightings) / (self.repeats * self.n_pairs)
        # At shared rates, all patterns with s sightings are equally likely, so one stands for C(R, s).
        seen, no_pairs = np.tri(self.repeats + 1, self.repeats, -1, dtype=bool), np.empty(0, dtype=np.int64)
        self._patterns = DetectionPatterns(seen, self.counts, no_pairs, no_pairs, no_pairs, False)
        log_factorial = gammaln(self.sightings + 1)
        self._log_binomial = log_factorial[-1] - log_factorial - log_factorial[::-1]
        self._saturated = xlogy(self.counts, self.counts / self.n_pairs)

    def model(self, params: Floats, given: dict[int, float]) -> LatentClassModel:
        return LatentClassModel(self._patterns, given, np.append(params, np.zeros(2 * self.repeats)))

    def __call__(self, params: Floats) -> tuple[float, Floats]:
        """Twice the log-likelihood lost against the saturated model, and its gradient."""
        log_probability, score = self._terms(params)
        return 2 * float((self._saturated - self.counts * log_probability).sum()), -2 * score @ self.counts

    def _terms(self, params: Floats) -> tuple[Floats, Floats]:
        """The log-probability of 0 … R sightings, and its gradient, with a row a parameter."""
        terms = self.model(params, {}).terms
        return self._log_binomial + terms.log_probability, terms.score[:, :3].T

    def of_one_class(self) -> float:
        """The deviance if every pair is equally likely to be seen, as in unrelated random networks."""
        return self(_to_params([self.detected_share, 1 - self.detected_share, 0.5]))[0]

    def minimum(self, given: dict[int, float]) -> tuple[Floats, float]:
        """The maximum-likelihood `params` with 1 − β > α and any `given` rate held, and their deviance."""
        free = [i for i in range(3) if i not in given]
        cuts = np.unique(np.linspace(1, self.repeats, _N_STARTS).round())
        fits = [self._descend(self._start(cut, given), free, _FIT_TOLERANCE) for cut in cuts]
        params, deviance = min(fits, key=lambda fit: fit[1])
        for i in (ALPHA, BETA):  # the search approaches a maximum at a rate of 0, and never reaches it
            at_zero = np.where(np.arange(3) == i, -_SIGN * _MAX_LOG_ODDS, params)
            if i in free and self(at_zero)[0] <= deviance + 1e-7:
                params = at_zero
        return params, max(deviance, 0.0)

    def _start(self, cut: float, given: dict[int, float]) -> Floats:
        """The rates if just the pairs with `cut` or more sightings were links, moved off 0 and 1."""
        links = self.counts * (self.sightings >= cut)
        absent = self.counts - links
        events = np.array([absent @ self.sightings, links @ self.sightings[::-1], links.sum()])
        trials = np.array([absent.sum() * self.repeats, links.sum() * self.repeats, self.n_pairs])
        events += 0.1 * trials * [self.detected_share, 1 - self.detected_share, 0]
        rates = (events + 0.5) / (trials + 1)
        rates[list(given)] = list(given.values())
        return _to_params(np.minimum(rates, 1))

    def _descend(self, start: Floats, free: Sequence[int], tolerance: float) -> tuple[Floats, float]:
        """The local minimum over the `free` parameters, by L-BFGS-B, and its deviance."""
        log_odds = _SIGN * start  # of α and β themselves, for which 1 − β > α is an upper bound on each
        upper = np.full(3, _MAX_LOG_ODDS)
        for one, other in ((ALPHA, BETA), (BETA, ALPHA)):
            if other not in free:
                upper[one] = -log_odds[other]
        log_odds[free] = np.minimum(log_odds, np.maximum(upper - 0.1, -_MAX_LOG_ODDS))[free]
        log_probability, score = self._terms(_SIGN * log_odds)
        unit = 1 / np.sqrt(1 + self.n_pairs * score[free] ** 2 @ np.exp(log_probability))  # a standard error

        def objective(scaled: Floats) -> tuple[float, Floats]:
            log_odds[free] = scaled * unit
            deviance, gradient = self(_SIGN * log_odds)
            return deviance, (_SIGN * gradient)[free] * unit

        bounds = np.column_stack([-_MAX_LOG_ODDS / unit, upper[free] / unit])
        options = {"ftol": tolerance / 1e4, "gtol": tolerance * 100}
        found = minimize(objective, log_odds[free] / unit, jac=True, bounds=bounds, options=options)
        log_odds[free] = found.x * unit
        if len(free) == 3 and log_odds[ALPHA] + log_odds[BETA] > 0:  # the same fit, with its classes swapped
            log_odds = -log_odds[[BETA, ALPHA, DENSITY]]
        return _SIGN * log_odds, float(found.fun)

    def _off_the_boundary(self, params: Floats, free: Sequence[int]) -> Floats:
        """`params` with the free ones kept half an event from 0 and 1, where the score vanishes."""
        density = expit(params[DENSITY])
        trials = self.n_pairs * np.array([self.repeats * (1 - density), self.repeats * density, 1])
        limit = np.log(2 * trials + 2)
        return np.where(np.isin(range(3), free), np.clip(params, -limit, limit), params)

    def influence(self, params: Floats, free: Sequence[int]) -> tuple[Floats, Floats]:
        """How far one pair seen 0 … R times moves α, β and the density (a row each), and their variances.

        The influence is I⁻¹ · score, for the expected Fisher information I, on the scale of the rates.
        """
        params = self._off_the_boundary(params, free)
        log_probability, score = self._terms(params)
        expected, score = self.n_pairs * np.exp(log_probability), score[free]
        norm = np.sqrt(score**2 @ expected)[:, None] + 1e-150  # I is solved with a unit diagonal
        scaled = score / norm
        information = (scaled * expected) @ scaled.T + 1e-12 * np.eye(len(free))
        influence = np.zeros((3, self.repeats + 1))
        influence[free] = np.linalg.solve(information, scaled) / norm
        influence *= (_SIGN * expit(params) * expit(-params))[:, None]
        return influence, influence**2 @ expected

    def profile_interval(self, params: Floats, free: Sequence[int], which: int, rise: float) -> list[float]:
        """The ends of the range of one rate in which the profile deviance rises by less than `rise`."""
        least, start = self(params)[0], self._off_the_boundary(params, free)
        others = [i for i in free if i != which]
        known = {float(params[which]): -np.sqrt(rise)}

        def excess(value: float) -> float:
            """On the scale of √deviance, which is nearly linear in the parameter."""
            if value not in known:
                held = np.where(np.arange(3) == which, value, start)
                deviance = self._descend(held, others, _PROFILE_TOLERANCE)[1]
                known[value] = np.sqrt(max(deviance - least, 0)) - np.sqrt(rise)
            return known[value]

        slope = expit(start[which]) * expit(-start[which])
        wald_reach = np.clip(np.sqrt(rise * self.influence(params, free)[1][which]) / slope, 1e-9, 1)

        def end(direction: int) -> float:
            """Step outwards, ever further, until the root is bracketed."""
            inner, step = float(params[which]), 1.2 * wald_reach
            while abs(outer := start[which] + direction * step) < _MAX_LOG_ODDS:
                if direction * (outer - inner) > 0:
                    if excess(outer) > 0:
                        root = brentq(excess, inner, outer, xtol=wald_reach / 100)
                        return float(expit(_SIGN[which] * root))
                    inner = outer
                step *= 2.5
            return float(_SIGN[which] * direction > 0)

        return sorted([end(-1), end(1)])


def to_rates(params: Floats) -> Floats:
    """α, β and the density; exactly 0 or 1 at the ends of the parameters' range."""
    log_odds = _SIGN * params
    return np.where(np.abs(log_odds) < _MAX_LOG_ODDS - 1e-6, expit(log_odds), log_odds > 0)


def _to_params(rates: Floats | list[float]) -> Floats:
    return _SIGN * np.clip(logit(rates), -_MAX_LOG_ODDS, _MAX_LOG_ODDS)


@dataclass(frozen=True, eq=False)
class SharedRates:
    """The maximum-likelihood fit. The variances of α and β are multiplied by their `design_effects`."""

    deviance: SharedRatesDeviance
    model: LatentClassModel
    rates: ErrorRates
    design_effects: Floats

    def intervals(self, level: float) -> dict[str, Interval]:
        """Profile-likelihood intervals of the rates that were not given."""
        free, intervals = [i for i in range(3) if i not in self.model.given], {}
        for which, rate in ((ALPHA, self.rates.alpha), (BETA, self.rates.beta)):
            if which in free:
                rise = normal_reach(level) ** 2 * self.design_effects[which]
                low, high = self.deviance.profile_interval(self.model.params[:3], free, which, rise)
                intervals[NAMES[which]] = Interval(rate, min(low, rate), max(high, rate))
        return intervals


def fit_shared_rates(aligned: list[Network], counts: Floats, given: dict[int, float]) -> SharedRates:
    """Fit `counts`, the pairs seen 0 … R times. Refuses measurements that show no common network."""
    if counts.sum() in (counts[0], counts[-1]):
        raise InputError.of(
            "rates-uninformative",
            "The measurements have no links, or link every pair, so they cannot identify the rates. Check "
            "that they are the right files[[; if they hold scores, set {threshold}]].",
        )
    deviance = SharedRatesDeviance(counts)
    params, least = deviance.minimum({})
    if chdtrc(2, max(deviance.of_one_class() - least, 0)) > SIGNIFICANCE_LEVEL:
        raise InputError.of(
            "measurements-unrelated",
            "The measurements agree no more than unrelated networks would, so they cannot identify the "
            "rates. Check that they measure the same network and label its nodes the same way.",
        )
    if given:
        params = deviance.minimum(given)[0]
    influence, variances = deviance.influence(params, [i for i in range(3) if i not in given])
    design_effects = np.array([_design_effect(aligned, influence[which]) for which in (ALPHA, BETA)])
    alpha, beta = (given.get(which, float(to_rates(params)[which])) for which in (ALPHA, BETA))
    alpha_se, beta_se = np.minimum(np.sqrt(variances[:2] * design_effects), 0.5)
    rates = ErrorRates(alpha, beta, alpha_se=alpha_se, beta_se=beta_se)
    return SharedRates(deviance, deviance.model(params, given), rates, design_effects)


def _design_effect(aligned: list[Network], influence: Floats) -> float:
    """The factor, at least 1, by which errors that cluster at nodes raise the variance of a rate.

    It is a cluster-robust variance over the ordinary one, with a node's pairs as a cluster. Under even errors
    their influences are uncorrelated, so the square of their sum averages the sum of their squares.
    """
    modes, effect = ["out", "in"] if aligned[0].directed else ["out"], 1.0
    for mode in modes:
        table = node_sightings(aligned, mode).astype(float)
        totals, sum_of_squares = table @ influence, (table @ influence**2).sum()
        totals -= totals.sum() * table.sum(axis=1) / table.sum()  # their sum is not 0 if the best rate is 0
        if sum_of_squares > 1e-100:
            effect += max(totals @ totals / sum_of_squares - 1, 0) * 2 / len(modes)  # a pair has two ends
    return effect
