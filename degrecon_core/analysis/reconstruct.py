"""`reconstruct`: the correction at rates that are already known."""

from dataclasses import replace
from typing import Any

from degrecon_core.analysis.origin import AtKnownRates
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.model.degrees import to_degrees
from degrecon_core.model.error_rates import ErrorRates, require_rates
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.result.provenance import GIVEN
from degrecon_core.result.reconstruction import Reconstruction
from degrecon_core.routes.observing import networks_in
from degrecon_core.routes.rates.independent import at_estimated_rates
from degrecon_core.routes.settings import Settings


def reconstruct(
    data: Any,
    rates: ErrorRates,
    method: str = DEFAULT.name,
    *,
    cutoff: float | None = None,
    mode: str = "out",
    partners: int | None = None,
    complete: bool | None = None,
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
        The possible neighbours per node. By default n − 1, or the other side of a two-sided network.
    complete
        Whether `data` has every node. If not, those without a detected link are estimated and counted in.
        By default a network says so itself (a plain edge list is not complete), and degrees are complete.

    Returns
    -------
    Reconstruction
        The estimate, with bands, a table of nodes, a test of fit and warnings.

    References
    ----------
    G. Cecchini and B. Schelter (2018). Analytical approach to network inference: Investigating degree
    distribution. Physical Review E 98, 022311.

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
    settings = Settings(method, cutoff, mode, partners)
    estimate = RateEstimate(require_rates(rates), GIVEN)
    measured = tuple(networks_in(data)) or (to_degrees(data),)
    fit = at_estimated_rates(measured if measured[1:] else measured[0], estimate, settings, complete)
    return replace(fit, origin=AtKnownRates(measured, settings, complete))
