"""The priors that are averaged over: what a degree distribution may look like before the data are seen.

Each is a familiar shape for log P, plus a few directions in which it may bend and a random wobble. The
weights were chosen for a low W1 over simulated and public networks; docs/methods.md has the list.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaln

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.knots import Knots
from degrecon_core.estimators.measurement import Measurement

Prior = tuple[float, Floats, list[Floats]]  # weight, log P, and the directions in which log P may move


@dataclass(frozen=True, eq=False)
class Priors:
    """Under prior m, log P is ``offset[m] + θ @ basis[m]`` plus a constant, with θ ~ N(0, I)."""

    offset: Floats
    basis: Floats
    log_weight: Floats


@dataclass(frozen=True, eq=False)
class _Axis:
    """The degrees `k`, each standing for `width` degrees, and a rough `mean` ± `doubt` to set the scale."""

    k: Floats
    width: Floats
    partners: int
    mean: float
    doubt: float
    size: int

    @cached_property
    def log(self) -> Floats:
        return np.log(np.maximum(self.k, 0.5) / self.mean)

    @cached_property
    def deviation(self) -> float:
        """The standard deviation of the degrees of a random graph."""
        return float(np.sqrt(self.mean * (1 - self.mean / self.partners)))

    @cached_property
    def binomial(self) -> Floats:
        """The log P of a random graph, up to a constant."""
        odds = self.mean / (self.partners - self.mean)
        log_p = self.k * np.log(odds) - betaln(self.k + 1, self.partners - self.k + 1)
        return log_p - log_p.max()

    @cached_property
    def on_log(self) -> tuple[Floats, Floats]:
        return self._waves(np.log1p(self.k))

    @cached_property
    def on_root(self) -> tuple[Floats, Floats]:
        """Waves on the scale where every binomial peak has a standard deviation of 1."""
        angle = np.arcsin(np.sqrt((self.k + 0.375) / (self.partners + 0.75)))
        return self._waves(2 * self.partners**0.5 * angle)

    def _waves(self, x: Floats) -> tuple[Floats, Floats]:
        frequency = np.pi * np.arange(1, self.size + 1)[:, None] / max(x[-1] - x[0], 1e-6)
        return np.cos(frequency * (x - x[0])), frequency


def priors_for(knots: Knots, measurement: Measurement) -> Priors:
    """All priors, at the knots. Larger networks get more directions to move in."""
    size = int(np.clip(5 * np.log(knots.count.sum()) - 12, 12, 40))
    axis = _Axis(knots.degree, knots.width, measurement.degrees.partners, *_rough_mean(measurement), size)
    priors = [*_heavy_tails(axis), *_grown(axis), *_peaks(axis), *_regular(axis), *_free(axis)]
    weights, offsets, directions = zip(*priors, strict=True)
    basis = np.array([np.vstack(rows)[:size] for rows in directions])
    return Priors(np.array(offsets) + np.log(knots.width), basis, np.log(weights))


def _rough_mean(measurement: Measurement) -> tuple[float, float]:
    """The mean degree by moments, drawn towards a sparser network as far as its error leaves room."""
    partners, z = measurement.degrees.partners, np.linspace(-4, 4, 161)
    means = measurement.typical_degree + z * min(measurement.typical_error, partners)
    weight = np.exp(-(z**2) / 2) * ((means >= 0) & (means <= partners)) / np.sqrt(1 + np.abs(means))
    mean = np.average(means, weights=weight)
    doubt = np.average((means - mean) ** 2, weights=weight) ** 0.5
    return float(np.clip(mean, 0.3, partners - 0.3)), float(doubt)


def _wobble(waves: tuple[Floats, Floats], height: float, length: float, smoothness: float) -> Floats:
    """A Matérn-like random function of about this height and correlation length."""
    cosines, frequency = waves
    spectrum = (1 + (frequency * length) ** 2) ** -(smoothness + 0.5) * 2 * length * frequency[0] / np.pi
    return height * np.sqrt(spectrum) * cosines


def _heavy_tails(axis: _Axis) -> Iterator[Prior]:
    """Power laws that flatten below a knee, as in most measured networks. Edge lists have no degree 0."""
    zero = (axis.k == 0) * 1.0
    for weight, knee, isolated, height, smoothness in (
        (32, 0.3, False, 0.6, 1.5),
        (4, 1, False, 0.6, 1.5),
        (8, 3, False, 1.0, 0.5),
        (1, 1, True, 0.6, 1.5),
        (0.5, 3, True, 1.5, 0.5),
    ):
        tail = np.log(axis.k / axis.mean + knee)
        bends = [axis.log * 0.4, tail * (0.4 + 0.3 * knee), zero * 2.5 * isolated]
        log_p = -(2 + knee) * tail - zero * (1 if isolated else 7)
        yield weight, log_p, [*bends, _wobble(axis.on_log, height, 1, smoothness)]
    for weight, curve, height in ((1, 1.8, 0.3), (1, 1.8, 2)):
        bends = [axis.log * (0.6 + 0.4 * curve**0.5), axis.log**2 * (0.05 + 0.15 * curve)]
        log_p = -1.5 * axis.log - curve * axis.log**2 / 2 - 7 * zero
        yield weight, log_p, [*bends, _wobble(axis.on_log, height, 1, 1.5)]


def _grown(axis: _Axis) -> Iterator[Prior]:
    """Preferential attachment: a power law that starts abruptly at half the mean degree."""
    short = np.maximum(max(round(axis.mean / 2), 2) - axis.k, 0)
    log_p = -3 * np.log1p(axis.k + short) - 5 * (short > 0) - 2 * short
    yield 2, log_p, [axis.log * 0.3, _wobble(axis.on_log, 0.1, 1, 1.5)]


def _peaks(axis: _Axis) -> Iterator[Prior]:
    """A random graph's binomial raised to a power, so narrower or wider; some with a share of hubs."""
    hubs = -2 * np.log1p(axis.k / axis.mean)
    hubs -= np.log(np.exp(hubs) @ axis.width)
    move = (axis.k - axis.mean) * np.hypot(0.6 * axis.deviation, 2 * axis.doubt) / axis.deviation**2
    for weight, power, height, length, hub_share in (
        (0.5, 1, 0, 1, 0),
        (0.5, 1, 2, 0.8, 0),
        (1, 0.25, 2, 0.7, 0),
        (2, 4, 0.5, 0.5, 0),
        (2, 8, 2, 0.35, 0),
        (2, 0.3, 0.3, 1.8, 0.1),
        (0.5, 0.12, 1.5, 3, 0.01),
        (0.5, 8, 1, 0.35, 0.01),
    ):
        peak = power * axis.binomial
        peak -= np.log(np.exp(peak) @ axis.width)
        log_p = np.logaddexp(peak, hubs + np.log(hub_share)) if hub_share else peak
        inside = np.exp(peak - log_p)
        widen = (0.25 if height else 0.05) * (power * axis.binomial + 0.5)
        bends = [inside * power * move, inside * widen, (1 - inside) * 1.2, (1 - inside) * axis.log * 0.7]
        yield weight, log_p, [*bends, inside * _wobble(axis.on_root, height, length, 2.5)]


def _regular(axis: _Axis) -> Iterator[Prior]:
    """Every node has the same degree."""
    for knot in np.argsort(np.abs(axis.k - axis.mean))[[0, min(1, len(axis.k) - 1)]]:
        weight = 0.25 * min(1, axis.width[knot] / np.hypot(axis.deviation, 3 * axis.doubt))
        yield weight, -40.0 * (axis.k != axis.k[knot]), [np.zeros((axis.size, len(axis.k)))]


def _free(axis: _Axis) -> Iterator[Prior]:
    """No shape at all, only more or less smoothness. These take over when the data are plentiful."""
    order = np.arange(1, axis.size + 1)[:, None]
    for weight, waves, height, decay in (
        (2, axis.on_log, 10, 1),
        (0.5, axis.on_root, 3, 1),
        (0.5, axis.on_root, 10, 2),
        (0.5, axis.on_root, 20, 0.7),
    ):
        yield weight, -np.log1p(axis.k), [height * waves[0] / order**decay]
