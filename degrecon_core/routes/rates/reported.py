"""The correction from a method's reported figures, such as a false discovery rate and a recall."""

from dataclasses import replace
from typing import Any

from degrecon_core.errors import InputError
from degrecon_core.estimators.unseen import estimate_totals
from degrecon_core.model.network import Network, as_network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.readers import is_several
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.observing import aligned
from degrecon_core.routes.rates.figures import Reported
from degrecon_core.routes.rates.independent import at_estimated_rates
from degrecon_core.routes.settings import Settings


def with_figures(
    data: Any, figures: Reported, extras: dict[str, float], settings: Settings, complete: bool | None
) -> Reconstruction:
    """`data` is a list of networks, or degrees. `extras` are the rates' spreads and standard errors."""
    estimate = _convert(figures, aligned(data) if is_several(data) else [], settings)
    estimate = replace(estimate, rates=replace(estimate.rates, **extras))
    return at_estimated_rates(data, estimate, settings, complete)


def _convert(figures: Reported, nets: list[Network], settings: Settings) -> RateEstimate:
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
    return _convert(figures, [] if observed is None else [as_network(observed)], Settings())
