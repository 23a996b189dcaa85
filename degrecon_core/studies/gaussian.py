"""Series simulated from a known network: Gaussian graphical models."""

import numpy as np
from scipy.signal import lfilter

from degrecon_core.arrays import Floats
from degrecon_core.model.network import Network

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
    return np.column_stack([lfilter([1], [1, -kept], shock) for kept, shock in each])
