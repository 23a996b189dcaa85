"""From what a user has, p-values or series, to `PairTests` or `PairSizes`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, phrase
from degrecon_core.model.network import Network
from degrecon_core.options.checking import (
    check_fields,
    from_keywords,
    given_among,
    refuse_inapplicable,
)
from degrecon_core.options.situations import (
    MIN_CORRELATION,
    NETWORK,
    NOT_CORRELATIONS,
    PAIR_STATISTICS,
    SERIES,
    TESTS,
)
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.recognition import CORRELATION_FORMS, STATISTICS
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import read_series
from degrecon_core.readers.statistics import read_statistics
from degrecon_core.routes.correlations import checks
from degrecon_core.routes.correlations.noise import sizes_of_matrix, sizes_of_series
from degrecon_core.routes.correlations.pair_sizes import PairSizes
from degrecon_core.routes.correlations.pair_tests import PairTests, without_zeros, z_of
from degrecon_core.routes.correlations.samples import Samples, prepare
from degrecon_core.routes.correlations.series_tests import from_correlations, from_series, whole_matrix

_FILE_SHARE = 0.3  # of the progress of reading; the rest is the work on the pairs


@dataclass(frozen=True)
class Procedure:
    """How the pairs were tested, or are to be. `given` is "p_values" or "series"; the other fields are the
    keywords of `correct` of the same names. With a `statistic`, `given` is always "p_values"."""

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

    needs_sample_size: ClassVar[bool] = True  # for correlations, since they are to be tested

    def __post_init__(self) -> None:
        check_fields(self)
        if self.statistic is not None:  # it says what the file holds, whichever keyword gave the file
            object.__setattr__(self, "given", "p_values")
        if self.given == "series":
            refuse_inapplicable(self.keywords(), SERIES)
            return
        refuse_inapplicable(self.keywords(), PAIR_STATISTICS)
        if not self.holds_correlations:
            refuse_inapplicable(self.keywords(), NOT_CORRELATIONS)
        elif self.n_samples is None and self.needs_sample_size:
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
        return from_keywords(cls, {**keywords, "given": given})

    @property
    def holds_correlations(self) -> bool:
        """Whether the file holds correlations, or covariances or Fisher z, which give them."""
        return self.statistic in CORRELATION_FORMS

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
            raise checks.with_orientation(error.message, reading.warnings) from None

    def _checked_tests(self, source: Any, reading: Reading) -> PairTests:
        if self.given == "series":
            samples = self.samples(source, reading)
            tests = from_series(samples, self._correlation, reading.options.threshold, _after_file(reading))
        else:
            tests = self._from_statistics(source, reading)
        checks.require_enough_pairs(tests.n_tested)
        if tests.listed_below is None:
            fixes = tests.fixes_by_minimum(reading.options.threshold)
            checks.require_flat_null(tests.z, tests.correlation is not None, fixes)
        elif self.listed_below:
            checks.require_null_in_cut_list(self.listed_below, tests)
        return tests

    def read_sizes(self, source: Any, reading: Reading) -> PairSizes:
        """The correlations in `source`, for any `min_correlation`."""
        refuse_inapplicable(reading.options.as_keywords() | self.keywords(), MIN_CORRELATION)
        if self.given == "series":
            sizes = sizes_of_series(self.samples(source, reading), self._correlation)
        else:
            nodes, matrix = self.correlation_matrix(source, reading)
            sizes = sizes_of_matrix(nodes, matrix, self._n_samples, self._correlation)
        sizes.deconvolve(_after_file(reading))
        return sizes

    @property
    def _correlation(self) -> str:
        return self.correlation or "partial"

    @property
    def _n_samples(self) -> int:
        assert self.n_samples is not None  # correlations are refused without it
        return self.n_samples

    def samples(self, source: Any, reading: Reading) -> Samples:
        """The series in `source`, ready to correlate."""
        refuse_inapplicable(reading.options.as_keywords(), SERIES)
        with _reading_file(reading):
            table = read_series(source, reading, self.nodes_in, self.leave_out or ())
        return prepare(table, self._correlation, self.transform, self.run_starts or (), reading)

    def correlation_matrix(self, source: Any, reading: Reading) -> tuple[Network, Floats]:
        """The nodes, with their `names` and `report`, and the whole matrix of their plain correlations.

        It is for a procedure that `holds_correlations`. Nodes without any value are left out.
        """
        pairs, r = self.statistics(source, reading)
        checks.require_enough_pairs(len(r))
        matrix = whole_matrix(
            pairs,
            r,
            phrase("{min_correlation} needs"),
            phrase("leave {min_correlation} out and use {correlation=plain}"),
            Fix("Count any correlation as a link", {"min_correlation": None, "correlation": "plain"}),
        )
        return replace(pairs, source=pairs.source[:0], target=pairs.target[:0]), matrix

    def statistics(self, source: Any, reading: Reading) -> tuple[Network, Floats]:
        """The pairs that have a value, and those values. Covariances and Fisher z become correlations."""
        refuse_inapplicable(reading.options.as_keywords(), PAIR_STATISTICS)
        statistic = self.statistic or "p"
        with _reading_file(reading):
            pairs, values = read_statistics(source, statistic, reading, is_cut=bool(self.listed_below))
        checks.require_range(values, "r" if self.holds_correlations else statistic.removeprefix("1-"))
        return pairs, values

    def _from_statistics(self, source: Any, reading: Reading) -> PairTests:
        """The tests in a matrix or table of p-values, z-scores or correlations."""
        statistic = self.statistic or "p"
        pairs, values = self.statistics(source, reading)
        description = f"From the {STATISTICS[statistic]} of {len(values):,} pairs."
        if statistic == "z":
            tests = PairTests(pairs, np.minimum(np.abs(values), z_of(0)), description)
        elif self.holds_correlations:
            tests = from_correlations(pairs, values, self._n_samples, self._correlation)
        else:
            p = values if statistic == "p" else (1 - values).round(15).clip(min=0)
            if np.count_nonzero(p == 0) > pairs.n_pairs / 2:
                raise InputError.of(
                    "p-values-mostly-zero",
                    "Most p-values are 0, which would make most pairs certain links. If 0 marks a pair "
                    "that was not tested or was cut from the list, write NaN instead.",
                )
            checks.require_fine_steps(p)
            if self.listed_below is None and pairs.report and (spike := checks.warn_of_spike(p)):
                pairs = replace(pairs, report=replace(pairs.report, warnings=(*pairs.report.warnings, spike)))
            resolution = float(p[p > 0].min(initial=1)) if (p == 0).any() else 0.0
            tests = PairTests(pairs, z_of(without_zeros(p, resolution)), description, resolution=resolution)
        if self.listed_below is None:
            return tests
        if not (reading.options.nodes_given_by or (pairs.report and pairs.report.format != "edges")):
            raise InputError.of(
                "option-needed",
                "A list that was cut omits the nodes without a link. Set {n_nodes} to the total.",
            )
        description = f"{tests.description} Other pairs count as tested, with p above {self.listed_below:g}."
        return replace(
            tests, description=description, listed_below=self.listed_below, has_every_correlation=False
        )


@contextmanager
def _reading_file(reading: Reading) -> Iterator[None]:
    """In this block the progress rises to `_FILE_SHARE`, and does not fall if a file is read twice."""
    report, reached = reading.progress, 0.0

    def advance(share: float) -> None:
        nonlocal reached
        reached = max(reached, _FILE_SHARE * share)
        if report:
            report(reached)

    reading.progress = advance
    try:
        yield
    finally:
        reading.progress = report
    reading.advance(_FILE_SHARE)


def _after_file(reading: Reading) -> Callable[[float], None]:
    """Reports the share done of the work that follows `_reading_file`."""
    return lambda share: reading.advance(_FILE_SHARE + (1 - _FILE_SHARE) * share)
