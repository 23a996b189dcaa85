"""`reconstruct`: the correction at rates that are already known."""

from dataclasses import replace
from typing import Any

from degrecon_core.errors import InputError
from degrecon_core.estimators.registry import DEFAULT, estimator_named
from degrecon_core.evidence.observation import Observation
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.error_rates import ErrorRates, require_rates, require_signal
from degrecon_core.model.network import Network, is_graph
from degrecon_core.model.replicates import align, node_sightings
from degrecon_core.result.reconstruction import Reconstruction


def reconstruct(
    data: Any,
    rates: ErrorRates,
    method: str = DEFAULT.name,
    *,
    cutoff: float | None = None,
    mode: str = "out",
    partners: int | None = None,
) -> Reconstruction:
    """Estimate the true degree histogram of a network that was measured with errors.

    A node of true degree k is detected with degree Binomial(k, 1 − β) + Binomial(partners − k, α), so
    the detected histogram is P′ = A·P (Cecchini and Schelter, Phys. Rev. E 98, 022311, 2018). This
    recovers P. Once the degrees are counted, the cost of "bayes" depends on how many distinct degrees
    there are and not on the number of nodes. The same input always gives the same numbers.

    Parameters
    ----------
    data
        A `Network`, a networkx graph, a sequence with each node's degree, or a `histogram`. A list of
        networks is taken as repeated measurements of one network with independent errors: they are
        matched by node label and corrected together, and `observed` is then the first.
    rates
        The error rates of one measurement. Their standard errors widen the bands.
    method
        "bayes" averages over many priors by how well each explains the data; it has nothing to tune.
        "tsvd" and "nnls" are the paper's truncated inversions; "tsvd" can go negative.
    cutoff
        For "tsvd" and "nnls": singular values of A at or below it are dropped. Chosen if None.
    mode
        "out" or "in": which degrees of a directed network to correct.
    partners
        How many nodes each node could link to. By default n − 1, or the other side of a two-sided network.

    Returns
    -------
    Reconstruction
        The estimate, with bands, a table of nodes, a test of fit and warnings.

    Examples
    --------
    Every node of this network has degree 6, but false links raise the detected mean to 15:

    >>> import networkx as nx
    >>> from degrecon_core import ErrorRates, perturb
    >>> rates = ErrorRates(alpha=0.01, beta=0.1)
    >>> seen = perturb(nx.random_regular_graph(6, 1000, seed=1), rates, rng=1)
    >>> fit = reconstruct(seen, rates)
    >>> round(fit.observed.mean), round(fit.mean_degree().estimate), fit.warnings
    (15, 6, [])

    Rates that are too high are caught. Rates that are too low fit just as well as the right ones:

    >>> [reconstruct(seen, ErrorRates(alpha, 0.1)).fit_test.rejected for alpha in (0.05, 0.002)]
    [True, False]
    """
    require_signal(require_rates(rates))
    estimator = estimator_named(method)
    if not isinstance(mode, str) or mode not in ("out", "in"):
        raise InputError(f'mode must be "out" or "in", not {mode!r}.')
    observation = _observation(data, rates, mode, partners)
    found = estimator.estimate(observation, cutoff)
    source = found.posterior or observation
    return Reconstruction(
        method, rates, observation.degrees, *found.distribution, found.cutoff, _source=source
    )


def _observation(data: Any, rates: ErrorRates, mode: str, partners: int | None) -> Observation:
    if not (isinstance(data, list | tuple) and data and is_graph(data[0])):
        directed = is_graph(data) and (data.directed if isinstance(data, Network) else data.is_directed())
        return Observation(as_degrees(data, mode, partners), rates, not directed)
    if len(data) == 1:
        return _observation(data[0], rates, mode, partners)
    nets = align(data)
    degrees = as_degrees(nets[0], mode, partners)
    sightings = node_sightings(nets, mode)[nets[0].side(mode)]
    seen = sightings[:, 1:].sum(axis=1)
    if partners is not None and seen.max() > degrees.partners:
        raise InputError(
            f"A node is linked to {seen.max():,} others over all measurements, but has only "
            f"{degrees.partners:,} possible partners. Raise partners, or leave it out."
        )
    degrees = replace(degrees, partners=max(degrees.partners, int(seen.max())))
    sightings[:, 0] = degrees.partners - seen
    return Observation(degrees, rates, not nets[0].directed, sightings)
