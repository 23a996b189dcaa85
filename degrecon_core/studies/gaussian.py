"""Series simulated from a known network: Gaussian graphical models."""

from functools import cache

import numpy as np
import pandas as pd
import scipy  # its sub-packages load on first use, and signal is slow to load

from degrecon_core.arrays import Floats
from degrecon_core.model.network import Network
from degrecon_core.readers import NamedBytes
from degrecon_core.routes.correlations.correlations import (
    partial_correlations,
    plain_correlations,
    z_of_correlation,
)
from degrecon_core.routes.correlations.pair_tests import p_of
from degrecon_core.studies.simulated_files import true_network

EXAMPLE_SAMPLES = 1200
_EXAMPLE_AUTOCORRELATION = 0.5
EXAMPLE_CREDIT = (
    f"Simulated example: {EXAMPLE_SAMPLES:,} samples from the network of Les Misérables (Knuth 1993), whose "
    "true mean degree is 6.6."
)
_SUBJECTS = 8
_LENGTHS = 300, 50
_REGIONS = 30
_MODULES = 5
GROUPS_CREDIT = (
    f"Simulated example: {_SUBJECTS} subjects a side, all with the same true correlations. A's recordings "
    f"have {_LENGTHS[0]} samples, and B's {_LENGTHS[1]}."
)
_MARGIN = 1.1  # keeps the precision matrix this far from singular


def gaussian_series(
    network: Network,
    weights: Floats,
    n_samples: int,
    rng: np.random.Generator,
    memory: float | Floats = 0.0,
    by_node: bool = False,
) -> Floats:
    """Samples × nodes, in which exactly the linked pairs have a partial correlation, in proportion to
    `weights`. With `by_node` each node shares its strength among its links, so that hubs have weak ones.
    `memory` is the autocorrelation from one sample to the next, of all nodes or of each.
    """
    n = network.n_nodes
    coupling = np.zeros((n, n))
    coupling[network.source, network.target] = coupling[network.target, network.source] = weights
    least = np.abs(coupling).sum(axis=1) if by_node else np.full(n, np.linalg.eigvalsh(coupling)[-1])
    precision = np.diag(np.where(least > 0, _MARGIN * least, 1)) - coupling
    shocks = np.linalg.solve(np.linalg.cholesky(precision).T, rng.standard_normal((n, n_samples)))
    each = zip(np.broadcast_to(memory, n), shocks, strict=True)
    return np.column_stack([scipy.signal.lfilter([1], [1, -kept], shock) for kept, shock in each])


def unequal_weights(network: Network, rng: np.random.Generator) -> Floats:
    """Of either sign, the weakest half as large as the strongest."""
    return rng.uniform(0.5, 1, network.n_edges) * rng.choice([-1, 1], network.n_edges)


@cache
def example_file(holds: str) -> NamedBytes:
    """The built-in example as "series", or as a matrix of one of the statistics "p", "1-p", "z" and "r"."""
    network, rng = true_network(), np.random.default_rng(0)
    autocorrelation = _EXAMPLE_AUTOCORRELATION if holds == "series" else 0
    samples = gaussian_series(network, unequal_weights(network, rng), EXAMPLE_SAMPLES, rng, autocorrelation)
    r = plain_correlations(samples)
    partial = partial_correlations(r)
    z = np.sign(partial) * z_of_correlation(partial, EXAMPLE_SAMPLES - network.n_nodes)
    np.fill_diagonal(z, np.nan)
    p = p_of(np.abs(z))
    table = pd.DataFrame(
        {"series": samples, "r": r, "z": z, "p": p, "1-p": 1 - p}[holds], columns=network.names
    )
    return NamedBytes(f"simulated-{holds}.csv", table.to_csv(index=False, float_format="%.5g").encode())


@cache
def example_groups() -> list[tuple[NamedBytes, ...]]:
    """Two groups of recordings. Each node shares a signal with its module, and one with all nodes."""
    rng, names = np.random.default_rng(0), [f"region {at + 1}" for at in range(_REGIONS)]

    def recording(length: int) -> bytes:
        modules = rng.standard_normal((length, _MODULES))[:, np.arange(_REGIONS) % _MODULES]
        shocks = (
            rng.standard_normal((length, _REGIONS)) + 0.7 * modules + 0.5 * rng.standard_normal((length, 1))
        )
        samples = scipy.signal.lfilter([1], [1, -_EXAMPLE_AUTOCORRELATION], shocks, axis=0)
        return pd.DataFrame(samples, columns=names).to_csv(index=False, float_format="%.4g").encode()

    return [
        tuple(NamedBytes(f"{side}-{at + 1}.csv", recording(length)) for at in range(_SUBJECTS))
        for side, length in zip(("long", "short"), _LENGTHS, strict=True)
    ]
