"""From what a user has, p-values or series, to `PairTests` or `PairSizes`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from degrecon_core.errors import InputError
from degrecon_core.options.checking import check_fields, given_among, refuse_inapplicable
from degrecon_core.options.kinds import require_count
from degrecon_core.options.situations import (
    MIN_CORRELATION,
    NETWORK,
    NOT_CORRELATIONS,
    PAIR_STATISTICS,
    SERIES,
    TESTS,
)
from degrecon_core.options.table import Group, names_in
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import read_series
from degrecon_core.readers.statistics import STATISTICS, read_statistics
from degrecon_core.routes.correlations import checks
from degrecon_core.routes.correlations.noise import sizes_of_matrix, sizes_of_series
from degrecon_core.routes.correlations.pair_sizes import PairSizes
from degrecon_core.routes.correlations.pair_tests import PairTests, without_zeros, z_of
from degrecon_core.routes.correlations.samples import Samples, prepare
from degrecon_core.routes.correlations.series_tests import from_correlations, from_series, whole_matrix


@dataclass(frozen=True)
class Procedure:
    """How the pairs were tested, or are to be. `given` is "p_values" or "series"; the other fields are the
    keywords of `correct` of the same names."""

    given: str
    statistic: str | None = None
    n_samples: int | None = None
    correlation: str | None = None
    listed_below: float | None = None
    min_correlation: float | None = None
    nodes_in: str | None = None
    transform: str | None = None
    leave_out: tuple[str, ...] | None = None
    run_starts: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.given == "series":
            refuse_inapplicable(self.keywords(), SERIES)
            return
        refuse_inapplicable(self.keywords(), PAIR_STATISTICS)
        if self.statistic != "r":
            refuse_inapplicable(self.keywords(), NOT_CORRELATIONS)
        elif self.n_samples is None:
            raise InputError.of(
                "option-needed", "A correlation cannot be tested without its sample size. Give {n_samples}."
            )

    @classmethod
    def of(cls, given: str, keywords: Mapping[str, Any]) -> Self | None:
        """The procedure that the keywords of `correct` describe. None if `given` is "data", a network."""
        if given == "data":
            refuse_inapplicable(keywords, NETWORK)
            return None
        refuse_inapplicable(keywords, TESTS)
        return cls(
            given, **{name: keywords.get(name) for name in names_in(Group.STATISTICS, Group.CORRELATING)}
        )

    def keywords(self) -> dict[str, Any]:
        """The keywords of `correct` that were set."""
        return given_among(vars(self))

    def read(self, source: Any, options: ReadOptions | Reading) -> PairTests:
        """The tests in `source`, a file or an object. Refuses any in which no null pairs can be seen."""
        reading = options if isinstance(options, Reading) else Reading(options)
        try:
            return self._checked_tests(source, reading)
        except InputError as error:
            if type(error) is not InputError:  # it asks for a setting already
                raise
            raise checks.with_orientation(str(error), reading.warnings) from None

    def _checked_tests(self, source: Any, reading: Reading) -> PairTests:
        if self.given == "series":
            tests = from_series(self.samples(source, reading), self._correlation, reading.advance)
        else:
            refuse_inapplicable(reading.options.as_keywords(), PAIR_STATISTICS)
            tests = self._from_statistics(source, reading)
        if tests.n_tested < checks.MIN_TESTED_PAIRS:
            raise InputError(
                f"Only {tests.n_tested} pairs have a test. Give at least {checks.MIN_TESTED_PAIRS}."
            )
        if tests.listed_below is None:
            checks.require_flat_null(tests.z, tests.sized)
        elif self.listed_below:
            checks.require_null_in_cut_list(self.listed_below, tests)
        return tests

    def read_sizes(self, source: Any, reading: Reading) -> PairSizes:
        """The correlations in `source`, for any `min_correlation`."""
        refuse_inapplicable(reading.options.as_keywords() | self.keywords(), MIN_CORRELATION)
        if self.given == "series":
            sizes = sizes_of_series(self.samples(source, reading), self._correlation)
        else:
            refuse_inapplicable(reading.options.as_keywords(), PAIR_STATISTICS)
            pairs, r = read_statistics(source, "r", reading)
            checks.require_range(r, "r")
            if len(r) < checks.MIN_TESTED_PAIRS:
                raise InputError(
                    f"Only {len(r)} pairs have a value. Give at least {checks.MIN_TESTED_PAIRS}."
                )
            matrix = whole_matrix(pairs, r, "min_correlation needs", "leave min_correlation out")
            nodes = replace(pairs, source=pairs.source[:0], target=pairs.target[:0])
            sizes = sizes_of_matrix(
                nodes, matrix, require_count("n_samples", self.n_samples, 1), self._correlation
            )
        sizes.deconvolve(reading.advance)
        return sizes

    @property
    def _correlation(self) -> str:
        return self.correlation or "partial"

    def samples(self, source: Any, reading: Reading) -> Samples:
        """The series in `source`, ready to correlate."""
        refuse_inapplicable(reading.options.as_keywords(), SERIES)
        table = read_series(source, reading, self.nodes_in, self.leave_out or ())
        return prepare(table, self._correlation, self.transform, self.run_starts or (), reading)

    def _from_statistics(self, source: Any, reading: Reading) -> PairTests:
        """The tests in a matrix or table of p-values, z-scores or correlations."""
        statistic = self.statistic or "p"
        pairs, values = read_statistics(source, statistic, reading)
        checks.require_range(values, "p" if statistic == "1-p" else statistic)
        description = f"From the {STATISTICS[statistic]} of {len(values):,} pairs."
        if statistic == "z":
            tests = PairTests(pairs, np.minimum(np.abs(values), z_of(0)), description)
        elif statistic == "r":
            tests = from_correlations(
                pairs, values, require_count("n_samples", self.n_samples, 1), self._correlation
            )
        else:
            p = values if statistic == "p" else (1 - values).round(15).clip(min=0)
            if np.count_nonzero(p == 0) > pairs.n_pairs / 2:
                raise InputError("Most p-values are 0. Write NaN for an untested pair, or one that was cut.")
            checks.require_fine_steps(p)
            if self.listed_below is None and pairs.report and (doubt := checks.doubt_of_spike(p)):
                pairs = replace(pairs, report=replace(pairs.report, warnings=(*pairs.report.warnings, doubt)))
            resolution = float(p[p > 0].min(initial=1)) if (p == 0).any() else 0.0
            tests = PairTests(pairs, z_of(without_zeros(p, resolution)), description, resolution=resolution)
        if self.listed_below is None:
            return tests
        if not (reading.options.nodes_given_by or (pairs.report and pairs.report.format != "edges")):
            raise InputError("A list that was cut omits the nodes without a link. Set n_nodes to the total.")
        description = f"{tests.description} Other pairs count as tested, with p above {self.listed_below:g}."
        return replace(tests, description=description, listed_below=float(self.listed_below))
