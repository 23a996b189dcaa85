"""From what a user has, p-values or series, to `PairTests`. Whatever cannot be used is refused here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError, require_count, require_share
from degrecon_core.model.network import Network
from degrecon_core.model.text import some
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import TRANSPOSE, read_series
from degrecon_core.readers.statistics import STATISTICS, USE_RAW, read_statistics
from degrecon_core.routes.correlations import correlations
from degrecon_core.routes.correlations.correlations import CORRELATIONS
from degrecon_core.routes.correlations.pair_tests import PairTests, without_zeros, z_of
from degrecon_core.routes.knowledge import Knowledge

_MIN_TESTED_PAIRS = 10  # a judgement: fewer cannot fit the four parameters of the two-groups model
# The reading options that apply only to a network's links, and those that apply only to a table of pairs.
_LINK_OPTIONS = ("keep", "top", "checked", "complete")
_PAIR_OPTIONS = ("directed", "format", "columns", "weight", "nodes", "n_nodes", "pairs")


@dataclass(frozen=True)
class Procedure:
    """How the pairs were tested, or are to be. `given` is "p_values" or "series"; the other fields are the
    keywords of `correct` of the same names."""

    given: str
    statistic: str | None = None
    n_samples: int | None = None
    correlation: str | None = None
    listed_below: float | None = None

    def __post_init__(self) -> None:
        for name, choices in (("statistic", STATISTICS), ("correlation", CORRELATIONS)):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be {' or '.join(choices)}, not {getattr(self, name)!r}.")
        if self.given == "series":
            _refuse_unused("Series", self.keywords(), ("statistic", "n_samples", "listed_below"))
        elif self.statistic != "r":
            if unused := [name for name in ("n_samples", "correlation") if name in self.keywords()]:
                raise InputError(f"{unused[0]} describes correlations. Set statistic to r, or leave it out.")
        elif self.n_samples is None:
            raise InputError("A correlation cannot be tested without its sample size. Give n_samples.")
        if self.listed_below is not None and require_share("listed_below", self.listed_below) in (0, 1):
            raise InputError("listed_below must be the p-value at which the list was cut, such as 0.05.")

    @classmethod
    def of(cls, given: str, keywords: Mapping[str, Any], known: Knowledge) -> Self | None:
        """The procedure that the keywords of `correct` describe. None if `given` is "data", a network."""
        values = {field.name: keywords[field.name] for field in fields(cls)[1:]}
        if given != "data":
            if rates := known.keywords():
                raise InputError(
                    f"P-values and series give their own rates. Leave {' and '.join(rates)} out; to see the "
                    "rates of a test at some level, set threshold to it."
                )
            return cls(given, **values)
        if unused := [name for name, value in values.items() if value is not None]:
            raise InputError(f"{unused[0]} describes tests, not a network. Give p_values or series instead.")
        return None

    def keywords(self) -> dict[str, Any]:
        """The keywords of `correct` that were set."""
        return {name: value for name, value in vars(self).items() if value is not None and name != "given"}

    def read(
        self, source: Any, options: ReadOptions, progress: Callable[[float], object] | None = None
    ) -> PairTests:
        """The tests in `source`, a file or an object. Refuses any in which no null pairs can be seen."""
        reading = Reading(options, progress)
        if self.given == "series":
            _refuse_unused("Series", options.as_keywords(), _LINK_OPTIONS + _PAIR_OPTIONS)
            tests = _from_series(source, self.correlation or "partial", reading)
        else:
            _refuse_unused("P-values", options.as_keywords(), _LINK_OPTIONS)
            tests = self._from_statistics(source, reading)
        if tests.n_tested < _MIN_TESTED_PAIRS:
            raise InputError(f"Only {tests.n_tested} pairs have a test. Give at least {_MIN_TESTED_PAIRS}.")
        if self.listed_below is None:
            _require_flat_null(tests.z, self.given == "series" or self.statistic == "r")
        else:
            _require_null_in_cut_list(self.listed_below, tests)
        return tests

    def _from_statistics(self, source: Any, reading: Reading) -> PairTests:
        """The tests in a matrix or table of p-values, z-scores or correlations."""
        statistic = self.statistic or "p"
        pairs, values = read_statistics(source, statistic, reading)
        _require_range(values, statistic)
        description = f"From the {STATISTICS[statistic]} of {len(values):,} pairs."
        if statistic == "p":
            if np.count_nonzero(values == 0) > pairs.n_pairs / 2:
                raise InputError("Most p-values are 0. Write NaN for an untested pair, or one that was cut.")
            resolution = float(values[values > 0].min(initial=1)) if (values == 0).any() else 0.0
            tests = PairTests(
                pairs, z_of(without_zeros(values, resolution)), description, resolution=resolution
            )
        elif statistic == "z":
            tests = PairTests(pairs, np.minimum(np.abs(values), z_of(0)), description)
        else:
            n_samples = require_count("n_samples", self.n_samples, 1)
            tests = _from_correlations(pairs, values, n_samples, self.correlation or "partial")
        if self.listed_below is None:
            return tests
        if not (reading.options.nodes_given_by or (pairs.report and pairs.report.format != "edges")):
            raise InputError("A list that was cut omits the nodes without a link. Set n_nodes to the total.")
        description = f"{tests.description} Other pairs count as tested, with p above {self.listed_below:g}."
        return replace(tests, description=description, listed_below=float(self.listed_below))


def _from_series(source: Any, correlation: str, reading: Reading) -> PairTests:
    """Tests of the correlations of prewhitened series, each z over the root of its Bartlett factor."""
    table, left_out, report = read_series(source, reading)
    n_samples, n = table.shape
    if n_samples <= n:
        raise InputError(
            f"The table has {n_samples:,} rows for {n:,} columns: too few samples, or it is transposed. "
            f"{TRANSPOSE} If it is right, give its correlation matrix in place of p-values, and set "
            "statistic to r, with its sample size and plain correlation."
        )
    if n < 2:
        raise InputError(
            "The table has fewer than two columns of numbers. Give a column a node, or set separator."
        )
    correlations.degrees_of_freedom(n_samples - 1, n, correlation)
    samples, autocorrelation = correlations.prewhiten(table.to_numpy())
    source, target = np.array(np.triu_indices(n, 1), dtype=np.int32)
    pairs = Network(table.columns, source, target, False, report=report)
    r = correlations.plain_correlations(samples)[source, target]
    n_used = len(samples)
    del table, samples  # the matrices that follow need the room
    tests = _from_correlations(pairs, r, n_used, correlation)
    description = f"From the {CORRELATIONS[correlation]}s of {n:,} series of {n_samples:,} samples"
    description += ", allowing for autocorrelation." if len(autocorrelation) else "."
    if left_out:
        description += f" Left out as times or labels: {some(left_out)}."
    factors = correlations.bartlett_factors(autocorrelation)[source, target]
    return replace(tests, z=tests.z / np.sqrt(factors), description=description)


def _from_correlations(pairs: Network, r: Floats, n_samples: int, correlation: str) -> PairTests:
    """Tests of the plain correlations `r` of `pairs`, or of the partial correlations that they imply."""
    n = pairs.n_nodes
    freedom = correlations.degrees_of_freedom(n_samples, n, correlation)
    if correlation == "partial":
        if pairs.directed or len(r) < pairs.n_pairs:
            raise InputError(
                "Partial correlations need one correlation for every pair. Give the whole symmetric matrix, "
                "or set correlation to plain."
            )
        matrix = np.eye(n)
        matrix[pairs.source, pairs.target] = matrix[pairs.target, pairs.source] = r
        r = correlations.partial_correlations(matrix)[pairs.source, pairs.target]
    description = f"From the {CORRELATIONS[correlation]}s of {n:,} nodes in {n_samples:,} samples."
    return PairTests(
        pairs, correlations.z_of_correlation(r, freedom), description, indirect=correlation == "plain"
    )


def _refuse_unused(what: str, given: dict[str, Any], unused: tuple[str, ...]) -> None:
    if names := [name for name in unused if name in given]:
        raise InputError(f"{what} have no use for {', '.join(names)}. Leave that out.")


def _require_range(values: Floats, statistic: str) -> None:
    """Refuse values that cannot be this statistic, and name the one that they look like."""
    low, high = values.min(initial=0), values.max(initial=0)
    within_one = max(-low, high) <= 1 + 1e-6
    if statistic == "z" and within_one and len(values) >= _MIN_TESTED_PAIRS:
        likely = "p" if low == 0 else "r"
        raise InputError(
            f"No z-score exceeds 1: these look like {STATISTICS[likely]}. Set statistic to {likely}."
        )
    if statistic == "z" or (within_one and (low == 0 or statistic == "r")):
        return
    remedy = (
        "If they are correlations, set statistic to r and give n_samples."
        if within_one
        else "If they are z-scores, set statistic to z. Logarithms and covariances must be converted first."
    )
    raise InputError(
        f"Values from {values.min():.3g} to {high:.3g} cannot be {STATISTICS[statistic]}. {remedy}"
    )


def _require_flat_null(z: Floats, from_correlations: bool) -> None:
    """Refuse p-values whose upper range is far from flat, as that of null pairs is.

    The top quarter of the range holds at least two thirds as many as the second quarter, however wide the
    null; and twice as many only if it is about half its nominal width.
    """
    top = np.count_nonzero(z < z_of(0.75))
    second = np.count_nonzero((z >= z_of(0.5)) & (z < z_of(0.25)))
    margin = 3 * (top + 1) ** 0.5  # three standard deviations of a Poisson count
    # A null eight times too wide would still put a thirtieth of the pairs in the top quarter.
    if top + margin < max(second / 3, len(z) / 30) or z.min() > z_of(0.5):
        causes = (
            "Nearly all nodes seem to move together. Remove what they share, or use partial correlation. "
            f"Check that the values are not p-values already. {TRANSPOSE}"
            if from_correlations
            else "If the list was cut at a p-value, set listed_below to it. If these are correlations, set "
            "statistic to r. If they are adjusted p-values, give the raw ones."
        )
        raise InputError(f"Too few p-values lie near 1, where pairs without a link would put them. {causes}")
    if top - margin > 2 * second:
        causes = (
            "Check the sample size."
            if from_correlations
            else f"They look adjusted for multiple testing. {USE_RAW} If all above some level were set to 1, "
            "set listed_below to it. Z-scores must have a standard deviation of 1 where there is no link."
        )
        raise InputError(f"The p-values pile up near 1, where they should be flat. {causes}")


def _require_null_in_cut_list(level: float, tests: PairTests) -> None:
    """Refuse a list, cut at `level`, that lacks the null pairs expected between `level` / 2 and `level`."""
    found = np.count_nonzero((tests.z >= z_of(level)) & (tests.z < z_of(level / 2)))
    expected = tests.n_tested * level / 2
    # A null a fifth too narrow would still give a third of that, and chance moves a count of 20 by less.
    if expected > 20 and found < expected / 3:
        raise InputError(
            f"Chance alone would put about {expected:,.0f} p-values between {level / 2:g} and {level:g}, but "
            f"there are {found:,}. Check the level and the number of nodes, and that they are not adjusted."
        )
