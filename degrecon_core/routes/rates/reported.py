"""α and β from the rates that an inference method reports, such as precision and recall."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from degrecon_core.errors import InputError
from degrecon_core.estimators.unseen import estimate_totals
from degrecon_core.messages import Option, option_list
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.implied import (
    ErrorShares,
    ImpossibleRates,
    Terms,
    implied_density,
    impossible_density,
    within,
)
from degrecon_core.model.network import Network, as_network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import count_of, readable
from degrecon_core.options.kinds import require_share
from degrecon_core.routes.settings import Settings

_TITLES = {"fdr": "false discovery rate", "alpha": "false-link rate α", "beta": "missed-link rate β"}
FDR_IS_NOT_ALPHA = (
    "A false discovery rate is the share of detected links that are false, while α is the share of absent "
    "pairs that get reported; a sparse network has far more absent pairs than links, so α is far smaller."
)


@dataclass(frozen=True)
class Reported:
    """One rate of false links and one of missed links, each under its keyword's name."""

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

    @property
    def shares(self) -> ErrorShares | None:
        """The shares of links that are false and missed, if those are what was stated."""
        if not self.terms.given_as_fdr:
            return None
        return ErrorShares(self.false if self.false_name == "fdr" else complement(self.false), self.beta)

    def estimate(self, links: int | None = None, pairs: int = 0) -> RateEstimate:
        """The rates, for a measurement of this many `links` among this many `pairs`."""
        false_title, missed_title = (_TITLES.get(name, name) for name in (self.false_name, self.missed_name))
        beta = self.beta
        if beta == 1:
            raise ImpossibleRates.of(
                "rates-impossible",
                "A {rate} of {value:g} means that no link is found. Set {option} {remedy}.",
                rate=missed_title,
                value=self.missed,
                option=Option(self.missed_name),
                remedy="below 1" if self.missed_name == "beta" else "above 0",
            )
        source = (
            f"Converted from a reported {false_title} of {self.false:g} and {missed_title} of {self.missed:g}"
        )
        if (shares := self.shares) is None:
            alpha = self.false if self.false_name == "alpha" else complement(self.false)
        elif links is None:
            raise InputError.of(
                "links-needed",
                "Turning a {rate} into α needs the network's size. Give the network itself.",
                rate=false_title,
            )
        else:
            alpha = _alpha(links, pairs, shares.false, complement(beta))
            source += f", for {count_of(links, 'link')} detected among {count_of(pairs, 'pair')}"
        rates = ErrorRates(alpha, beta)
        if rates.signal < 1e-12:
            raise ImpossibleRates.of(
                "rates-impossible",
                "These rates give α = {alpha} and β = {beta}: a method no better than chance. Check that "
                "{options} come from the same threshold.",
                alpha=readable(rates.alpha),
                beta=readable(rates.beta),
                options=option_list(self.terms),
            )
        if links is None:
            return RateEstimate(rates, source + ".")
        density = within(implied_density(links, pairs, rates, 0.0), 1).estimate
        return RateEstimate(rates, source + ".", density, warnings=impossible_density(links, pairs, rates))


def _alpha(links: int, pairs: int, fdr: float, recall: float) -> float:
    if links == 0 or fdr == 1:
        raise ImpossibleRates.of(
            "rates-impossible",
            "With no true link among those detected, the size of the true network is unknown. "
            "Give the rate of false links as {specificity} instead.",
        )
    true_links, false_links = (1 - fdr) * links / recall, fdr * links
    if true_links + false_links > pairs:
        raise ImpossibleRates.of(
            "rates-impossible",
            "These rates imply {true} and {false}, but the network has only {possible}. Check them; and if "
            "the file omits nodes without links, set {n_nodes}.",
            true=count_of(true_links, "true link"),
            false=count_of(false_links, "false one"),
            possible=count_of(pairs, "pair"),
        )
    return min(1.0, false_links / (pairs - true_links)) if fdr else 0.0


def complement(share: float) -> float:
    return round(1 - share, 15)  # so that 0.8 gives 0.2, not 0.19999999999999996


def _one_of(rates: Mapping[str, float | None]) -> tuple[str, float]:
    given = [name for name, value in rates.items() if value is not None]
    if len(given) != 1:
        raise InputError.of(
            "options-conflict" if given else "rates-unknown",
            "Give exactly one of {options}.",
            options=option_list(rates),
        )
    return given[0], require_share(given[0], rates[given[0]])


def convert(reported: Reported, nets: list[Network], settings: Settings) -> RateEstimate:
    """The α and β that the reported rates imply for aligned measurements, or for none."""
    if not nets:
        return reported.estimate()
    if nets[0].n_pairs == 0:
        raise InputError.of(
            "network-too-small", "The network has no pair of nodes. Give one with at least two nodes."
        )
    links = round(sum(net.n_edges for net in nets) / len(nets))
    totals = estimate_totals(nets, lambda pairs: reported.estimate(links, pairs).rates)
    return reported.estimate(links, totals.pairs_given(settings.mode, settings.partners))


def rates_from_reported(
    observed: Any = None,
    *,
    fdr: float | None = None,
    precision: float | None = None,
    recall: float | None = None,
    sensitivity: float | None = None,
    specificity: float | None = None,
) -> RateEstimate:
    """Convert the rates that a method reports, such as precision and recall, into α and β.

    A false discovery rate f is not α: with m′ links detected among M pairs, the true network has
    m = (1 − f)·m′/(1 − β) links and α = f·m′/(M − m). The rates are taken as exact.

    Parameters
    ----------
    observed
        The measured `Network` or networkx graph, which `fdr` and `precision` need. If it is not complete,
        M counts its unseen nodes too.
    fdr, precision, specificity
        Exactly one of these: the share of detected links that are false, the share that are true, or 1 − α.
    recall, sensitivity
        Exactly one of these, which are two names for 1 − β.

    Returns
    -------
    RateEstimate
        α and β as its `rates`, and with `observed` the true network's `density`.

    Examples
    --------
    >>> import networkx as nx
    >>> observed = nx.gnm_random_graph(1000, 5000, seed=1)
    >>> round(rates_from_reported(observed, fdr=0.05, recall=0.8).rates.alpha, 5)
    0.00051
    """
    reported = Reported.of(
        {"fdr": fdr, "precision": precision, "specificity": specificity},
        {"recall": recall, "sensitivity": sensitivity},
    )
    return convert(reported, [] if observed is None else [as_network(observed)], Settings())
