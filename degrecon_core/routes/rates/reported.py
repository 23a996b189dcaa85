"""Rates from the figures that an inference method reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from degrecon_core.errors import InputError
from degrecon_core.estimators.unseen import estimate_totals
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import ImpossibleRates, Terms, implied_density, impossible_density, within
from degrecon_core.model.network import Network, as_network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import readable
from degrecon_core.options.kinds import require_share
from degrecon_core.routes.settings import Settings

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
    def terms(self) -> Terms:
        return Terms(self.false_name, self.missed_name)

    @property
    def beta(self) -> float:
        return self.missed if self.missed_name == "beta" else complement(self.missed)

    def estimate(self, links: int | None = None, pairs: int = 0) -> RateEstimate:
        """The rates, for a measurement of this many `links` among this many `pairs`."""
        false_title, missed_title = (_TITLES.get(name, name) for name in (self.false_name, self.missed_name))
        beta = self.beta
        if beta == 1:
            remedy = "below 1" if self.missed_name == "beta" else "above 0"
            raise ImpossibleRates(
                f"A {missed_title} of {self.missed:g} means that no link is found. Give a value {remedy}."
            )
        source = (
            f"Converted from a reported {false_title} of {self.false:g} and {missed_title} of {self.missed:g}"
        )
        if not self.terms.given_as_fdr:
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
            raise ImpossibleRates(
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
        raise ImpossibleRates(
            "With no true link among those detected, the size of the true network is unknown. "
            "Give sensitivity and specificity instead."
        )
    true_links, false_links = (1 - fdr) * links / recall, fdr * links
    if true_links + false_links > pairs:
        raise ImpossibleRates(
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


def convert(figures: Reported, nets: list[Network], settings: Settings) -> RateEstimate:
    """The rates that these figures imply for aligned measurements, or for none."""
    if not nets:
        return figures.estimate()
    if nets[0].n_pairs == 0:
        raise InputError("The network has no pair of nodes. Give one with at least two nodes.")
    links = round(sum(net.n_edges for net in nets) / len(nets))
    totals = estimate_totals(nets, lambda pairs: figures.estimate(links, pairs).rates)
    return figures.estimate(links, totals.pairs_given(settings.mode, settings.partners))


def rates_from_reported(
    observed: Any = None,
    *,
    fdr: float | None = None,
    precision: float | None = None,
    recall: float | None = None,
    sensitivity: float | None = None,
    specificity: float | None = None,
) -> RateEstimate:
    """Convert a method's reported figures into α and β.

    Give one of `fdr`, `precision` and `specificity`, and one of `recall` and `sensitivity` (two names for
    1 − β). Specificity is 1 − α. A false discovery rate f is not α: with m′ links detected among M pairs,
    the true network has m = (1 − f)·m′/(1 − β) links and α = f·m′/(M − m), so `fdr` and `precision` need
    the `observed` network. If that is not complete, M counts its unseen nodes too. The figures are taken as
    exact.

    Examples
    --------
    >>> import networkx as nx
    >>> observed = nx.gnm_random_graph(1000, 5000, seed=1)
    >>> round(rates_from_reported(observed, fdr=0.05, recall=0.8).rates.alpha, 5)
    0.00051
    """
    figures = Reported.of(
        {"fdr": fdr, "precision": precision, "specificity": specificity},
        {"recall": recall, "sensitivity": sensitivity},
    )
    return convert(figures, [] if observed is None else [as_network(observed)], Settings())
