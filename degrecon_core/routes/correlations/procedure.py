"""From what a user has, p-values or series, to `PairTests` or `PairSizes`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from degrecon_core.errors import InputError, require_count, require_share
from degrecon_core.readers import ReadOptions
from degrecon_core.readers.report import Reading
from degrecon_core.readers.series import NODES_IN, read_series
from degrecon_core.readers.statistics import STATISTICS, read_statistics
from degrecon_core.routes.correlations import checks
from degrecon_core.routes.correlations.correlations import CORRELATIONS
from degrecon_core.routes.correlations.noise import sizes_of_matrix, sizes_of_series
from degrecon_core.routes.correlations.pair_sizes import PairSizes
from degrecon_core.routes.correlations.pair_tests import PairTests, without_zeros, z_of
from degrecon_core.routes.correlations.samples import TRANSFORMS, Samples, prepare
from degrecon_core.routes.correlations.series_tests import from_correlations, from_series, whole_matrix
from degrecon_core.routes.knowledge import Knowledge

_CHOICES = {
    "statistic": STATISTICS,
    "correlation": CORRELATIONS,
    "nodes_in": NODES_IN,
    "transform": TRANSFORMS,
}
MAX_SIZE = 0.99  # larger correlations are not told apart
_OF_SERIES = ("nodes_in", "transform", "leave_out", "run_starts")
# The reading options that apply only to a network's links, and those that apply only to a table of pairs.
_LINK_OPTIONS = ("keep", "top", "checked", "complete")
_PAIR_OPTIONS = ("directed", "format", "columns", "weight", "n_nodes", "pairs")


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
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be {' or '.join(choices)}, not {getattr(self, name)!r}.")
        self._tidy()
        if self.given == "series":
            _refuse_unused("Series", self.keywords(), ("statistic", "n_samples", "listed_below"))
        elif unused := [name for name in _OF_SERIES if name in self.keywords()]:
            raise InputError(f"{unused[0]} describes a table of samples. Give series, or leave it out.")
        elif self.statistic != "r":
            if unused := [
                name for name in ("n_samples", "correlation", "min_correlation") if name in self.keywords()
            ]:
                raise InputError(f"{unused[0]} describes correlations. Set statistic to r, or leave it out.")
        elif self.n_samples is None:
            raise InputError("A correlation cannot be tested without its sample size. Give n_samples.")
        if self.listed_below is not None and require_share("listed_below", self.listed_below) in (0, 1):
            raise InputError("listed_below must be the p-value at which the list was cut, such as 0.05.")

    def _tidy(self) -> None:
        """Check the size and the lists, and give each one form."""
        if (size := self.min_correlation) is not None:
            if not isinstance(size, Real) or not 0 < size <= MAX_SIZE:
                raise InputError(
                    f"min_correlation must be above 0 and at most {MAX_SIZE}, such as 0.3, not {size!r}."
                )
            object.__setattr__(self, "min_correlation", float(size))
        if self.leave_out is not None:
            object.__setattr__(self, "leave_out", tuple(_several(self.leave_out)) or None)
        if self.run_starts is not None:
            if not all(start.isdecimal() for start in _several(self.run_starts)):
                raise InputError(
                    "run_starts must be the numbers of the runs' first samples, such as 201,401."
                )
            object.__setattr__(self, "run_starts", tuple(map(int, _several(self.run_starts))) or None)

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
            _refuse_unused("P-values", reading.options.as_keywords(), _LINK_OPTIONS)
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
        given = reading.options.as_keywords() | self.keywords()
        if unused := [name for name in (*_LINK_OPTIONS, "threshold", "listed_below") if name in given]:
            raise InputError(f"The size alone decides the links. Leave {unused[0]} or min_correlation out.")
        if self.given == "series":
            sizes = sizes_of_series(self.samples(source, reading), self._correlation)
        else:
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
        _refuse_unused("Series", reading.options.as_keywords(), _LINK_OPTIONS + _PAIR_OPTIONS)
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


def _refuse_unused(what: str, given: dict[str, Any], unused: tuple[str, ...]) -> None:
    if names := [name for name in unused if name in given]:
        raise InputError(f"{what} have no use for {', '.join(names)}. Leave that out.")


def _several(value: Any) -> list[str]:
    """From one value, several, or text that lists them with commas; a backslash protects a comma."""
    if isinstance(value, str):
        parts = re.findall(r"((?:\\.|[^,])*),", value + ",", flags=re.DOTALL)
        return [re.sub(r"\\([,\\])", r"\1", part).strip() for part in parts if part.strip()]
    return list(map(str, value if isinstance(value, Iterable) else [value]))
