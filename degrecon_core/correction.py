"""One correction as a user asked for it. The page, the command line and the report all start here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from degrecon_core.diagnostics.goodness import p_in_words
from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import DEFAULT, ESTIMATORS
from degrecon_core.model.degrees import Degrees
from degrecon_core.model.error_rates import ErrorRates, shifted_degree
from degrecon_core.model.network import Network
from degrecon_core.readers import ImportReport, ReadOptions
from degrecon_core.result.numbers import readable
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.known_rates import reconstruct

GIVEN = "The rates were given by the user."
CAVEAT = (
    "A good fit does not prove the rates, nor that errors are even: rates that are too low fit just as well "
    "as the right ones. The bands hold only if the rates do."
)


@dataclass(frozen=True, eq=False)
class Measured:
    """A file that has been read: its name, what it held, and the settings that read it."""

    name: str
    data: Network | Degrees
    options: ReadOptions

    @property
    def report(self) -> ImportReport | None:
        return getattr(self.data, "report", None)


@dataclass(frozen=True, eq=False)
class Correction:
    """Measurements of one network, and the arguments of `reconstruct` for them."""

    files: tuple[Measured, ...]
    rates: ErrorRates
    method: str = DEFAULT.name
    cutoff: float | None = None
    mode: str = "out"
    partners: int | None = None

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
        return first if isinstance(first, Network) else None

    @property
    def direction(self) -> str | None:
        """The mode, where it matters."""
        return self.mode if self.network and self.network.directed else None

    @cached_property
    def fit(self) -> Reconstruction:
        return reconstruct(
            self.data, self.rates, self.method, cutoff=self.cutoff, mode=self.mode, partners=self.partners
        )

    @cached_property
    def hub_threshold(self) -> int:
        """The default for calling a node a hub: the degree that about the top twentieth of nodes reach."""
        cumulative = np.cumsum(np.maximum(self.fit.probability, 0))
        return max(1, int(self.fit.degree[np.searchsorted(cumulative, 0.95 * cumulative[-1])]))

    def false_links(self) -> str:
        """How many false links α implies, against the number of links detected."""
        seen = self.fit.observed
        true_mean = np.clip(shifted_degree(seen.mean, seen.partners, self.rates), 0, seen.partners)
        false, detected = self.rates.alpha * float(seen.partners - true_mean), seen.mean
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
        by = "" if ESTIMATORS[self.method].has_posterior else f" ({DEFAULT.title})"
        figures = {SUMMARY_NAMES[name] + by: with_interval(row) for name, row in self.summary().items()}
        if self.fit.cutoff is not None:
            origin = " (chosen from the data)" if self.cutoff is None else ""
            figures["Cut-off"] = f"{self.fit.cutoff:g}{origin}"
        return figures

    def verdict(self) -> str:
        """The outcome of the test of fit."""
        test = self.fit.fit_test
        finding = "contradict" if test.rejected else "do not contradict"
        return f"The data {finding} these rates (test of fit, {p_in_words(test.p_value)})."


SUMMARY_NAMES = {"mean_degree": "Mean degree", "moment_ratio": "Mean degree of a neighbour, ⟨k²⟩/⟨k⟩"}


def with_interval(row: dict[str, float]) -> str:
    """A row of `Correction.summary` in words."""
    shown = {name: f"{value:,.2f}" for name, value in row.items()}
    return "{estimate} (90 % interval {low} to {high}; detected {detected})".format(**shown)
