"""Rates from the figures that an inference method reports."""

from typing import Any

from degrecon_core.errors import InputError, require_share
from degrecon_core.evidence.estimate import RateEstimate
from degrecon_core.evidence.implied import implied_density, impossible_density, within
from degrecon_core.model.error_rates import ErrorRates
from degrecon_core.model.network import Network, as_network

FDR_IS_NOT_ALPHA = (
    "A false discovery rate is the share of detected links that are false, while α is the share of absent "
    "pairs that get reported; a sparse network has far more absent pairs than links, so α is far smaller."
)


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
    the `observed` network. The figures are taken as exact.

    Examples
    --------
    >>> import networkx as nx
    >>> observed = nx.gnm_random_graph(1000, 5000, seed=1)
    >>> round(rates_from_reported(observed, fdr=0.05, recall=0.8).rates.alpha, 5)
    0.00051
    """
    false_name, false = _one_of(fdr=fdr, precision=precision, specificity=specificity)
    found_name, found = _one_of(recall=recall, sensitivity=sensitivity)
    if found == 0:
        raise InputError(f"A {found_name} of 0 means that no true link is ever found. Give a value above 0.")
    net = None if observed is None else as_network(observed)
    if net and net.n_pairs == 0:
        raise InputError("The network has no pair of nodes. Give one with at least two nodes.")
    name = "false discovery rate" if false_name == "fdr" else false_name
    source = f"Converted from a reported {name} of {false:g} and {found_name} of {found:g}"
    if false_name == "specificity":
        alpha = _complement(false)
    elif net is None:
        raise InputError(f"Turning a {name} into α needs the measured network's size. Give the network too.")
    else:
        alpha = _alpha(net, false if false_name == "fdr" else _complement(false), found)
        source += f", for {net.n_edges:,} links detected among {net.n_pairs:,} pairs"
    rates = ErrorRates(alpha, _complement(found))
    if rates.signal < 1e-12:
        raise InputError(
            f"These figures give α = {rates.alpha:.3g} and β = {rates.beta:.3g}: a method no better than "
            f"chance. Check them; {name} and {found_name} must come from the same threshold."
        )
    if net is None:
        return RateEstimate(rates, source + ".")
    density = within(implied_density(net, rates, 0.0), 1).estimate
    return RateEstimate(rates, source + ".", density, warnings=impossible_density(net, rates))


def _alpha(net: Network, fdr: float, recall: float) -> float:
    if net.n_edges == 0 or fdr == 1:
        raise InputError(
            "With no true link among those detected, the size of the true network is unknown. "
            "Give sensitivity and specificity instead."
        )
    true_links, false_links = (1 - fdr) * net.n_edges / recall, fdr * net.n_edges
    if true_links + false_links > net.n_pairs:
        raise InputError(
            f"These figures imply {true_links:,.0f} true and {false_links:,.0f} false links, but the network "
            f"has only {net.n_pairs:,} pairs. Check them, and that the file includes its isolated nodes."
        )
    return min(1.0, false_links / (net.n_pairs - true_links)) if fdr else 0.0


def _complement(share: float) -> float:
    return round(1 - share, 15)  # so that 0.8 gives 0.2, not 0.19999999999999996


def _one_of(**figures: float | None) -> tuple[str, float]:
    given = [name for name, value in figures.items() if value is not None]
    if len(given) != 1:
        got = " and ".join(given) or "none"
        raise InputError(f"Give exactly one of {', '.join(figures)}; got {got}.")
    return given[0], require_share(given[0], figures[given[0]])
