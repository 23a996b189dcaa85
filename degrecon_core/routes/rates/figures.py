"""Rates from the figures that an inference method reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from degrecon_core.errors import InputError, require_share
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import implied_density, impossible_density, within
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import readable

_TITLES = {"fdr": "false discovery rate", "alpha": "false-link rate α", "beta": "missed-link rate β"}
FDR_IS_NOT_ALPHA = (
    "A false discovery rate is the share of detected links that are false, while α is the share of absent "
    "pairs that get reported; a sparse network has far more absent pairs than links, so α is far smaller."
)


@dataclass(frozen=True)
class Reported:
    """One figure on false links and one on missed links, each under its keyword's name."""

    false_name: str
    false: float
    missed_name: str
    missed: float

    @classmethod
    def of(cls, false: Mapping[str, float | None], missed: Mapping[str, float | None]) -> Self:
        """From the keywords of each kind, of which exactly one must be given."""
        return cls(*_one_of(false), *_one_of(missed))

    @property
    def counts_false_links(self) -> bool:
        """Whether the figure is a share of the detected links, so that α depends on the network's size."""
        return self.false_name in ("fdr", "precision")

    def estimate(self, links: int | None = None, pairs: int = 0) -> RateEstimate:
        """The rates, for a measurement of this many `links` among this many `pairs`."""
        false_title, missed_title = (_TITLES.get(name, name) for name in (self.false_name, self.missed_name))
        beta = self.missed if self.missed_name == "beta" else complement(self.missed)
        if beta == 1:
            remedy = "below 1" if self.missed_name == "beta" else "above 0"
            raise InputError(
                f"A {missed_title} of {self.missed:g} means that no link is found. Give a value {remedy}."
            )
        source = (
            f"Converted from a reported {false_title} of {self.false:g} and {missed_title} of {self.missed:g}"
        )
        if not self.counts_false_links:
            alpha = self.false if self.false_name == "alpha" else complement(self.false)
        elif links is None:
            raise InputError(
                f"Turning a {false_title} into α needs the network's size. Give the network itself."
            )
        else:
            fdr = self.false if self.false_name == "fdr" else complement(self.false)
            alpha = _alpha(links, pairs, fdr, complement(beta))
            source += f", for {links:,} links detected among {pairs:,} pairs"
        rates = ErrorRates(alpha, beta)
        if rates.signal < 1e-12:
            raise InputError(
                f"These figures give α = {readable(rates.alpha)} and β = {rates.beta:.3g}: a method no "
                f"better than chance. Check them; {false_title} and {missed_title} must come from the same "
                "threshold."
            )
        if links is None:
            return RateEstimate(rates, source + ".")
        density = within(implied_density(links, pairs, rates, 0.0), 1).estimate
        return RateEstimate(rates, source + ".", density, warnings=impossible_density(links, pairs, rates))


def _alpha(links: int, pairs: int, fdr: float, recall: float) -> float:
    if links == 0 or fdr == 1:
        raise InputError(
            "With no true link among those detected, the size of the true network is unknown. "
            "Give sensitivity and specificity instead."
        )
    true_links, false_links = (1 - fdr) * links / recall, fdr * links
    if true_links + false_links > pairs:
        raise InputError(
            f"These figures imply {true_links:,.0f} true and {false_links:,.0f} false links, but the network "
            f"has only {pairs:,} pairs. Check them, and that the file includes its isolated nodes."
        )
    return min(1.0, false_links / (pairs - true_links)) if fdr else 0.0


def complement(share: float) -> float:
    return round(1 - share, 15)  # so that 0.8 gives 0.2, not 0.19999999999999996


def _one_of(figures: Mapping[str, float | None]) -> tuple[str, float]:
    given = [name for name, value in figures.items() if value is not None]
    if len(given) != 1:
        got = " and ".join(given) or "none"
        raise InputError(f"Give exactly one of {', '.join(figures)}; got {got}.")
    return given[0], require_share(given[0], figures[given[0]])
