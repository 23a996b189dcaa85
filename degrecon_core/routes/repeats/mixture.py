"""Sightings of a pair in R measurements: Binomial(R, α) if it is absent, Binomial(R, 1 − β) if linked.

Parameters travel as the log-odds of (α, β, density).
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import expit, gammaln, log_expit, logit, xlogy

from degrecon_core.arrays import Floats, Ints

ALPHA, BETA, DENSITY = range(3)
NAMES = ("alpha", "beta", "density")
_FAR = 40.0  # log-odds that stand for a rate of 0 or 1


class Mixture:
    """The likelihood of `counts`: how many pairs were seen 0, 1, … R times."""

    def __init__(self, counts: Ints) -> None:
        self.counts = np.asarray(counts, dtype=float)
        self.runs, self.pairs = len(counts) - 1, float(self.counts.sum())
        self.seen = np.arange(self.runs + 1.0)
        self.unseen = self.runs - self.seen
        self.detected = float(self.counts @ self.seen) / (self.runs * self.pairs)
        self._log_ways = gammaln(self.runs + 1) - gammaln(self.seen + 1) - gammaln(self.unseen + 1)
        self._saturated = xlogy(self.counts, self.counts / self.pairs)

    def terms(self, odds: Floats) -> tuple[Floats, Floats]:
        """For each number of sightings: its log-probability, and that one's gradient (a row a parameter)."""
        yes, no = log_expit(odds), log_expit(-odds)
        absent = no[DENSITY] + self.seen * yes[ALPHA] + self.unseen * no[ALPHA]
        linked = yes[DENSITY] + self.seen * no[BETA] + self.unseen * yes[BETA]
        is_linked, (alpha, beta, density) = expit(linked - absent), np.exp(yes)
        false = expit(absent - linked) * (self.seen - self.runs * alpha)
        score = np.array([false, is_linked * (self.unseen - self.runs * beta), is_linked - density])
        return self._log_ways + np.logaddexp(absent, linked), score

    def deviance(self, odds: Floats) -> tuple[float, Floats]:
        """Twice the log-likelihood lost against a perfect fit, and its gradient."""
        log_chance, score = self.terms(odds)
        return 2 * float((self._saturated - self.counts * log_chance).sum()), -2 * score @ self.counts

    def noise_deviance(self) -> float:
        """The deviance if every pair has the same chance to be seen: no network beneath the measurements."""
        return self.deviance(_log_odds([self.detected, 1 - self.detected, 0.5]))[0]

    def fit(self, given: dict[int, float]) -> tuple[Floats, float]:
        """The best parameters with 1 − β > α and some held at `given` rates, and their deviance."""
        free = [i for i in range(3) if i not in given]
        fits = []
        for cut in np.unique(np.linspace(1, self.runs, 4).round()):  # start: seen `cut` times means linked
            linked = self.counts * (self.seen >= cut)
            absent = self.counts - linked
            errors = np.array([absent @ self.seen, linked @ self.unseen, linked.sum()])
            trials = np.array([absent.sum() * self.runs, linked.sum() * self.runs, self.pairs])
            start = (errors + 0.1 * trials * [self.detected, 1 - self.detected, 0] + 0.5) / (trials + 1)
            start[list(given)] = list(given.values())
            fits.append(self._maximise(_log_odds(np.minimum(start, 1)), free, 1e-10))
        odds, deviance = min(fits, key=lambda fit: fit[1])
        for i in (ALPHA, BETA):  # a maximum at a rate of 0 is approached, never reached
            at_zero = np.where(np.arange(3) == i, -_FAR, odds)
            if i in free and self.deviance(at_zero)[0] <= deviance + 1e-7:
                odds = at_zero
        return odds, max(deviance, 0.0)

    def inside(self, odds: Floats, free: Sequence[int]) -> Floats:
        """The parameters with the free ones kept half an event from 0 and 1, where gradients vanish."""
        density = expit(odds[DENSITY])
        trials = self.pairs * np.array([self.runs * (1 - density), self.runs * density, 1])
        limit = np.log(2 * trials + 2)
        return np.where(np.isin(range(3), free), np.clip(odds, -limit, limit), odds)

    def influence(self, odds: Floats, free: Sequence[int]) -> tuple[Floats, Floats]:
        """How far one pair seen 0…R times moves each rate (a row a rate), and the rates' variances."""
        odds = self.inside(odds, free)
        log_chance, score = self.terms(odds)
        weight, score = self.pairs * np.exp(log_chance), score[free]
        size = np.sqrt(score**2 @ weight)[:, None] + 1e-150
        moves = np.zeros((3, self.runs + 1))
        scaled = score / size
        moves[free] = np.linalg.solve((scaled * weight) @ scaled.T + 1e-12 * np.eye(len(free)), scaled) / size
        moves *= (expit(odds) * expit(-odds))[:, None]
        return moves, moves**2 @ weight

    def profile(self, odds: Floats, free: Sequence[int], which: int, rise: float) -> tuple[float, float]:
        """The range of one rate within which the deviance, refitted, rises by less than `rise`."""
        best, start = self.deviance(odds)[0], self.inside(odds, free)
        others = [i for i in free if i != which]
        known = {float(odds[which]): -np.sqrt(rise)}

        def excess(value: float) -> float:
            if value not in known:
                deviance = self._maximise(np.where(np.arange(3) == which, value, start), others, 1e-5)[1]
                known[value] = np.sqrt(max(deviance - best, 0)) - np.sqrt(rise)
            return known[value]

        slope = expit(start[which]) * expit(-start[which])
        guess = np.clip(np.sqrt(rise * self.influence(odds, free)[1][which]) / slope, 1e-9, 1)

        def end(sign: int) -> float:
            inner, step = float(odds[which]), 1.2 * guess
            while abs(outer := start[which] + sign * step) < _FAR:
                if sign * (outer - inner) > 0:
                    if excess(outer) > 0:
                        return float(expit(brentq(excess, inner, outer, xtol=guess / 100)))
                    inner = outer
                step *= 2.5
            return float(sign > 0)

        return end(-1), end(1)

    def _maximise(self, start: Floats, free: Sequence[int], tolerance: float) -> tuple[Floats, float]:
        odds = start.copy()
        top = np.full(3, _FAR)
        for one, other in ((ALPHA, BETA), (BETA, ALPHA)):
            if other not in free:
                top[one] = -odds[other]  # 1 − β > α
        odds[free] = np.minimum(odds, np.maximum(top - 0.1, -_FAR))[free]
        log_chance, score = self.terms(odds)
        unit = 1 / np.sqrt(1 + self.pairs * score[free] ** 2 @ np.exp(log_chance))  # about a standard error

        def objective(scaled: Floats) -> tuple[float, Floats]:
            odds[free] = scaled * unit
            deviance, gradient = self.deviance(odds)
            return deviance, gradient[free] * unit

        bounds = np.column_stack([-_FAR / unit, top[free] / unit])
        options = {"ftol": tolerance / 1e4, "gtol": tolerance * 100}
        found = minimize(objective, odds[free] / unit, jac=True, bounds=bounds, options=options)
        odds[free] = found.x * unit
        if len(free) == 3 and odds[ALPHA] + odds[BETA] > 0:  # the same fit, with links and gaps swapped
            odds = -odds[[BETA, ALPHA, DENSITY]]
        return odds, float(found.fun)


def as_rates(odds: Floats) -> Floats:
    """Log-odds as rates, exactly 0 or 1 at the far ends."""
    return np.where(np.abs(odds) < _FAR - 1e-6, expit(odds), odds > 0)


def _log_odds(rates: Floats | list[float]) -> Floats:
    return np.clip(logit(rates), -_FAR, _FAR)
