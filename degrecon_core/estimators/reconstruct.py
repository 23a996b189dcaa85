"""The one entry point to every estimator."""

from dataclasses import replace
from typing import Any

from degrecon_core.errors import InputError
from degrecon_core.estimators import nnls, tsvd
from degrecon_core.estimators.bayes.posterior import infer
from degrecon_core.estimators.measurement import Measurement
from degrecon_core.estimators.result import Reconstruction
from degrecon_core.model.degrees import as_degrees
from degrecon_core.model.error_rates import ErrorRates, require_rates, require_signal
from degrecon_core.model.network import Network, is_graph
from degrecon_core.model.replicates import align, node_sightings

METHODS = ("bayes", "tsvd", "nnls")


def reconstruct(
    data: Any,
    rates: ErrorRates,
    method: str = "bayes",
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
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f'method must be "bayes", "tsvd" or "nnls", not {method!r}.')
    if method == "bayes" and cutoff is not None:
        raise InputError('"bayes" has no cut-off. Leave cutoff out, or choose method="tsvd" or "nnls".')
    if not isinstance(mode, str) or mode not in ("out", "in"):
        raise InputError(f'mode must be "out" or "in", not {mode!r}.')
    measurement = _measurement(data, rates, mode, partners)
    if method == "bayes":
        posterior = infer(measurement)
        return Reconstruction(method, rates, measurement.degrees, *posterior.estimate(), _source=posterior)
    if measurement.repeats > 1:
        raise InputError(f'"{method}" takes one measurement. Use method="bayes" to correct several together.')
    estimate = tsvd.estimate if method == "tsvd" else nnls.estimate
    return replace(estimate(measurement.degrees, rates, cutoff), _source=measurement)


def _measurement(data: Any, rates: ErrorRates, mode: str, partners: int | None) -> Measurement:
    if not (isinstance(data, list | tuple) and data and is_graph(data[0])):
        directed = is_graph(data) and (data.directed if isinstance(data, Network) else data.is_directed())
        return Measurement(as_degrees(data, mode, partners), rates, not directed)
    if len(data) == 1:
        return _measurement(data[0], rates, mode, partners)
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
    return Measurement(degrees, rates, not nets[0].directed, sightings)
