"""The posterior of the degrees from tests of pairs, pooled over what the tests' null and links may be."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from degrecon_core.arrays import Floats
from degrecon_core.estimators.bayes.draws import Draws
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.bayes.histograms import draw_histograms
from degrecon_core.estimators.bayes.ratios import from_ratios
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.evidence.observation import Observation
from degrecon_core.evidence.two_groups import TwoGroups
from degrecon_core.model.degrees import from_sequence
from degrecon_core.model.distribution import Distribution
from degrecon_core.model.error_rates import ErrorRates

_MODELS = 16  # the outermost then stand at 3 % and 97 %, where a 90 % band ends
_THINNING = 8  # each model keeps one in so many of its draws
_CERTAIN = 1e15  # no likelihood ratio is taken to be more extreme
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
        by_links = np.argsort(groups.n_links)
        for done, draws in enumerate(np.array_split(by_links, _MODELS)):
            progress(done / _MODELS)
            self.members.append(_given(groups, draws[len(draws) // 2], counts, observation.undirected))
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
        nodes = [
            self._spread(each, np.diff(part.running)) for each, part in zip(self.members, parts, strict=True)
        ]
        return Histograms(
            self.degree,
            np.cumulative_sum(np.vstack(nodes), axis=1, include_initial=True),
            *(
                np.concatenate([getattr(part, name) for part in parts])
                for name in ("offset", "slope", "dither")
            ),
            self.observation.degrees.partners,
        )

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
        return sum(self._spread(each, each.rows.toarray()) for each in self.members) / np.float64(_MODELS)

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
    # The priors take their scale from an observation: here, each node's expected degree.
    degrees = replace(from_sequence((counts @ linked).round()), partners=int(counts[0].sum()))
    # An undirected pair is counted at both ends, so the nodes seem to fix the density twice as well as
    # they do. The missing half of its variance, 1 / the Fisher information, scales all degrees together.
    scores = (linked - density) / (1 - density)
    error = min(1, (counts.sum(axis=0) @ scores**2 + 1e-300) ** -0.5)
    links = counts.sum(axis=0) @ linked
    error = np.sqrt(max(error**2 - (1 - density) / max(links, 1), 0)) if undirected else 0.0
    scale = Observation(degrees, ErrorRates(0, 0, beta_se=min(error, 0.5)), undirected)
    draws = BayesPosterior(scale, from_ratios(counts, ratios)).draws
    return replace(draws, mass=draws.mass[_THINNING // 2 :: _THINNING])
