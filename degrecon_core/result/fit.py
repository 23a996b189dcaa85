"""The numbers of a result, and the route by which they were reached."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from degrecon_core.arrays import Floats, Ints
from degrecon_core.errors import InputError
from degrecon_core.estimators.bayes.estimator import BayesPosterior
from degrecon_core.estimators.contract import Estimator
from degrecon_core.estimators.goodness import GoodnessOfFit, p_value
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.estimators.observation import Observation
from degrecon_core.estimators.posterior import Posterior
from degrecon_core.estimators.registry import estimator_named
from degrecon_core.links.pair_evidence import PairEvidence
from degrecon_core.links.ranking import LinkRanking, rank
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.distribution import Distribution, Interval, central_range
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import Terms
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.result.tail import Tail, TailDraws, critical_fraction_at, epidemic_threshold_at, fit_tail
from degrecon_core.result.warnings import ExpectedErrors, model_warnings

GIVEN = "The rates were given by the user."


@dataclass(frozen=True, eq=False)
class Route:
    """What a result rests on. As it stands, the paper's model at known rates; other evidence subclasses it.

    Attributes
    ----------
    fitted
        The posterior; None if the method has none, and the default method's is then fitted on first use.
    pairs
        Works out the evidence on single pairs; None if only degrees are known.
    methods
        Sentences for a methods paragraph, in place of those on the paper's model.
    reading_warnings
        The reader's warnings, where nobody has seen its report.
    direction
        "out" or "in" for a directed network.
    terms
        Those in which the user stated the rates.
    reason
        Which model of the errors was used and why, for the verdict; None if the result's `evidence` says so.
    doubts
        Warnings about what the user stated, which come before those about the result.
    population
        The number of nodes from which those observed were sampled, if they were.
    at_recall
        For stated rates: the result at another recall, with the figure on false links as it was stated.
    from_tests
        Whether the network was inferred here, from p-values or series.
    all_checked
        Whether a reference gave the truth of every pair that counts, so that nothing was estimated.
    errors
        "independent" or "structured"; None if the result rests on neither model.
    rests_on_rates
        Whether the estimate inverts A at the result's rates, so that the test of fit bears on it.
    sees_isolated_nodes
        Whether nodes with no link, true or detected, are counted even if a list omits them.
    """

    observation: Observation
    fitted: Posterior | None = None
    pairs: Callable[[], PairEvidence] | None = None
    methods: str | None = None
    reading_warnings: tuple[str, ...] = ()
    direction: str | None = None
    terms: Terms = Terms()  # noqa: RUF009 (it is immutable)
    reason: str | None = None
    doubts: tuple[str, ...] = ()
    population: int | None = None
    at_recall: "Callable[[float], Fit] | None" = None
    all_checked: bool = False
    from_tests: ClassVar[bool] = False
    errors: ClassVar[str | None] = "independent"
    rests_on_rates: ClassVar[bool] = True
    sees_isolated_nodes: ClassVar[bool] = False

    def warnings(self, fit: "Fit") -> list[str]:
        """What is doubtful about `fit`, the gravest first."""
        return fit._model_warnings()


@dataclass(frozen=True, eq=False)
class Fit:
    """`Reconstruction` without its words, which are made from this."""

    method: str
    rates: ErrorRates
    observed: Degrees = field(repr=False)
    degree: Ints = field(repr=False)
    probability: Floats = field(repr=False)
    cutoff: float | None = None
    evidence: str = field(default=GIVEN, repr=False, kw_only=True)
    rate_estimate: RateEstimate | None = field(default=None, repr=False, kw_only=True)
    _route: Route = field(default=None, repr=False, kw_only=True)  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self._route is None:  # built by hand, from degrees and rates
            object.__setattr__(self, "_route", Route(Observation(self.observed, self.rates)))

    @property
    def errors(self) -> str | None:
        """The model of the errors: "independent" or "structured"; None with a reference or p-values."""
        return self._route.errors

    @property
    def distribution(self) -> Distribution:
        return Distribution(self.degree, self.probability)

    @property
    def detected(self) -> Distribution:
        """The uncorrected histogram."""
        return Distribution(self.observed.degree, self.observed.share)

    @property
    def n_nodes(self) -> Interval:
        """How many nodes the histogram is of, with a 90 % interval. Those that an edge list omits count too.

        A node with no true link that was never detected leaves no trace, and is not counted.
        """
        return (self._route.fitted or self._observation).n_nodes()

    def cdf_band(self, level: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise bounds on the share of nodes with at most each degree, aligned with `degree`."""
        return self._bounds(self._histograms.below(self.degree + 1), self._below(self.degree + 1), level)

    def band(self, level: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise bounds on the share of nodes with exactly each degree, aligned with `degree`."""
        edges = np.union1d(self.degree, self.degree + 1)
        low, high = self.binned_band(edges, level)
        position = np.searchsorted(edges, self.degree)
        return low[position], high[position]

    def binned_band(self, edges: ArrayLike, level: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise bounds on the share of nodes in each bin ``edges[i] <= degree < edges[i + 1]``."""
        borders = _rising(edges)
        return self._bounds(np.diff(self._histograms.below(borders)), np.diff(self._below(borders)), level)

    def mean_degree(self, level: float = 0.9) -> Interval:
        """The true network's mean degree."""
        return self._interval(self._histograms.moments()[0], self._mean, level)

    def moment_ratio(self, level: float = 0.9) -> Interval:
        """The true network's ⟨k²⟩/⟨k⟩, which sets epidemic and percolation thresholds; 0 without links."""
        return self._interval(self._histograms.moments()[1], self._best.moment_ratio(), level)

    def tail(self, level: float = 0.9) -> Tail:
        """A power law fitted to the true network's highest degrees, beside the same fit to the detected ones.

        Its `exponent` is NaN where the tail is too light or too short for one, and its `note` says why.
        """
        return self._tail.with_interval(self._interval(self._tail.exponents, self._tail.median, level))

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
        if not self._route.direction:
            rows["epidemic_threshold"] = (epidemic_threshold_at(ratio), *self.epidemic_threshold(level))
            rows["critical_fraction"] = (critical_fraction_at(ratio), *self.critical_fraction(level))
        return pd.DataFrame.from_dict(rows, orient="index", columns=["detected", *Interval._fields])

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """Each node's `observed` degree, `estimate` of its true one, and 90 % interval `low` … `high`.

        Rows are in input order, indexed by label where there are labels. For a histogram there is one
        row for each distinct degree, and a `count` column.
        """
        return self._posterior.node_table()

    def hub_probability(self, threshold: float) -> Floats:
        """The chance that each node's true degree is at least `threshold`, aligned with `nodes`."""
        if isinstance(threshold, bool) or not isinstance(threshold, Real) or np.isnan(float(threshold)):
            raise InputError(f"The hub threshold must be a degree, such as 20, not {threshold!r}.")
        return self._posterior.at_least(np.ceil(float(threshold)))

    @property
    def links(self) -> pd.DataFrame:
        """`source`, `target`, `detected`, and the `probability` that the pair is a true link.

        Every detected link comes first, the most doubtful at the top; then the undetected pairs that are
        likeliest to be links. `rank_links` says what they rest on. They play no part in the histogram.
        """
        return self.rank_links().table

    def rank_links(self, progress: Callable[[float], object] | None = None) -> LinkRanking:
        """`links` as its `table`, with `notes` and a `held_out_auc`. `progress` is told the share done."""
        if self._route.pairs is None:
            raise InputError(
                "Degrees do not say which nodes are linked, so no link can be ranked. Give the network."
            )
        if "_ranking" not in vars(self):  # kept as a cached_property would keep it
            vars(self)["_ranking"] = rank(self._route.pairs(), progress or (lambda share: None))
        return vars(self)["_ranking"]

    @cached_property
    def fit_test(self) -> GoodnessOfFit:
        """Whether any true network could have given these data at these rates."""
        return GoodnessOfFit(p_value(self._observation), self._observation, self.distribution)

    @cached_property
    def warnings(self) -> list[str]:
        """What is doubtful about this result, in plain sentences. Empty when nothing is."""
        return [*self._route.reading_warnings, *self._route.doubts, *self._route.warnings(self)]

    def _undirected_ratio(self, level: float) -> Interval:
        if self._route.direction:
            raise InputError(
                "This threshold is that of an undirected network: in a directed or two-sided one it depends "
                "on more than one histogram. If direction means nothing here, read the network as undirected."
            )
        return self.moment_ratio(level)

    @cached_property
    def _tail(self) -> TailDraws:
        return fit_tail(self._histograms, self._best, self.n_nodes.estimate, self.observed)

    def _model_warnings(self, others: Iterable[str] = ()) -> list[str]:
        own, best, detected = self._histograms.distances(self.distribution, self._best, self.detected)
        errors = ExpectedErrors(own, best, detected, self._mean)
        return model_warnings(
            self._observation, self.fit_test, self.method, errors, others, self._route.terms
        )

    @property
    def _estimator(self) -> Estimator:
        return estimator_named(self.method)

    @property
    def _observation(self) -> Observation:
        return self._route.observation

    @cached_property
    def _posterior(self) -> Posterior:
        return self._route.fitted or BayesPosterior(self._observation)

    @cached_property
    def _histograms(self) -> Histograms:
        return self._posterior.histograms()

    @cached_property
    def _best(self) -> Distribution:
        return self.distribution if self._estimator.has_posterior else self._posterior.estimate()

    @property
    def _mean(self) -> float:
        return float(self._best.degree @ self._best.probability)

    def _below(self, edges: Floats | Ints) -> Floats:
        degree, probability = self._best
        n = self.n_nodes.estimate
        return np.concatenate([[0], np.cumsum(np.round(probability * n))])[np.searchsorted(degree, edges)] / n

    def _interval(self, draws: Floats, estimate: float, level: float) -> Interval:
        low, high = self._bounds(draws, np.asarray(estimate), level)
        return Interval(float(estimate), float(low), float(high))

    @staticmethod
    def _bounds(draws: Floats, estimate: Floats, level: float) -> tuple[Floats, Floats]:
        if isinstance(level, bool) or not isinstance(level, Real) or not 0 < level < 1:
            raise InputError(f"level must be a number between 0 and 1, not {level!r}. Write 90 % as 0.9.")
        low, high = central_range(draws, level)
        return np.minimum(low, estimate), np.maximum(high, estimate)


def _rising(edges: ArrayLike) -> Floats:
    try:
        borders = np.asarray(edges, dtype=float)
    except (TypeError, ValueError):
        borders = np.empty(0)
    if borders.ndim != 1 or len(borders) < 2 or not (borders[1:] >= borders[:-1]).all():
        raise InputError("edges must be two or more numbers in rising order, such as [1, 2, 4, 8].")
    return borders
