"""One correction as a user asked for it. Python, the command and the page all build this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from degrecon_core.analysis.changes import MethodChange, change_of_network, change_of_series, notices
from degrecon_core.analysis.inputs import Measured, ignored_settings, read_measurements
from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, option_list
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.model.replicates import spelling_warnings
from degrecon_core.options.checking import warn_of_ignored
from degrecon_core.options.situations import (
    GRAPH_REFERENCE,
    NO_STATED_RATES,
    ONLY_CHECKED,
    SERIES,
    UNDIRECTED,
)
from degrecon_core.progress import step
from degrecon_core.readers import CheckedPairs, ReadOptions
from degrecon_core.readers.reference import options_for_reference
from degrecon_core.readers.report import Reading
from degrecon_core.result.provenance import Provenance
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.result.solution import Solution
from degrecon_core.routes.correlations.pair_sizes import PairSizes
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.correlations.route import with_tests
from degrecon_core.routes.correlations.size_route import with_sizes
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.observing import aligned
from degrecon_core.routes.rates.fixes import candidate_fixes
from degrecon_core.routes.rates.ranges import for_ranges, over_ranges
from degrecon_core.routes.rates.reported import complement
from degrecon_core.routes.rates.route import rules_out_independence, with_rates
from degrecon_core.routes.reference.checked_nodes import read_checked_nodes
from degrecon_core.routes.reference.rates import read_reference
from degrecon_core.routes.reference.route import with_reference
from degrecon_core.routes.repeats.groups import Disagreement, disagreement
from degrecon_core.routes.repeats.route import with_repeats
from degrecon_core.routes.settings import STRUCTURED, Settings


def options_given(known: Knowledge, options: ReadOptions, items: Sequence[Any] = ()) -> ReadOptions:
    """The settings with which to read `items`, given what is known. Only here is `only_checked` decided."""
    if known.reference is None:
        return options
    source = None if known.reference_kind == "network" or is_graph(known.reference) else known.reference
    graph = next((as_network(item) for item in items[:1] if is_graph(item)), None)
    return options_for_reference(options, source, known.only_checked, graph)


@dataclass(frozen=True, eq=False)
class Analysis:
    """Measurements of one network, read, with what the user knows of their errors and the settings.

    Attributes
    ----------
    complete
        For degrees: whether they have every node. A network says so itself.
    source
        If given, it replaces the result's own account of the rates.
    max_bytes
        The limit on the size of a reference.
    procedure, tests, sizes
        For p-values or series: how they were read; and their tests or, with `min_correlation`, their
        correlations. The one file is the network at their cut.
    notes
        Warnings about keywords that had no effect.
    earlier_release
        The release that saved this analysis, if its methods were not today's.
    """

    files: tuple[Measured, ...]
    known: Knowledge = Knowledge()  # noqa: RUF009 (it is frozen)
    settings: Settings = Settings()  # noqa: RUF009
    complete: bool | None = None
    source: str | None = None
    max_bytes: int | None = None
    procedure: Procedure | None = None
    tests: PairTests | None = None
    sizes: PairSizes | None = None
    notes: tuple[Message, ...] = ()
    earlier_release: str | None = None

    @classmethod
    def read(
        cls,
        items: Sequence[Any],
        options: ReadOptions,
        known: Knowledge,
        settings: Settings,
        degrees: bool = False,
    ) -> Self:
        """From measured networks or their degrees, in any form. The rest is as for `read_measurements`."""
        used = options_given(known, options, items)
        files = read_measurements(items, used, degrees)
        overruled = {name: value for name, value in vars(options).items() if getattr(used, name) is None}
        notes = ignored_settings(items, options) + warn_of_ignored(overruled, ONLY_CHECKED)
        complete = options.complete if isinstance(files[0].data, Degrees) else None
        return cls(tuple(files), known, settings, complete, max_bytes=options.max_bytes, notes=notes)

    @classmethod
    def read_tests(cls, item: Any, options: ReadOptions, procedure: Procedure, settings: Settings) -> Self:
        """From p-values or series, in any form."""
        reading, notes = Reading(options, partial(step, "Reading")), ignored_settings([item], options)
        if procedure.given == "series":
            notes += warn_of_ignored(options.as_keywords(), SERIES)
        read = cls((), settings=settings, procedure=procedure, notes=notes)
        if procedure.min_correlation:
            sizes = procedure.read_sizes(item, reading)
            cut = sizes.detected(procedure.min_correlation)
            return replace(read, files=(Measured(item, cut, options),), sizes=sizes)
        tests = procedure.read(item, reading)
        return replace(read, files=(Measured(item, tests.detected(options.threshold), options),), tests=tests)

    @property
    def data(self) -> Degrees | list[Network]:
        first, networks = (
            self.files[0].data,
            [file.data for file in self.files if isinstance(file.data, Network)],
        )
        if len(networks) == len(self.files):
            return networks
        if len(self.files) > 1 or isinstance(first, Network):
            raise InputError.of(
                "links-needed", "Degree files cannot be corrected together. Give one, or give the networks."
            )
        return first

    @property
    def network(self) -> Network | None:
        """The first measurement, unless only its degrees are known."""
        first = self.files[0].data
        return as_network(first) if isinstance(first, Network) else None

    @property
    def direction(self) -> str | None:
        """The mode, where it matters."""
        return self.settings.direction(self.network) if self.network else None

    @cached_property
    def reference(self) -> Network | CheckedPairs | None:
        reference, kind = self.known.reference, self.known.reference_kind
        if reference is None or self.network is None:
            return None
        if is_graph(reference):
            return as_network(reference)
        return read_reference(reference, self.network, kind, max_bytes=self.max_bytes)

    @cached_property
    def import_warnings(self) -> tuple[Message, ...]:
        """The reader's warnings, which lead those of the result."""
        reports = (file.report for file in self.files if file.report and not file.seen)
        return tuple(dict.fromkeys(warning for report in reports for warning in report.warnings))

    @cached_property
    def fit(self) -> Reconstruction:
        return replace(over_ranges(self._by_route, self.known), origin=self)

    @cached_property
    def disagreement(self) -> Disagreement | None:
        """Why several networks do not look like repeats of one, if they do not."""
        if len(self.files) == 1 or isinstance(self.data, Degrees):
            return None
        has_rates = self.known.reference is not None or bool(self.known.among(ON_MISSED_LINKS))
        return disagreement(aligned(self.data), has_rates)

    @property
    def own_warnings(self) -> list[Message]:
        """Warnings, excluding the reader's."""
        return self.fit.warnings[len(self.import_warnings) :]

    def _by_route(self, known: Knowledge) -> Reconstruction:
        """`known` is this analysis's own, with single values for its rates."""
        settings, data = self.settings, self.data
        if self.sizes and self.procedure and self.procedure.min_correlation:
            return with_sizes(self.sizes, self.procedure.min_correlation, self.files[0].data, settings)
        if self.tests is not None:
            return with_tests(self.tests, self.files[0].options.threshold, settings)
        if known.reference is not None:
            if isinstance(data, Degrees) or self.reference is None:
                raise InputError.of(
                    "links-needed",
                    "These are degrees, and a reference needs the links. Give the network itself.",
                )
            nodes = read_checked_nodes(known.reference_nodes, self.max_bytes)
            return with_reference(aligned(data), self.reference, settings, nodes)
        false, missed = known.among(ON_FALSE_LINKS), known.among(ON_MISSED_LINKS)
        if missed and (false or self.bounds_alpha):
            return with_rates(data, known, settings, self.complete)
        if (
            isinstance(data, list)
            and len(data) > 1
            and known.fdr is None
            and known.precision is None
            and not known.extras
        ):
            alpha, beta = (
                next((_error_rate(name, value) for name, value in given.items()), None)
                for given in (false, missed)
            )
            return with_repeats(data, alpha, beta, settings)
        raise _too_little_known(false, missed)

    def input_warnings(self, solution: Solution, provenance: Provenance) -> tuple[Message, ...]:
        """The warnings about the files and the options, which come before those of the route."""
        ignoring = {
            NO_STATED_RATES: self.settings.errors != provenance.errors,
            UNDIRECTED: self.network is not None and not self.network.directed,
            GRAPH_REFERENCE: self.known.reference_kind == "pairs" and is_graph(self.known.reference),
        }
        situations = [situation for situation, holds in ignoring.items() if holds]
        ignored = warn_of_ignored(vars(self.settings) | vars(self.known), *situations)
        disagreeing = (self.disagreement.warning,) if self.disagreement else ()
        matched = spelling_warnings([file.data for file in self.files if isinstance(file.data, Network)])
        release = self.earlier_release
        changed = notices(release, self._change_since_saving(solution, provenance)) if release else ()
        return (*self.import_warnings, *self.notes, *ignored, *matched, *disagreeing, *changed)

    def _change_since_saving(self, solution: Solution, provenance: Provenance) -> MethodChange | None:
        if self.procedure:
            return change_of_series(self.procedure, self.tests)
        return change_of_network(
            solution,
            provenance,
            lambda: (
                self.settings.errors == STRUCTURED
                or rules_out_independence(self.data, self.known.at_middle(), self.settings, self.complete)
            ),
        )

    def fixes_for(self, warning: Message, solution: Solution, provenance: Provenance) -> tuple[Fix, ...]:
        """The changes of the stated rates that answer a warning. Each was tried, and gave rates that fit."""
        if not provenance.rests_on_rates:
            return ()
        candidates = candidate_fixes(warning, solution, provenance.terms, self.known.at_middle())
        return tuple(filter(self._is_mended_by, (for_ranges(fix, self.known) for fix in candidates)))

    def _is_mended_by(self, fix: Fix) -> bool:
        rates = {name: value for name, value in fix.changes.items() if name != "complete"}
        complete = fix.changes.get("complete", self.complete)
        try:
            fit = replace(self, known=replace(self.known, **rates).at_middle(), complete=complete).fit
        except InputError:
            return False
        return not (fit.provenance.rests_on_rates and fit.fit_test.rejected)

    @property
    def evidence(self) -> str:
        if self.source and self.bounds_alpha:  # its assumption must be stated
            return f"{self.source} {self.fit.evidence}"
        return self.source or self.fit.evidence

    @property
    def bounds_alpha(self) -> bool:
        """Whether α comes from the network's structure."""
        false, missed = self.known.among(ON_FALSE_LINKS), self.known.among(ON_MISSED_LINKS)
        return len(self.files) == 1 and self.network is not None and bool(missed) and not false

    @cached_property
    def hub_threshold(self) -> int:
        """The default for calling a node a hub: the degree that about the top twentieth of nodes reach."""
        cumulative = np.cumsum(np.maximum(self.fit.probability, 0))
        return max(1, int(self.fit.degree[np.searchsorted(cumulative, 0.95 * cumulative[-1])]))


def _error_rate(name: str, value: float) -> float:
    """α or β, from itself or from its complement."""
    return value if name in ("alpha", "beta") else complement(value)


def _too_little_known(false: dict[str, float], missed: dict[str, float]) -> InputError:
    if false:
        return InputError.of(
            "rates-unknown",
            "The share of true links that were missed is not known. Give {recall} or {beta} too.",
        )
    if missed:
        return InputError.of(
            "rates-unknown",
            "How many links are false is not known. Give {options} too.",
            options=option_list(ON_FALSE_LINKS, "or"),
        )
    return InputError.of(
        "rates-unknown",
        "Nothing is known of the errors, and one measurement cannot reveal them. Give {fdr} and {recall}, or "
        "{alpha} and {beta}; or give {reference}; or give three or more measurements and no rate.",
    )
