"""`rates_from_replicates`: the rates of independent errors that repeated measurements imply."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.replicates import as_measurements, listed_measurements, spelling_warnings
from degrecon_core.routes.repeats.route import with_repeats
from degrecon_core.routes.settings import INDEPENDENT, Settings


def rates_from_replicates(
    networks: Iterable[Any],
    *,
    alpha: float | None = None,
    beta: float | None = None,
    level: float = 0.9,
    mode: str = "out",
) -> RateEstimate:
    """Estimate α and β from independent measurements of one network, matched by node label.

    A pair's sightings in R measurements are Binomial(R, α) if it is absent and Binomial(R, 1 − β) if it is
    linked (Newman 2018). Where a test calls for it, each measurement gets its own
    rates, which are then averaged, and the rates get a spread between nodes. An error that every measurement
    repeats cannot be seen.

    The result is ``correct(networks, errors="independent").rate_estimate`` without its table
    `by_measurement`, and takes as long: time and memory grow with the number of links.

    Parameters
    ----------
    networks
        Networks or networkx graphs. Three give both rates; four or more also give a test of fit.
    alpha, beta
        One rate that is already known, as two measurements require.
    level
        The coverage of the intervals.
    mode
        "out" or "in": in a directed network, the degrees that the spreads refer to.

    Returns
    -------
    RateEstimate
        Its `rates` can be given to `reconstruct`. It also has their `intervals`, the `warnings`, any
        `fit_test`, and as `evidence` the observed and expected numbers of pairs seen 0 … R times.

    References
    ----------
    Newman (2018), Nature Physics 14, 542, for the model with shared rates.

    Dawid and Skene (1979), Applied Statistics 28, 20, for each measurement's own rates.

    Qu, Tan and Kutner (1996), Biometrics 52, 797, for errors that recur on the same pair.

    Examples
    --------
    >>> import networkx as nx
    >>> from degrecon_core import ErrorRates, perturb
    >>> true = nx.gnm_random_graph(300, 6000, seed=1)
    >>> found = rates_from_replicates([perturb(true, ErrorRates(0.02, 0.2), rng) for rng in range(3)])
    >>> round(found.rates.alpha, 2), round(found.rates.beta, 1)
    (0.02, 0.2)
    """
    settings = Settings(mode=mode, errors=INDEPENDENT)
    nets = listed_measurements(networks)
    estimate = with_repeats(as_measurements(nets), alpha, beta, settings, level).rate_estimate
    assert estimate is not None
    # The released JSON of `degrecon rates` has `by_measurement` as null.
    return replace(estimate, by_measurement=None, warnings=[*spelling_warnings(nets), *estimate.warnings])
