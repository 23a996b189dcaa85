"""One correction as a user asked for it. Python, the command and the page all build this."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from degrecon_core.errors import InputError, require_share
from degrecon_core.inputs import Measured, read_measurements, unused_settings
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.network import Network, as_network, is_graph
from degrecon_core.readers import CheckedPairs, ReadOptions
from degrecon_core.readers.reference import options_for_reference
from degrecon_core.readers.report import Reading
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.correlations.pair_sizes import PairSizes
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.correlations.route import with_tests
from degrecon_core.routes.correlations.size_route import with_sizes
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.observing import aligned
from degrecon_core.routes.rates.remedies import Remedy, candidates
from degrecon_core.routes.rates.reported import complement
from degrecon_core.routes.rates.route import with_rates
from degrecon_core.routes.reference.rates import read_reference
from degrecon_core.routes.reference.route import with_reference
from degrecon_core.routes.repeats.groups import Disagreement, disagreement
from degrecon_core.routes.repeats.route import with_repeats
from degrecon_core.routes.settings import AUTO, Settings

Progress = Callable[[float], object]
_NOT_OF_SERIES = ("layer",)  # reading settings that pass without effect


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
    progress: Progress | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()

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
        notes = _unused(unused_settings(items, options), "data of this kind")
        if overruled := [name for name in options.as_keywords() if name not in used.as_keywords()]:
            notes += (
                f"The reference's checked pairs say which nodes there are, so {' and '.join(overruled)} had "
                "no effect. To count all pairs, set only_checked to False.",
            )
        complete = options.complete if isinstance(files[0].data, Degrees) else None
        return cls(tuple(files), known, settings, complete, max_bytes=options.max_bytes, notes=notes)

    @classmethod
    def read_tests(
        cls,
        item: Any,
        options: ReadOptions,
        procedure: Procedure,
        settings: Settings,
        progress: Progress | None = None,
    ) -> Self:
        """From p-values or series, in any form. `progress` follows the reading."""
        reading, unused = Reading(options, progress), unused_settings([item], options)
        if procedure.given == "series":
            unused += [name for name in options.as_keywords() if name in _NOT_OF_SERIES]
        notes = _unused(unused, "series" if procedure.given == "series" else "data of this kind")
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
            raise InputError("Degree files cannot be corrected together. Give one, or give the networks.")
        return first

    @property
    def network(self) -> Network | None:
        """The first measurement, unless only its degrees are known."""
        first = self.files[0].data
        return as_network(first) if isinstance(first, Network) else None

    @property
    def direction(self) -> str | None:
        """The mode, where it matters."""
        return self.settings.mode if self.network and self.network.directed else None

    @cached_property
    def reference(self) -> Network | CheckedPairs | None:
        reference, kind = self.known.reference, self.known.reference_kind
        if reference is None or self.network is None:
            return None
        if is_graph(reference):
            return as_network(reference)
        return read_reference(reference, self.network, kind, max_bytes=self.max_bytes)

    @cached_property
    def import_warnings(self) -> tuple[str, ...]:
        """The reader's warnings, which lead those of the result."""
        reports = (file.report for file in self.files if file.report and not file.seen)
        return tuple(dict.fromkeys(warning for report in reports for warning in report.warnings))

    @cached_property
    def fit(self) -> Reconstruction:
        fit = self._by_route()
        warnings = (*self.import_warnings, *self.notes, *self._idle_settings(fit))
        warnings += (self.disagreement.warning,) if self.disagreement else ()
        return replace(fit, _route=replace(fit._route, reading_warnings=warnings, direction=self.direction))

    @cached_property
    def disagreement(self) -> Disagreement | None:
        """Why several networks do not look like repeats of one, if they do not."""
        if len(self.files) == 1 or isinstance(self.data, Degrees):
            return None
        has_rates = self.known.reference is not None or bool(self.known.among(ON_MISSED_LINKS))
        return disagreement(aligned(self.data), has_rates)

    @property
    def own_warnings(self) -> list[str]:
        """Those of the result that no import report shows."""
        return self.fit.warnings[len(self.import_warnings) :]

    def _by_route(self) -> Reconstruction:
        known, settings, data = self.known, self.settings, self.data
        if self.sizes and self.procedure and self.procedure.min_correlation:
            return with_sizes(self.sizes, self.procedure.min_correlation, self.files[0].data, settings)
        if self.tests is not None:
            return with_tests(self.tests, self.files[0].options.threshold, settings, self.progress)
        if known.reference is not None:
            if isinstance(data, Degrees) or self.reference is None:
                raise InputError(
                    "These are degrees, and a reference needs the links. Give the network itself."
                )
            return with_reference(aligned(data), self.reference, settings)
        false, missed = known.among(ON_FALSE_LINKS), known.among(ON_MISSED_LINKS)
        if missed and (false or self.bounds_alpha):
            return with_rates(data, known, settings, self.complete)
        if (
            isinstance(data, list)
            and len(data) > 1
            and not (known.among(("fdr", "precision")) or known.extras)
        ):
            alpha, beta = (
                next((_error_rate(name, value) for name, value in given.items()), None)
                for given in (false, missed)
            )
            return with_repeats(data, alpha, beta, settings)
        raise InputError(_too_little(false, missed))

    def _idle_settings(self, fit: Reconstruction) -> Iterator[str]:
        if self.settings.errors not in (AUTO, fit.errors):
            yield from _unused(["errors"], "a result that does not rest on stated rates")
        if self.settings.mode == "in" and self.network and not self.network.directed:
            yield "The network is undirected, so mode had no effect. If links have a direction, set directed."
        if self.known.reference_kind == "pairs" and is_graph(self.known.reference):
            yield (
                "A graph marks no pair 0, so reference_kind had no effect: every pair among its nodes counts "
                "as checked. If only some were, give them as a table of pairs marked 1 and 0."
            )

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

    @cached_property
    def remedies(self) -> list[Remedy]:
        """Changes of setting that answer a warning. Each was tried, and gave rates that fit."""
        if not self.fit.warnings or not self.fit._route.rests_on_rates:
            return []
        offered = candidates(self.fit, self.known)
        return [remedy for remedy in offered if self._mended_by(remedy.changes)]

    def _mended_by(self, changes: dict[str, Any]) -> bool:
        said = {name: value for name, value in changes.items() if name != "complete"}
        changed = replace(
            self, known=replace(self.known, **said), complete=changes.get("complete", self.complete)
        )
        try:
            return not (changed.fit._route.rests_on_rates and changed.fit.fit_test.rejected)
        except InputError:
            return False


def _unused(names: Sequence[str], what: str) -> tuple[str, ...]:
    listed = ", ".join(names)
    return (f"There is no use for {listed} in {what}, so it had no effect. Leave it out.",) if names else ()


def _error_rate(name: str, figure: float) -> float:
    """α or β, from itself or from its complement."""
    return figure if name in ("alpha", "beta") else complement(require_share(name, figure))


def _too_little(false: dict[str, float], missed: dict[str, float]) -> str:
    if false:
        return "The share of links that were missed is not known. Give beta or recall too."
    if missed:
        return "How many links are false is not known. Give alpha, fdr, precision or specificity too."
    return (
        "Nothing is known of the errors, and one measurement cannot tell. Give fdr and recall, or alpha and "
        "beta, or give reference, or three or more measurements with no other figure."
    )
