"""The posterior of the degrees from tests of pairs, pooled over what the tests' null and links may be."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.histograms import draw_histograms
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.routes.correlations.ratios import from_ratios
from degrecon_core.routes.correlations.two_groups import TwoGroups

_MODELS = 16  # the outermost then stand at 3 % and 97 %, where a 90 % band ends
_THINNING = 8  # each model keeps one in so many of its draws
_CERTAIN = 1e15  # no likelihood ratio is taken to be more extreme
_LARGEST_ERROR = 0.5  # beyond this, scaling the degrees no longer stands for an error in their mean
_UNLIKELY = 1e-3  # expected nodes, in a tail that is not listed


class PooledPosterior(Posterior):
    """Each of several draws of `groups` gives likelihood ratios, and so a posterior. All count equally.

    `counts[i, b]` of node i's pairs lie in bin b of `groups`; a last column has those that were not tested.
    `observation` is the network at some cut. It names the nodes, and has no part in the estimate.
    """

    def __init__(
        self, observation: Observation, groups: TwoGroups, counts: Floats, progress: Callable[[float], object]
    ) -> None:
        self.observation, self.members = observation, list[Draws]()
        groups = groups.at_likeliest_density()
        by_links = np.argsort(groups.n_links)  # the models are spread evenly over this order
        for done, draws in enumerate(np.array_split(by_links, _MODELS), 1):
            self.members.append(_given(groups, draws[len(draws) // 2], counts, observation.undirected))
            progress(done / _MODELS)
        self.degree = np.arange(max(member.likelihood.cells.start[-1] for member in self.members) + 1)

    def estimate(self) -> Distribution:
        """The histogram whose CDF is the posterior median, as in `Draws.estimate`."""
        running = np.vstack([self._spread(each, each.expected) for each in self.members]).cumsum(axis=1)
        n = self.observation.degrees.n_nodes
        nodes = np.diff(np.median(running, axis=0).round(), prepend=0)
        first, last = np.searchsorted(running.mean(axis=0), [_UNLIKELY, n - _UNLIKELY])
        return Distribution(self.degree[first : last + 1], nodes[first : last + 1] / n)

    def histograms(self) -> Histograms:
        parts = [draw_histograms(member) for member in self.members]
        pairs = zip(self.members, parts, strict=True)
        nodes = np.vstack([self._spread(member, np.diff(part.running)) for member, part in pairs])
        offset, slope, dither = np.hstack([(part.offset, part.slope, part.dither) for part in parts])
        running = np.cumulative_sum(nodes, axis=1, include_initial=True)
        return Histograms(self.degree, running, offset, slope, dither, self.observation.degrees.partners)

    def node_table(self) -> pd.DataFrame:
        data, running = self.observation.degrees, self._nodes.cumsum(axis=1)
        low, high = ((running < share).sum(axis=1) for share in (0.05, 0.95))
        mean = np.clip((self._nodes @ self.degree).round(9), low, high)
        return pd.DataFrame(
            {"observed": data.sequence, "estimate": mean, "low": low, "high": high}, data.names
        )

    def at_least(self, degree: float) -> Floats:
        return self._nodes[:, self.degree >= degree].sum(axis=1).round(12).clip(0, 1)

    @cached_property
    def _nodes(self) -> Floats:
        """Nodes × degrees: each node's posterior."""
        return reduce(np.add, (self._spread(each, each.rows.toarray()) for each in self.members)) / _MODELS

    def _spread(self, member: Draws, by_cell: Floats) -> Floats:
        """From a column for each of a member's cells to a column for each degree."""
        by_degree = np.zeros((len(by_cell), len(self.degree)))
        by_degree[:, member.likelihood.cells.start[: by_cell.shape[1]]] = by_cell
        return by_degree


def _given(groups: TwoGroups, draw: int, counts: Floats, undirected: bool) -> Draws:
    """The posterior, were this draw's null and effects the true ones. It finds the density afresh."""
    null, link = (chance[draw] for chance in groups.in_bins)
    ratios = np.append(link / null, 1).clip(1 / _CERTAIN, _CERTAIN)  # an untested pair favours neither
    if groups.n_links[draw] < 0.5:  # no link at all, which no prior of the degrees can express
        ratios = np.full(len(ratios), 1 / _CERTAIN)
    density = groups.density[draw]
    linked = density * ratios / (1 - density + density * ratios)
    # The priors take their scale from an observation: here, an exact one of each node's expected degree.
    # A standard error in its β scales all degrees together.
    degrees = replace(from_sequence((counts @ linked).round()), partners=int(counts[0].sum()))
    error = _shared_error(counts.sum(axis=0), linked, density) if undirected else 0.0
    scale = Observation(degrees, ErrorRates(0, 0, beta_se=error), undirected)
    draws = BayesPosterior(scale, from_ratios(counts, ratios)).draws
    return replace(draws, mass=draws.mass[_THINNING // 2 :: _THINNING])


def _shared_error(ends: Floats, linked: Floats, density: float) -> float:
    """The relative error in the number of links that independent nodes leave out.

    An undirected pair is counted at both `ends`, so the nodes halve that number's variance. This is the
    other half: the variance of the log density (1 / its Fisher information), less what would remain even
    if every link were known.
    """
    if ends @ linked < 1:
        return 0.0
    information = float(ends @ np.square((linked - density) / (1 - density)))
    variance = 1 / max(information, 1) - (1 - density) / (ends @ linked)
    return float(np.clip(variance, 0, _LARGEST_ERROR**2) ** 0.5)
