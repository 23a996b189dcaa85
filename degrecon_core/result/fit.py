"""What a result offers in numbers: bands, intervals, tables of nodes and links, and warnings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.estimators.goodness import GoodnessOfFit
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.registry import estimator_named
from degrecon_core.links.ranking import LinkRanking, rank
from degrecon_core.messages import Message
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution, Interval
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.options.checking import checked
from degrecon_core.options.kinds import invalid, is_number
from degrecon_core.result.provenance import GIVEN, Basis, Origin, Provenance
from degrecon_core.result.solution import Solution, bounds_around, interval_around
from degrecon_core.result.tail import Tail, critical_fraction_at, epidemic_threshold_at
from degrecon_core.result.warnings import model_warnings


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The base of `Reconstruction`, which adds the sentences that are made from this.

    `solution`, `provenance` and `origin` are for the rest of the package, and are not part of its interface.
    """

    method: str
    rates: ErrorRates
    observed: Degrees
    degree: Ints
    probability: Floats
    cutoff: float | None = None
    evidence: str = field(default=GIVEN, kw_only=True)
    rate_estimate: RateEstimate | None = field(default=None, kw_only=True)
    solution: Solution = field(default=None, kw_only=True)  # type: ignore[assignment]
    provenance: Provenance = field(default=None, kw_only=True)  # type: ignore[assignment]
    origin: Origin | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.solution is None:  # built by hand, from degrees and rates
            observation = Observation(self.observed, self.rates)
            solution = Solution(observation, estimator_named(self.method), self.distribution, self.cutoff)
            object.__setattr__(self, "solution", solution)
            object.__setattr__(self, "provenance", Provenance(Basis.RATES, partial(model_warnings, solution)))

    @classmethod
    def of(
        cls, solution: Solution, provenance: Provenance, estimate: RateEstimate, evidence: str | None = None
    ) -> Self:
        """A route's result. `evidence` replaces the estimate's own account of the rates."""
        return cls(
            solution.estimator.name,
            estimate.rates,
            solution.observation.degrees,
            *solution.distribution,
            solution.cutoff,
            evidence=evidence or estimate.source,
            rate_estimate=None if estimate.source == GIVEN else estimate,
            solution=solution,
            provenance=provenance,
        )

    @property
    def errors(self) -> str | None:
        """The model of the errors: "independent" or "structured"; None with a reference or p-values."""
        return self.provenance.errors

    @property
    def distribution(self) -> Distribution:
        return Distribution(self.degree, self.probability)

    @property
    def detected(self) -> Distribution:
        """The uncorrected histogram."""
        return self.solution.detected

    @property
    def n_nodes(self) -> Interval:
        """How many nodes the histogram is of, with a 90 % interval. Those that an edge list omits count too.

        A node with no true link that was never detected leaves no trace, and is not counted.
        """
        return self.solution.n_nodes

    def cdf_band(self, level: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise bounds on the share of nodes with at most each degree, aligned with `degree`."""
        edges = self.degree + 1
        return bounds_around(self.solution.share_below(edges), self.solution.histograms.below(edges), level)

    def band(self, level: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise bounds on the share of nodes with exactly each degree, aligned with `degree`."""
        edges = np.union1d(self.degree, self.degree + 1)
        low, high = self.binned_band(edges, level)
        position = np.searchsorted(edges, self.degree)
        return low[position], high[position]

    def binned_band(self, edges: ArrayLike, level: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise bounds on the share of nodes in each bin ``edges[i] <= degree < edges[i + 1]``."""
        borders = _rising(edges)
        estimate, draws = np.diff(self.solution.share_below(borders)), self.solution.histograms
        low, high = draws.band(lambda each: np.diff(each.below(borders)), checked("level", level))
        return np.minimum(low, estimate), np.maximum(high, estimate)

    def mean_degree(self, level: float = 0.9) -> Interval:
        """The true network's mean degree."""
        return self.solution.mean_degree(level)

    def moment_ratio(self, level: float = 0.9) -> Interval:
        """The true network's ⟨k²⟩/⟨k⟩, which sets epidemic and percolation thresholds; 0 without links."""
        return interval_around(
            self.solution.best.moment_ratio(), self.solution.histograms.moments()[1], level
        )

    def tail(self, level: float = 0.9) -> Tail:
        """A power law fitted to the true network's highest degrees, beside the same fit to the detected ones.

        Its `exponent` is NaN where the tail is too light or too short for one, and its `note` says why.
        """
        draws = self.solution.tail
        return draws.with_interval(interval_around(draws.median, draws.exponents, level))

    def epidemic_threshold(self, level: float = 0.9) -> Interval:
        """⟨k⟩/⟨k²⟩: the ratio of infection to recovery rate above which an SIS epidemic persists.

        It assumes an undirected network whose links join degrees at random (Pastor-Satorras and Vespignani
        2001, Phys. Rev. Lett. 86, 3200). It is infinite without links.
        """
        estimate, low, high = map(epidemic_threshold_at, self._undirected_ratio(level))
        return Interval(estimate, high, low)

    def critical_fraction(self, level: float = 0.9) -> Interval:
        """1 − 1/(⟨k²⟩/⟨k⟩ − 1): the share of nodes whose removal at random breaks up the giant component.

        It assumes a large undirected network whose links join degrees at random, without triangles (Cohen et
        al. 2000, Phys. Rev. Lett. 85, 4626). It is 0 where there is no giant component.
        """
        return Interval(*map(critical_fraction_at, self._undirected_ratio(level)))

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """`detected`, `estimate`, `low` and `high` of the mean degree and of what follows from the tail.

        A directed network has no rows for the two thresholds.
        """
        tail, ratio = self.tail(level), self.detected.moment_ratio()
        rows = {
            "mean_degree": (self.observed.mean, *self.mean_degree(level)),
            "moment_ratio": (ratio, *self.moment_ratio(level)),
            "exponent": (tail.detected.exponent, *tail.exponent),
        }
        if not self.provenance.direction:
            rows["epidemic_threshold"] = (epidemic_threshold_at(ratio), *self.epidemic_threshold(level))
            rows["critical_fraction"] = (critical_fraction_at(ratio), *self.critical_fraction(level))
        return pd.DataFrame.from_dict(rows, orient="index", columns=["detected", *Interval._fields])

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """Each node's `observed` degree, `estimate` of its true one, and 90 % interval `low` … `high`.

        Rows are in input order, indexed by label where there are labels. For a histogram there is one
        row for each distinct degree, and a `count` column.
        """
        return self.solution.posterior.node_table()

    def hub_probability(self, threshold: float) -> Floats:
        """The chance that each node's true degree is at least `threshold`, aligned with `nodes`."""
        if not is_number(threshold) or np.isnan(float(threshold)):
            raise invalid("The hub threshold", "a degree, such as 20", threshold)
        return self.solution.posterior.at_least(np.ceil(float(threshold)))

    @property
    def links(self) -> pd.DataFrame:
        """`source`, `target`, `detected`, and the `probability` that the pair is a true link.

        Every detected link comes first, the most doubtful at the top; then the undetected pairs that are
        likeliest to be links. `rank_links` says what they rest on. They play no part in the histogram.
        """
        return self.rank_links().table

    def rank_links(self, progress: Callable[[float], object] | None = None) -> LinkRanking:
        """`links` as its `table`, with `notes` and a `held_out_auc`. `progress` is told the share done."""
        if self.solution.pairs is None:
            raise InputError.of(
                "links-needed",
                "Degrees do not say which nodes are linked, so no link can be ranked. Give the network.",
            )
        progress = checked("progress", progress)
        if "_ranking" not in vars(self):  # kept as a cached_property would keep it
            vars(self)["_ranking"] = rank(self.solution.pairs(), progress or (lambda share: None))
        return vars(self)["_ranking"]

    @property
    def fit_test(self) -> GoodnessOfFit:
        """Whether any true network could have given these data at these rates."""
        return self.solution.fit_test

    @cached_property
    def warnings(self) -> list[Message]:
        """What is doubtful about this result. Empty when nothing is.

        Each is a plain sentence or two, with a stable `code` and its `fixes`. See docs/messages.md.
        """
        warnings, origin = self.provenance.warn(), self.origin
        if origin is None:
            return warnings
        with_fixes = (
            each.with_fixes(*origin.fixes_for(each, self.solution, self.provenance)) for each in warnings
        )
        return [*origin.input_warnings(self.solution, self.provenance), *with_fixes]

    def _undirected_ratio(self, level: float) -> Interval:
        if self.provenance.direction:
            raise InputError.of(
                "undirected-network-needed",
                "This threshold is that of an undirected network: in a directed or two-sided one it depends "
                "on more than one histogram. If direction means nothing here, use {directed=False}.",
            )
        return self.moment_ratio(level)


def _rising(edges: ArrayLike) -> Floats:
    try:
        borders = np.asarray(edges, dtype=float)
    except (TypeError, ValueError):
        borders = np.empty(0)
    if borders.ndim != 1 or len(borders) < 2 or not (borders[1:] >= borders[:-1]).all():
        raise invalid("edges", "two or more numbers in rising order, such as [1, 2, 4, 8]", edges)
    return borders
