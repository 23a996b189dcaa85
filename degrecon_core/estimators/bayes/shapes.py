"""The families of priors. Each turns a few named settings into a mean for log P and ways to bend it.

A prior is Gaussian: log P = mean + Σ θ_j · direction_j, with standard normal θ. `DegreeAxis` has the curves
from which means and directions are built.

Sizes are in units of log P: a direction of size s multiplies P by about e^±s. The defaults were chosen
by trial, on simulated and public networks.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import betaln, logit

from degrecon_core.arrays import Floats

MIN_MEAN = 0.3  # the shapes divide by the mean degree, so it is kept this far from 0 and from the top

# Matérn smoothness of a random function.
_JAGGED = 0.5  # continuous only
_SMOOTH = 1.5  # differentiable once
_VERY_SMOOTH = 2.5  # differentiable twice
_ZERO_DEGREE_PENALTY = 7  # P(0) falls a thousandfold: most published networks list no isolated node
_IMPOSSIBLE_PENALTY = 40.0  # lowers a chance to nothing, and keeps its log finite


class Cosines(NamedTuple):
    """Cosines of rising frequency over some scale of the degrees, a row each."""

    values: Floats
    frequency: Floats

    def gaussian_process(self, height: float, length: float, smoothness: float) -> Floats:
        """Directions that, with standard normal weights, add up to a random function.

        Its standard deviation is about `height` and its correlation length `length`. Each cosine is scaled
        by the Matérn spectrum of this `smoothness`, as in Solin and Särkkä (2020, Stat. Comput. 30, 419).
        """
        decay = (1 + (self.frequency * length) ** 2) ** -(smoothness + 0.5)
        return height * np.sqrt(decay * 2 * length * self.frequency[0] / np.pi) * self.values


@dataclass(frozen=True, eq=False)
class DegreeAxis:
    """The degrees `k`, each standing for `width` degrees out of 0 … `partners`.

    A rough `mean` degree, with its `standard_error`, sets the scale. A prior has `size` directions.
    """

    k: Floats
    width: Floats
    partners: int
    mean: float
    standard_error: float
    size: int

    @cached_property
    def log(self) -> Floats:
        """log(k / mean), with degree 0 taken as ½."""
        return np.log(np.maximum(self.k, 0.5) / self.mean)

    @cached_property
    def zero(self) -> Floats:
        """1 at degree 0, and 0 elsewhere."""
        return (self.k == 0).astype(float)

    @cached_property
    def binomial_sd(self) -> float:
        """The standard deviation of the degrees of a random graph."""
        return float(np.sqrt(self.mean * (1 - self.mean / self.partners)))

    @cached_property
    def binomial(self) -> Floats:
        """The log P of a random graph, up to a constant."""
        odds = self.mean / (self.partners - self.mean)
        log_p = self.k * np.log(odds) - betaln(self.k + 1, self.partners - self.k + 1)
        return log_p - log_p.max()

    @cached_property
    def on_log(self) -> Cosines:
        return self._cosines(np.log1p(self.k))

    @cached_property
    def on_root(self) -> Cosines:
        """On the scale where every binomial has a standard deviation of 1 (Anscombe 1948, Biometrika 35)."""
        angle = np.arcsin(np.sqrt((self.k + 3 / 8) / (self.partners + 3 / 4)))
        return self._cosines(2 * self.partners**0.5 * angle)

    def normalised(self, log_p: Floats) -> Floats:
        """The same shape, with chances that sum to 1 over all degrees."""
        return log_p - np.log(np.exp(log_p) @ self.width)

    def without_isolated(self, share: float) -> "DegreeAxis":
        """The axis of the other nodes, if this share of all nodes has degree 0."""
        return replace(self, mean=min(self.mean / (1 - share), self.partners - MIN_MEAN))

    def _cosines(self, x: Floats) -> Cosines:
        frequency = np.pi * np.arange(1, self.size + 1)[:, None] / max(x[-1] - x[0], 1e-6)
        return Cosines(np.cos(frequency * (x - x[0])), frequency)


class Prior(NamedTuple):
    """A weight, log P up to a constant, and the directions in which log P may move."""

    weight: float
    log_p: Floats
    directions: list[Floats]


@dataclass(frozen=True, kw_only=True)
class Shape(ABC):
    """A family of priors. `weight` is the shape's prior probability, on any scale that all shapes share."""

    weight: float = 1
    isolated: bool = False  # whether the shape is there for networks with many nodes of degree 0

    @abstractmethod
    def prior(self, axis: DegreeAxis) -> Prior: ...


@dataclass(frozen=True, kw_only=True)
class PowerLaw(Shape):
    """P ∝ (k / mean + knee)^−(2 + knee): a power law that flattens below a knee, as most real networks do."""

    knee: float  # in mean degrees; the higher it is, the nearer the shape comes to an exponential
    roughness: float  # the size of the random function, which varies over a factor e in degree
    jagged: bool = False  # whether that function has corners
    tilt: float = 0.4  # how far the exponent may move over all degrees
    tail_tilt: float = 0.4  # and above the knee alone,
    tail_tilt_per_knee: float = 0.3  # which grows with the knee
    isolated_dip: float = 1  # if isolated nodes are expected: how far P(0) lies below the curve,
    isolated_sd: float = 2.5  # and how far it may move alone

    def prior(self, axis: DegreeAxis) -> Prior:
        tail = np.log(axis.k / axis.mean + self.knee)
        dip, zero_sd = (self.isolated_dip, self.isolated_sd) if self.isolated else (_ZERO_DEGREE_PENALTY, 0)
        directions = [
            axis.log * self.tilt,
            tail * (self.tail_tilt + self.tail_tilt_per_knee * self.knee),
            axis.zero * zero_sd,
            axis.on_log.gaussian_process(self.roughness, 1, _JAGGED if self.jagged else _SMOOTH),
        ]
        return Prior(self.weight, -(2 + self.knee) * tail - axis.zero * dip, directions)


@dataclass(frozen=True, kw_only=True)
class LogNormal(Shape):
    """log k is normal, with a mean that makes the mean degree about right."""

    roughness: float
    precision: float = 1.8  # 1 / the variance of log k
    tilt: float = 0.6 + 0.4 * 1.8**0.5  # moves the peak
    bend: float = 0.05 + 0.15 * 1.8  # widens or narrows it

    def prior(self, axis: DegreeAxis) -> Prior:
        # Of the slope −1.5, −1 turns a density in log k into one in k, and −½ centres the mean.
        log_p = -1.5 * axis.log - self.precision * axis.log**2 / 2 - _ZERO_DEGREE_PENALTY * axis.zero
        noise = axis.on_log.gaussian_process(self.roughness, 1, _SMOOTH)
        return Prior(self.weight, log_p, [axis.log * self.tilt, axis.log**2 * self.bend, noise])


@dataclass(frozen=True, kw_only=True)
class PreferentialAttachment(Shape):
    """P ∝ k^−3, starting abruptly at half the mean degree (Barabási and Albert 1999, Science 286, 509)."""

    roughness: float
    start: int | None = None  # the lowest degree, if it does not follow the mean; 1 makes a tree
    tilt: float = 0.3  # how far the exponent may move
    cliff: float = 5  # the drop in log P just below the start,
    slope: float = 2  # and for each degree below it

    def prior(self, axis: DegreeAxis) -> Prior:
        start = max(round(axis.mean / 2), 2) if self.start is None else self.start
        short = np.maximum(start - axis.k, 0)  # degrees below the start
        log_p = -3 * np.log1p(axis.k + short) - self.cliff * (short > 0) - self.slope * short
        noise = axis.on_log.gaussian_process(self.roughness, 1, _SMOOTH)
        return Prior(self.weight, log_p, [axis.log * self.tilt, noise])


@dataclass(frozen=True, kw_only=True)
class Peak(Shape):
    """A random graph's binomial made narrower or wider, perhaps mixed with hubs whose P falls as k^−2."""

    sharpness: float  # the power of the binomial: it divides the variance
    roughness: float = 0  # the size of the random function,
    length: float = 1  # and its correlation length, in standard deviations of a random graph
    hub_share: float = 0
    shift: float = 0.6  # how far the peak may move, in the same unit, beyond the mean's own error
    hub_share_sd: float = 1.2  # how far the log of the hubs' share may move,
    hub_tilt: float = 0.7  # and their exponent

    def prior(self, axis: DegreeAxis) -> Prior:
        log_p = peak = axis.normalised(self.sharpness * axis.binomial)
        if self.hub_share:
            hubs = axis.normalised(-2 * np.log1p(axis.k / axis.mean))
            log_p = np.logaddexp(peak, hubs + np.log(self.hub_share))
        inside = np.exp(peak - log_p)  # the share of each degree's nodes that belong to the peak
        # Adding a line to the log of a normal curve moves it; adding a parabola changes its width.
        shift_sd = np.hypot(self.shift * axis.binomial_sd, 2 * axis.standard_error)
        move = (axis.k - axis.mean) * shift_sd / axis.binomial_sd**2
        widening = 0.25 if self.roughness else 0.05  # a pure random graph keeps nearly its own width
        directions = [
            inside * self.sharpness * move,
            inside * (widening * (self.sharpness * axis.binomial + 0.5)),
            (1 - inside) * self.hub_share_sd,
            (1 - inside) * axis.log * self.hub_tilt,
            inside * axis.on_root.gaussian_process(self.roughness, self.length, _VERY_SMOOTH),
        ]
        return Prior(self.weight, log_p, directions)


@dataclass(frozen=True, kw_only=True)
class Regular(Shape):
    """Every node has the same degree."""

    nearest: int  # which degree: 0 is the one nearest to the mean, 1 the next

    def prior(self, axis: DegreeAxis) -> Prior:
        knot = np.argsort(np.abs(axis.k - axis.mean))[min(self.nearest, len(axis.k) - 1)]
        # The degree was picked by looking at the data, so it gets only its share of those it could have been.
        share = min(1, axis.width[knot] / np.hypot(axis.binomial_sd, 3 * axis.standard_error))
        rigid = np.zeros((axis.size, len(axis.k)))
        return Prior(self.weight * share, -_IMPOSSIBLE_PENALTY * (axis.k != axis.k[knot]), [rigid])


@dataclass(frozen=True, kw_only=True)
class Smooth(Shape):
    """No shape at all, only more or less smoothness. These take over when the data are plentiful."""

    scale: Literal["log", "root"]  # of the degrees, on which the function is smooth
    height: float  # the size of the slowest cosine
    decay: float  # cosine j has the size height / j^decay

    def prior(self, axis: DegreeAxis) -> Prior:
        cosines = axis.on_log if self.scale == "log" else axis.on_root
        order = np.arange(1, axis.size + 1)[:, None]
        return Prior(self.weight, -np.log1p(axis.k), [self.height * cosines.values / order**self.decay])


@dataclass(frozen=True, kw_only=True)
class WithIsolated(Shape):
    """A share of the nodes take no part, and have degree 0. The others follow another shape."""

    isolated: bool = True
    others: Shape  # its weight is ignored
    share: float
    share_sd: float = 1  # how far the log of the odds of that share may move

    def prior(self, axis: DegreeAxis) -> Prior:
        others = self.others.prior(axis.without_isolated(self.share))
        active = axis.normalised(others.log_p)
        log_p = np.where(axis.zero, np.logaddexp(active, logit(self.share)), active)
        inside = np.exp(active - log_p)  # the share of each degree's nodes that take part
        # Centred, the other shape's directions move nodes among its own degrees and leave the share alone.
        rows = np.vstack(others.directions)
        centred = rows - (rows @ (np.exp(active) * axis.width))[:, None]
        return Prior(self.weight, log_p, [(1 - inside) * self.share_sd, inside * centred])
