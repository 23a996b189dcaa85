"""Simulated measurement: lose some links and add false ones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from degrecon_core.arrays import Floats, Ints, Seed, distinct, generator
from degrecon_core.model.error_rates import ErrorRates, require_rates
from degrecon_core.model.network import Network, as_network, keys_of, link_keys
from degrecon_core.model.node_rates import PairRates, draw_pair_rates
from degrecon_core.model.pairs import random_pairs
from degrecon_core.options.checking import checked

_FEW_DRAWS = 2_000_000


def perturb(network: Any, rates: ErrorRates, rng: Seed = None, *, mode: str = "out") -> Network:
    """Measure a network: miss each link with chance β, and report each absent pair with chance α.

    Time and memory grow with the number of links, true and false, and not with n². One seed is one
    underlying draw: under even errors, raising α only adds links and raising β only removes them.

    Parameters
    ----------
    network
        A `Network` or a networkx graph.
    rates
        The `ErrorRates`. With a spread, each node draws its own rates. In an undirected network a pair's
        rate then mixes those of its two ends, so that each node's pairs average its own rate.
    rng
        A seed or a NumPy Generator.
    mode
        In a directed network, whether a node's own rates apply to its "out" links or to its "in" links.

    Returns
    -------
    Network
        The detected links. It keeps every node, so it is `complete`, and it has no `scores`.

    References
    ----------
    G. Cecchini and B. Schelter (2018). Analytical approach to network inference: Investigating degree
    distribution. Phys. Rev. E 98, 022311.

    Examples
    --------
    >>> import networkx as nx
    >>> perturb(nx.path_graph(5), ErrorRates(alpha=1, beta=0), rng=1).n_edges
    10
    """
    net, rates, mode = as_network(network), require_rates(rates), checked("mode", mode)
    n, owner = net.n_nodes, mode if net.directed else "both"
    streams = np.random.default_rng(generator(rng).integers(2**63, size=2)).spawn(4)

    def uneven(rate: float, spread: float, stream: np.random.Generator) -> PairRates | None:
        return draw_pair_rates(n, rate, spread, owner, stream) if spread and 0 < rate < 1 and n else None

    betas = uneven(rates.beta, rates.beta_spread, streams[0])
    alphas = uneven(rates.alpha, rates.alpha_spread, streams[1])
    true = keys_of(net)
    kept = true[streams[2].random(len(true)) >= (betas.of(net.source, net.target) if betas else rates.beta)]
    drawn = distinct(np.concatenate([true[:0], *_drawn_pairs(net, rates.alpha, alphas, streams[3])]))
    false = drawn[~np.isin(drawn, true, assume_unique=True)]
    source, target = np.divmod(np.sort(np.concatenate([kept, false])), max(n, 1))
    return replace(net, source=source, target=target, complete=True, scores=None, report=None)


def _drawn_pairs(
    net: Network, alpha: float, uneven: PairRates | None, rng: np.random.Generator
) -> Iterator[Ints]:
    """Keys of possible pairs, each drawn at its own false-link rate, whether truly linked or not."""
    rows: list[Ints] = [np.flatnonzero(net.side("out"))]
    columns: list[Ints] = [np.flatnonzero(net.side("in"))]
    cells = len(rows[0]) * len(columns[0])
    if cells == 0:
        return
    if uneven and cells * uneven.largest(rows[0], columns[0]) > _FEW_DRAWS:
        # Drawing all pairs at the largest rate would waste most draws: take nodes of like rates together.
        rows, columns = _grouped_by_rate(rows[0], uneven.start), _grouped_by_rate(columns[0], uneven.end)
    for some, others in product(rows, columns):
        source, target, marks = random_pairs(
            some, others, uneven.largest(some, others) if uneven else alpha, rng
        )
        keep = source != target if net.directed else source < target
        if uneven:
            keep &= marks < uneven.of(source, target)
        yield link_keys(source[keep], target[keep], net.n_nodes, True)


def _grouped_by_rate(nodes: Ints, log_odds: Floats) -> list[Ints]:
    level = np.floor(log_odds[nodes])
    return [nodes[level == value] for value in np.unique(level)]
