"""The priors that are averaged over: what a degree distribution P may look like before the data are seen.

Each is a familiar shape for log P, plus a few directions in which it may bend, plus a random function. The
weights are the output of `python -m benchmarks.priors`: run it again after changing any shape. `shapes.py`
says what each field means, and docs/methods.md has the list.
"""

from dataclasses import dataclass, field

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.likelihood import Knots
from degrecon_core.estimators.bayes.shapes import (
    MIN_MEAN,
    DegreeAxis,
    LogNormal,
    Peak,
    PowerLaw,
    PreferentialAttachment,
    Regular,
    Shape,
    Smooth,
    WithIsolated,
)
from degrecon_core.estimators.bayes.truncation import listed_chance
from degrecon_core.estimators.observation import Observation

# More nodes can pin down more detail: a prior has this many directions to move in up to about 120 nodes,
# and gains some for each factor e beyond that.
_MIN_DIRECTIONS = 12
_MAX_DIRECTIONS = 40
_DIRECTIONS_PER_LOG_NODE = 5

SHAPES: dict[str, Shape] = {
    "power law": PowerLaw(weight=8, knee=0.3, roughness=0.6),
    "power law with a knee": PowerLaw(weight=1, knee=1, roughness=0.6),
    "jagged, nearly exponential": PowerLaw(weight=4, knee=3, roughness=1.0, jagged=True),
    "jagged with isolated nodes": PowerLaw(weight=0.5, knee=3, roughness=1.5, jagged=True, isolated=True),
    "log-normal": LogNormal(weight=1, roughness=0.3),
    "rough log-normal": LogNormal(weight=1, roughness=2),
    "log-normal with isolated nodes": WithIsolated(
        weight=1, others=LogNormal(roughness=0.7), share=0.55, share_sd=0.8
    ),
    "preferential attachment": PreferentialAttachment(weight=0.25, roughness=0.1),
    "preferential tree": PreferentialAttachment(weight=8, roughness=0.05, start=1, tilt=0.12),
    "random graph": Peak(weight=0.5, sharpness=1),
    "rough random graph": Peak(weight=0.5, sharpness=1, roughness=2, length=0.8),
    "wide rough peak": Peak(weight=0.25, sharpness=0.25, roughness=2, length=0.7),
    "narrow peak": Peak(weight=4, sharpness=4, roughness=0.5, length=0.5),
    "very narrow rough peak": Peak(weight=4, sharpness=8, roughness=2, length=0.35),
    "wide peak with hubs": Peak(weight=2, sharpness=0.3, roughness=0.3, length=1.8, hub_share=0.1),
    "very wide peak with few hubs": Peak(weight=0.5, sharpness=0.12, roughness=1.5, length=3, hub_share=0.01),
    "narrow peak with few hubs": Peak(weight=0.5, sharpness=8, roughness=1, length=0.35, hub_share=0.01),
    "peak with isolated nodes": WithIsolated(
        weight=0.25, others=Peak(sharpness=0.8, roughness=0.5, length=1.5, shift=1), share=0.3
    ),
    "regular at the mean": Regular(weight=0.25, nearest=0),
    "regular beside the mean": Regular(weight=1, nearest=1),
    "free on log k": Smooth(weight=1, scale="log", height=10, decay=1),
    "gentle on √k": Smooth(weight=0.5, scale="root", height=3, decay=1),
    "very smooth on √k": Smooth(weight=1, scale="root", height=10, decay=2),
    "wild on √k": Smooth(weight=1, scale="root", height=20, decay=0.7),
}


@dataclass(frozen=True, eq=False)
class Priors:
    """Under prior m, log P is ``offset[m] + θ @ basis[m]`` plus a constant, with θ ~ N(0, I)."""

    offset: Floats
    basis: Floats
    log_weight: Floats
    isolated: list[int] = field(default_factory=list)  # the priors that expect many nodes of degree 0


def priors_for(knots: Knots, observation: Observation) -> Priors:
    """All of `SHAPES` at the knots, scaled to this network."""
    axis = _degree_axis(knots, observation)
    weights, offsets, directions = zip(*(shape.prior(axis) for shape in SHAPES.values()), strict=True)
    basis = np.array([np.vstack(rows)[: axis.size] for rows in directions])
    # A shape gives the chance of one degree, and a knot stands for `width` degrees.
    # Where nodes are unseen, the prior is that of the listed ones.
    scale = knots.width * listed_chance(observation, knots.degree)
    isolated = [number for number, shape in enumerate(SHAPES.values()) if shape.isolated]
    return Priors(np.array(offsets) + np.log(scale), basis, np.log(weights), isolated)


def _degree_axis(knots: Knots, observation: Observation) -> DegreeAxis:
    """The knots as an axis, with the rough mean degree and a number of directions to suit its size."""
    size = _DIRECTIONS_PER_LOG_NODE * np.log(knots.count.sum()) - _MIN_DIRECTIONS
    size = int(np.clip(size, _MIN_DIRECTIONS, _MAX_DIRECTIONS))
    return DegreeAxis(
        knots.degree, knots.width, observation.degrees.partners, *_rough_mean(observation), size
    )


def _rough_mean(observation: Observation) -> tuple[float, float]:
    """The mean degree by moments and its standard error.

    Where that estimate is noisy, it is drawn towards a sparser network: this is its posterior mean, by
    quadrature over ±4 standard errors, under a prior that falls as 1 / √(1 + mean).
    """
    partners, z = observation.degrees.partners, np.linspace(-4, 4, 161)
    means = observation.typical_degree + z * min(observation.typical_error, partners)
    weight = np.exp(-(z**2) / 2) * ((means >= 0) & (means <= partners)) / np.sqrt(1 + np.abs(means))
    mean = np.average(means, weights=weight)
    error = np.average((means - mean) ** 2, weights=weight) ** 0.5
    return float(np.clip(mean, MIN_MEAN, partners - MIN_MEAN)), float(error)
