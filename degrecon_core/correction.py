"""One correction as a user asked for it. The page, the command line and the report all start here."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from degrecon_core.correct import correct
from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import shifted_degree
from degrecon_core.model.network import Network, as_network
from degrecon_core.model.text import readable
from degrecon_core.readers import CheckedPairs, ImportReport, ReadOptions
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.correlations.pair_tests import PairTests
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import ON_FALSE_LINKS, ON_MISSED_LINKS, Knowledge
from degrecon_core.routes.rates.remedies import Remedy, candidates
from degrecon_core.routes.reference.rates import read_reference
from degrecon_core.routes.settings import Settings

_SUMMARY_NAMES = {"mean_degree": "Mean degree", "moment_ratio": "Mean degree of a neighbour, ⟨k²⟩/⟨k⟩"}


@dataclass(frozen=True, eq=False)
class Measured:
    """A file that has been read: its name, what it held, and the settings that read it."""

    name: str
    data: Network | Degrees
    options: ReadOptions

    @property
    def title(self) -> str:
        return f"{self.name} ({self.options.layer})" if self.options.layer else self.name

    @property
    def report(self) -> ImportReport | None:
        return getattr(self.data, "report", None)


@dataclass(frozen=True, eq=False)
class Correction:
    """Measurements of one network, and the arguments of `correct` for them.

    A reference in `known` is a file. `source`, if given, replaces the result's own account of the rates.
    """

    files: tuple[Measured, ...]
    known: Knowledge
    settings: Settings = Settings()  # noqa: RUF009 (it is frozen)
    complete: bool | None = None
    source: str | None = None
    max_bytes: int | None = None  # of the reference

    @property
    def data(self) -> Network | Degrees | list[Network]:
        networks = [file.data for file in self.files if isinstance(file.data, Network)]
        if len(self.files) == 1:
            return self.files[0].data
        if len(networks) < len(self.files):
            raise InputError("Degree files cannot be corrected together. Give one, or give the networks.")
        return networks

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
        if self.known.reference is None or self.network is None:
            return None
        return read_reference(
            self.known.reference, self.network, self.known.reference_kind, max_bytes=self.max_bytes
        )

    @cached_property
    def fit(self) -> Reconstruction:
        known = self.known
        if self.reference is not None:  # the files were read with `only_checked` in mind
            only_checked = False if known.only_checked is False else None
            known = replace(known, reference=self.reference, only_checked=only_checked)
        return correct(self.data, **known.keywords(), **vars(self.settings), complete=self.complete)

    @property
    def evidence(self) -> str:
        if self.source and self.bounds_alpha:  # its assumption must be stated
            return f"{self.source} {self.fit.evidence}"
        return self.source or self.fit.evidence

    @property
    def bounds_alpha(self) -> bool:
        """Whether α comes from the network's structure."""
        false, missed = self.known.among(ON_FALSE_LINKS), self.known.among(ON_MISSED_LINKS)
        return len(self.files) == 1 and bool(missed) and not false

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
        offered = candidates(self.fit._observation, self.fit.fit_test, self.known)
        return [remedy for remedy in offered if self._mended_by(remedy.changes)]

    def _mended_by(self, changes: dict[str, Any]) -> bool:
        said = {name: value for name, value in changes.items() if name != "complete"}
        changed = replace(
            self, known=replace(self.known, **said), complete=changes.get("complete", self.complete)
        )
        try:
            return not changed.fit.fit_test.rejected
        except InputError:
            return False

    @property
    def by_measurement(self) -> pd.DataFrame:
        """Each repeated measurement's links and rates, as text; empty if the rates came from elsewhere."""
        estimate = self.fit.rate_estimate
        if estimate is None or (table := estimate.by_measurement) is None:
            return pd.DataFrame()
        columns = {
            "Measurement": table.index.astype("str"),
            "File": [file.title for file in self.files],
            "Links": table["links"].map("{:,}".format),
            "α": table["alpha"].map(readable),
            "β": table["beta"].map(readable),
        }
        return pd.DataFrame({name: list(cells) for name, cells in columns.items()})

    @property
    def n_pairs(self) -> int:
        """How many links there could be, among unseen nodes too."""
        ends = self.fit.n_nodes.estimate * self.fit.observed.partners
        return int(ends if self.direction else ends // 2)

    def false_links(self) -> str:
        """How many false links α implies, against the number of links detected."""
        seen, rates = self.fit._observation.filled, self.fit.rates
        if abs(rates.signal) < 1e-12:
            return ""
        true_mean = np.clip(shifted_degree(seen.mean, seen.partners, rates), 0, seen.partners)
        false, detected = rates.alpha * float(seen.partners - true_mean), seen.mean
        if self.network is None:  # degrees do not tell whether each link was counted at one end or two
            return f"α implies {readable(false)} false links a node, against {readable(detected)} detected."
        links = seen.n_nodes / (1 if self.network.directed else 2)
        return f"α implies {readable(false * links)} false links, against {detected * links:,.0f} detected."

    def summary(self) -> dict[str, dict[str, float]]:
        """The mean degree and ⟨k²⟩/⟨k⟩: as detected, and as estimated with 90 % intervals."""
        seen = self.fit.observed
        ratio = float(seen.degree.astype(float) ** 2 @ seen.share) / (seen.mean or 1)
        return {
            "mean_degree": {"detected": seen.mean, **self.fit.mean_degree()._asdict()},
            "moment_ratio": {"detected": ratio, **self.fit.moment_ratio()._asdict()},
        }

    def figures(self) -> dict[str, str]:
        """The summary in words, and the cut-off if there is one."""
        by = "" if self.settings.estimator.has_posterior else f" ({DEFAULT.title})"
        layout = "{estimate:,.2f} (90 % interval {low:,.2f} to {high:,.2f}; detected {detected:,.2f})"
        figures = {_SUMMARY_NAMES[name] + by: layout.format(**row) for name, row in self.summary().items()}
        if self.fit.cutoff is not None:
            origin = " (chosen from the data)" if self.settings.cutoff is None else ""
            figures["Cut-off"] = f"{self.fit.cutoff:g}{origin}"
        return figures


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectionFromTests(Correction):
    """From p-values or series. Its one file's `data` is the network at the cut that its options name."""

    procedure: Procedure
    result: Reconstruction = field(repr=False)

    @classmethod
    def of(
        cls,
        file: Measured,
        tests: PairTests,
        procedure: Procedure,
        settings: Settings,
        progress: Callable[[float], object] | None = None,
    ) -> Self:
        """`tests` is what `procedure` read from the file."""
        fit = correct(p_values=tests, threshold=file.options.threshold, progress=progress, **vars(settings))
        return cls((file,), Knowledge(), settings, procedure=procedure, result=fit)

    @cached_property
    def fit(self) -> Reconstruction:
        return self.result

    @property
    def p_value_histogram(self) -> pd.DataFrame:
        assert self.fit.rate_estimate and self.fit.rate_estimate.evidence is not None
        return self.fit.rate_estimate.evidence
